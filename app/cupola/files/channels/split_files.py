"""One recording that is split by channel over files, told by their names.

Parts are named like `x_01-08ch` and `x_09-16ch`, and mono files like `Mix.L` and `Mix.R`.
"""

import re
from pathlib import Path
from typing import NamedTuple

from cupola.errors import FileError
from cupola.files.channels.labels import is_label

_RANGES = (
    re.compile(r"(.*?)(\d{1,3})[-_–](\d{1,3})[-_ ]?ch(?:an(?:nel)?)?s?()", re.I),
    re.compile(
        r"(.*?)(?<![a-z])(?:ch(?:an(?:nel)?)?s?|acn)[-_ ]?(\d{1,3})"
        r"[-_–](?:(?:ch|acn)[-_ ]?)?(\d{1,3})([-_ .].*|)",
        re.I,
    ),
)
_NUMBERED_COMPONENT = re.compile(r"(.*(?:ambix|sn3d))[ ._-]+(?:ch)?(\d{1,3})", re.I)
_CHANNEL_NUMBER = re.compile(r"(?:^|[ ._-]+)(?:ch|a)?\d{1,2}$", re.I)
_VERSION = re.compile(r"[ ._-]+v\d+$", re.I)
_SEPARATORS = " ._-"


class _Part(NamedTuple):
    """A file that holds the channels from `first` to `last` of the `whole`."""

    first: int
    last: int
    whole: str
    path: Path


class NamedChannel(NamedTuple):
    """A mono file's name, as that of the `whole` and the `label` of this channel."""

    whole: str
    label: str


def is_part(path: Path) -> bool:
    return _as_part(path) is not None


def parts_of(path: Path, what: str = "recording") -> list[Path]:
    """The file alone, or all the parts beside it, in order. `what` they are is for an error."""
    if not (own := _as_part(path)):
        return [path]
    try:
        beside = [_as_part(other) for other in path.parent.iterdir() if other.suffix == path.suffix]
    except OSError:
        return [path]
    parts = sorted(part for part in beside if part and part.whole == own.whole)
    following = min(1, parts[0].first) if parts else 1
    for part in parts:
        if part.first != following:
            cause = f"is part of a {what}, and the file that begins with channel {following}"
            raise FileError(path, f"{cause} is not beside it")
        following = part.last + 1
    return [part.path for part in parts] or [path]


def whole_name(path: Path) -> str:
    """A file's name without the channels that it holds."""
    part = _as_part(path)
    return (part.whole.strip(_SEPARATORS) if part else "") or path.stem


def named_channel(path: Path) -> NamedChannel | None:
    """Split a name at the longest ending that is a label. A mere number counts as no name."""
    version = found[0] if (found := _VERSION.search(path.stem)) else ""
    stem = path.stem.removesuffix(version).removesuffix(")").removesuffix("]")
    starts = (match.end() for match in re.finditer(r"^|[ ._(\[-]|[a-z](?=[LR]$)", stem))
    for start in starts:
        if (label := stem[start:])[:1].isalpha() and is_label(label):
            whole = stem[:start].rstrip(_SEPARATORS + "([")
            is_numbering = whole.isdigit() and stem[start - 1] == " "
            return NamedChannel(("" if is_numbering else whole) + version, label)
    if numbered := _NUMBERED_COMPONENT.fullmatch(stem):
        return NamedChannel(numbered[1] + version, f"ACN {int(numbered[2])}")
    return None


def without_channel_number(whole: str) -> str:
    """The name less a last number: `Mix_03_C` is a channel of `Mix`, unless 3 is a take."""
    return _CHANNEL_NUMBER.sub("", whole)


def natural_key(path: Path) -> list[str]:
    """A sort key under which take 2 comes before take 10."""
    return [re.sub(r"\d+", lambda n: n[0].zfill(12), part.casefold()) for part in path.parts]


def _as_part(path: Path) -> _Part | None:
    for pattern in _RANGES:
        if (match := pattern.fullmatch(path.stem)) and int(match[2]) < int(match[3]):
            return _Part(int(match[2]), int(match[3]), match[1] + match[4], path)
    return None
