"""Waiting for work that the session must not change under."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QWidget

from cupola.errors import CupolaError
from cupola.progress import Progress
from cupola.ui.tasks.worker import Worker
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import label

_T = TypeVar("_T")
_STEPS = 1000


def wait_for(parent: QWidget, text: str, work: Callable[[Progress], _T]) -> _T | None:
    """Do `work` in the background, with progress. None if it is cancelled; an error is raised."""
    results: list[_T] = []
    dialog = ProgressDialog(parent, text)
    dialog.worker.start(lambda progress: results.append(work(progress)))
    dialog.exec()
    dialog.worker.close()  # the program may be ending
    dialog.deleteLater()
    if dialog.failure:
        raise CupolaError(dialog.failure)
    return results[0] if results else None


class ProgressDialog(QDialog):
    """A progress bar that closes when its job ends. Cancel only asks, so the job can tidy up."""

    def __init__(self, parent: QWidget, text: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Cupola")
        self.setMinimumWidth(420)
        self.failure: str | None = None
        self._bar = QProgressBar(maximum=_STEPS, textVisible=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.rejected.connect(self.reject)
        self.setLayout(vbox(label(text, wrap=True), self._bar, buttons))
        self.worker = Worker(self)
        self.worker.progressed.connect(self._advance)
        self.worker.failed.connect(self._fail)
        self.worker.succeeded.connect(self.accept)
        self.worker.cancelled.connect(self.accept)

    def reject(self) -> None:
        self.worker.cancel()

    def _advance(self, done: float) -> None:
        self._bar.setValue(max(self._bar.value(), round(_STEPS * done)))

    def _fail(self, cause: str) -> None:
        self.failure = cause
        self.accept()
