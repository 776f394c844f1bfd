"""The workspace's pages: build, run and results."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from cupola.errors import CupolaError, FileError
from cupola.listening_tests.answers import read_answers
from cupola.listening_tests.design import Design
from cupola.listening_tests.design_file import SUFFIX, save_design
from cupola.listening_tests.edits import add_stimulus, set_version
from cupola.listening_tests.templates import TWO_VERSIONS, Template
from cupola.ui.dialogs import prompts
from cupola.ui.listening_tests.build_page import BuildPage
from cupola.ui.listening_tests.gallery import Gallery
from cupola.ui.listening_tests.model import ListeningTestModel
from cupola.ui.listening_tests.run_page import RunPage
from cupola.ui.listening_tests.sessions import SessionChooser
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import button, label, plain_tip, row
from cupola.ui.widgets.deferred import Deferred
from cupola.ui.widgets.notices import Notices

if TYPE_CHECKING:
    from cupola.ui.listening_tests.results.page import ResultsPage

_TESTS = prompts.file_filter("Listening test", [SUFFIX])
_LONGEST_TITLE = 60


class ListenPages(QWidget):
    """The tabs of the workspace. Each page is built when it is first shown."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._document = studio.document
        self.model = model = ListeningTestModel()
        self._sessions = sessions = SessionChooser(studio.document, self)
        self.notices = Notices()
        self.gallery = Gallery(studio.preferences, self._use, self.open_path)
        self.build = Deferred(lambda: BuildPage(model, sessions, self._save_copy, self._go_to_run))
        self.run = Deferred(lambda: RunPage(studio, model))
        self.results = Deferred(self._results_page)
        self._first = QStackedWidget()
        self._first.addWidget(self.gallery)
        self._first.addWidget(self.build)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        for page, title, tip in (
            (self._first, "Build", "Put a test together"),
            (self.run, "Run", "Hand it to a listener"),
            (self.results, "Results", "See what the answers say"),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(page, title), tip)
        self.tabs.setTabEnabled(self.tabs.indexOf(self.run), False)
        self.tabs.tabBarClicked.connect(self._leave_gallery)
        self._title = label()
        self._corner = row(
            self._title,
            button("New…", self.new, "Start another test from a template", role="flat"),
            button("Open…", self.choose, "Open a listening test", role="flat"),
            spacing=10,
        )
        self.tabs.setCornerWidget(self._corner)
        self.setLayout(vbox(self.notices, (self.tabs, 1), spacing=0, margins=(0, 0, 0, 0)))
        model.refused.connect(lambda cause: self.notices.post("refused", cause))

    def new(self) -> None:
        self._first.setCurrentWidget(self.gallery)
        self.tabs.setCurrentWidget(self._first)

    def choose(self) -> None:
        if path := prompts.choose_file(self, "Open a Listening Test", self._folder(), _TESTS):
            self.open_path(path)

    def open_path(self, path: Path) -> None:
        try:
            self.model.open(path)
        except CupolaError as error:
            prompts.show_error(self, "The test could not be opened.", error)
            return
        self.notices.withdraw("refused")
        self.gallery.remember(path.absolute())
        self._title.setText(f"Test: {path.stem[:_LONGEST_TITLE]}")
        self._title.setToolTip(plain_tip(str(path)))
        self.tabs.setTabEnabled(self.tabs.indexOf(self.run), True)
        self._first.setCurrentWidget(self.build)
        if self.tabs.currentWidget() is not self.results:
            self.tabs.setCurrentWidget(self._first)
            if self.model.sheets:
                self._go_to_run()

    def _leave_gallery(self) -> None:
        if self.model.design:
            self._first.setCurrentWidget(self.build)

    def _go_to_run(self) -> None:
        self.tabs.setCurrentWidget(self.run)
        self.run.view.ask_for_name()

    def _use(self, template: Template) -> None:
        design, sessions = template.design, self._sessions
        if not (path := self._choose_target(design.name)):
            return
        if not design.stimuli:
            source = sessions.copy_open(path) if sessions.has_mix else sessions.choose(path)
            if source is None:
                return
            design = add_stimulus(design, *source)
        document = self._document
        if template is TWO_VERSIONS and sessions.has_mix and document.is_modified:
            saved = document.path and sessions.copy_saved(document.path, path)
            design = set_version(design, 0, design.stimuli[0].name, saved)
        self._create(design, path)

    def _save_copy(self) -> None:
        design, path = self.model.design, self.model.path
        if design and path and (target := self._choose_target(f"{path.stem} copy")):
            self._create(design, target)

    def _choose_target(self, name: str) -> Path | None:
        """Ask where to save a test. One that has answers is never replaced."""
        start = self._folder() / f"{name}{SUFFIX}"
        path = prompts.choose_target(self, "Save the Listening Test", start, _TESTS)
        try:
            if path and read_answers(path):
                raise FileError(path, "has answers; choose another name")
        except CupolaError as error:
            prompts.show_error(self, "The test could not be saved.", error)
            return None
        return path and path.absolute()

    def _create(self, design: Design, path: Path) -> None:
        with prompts.showing_errors(self, "The test could not be saved."):
            save_design(design, path)
            self.open_path(path)

    def _folder(self) -> Path:
        near = self.model.path or self._document.path or next(iter(self.gallery.last_tests), None)
        return near.parent if near else Path.home()

    def _results_page(self) -> "ResultsPage":
        from cupola.ui.listening_tests.results.page import ResultsPage

        return ResultsPage(self.model)
