"""Edits to a path in the room. A waypoint is a time at which any lane of the place has a point."""

from collections.abc import Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from cupola.arrays import Floats
from cupola.session.automation.curves import (
    PLACE,
    curve,
    cut_at,
    is_automated,
    limited,
    with_lane,
    without_lane,
)
from cupola.session.model import Lane, Parameter, Track
from cupola.session.values import MAX_SECONDS

_CLOSEST_S = 0.001


class Waypoint(NamedTuple):
    """A place on a path, at which it stays from `seconds` `until` it leaves.

    An edit reaches from the waypoint `before` to the one `after`, and takes along any that are
    too close to be shown between them. At the path's ends these are its own times.
    """

    before: float
    seconds: float
    until: float
    after: float


def free_parameters(track: Track) -> list[Parameter]:
    """The parameters of a track's place whose lanes are not bypassed."""
    return [parameter for parameter in PLACE if parameter not in track.automation.bypassed]


def waypoint_times(track: Track) -> Floats:
    lanes = (curve(track, parameter) for parameter in PLACE)
    return np.unique([point[0] for points in lanes if len(points) > 1 for point in points])


def waypoint_at(track: Track, seconds: float) -> Waypoint:
    times = waypoint_times(track).tolist()
    before = max((time for time in times if time < seconds), default=seconds)
    after = min((time for time in times if time > seconds), default=seconds)
    return Waypoint(before, seconds, seconds, after)


def split_at(track: Track, parameter: Parameter, *times: float) -> Lane:
    """The curve that plays, with a point at each of these times."""
    points = curve(track, parameter)
    return reduce(cut_at, times, points if len(points) > 1 else ((times[0], points[0][1]),))


def with_waypoint(track: Track, seconds: float) -> Track:
    """The track with one more waypoint, which leaves its path as it is."""
    for parameter in _moving(track):
        track = with_lane(track, parameter, split_at(track, parameter, seconds))
    return track


def moved_waypoint(track: Track, waypoint: Waypoint, shifts: Mapping[Parameter, float]) -> Track:
    """The track with a waypoint shifted. Beyond its neighbours the path stays as it is."""
    for parameter in free_parameters(track):
        if shift := shifts.get(parameter):
            points = split_at(track, parameter, *waypoint)
            moved = (
                (time, limited(parameter, round(value + shift * pull, 3)), *bend)
                if (pull := _pull(waypoint, time))
                else (time, value, *bend)
                for time, value, *bend in points
            )
            track = with_lane(track, parameter, tuple(moved))
    return track


def time_within(waypoint: Waypoint, seconds: float) -> float:
    """The nearest time to that at which the waypoint stays between its neighbours."""
    before, now, until, after = waypoint
    earliest = min(before + _CLOSEST_S, now) if before < now else 0.0
    latest = (after - _CLOSEST_S if after > until else MAX_SECONDS) - (until - now)
    return round(min(max(seconds, earliest), max(latest, now)), 4)


def retimed_waypoint(track: Track, waypoint: Waypoint, seconds: float) -> Track:
    """The same way through the room, faster on one side of the waypoint and slower on the other."""
    delay = time_within(waypoint, seconds) - waypoint.seconds
    for parameter in _moving(track) if delay else ():
        points = split_at(track, parameter, *waypoint)
        times = [
            round(time + delay * pull, 4) if (pull := _pull(waypoint, time)) else time
            for time, *_ in points
        ]
        rising = np.clip(np.maximum.accumulate(times), 0, MAX_SECONDS).tolist()  # after rounding
        retimed = ((time, *point[1:]) for time, point in zip(rising, points, strict=True))
        track = with_lane(track, parameter, tuple(retimed))
    return track


def without_waypoint(track: Track, waypoint: Waypoint) -> Track:
    """The track without that waypoint. A lane of under two points becomes a fixed value."""
    for parameter in _moving(track):
        points = curve(track, parameter)
        kept = tuple(point for point in points if not _pull(waypoint, point[0]))
        track = with_lane(track, parameter, kept or points[:1])
        if len(kept) < 2:
            track = without_lane(track, parameter, waypoint.seconds)
    return track


def _moving(track: Track) -> list[Parameter]:
    return [p for p in PLACE if is_automated(track, p) and len(curve(track, p)) > 1]


def _pull(waypoint: Waypoint, time: float) -> float:
    """How far a time follows the waypoint: 1 there, falling to 0 at its neighbours."""
    before, seconds, until, after = waypoint
    if before < time < seconds:
        return (time - before) / (seconds - before)
    if until < time < after:
        return (after - time) / (after - until)
    return float(seconds <= time <= until)
