"""The workspace's pages: build, run and results."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from cupola.errors import CupolaError
from cupola.listening.design_file import SUFFIX
from cupola.ui.dialogs import prompts
from cupola.ui.listen.desk import ListenDesk
from cupola.ui.studio import Studio
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from cupola.ui.listen.results.page import ResultsPage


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
        if self.results.made:
            self.results.made.finish()

    def _results_page(self) -> "ResultsPage":
        from cupola.ui.listen.results.page import ResultsPage

        return ResultsPage(self.desk)
