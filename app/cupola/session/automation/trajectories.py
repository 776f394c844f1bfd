"""Fits a path through the room with a few points of azimuth, elevation and distance."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Indices
from cupola.dsp.thinning import douglas_peucker
from cupola.session.automation.curves import (
    PLACE,
    STEEPEST_BEND,
    curve,
    with_lane,
    with_value,
    without_lane,
)
from cupola.session.automation.waypoints import free_parameters
from cupola.session.automation.write import RETURN_S, spliced
from cupola.session.model import Lane, Parameter, Point, Track
from cupola.session.values import MAX_DISTANCE, MAX_SECONDS
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.sources.distance import NEAR

Span = tuple[float, float]
"""From and to, in seconds."""
Trajectory = Mapping[Parameter, Lane]

SHORTEST_S = 0.1
TOLERANCE = 0.02
"""How far a trajectory may stray from its route, as a share of its distance: about 1°."""

_STROKE_SAMPLES = 2000
_FLIP_DEGREES = 60.0
_MOST_BEND = 0.6  # a steeper one would be a surprise once its points are dragged
_SLIGHT = np.array([0.05, 0.05, 0.001])  # a bulge that is not worth a bend, in degrees and metres


def span_from(start: float, length: float) -> Span:
    """The span of that start and length, as nearly as a session can hold it."""
    start = round(min(start, MAX_SECONDS - SHORTEST_S), 3)
    return start, round(min(start + max(length, SHORTEST_S), MAX_SECONDS), 3)


def to_points(places: Floats) -> Floats:
    """Places in metres (..., 3), from rows of azimuth, elevation and distance."""
    points: Floats = to_vectors(places[..., 0], places[..., 1]) * places[..., 2:]
    return points


def to_places(points: Floats) -> Floats:
    """Rows of azimuth, elevation and distance along a path (n, 3). The azimuth is unwrapped."""
    azimuth, elevation = to_angles(points)
    distance = np.linalg.norm(points, axis=1)
    # Overhead there is no azimuth, and in the head no elevation: the last known ones are kept.
    azimuth = _held(azimuth, np.hypot(points[:, 0], points[:, 1]) > 1e-9)
    elevation = _held(elevation, distance > 1e-9)
    return np.column_stack([np.unwrap(azimuth, period=360), elevation, distance])


def stroke_trajectory(points: Floats, span: Span) -> Trajectory:
    """The trajectory along a line of points (n, 3) in metres, at constant speed."""
    travelled = np.concatenate([[0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])
    even = np.linspace(0, travelled[-1], _STROKE_SAMPLES)
    route = np.column_stack([np.interp(even, travelled, axis) for axis in points.T])
    return fitted(np.linspace(*span, _STROKE_SAMPLES), to_places(route))


def fitted(
    times: Floats, places: Floats, pieces: int = 1, tolerance: float = TOLERANCE
) -> Trajectory:
    """Bent lanes that follow closely sampled `places`, in so many `pieces` or more.

    The thinning measures its error as a distance in the room. So the three lanes share
    their times, and none is spent on an azimuth that, near the zenith, makes no difference.
    """
    places = np.column_stack([places[:, :2], np.minimum(places[:, 2], MAX_DISTANCE)])
    points, allowed = to_points(places), tolerance * np.maximum(places[:, 2], NEAR)
    even = np.linspace(0, len(times) - 1, pieces + 1).round().astype(np.intp)
    # Straight through the head or the zenith, a source changes sides between two samples.
    flips = np.flatnonzero(np.abs(np.diff(places[:, :2], axis=0)).max(axis=1) > _FLIP_DEGREES)

    def errors(kept: Indices, others: Indices) -> Floats:
        piece, bends = np.searchsorted(kept, others) - 1, _bends(times, places, kept)
        first, last = kept[piece], kept[piece + 1]
        progress = ((times[others] - times[first]) / (times[last] - times[first]))[:, None]
        rates = STEEPEST_BEND * np.where(bends, bends, 1e-9)[piece]
        shares = np.expm1(rates * progress) / np.expm1(rates)
        followed = to_points(places[first] + (places[last] - places[first]) * shares)
        return np.asarray(np.linalg.norm(followed - points[others], axis=1) / allowed[others])

    kept = douglas_peucker(np.unique(np.concatenate([even, flips, flips + 1])), errors)
    bends = _bends(times, places, kept)
    return {p: _lane(times[kept], places[kept, i], bends[:, i]) for i, p in enumerate(PLACE)}


def with_trajectory(track: Track, trajectory: Trajectory) -> Track:
    """The track with this trajectory, and with any movement before and after it.

    Where there is none, the track waits at the trajectory's ends.

    A bypassed lane is left alone.
    """
    start, end = trajectory["azimuth"][0][0], trajectory["azimuth"][-1][0]
    leaves, returns = max(start - RETURN_S, 0.0), min(end + RETURN_S, MAX_SECONDS)
    moving = [points for each in PLACE if len(points := curve(track, each)) > 1]
    earliest = 0.0 if any(points[0][0] < leaves for points in moving) else start
    latest = MAX_SECONDS if any(points[-1][0] > returns for points in moving) else end
    for parameter in free_parameters(track):
        joined = spliced(curve(track, parameter), trajectory[parameter], parameter)
        points = tuple([point for point in joined if earliest <= point[0] <= latest])
        if any(point[1] != points[0][1] for point in points):
            track = with_lane(track, parameter, points)
        else:
            track = with_value(with_lane(track, parameter, ()), parameter, points[0][1])
    return track


def without_trajectory(track: Track, seconds: float) -> Track:
    """The track with no movement, staying where it is at that time."""
    for parameter in free_parameters(track):
        track = without_lane(track, parameter, seconds)
    return track


def _held(values: Floats, is_known: NDArray[np.bool_]) -> Floats:
    latest = np.where(is_known, np.arange(len(values)), is_known.argmax())
    return values[np.maximum.accumulate(latest)]


def _bends(times: Floats, places: Floats, kept: Indices) -> Floats:
    """The bends (pieces, 3) that put each lane right at half time, where a bend can."""
    middles = (times[kept[:-1]] + times[kept[1:]]) / 2
    half_way = np.column_stack([np.interp(middles, times, values) for values in places.T])
    made, change = half_way - places[kept[:-1]], np.diff(places[kept], axis=0)
    is_bent = (np.abs(made - change / 2) > _SLIGHT) & (np.abs(change) > _SLIGHT)
    share = np.clip(made / np.where(is_bent, change, 1), 0.01, 0.99)
    bends = np.clip(np.log(1 / share - 1) * 2 / STEEPEST_BEND, -_MOST_BEND, _MOST_BEND)
    return np.where(is_bent, bends.round(3), 0.0)


def _lane(times: Floats, values: Floats, bends: Floats) -> Lane:
    """A lane of these points, without those in the middle of a level stretch."""
    values = values.round(3) + 0.0
    is_step = np.concatenate([[True], np.diff(values) != 0, [True]])
    rows = np.column_stack([times.round(4), values, [*bends, 0]])[is_step[:-1] | is_step[1:]]
    points: list[Point] = [tuple(row if row[2] else row[:2]) for row in rows.tolist()]
    return tuple(points)
