"""A table of a rigid sphere's capsules. It is read as a table of speakers is."""

import os
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from cupola.errors import FileError
from cupola.files.layouts.layout_file import NO_ANSWERS, open_layout
from cupola.files.layouts.reading import AmbiguousLayoutError, Answers
from cupola.spatial.coordinates import wrapped

_LARGEST_M = 0.5
_LEAST_MM = 15  # as a bare number, a smaller radius is in centimetres
_OF_ROOMS = ("taken as metres", "ear height", "from a corner")


@dataclass(frozen=True)
class CapsuleTable:
    """Azimuths and elevations in channel order, and the radius in metres if the table has one."""

    capsules: tuple[tuple[float, float], ...]
    radius: float | None
    notes: tuple[str, ...]


def read_capsules(path: str | os.PathLike[str], answers: Answers = NO_ANSWERS) -> CapsuleTable:
    """Read a table of capsules. Raises AmbiguousLayoutError if `answers` leave a doubt."""
    path = Path(path)
    try:
        reading = open_layout(path.absolute(), answers)
    except AmbiguousLayoutError:
        raise
    except FileError as error:
        raise FileError(path, _reworded(error.cause)) from error
    members = sorted(reading.layout.speakers, key=lambda member: member.channel)
    for number, member in enumerate(members, 1):
        if member.channel != number:
            raise FileError(path, f"has no capsule {number}; they are numbered by their channels")
    notes = [_reworded(n) for n in reading.notes if not any(words in n for words in _OF_ROOMS)]
    distances = [member.distance for member in members]
    radius: float | None = median(distances)
    if max(distances) > 1.1 * min(distances):
        raise FileError(path, "has capsules at different distances, so they are not on a sphere")
    if _LARGEST_M < (bare := median(distances)) < 1.05:  # unit vectors, or no lengths at all
        radius = None
    elif bare > _LARGEST_M:
        unit, radius = ("mm", bare / 1000) if bare >= _LEAST_MM else ("cm", bare / 100)
        notes.append(f"Its radius of {bare:.3g} is taken to be in {unit}.")
    capsules = tuple((wrapped(member.azimuth), member.elevation) for member in members)
    return CapsuleTable(capsules, radius and round(radius, 5), tuple(notes))


def _reworded(text: str) -> str:
    if text.startswith("is not a layout"):
        return "is not a table of capsules: expected azimuth and elevation, or x, y and z"
    for old, new in (("speaker", "capsule"), ("output", "channel"), ("a layout", "a table")):
        text = text.replace(old, new)
    return text
