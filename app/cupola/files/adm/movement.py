"""An object's blocks as automation, and as the stretches in which it sounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats, Indices
from cupola.dsp.levels import SILENT_DB
from cupola.dsp.thinning import corners, subdivided
from cupola.files.adm.blocks import AdmError, Block
from cupola.files.adm.geometry import apparent_extent, focus_at
from cupola.session.model import Lane, Parameter
from cupola.session.parts.cartesian import PLAIN, CartesianBlock
from cupola.session.values import MAX_GAIN_DB
from cupola.spatial.coordinates import normalised, to_angles, to_vectors, wrapped
from cupola.spatial.panners.cube import from_cube
from cupola.spatial.sources.distance import NEAR

MAX_POINTS = 4_000_000
_TOUCHING_S = 1e-4  # writers round their times, and leave such gaps and overlaps
_ARC_STEP, _CUBE_STEP, _OFF_THE_ARC = 4.0, 0.05, 0.3
_GAIN_STEP_DB, _GAIN_DEPTH_DB = 2.0, 60.0
_CROSSFADED = 45.0  # degrees; a longer move sounds different as a pan than as a crossfade
_SUDDEN_S = 0.002
_ALIKE_IN_CUBE = 0.02  # over no more than this, a pan and a crossfade differ by under 0.03 in gain
_TOLERANCES: dict[Parameter, float] = {"distance": 2e-4, "gain_db": 0.002}
_DEGREES = 0.01


@dataclass(frozen=True)
class Movement:
    """An object's lanes, in which one point is a fixed value. It took `points` to find them."""

    lanes: dict[Parameter, Lane]
    stretches: list[tuple[float, float]]
    lost: set[str]
    points: int
    cartesian_blocks: tuple[CartesianBlock, ...]


def movement(
    blocks: Sequence[Block],
    settings: Sequence[CartesianBlock],
    start: float,
    end: float,
    gain: float,
) -> Movement:
    """The movement of an object from `start` to `end` seconds, with a `gain` of its own.

    One that is panned in the room has `settings` for each block, and any other has none.
    """
    table = np.array(blocks, float)
    table[:, 0] = start + np.nan_to_num(table[:, 0])
    order = np.argsort(table[:, 0], kind="stable")
    table = table[order]
    begins, lost = np.minimum(table[:, 0], end), set()
    ends = begins + np.nan_to_num(table[:, 1], nan=np.inf)
    if (np.isfinite(ends[:-1]) & (ends[:-1] > begins[1:] + _TOUCHING_S)).any():
        lost.add("blocks that overlap (the later one counts)")
    ends = np.minimum(ends, np.append(begins[1:], end))
    follows = np.append(False, begins[1:] - ends[:-1] < _TOUCHING_S)
    arrivals = np.where(follows, np.minimum(begins + table[:, 2], ends), begins)
    # Each block is a move from the one before it. The first is a move from itself.
    before, after = np.vstack([table[:1], table[:-1]]), table
    moves = _Moves(before, after)
    if (moves.angles[follows & (arrivals - begins < _SUDDEN_S)] > 1).any():
        lost.add("the suddenness of a jump (it takes up to 3 ms)")
    if not settings and (moves.angles[arrivals - begins > 10 * _SUDDEN_S] > _CROSSFADED).any():
        lost.add("crossfades between far places (the source travels)")
    if (table[:, 8] < 0).any():
        lost.add("inverted polarity")

    def times(block: Indices, share: Floats) -> Floats:
        return np.maximum.accumulate(begins[block] + share * (arrivals - begins)[block])

    block, share = _within_limit(moves.steps)
    azimuth, elevation, away = moves.places(block, share)
    extent = _between(before[:, 7], after[:, 7], block, share)
    is_near = away.min() < 0.999
    # Within the speakers an object opens out as ours does within NEAR, but grows no louder.
    gains = np.abs([before[:, 8], after[:, 8]]) * gain * (NEAR if is_near else 1)
    fading, faded, decibels = _fades(*gains)
    at = times(block, share)
    curves: dict[Parameter, tuple[Floats, Floats]] = {
        "azimuth": (at, np.unwrap(wrapped(azimuth), period=360)),
        "elevation": (at, elevation),
        "distance": (at, focus_at(away) * NEAR if is_near else np.ones(len(at))),
        "spread": (at, apparent_extent(extent, np.maximum(away, 1))),
        "gain_db": (times(fading, faded), decibels),
    }
    firsts = np.flatnonzero(~follows)
    runs = zip(begins[firsts].tolist(), ends[np.append(firsts[1:], 0) - 1].tolist(), strict=True)
    lanes = {name: _lane(*curve, _TOLERANCES.get(name, _DEGREES)) for name, curve in curves.items()}
    in_order = [settings[index] for index in order.tolist()] if settings else []
    changes = _changes(in_order, np.abs(after[:, 4:8] - before[:, 4:8]), begins, arrivals)
    stretches = [run for run in runs if run[1] > run[0]]
    return Movement(lanes, stretches, lost, len(at) + len(faded), changes)


def _changes(
    settings: Sequence[CartesianBlock], steps: Floats, begins: Floats, arrivals: Floats
) -> tuple[CartesianBlock, ...]:
    """The blocks that say more than the lanes do: new settings, or a crossfade that is no pan.

    `steps` has how far each one moves in X, Y, Z and extent.
    """
    across, is_resized = steps[:, :3].max(axis=1).tolist(), (steps[:, 3] > 0).tolist()
    times, ends = begins.round(6).tolist(), arrivals.round(6).tolist()
    kept = []
    for index, own in enumerate(settings):
        fade = round(ends[index] - times[index], 6)
        is_far = across[index] > (_ALIKE_IN_CUBE if own.channel_lock is None else 0)
        if not index:
            kept.append(own)
        elif own != settings[index - 1] or (fade > _SUDDEN_S and (is_far or is_resized[index])):
            kept.append(replace(own, time=times[index], fade=fade))
    return () if kept == [PLAIN] else tuple(kept)


class _Moves:
    """Straight ways from place to place, which are the nearest to a renderer's crossfades."""

    def __init__(self, before: Floats, after: Floats) -> None:
        self._cubes = before[:, 4:7], after[:, 4:7]
        self._in_cube = (before[:, 3] > 0) & (after[:, 3] > 0)
        first, last = _polar(before), _polar(after)
        last[:, 0] = first[:, 0] + wrapped(last[:, 0] - first[:, 0])
        self._polars = first, last
        self._vectors = a, b = to_vectors(*first.T[:2]), to_vectors(*last.T[:2])
        self.angles = _degrees(a, b)
        detour = _degrees(to_vectors(*(first + last).T[:2] / 2), normalised(a + b))
        self._on_arc = (detour > _OFF_THE_ARC) & (self.angles < 179)
        steps = np.where(self._on_arc, self.angles / _ARC_STEP, 1)
        across = np.abs(self._cubes[1] - self._cubes[0]).max(axis=1)
        steps = np.where(self._in_cube, np.minimum(across, 4) / _CUBE_STEP, steps)
        self.steps = np.maximum(np.ceil(steps), 1).astype(np.intp)

    def places(self, block: Indices, share: Floats) -> Floats:
        """Rows of azimuth, elevation and ADM distance."""
        places = _between(*self._polars, block, share).T
        arc, cube = self._on_arc[block], self._in_cube[block]
        places[:2, arc] = to_angles(_between(*self._vectors, block[arc], share[arc]))
        places[:, cube] = from_cube(*_between(*self._cubes, block[cube], share[cube]).T)
        return places


def _polar(table: Floats) -> Floats:
    places, is_cartesian = table[:, 4:7].copy(), table[:, 3] > 0
    places[is_cartesian] = np.transpose(from_cube(*places[is_cartesian].T))
    return places


def _fades(first: Floats, last: Floats) -> tuple[Indices, Floats, Floats]:
    """Small steps in decibels, with which a lane follows a gain that moves in a straight line."""
    floor = np.maximum(first, last) * 10 ** (-_GAIN_DEPTH_DB / 20) + 1e-12
    ends = 20 * np.log10(np.maximum([first, last], floor))
    steps = np.maximum(np.ceil(np.abs(ends[1] - ends[0]) / _GAIN_STEP_DB), 1).astype(np.intp)
    block, step = _within_limit(steps)
    gains = 10 ** (_between(ends[0], ends[1], block, step) / 20)
    gains = np.where(step == 0, first[block], np.where(step == 1, last[block], gains))
    rise = (last - first)[block]
    share = np.divide(gains - first[block], rise, out=step.copy(), where=rise != 0)
    decibels = np.clip(20 * np.log10(np.maximum(gains, 1e-12)), SILENT_DB, MAX_GAIN_DB)
    return block, np.clip(share, 0, 1), decibels


def _within_limit(steps: Indices) -> tuple[Indices, Floats]:
    if steps.sum() > MAX_POINTS:
        raise AdmError(f"its movement takes over {MAX_POINTS:,} points")
    return subdivided(steps)


def _between(first: Floats, last: Floats, block: Indices, share: Floats) -> Floats:
    values: Floats = first[block] + (share * (last - first)[block].T).T
    return values


def _degrees(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.degrees(np.arccos(np.clip((a * b).sum(axis=-1), -1, 1))))


def _lane(times: Floats, values: Floats, tolerance: float) -> Lane:
    if np.ptp(values) <= tolerance:
        return ((0.0, round(float(values[0]), 5) + 0.0),)
    kept = corners(
        times, values, lambda lines, true: np.abs(lines - true) / tolerance, is_huge=True
    )
    points = zip(times[kept].round(6).tolist(), (values[kept].round(5) + 0.0).tolist(), strict=True)
    return tuple(points)
