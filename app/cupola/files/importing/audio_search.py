"""Finding the audio files that some paths stand for."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from cupola.errors import FileError
from cupola.files.audio.reader import AUDIO_SUFFIXES
from cupola.files.channels.split_files import natural_key
from cupola.files.video.info import VIDEO_SUFFIXES

MAX_FILES = 2000

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_TAKEN_FROM_FOLDERS = AUDIO_SUFFIXES | VIDEO_SUFFIXES - {".ts"}  # which is also a kind of source
_LINKED = "it is a link to a folder, and was skipped. To add its files, give it by name."


@dataclass
class FoundFiles:
    """The `files` that were found, and `notes` about the folders that were passed over."""

    files: list[Path] = field(default_factory=list)
    notes: list[tuple[Path, str]] = field(default_factory=list)


def search_audio(paths: Paths) -> FoundFiles:
    """The files that are named, and the audio files in and below the folders, by name."""
    files: list[Path] = []
    links: list[Path] = []
    for given in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        path = Path(os.path.normpath(given.absolute()))
        if path.is_dir():
            files += _audio_in(path, links)
        elif path.exists():
            files.append(path)
        else:
            raise FileError(given, "no such file or folder")
    skipped = [link for link in links if not any(link in file.parents for file in files)]
    notes = [(link, _LINKED) for link in dict.fromkeys(skipped)]
    return FoundFiles(list(dict.fromkeys(files)), notes)


def _audio_in(folder: Path, links: list[Path]) -> list[Path]:
    """The audio below a folder. Links, which may circle or span a disk, only go to `links`."""
    files: list[Path] = []
    for parent, subfolders, names in os.walk(folder):
        # Hidden files include the "._" twins that macOS leaves on other systems' disks.
        subfolders[:] = [name for name in subfolders if not name.startswith((".", "__MACOSX"))]
        links += filter(Path.is_symlink, (Path(parent, name) for name in sorted(subfolders)))
        visible = (Path(parent, name) for name in names if not name.startswith("."))
        files += [file for file in visible if file.suffix.lower() in _TAKEN_FROM_FOLDERS]
        if len(files) > MAX_FILES:
            raise FileError(folder, f"holds over {MAX_FILES} audio files; choose fewer")
    if not files:
        linked = next((link for link in links if folder in link.parents), None)
        skipped = f"; {linked.name} is a link to a folder, and was skipped" if linked else ""
        raise FileError(folder, f"holds no audio files{skipped}")
    return sorted(files, key=natural_key)
