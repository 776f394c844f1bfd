"""Telling what a running Cupola is using from what a killed one has left behind.

The system drops a process's file locks however it ends, and a lock cannot be mistaken for another
process as a recycled id can. The filelock package would add asyncio to every start.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path


class FileLock:
    """Holds `path` for this process, by a lock on a file beside it.

    Raises OSError if it is held already, here or elsewhere. Lock a path before making it.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = path.with_suffix(".lock")
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self._descriptor = os.open(self._lock, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            _lock(self._descriptor)
            if not os.path.samestat(os.fstat(self._descriptor), self._lock.stat()):
                raise BlockingIOError("the lock has changed hands")
        except OSError:
            os.close(self._descriptor)
            raise

    def release(self) -> None:
        with suppress(OSError):  # Windows removes it only once it is closed
            self._lock.unlink()
        os.close(self._descriptor)
        if sys.platform == "win32":
            with suppress(OSError):
                self._lock.unlink()

    def __enter__(self) -> "FileLock":
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
