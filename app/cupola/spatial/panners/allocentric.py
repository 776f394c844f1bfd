"""Room-centred panning, as for the Cartesian objects of ITU-R BS.2127, section 7.3.

Sources and speakers have places in the cube of `panners.cube`. A source is panned by the sine and
cosine law between layers, within each layer between rows, and within each row between speakers.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.spatial.coordinates import normalised, wrapped
from cupola.spatial.layouts.layout import Speaker
from cupola.spatial.panners.cube import to_cube

Place = tuple[float, float, float]

_WIDE_Y = 0.414214
_LOCK_WEIGHTS, _LOCK_TOLERANCE = (1 / 16, 4, 32), 1e-5
_SIZES, _EXTENTS = (0, 0.2, 0.5, 0.75, 1), (0, 0.3, 1, 1.8, 2.8)
_VIRTUAL_SOURCES = 40
_FLOOR = 6.5  # −130 dB, as a power of ten
_POINT_UNTIL = 0.2


def cube_places(speakers: Sequence[Speaker]) -> list[Place] | None:
    """Where each stands in the cube, or None unless they are like a layout of ITU-R BS.2051.

    They are if there is a front pair, each has a place to itself, and left mirrors right.
    """
    layers = [0 if abs(s.elevation) < 15 else 1 if s.elevation > 0 else -1 for s in speakers]
    angles = [abs(wrapped(speaker.azimuth)) for speaker in speakers]
    places = []
    for speaker, layer, angle in zip(speakers, layers, angles, strict=True):
        beside = [other for other, z in zip(angles, layers, strict=True) if z == layer]
        x, y = (0.0, 0.0) if abs(speaker.elevation) > 75 else _on_the_right(angle, layer, beside)
        places.append((-x if wrapped(speaker.azimuth) > 0 else x, y, float(layer)))
    mirrored = {(-x, y, z) for x, y, z in places}
    fits = len(mirrored) == len(places) and mirrored == set(places) and (1, 1, 0) in places
    return places if fits else None


def _on_the_right(angle: float, layer: int, beside: list[float]) -> tuple[float, float]:
    """X and Y for a speaker so many degrees from the front, among the others of its layer."""
    if angle < 5 or angle > 160:
        return 0.0, 1.0 if angle < 5 else -1.0
    if angle < 22 and not layer:  # beside a screen
        return round(float(to_cube(np.array(-angle), np.array(0.0))[0]), 6), 1.0
    if angle <= (60 if layer else 45) and not any(22 <= other < angle - 10 for other in beside):
        return 1.0, 1.0
    if angle <= 75 and not layer:
        return 1.0, _WIDE_Y
    has_rears = any(120 < other <= 160 for other in beside)
    return 1.0, 0.0 if angle <= (120 if has_rears else 100) else -1.0


class AllocentricPanner:
    """Pans among speakers at `places` (speakers, 3), at unit power."""

    def __init__(self, places: Floats) -> None:
        self.places = places
        offsets = places[None] - places[:, None]
        in_layer = offsets[..., 2] == 0
        in_row = in_layer & (offsets[..., 1] == 0)
        in_line = np.stack([in_row, in_layer, np.ones_like(in_layer)], -1)
        self._gaps = [
            np.where(in_line & (way * offsets > 0), way * offsets, np.inf).min(axis=1)
            for way in (1, -1)
        ]

    def gains(self, sources: Floats, sizes: Floats | None = None) -> Floats:
        """Gains (sources, speakers) for places (sources, 3), with `sizes` (sources, 3) up to 1."""
        gains: Floats = self._by_axis(sources).prod(axis=-1)
        if sizes is not None and len(some := np.flatnonzero(sizes.any(axis=1))):
            gains[some] = self._extended(sources[some], sizes[some])
        return gains

    def locked(self, sources: Floats, lock_distances: Floats) -> Floats:
        """Each source moved to the nearest speaker within its distance. The first wins a tie."""
        squares = np.square(sources.round(3)[:, None] - self.places)  # so that a tie stays one
        is_near = np.sqrt(squares.sum(axis=-1)) < lock_distances[:, None] + _LOCK_TOLERANCE
        distances = np.where(is_near, np.sqrt(squares @ _LOCK_WEIGHTS), np.inf)
        nearest = (distances <= distances.min(axis=1)[:, None] + _LOCK_TOLERANCE).argmax(axis=1)
        return np.where(is_near.any(axis=1)[:, None], self.places[nearest], sources)

    def _by_axis(self, sources: Floats) -> Floats:
        """The factors (sources, speakers, 3) of the gains."""
        offsets = sources[:, None] - self.places
        shares = np.maximum(offsets / self._gaps[0], -offsets / self._gaps[1])
        return np.asarray(np.sin(np.pi / 2 * (1 - np.minimum(shares, 1))))

    def _extended(self, sources: Floats, sizes: Floats) -> Floats:
        """A grid of virtual sources, weighted about each place (section 7.3.11)."""
        has_floor = len(np.unique(self.places[:, 2])) > 2
        grids = [np.linspace(-1, 1, _VIRTUAL_SOURCES)] * 3
        if not has_floor:
            grids[2] = np.linspace(0, 1, _VIRTUAL_SOURCES // 2)
            sources = np.maximum(sources, (-1, -1, 0))
        extents = np.maximum(np.interp(sizes, _SIZES, _EXTENTS), [2 / (len(g) - 1) for g in grids])
        varies = np.ptp(self.places, axis=0) > 0
        shares = (1 / 9, 2 / 9, 6 / 9) if varies[2] else (1 / 4, 3 / 4) if varies[1] else (1,)
        overall = np.sort(extents[:, : len(shares)], axis=1) @ shares
        power = np.interp(overall, (0.5, _EXTENTS[-1]), (6, 2))[:, None]

        sums, ends = np.empty((2, 3, len(sources), len(self.places)))
        for axis, grid in enumerate(grids):
            scale = (0.75, 0.75, 1.5)[axis]
            away = (grid - sources[:, axis, None]) / extents[:, axis, None] * scale
            weights = 10 ** -np.minimum(away**4, _FLOOR)
            if axis == 2:
                weights *= np.cos(grid * np.pi * 3 / 7)
            panned = self._by_axis(grid[:, None])[..., axis]
            terms = (weights[..., None] * panned) ** power[..., None]
            sums[axis], ends[axis] = terms.sum(axis=1), terms[:, 0] + terms[:, -1]
        sums[sums < 10**-_FLOOR] = 0
        on_walls = (ends * np.roll(sums, 1, 0) * np.roll(sums, 2, 0)).sum(axis=0)
        inside = _unit(sums.prod(axis=0)) * _inside_weight(sources, extents, int(varies.sum()) or 3)
        spread = _unit((on_walls + inside) ** (1 / power))
        fade = np.minimum(overall / _POINT_UNTIL, 1)[:, None] * np.pi / 2
        return normalised(np.cos(fade) * self.gains(sources) + np.sin(fade) * spread)


def excluded_with_rows(places: Floats, excluded: NDArray[np.bool]) -> NDArray[np.bool]:
    """A speaker on a side wall takes its whole row with it. If none would be left, all stay."""
    on_side = excluded & (np.abs(places[:, 0]) == 1) & (np.abs(places[:, 1]) != 1)
    excluded = excluded | (places[:, None, 1:] == places[on_side, 1:]).all(axis=-1).any(axis=1)
    return np.asarray(excluded & ~excluded.all())


def _inside_weight(sources: Floats, extents: Floats, dimensions: int) -> Floats:
    """How much (sources, 1) the room's inside counts. On a wall, it is nothing."""
    to_wall = 1 - np.abs(sources[:, :dimensions]).max(axis=1, keepdims=True)
    across = 2 * extents[:, :dimensions]
    least = np.maximum(across, 0.4)
    cubes = np.where(to_wall >= least, least**3 / (0.16 * across), to_wall**3 / 0.32)
    return np.asarray(cubes.prod(axis=1, keepdims=True) ** (1 / dimensions))


def _unit(gains: Floats) -> Floats:
    """As `normalised`, for gains that may be far smaller than any length in space."""
    lengths = np.linalg.norm(gains, axis=1, keepdims=True)
    return np.asarray(gains / np.where(lengths > 1e-16, lengths, np.inf))
