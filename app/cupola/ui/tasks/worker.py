"""The one way in which the window runs work off its own thread."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal

from cupola.progress import Progress
from cupola.shortage import explanation, no_memory

Work = Callable[[Progress], object]

_PROGRESS_STEP = 0.002


class _CancelledError(Exception):
    """Raised from a job's progress, to stop it."""


@dataclass(eq=False)
class _Job:
    """A piece of work and its state. Once it has ended, `announce` emits its outcome."""

    work: Work
    must_run: bool
    is_cancelled: bool = False
    progress: float = 0.0
    announce: Callable[[], object] | None = None


class Worker(QObject):
    """Runs jobs in order, on a thread that exists only while there are any.

    Each job ends with one of `succeeded`, `failed` and `cancelled`, on the window's thread, and
    `delivered` follows all that ended together. An error that nobody foresaw also goes to the
    error reporter. An owner that cannot show a failure has `reports_all` errors go there.
    """

    progressed = Signal(float)
    succeeded = Signal(object)
    failed = Signal(str)
    cancelled = Signal()
    delivered = Signal()
    _advanced = Signal(object, float)
    _ended = Signal()

    def __init__(self, parent: QObject, reports_all: bool = False) -> None:
        super().__init__(parent)
        self._reports_all = reports_all
        self._unannounced: deque[_Job] = deque()  # only the window's thread touches this
        self._lock = threading.Lock()  # for the next two
        self._queue: deque[_Job] = deque()
        self._is_running = False
        self._thread: threading.Thread | None = None
        # Queued even with no thread, as the caller of `start` may not be waiting yet.
        self._advanced.connect(self._announce_progress, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        """Whether an outcome is still to come."""
        return bool(self._unannounced)

    def start(self, work: Work, must_run: bool = False) -> None:
        """Queue a job.

        One that `must_run`, such as a save, cannot be cancelled, and is run on the spot if there
        is no memory for a thread.
        """
        self._unannounced.append(job := _Job(work, must_run))
        with self._lock:
            self._queue.append(job)
            if self._is_running:
                return
            self._is_running = True
        self._join()
        try:
            self._thread = threading.Thread(target=self._run_queue, name="worker")
            self._thread.start()
        except RuntimeError:
            job.work = work if must_run else _lack_memory
            self._run_queue()

    def cancel(self) -> None:
        """Stop every job at its next report of progress. One that makes none still succeeds."""
        self._mark_cancelled()

    def discard(self) -> None:
        """Cancel every job, and hear no more of them."""
        self._mark_cancelled()
        self._unannounced.clear()
        with self._lock:
            self._queue = deque(job for job in self._queue if job.must_run)

    def wait(self) -> None:
        """Block until every job has ended, and announce their outcomes at once."""
        self._join()
        self._deliver()

    def close(self) -> None:
        """Discard every job, and block until the thread has gone. It may be started again."""
        self.discard()
        self._join()

    def _mark_cancelled(self) -> None:
        for job in self._unannounced:
            job.is_cancelled = not job.must_run

    def _join(self) -> None:
        if self._thread and self._thread.is_alive():
            self._thread.join()

    def _run_queue(self) -> None:
        while job := self._next_job():
            job.announce = self._run(job)
            self._ended.emit()

    def _next_job(self) -> _Job | None:
        with self._lock:
            self._is_running = bool(self._queue)
            return self._queue.popleft() if self._queue else None

    def _run(self, job: _Job) -> Callable[[], object]:
        def progress(done: float) -> None:
            if job.is_cancelled:
                raise _CancelledError
            if abs(done - job.progress) > _PROGRESS_STEP:
                job.progress = done
                self._advanced.emit(job, done)

        try:
            progress(0.0)
            return partial(self.succeeded.emit, job.work(progress))
        except _CancelledError:
            return self.cancelled.emit
        except Exception as error:
            problem = explanation(error)
            if self._reports_all or not problem:
                failure = type(error), error, error.__traceback__, threading.current_thread()
                threading.excepthook(threading.ExceptHookArgs(failure))
            return partial(self.failed.emit, str(problem or f"Unexpected error: {error!r}"))

    def _announce_progress(self, job: _Job, done: float) -> None:
        if job in self._unannounced:
            self.progressed.emit(done)

    def _deliver(self) -> None:
        jobs, has_delivered = self._unannounced, False
        while jobs and (announce := jobs[0].announce):
            jobs.popleft()
            announce()
            has_delivered = True
        if has_delivered:
            self.delivered.emit()


def close_workers(owner: QObject) -> None:
    """Close every worker under `owner`, so that none outlives it."""
    for worker in owner.findChildren(Worker):
        worker.close()


def _lack_memory(_progress: Progress) -> None:
    raise no_memory()
