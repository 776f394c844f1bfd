"""The Results page: of the open test, or of a CSV file."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QStackedWidget, QWidget

from cupola.listening_tests.results.report import Report
from cupola.ui import theme
from cupola.ui.dialogs import prompts
from cupola.ui.listening_tests.model import ListeningTestModel
from cupola.ui.listening_tests.results.view import ReportView
from cupola.ui.tasks.latest import Latest
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button, label, plain_tip, row, tick_box
from cupola.ui.widgets.keys import KeyClaim

if TYPE_CHECKING:
    from cupola.listening_tests.results.panel import Panel

_NOTHING_OPEN = (
    "Run a listening test, and its results appear here.\n"
    "Or drop or open a CSV file with the columns listener, system and score."
)
_READING = "Reading the answers…"
_TABLES = (".csv", ".tsv", ".txt")


def _table_in(event: QDropEvent) -> Path | None:
    paths = (Path(url.toLocalFile()) for url in event.mimeData().urls())
    return next((path for path in paths if path.suffix.lower() in _TABLES), None)


def _analyse(path: Path, screening: bool) -> tuple["Panel", Report]:
    from cupola.listening_tests.results.analysis import results_of  # scipy.stats takes a second

    return results_of(path, screening)


class ResultsPage(QWidget):
    """Shows a report of the answers, which are read afresh whenever it is shown."""

    def __init__(self, model: ListeningTestModel) -> None:
        super().__init__()
        self._model = model
        self._csv: Path | None = None
        self._test = model.path
        self._panel: Panel | None = None
        self.report: Report | None = None
        self.work = Latest(self)
        self.setAcceptDrops(True)

        tip = "Analyse answers from a spreadsheet"
        self.open_button = button("Open CSV…", self._choose, tip, "folder-open-outline")
        tip = "Show the open test's results"
        self.back_button = button("Back to the Test", partial(self.open_csv, None), tip)
        tip = "Leave out those whose repeats differ by over 20 points on average"
        self.screening = tick_box("Screen listeners", lambda _: self._refresh(), tip)
        self.screening.setChecked(True)
        tip = "Save every answer, for a spreadsheet"
        self.csv_button = button("Export CSV…", partial(self._save, ".csv"), tip)
        tip = "Save this page as one HTML file"
        self.html_button = button("Save Report…", partial(self._save, ".html"), tip)
        self.status = label(role="dim")
        self.contents = QListWidget()
        self.contents.setAccessibleName("Sections")
        self.contents.setFrameShape(QFrame.Shape.NoFrame)
        self.contents.setFixedWidth(200)
        self.contents.setStyleSheet(
            "QListWidget { background: transparent } QListWidget::item { padding: 4px }"
        )
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.setWordWrap(True)
        self.view = ReportView()
        self.message = label(wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._lay_out()

        self.contents.currentRowChanged.connect(self._go)
        self.contents.clicked.connect(self._go)
        for part in (self.contents, self.view):  # or the transport would take these keys
            KeyClaim(part, [Qt.Key.Key_Home], partial(self._go_to_entry, 0))
            KeyClaim(part, [Qt.Key.Key_End], partial(self._go_to_entry, -1))
        self.work.succeeded.connect(self._show)
        self.work.failed.connect(partial(self._say, role="error"))
        model.answers_changed.connect(self._follow_model)

    def open_csv(self, path: Path | None) -> None:
        """Show a CSV file's results, or with no path go back to the open test."""
        self._csv = path
        self._say(_READING)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """Accept a CSV file, which anywhere else in the window is a speaker layout."""
        if _table_in(event):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would delete the user's file
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.open_csv(_table_in(event))

    @property
    def _source(self) -> Path | None:
        return self._csv or self._model.path

    def _lay_out(self) -> None:
        self._sheet = QWidget()
        self._sheet.setLayout(hbox(self.contents, (self.view, 1), margins=(0, 0, 0, 0)))
        self._stack = QStackedWidget()
        self._stack.addWidget(self.message)
        self._stack.addWidget(self._sheet)
        left = self.open_button, self.back_button, self.screening
        bar = row(*left, None, self.status, self.csv_button, self.html_button, spacing=8)
        self.setLayout(vbox(bar, (self._stack, 1)))
        self._say(_READING)

    def _follow_model(self) -> None:
        if self._model.path != self._test:
            self._test = self._model.path
            self.open_csv(None)
        elif not self._csv:
            self._refresh()

    def _refresh(self) -> None:
        self.back_button.setVisible(bool(self._csv and self._model.path))
        self.work.cancel()
        if (source := self._source) is None:
            self._say(_NOTHING_OPEN)
        elif self.isVisible():  # not beside a running test, which needs the processor
            screening = self.screening.isChecked()
            self.work.start(lambda _: _analyse(source, screening))

    def _say(self, text: str, role: str = "dim") -> None:
        self._panel = self.report = None
        self.message.setText(text)
        theme.set_role(self.message, role)
        self._stack.setCurrentWidget(self.message)
        self._enable()

    def _show(self, results: tuple["Panel", Report]) -> None:
        panel, report = results
        if not panel.rows:
            self._say("\n".join([report.findings.sentence, *report.findings.notes]))
            return
        section = max(self.contents.currentRow(), 0) if self.report else 0
        is_new = self.report is None or self.report.findings.figures != report.findings.figures
        self._panel, self.report = results
        self._stack.setCurrentWidget(self._sheet)
        self._enable()
        if is_new:  # or the reader would lose their place on coming back to the page
            self.view.show_report(report)
            self._list_contents(report)
            self.contents.setCurrentRow(min(section, self.contents.count() - 1))

    def _list_contents(self, report: Report) -> None:
        entries = {"Finding": -1}
        for number, section in enumerate(report.findings.sections):
            entries.setdefault(section.chapter or section.title, number)
        self.contents.clear()
        for title, number in entries.items():
            item = QListWidgetItem(title, self.contents)
            item.setData(Qt.ItemDataRole.UserRole, number)
            item.setToolTip(plain_tip(title))

    def _enable(self) -> None:
        self.status.clear()
        self.screening.setVisible(self._panel is not None and self._panel.kind == "rating")
        for each in (self.csv_button, self.html_button):
            each.setEnabled(self.report is not None)

    def _go(self) -> None:
        if item := self.contents.currentItem():
            self.view.go_to(item.data(Qt.ItemDataRole.UserRole))

    def _go_to_entry(self, index: int) -> None:
        self.contents.setCurrentRow(index % self.contents.count())
        self._go()

    def _choose(self) -> None:
        start = self._source.parent if self._source else Path.home()
        tables = prompts.file_filter("Answers", _TABLES)
        if path := prompts.choose_file(self, "Open Answers", start, tables):
            self.open_csv(path)

    def _save(self, suffix: str) -> None:
        from cupola.listening_tests.results.saving import save_results

        panel, report, source = self._panel, self.report, self._source
        if not (panel and report and source):
            return
        what = "Answers" if suffix == ".csv" else "Report"
        start = source.with_name(f"{source.stem} {what.lower()}{suffix}")
        kinds = prompts.file_filter(what, [suffix])
        if path := prompts.choose_target(self, f"Save the {what}", start, kinds):
            with prompts.showing_errors(self, "The file could not be saved."):
                save_results(panel, report, path, source)
                self.status.setText(f"Saved {path.name[-60:]}")
