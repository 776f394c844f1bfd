"""Trajectories from a few numbers: orbit, spiral, fly-by and wander."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.session.automation.trajectories import (
    Span,
    Trajectory,
    fitted,
    to_places,
    to_points,
    with_trajectory,
)
from cupola.session.edits import with_tracks
from cupola.session.model import Session
from cupola.spatial.coordinates import local_axes

_SAMPLES_PER_PIECE = 60
_FLY_BY_SAMPLES = 2001
_FLY_BY_TOLERANCE = 0.003  # with Doppler, an error in its speed is heard as one of pitch
_MOST_LEGS = 1000


@dataclass(frozen=True, kw_only=True)
class Generator:
    """A movement that starts from a place, passes it, or stays about it."""

    azimuth: float = 0.0
    elevation: float = 0.0
    distance: float = 1.0

    def trajectory(self, span: Span, phase: float = 0.0) -> Trajectory:
        """The movement over `span`, set further round the listener by `phase` of a turn."""
        raise NotImplementedError

    def trajectories(self, span: Span, count: int) -> list[Trajectory]:
        """That many trajectories, set evenly round the listener."""
        return [self.trajectory(span, place / count) for place in range(count)]


@dataclass(frozen=True, kw_only=True)
class _Turning(Generator):
    """A movement of some `turns` round the listener."""

    turns: float = 1.0
    clockwise: bool = False

    def trajectories(self, span: Span, count: int) -> list[Trajectory]:
        """Turned copies of one trajectory, as they differ only in azimuth."""
        first = self.trajectory(span)
        return [_turned(first, 360 * place / count) for place in range(count)]

    def _round(self, phase: float) -> tuple[Floats, Floats, int]:
        """Progress from 0 to 1, the azimuth along it, and its number of quarter turns."""
        quarters = max(math.ceil(4 * self.turns), 1)
        progress = np.linspace(0, 1, quarters * _SAMPLES_PER_PIECE + 1)
        turned = phase + progress * (-self.turns if self.clockwise else self.turns)
        return progress, self.azimuth + 360 * turned, quarters


@dataclass(frozen=True, kw_only=True)
class Orbit(_Turning):
    """A circle at constant speed. `tilt` lifts its front by so many degrees."""

    tilt: float = 0.0

    def trajectory(self, span: Span, phase: float = 0.0) -> Trajectory:
        progress, azimuth, quarters = self._round(phase)
        places = np.column_stack(np.broadcast_arrays(azimuth, self.elevation, self.distance))
        if self.tilt:
            places = to_places(to_points(places) @ local_axes(0.0, self.tilt))
        return fitted(_times(span, progress), places, quarters)

    def trajectories(self, span: Span, count: int) -> list[Trajectory]:
        if self.tilt:  # each meets the high side at a time of its own
            return Generator.trajectories(self, span, count)
        return super().trajectories(span, count)


@dataclass(frozen=True, kw_only=True)
class Spiral(_Turning):
    """A steady turn, while the elevation and the distance go evenly to their ends."""

    turns: float = 3.0
    end_elevation: float = 80.0
    end_distance: float = 1.0

    def trajectory(self, span: Span, phase: float = 0.0) -> Trajectory:
        progress, azimuth, quarters = self._round(phase)
        elevation = np.linspace(self.elevation, self.end_elevation, len(progress))
        distance = np.linspace(self.distance, self.end_distance, len(progress))
        places = np.column_stack([azimuth, elevation, distance])
        return fitted(_times(span, progress), places, quarters)


@dataclass(frozen=True, kw_only=True)
class FlyBy(Generator):
    """A level, straight line of `length` metres at constant speed, nearest at half time."""

    length: float = 8.0
    clockwise: bool = True
    doppler: bool = True

    def trajectory(self, span: Span, phase: float = 0.0) -> Trajectory:
        # The samples crowd where it passes, as its direction changes fastest there.
        along = np.sinh(np.linspace(-8, 8, _FLY_BY_SAMPLES)) / np.sinh(8) / 2
        towards, left, _ = local_axes(self.azimuth + 360 * phase, self.elevation)
        way = left * (-self.length if self.clockwise else self.length)
        places = to_places(towards * self.distance + along[:, None] * way)
        return fitted(_times(span, along + 0.5), places, 2, _FLY_BY_TOLERANCE)


@dataclass(frozen=True, kw_only=True)
class Wander(Generator):
    """A random walk of up to `sideways` and `upwards` degrees and `outwards` metres each way.

    It changes direction about every `pace` seconds. It ends where it began, so that it can loop.
    """

    sideways: float = 60.0
    upwards: float = 20.0
    outwards: float = 0.3
    pace: float = 2.0
    seed: int = 1

    def trajectory(self, span: Span, phase: float = 0.0) -> Trajectory:
        random = np.random.default_rng([self.seed, round(3600 * phase)])
        legs = min(max(round((span[1] - span[0]) / self.pace), 2), _MOST_LEGS)
        progress = np.linspace(0, 1, legs * _SAMPLES_PER_PIECE // 2 + 1)
        # One that is above the horizon stays there, as that is where the speakers are.
        floor = 0.0 if self.elevation >= 0 else -90.0
        columns = [
            _roam(random, legs, progress, home, max(home - reach, low), min(home + reach, high))
            for home, reach, low, high in (
                (self.azimuth + 360 * phase, self.sideways, -math.inf, math.inf),
                (self.elevation, self.upwards, floor, 90.0),
                (self.distance, self.outwards, 0.0, math.inf),
            )
        ]
        return fitted(_times(span, progress), np.column_stack(columns))


def generated(
    session: Session, indices: Sequence[int], generator: Generator, span: Span
) -> Session:
    """The session with a trajectory on each of these tracks, spread evenly in phase."""
    changed = {}
    for index, trajectory in zip(indices, generator.trajectories(span, len(indices)), strict=True):
        track = with_trajectory(session.tracks[index], trajectory)
        if isinstance(generator, FlyBy):
            track = replace(track, doppler=generator.doppler)
        changed[index] = track
    return with_tracks(session, changed)


def _turned(trajectory: Trajectory, degrees: float) -> Trajectory:
    lane = tuple((t, round(angle + degrees, 3), *bend) for t, angle, *bend in trajectory["azimuth"])
    return {**trajectory, "azimuth": lane}


def _times(span: Span, progress: Floats) -> Floats:
    return np.interp(progress, (0, 1), span)


def _roam(
    random: np.random.Generator, legs: int, progress: Floats, home: float, low: float, high: float
) -> Floats:
    """Eases between random values. Each axis turns at times of its own, so the path is round."""
    steps = np.arange(legs + 1)
    moments = (steps + np.pad(random.uniform(-0.35, 0.35, legs - 1), 1)) / legs
    values = [home, *random.uniform(low, high, legs - 1), home]
    passed = np.interp(progress, moments, steps)
    eased = np.floor(passed) + np.sin(np.pi / 2 * (passed % 1)) ** 2
    return np.asarray(np.interp(eased, steps, values))
