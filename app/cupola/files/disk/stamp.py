"""Telling whether a file is still the one that was seen before."""

import stat
from pathlib import Path
from typing import NamedTuple

from cupola.errors import FileError


class Stamp(NamedTuple):
    """What changes when a file is rewritten."""

    size: int
    modified_ns: int


def stamp_of(path: Path) -> Stamp:
    """The stamp of an ordinary file, or else FileError: opening a pipe would block for ever."""
    try:
        status = path.stat()
    except OSError as error:
        raise FileError(path, error) from error
    except ValueError as error:
        raise FileError(path, "is not a possible file name") from error
    if stat.S_ISDIR(status.st_mode):
        raise FileError(path, "is a folder, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise FileError(path, "is a device or a pipe, not an ordinary file")
    return Stamp(status.st_size, status.st_mtime_ns)
