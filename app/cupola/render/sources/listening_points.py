"""Tracks that are heard through listening points (Tom, 2019, 5.5).

Each point is an omnidirectional microphone on the stage. It hears a source by its distance and by
the way that the source is turned, and is played from its own direction.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Samples, Spectra
from cupola.dsp.levels import to_gain
from cupola.dsp.zero_phase import FftGrid
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Part, row_index
from cupola.render.sources.panning import Gains, pan, pans_by_amplitude
from cupola.render.sources.split_filters import noise_mix
from cupola.render.sources.virtual_microphones import VirtualMicrophones
from cupola.render.sources.virtual_sources import needs_fine_grid
from cupola.session.automation.curves import Curves
from cupola.session.model import Position, Session, Track
from cupola.session.panning.listening_points import point_places
from cupola.spatial.coordinates import normalised

_PINK_HZ = np.geomspace(60, 16_000, 48)


class ListeningPointPanner:
    """Mixes tracks onto the bus through the listening points.

    `levels` (control points, parts) are the root of the power that all the points heard in the
    latest block. Like those of any source, they leave out directivity.
    """

    def __init__(
        self, parts: Sequence[Part], session: Session, trims: Floats, output: Output, grid: FftGrid
    ) -> None:
        self.parts = parts
        self.levels: Floats = np.zeros((1, len(parts)))
        self._output, self._points = output, len(session.listening_points)
        alike: dict[tuple[bool, bool], list[int]] = {}
        for index, part in enumerate(parts):
            track = session.tracks[part.track]
            kind = needs_fine_grid(track), pans_by_amplitude(track, output)
            alike.setdefault(kind, []).append(index)
        self._batches = [
            (
                some,
                _Batch(
                    [parts[i] for i in some], session, trims[some], FftGrid(grid.rate, not is_long)
                ),
                _panned(session.listening_points, output, by_amplitude),
            )
            for (is_long, by_amplitude), some in alike.items()
        ]

    def mix(self, window: Samples, seconds: Floats, bus: Samples) -> None:
        self.levels = np.empty((len(seconds), len(self.parts)))
        for some, batch, gains in self._batches:
            gains.mix(batch.heard(window, seconds, apart=False), self._output, bus)
            self.levels[:, some] = batch.levels(len(seconds))

    def signals(self, window: Samples, seconds: Floats) -> Samples:
        """What each point hears of each part: (parts * points, frames)."""
        heard = np.vstack([b.heard(window, seconds, apart=True) for _, b, _ in self._batches])
        order = np.argsort([index for some, _, _ in self._batches for index in some])
        return heard.reshape(len(order), self._points, -1)[order].reshape(heard.shape)


class _Batch:
    """Parts that are filtered on one grid. Their gains are exact at each hop, and ramp between."""

    def __init__(
        self, parts: Sequence[Part], session: Session, trims: Floats, grid: FftGrid
    ) -> None:
        tracks = [session.tracks[part.track] for part in parts]
        self._grid, self._trims = grid, trims
        self._rows = row_index(row for part in parts for row in part.omni_rows)
        self._faders = Curves(tracks, ["gain_db"])
        self._microphones = VirtualMicrophones(
            [(track, part.channels) for track, part in zip(tracks, parts, strict=True)],
            session.listening_points,
            grid.hertz,
            lambda fixed: grid.shortened(fixed).real,
        )
        self._firsts = np.flatnonzero(np.diff(self._microphones.owners, prepend=-1))
        self._latest_s = 0.0
        self._latest: tuple[NDArray[Any], NDArray[Any]] = self._microphones.at(np.zeros(1))
        self._gains = self._latest[0]

    def heard(self, window: Samples, seconds: Floats, apart: bool) -> Samples:
        """What is heard (points, frames) of all parts, or (parts * points, frames) `apart`."""
        spectra = self._grid.analyse(window[self._rows])
        is_still = not (self._microphones.moving or self._faders.moving)
        at_hops = seconds[:1] if is_still else seconds[:: (len(seconds) - 1) // len(spectra)]
        gains, shapes = self._picked_up(at_hops)
        faders = (to_gain(self._faders.at(at_hops)[0]) * self._trims).astype(np.float32)
        self._gains = gains * faders[:, self._microphones.owners, None]
        responses = shapes * self._gains[..., None]

        def filtered(by: Floats | Spectra) -> Spectra:
            """The sum comes first, so that a mix takes one transform for each point."""
            each = spectra[:, :, None] * by
            summed = np.add.reduceat(each, self._firsts, axis=1) if apart else each.sum(axis=1)
            return summed.reshape(len(spectra), -1, summed.shape[-1])

        ends = None if is_still else filtered(responses[1:])
        return self._grid.faded(filtered(responses[: len(spectra)]), ends)

    def levels(self, count: int) -> Floats:
        """Levels (count, parts), evenly through the latest block. A pair's is its louder side's."""
        by_hop = np.maximum.reduceat(np.linalg.norm(self._gains, axis=2), self._firsts, axis=1)
        hop, past = np.divmod(np.linspace(0, len(by_hop) - 1, count), 1)
        before, after = (by_hop.take(hop.astype(np.intp) + n, 0, mode="clip") for n in (0, 1))
        levels: Floats = before + (after - before) * past[:, None]
        return levels

    def _picked_up(self, seconds: Floats) -> tuple[NDArray[Any], NDArray[Any]]:
        if not self._microphones.moving:
            return self._latest
        if seconds[0] == self._latest_s:  # the block before ended here
            pairs = zip(self._latest, self._microphones.at(seconds[1:]), strict=True)
            gains, shapes = (np.concatenate(pair) for pair in pairs)
        else:
            gains, shapes = self._microphones.at(seconds)
        self._latest_s, self._latest = float(seconds[-1]), (gains[-1:], shapes[-1:])
        return gains, shapes


class PointNoises:
    """What the points make of pink noise that is different on each channel of some sources."""

    def __init__(
        self, sources: Sequence[tuple[Track, int]], points: Sequence[Position], output: Output
    ) -> None:
        self._microphones = VirtualMicrophones(sources, points, _PINK_HZ)
        kinds = [pans_by_amplitude(track, output) for track, _ in sources]
        panned = {kind: _panned(points, output, kind).first(output) for kind in set(kinds)}
        self._panned = np.array([panned[kinds[owner]] for owner in self._microphones.owners])
        self.owners = self._microphones.owners.repeat(len(points))

    def at(self, seconds: float) -> Floats:
        """The gains (bus, noises) of unrelated noises. `owners` has the source of each."""
        gains, shapes = self._microphones.at(np.array([seconds]))
        mixes = noise_mix(shapes[0] * gains[0, ..., None], np.ones(len(_PINK_HZ)))
        return np.hstack(list(self._panned @ mixes))


def _panned(points: Sequence[Position], output: Output, by_amplitude: bool) -> Gains:
    directions, ones = normalised(point_places(points))[None], np.ones((1, len(points)))
    return pan(output, directions, ones, np.full(len(points), by_amplitude))
