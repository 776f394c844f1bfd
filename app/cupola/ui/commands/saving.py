"""Writes the session's file from a thread, so that a large session or a slow disk stops nothing."""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from cupola.files.sessions.recovery import digest_of
from cupola.files.sessions.relinking import Links
from cupola.files.sessions.saving import copying_made_audio, with_copied_audio
from cupola.files.sessions.session_file import save_with_backup
from cupola.session.model import Session
from cupola.shortage import explanation
from cupola.ui.state.document import Document

_POLL_MS = 10


class Saving(QObject):
    """One save at a time. The document counts as saved only once its file is on the disk.

    What is edited meanwhile is not in the file, and stays unsaved. Made audio that the save
    carries into the session's folder is played from there, in every undo step too.
    """

    succeeded = Signal(object)  # the path
    failed = Signal(object)  # the CupolaError

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._running: tuple[Session, Path, Future[tuple[Links, str | None]]] | None = None
        self._polling = QTimer(self, interval=_POLL_MS)
        self._polling.timeout.connect(self._poll)
        document.replacing.connect(self.finish)

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    def start(self, path: Path) -> None:
        self.finish()
        self._document.interrupting.emit()
        session, thread = self._document.session, ThreadPoolExecutor(1, "save")
        try:
            future = thread.submit(_write, session, path)
        except RuntimeError:  # there is no memory for a thread, and the work must still be saved
            future = Future()
            try:
                future.set_result(_write(session, path))
            except Exception as error:
                future.set_exception(error)
        self._running = session, path, future
        thread.shutdown(wait=False)
        self._polling.start()

    def finish(self) -> bool:
        """Wait for the save that is under way, if any. False if it fails."""
        if self._running is None:
            return True
        (session, path, future), self._running = self._running, None
        self._polling.stop()
        try:
            links, digest = future.result()
        except Exception as error:
            if not (problem := explanation(error)):
                raise
            self.failed.emit(problem)
            return False
        if links:
            self._document.interrupting.emit()
            self._document.history.rewrite(partial(with_copied_audio, links=links))
        self._document.mark_saved(with_copied_audio(session, links), path, digest)
        self.succeeded.emit(path)
        return True

    def _poll(self) -> None:
        if self._running and self._running[2].done():
            self.finish()


def _write(session: Session, path: Path) -> tuple[Links, str | None]:
    with copying_made_audio(session, path) as links:
        save_with_backup(with_copied_audio(session, links), path)
    return links, digest_of(path)
