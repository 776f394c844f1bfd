"""A track's parameters over time."""

from bisect import bisect
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, pairwise
from operator import itemgetter
from typing import get_args

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats, read_only
from cupola.dsp.levels import SILENT_DB
from cupola.session.identity_cache import identity_cache
from cupola.session.model import Lane, Parameter, Track
from cupola.session.parts.imaging import Directivity
from cupola.session.values import MAX_DISTANCE, MAX_GAIN_DB
from cupola.spatial.coordinates import wrapped

ALL_PARAMETERS: tuple[Parameter, ...] = get_args(Parameter)
PLACE: tuple[Parameter, ...] = ("azimuth", "elevation", "distance")
OF_DIRECTIVITY: tuple[Parameter, ...] = ("yaw", "pitch", "sharpness", "amount")
TURNING: tuple[Parameter, ...] = ("azimuth", "yaw", "phase")
"""Angles whose lanes are not wrapped: 0 to 720 is two turns."""

LIMITS: dict[Parameter, tuple[float, float]] = {
    "gain_db": (SILENT_DB, MAX_GAIN_DB),
    "azimuth": (-1e8, 1e8),
    "elevation": (-90.0, 90.0),
    "distance": (0.0, MAX_DISTANCE),
    "width": (-360.0, 360.0),
    "spread": (0.0, 360.0),
    "yaw": (-1e8, 1e8),
    "pitch": (-90.0, 90.0),
    "sharpness": (1.0, 10.0),
    "amount": (0.0, 1.0),
    "phase": (-1e8, 1e8),
    "lfe_db": (SILENT_DB, MAX_GAIN_DB),
    "room_db": (SILENT_DB, MAX_GAIN_DB),
}
STEEPEST_BEND = 6.0
BEND_PIECES = 48
_ALONG_A_BEND = np.linspace(0, 1, BEND_PIECES, endpoint=False)
_DEFAULT_DIRECTIVITY = Directivity()


def lane(track: Track, parameter: Parameter) -> Lane:
    """A parameter's automation points, even if they are bypassed."""
    points: Lane = getattr(track.automation, parameter)
    return points


def is_automated(track: Track, parameter: Parameter) -> bool:
    return bool(lane(track, parameter)) and parameter not in track.automation.bypassed


def curve(track: Track, parameter: Parameter) -> Lane:
    """The points that play: the lane, or else the track's own value as a single point."""
    if is_automated(track, parameter):
        return lane(track, parameter)
    if parameter in OF_DIRECTIVITY:
        return ((0.0, getattr(track.directivity or _DEFAULT_DIRECTIVITY, parameter)),)
    if parameter == "phase":
        return ((0.0, track.spectral_pan.phase if track.spectral_pan else 0.0),)
    return ((0.0, getattr(track.position if parameter in PLACE else track, parameter)),)


def extremes(track: Track, parameter: Parameter) -> tuple[float, float]:
    """The lowest and the highest value that plays."""
    values = [point[1] for point in curve(track, parameter)]
    return min(values), max(values)


def bent(progress: Floats, bend: float) -> Floats:
    """The share of a change that is made by `progress`. A positive bend starts slowly."""
    if abs(bend) < 1e-6:
        return progress
    share: Floats = np.expm1(STEEPEST_BEND * bend * progress) / np.expm1(STEEPEST_BEND * bend)
    return share


@lru_cache(maxsize=2048)
def polyline(points: Lane) -> Floats:
    """A lane as straight pieces: rows of (seconds, value)."""
    if max(map(len, points)) == 2:
        return read_only(np.fromiter(chain.from_iterable(points), float).reshape(-1, 2))
    rows: list[Sequence[float]] = []
    for point, (end, target, *_) in pairwise(points):
        start, value, *bend = point
        if any(bend):
            times = start + (end - start) * _ALONG_A_BEND
            values = value + (target - value) * bent(_ALONG_A_BEND, bend[0])
            rows += zip(times, values, strict=True)
        else:
            rows.append((start, value))
    return read_only(np.array([*rows, points[-1][:2]], float))


def lane_value(points: Lane, seconds: float) -> float:
    if len(points) == 1:
        return points[0][1]
    index = max(bisect(points, seconds, key=itemgetter(0)), 1)
    around = points[index - 1 : index + 1]  # a long lane would take longer to hash than to search
    (start, value, *bend), (end, target, *_) = around[0], around[-1]
    if not start <= seconds < end:
        return float(value)
    if not any(bend):
        return (target - value) / (end - start) * (seconds - start) + value
    return float(np.interp(seconds, *polyline(around).T))


def cut_at(points: Lane, seconds: float) -> Lane:
    """The same curve, with a point at that time. A bend is shared out between the two pieces."""
    index = bisect(points, seconds, key=itemgetter(0))
    if index and points[index - 1][0] == seconds:
        return points
    before, new = points[:index], (seconds, round(lane_value(points, seconds), 4))
    if 0 < index < len(points) and len(points[index - 1]) > 2:
        start, value, bend = points[index - 1]
        share = (seconds - start) / (points[index][0] - start)
        first, second = round(bend * share, 4), round(bend * (1 - share), 4)
        return (*before[:-1], (start, value, first), (*new, second), *points[index:])
    return (*before, new, *points[index:])


def value_at(track: Track, parameter: Parameter, seconds: float) -> float:
    return lane_value(curve(track, parameter), seconds)


def with_lane(track: Track, parameter: Parameter, points: Lane) -> Track:
    track = replace(track, automation=replace(track.automation, **{parameter: points}))
    return track if points else with_bypass(track, parameter, False)


def with_bypass(track: Track, parameter: Parameter, bypass: bool) -> Track:
    others = tuple(other for other in track.automation.bypassed if other != parameter)
    bypassed = (*others, parameter) if bypass else others
    return replace(track, automation=replace(track.automation, bypassed=bypassed))


def with_value(track: Track, parameter: Parameter, value: float, seconds: float = 0.0) -> Track:
    """Make a parameter read `value` at that time. An automated one is shifted as a whole."""
    if is_automated(track, parameter):
        shift = value - value_at(track, parameter, seconds)
        if parameter in TURNING:
            shift = wrapped(shift)
        old = lane(track, parameter)
        values = np.clip(np.array([point[1] for point in old], float) + shift, *LIMITS[parameter])
        points = [(p[0], v, *p[2:]) for p, v in zip(old, values.tolist(), strict=True)]
        return with_lane(track, parameter, tuple(points))
    change = {parameter: limited(parameter, value)}
    if parameter in PLACE:
        return replace(track, position=replace(track.position, **change))
    if parameter == "phase":
        pan = track.spectral_pan
        return replace(track, spectral_pan=pan and replace(pan, phase=wrapped(value)))
    if parameter not in OF_DIRECTIVITY:
        return replace(track, **change)
    if track.directivity is None:
        return track
    return replace(track, directivity=replace(track.directivity, **change))


def without_lane(track: Track, parameter: Parameter, seconds: float) -> Track:
    """Remove the automation, and leave the parameter where it is at that time."""
    held = value_at(track, parameter, seconds)
    return with_value(with_lane(track, parameter, ()), parameter, held)


def limited(parameter: Parameter, value: float) -> float:
    low, high = LIMITS[parameter]
    return float(min(max(value, low), high))


class Curves:
    """Some parameters of many tracks, read at many times in one call.

    The lanes are laid end to end on one long time axis, so a single interpolation serves them all.
    """

    def __init__(self, tracks: Sequence[Track], parameters: Sequence[Parameter]) -> None:
        lanes = [curve(track, parameter) for parameter in parameters for track in tracks]
        self._shape = (len(parameters), len(tracks))
        self._held = np.array([points[0][1] for points in lanes], float)
        self._moving = np.flatnonzero([len(points) > 1 for points in lanes])
        padded = [_padded(points) for points in lanes if len(points) > 1]
        self._first = np.array([points[0, 0] for points in padded])
        self._last = np.array([points[-1, 0] for points in padded])
        room = np.ceil(self._last) + 2
        self._shift = np.cumsum(room) - room
        axis = np.concatenate([np.zeros((0, 2)), *padded])
        self._times = axis[:, 0] + np.repeat(self._shift, [len(points) for points in padded])
        self._values = axis[:, 1].copy()

    @property
    def moving(self) -> bool:
        return len(self._moving) > 0

    def at(self, seconds: Floats) -> Floats:
        """Values (parameters, times, tracks)."""
        values = np.empty((len(seconds), len(self._held)))
        values[:] = self._held
        if self.moving:
            within = np.minimum(np.maximum(seconds[:, None], self._first), self._last)
            values[:, self._moving] = np.interp(within + self._shift, self._times, self._values)
        return values.reshape(len(seconds), *self._shape).transpose(1, 0, 2)


@identity_cache
def _padded(points: Lane) -> Floats:
    """The points with one more a second before and a second after, to hold their ends."""
    line = polyline(points)
    padded = np.concatenate([line[:1], line, line[-1:]])
    padded[0, 0] -= 1
    padded[-1, 0] += 1
    return read_only(padded)
