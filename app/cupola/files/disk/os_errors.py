"""Turning the system's errors into ones that name the user's file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cupola.errors import FileError


@contextmanager
def blamed_on(path: Path) -> Iterator[None]:
    """Raise an OSError in the block as a FileError about `path`."""
    try:
        yield
    except OSError as error:
        raise FileError(path, error) from error
