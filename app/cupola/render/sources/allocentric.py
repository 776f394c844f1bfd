"""Tracks that are panned by their place in the room, on a layout that is shaped like one."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.dsp.levels import to_gain
from cupola.files.adm.geometry import adm_distance
from cupola.render.output.output import Output
from cupola.session.automation.curves import Curves
from cupola.session.identity_cache import identity_cache
from cupola.session.model import Parameter, Track
from cupola.session.parts.cartesian import PLAIN, CartesianBlock, ExcludedZone
from cupola.session.values import MAX_SECONDS
from cupola.spatial.coordinates import offset_vectors, to_angles, to_vectors, wrapped
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.spatial.panners.allocentric import AllocentricPanner, cube_places, excluded_with_rows
from cupola.spatial.panners.cube import from_cube, to_cube
from cupola.spatial.sources.distance import focus

PANNED: tuple[Parameter, ...] = ("gain_db", "distance", "azimuth", "elevation", "width", "spread")
JUST_BEFORE_S = 2e-6
"""A crossfade's ends are read this much early, as a lane may jump at that very time."""

_Zones = tuple[ExcludedZone, ...]
_EDGE = 1e-6


def is_allocentric(track: Track, output: Output) -> bool:
    """Whether a track is panned in the cube. On other layouts it plays as a VBAP track does."""
    layout = output.layout
    return track.panner == "allocentric" and bool(layout and allocentric_panner(layout))


@lru_cache(maxsize=64)
def allocentric_panner(
    layout: Layout, zones: _Zones = ()
) -> tuple[AllocentricPanner, Indices] | None:
    """The panner of the speakers outside `zones`, and their outputs from 0, if they fit a cube."""
    speakers = sorted(layout.speakers, key=_lock_priority)
    if (listed := cube_places(speakers)) is None:
        return None
    places, inside = np.array(listed), [any(_is_in(s, z) for z in zones) for s in speakers]
    kept = ~excluded_with_rows(places, np.array(inside))
    return AllocentricPanner(places[kept]), np.array([s.channel - 1 for s in speakers])[kept]


def cube_directions(speakers: Sequence[Speaker | None]) -> Floats:
    """The unit vectors (channels, 3) that stand for the places of a bed's speakers in the cube."""
    angles = np.array([(s.azimuth, s.elevation) if s else (0.0, 0.0) for s in speakers])
    placed = {row: s for row, s in enumerate(speakers) if s and s.role != "subwoofer"}
    if places := cube_places(list(placed.values())):
        angles[list(placed)] = np.transpose(from_cube(*np.transpose(places))[:2])
    return to_vectors(*angles.T)


def size_of(spread: Floats) -> Floats:
    """The ADM's Cartesian size. It is rounded, as the least size is panned unlike none at all."""
    return (spread / 360).round(3)


def _lock_priority(speaker: Speaker) -> tuple[float, ...]:
    azimuth = wrapped(speaker.azimuth)
    return abs(speaker.elevation), speaker.elevation, abs(azimuth), azimuth


def _is_in(speaker: Speaker, zone: ExcludedZone) -> bool:
    front, left, up = to_vectors(speaker.azimuth, speaker.elevation).tolist()
    ranges = (-left, zone.x), (front, zone.y), (up, zone.z), (speaker.elevation, zone.elevation)
    first, last = zone.azimuth
    arc = last - first if last >= first else (last - first) % 360
    is_round = abs(up) == 1 or (speaker.azimuth - first + _EDGE) % 360 <= arc + 2 * _EDGE
    return is_round and all(low - _EDGE < value < high + _EDGE for value, (low, high) in ranges)


class AllocentricSources:
    """Pans virtual sources in the cube. Each has its track in `owners`, a side and an offset.

    The blocks of all tracks are laid end to end on one time axis, so that one search serves all.
    """

    def __init__(
        self,
        tracks: Sequence[Track],
        owners: Indices,
        sides: Floats,
        offsets_deg: Floats,
        layout: Layout,
    ) -> None:
        self._layout, self._sides, self._offsets_deg = layout, sides, offsets_deg
        used, self._owners = np.unique(owners, return_inverse=True)
        own = [tracks[index] for index in used]
        tables, zones = zip(*(_table(t.cartesian_blocks or (PLAIN,)) for t in own), strict=True)
        counts = [len(table) for table in tables]
        table = np.vstack(tables)
        self._times, self._fades, self._settings = table[:, 0], table[:, 1], table[:, 2:-1]
        self._firsts = np.cumsum(counts) - counts
        self._shifts = np.arange(len(own)) * 4 * MAX_SECONDS
        self._axis = self._times + np.repeat(self._shifts, counts)
        self._zones = list(dict.fromkeys(each for some in zones for each in some))
        self._zone_indices = np.concatenate(
            [
                np.array([self._zones.index(each) for each in some])[rows[:, -1].astype(np.intp)]
                for some, rows in zip(zones, tables, strict=True)
            ]
        )
        self.changing = len(table) > len(own)
        if self.changing:
            self._ends = np.concatenate(list(map(_at_ends, own, tables)), axis=-1)

    def gains(self, seconds: Floats, values: Floats) -> Floats:
        """Gains (outputs, points, sources), from `PANNED` values (parameters, points, sources)."""
        firsts = self._firsts[self._owners]
        found = np.searchsorted(self._axis, seconds[:, None] + self._shifts[self._owners], "right")
        blocks = np.maximum(found - 1, firsts)
        sources = np.broadcast_to(np.arange(len(firsts)), blocks.shape)
        since = seconds[:, None] - self._times[blocks]
        fading = (since < self._fades[blocks]) & (blocks > firsts)
        gains = np.empty((*blocks.shape, self._layout.outputs))
        gains[~fading] = self._panned(values[:, ~fading], sources[~fading], blocks[~fading])
        if fading.any():
            blocks, sources = blocks[fading], sources[fading]
            before, after = self._ends[..., blocks]
            # A renderer fades the gain with the place, so the louder end weighs more.
            share = since[fading] / self._fades[blocks]
            leaving, coming = (1 - share) * to_gain(before[0]), share * to_gain(after[0])
            share = np.divide(coming, leaving + coming, out=share, where=leaving + coming > 0)
            old = self._panned(before, sources, blocks - 1)
            new = self._panned(after, sources, blocks)
            gains[fading] = old + share[:, None] * (new - old)
        return gains.transpose(2, 0, 1)

    def _panned(self, values: Floats, sources: Indices, blocks: Indices) -> Floats:
        """Gains (n, outputs) for the values (parameters, n) of n sources, each within a block."""
        _, metres, azimuth, elevation, width, spread = values
        offset = width * self._sides[sources] + self._offsets_deg[sources]
        directions = offset_vectors(azimuth, elevation, offset)
        places = to_cube(*to_angles(directions)) * adm_distance(focus(metres))[:, None]
        places = places.round(4)  # which puts one that has been through a lane back on its wall
        settings, gains = self._settings[blocks], np.zeros((len(sources), self._layout.outputs))
        sizes = settings[:, :3] * size_of(spread)[:, None]
        zones = self._zone_indices[blocks]
        for index in np.unique(zones).tolist():
            found, some = allocentric_panner(self._layout, self._zones[index]), zones == index
            assert found
            panned = _object_gains(found[0], places[some], sizes[some], *settings[some, 3:].T)
            gains[np.ix_(some, found[1])] = panned
        return gains


def _object_gains(
    panner: AllocentricPanner,
    places: Floats,
    sizes: Floats,
    lock_distances: Floats,
    divergences: Floats,
    ranges: Floats,
) -> Floats:
    if (lock_distances >= 0).any():
        places = panner.locked(places, lock_distances)
    gains = panner.gains(places, sizes)
    if (some := divergences > 0).any():
        aside, share = np.outer(ranges[some], (1, 0, 0)), divergences[some, None]
        copies = (np.clip(places[some] + way * aside, -1, 1) for way in (1, -1))
        powers = sum(panner.gains(copy, sizes[some]) ** 2 for copy in copies)
        gains[some] = np.sqrt(((1 - share) * gains[some] ** 2 + share * powers) / (1 + share))
    return gains


@identity_cache
def _table(blocks: tuple[CartesianBlock, ...]) -> tuple[Floats, list[_Zones]]:
    """A row for each block in order of time, ending in the index of its zones; and the zones."""
    zones: dict[_Zones, int] = {}
    rows = [
        (
            block.time,
            block.fade,
            *block.shape,
            -1 if block.channel_lock is None else block.channel_lock,
            block.divergence,
            block.divergence_range,
            zones.setdefault(block.excluded, len(zones)),
        )
        for block in blocks
    ]
    return np.array(sorted(rows, key=lambda row: row[0]), float), list(zones)


def _at_ends(track: Track, table: Floats) -> Floats:
    """The values (2, parameters, blocks) at which each crossfade begins and ends."""
    curves, times = Curves([track], PANNED), table[:, 0] - JUST_BEFORE_S
    return np.array([curves.at(times)[..., 0], curves.at(times + table[:, 1])[..., 0]])
