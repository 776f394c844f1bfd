"""Writes the session's file from a thread, so that a large session or a slow disk stops nothing."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cupola.files.sessions.recovery import digest_of
from cupola.files.sessions.relinking import Links
from cupola.files.sessions.saving import copying_made_audio, with_copied_audio
from cupola.files.sessions.session_file import save_with_backup
from cupola.session.model import Session
from cupola.ui.state.document import Document
from cupola.ui.tasks.worker import Worker

_Saved = tuple[Session, Path, Links, str | None]
"""The session, its file, where its made audio went, and the file's digest."""


class Saving(QObject):
    """Saves the document, one save at a time. It counts as saved once its file is on the disk.

    What is edited meanwhile is not in the file, and stays unsaved. Made audio that the save
    carries into the session's folder is played from there, in every undo step too.
    """

    succeeded = Signal(object)  # the path
    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._has_failed = False
        self._worker = Worker(self)
        self._worker.succeeded.connect(self._mark_saved)
        self._worker.failed.connect(self._fail)
        document.replacing.connect(self.finish)

    @property
    def is_busy(self) -> bool:
        return self._worker.is_busy

    def start(self, path: Path) -> None:
        self.finish()
        self._document.interrupting.emit()
        session = self._document.session
        self._worker.start(lambda _: _write(session, path), must_run=True)

    def finish(self) -> bool:
        """Wait for the save that is under way, if any. False if it fails."""
        self._has_failed = False
        self._worker.wait()
        return not self._has_failed

    def _mark_saved(self, saved: _Saved) -> None:
        session, path, links, digest = saved
        if links:
            self._document.interrupting.emit()
            self._document.history.rewrite(partial(with_copied_audio, links=links))
        self._document.mark_saved(with_copied_audio(session, links), path, digest)
        self.succeeded.emit(path)

    def _fail(self, cause: str) -> None:
        self.failed.emit(cause)
        self._has_failed = True  # last, as `finish` may be called again while the message shows


def _write(session: Session, path: Path) -> _Saved:
    with copying_made_audio(session, path) as links:
        save_with_backup(with_copied_audio(session, links), path)
    return session, path, links, digest_of(path)
