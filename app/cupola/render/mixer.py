"""The mixer, which pans the strips' signals onto the bus."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import peaks, to_gain
from cupola.dsp.ramps import mix_ramped
from cupola.dsp.zero_phase import HOP, FftGrid
from cupola.render.inserts.master import MasterDesign
from cupola.render.inserts.strips import StripDesign
from cupola.render.output.output import Output
from cupola.render.playlist.arrangement import Arrangement, Part
from cupola.render.sources.beds import BedPanner
from cupola.render.sources.direct_outs import DirectOuts, LfeSends, is_direct, sends_to_lfe
from cupola.render.sources.listening_points import ListeningPointPanner
from cupola.render.sources.source_panner import SourcePanner
from cupola.session.mixing.groups import audible, group_gains_db
from cupola.session.model import Session
from cupola.session.panning.listening_points import goes_through_points

STEP = 128
"""Frames between control points. Gains are exact at each, and ramp in between."""

BLOCK = HOP
"""Frames in a live block. Any other block is a multiple of it."""
CONTROL_POINTS = np.arange(0, BLOCK + 1, STEP)


class _Panner(Protocol):
    """Mixes some parts onto the bus. `levels` (points, parts) are theirs in the last block."""

    @property
    def parts(self) -> Sequence[Part]: ...
    @property
    def levels(self) -> Floats: ...
    def mix(self, window: Samples, seconds: Floats, bus: Samples) -> None: ...


class Mixer:
    """Mixes one version of a session. What it gives depends on the times and the window alone.

    `strips` and `master` are the designs for the stages before and after it.
    """

    def __init__(self, session: Session, arrangement: Arrangement, output: Output) -> None:
        self.strips = StripDesign(session, arrangement)
        self.master = MasterDesign(session.master, arrangement.rate)
        self.output, self._tracks = output, len(session.tracks)
        grid, tracks, gains = FftGrid(arrangement.rate), session.tracks, track_trims(session)
        self._lookahead = grid.lookahead
        self._master_gain = np.float32(to_gain(session.master.gain_db) or 1)
        self._rows_of_track = {part.track: part.omni_rows for part in arrangement.parts}
        heard = [part for part in arrangement.parts if gains[part.track]]
        direct = [p for p in heard if not p.bed and is_direct(tracks[p.track], session)]
        placed = [p for p in heard if not p.bed and not is_direct(tracks[p.track], session)]
        at_points = [part for part in placed if goes_through_points(tracks[part.track], session)]
        placed = [part for part in placed if not goes_through_points(tracks[part.track], session)]
        sending = [part for part in heard if sends_to_lfe(tracks[part.track])]

        def trims(parts: list[Part]) -> Floats:
            return gains[[part.track for part in parts]]

        self._panners: list[_Panner] = [
            BedPanner(p, tracks[p.track], gains[p.track], output, grid) for p in heard if p.bed
        ]
        if placed:
            own = [tracks[part.track] for part in placed]
            self._panners.append(SourcePanner(placed, own, trims(placed), output, grid))
        if at_points:
            points = ListeningPointPanner(at_points, session, trims(at_points), output, grid)
            self._panners.append(points)
        if direct:
            self._panners.append(DirectOuts(direct, session, trims(direct), output, grid))
        self._sends = LfeSends(sending, session, trims(sending), output, grid) if sending else None
        parts = [part for panner in self._panners for part in panner.parts]
        omnis = [(i, part.track, row) for i, part in enumerate(parts) for row in part.omni_rows]
        columns = np.array(omnis, np.intp).reshape(-1, 3).T
        self._omni_parts, self._omni_tracks, self._omni_rows = columns

    def process(self, window: Samples, seconds: Floats) -> Samples:
        """The bus for the middle of the strips' `window`, given the time at each control point."""
        frames = window.shape[1] - 2 * self._lookahead
        bus = np.zeros((self.output.bus_channels, frames), np.float32)
        for panner in self._panners:
            panner.mix(window, seconds, bus)
        if self._sends:
            self._sends.mix(window, seconds, bus)
        if self.master.compressor.is_on and self._panners:
            levels = [np.resize(p.levels, (len(seconds), len(p.parts))) for p in self._panners]
            key = np.hstack(levels, dtype=np.float32)[None, :, self._omni_parts]
            mix_ramped(key, self._omnis(window), bus[-1:])
        return bus

    def track_peaks(self, window: Samples) -> Samples:
        """Each track's level in the last block: after its faders and distance, but no master."""
        heard = np.zeros(self._tracks, np.float32)
        if self._panners:
            levels = np.concatenate([p.levels[-1] for p in self._panners], dtype=np.float32)
            row_peaks = peaks(self._omnis(window)) * levels[self._omni_parts]
            np.maximum.at(heard, self._omni_tracks, row_peaks)
        return heard / self._master_gain

    def track_signal(self, window: Samples, track: int) -> Samples:
        """One channel (frames,) that stands for a track, after its strip and before its fader."""
        rows = self._rows_of_track.get(track, [])
        block = window[rows, self._lookahead : -self._lookahead]
        signal: Samples = block.sum(axis=0) / np.float32(max(len(rows), 1))
        return signal

    def _omnis(self, window: Samples) -> Samples:
        return window[self._omni_rows, self._lookahead : -self._lookahead]


def track_trims(session: Session) -> Floats:
    """Per track, the gain of its group and of the master, or 0 if it is not heard."""
    gains = to_gain(np.array(group_gains_db(session))) * to_gain(session.master.gain_db)
    return np.where(audible(session), gains, 0.0)
