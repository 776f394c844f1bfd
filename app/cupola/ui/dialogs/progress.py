"""Waiting for work that the session must not change under."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from cupola.errors import CupolaError
from cupola.progress import Progress
from cupola.ui.tasks.job import Job
from cupola.ui.widgets.controls import label

_T = TypeVar("_T")
_STEPS = 1000


def wait_for(parent: QWidget, text: str, work: Callable[[Progress], _T]) -> _T | None:
    """Do `work` in the background, with progress. None if it is cancelled; an error is raised."""
    results: list[_T] = []
    dialog = ProgressDialog(parent, text, lambda progress: results.append(work(progress)))
    dialog.job.start()
    dialog.exec()
    dialog.job.cancel()  # the program may be ending
    dialog.job.wait()
    dialog.deleteLater()
    if dialog.failure:
        raise CupolaError(dialog.failure)
    return results[0] if results else None


class ProgressDialog(QDialog):
    """It closes when its job ends. Cancel only asks for that, so that the job can tidy up."""

    def __init__(self, parent: QWidget, text: str, work: Callable[[Progress], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Cupola")
        self.setMinimumWidth(420)
        self.failure: str | None = None
        self._bar = QProgressBar(maximum=_STEPS, textVisible=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        for part in (label(text, wrap=True), self._bar, buttons):
            column.addWidget(part)
        self.job = Job(work, self)
        self.job.progressed.connect(self._advance)
        self.job.failed.connect(self._fail)
        self.job.succeeded.connect(self.accept)
        self.job.cancelled.connect(self.accept)

    def reject(self) -> None:
        self.job.cancel()

    def _advance(self, done: float) -> None:
        self._bar.setValue(max(self._bar.value(), round(_STEPS * done)))

    def _fail(self, cause: str) -> None:
        self.failure = cause
        self.accept()
