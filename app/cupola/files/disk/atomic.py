"""Writing that leaves either the old file or the whole new one, never half of it."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cupola.errors import FileError
from cupola.files.disk.os_errors import blamed_on
from cupola.files.disk.temporary_files import is_temporary, temporary_path_in


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary file beside `path`, which takes its place if the block succeeds."""
    target = Path(os.path.realpath(path))  # a link stays a link
    with blamed_on(path):
        check_replaceable(target, path)
        with making_folder(target.parent, path), temporary_path_in(target.parent) as temporary:
            temporary.touch(exist_ok=False)
            yield temporary
            _flush(temporary)
            if target.exists():
                with suppress(OSError):  # a FAT stick has no modes
                    shutil.copymode(target, temporary)
            temporary.replace(target)
        _flush_folder(target.parent)


@contextmanager
def filling(path: Path) -> Iterator[Path]:
    """Give a temporary folder, whose contents become those of `path`, which is new or empty."""
    target = Path(os.path.realpath(path))
    with blamed_on(path):
        if (exists := target.exists()) and not is_vacant(target):
            raise FileError(path, "is in use; choose a new or an empty folder")
        # A folder that exists may be a disk of its own, and so cannot be replaced.
        home = target if exists else target.parent
        with making_folder(home, path), temporary_path_in(home) as temporary:
            temporary.mkdir()
            yield temporary
            for file in filter(Path.is_file, temporary.rglob("*")):
                _flush(file)
            if exists:
                for entry in sorted(temporary.iterdir(), key=Path.is_file):
                    entry.rename(target / entry.name)
            else:
                temporary.rename(target)
        _flush_folder(home)


def check_replaceable(target: Path, path: Path) -> None:
    """Raise a FileError about `path` unless `target` is new, or a file that may be written."""
    if target.exists() and not target.is_file():
        raise FileError(path, "is a folder or a device, so a file cannot be written there")
    if target.exists() and not os.access(target, os.W_OK):
        raise FileError(path, "is read-only")


def is_vacant(folder: Path) -> bool:
    """Whether it is a folder with nothing in it but what a file manager or a kill has left."""
    litter = (".DS_Store", "Thumbs.db", "desktop.ini")
    return folder.is_dir() and all(is_temporary(p) or p.name in litter for p in folder.iterdir())


def set_aside(path: Path, error: FileError) -> str:
    """Rename a damaged file, so that saving does not destroy it, and say so. Or raise `error`."""
    try:
        aside = path.replace(path.with_suffix(".damaged.json"))
    except OSError:
        raise error from None
    return f"{error.cause}. It is kept as {aside.name}"


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


@contextmanager
def making_folder(folder: Path, wanted: Path) -> Iterator[None]:
    """Make `folder`, and take away what was made if the block fails."""
    line = [folder, *folder.parents]
    new = [each for each in line if not each.exists()]
    if not (nearest := line[len(new)]).is_dir():
        raise FileError(wanted, f"cannot be written, as {nearest.name} is not a folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for each in new:
            with suppress(OSError):  # something else has been put in it
                each.rmdir()
        raise


def _flush(file: Path) -> None:
    with file.open("rb+") as written:
        os.fsync(written.fileno())
        if sys.platform == "darwin":  # where that leaves it in the drive's own cache
            import fcntl

            with suppress(OSError):  # a network drive can do no more
                fcntl.fcntl(written, fcntl.F_FULLFSYNC)


def _flush_folder(folder: Path) -> None:
    """Make a new name outlast a power cut too. Windows cannot open a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
