"""Many files that appear together, or not at all."""

import os
import shutil
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from cupola.errors import FileError
from cupola.files.disk.atomic import check_replaceable
from cupola.files.disk.os_errors import blamed_on
from cupola.files.disk.temporary_files import clear_abandoned_temporaries, temporary_path_in

_LONGEST_NAME = 255


class Batch:
    """Files that are written under temporary names, which go unless `publish` renames them.

    Folders too are made only then, so that not even a kill leaves one that looks like a delivery.
    """

    def __init__(self, paths: Iterable[Path]) -> None:
        self._targets = {path: _target(path) for path in paths}
        self._temporaries: dict[Path, Path] = {}
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def check_space(self, sizes: Mapping[Path, int]) -> None:
        """Raise FileError unless the files fit beside the old ones, which stand to the end."""
        clear_abandoned_temporaries()
        needs: Counter[int] = Counter()
        disks: dict[int, Path] = {}
        for path, size in sizes.items():
            device = _nearest(self._targets[path]).stat().st_dev
            needs[device] += size
            disks.setdefault(device, path)
        for device, path in disks.items():
            usage = shutil.disk_usage(_nearest(self._targets[path]))
            if usage.total and needs[device] > usage.free:  # some network disks give no figures
                room = f"{size_text(needs[device])}, and its disk has {size_text(usage.free)} free"
                raise FileError(path, f"does not fit: the export needs {room}")

    def temporary_file(self, path: Path) -> Path:
        """Where to write, and flush, what is to become `path`."""
        self._temporaries[path] = self.scratch(path)
        return self._temporaries[path]

    def scratch(self, path: Path) -> Path:
        """An empty file on the disk of `path`, which is not kept."""
        scratch = self._cleanup.enter_context(temporary_path_in(_nearest(self._targets[path])))
        with blamed_on(path):
            scratch.touch(exist_ok=False)
        return scratch

    def publish(self) -> None:
        """Put the files in place. All that may fail is done first, so renaming takes a moment."""
        for step in (_prepare, Path.replace):
            for path, temporary in self._temporaries.items():
                with blamed_on(path):
                    step(temporary, self._targets[path])


def size_text(size: float) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.{int(size < 1e7)}f} MB"


def _target(path: Path) -> Path:
    try:
        target = Path(os.path.realpath(path))  # a link stays a link
        if any(_length(part) > _LONGEST_NAME for part in target.parts):
            raise FileError(path, "has too long a name")
        check_replaceable(target, path)
        if not (nearest := _nearest(target)).is_dir():
            raise FileError(path, f"cannot be written, as {nearest.name} is not a folder")
    except OSError as error:
        raise FileError(path, error) from error
    except ValueError as error:
        raise FileError(path, "is not a possible file name") from error
    return target


def _length(name: str) -> int:
    """A name's length as the system limits it: in bytes on Linux, and else in characters."""
    return len(os.fsencode(name) if sys.platform == "linux" else name)


def _nearest(target: Path) -> Path:
    return next((folder for folder in target.parents if folder.exists()), target.parent)


def _prepare(temporary: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # it is new, or on a FAT stick, which has no modes
        shutil.copymode(target, temporary)
