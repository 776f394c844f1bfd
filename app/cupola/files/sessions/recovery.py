"""Unsaved work, kept in Cupola's own folder for when a window ends without saving.

A copy is an ordinary session file, with a note beside it of what it is a copy of. The window that
writes it holds a lock on it, so a copy that can be locked is one that was left behind.
"""

import hashlib
import json
import os
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.disk.atomic import replacing, write_atomically
from cupola.files.disk.folders import recovery_folder
from cupola.files.disk.lock_files import FileLock
from cupola.files.sessions.session_file import SUFFIX, autosave_chunks
from cupola.files.text.reading import MAX_TEXT_BYTES, convert, read_bytes, read_json
from cupola.session.model import Session

INTERVAL_S = 2.0
KEPT_DAYS = 30
KEPT_COPIES = 50


class AutosaveOrigin(Struct, frozen=True, kw_only=True):
    """The session that a copy is of. `digest` is of its file, as it was last opened or saved."""

    title: str = "Untitled"
    path: str | None = None
    digest: str | None = None
    is_discarded: bool = False


@dataclass(frozen=True)
class AutosaveCopy:
    """An autosaved session. `time` is when it was written or discarded, in seconds since 1970."""

    file: Path
    origin: AutosaveOrigin
    time: float


def digest_of(path: Path) -> str | None:
    """A file's hash, or None if it cannot be read. Unlike a date, no backup program changes it."""
    with suppress(FileError):
        return hashlib.sha256(read_bytes(path, MAX_TEXT_BYTES)).hexdigest()
    return None


def abandoned_autosaves() -> list[AutosaveCopy]:
    """The copies that no window is using, newest first. Old ones that were discarded go."""
    copies = []
    for file in {path.with_suffix(SUFFIX) for path in recovery_folder().glob("[!.]*")}:
        with suppress(OSError), FileLock(file):
            if file.exists():
                copies.append(AutosaveCopy(file, _origin(file), file.stat().st_mtime))
            else:
                _remove(file)
    copies.sort(key=lambda copy: copy.time, reverse=True)
    oldest = time.time() - KEPT_DAYS * 86_400
    for index, copy in enumerate(copy for copy in copies if copy.origin.is_discarded):
        if index >= KEPT_COPIES or copy.time < oldest:
            with suppress(OSError), FileLock(copy.file):
                _remove(copy.file)
    return [copy for copy in copies if copy.file.exists()]


def discard(copy: AutosaveCopy) -> None:
    """Stop offering a copy. It can be had for `KEPT_DAYS` yet."""
    with suppress(OSError, FileError), FileLock(copy.file):
        os.utime(copy.file)
        _write_origin(copy.file, replace(copy.origin, is_discarded=True))


class Autosaver:
    """Keeps one window's copy up to date, from a thread of its own.

    So nothing that holds up the window, be it a drag, a dialog or a hang, holds up the copy.
    `report` is told, on that thread, why writing fails, and None when it works again.
    """

    def __init__(self, report: Callable[[FileError | None], object]) -> None:
        self._report = report
        self._folder = recovery_folder()
        self._lock: FileLock | None = None
        self._pending: tuple[Session, AutosaveOrigin] | None = None
        self._written: tuple[Session, AutosaveOrigin] | None = None
        self._has_failed = False
        self._writing = threading.Lock()
        self._woken, self._closed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="autosave", daemon=True)
        self._thread.start()

    def keep(self, session: Session, origin: AutosaveOrigin) -> None:
        """Ask for this session to be autosaved. This returns at once."""
        self._pending = session, origin
        self._woken.set()

    def drop(self) -> None:
        """Ask for the copy to go, as nothing is unsaved. This returns at once."""
        self._pending = None
        self._woken.set()

    def flush(self) -> None:
        """Bring the copy up to date now."""
        with self._writing:
            pending = self._pending
            if pending is self._written and (pending or not self._lock):
                return
            try:
                self._write(pending)
            except (FileError, OSError) as error:
                self._has_failed = True
                cause = error.cause if isinstance(error, FileError) else error
                self._report(FileError(self._folder, cause))
                self._woken.set()  # to try again
            else:
                self._written = pending
                if self._has_failed:
                    self._has_failed = False
                    self._report(None)

    def release(self, is_discarded: bool) -> None:
        """Leave the copy behind, whole. What is kept next goes to a new one."""
        if self._pending and is_discarded:
            self._pending = self._pending[0], replace(self._pending[1], is_discarded=True)
        self.flush()
        with self._writing:
            if self._lock:
                self._lock.release()
            self._lock = self._pending = self._written = None

    def adopt(self, lock: FileLock, session: Session, origin: AutosaveOrigin) -> None:
        """Go on with a copy that was left behind, so that restored work is never without one."""
        self.release(is_discarded=True)
        with self._writing:
            self._lock = lock
            self.keep(session, origin)

    def close(self, is_discarded: bool) -> None:
        self._closed.set()
        self._woken.set()
        self._thread.join()
        self.release(is_discarded)

    def _run(self) -> None:
        while self._woken.wait():
            self._woken.clear()
            if self._closed.is_set():
                return
            try:
                self.flush()
            except Exception as error:  # one session that cannot be written must not end it all
                failure = type(error), error, error.__traceback__, self._thread
                threading.excepthook(threading.ExceptHookArgs(failure))
            if self._closed.wait(INTERVAL_S):
                return

    def _write(self, pending: tuple[Session, AutosaveOrigin] | None) -> None:
        if pending is None:
            if self._lock:
                _remove(self._lock.path)
                self._lock.release()
                self._lock = None
            return
        session, origin = pending
        self._lock = self._lock or FileLock(self._folder / f"{secrets.token_hex(6)}{SUFFIX}")
        if not self._written or origin != self._written[1]:
            _write_origin(self._lock.path, origin)
        with replacing(self._lock.path) as temporary, temporary.open("wb") as file:
            file.writelines(autosave_chunks(session))


def _origin(file: Path) -> AutosaveOrigin:
    """A copy's origin, or a blank one: the work is worth offering even if its note is damaged."""
    note = file.with_suffix(".json")
    with suppress(FileError):
        return convert(note, read_json(note), AutosaveOrigin)
    return AutosaveOrigin()


def _write_origin(file: Path, origin: AutosaveOrigin) -> None:
    write_atomically(file.with_suffix(".json"), json.dumps(msgspec.to_builtins(origin)).encode())


def _remove(file: Path) -> None:
    file.unlink(missing_ok=True)
    file.with_suffix(".json").unlink(missing_ok=True)
