"""The stems and mono files that an earlier export left among those of a later one.

A name such as `03 Voice.wav` proves nothing, as people number their own files so too. Exports
therefore note what they write, in the cache folder, and a leftover is a file that still matches.
"""

import hashlib
import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from cupola.errors import FileError
from cupola.files.disk.folders import cache_folder
from cupola.files.disk.stamp import stamp_of
from cupola.files.sessions.relinking import files_of
from cupola.session.delivery import FILE_FORMATS, VIDEO_FORMATS
from cupola.session.model import Session

_NUMBERED = re.compile(r"\d{2,}($| |\.\w+$)")
_SUFFIXES = {f".{name}" for name in FILE_FORMATS if name not in VIDEO_FORMATS}
_MOST_RECORDS = 5000

_Record = dict[str, object]
"""The size and the time of each file that was written into one folder, by its name."""


class StaleFiles(NamedTuple):
    """Files among an export's own. `lookalikes` are named as `leftovers` are, with no record."""

    leftovers: tuple[Path, ...] = ()
    lookalikes: tuple[Path, ...] = ()


def note_written(paths: Iterable[Path]) -> None:
    """Record an export's files. If that fails, they are only never offered for removal."""
    folders = defaultdict(list)
    for path in paths:
        folders[path.parent].append(path)
    for folder, written in folders.items():
        with suppress(OSError, FileError):
            record = {n: seen for n, seen in _record(folder).items() if (folder / n).exists()}
            record |= {path.name: list(stamp_of(path)) for path in written}
            _records().mkdir(parents=True, exist_ok=True)
            _record_file(folder).write_text(json.dumps(record), "ascii")
    with suppress(OSError):
        if folders and len(records := list(_records().iterdir())) > _MOST_RECORDS:
            for old in sorted(records, key=os.path.getmtime)[: -_MOST_RECORDS // 2]:
                old.unlink()


def find_stale_files(
    folders: Sequence[Path], written: Sequence[Path], session: Session
) -> StaleFiles:
    """The numbered audio in these folders that was not just `written`, and is not the session's."""
    own = set(written)
    found = [file for folder in folders for file in _numbered(folder) if file not in own]
    if not found:
        return StaleFiles()
    stale = _apart_from(found, [*written, *files_of(session)])
    recorded = _recorded(stale)
    return StaleFiles(tuple(recorded), tuple(sorted(set(stale).difference(recorded))))


def remove_leftovers(files: Sequence[Path], session: Session) -> list[Path]:
    """Remove files and return them. One that has changed, or that is now in use, stays."""
    removed = _recorded(_apart_from(files, files_of(session)))
    for file in removed:
        try:
            file.unlink()
        except OSError as error:
            raise FileError(file, error) from error
        if _NUMBERED.match(file.parent.name):  # the folder of a stem's mono files, once it is empty
            with suppress(OSError):
                file.parent.rmdir()
    return removed


def _numbered(folder: Path, depth: int = 1) -> Iterator[Path]:
    with suppress(OSError):
        for entry in sorted(folder.iterdir()):
            if not _NUMBERED.match(entry.name) or entry.is_symlink():
                continue
            if entry.is_dir():
                yield from _numbered(entry, depth - 1) if depth else ()
            elif entry.suffix.lower() in _SUFFIXES:
                yield entry


def _apart_from(files: Iterable[Path], others: Iterable[Path]) -> list[Path]:
    """The files that are none of the `others`, under any link or spelling."""
    taken = set(map(_identity, others))
    return [file for file in files if _identity(file) not in taken]


def _identity(path: Path) -> object:
    with suppress(OSError, ValueError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
        return os.path.normcase(os.path.realpath(path))
    return path


def _recorded(files: Iterable[Path]) -> list[Path]:
    record, found = cache(_record), []
    for file in files:
        with suppress(FileError):
            if record(file.parent).get(file.name) == list(stamp_of(file)):
                found.append(file)
    return found


def _record(folder: Path) -> _Record:
    with suppress(OSError, ValueError):
        if isinstance(record := json.loads(_record_file(folder).read_bytes()), dict):
            return record
    return {}


def _record_file(folder: Path) -> Path:
    name = os.fsencode(os.path.normcase(os.path.realpath(folder)))
    return _records() / f"{hashlib.sha256(name).hexdigest()[:32]}.json"


def _records() -> Path:
    return cache_folder() / "exports"
