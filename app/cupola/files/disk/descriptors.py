"""Keeping any number of files in use under the system's limit on open files.

A lossy decoder that is closed and opened again does not give the same samples. So near the limit
a library keeps its state, and is given a file object that has a descriptor only during a call.
"""

import io
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cupola.errors import FileError

_RESERVE = 64  # for what is open only for a moment, on any thread, and for pipes and devices
_WINDOWS_LIMIT = 2048  # that of the oldest C runtime


class _ThreadState(threading.local):
    """Whether a thread is in a `DescriptorGuard`, and what that is to raise."""

    is_guarded = False
    failure: BaseException | None = None


_THREAD = _ThreadState()


class DescriptorGuard:
    """A block in which files may be opened as a `ReopeningFile`. All use of one goes in a block.

    An exception cannot pass through a C library, which would take it for the end of the file. So
    it is raised when the block ends.
    """

    def __enter__(self) -> None:
        _THREAD.is_guarded = True

    def __exit__(self, *exception: object) -> None:
        _THREAD.is_guarded = False
        if failure := _THREAD.failure:
            _THREAD.failure = None
            raise failure


class ReopeningFile(io.RawIOBase):
    """A file that is opened anew for each read or write. Errors name `owner`."""

    def __init__(self, path: Path, owner: Path) -> None:
        self.name = str(path.absolute())
        self._owner = owner
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Seek, or stay put if a damaged size leads to before the start."""
        if whence == os.SEEK_END:
            offset += self._opened("r", lambda file: file.seek(0, os.SEEK_END))
        elif whence == os.SEEK_CUR:
            offset += self._position
        if offset >= 0:
            self._position = offset
        return self._position

    def readinto(self, buffer: Any) -> int:
        def read(file: io.FileIO) -> int:
            if self._position >= file.seek(0, os.SEEK_END):  # a seek that far may be refused
                return 0
            file.seek(self._position)
            return file.readinto(buffer) or 0

        self._position += (count := self._opened("r", read))
        return count

    def write(self, content: Any) -> int:
        def write(file: io.FileIO) -> int:
            file.seek(self._position)
            return file.write(content)

        self._position += (count := self._opened("r+", write))
        return count

    def _opened(self, mode: str, use: Callable[[io.FileIO], int]) -> int:
        try:
            with io.FileIO(self.name, mode) as file:
                return use(file)
        except OSError as error:
            _THREAD.failure = FileError(self._owner, error)
            _THREAD.failure.__cause__ = error
        except (MemoryError, KeyboardInterrupt) as error:
            _THREAD.failure = error
        return 0


def reopening(path: Path, owner: Path | None = None) -> ReopeningFile | None:
    """What to use in the place of `path`, or None if it can simply be kept open."""
    return ReopeningFile(path, owner or path) if _THREAD.is_guarded and _is_near_limit() else None


def _is_near_limit() -> bool:
    """Whether the lowest free descriptor is near the limit. Those at the top are never kept."""
    try:
        os.close(lowest := os.open(os.devnull, os.O_RDONLY))
    except OSError:
        return True
    if sys.platform == "win32":
        limit = _WINDOWS_LIMIT
    else:
        limit = os.sysconf("SC_OPEN_MAX")  # -1 if there is none
    return limit > 0 and lowest >= limit - _RESERVE
