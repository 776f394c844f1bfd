"""Unfinished files and folders, which do not outlast the process that was writing them for long.

A kill gives no chance to tidy up, and an export's hidden file can be gigabytes. So a process lists
its temporary files in a ledger that it locks, and the next one removes those of unlocked ledgers.
"""

import os
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cupola.files.disk.folders import data_folder
from cupola.files.disk.lock_files import FileLock

_TEMPORARY_NAME = re.compile(r"\.cupola-[0-9a-f]{12}\.part")


class _Ledger:
    """The one list of a process's temporary files. Hundreds must not take a file handle each."""

    def __init__(self) -> None:
        self._mutex = threading.Lock()
        self._file_lock: FileLock | None = None
        self._unfinished = 0

    def enter(self, temporary: Path) -> None:
        with self._mutex, suppress(OSError):  # a read-only home must not stop an export
            self._unfinished += 1
            if self._file_lock is None:
                clear_abandoned_temporaries()
                self._file_lock = FileLock(_ledgers() / f"{secrets.token_hex(6)}.list")
            with self._file_lock.path.open("ab") as ledger:
                ledger.write(os.fsencode(temporary.absolute()) + b"\0")

    def leave(self) -> None:
        with self._mutex:
            self._unfinished -= 1
            if self._file_lock and not self._unfinished:
                _remove(self._file_lock.path)
                self._file_lock.release()
                self._file_lock = None


_LEDGER = _Ledger()


@contextmanager
def temporary_path_in(folder: Path) -> Iterator[Path]:
    """A free, hidden name. Whatever still has it when the block ends is removed."""
    temporary = folder / f".cupola-{secrets.token_hex(6)}.part"
    _LEDGER.enter(temporary)
    try:
        yield temporary
    finally:
        _remove(temporary)
        _LEDGER.leave()


def is_temporary(path: Path) -> bool:
    return bool(_TEMPORARY_NAME.fullmatch(path.name))


def clear_abandoned_temporaries() -> None:
    for ledger in {path.with_suffix(".list") for path in _ledgers().glob("*")}:
        with suppress(OSError), FileLock(ledger):
            for name in ledger.read_bytes().split(b"\0"):
                if is_temporary(temporary := Path(os.fsdecode(name))):
                    _remove(temporary)
            ledger.unlink()


def _ledgers() -> Path:
    return data_folder() / "drafts"


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
