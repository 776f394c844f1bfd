"""The `.cupola` file: JSON that a person can read and a script can write."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.files.disk.atomic import replacing
from cupola.files.disk.overwriting import protect_inputs
from cupola.files.layouts.layout_file import is_preset
from cupola.files.sessions.validation import fault
from cupola.files.text.reading import MAX_TEXT_BYTES, convert, explain, read_bytes, read_json
from cupola.schema import MAX_NAME
from cupola.session.model import Session

FORMAT = 2
"""Format 2 only adds keys, so a file of format 1 is read as it is."""
SUFFIX = ".cupola"
BACKUP_SUFFIX = ".cupola-bak"
MAX_PATH = 4096

_LINE_WIDTH = 100
_ON_WINDOWS = re.compile(r"[A-Za-z]:/|//[^/]")  # a drive, or a server's share
_NESTED = dict, list, tuple


def open_session(path: str | os.PathLike[str]) -> Session:
    """Read a session file. Its paths come back absolute."""
    path = Path(path)
    document = read_json(path)
    _check_format(path, document)
    del document["format"]
    located = cache(partial(absolute, folder=path.resolve().parent))

    def file(_: type, name: object) -> Path:
        if not isinstance(name, str) or not is_a_path(name):
            raise TypeError("Expected the name of a file")
        return located(name)

    session = convert(path, document, Session, file)
    if problem := fault(session):
        raise FileError(path, problem)
    if name := layout_file(session):
        if not is_a_path(str(name)):
            raise FileError(path, "layout: expected a preset's name or the path of a file")
        session = replace(session, layout=str(located(str(name))))
    return session


def save_with_backup(session: Session, path: Path) -> None:
    """Write a session file, and keep the one that it replaces beside it."""
    content = session_bytes(checked(session), path)
    with replacing(path) as temporary:
        temporary.write_bytes(content)
        with suppress(FileError):  # with no room for both, the new one matters more
            if (old := read_bytes(path, MAX_TEXT_BYTES)) != content:
                with replacing(backup_of(path)) as backup:
                    backup.chmod(path.stat().st_mode | 0o200)
                    backup.write_bytes(old)


def backup_of(path: Path) -> Path:
    """The path of the backup: beside the real file, where its relative paths hold."""
    return Path(os.path.realpath(path)).with_suffix(BACKUP_SUFFIX)


def autosave_chunks(session: Session) -> Iterator[bytes]:
    """A session file made for speed: unchecked, on one line, and with absolute paths.

    It comes a track at a time, so that other threads get their turn.
    """
    members = msgspec.to_builtins(replace(session, tracks=()), enc_hook=_plain)
    yield json.dumps({"format": FORMAT, **members, "tracks": []}).encode().removesuffix(b"]}")
    for index, track in enumerate(session.tracks):
        yield b"," if index else b""
        try:
            yield msgspec.json.encode(track, enc_hook=_plain)
        except UnicodeError:  # a file's name need not be valid Unicode
            yield json.dumps(msgspec.to_builtins(track, enc_hook=_plain)).encode()
    yield b"]}\n"


def checked(session: Session) -> Session:
    """A session that a program has built, held to the rules of a session file."""
    members = msgspec.to_builtins(session, enc_hook=_plain)
    file = cache(lambda name: Path(name) if _is_foreign(name) else Path(name).absolute())
    try:
        session = msgspec.convert(members, Session, dec_hook=lambda _, name: file(name))
    except msgspec.ValidationError as error:
        raise CupolaError(explain(error, Session)) from error
    if problem := fault(session):
        raise CupolaError(problem)
    return session


def layout_file(session: Session) -> Path | None:
    """The session's layout file, or None if the layout is a preset or is in the session."""
    name = session.layout
    if not isinstance(name, str) or is_preset(name):
        return None
    return Path(name) if Path(name).suffix[1:].isalpha() or "/" in name or "\\" in name else None


def session_bytes(session: Session, path: Path) -> bytes:
    used = [layout_file(session), session.video.file if session.video else None]
    used += [bus.file for bus in session.rooms]
    used += [clip.file for track in session.tracks for clip in track.clips]
    protect_inputs([path], used, "a file that this session uses")
    near = cache(partial(relative, folder=Path(os.path.realpath(path)).parent))
    if file := layout_file(session):
        name = near(file)
        is_taken_for_preset = not layout_file(replace(session, layout=name))
        session = replace(session, layout=f"./{name}" if is_taken_for_preset else name)
    members = msgspec.to_builtins(session, enc_hook=near)
    layout = members.get("layout", session.layout)
    always = {"sample_rate": session.sample_rate, "order": session.order, "layout": layout}
    document = {"format": FORMAT, **always, **members, "tracks": members.get("tracks", [])}
    # A file name that is not valid Unicode becomes an escape, which JSON reads back.
    content = f"{formatted(document)}\n".encode(errors="backslashreplace")
    if len(content) > MAX_TEXT_BYTES:
        raise FileError(path, f"would be over {MAX_TEXT_BYTES >> 20} MB, too large to open again")
    return content


def _plain(value: Any) -> object:
    return os.fspath(value) if isinstance(value, os.PathLike) else value.tolist()  # from numpy


def _check_format(path: Path, document: dict[str, Any]) -> None:
    version = document.get("format")
    if (type(version) is int or type(version) is float) and version > FORMAT:
        raise FileError(
            path,
            f"format: {version} is from a newer Cupola; this one reads up to format {FORMAT}. "
            "Update Cupola to open it",
        )
    if version not in (1, FORMAT) or version is True:
        raise FileError(path, f'format: a session file needs "format": {FORMAT}')
    if "tracks" not in document:
        raise FileError(path, "tracks: this key is required")


def is_a_path(name: str) -> bool:
    if "\0" in name or len(Path(name).name) > MAX_NAME:  # a track may take its name from it
        return False
    try:
        return 0 < len(os.fsencode(name)) <= MAX_PATH
    except UnicodeError:
        return False


def _is_foreign(name: str) -> bool:
    """Whether it is a Windows path on another system. It is kept, for the session's return."""
    return os.name != "nt" and bool(_ON_WINDOWS.match(name))


def absolute(name: str, folder: Path) -> Path:
    if "\\" in name and not os.path.lexists(folder / name):  # written on Windows
        name = name.replace("\\", "/")
    return Path(name if _is_foreign(name) else os.path.normpath(folder / name))


def relative(file: Path, folder: Path) -> str:
    if not _is_foreign(str(file)):
        with suppress(ValueError):  # on another drive
            return Path(os.path.relpath(file, folder)).as_posix()
    return file.as_posix()


def formatted(value: Any, indent: int = 0) -> str:
    """JSON in which whatever fits on a line, such as a point or a clip, stays on one."""
    if not isinstance(value, _NESTED):
        return _compact(value)
    if _may_fit(value) and len(line := _compact(value)) + indent <= _LINE_WIDTH:
        return line
    margin = "\n" + " " * (indent + 2)
    if isinstance(value, dict):
        items = (f'"{key}": {formatted(item, indent + 2)}' for key, item in value.items())
        return f"{{{margin}{f',{margin}'.join(items)}{margin[:-2]}}}"
    if set(map(type, value)) == {tuple} and max(map(len, value)) <= 3:  # a lane, in one go
        lines = _compact(value)[1:-1].replace("], [", f"],{margin}[")
    else:
        lines = f",{margin}".join(formatted(item, indent + 2) for item in value)
    return f"[{margin}{lines}{margin[:-2]}]"


def _may_fit(value: Any) -> bool:
    """Whether it may fit a line. This saves encoding a long lane at each level to measure it."""
    items = value.values() if isinstance(value, dict) else value
    if len(items) >= _LINE_WIDTH // 3:
        return False
    return all(map(_may_fit, [item for item in items if isinstance(item, _NESTED)]))


def _compact(value: object) -> str:
    try:
        return msgspec.json.format(msgspec.json.encode(value), indent=0).decode()
    except UnicodeError:  # a file's name need not be valid Unicode
        return json.dumps(value, ensure_ascii=False)
