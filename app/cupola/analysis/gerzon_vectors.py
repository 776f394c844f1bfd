"""Gerzon's rE and rV on the session's speakers: of the signal that plays, and of every source.

With speaker signals s from directions u, rE is Σ⟨s²⟩u / Σ⟨s²⟩, and rV is ⟨p Σsu⟩ / ⟨p²⟩ where p is
Σs. For one signal with gains, these are the usual definitions.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats, Indices, Samples
from cupola.dsp.zero_phase import FftGrid
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Part
from cupola.render.sources.listening_points import PointNoises
from cupola.render.sources.source_panner import SourcePanner
from cupola.render.sources.split_filters import PHASES, pink_noise_mixes
from cupola.session.automation.curves import Curves
from cupola.session.model import Position, Track

_CANCELLED = 1e-9  # of the energy: where the pressure is less, rV has no meaning


@dataclass(frozen=True, eq=False)
class GerzonVectors:
    """The energy and velocity vectors rE and rV, each (..., 3). They are zero in silence."""

    energy: Floats
    velocity: Floats

    @classmethod
    def of(cls, sums: Floats) -> "GerzonVectors":
        """The vectors of `moments` (..., 2, 4), or of any weighted sum of them."""
        totals = sums[..., :1]
        means = sums[..., 1:] / np.where(totals > _CANCELLED * totals[..., :1, :], totals, np.inf)
        return cls(means[..., 0, :], means[..., 1, :])

    def __getitem__(self, index: int) -> "GerzonVectors":
        return GerzonVectors(self.energy[index], self.velocity[index])

    @property
    def lengths(self) -> Floats:
        """The lengths |rE| and |rV|, shaped (..., 2)."""
        lengths: Floats = np.linalg.norm(np.stack([self.energy, self.velocity], -2), axis=-1)
        return lengths


def moments(output: Output, field: Samples, feeds: Samples | None) -> Floats:
    """The divisor and the dividend of rE and then of rV, (columns, 2, 4), for the bus's columns.

    Columns are frames, or the gains of unrelated sounds; either way their moments add. With a
    dual-band decoder, rE is of the high band and rV of the low.
    """
    layout, venue = output.layout, output.speaker_processing
    assert layout
    assert venue
    rows = layout.rows()
    one_and_direction = np.vstack([np.ones(len(rows)), layout.directions().T], dtype=np.float32)
    high = venue.matrix[rows] @ field
    if feeds is not None:
        high += feeds[rows]
    low = one_and_direction @ high
    if venue.bass_change is not None:
        low += one_and_direction @ venue.bass_change[rows] @ field
    return np.array([one_and_direction @ np.square(high), low * low[0]]).transpose(2, 0, 1)


def _panning_of(track: Track) -> Track:
    """The track with only what shares a source among speakers."""
    return Track(
        panner=track.panner,
        position=track.position,
        width=track.width,
        spread=track.spread,
        spectral_pan=track.spectral_pan,
        air=False,
        automation=replace(track.automation, gain_db=()),
        cartesian_blocks=track.cartesian_blocks,
    )


class SourceVectors:
    """The vectors of all the `sources`, for pink noise that differs on each channel.

    They are given by track number, each with its one or two channels. Even a silent one has its
    vectors. `points` are the session's listening points.
    """

    def __init__(
        self,
        sources: Mapping[int, tuple[Track, int]],
        output: Output,
        rate: int,
        points: Sequence[Position] = (),
    ) -> None:
        self.tracks, self._output = tuple(sources), output
        listed = list(sources.values())
        is_staged = np.array([bool(points) and track.through_points for track, _ in listed])
        self._kinds: list[tuple[Indices, PointNoises | _RayNoises]] = []
        if len(rows := np.flatnonzero(is_staged)):
            self._kinds.append((rows, PointNoises([listed[i] for i in rows], points, output)))
        if len(rows := np.flatnonzero(~is_staged)):
            self._kinds.append((rows, _RayNoises([listed[i] for i in rows], output, FftGrid(rate))))

    def at(self, seconds: float) -> GerzonVectors:
        """The vectors at a time, with a row for each of `tracks`."""
        output, sums = self._output, np.zeros((len(self.tracks), 2, 4))
        for rows, noises in self._kinds:
            bus = noises.at(seconds).astype(np.float32)
            each = moments(output, bus[output.ambisonic_rows], bus[output.feed_rows])
            np.add.at(sums, rows[noises.owners], each)
        return GerzonVectors.of(sums)


class _RayNoises:
    """As `PointNoises`, for sources that are panned."""

    def __init__(self, sources: Sequence[tuple[Track, int]], output: Output, grid: FftGrid) -> None:
        from scipy import sparse  # slow to import

        tracks = [_panning_of(track) for track, _ in sources]
        parts = [Part(row, 0, count) for row, (_, count) in enumerate(sources)]
        self._output = output
        self._sources = SourcePanner(parts, tracks, np.ones(len(parts)), output, grid)
        virtual = self._sources.virtual_sources
        self.owners = virtual.owners
        self._mixes = [pink_noise_mixes(own, grid) for own in virtual.splits]
        firsts = np.cumsum([0, *(len(own.offsets_deg) for own in virtual.splits[:-1])])
        self._phases = Curves([tracks[owner] for owner in virtual.owners[firsts]], ["phase"])
        blocks = [np.ones(mix.shape[1:]) for mix in self._mixes]
        self._from_noises = sparse.block_diag(blocks, "csr", np.float32)
        self._steps: list[int] = []

    def at(self, seconds: float) -> Floats:
        now = np.array([seconds])
        steps = np.rint(self._phases.at(now)[0, 0] / PHASES[1]).astype(int).tolist()
        if steps != self._steps:
            self._steps = steps
            self._from_noises.data[:] = np.concatenate(
                [mix[step % len(mix)].ravel() for mix, step in zip(self._mixes, steps, strict=True)]
            )
        self._sources.move_to(now)
        bus: Floats = self._sources.gains.first(self._output).astype(np.float32) @ self._from_noises
        return bus
