"""Edits to a track's directivity: its model, the way that it faces, and its bands."""

import math
from typing import Literal

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.session.automation.curves import PLACE, extremes, is_automated, value_at, with_value
from cupola.session.edits import with_setting
from cupola.session.model import Track
from cupola.session.panning.orientation import Orientations
from cupola.session.parts.imaging import Directivity, Facing, PatternBand
from cupola.spatial.coordinates import to_angles, to_vectors

Model = Literal["template", "array", "bands"]
Bands = tuple[PatternBand, ...]

MOST_BANDS = 16
_LOWEST_HZ, _HIGHEST_HZ = 20, 20_000


def with_model(track: Track, model: Model | None) -> Track:
    """The track with that model, or with None no directivity. Other models keep their settings."""
    if model is None:
        return replace(track, directivity=None)
    present = track.directivity or Directivity()
    return replace(track, directivity=replace(present, model=model, bypass=False))


def has_path(track: Track) -> bool:
    return any(low != high for low, high in (extremes(track, each) for each in PLACE))


def with_facing(track: Track, facing: Facing, seconds: float = 0.0) -> Track:
    """Measure yaw and pitch from something else, and leave the axis where it is at that time.

    A source that is told to follow its path looks straight along it instead. If yaw or pitch is
    automated, both are left as they are.
    """
    changed = with_setting(track, "directivity.facing", facing)
    if changed == track or is_automated(track, "yaw") or is_automated(track, "pitch"):
        return changed
    yaw, pitch = 0.0, 0.0
    if facing != "path" or not has_path(track):
        axis = Orientations([track]).axes(np.array([seconds]))[0, 0]
        yaw, pitch = _angles_of(axis, changed, seconds)
    return with_value(with_value(changed, "yaw", yaw), "pitch", pitch)


def aim_at_listener(track: Track, seconds: float) -> tuple[float, float]:
    """The yaw and pitch that point the axis at the listener, at that time."""
    place = to_vectors(value_at(track, "azimuth", seconds), value_at(track, "elevation", seconds))
    return _angles_of(-place, track, seconds)


def _angles_of(direction: Floats, track: Track, seconds: float) -> tuple[float, float]:
    reference = Orientations([track]).references(np.array([seconds]))[0, 0]
    yaw, pitch = to_angles((reference @ direction).round(9) + 0.0)
    return round(float(yaw), 1) + 0.0, round(float(pitch), 1) + 0.0


def nearest_band(bands: Bands, hertz: float) -> int:
    return min(range(len(bands)), key=lambda index: abs(math.log(bands[index].hz / hertz)))


def add_band(bands: Bands, hertz: float) -> Bands:
    """Add a copy of the nearest band, unless there are `MOST_BANDS` already."""
    if len(bands) >= MOST_BANDS:
        return bands
    return _placed(bands, bands[nearest_band(bands, hertz)], hertz)


def remove_band(bands: Bands, index: int) -> Bands:
    """Remove a band, unless it is the only one."""
    return bands[:index] + bands[index + 1 :] or bands


def move_band(bands: Bands, index: int, hertz: float) -> Bands:
    return _placed(bands[:index] + bands[index + 1 :], bands[index], hertz)


def change_band(bands: Bands, index: int, **values: object) -> Bands:
    return (*bands[:index], replace(bands[index], **values), *bands[index + 1 :])


def narrowing(band: PatternBand) -> float:
    """How far a band is from an omni, from 0 to 1."""
    return 0.0 if band.pattern == "omni" else band.amount


def narrow_band(bands: Bands, index: int, amount: float) -> Bands:
    """Set a band's `narrowing`. An omni, on which an amount has no effect, becomes a cardioid."""
    band, amount = bands[index], round(min(max(amount, 0.0), 1.0), 2)
    if band.pattern != "omni":
        return change_band(bands, index, amount=amount)
    return change_band(bands, index, pattern="cardioid", amount=amount) if amount else bands


def room_for_band(bands: Bands) -> float:
    """The middle of the widest gap between bands, in hertz."""
    octaves = np.log2(sorted([3 * _LOWEST_HZ, _HIGHEST_HZ, *(band.hz for band in bands)]))
    widest = np.diff(octaves).argmax()
    return float(f"{2 ** octaves[widest : widest + 2].mean():.2g}")


def _placed(others: Bands, band: PatternBand, hertz: float) -> Bands:
    """The bands in order with this one added, never at another's frequency, which would hide it."""
    hz = float(round(min(max(hertz, _LOWEST_HZ), _HIGHEST_HZ)))
    while any(other.hz == hz for other in others):
        hz += 1
    return tuple(sorted((*others, replace(band, hz=hz)), key=lambda each: each.hz))
