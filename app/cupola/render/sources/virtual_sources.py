"""Virtual sources: filtered copies of a channel, each of which comes from its own direction.

A plain channel is one virtual source with no filter. Spectral panning and spread both split it into
several, which sum to the channel again.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Samples, Spectra
from cupola.dsp.zero_phase import HOP, FftGrid
from cupola.errors import CupolaError
from cupola.render.playlist.arrangement import Part, row_index
from cupola.render.sources.radiation import Radiation, active_directivity, is_coloured
from cupola.render.sources.split_filters import NO_CORNER, PHASES, SplitFilters, split_filters
from cupola.session.automation.curves import Curves
from cupola.session.model import Track
from cupola.spatial.panners.spread import ICOSAHEDRON

_MOST_SOURCES = 16_384  # at 48 kHz. They take up to 4 GB, half of which grows with the rate.


def working_rows(track: Track, channels: int, points: int, grid: FftGrid) -> int:
    """About how many copies of each channel are in memory at once, with so many `points`."""
    if track.through_points and points:
        return points * 3 * FftGrid(grid.rate, coarse=not needs_fine_grid(track)).size // HOP
    own = split_filters(track, min(channels, 2), grid)
    filtered = _grid_for(track, own, grid)
    return len(own[0].offsets_deg) * (3 * filtered.size // HOP if filtered else 1)


def needs_fine_grid(track: Track) -> bool:
    """Whether a track's directivity rings too long for the coarse grid."""
    model = active_directivity(track)
    return model is not None and (
        model.model == "bands" or (model.model == "array" and model.length > 1)
    )


class VirtualSources:
    """Splits some mono and stereo parts into virtual sources, in the order of their `splits`.

    For each, `owners` has the index of its part, `sides` its channel's share of the width, and
    `offsets_deg` its angle from there. `spreading` picks those that spread, towards `corners`.
    There is one split for each channel. A part that is `in_cube` is not split for its spread.
    """

    def __init__(
        self, parts: Sequence[Part], tracks: Sequence[Track], grid: FftGrid, in_cube: Sequence[bool]
    ) -> None:
        split = [
            split_filters(track, part.channels, grid, may_spread=not is_in_cube)
            for part, track, is_in_cube in zip(parts, tracks, in_cube, strict=True)
        ]
        alike: dict[tuple[FftGrid | None, bool], list[int]] = {}
        for index, track in enumerate(tracks):
            kind = _grid_for(track, split[index], grid), split[index][0].phase_moves
            alike.setdefault(kind, []).append(index)
        ordered = [index for some in alike.values() for index in some]
        owners, self.splits = zip(*((i, own) for i in ordered for own in split[i]), strict=True)
        counts = [len(own.offsets_deg) for own in self.splits]
        # A filter for every phase takes as much memory again.
        cost = sum(len(own.offsets_deg) * (1 + own.phase_moves) for own in self.splits)
        _check_count(cost, grid.rate)
        self.owners = np.repeat(owners, counts)
        self.sides = np.repeat([own.side for own in self.splits], counts)
        self.offsets_deg = np.concatenate([own.offsets_deg for own in self.splits])
        corners = np.concatenate([own.corners for own in self.splits])
        self.spreading = np.flatnonzero(corners != NO_CORNER)
        self.corners = ICOSAHEDRON[corners[self.spreading]]

        self._lookahead = grid.lookahead
        self._batches = [
            (
                row_index(row for index in some for row in parts[index].omni_rows),
                own and _Filters([(tracks[i], split[i]) for i in some], own),
            )
            for (own, _), some in alike.items()
        ]

    def signals(self, window: Samples, seconds: Floats) -> Samples:
        """Signals (sources, frames), from the strips' window and the time at each control point."""
        batches = [
            filters.process(window[rows], seconds)
            if filters
            else window[rows, self._lookahead : -self._lookahead]
            for rows, filters in self._batches
        ]
        return batches[0] if len(batches) == 1 else np.concatenate(batches)


def _check_count(count: int, rate: int) -> None:
    if count > (most := round(_MOST_SOURCES * min(2 / (1 + rate / 48_000), 1))):
        raise CupolaError(
            f"This mix plays from {count:,} directions at once, and the limit at this sample rate "
            f"is {most:,}. Use spread and panning by frequency on fewer tracks."
        )


def _grid_for(track: Track, own: Sequence[SplitFilters], fine: FftGrid) -> FftGrid | None:
    """The grid that a track needs by itself, so that a stem is filtered just as in the mix."""
    if needs_fine_grid(track) or any(split.filters is not None for split in own):
        return fine
    return FftGrid(fine.rate, coarse=True) if is_coloured(track) else None


class _Filters:
    """Applies the split filters, directivity and air of some tracks, each given with its splits.

    The phase moves in all of them, or in none.
    """

    def __init__(
        self, sources: Sequence[tuple[Track, Sequence[SplitFilters]]], grid: FftGrid
    ) -> None:
        self._grid = grid
        tracks = [track for track, _ in sources]
        self._radiation = Radiation(tracks, grid.hertz, lambda fixed: grid.shortened(fixed).real)
        channels = [(index, split) for index, (_, own) in enumerate(sources) for split in own]
        owners, split = zip(*channels, strict=True)
        counts = [len(own.offsets_deg) for own in split]
        self._channels = np.repeat(range(len(split)), counts)
        self._radiators = row_index(np.repeat(owners, counts).tolist())
        self._fixed: Spectra | None = None
        self._moving: _MovingFilters | None = None
        if split[0].phase_moves:
            self._moving = _MovingFilters(tracks, owners, split)
        elif any(own.filters is not None for own in split):
            self._fixed = np.concatenate([_fixed_filters(own, grid) for own in split])
        self._is_coloured = any(map(is_coloured, tracks))
        self._latest = 0.0, self._responses(np.zeros(1))

    def process(self, window: Samples, seconds: Floats) -> Samples:
        spectra = self._grid.analyse(window)
        if self._fixed is not None:
            spectra = spectra[:, self._channels] * self._fixed
        elif self._moving:
            spectra = spectra[:, self._channels]
        then, responses = self._latest
        if self._radiation.moving or self._moving:
            at_hops = seconds[:: (len(seconds) - 1) // len(spectra)]
            if at_hops[0] == then:  # the block before ended here
                responses = np.vstack([responses, self._responses(at_hops[1:])])
            else:
                responses = self._responses(at_hops)
            self._latest = float(at_hops[-1]), responses[-1:]
        return self._grid.synthesise(spectra, responses)

    def _responses(self, seconds: Floats) -> NDArray[Any]:
        if self._moving and not self._is_coloured:
            return self._moving.at(seconds)
        responses = self._radiation.at(seconds)[:, self._radiators]
        return responses * self._moving.at(seconds) if self._moving else responses


class _MovingFilters:
    """The split filters whose phases move. `owners` has the index of each split's track."""

    def __init__(
        self, tracks: Sequence[Track], owners: Sequence[int], split: Sequence[SplitFilters]
    ) -> None:
        self._phases = Curves(tracks, ["phase"])
        # The two channels of a pair have the same filters.
        designs: list[Spectra] = []
        rows: dict[tuple[int, int], range] = {}
        keys = [(owner, id(own.filters)) for owner, own in zip(owners, split, strict=True)]
        self._owners: list[int] = []
        for key, own in zip(keys, split, strict=True):
            if key not in rows and own.filters is not None:
                designs.append(own.filters)
                rows[key] = range(len(self._owners), len(self._owners) + len(own.offsets_deg))
                self._owners += [key[0]] * len(own.offsets_deg)
        self._designs = np.concatenate(designs, axis=1)
        self._rows = row_index(row for key in keys for row in rows[key])

    def at(self, seconds: Floats) -> Spectra:
        """The filters (times, sources, hertz)."""
        steps, past = np.divmod(self._phases.at(seconds)[0][:, self._owners] / PHASES[1], 1)
        rows = np.arange(len(self._owners))
        before, after = (
            self._designs[(steps.astype(np.intp) + ahead) % len(PHASES), rows] for ahead in (0, 1)
        )
        after -= before
        after *= past.astype(np.float32)[..., None]
        after += before
        filters: Spectra = after[:, self._rows]
        return filters


def _fixed_filters(own: SplitFilters, grid: FftGrid) -> Spectra:
    if own.filters is None:
        return np.ones((len(own.offsets_deg), len(grid.hertz)), np.complex64)
    filters: Spectra = own.filters[0]
    return filters
