"""The `.cupola-test` file: JSON, with paths relative to it."""

import hashlib
import os
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.disk.atomic import write_atomically
from cupola.files.sessions.session_file import absolute, formatted, is_a_path, layout_file, relative
from cupola.files.text.reading import convert, read_json
from cupola.listening_tests.design import Design, System
from cupola.session.model import Session
from cupola.spatial.layouts.layout import Layout

FORMAT = 1
SUFFIX = ".cupola-test"


def open_design(path: Path) -> Design:
    """Read a test file. Its paths come back absolute."""
    document = read_json(path)
    check_format(path, document.pop("format", None), FORMAT)
    folder = path.resolve().parent

    def file(_: type, name: object) -> Path:
        if not isinstance(name, str) or not is_a_path(name):
            raise TypeError("Expected the name of a file")
        return absolute(name, folder)

    design = convert(path, document, Design, file)
    if problem := _problem_with(design):
        raise FileError(path, problem)
    systems = (
        replace(each, layout=str(absolute(str(name), folder)))
        if (name := _layout_file(each))
        else each
        for each in design.systems
    )
    return replace(design, systems=tuple(systems))


def save_design(design: Design, path: Path) -> None:
    if problem := _problem_with(design):
        raise FileError(path, problem)
    text = formatted({"format": FORMAT, **_members(design, path)})
    write_atomically(path, f"{text}\n".encode(errors="backslashreplace"))


def fingerprint(design: Design, path: Path) -> str:
    """A hash of whatever a listener is played or asked. Moving the folder leaves it the same."""
    members = _members(replace(design, name="", instructions=""), path)
    return hashlib.sha256(formatted(members).encode(errors="backslashreplace")).hexdigest()[:16]


def check_format(path: Path, version: object, newest: int) -> None:
    if type(version) is int and version > newest:
        raise FileError(
            path,
            f"format: {version} is from a newer Cupola; this one reads up to format {newest}. "
            "Update Cupola to open it",
        )
    if type(version) is not int or version < 1:
        raise FileError(path, f'format: this kind of file needs "format": {newest}')


def _members(design: Design, path: Path) -> dict[str, Any]:
    near = partial(relative, folder=Path(os.path.realpath(path)).parent)
    systems = (
        replace(each, layout=f"./{near(name)}") if (name := _layout_file(each)) else each
        for each in design.systems
    )
    members = msgspec.to_builtins(replace(design, systems=tuple(systems)), enc_hook=near)
    # Through the schema and back, so that 30 and 30.0 are written alike.
    plain = msgspec.convert(members, Design, dec_hook=lambda _, name: Path(name))
    return dict(msgspec.to_builtins(plain, enc_hook=Path.as_posix))


def _layout_file(system: System) -> Path | None:
    return layout_file(Session(layout=system.layout)) if system.layout else None


def _problem_with(design: Design) -> str | None:
    """Why a design may not be in a test file, or None. A merely unfinished one may."""
    for key, names in (
        ("stimuli", [each.name for each in design.stimuli]),
        ("systems", [each.name for each in design.systems]),
        ("scales", design.scales),
    ):
        for name, count in Counter(names).items():
            if count > 1:
                return f'{key}: "{name}" is there twice'
    known = {each.name for each in design.stimuli}
    for index, system in enumerate(design.systems):
        if unknown := system.versions.keys() - known:
            return f'systems[{index}].versions: there is no "{min(unknown)}" under "stimuli"'
        if isinstance(system.layout, Layout) and (problem := system.layout.fault()):
            return f"systems[{index}].layout: {problem}"
        if isinstance(system.layout, str) and not is_a_path(system.layout):
            return f"systems[{index}].layout: expected a preset's name or the path of a file"
    return None
