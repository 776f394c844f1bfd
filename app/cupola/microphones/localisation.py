"""Where the sound at a moment of an Ambisonic file comes from."""

import math
import os
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cupola.errors import FileError
from cupola.microphones.field_file import FieldFile, clip_field, open_field
from cupola.room.model import InputConvention
from cupola.session.model import Clip
from cupola.spatial.ambisonics.localisation import MARGIN_S, Location, locate_in
from cupola.spatial.coordinates import to_angles
from cupola.spatial.layouts.layout import Layout

AMBIGUOUS_DB = 3.0
_CLEAR = 0.3


@dataclass(frozen=True)
class Peak:
    """A direction in degrees, and its level relative to the strongest."""

    azimuth: float
    elevation: float
    level_db: float


@dataclass(frozen=True, kw_only=True)
class LocateReport:
    """A sound's `peaks`, the strongest first. `onset_s` is None if the sound is steady."""

    peaks: tuple[Peak, ...]
    onset_s: float | None
    order: int
    horizontal: bool
    warnings: tuple[str, ...]


class Localisation(NamedTuple):
    """The figures, and what it takes to draw them."""

    report: LocateReport
    location: Location


def locate(
    path: str | os.PathLike[str], seconds: float, *, convention: InputConvention | None = None
) -> LocateReport:
    """The directions of the sound that begins within half a second of a time in the file."""
    return find_sound(open_field(path, convention), seconds).report


def find_in_clip(clip: Clip, bed_format: str | Layout, seconds: float) -> Localisation:
    """Locate the sound at a time on the timeline. The result is in the file's own terms."""
    span = clip.offset, clip.offset + (math.inf if clip.length is None else clip.length)
    return find_sound(clip_field(clip, bed_format), seconds - clip.start + clip.offset, span)


def find_sound(
    field: FieldFile, seconds: float, span: tuple[float, float] = (0, math.inf)
) -> Localisation:
    """Locate the sound at a time in the file. Nothing outside the `span` of seconds is heard."""
    take, path = field.take, field.take.files[0]
    if not 0 <= seconds <= (length := take.frames / take.rate):
        raise FileError(path, f"lasts {length:.3f} s, so there is nothing at {seconds:g} s")
    margin = round(MARGIN_S * take.rate)
    start = round(seconds * take.rate) - margin
    with take:
        audio = field.read(start, 2 * margin)
    times = (start + np.arange(2 * margin)) / take.rate
    audio[:, (times < span[0]) | (times >= span[1])] = 0
    if not (location := locate_in(audio, margin, take.rate, field.is_present)):
        raise FileError(path, f"is silent at {seconds:g} s; choose the moment of a clap or a word")
    if not audio[1:].any():
        raise FileError(path, f"has sound only in W at {seconds:g} s, so it has no direction")
    rows = np.column_stack([*to_angles(location.directions), location.levels_db])
    peaks = tuple(Peak(*row) for row in (np.round(rows, 2) + 0.0).tolist())
    onset = location.onset
    report = LocateReport(
        peaks=peaks,
        onset_s=None if onset is None else round(max((start + onset) / take.rate, 0), 4),
        order=location.steering.order,
        horizontal=location.steering.is_flat,
        warnings=field.warnings + _doubts(location),
    )
    return Localisation(report, location)


def _doubts(location: Location) -> tuple[str, ...]:
    doubts = []
    if location.clarity < _CLEAR:
        doubts.append("The sound comes from all round, so its direction means little.")
    if others := int((location.levels_db[1:] >= -AMBIGUOUS_DB).sum()):
        which = "Another peak is" if others == 1 else f"{others} other peaks are"
        doubts.append(f"{which} within 3 dB of the strongest. Check which is the sound you mean.")
    return tuple(doubts)
