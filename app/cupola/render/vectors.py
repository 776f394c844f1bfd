"""Gerzon's rE and rV on the session's speakers: of the signal that plays, and of every source.

With speaker signals s from directions u, rE is Σ⟨s²⟩u / Σ⟨s²⟩, and rV is ⟨p Σsu⟩ / ⟨p²⟩ where p is
Σs. For one signal with gains, these are the usual definitions.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats, Samples
from cupola.dsp.zero_phase import Grid
from cupola.render.arrangement import Part
from cupola.render.fans import ray_mix
from cupola.render.output import Output
from cupola.render.sources import Sources
from cupola.session.model import Track

_CANCELLED = 1e-9  # of the energy: where the pressure is less, rV has no meaning


@dataclass(frozen=True, eq=False)
class Vectors:
    """rE and rV, each (..., 3). They are zero in silence."""

    energy: Floats
    velocity: Floats

    @classmethod
    def of(cls, sums: Floats) -> "Vectors":
        """From `moments` (..., 2, 4), or any weighted sum of them."""
        totals = sums[..., :1]
        means = sums[..., 1:] / np.where(totals > _CANCELLED * totals[..., :1, :], totals, np.inf)
        return cls(means[..., 0, :], means[..., 1, :])

    def __getitem__(self, index: int) -> "Vectors":
        return Vectors(self.energy[index], self.velocity[index])

    @property
    def lengths(self) -> Floats:
        """(..., 2): |rE| and |rV|."""
        lengths: Floats = np.linalg.norm(np.stack([self.energy, self.velocity], -2), axis=-1)
        return lengths


def moments(output: Output, field: Samples, feeds: Samples | None) -> Floats:
    """For each column of the bus, (columns, 2, 4): rE's divisor and dividend, and then rV's.

    Columns are frames, or the gains of unrelated sounds; either way their moments add. With a
    dual-band decoder, rE is of the high band and rV of the low.
    """
    layout, venue = output.layout, output.venue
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


def panning_of(track: Track) -> Track:
    """Only what shares a source among speakers, so that even a silent one has its vectors."""
    return Track(
        panner=track.panner,
        position=track.position,
        width=track.width,
        spread=track.spread,
        spectral_pan=track.spectral_pan,
        air=False,
        automation=replace(track.automation, gain_db=()),
    )


class SourceVectors:
    """Of all the `sources` at once, for pink noise that is different on each of their channels.

    They are given by track number, each as its `panning_of` and its one or two channels.
    """

    def __init__(self, sources: Mapping[int, tuple[Track, int]], output: Output, rate: int) -> None:
        from scipy import sparse  # slow to import

        self.tracks = tuple(sources)
        tracks, counts = zip(*sources.values(), strict=True)
        parts, grid = [Part(row, 0, count) for row, count in enumerate(counts)], Grid(rate)
        self._output = output
        self._sources = Sources(parts, tracks, np.ones(len(parts)), output, grid)
        mixes = [ray_mix(own, grid) for own in self._sources.rays.fans]
        self._from_noises = sparse.block_diag(mixes, "csr", np.float32)
        self._owners = self._sources.rays.owners

    def at(self, seconds: float) -> Vectors:
        """A row for each of `tracks`."""
        output = self._output
        self._sources.move_to(np.array([seconds]))
        bus = self._sources.gains.first(output).astype(np.float32) @ self._from_noises
        sums = np.zeros((len(self.tracks), 2, 4))
        each = moments(output, bus[output.ambisonic_rows], bus[output.feed_rows])
        np.add.at(sums, self._owners, each)
        return Vectors.of(sums)
