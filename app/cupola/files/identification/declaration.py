"""A file's own statement of what its channels are, in one form for every container."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cupola.files.channels.labels import HEAD_LOCKED, ambisonic_labels
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.ambisonics.harmonics import order_of

BY_COUNT, BY_MASK = "its number of channels", "its channel mask"
USUAL_MASKS = {3: 0x7, 4: 0x33, 5: 0x37, 6: 0x3F, 7: 0x70F, 8: 0x63F}
"""What FLAC means by each count, and FFmpeg where nothing is stated."""


@dataclass(frozen=True)
class Declaration:
    """A label for each channel, and the `basis` that they rest on, such as "its channel mask".

    `is_layout` marks a speaker layout, which libraries stamp on whatever they write, and
    `is_implied` one that only follows from the count. A `bed` is given where labels cannot say it.
    `mounting` is how a recorder says that it was held, unless that was upright.
    """

    labels: tuple[str, ...]
    basis: str
    is_layout: bool = False
    is_implied: bool = False
    family: str = ""
    bed: BedFormat | None = None
    doubt: str = ""
    mounting: str = ""


def layout_declaration(labels: Sequence[str], basis: str, is_implied: bool = False) -> Declaration:
    return Declaration(tuple(labels), basis, is_layout=True, is_implied=is_implied)


def mask_in_comment(value: str) -> int | None:
    return int(match[0], 16) if (match := re.match(r"0x[0-9a-f]{1,8}", value, re.I)) else None


def of_opus(head: bytes, channels: int) -> Iterator[Declaration]:
    """What an Opus header declares. Families 2 and 3 are AmbiX, perhaps with a pair (RFC 8486)."""
    if head.startswith(b"OpusHead") and head[18:19] in (b"\2", b"\3"):
        pair = () if order_of(channels) is not None else HEAD_LOCKED
        labels = ambisonic_labels("ambix", channels - len(pair)) + pair
        yield Declaration(labels, f"its Opus mapping family {head[18]}")
