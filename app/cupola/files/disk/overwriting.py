"""The check that no output takes the place of an input."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from cupola.errors import FileError


def protect_inputs(
    outputs: Iterable[Path | None], inputs: Iterable[Path | None], what: str
) -> None:
    """Raise FileError if an output is an input, under any spelling or through any link.

    `what` names the inputs in the message, as in "the layout that is being read".
    """
    existing = {identity: path for path in outputs if path and (identity := _identity(path))}
    for source in dict.fromkeys(inputs) if existing else ():
        if source and (identity := _identity(source)) in existing:
            raise FileError(existing[identity], f"is {what}; choose another name")


def _identity(path: Path) -> object:
    """What tells a file from others, or None if absent. Some network drives number no files."""
    with suppress(OSError, ValueError):
        real = Path(os.path.realpath(path))  # as it is written: "new/../a" needs no folder "new"
        status = real.stat()
        return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(real)
    return None
