"""Named sets of export targets, kept in the settings folder.

They have a file of their own, read at each use, so that the window and the command line never
undo each other's changes.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta

from cupola.errors import CupolaError, FileError
from cupola.files.disk.atomic import write_atomically
from cupola.files.disk.folders import settings_folder
from cupola.files.text.reading import convert, read_json
from cupola.schema import Value
from cupola.session.delivery import Delivery

_FORMAT = 1

Presets = dict[str, Annotated[tuple[Delivery, ...], Meta(min_length=1, max_length=64)]]


class _File(Value, frozen=True):
    format: int
    presets: Presets


def load_presets() -> Presets:
    path = _path()
    if not path.exists():
        return {}
    saved = convert(path, read_json(path), _File)
    if saved.format > _FORMAT:
        raise FileError(path, "is from a newer version of Cupola")
    return saved.presets


def load_preset(name: str) -> tuple[Delivery, ...]:
    presets = load_presets()
    if name not in presets:
        known = f"There are: {', '.join(presets)}." if presets else "None has been saved yet."
        raise CupolaError(f"There is no export preset “{name}”. {known}")
    return presets[name]


def save_preset(name: str, deliveries: Sequence[Delivery]) -> None:
    """Save a preset, or with no deliveries delete it."""
    if not name.strip():
        raise CupolaError("An export preset needs a name.")
    presets = load_presets() | {name: tuple(deliveries)}
    document = msgspec.to_builtins(_File(_FORMAT, {n: own for n, own in presets.items() if own}))
    convert(_path(), document, _File)  # what could not be read back would lose all the others
    write_atomically(_path(), json.dumps(document, indent=2).encode())


def _path() -> Path:
    return settings_folder() / "export-presets.json"
