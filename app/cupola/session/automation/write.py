"""Writes automation: the moves of a control become a lane with few points."""

from bisect import bisect_left
from copy import copy
from operator import itemgetter

import numpy as np

from cupola.arrays import Floats
from cupola.dsp.thinning import corners
from cupola.session.automation.curves import TURNING, curve, cut_at, lane_value, limited
from cupola.session.model import Lane, Parameter, Point, Track
from cupola.session.values import MAX_SECONDS
from cupola.spatial.coordinates import wrapped

RETURN_S = 0.25
"""After a pass of writing, the parameter glides back to its old curve in this time."""

_TOLERANCES: dict[Parameter, float] = {
    "gain_db": 0.15, "lfe_db": 0.15, "room_db": 0.15,
    "distance": 0.01, "sharpness": 0.05, "amount": 0.01,
    "phase": 1.5,
}  # fmt: skip
_DEGREES = 0.75
_PAUSE_S = 0.1  # a control that is silent for longer was standing still
_MOVE_S = 0.03
_UNTHINNED = 100


def thinned(times: Floats, values: Floats, parameter: Parameter) -> Lane:
    """The fewest points whose lines stay within a just audible step of all the values."""
    tolerance = _TOLERANCES.get(parameter, _DEGREES)
    kept = corners(times, values, lambda lines, true: np.abs(lines - true) / tolerance)
    return tuple((round(float(times[i]), 4), round(float(values[i]), 3)) for i in kept)


def spliced(old: Lane, new: Lane, parameter: Parameter, glide_s: float = RETURN_S) -> Lane:
    """`old` with `new` in the place of its stretch, and a glide from and back to it."""
    first, last = max(new[0][0] - glide_s, 0.0), min(new[-1][0] + glide_s, MAX_SECONDS)
    before = [*_until(old, first), (first, lane_value(old, first))] if first < new[0][0] else []
    if before:
        new = _nearest_turn(new, before[-1][1], parameter)
    return (*before, *new, *_nearest_turn(_onwards(old, last), new[-1][1], parameter))


class AutomationPass:
    """One parameter of one track, recorded from a moment on."""

    def __init__(self, track: Track, parameter: Parameter, seconds: float) -> None:
        self._parameter, self._old = parameter, curve(track, parameter)
        self._settled = _until(self._old, seconds)
        self._recent: list[Point] = [(seconds, lane_value(self._old, seconds))]

    @property
    def value(self) -> float:
        return self._recent[-1][1]

    def add(self, seconds: float, value: float) -> None:
        then, was = self._recent[-1]
        if self._parameter in TURNING:
            value = was + wrapped(value - was)
        if seconds - then > _PAUSE_S:
            self._recent.append((seconds - _MOVE_S, was))
        elif seconds <= then and len(self._recent) > 1:
            seconds = self._recent.pop()[0]
        self._recent.append((max(seconds, then), limited(self._parameter, value)))
        if len(self._recent) > _UNTHINNED:
            *done, latest = self._thinned()
            self._settled, self._recent = (*self._settled, *done), [latest]

    def so_far(self) -> Lane:
        """The lane while the control is held: it stays at the latest value."""
        return (*self._settled, *self._thinned())

    def ended(self, seconds: float) -> Lane:
        self.add(seconds, self.value)
        played = self.so_far()
        back = min(round(played[-1][0] + RETURN_S, 4), MAX_SECONDS)
        rest = _onwards(self._old, back)
        return (*played, *_nearest_turn(rest, self.value, self._parameter))

    def as_if_ended(self, seconds: float) -> Lane:
        """The lane as it would be if the pass ended then. The pass itself goes on."""
        twin = copy(self)
        twin._recent = list(self._recent)
        return twin.ended(seconds)

    def _thinned(self) -> Lane:
        times, values = np.array(self._recent).T
        return thinned(times, values, self._parameter)


def _until(points: Lane, seconds: float) -> Lane:
    """The points before that time. A single point only says what is held, so it is not kept."""
    cut = cut_at(points, seconds) if len(points) > 1 else ()
    return cut[: bisect_left(cut, seconds - 1e-4, key=itemgetter(0))]


def _onwards(points: Lane, seconds: float) -> Lane:
    cut = cut_at(points, seconds) if len(points) > 1 else ((seconds, points[0][1]),)
    return cut[bisect_left(cut, seconds, key=itemgetter(0)) :]


def _nearest_turn(points: Lane, value: float, parameter: Parameter) -> Lane:
    """Angles, with whole turns added so that they begin near `value` and do not unwind."""
    turns = round((value - points[0][1]) / 360) if parameter in TURNING else 0
    if not turns:
        return points
    return tuple([(point[0], point[1] + 360 * turns, *point[2:]) for point in points])
