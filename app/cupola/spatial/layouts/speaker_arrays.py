"""Rings and domes of speakers, numbered from output 1."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cupola.errors import CupolaError
from cupola.spatial.coordinates import wrapped
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Speaker


class Ring(NamedTuple):
    """A ring of evenly spaced speakers, of which the first is at `azimuth`."""

    speakers: int
    elevation: float = 0.0
    azimuth: float = 0.0
    distance: float = 1.0


def rings(*layers: Ring, clockwise: bool = False) -> tuple[Speaker, ...]:
    """The speakers of one ring, or of a dome of several."""
    total = sum(layer.speakers for layer in layers)
    if not 1 <= total <= MAX_OUTPUTS or min(layer.speakers for layer in layers) < 1:
        raise CupolaError(f"A ring needs a speaker, and all of them have room for {MAX_OUTPUTS}.")
    turn = -360 if clockwise else 360
    places = [
        (round(wrapped(azimuth + turn * step / count), 6), float(elevation), float(distance))
        for count, elevation, azimuth, distance in layers
        for step in range(count)
    ]
    return tuple(Speaker(channel, *place) for channel, place in enumerate(places, 1))


def even_dome(speakers: int, lowest: float = 0.0, distance: float = 1.0) -> Sequence[Ring]:
    """Rings from the elevation `lowest` up, that space so many speakers about evenly.

    Every other ring is turned by half a step, which makes the triangles nearly equilateral.
    """
    if not 4 <= speakers <= MAX_OUTPUTS or not -90 <= lowest <= 60:
        raise CupolaError(
            f"A dome has 4 to {MAX_OUTPUTS} speakers, and begins between -90° and 60°."
        )
    # It ends in one speaker overhead, or in a small ring half a step short of there.
    plans = [_plan(speakers, lowest, steps / 2) for steps in range(2, 40)]
    _, elevations, counts = min(plans, key=lambda plan: plan[0])
    return [
        Ring(count, round(elevation, 1), 180 / count * (index % 2) * (count > 1), distance)
        for index, (count, elevation) in enumerate(zip(counts, elevations, strict=True))
    ]


def _plan(speakers: int, lowest: float, steps: float) -> tuple[float, list[float], list[int]]:
    """How uneven a dome of so many steps is, and each ring's elevation and count."""
    rise = (90 - lowest) / steps
    elevations = lowest + rise * np.arange(math.floor(steps) + 1)
    lengths = 360 * np.cos(np.radians(elevations))
    is_ring = lengths > 1e-6
    if not is_ring.any():
        return math.inf, [], []
    shares = lengths * is_ring * (speakers - (~is_ring).sum()) / lengths[is_ring].sum()
    counts = np.where(is_ring, np.floor(shares), 1).astype(int)
    counts[np.argsort(counts - shares, kind="stable")[: speakers - counts.sum()]] += 1
    if counts[is_ring].min() < 2:
        return math.inf, [], []
    gaps = lengths[is_ring] / counts[is_ring]
    return float(np.abs(np.log(gaps / rise)).max()), elevations.tolist(), counts.tolist()
