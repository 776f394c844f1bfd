"""Background work of which only the newest is wanted."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from cupola.progress import Progress
from cupola.ui.tasks.job import Job


class Latest(QObject):
    """New work cancels the old, and starts when that has stopped. The old is not heard from."""

    progressed = Signal(float)
    succeeded = Signal(object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.is_busy = False
        self._job: Job | None = None
        self._waiting: Callable[[Progress], object] | None = None

    def start(self, work: Callable[[Progress], object]) -> None:
        self.cancel()
        self.is_busy, self._waiting = True, work
        if self._job is None:
            self._next()

    def cancel(self) -> None:
        self.is_busy, self._waiting = False, None
        if self._job:
            self._job.cancel()

    def close(self) -> None:
        self.cancel()
        if self._job:
            self._job.wait()

    @property
    def _is_wanted(self) -> bool:
        return self.is_busy and self._waiting is None

    def _next(self) -> None:
        if self._job:
            self._job.wait()
            self._job.deleteLater()
        work, self._waiting, self._job = self._waiting, None, None
        self.is_busy = work is not None
        if work:
            job = self._job = Job(work, self)
            job.progressed.connect(self._advance)
            job.succeeded.connect(self._succeed)
            job.failed.connect(self._fail)
            job.cancelled.connect(self._next)
            job.start()

    def _advance(self, done: float) -> None:
        if self._is_wanted:
            self.progressed.emit(done)

    def _succeed(self, result: object) -> None:
        is_wanted = self._is_wanted
        self._next()
        if is_wanted:
            self.succeeded.emit(result)

    def _fail(self, cause: str) -> None:
        is_wanted = self._is_wanted
        self._next()
        if is_wanted:
            self.failed.emit(cause)
