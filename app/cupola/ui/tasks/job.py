"""Slow work in the background, with progress and cancel."""

import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.progress import Progress
from cupola.shortage import explanation, no_memory


class _CancelledError(Exception):
    pass


class Job(QObject):
    """Ends with exactly one of `succeeded`, `failed` and `cancelled`, on the window's thread."""

    progressed = Signal(float)
    succeeded = Signal(object)
    failed = Signal(str)
    cancelled = Signal()

    def __init__(self, work: Callable[[Progress], object], parent: QObject) -> None:
        super().__init__(parent)
        self._work = work
        self._cancelling = False
        self._reported = 0.0
        self._thread = threading.Thread(target=self._run, name="job")

    def start(self) -> None:
        try:
            self._thread.start()
        except RuntimeError:  # told later, as the caller may not be waiting yet
            QTimer.singleShot(0, self, lambda: self.failed.emit(str(no_memory())))

    def cancel(self) -> None:
        self._cancelling = True

    def wait(self) -> None:
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        try:
            self.succeeded.emit(self._work(self._report))
        except _CancelledError:
            self.cancelled.emit()
        except Exception as error:
            problem = explanation(error)
            self.failed.emit(str(problem or f"Unexpected error: {error!r}"))
            if not problem:
                raise

    def _report(self, done: float) -> None:
        if self._cancelling:
            raise _CancelledError
        if abs(done - self._reported) > 0.002:
            self._reported = done
            self.progressed.emit(done)
