"""The audio files and the catalogues in and below a folder."""

import os
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from cupola.errors import FileError
from cupola.files.audio.reader import AUDIO_SUFFIXES
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.library.catalogue import CATALOGUE_SUFFIXES


@dataclass
class FolderContents:
    """The files below a folder. What is in an `unreadable` one is unknown, rather than gone."""

    sounds: dict[Path, Stamp] = field(default_factory=dict)
    catalogues: list[Path] = field(default_factory=list)
    unreadable: list[FileError] = field(default_factory=list)


def scan_folder(root: Path, check_cancelled: Callable[[], object]) -> FolderContents:
    """Walk a folder, following links but entering none twice. `check_cancelled` may raise."""
    contents, waiting, seen = FolderContents(), deque([root]), set()
    while waiting:
        folder = waiting.pop()
        check_cancelled()
        try:
            if (real := os.path.realpath(folder)) in seen:
                continue
            seen.add(real)
            with os.scandir(folder) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            contents.unreadable.append(FileError(folder, error))
            continue
        for entry in entries:
            if entry.name.startswith((".", "__MACOSX", "$RECYCLE")):
                continue
            path = folder / entry.name
            try:
                if entry.is_dir():  # links wait, so that a folder is known by its own name
                    (waiting.appendleft if entry.is_symlink() else waiting.append)(path)
                elif (suffix := path.suffix.lower()) in CATALOGUE_SUFFIXES:
                    contents.catalogues.append(path)
                elif suffix in AUDIO_SUFFIXES:
                    check_cancelled()
                    contents.sounds[path] = stamp_of(path)
            except OSError as error:
                contents.unreadable.append(FileError(path, error))
            except FileError as error:
                contents.unreadable.append(error)
    return contents


def is_connected(root: Path) -> bool:
    """Whether a folder has anything in it. An unplugged drive may leave an empty mount point."""
    try:
        with os.scandir(root) as listing:
            return next(listing, None) is not None
    except OSError:
        return False
