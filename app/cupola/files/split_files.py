"""One recording that is split by channel over files such as `x_01-08ch` and `x_09-16ch`."""

import re
from pathlib import Path

from cupola.errors import FileError

_PART = re.compile(r"(.*?)(\d\d+)-(\d\d+)ch", re.I)


def is_part(path: Path) -> bool:
    return bool(_PART.fullmatch(path.stem))


def parts_of(path: Path, what: str = "recording") -> list[Path]:
    """It alone, or all the parts that lie beside it, in order. `what` they are is for an error."""
    if not (own := _PART.fullmatch(path.stem)):
        return [path]
    try:
        names = [other for other in path.parent.iterdir() if other.suffix == path.suffix]
    except OSError:
        return [path]
    parts = sorted(
        (int(match[2]), int(match[3]), other)
        for other in names
        if (match := _PART.fullmatch(other.stem)) and match[1] == own[1]
    )
    following = 1
    for first, last, _ in parts:
        if first != following:
            cause = f"is part of a {what}, and the file that begins with channel {following}"
            raise FileError(path, f"{cause} is not beside it")
        following = last + 1
    return [other for _, _, other in parts] or [path]


def whole_name(path: Path) -> str:
    """Its name without the channels that it holds."""
    match = _PART.fullmatch(path.stem)
    return (match[1].rstrip("_- ") if match else "") or path.stem


def natural_key(path: Path) -> list[str]:
    """A sort key under which take 2 comes before take 10."""
    return [re.sub(r"\d+", lambda n: n[0].zfill(12), part.casefold()) for part in path.parts]
