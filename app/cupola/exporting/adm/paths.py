"""A track's movement as the few places between which an ADM renderer may crossfade."""

from collections.abc import Callable

import numpy as np

from cupola.arrays import Floats
from cupola.dsp.thinning import corners, subdivided
from cupola.files.adm.geometry import adm_distance
from cupola.files.adm.writing import ObjectChannel
from cupola.render.mixer import STEP
from cupola.render.sources.allocentric import JUST_BEFORE_S, size_of
from cupola.session.automation.curves import Curves, curve, polyline
from cupola.session.model import Parameter, Track
from cupola.session.parts.cartesian import block_at
from cupola.spatial.coordinates import offset_vectors, to_angles, to_vectors
from cupola.spatial.panners.cube import to_cube
from cupola.spatial.sources.distance import NEAR, focus

Aim = Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]
"""A channel's azimuth and elevation, from its track's azimuth, elevation and width."""

# How far each may move between the moments that are looked at.
_LOOKS: dict[Parameter, float] = {
    "azimuth": 1.0, "elevation": 1.0, "width": 2.0, "spread": 2.0, "distance": NEAR / 100
}  # fmt: skip
_ERROR_DEG = 0.1  # a chord of 6.8° sags by as much, so no block turns further than that
_EXTENT_ERROR_DEG, _DISTANCE_ERROR = 0.5, 0.002
_EXTENT_STEP_DEG, _DISTANCE_STEP = 20.0, 0.1
_CUBE_ERROR, _CUBE_STEP = 0.002, 0.018


def offset_aim(side: float, swing: float) -> Aim:
    """The aim of a channel at this share of the width, and so many degrees further to the left."""

    def aim(azimuth: Floats, elevation: Floats, width: Floats) -> tuple[Floats, Floats]:
        if not side and not swing:
            return azimuth, elevation
        return to_angles(offset_vectors(azimuth, elevation, width * side + swing))

    return aim


def polar_path(track: Track, aim: Aim, span: range, rate: int, opens: bool = True) -> Floats:
    """An object's path, as rows of seconds, azimuth, elevation, ADM distance and extent.

    One row is a place that stays. The channels of a bed are points, and so none of them `opens`.
    """
    moments = _moments(track, span, rate)
    azimuth, elevation, width, spread, metres = Curves([track], [*_LOOKS]).at(moments / rate)[
        ..., 0
    ]
    azimuth, elevation = aim(azimuth, elevation, width)
    distance = adm_distance(focus(metres)) if opens else np.ones(len(moments))
    seconds = (moments - span.start) / rate
    path = np.column_stack(
        [seconds, np.unwrap(azimuth, period=360), elevation, distance, spread * opens]
    )
    if np.ptp(path[:, 1:], axis=0).max() < 1e-6:
        return path[:1]
    # A crossfade is no more a widening than it is a turn. As angles, those too are cut short.
    widening = (
        path[:, 3:] / (_DISTANCE_STEP, _EXTENT_STEP_DEG) * np.sqrt(8 * np.radians(_ERROR_DEG))
    )
    values = np.column_stack(
        [path[:, 1:], to_vectors(azimuth, elevation), np.cos(widening), np.sin(widening)]
    )
    return path[corners(seconds, values, _misses, is_huge=True)]


def cartesian_channel(
    name: str, track: Track, aim: Aim, span: range, rate: int, opens: bool = True
) -> ObjectChannel:
    """An object's channel with a path in the cube. Each crossfade stays one block."""
    blocks = track.cartesian_blocks if opens else ()
    begins = np.array([block.time for block in blocks[1:]])
    ends = begins + [max(block.fade, 2 * JUST_BEFORE_S) for block in blocks[1:]]
    first, last = span.start / rate, span.stop / rate
    fixed = np.clip(np.concatenate([begins, ends]), first, last).round(6)
    seconds = np.union1d((_moments(track, span, rate) / rate).round(6), fixed)
    is_fixed = np.isin(seconds, fixed)
    if len(begins):
        latest = np.maximum(np.searchsorted(begins, seconds) - 1, 0)
        is_passed = (seconds > begins[latest]) & (seconds < ends[latest]) & ~is_fixed
        seconds, is_fixed = seconds[~is_passed], is_fixed[~is_passed]
    values = Curves([track], [*_LOOKS]).at(seconds - JUST_BEFORE_S * (is_fixed & (seconds > first)))
    azimuth, elevation, width, spread, metres = values[..., 0]
    away = adm_distance(focus(metres))[:, None] if opens else 1
    places = to_cube(*aim(azimuth, elevation, width)) * away
    path = np.column_stack([seconds, places, spread * opens / 360]).round(6)
    if not len(begins) and np.ptp(path[:, 1:], axis=0).max() < 1e-5:
        path = path[:1]
    else:
        # On a circle, a long step sags as a turn does, and so is cut short.
        turns = path[:, 1:] / _CUBE_STEP * np.sqrt(8 * _CUBE_ERROR)
        marks = np.column_stack([path[:, 1:], np.cos(turns), np.sin(turns)])
        kept = corners(
            seconds, marks, lambda a, b: np.abs(a - b).max(axis=1) / _CUBE_ERROR, is_huge=True
        )
        path = path[np.union1d(kept, np.flatnonzero(is_fixed))]
    path[:, 4] = size_of(360 * path[:, 4])
    settings = [block_at(blocks, max(time - JUST_BEFORE_S, first)) for time in path[:, 0].tolist()]
    is_locked = [each.channel_lock is not None for each in settings]
    path[is_locked, 1:4] = path[is_locked, 1:4].round(3)  # as the panner does, to keep a tie
    path[:, 0] = np.maximum(path[:, 0] - first, 0)
    return ObjectChannel(name, path, settings=settings)


def _misses(lines: Floats, true: Floats) -> Floats:
    """The error of straight lines, both along a renderer's chord and in an editor's angles."""
    off = lines - true
    angles = np.hypot(off[:, 0] * np.cos(np.radians(true[:, 1])), off[:, 1])
    chords = np.degrees(np.sqrt(np.square(off[:, 4:]).sum(axis=1)))
    sizes = np.abs(off[:, 2:4]) / (_DISTANCE_ERROR, _EXTENT_ERROR_DEG)
    return np.asarray(np.maximum(np.maximum(angles, chords) / _ERROR_DEG, sizes.max(axis=1)))


def _moments(track: Track, span: range, rate: int) -> Floats:
    """The frames of the span's ends, and of the control points at which anything changes."""
    looks = []
    for parameter, step in _LOOKS.items():
        times, values = polyline(curve(track, parameter)).T
        points = np.clip(times * rate, span.start, span.stop) / STEP
        if parameter == "distance":  # beyond NEAR it is all in the audio
            is_near = np.minimum(values[:-1], values[1:]) < NEAR
            changes = np.abs(np.diff(values)) * is_near
        else:
            changes = np.abs(np.diff(values))
        counts = np.maximum(np.minimum(changes / step, np.diff(points)), 1)
        stretch, share = subdivided(np.ceil(counts).astype(np.intp))
        between = points[stretch] + share * np.diff(points)[stretch]
        # A jump is ramped from the control point before it, which must be seen too.
        looks += [np.rint(points) - 1, np.rint(points), np.rint(points) + 1, np.rint(between)]
    frames = np.append(np.concatenate(looks) * STEP, (span.start, span.stop))
    return np.unique(np.clip(frames, span.start, span.stop))
