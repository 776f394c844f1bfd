"""The folders of the sound library. The window and the command line both change the list."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from msgspec import Struct

from cupola.errors import FileError
from cupola.files.disk.atomic import set_aside, write_atomically
from cupola.files.disk.folders import settings_folder
from cupola.files.disk.os_errors import blamed_on
from cupola.files.text.reading import convert, read_json

FORMAT = 1


class _Listing(Struct):
    """The file that lists the folders."""

    format: int
    folders: list[str]


def library_folders() -> list[Path]:
    """The listed folders. A damaged list is set aside, and a newer Cupola's is refused."""
    path = _path()
    if not path.exists():
        return []
    try:
        document = read_json(path)
        if not (isinstance(version := document.get("format"), int) and version > FORMAT):
            return [_whole(Path(name)) for name in convert(path, document, _Listing).folders]
    except FileError as error:
        raise FileError(path, f"{set_aside(path, error)}; add the folders again") from error
    raise FileError(path, f"has format {version}, from a newer Cupola")


def add_folders(added: Iterable[Path]) -> None:
    """Add folders to the list. Of one within another, only the outer one is kept."""
    folders = library_folders()
    for given in added:
        with blamed_on(given):
            os.scandir(folder := _whole(given)).close()
        if not any(_is_within(folder, other) for other in folders):
            folders = [*(other for other in folders if not _is_within(other, folder)), folder]
    _save(folders)


def remove_folders(removed: Iterable[Path]) -> None:
    folders = library_folders()
    for given in removed:
        kept = [other for other in folders if os.path.realpath(other) != os.path.realpath(given)]
        if kept == folders:
            raise FileError(given, "is not one of the library's folders")
        folders = kept
    _save(folders)


def _whole(folder: Path) -> Path:
    return Path(os.path.normpath(folder.absolute()))


def _is_within(inner: Path, outer: Path) -> bool:
    return Path(os.path.realpath(inner)).is_relative_to(os.path.realpath(outer))


def _save(folders: list[Path]) -> None:
    listing = {"format": FORMAT, "folders": list(map(str, folders))}
    write_atomically(_path(), json.dumps(listing, indent=2).encode())


def _path() -> Path:
    return settings_folder() / "library.json"
