"""Edits to the points of one automation lane."""

from bisect import bisect
from collections.abc import Collection

import numpy as np

from cupola.arrays import Floats
from cupola.session.automation.curves import (
    LIMITS,
    curve,
    cut_at,
    lane,
    limited,
    with_lane,
    without_lane,
)
from cupola.session.automation.write import RETURN_S, spliced, thinned
from cupola.session.model import Lane, Parameter, Point, Track
from cupola.session.values import MAX_SECONDS

_SHORTEST_JOIN_S = 0.02


def outline(track: Track, parameter: Parameter) -> Lane:
    """What a lane shows: its points even if they are bypassed, or else the track's own value."""
    return lane(track, parameter) or curve(track, parameter)


def bend_of(point: Point) -> float:
    return point[2] if len(point) > 2 else 0.0


def add_point(
    track: Track, parameter: Parameter, seconds: float, value: float
) -> tuple[Track, int]:
    """The track with a new point, and its index. It replaces a point at that very time.

    A bend is shared out between the two new segments, so a point on the curve leaves it as it was.
    """
    old = lane(track, parameter)
    points = list(cut_at(old, seconds) if old else [(seconds, value)])
    index = bisect(points, seconds, key=lambda point: point[0]) - 1
    points[index] = _point(seconds, limited(parameter, value), bend_of(points[index]))
    return with_lane(track, parameter, tuple(points)), index


def move_points(
    track: Track, parameter: Parameter, indices: Collection[int], seconds: float, by: float
) -> Track:
    """Move points together, later and higher. They stop at the others, so indices hold."""
    points, chosen = list(lane(track, parameter)), set(indices)
    times = [0.0, *(point[0] for point in points), MAX_SECONDS]
    for index in chosen:
        if index - 1 not in chosen:
            seconds = max(seconds, times[index] - times[index + 1])
        if index + 1 not in chosen:
            seconds = min(seconds, times[index + 2] - times[index + 1])
    for index in sorted(chosen, reverse=seconds > 0):
        time, value, *bend = points[index]
        if seconds:  # held between its neighbours, which rounding could otherwise pass
            time = min(max(round(time + seconds, 9), times[index]), times[index + 2])
        times[index + 1] = time
        points[index] = (time, limited(parameter, round(value + by, 6)) if by else value, *bend)
    return with_lane(track, parameter, tuple(points))


def remove_points(track: Track, parameter: Parameter, indices: Collection[int]) -> Track:
    """Remove points. With the last one gone, the track keeps the lane's first value."""
    gone = set(indices)
    kept = tuple(point for i, point in enumerate(lane(track, parameter)) if i not in gone)
    return with_lane(track, parameter, kept) if kept else without_lane(track, parameter, 0.0)


def bend_segment(track: Track, parameter: Parameter, index: int, bend: float) -> Track:
    """Curve the way from a point to the next."""
    points = list(lane(track, parameter))
    points[index] = _point(points[index][0], points[index][1], min(max(bend, -1.0), 1.0))
    return with_lane(track, parameter, tuple(points))


def draw_stroke(track: Track, parameter: Parameter, times: Floats, values: Floats) -> Track:
    """Put a freehand line, thinned, in the place of its stretch. Its `times` rise."""
    stroke = thinned(times, np.clip(values, *LIMITS[parameter]), parameter)
    return paste_points(track, parameter, stroke, stroke[0][0])


def paste_points(track: Track, parameter: Parameter, points: Lane, start: float) -> Track:
    """Put points in the place of what was there from `start`, with a glide at each end."""
    shift = start - points[0][0]
    placed = tuple((min(max(round(t + shift, 9), 0.0), MAX_SECONDS), *rest) for t, *rest in points)
    glide_s = min(max((points[-1][0] - points[0][0]) / 20, _SHORTEST_JOIN_S), RETURN_S)
    joined = spliced(outline(track, parameter), placed, parameter, glide_s)
    return with_lane(track, parameter, joined)


def _point(seconds: float, value: float, bend: float) -> Point:
    return (seconds, value, round(bend, 4)) if round(bend, 4) else (seconds, value)
