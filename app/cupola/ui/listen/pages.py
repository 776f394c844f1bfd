"""The workspace's pages: build, run and results."""

from pathlib import Path

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from cupola.errors import CupolaError
from cupola.listening.design_file import SUFFIX
from cupola.ui.dialogs import prompts
from cupola.ui.listen.desk import ListenDesk
from cupola.ui.studio import Studio
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.deferred import Deferred


class ListenPages(QWidget):
    """Each page is built when it is first shown."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.desk = ListenDesk()
        self.results = Deferred(self._results_page)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.results, "Results")
        QVBoxLayout(self).addWidget(self.tabs)

    def new(self) -> None:
        self.tabs.setCurrentIndex(0)

    def choose(self) -> None:
        tests = prompts.file_filter("Listening test", [SUFFIX])
        if path := prompts.choose_file(self, "Open a Listening Test", Path.home(), tests):
            self.open_path(path)

    def open_path(self, path: Path) -> None:
        try:
            self.desk.open(path)
        except CupolaError as error:
            prompts.show_error(self, "The test could not be opened.", error)

    def finish(self) -> None:
        """The window is closing."""

    def _results_page(self) -> QWidget:
        # The results page plugs in here: import it, and return it made with `self.desk`.
        return label("There are no results yet.", "dim")
