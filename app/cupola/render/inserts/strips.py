"""Each track's equaliser and compressor.

They are the only part of a mix that has a memory. So they outlive a version of the session, and
glide to the next one by themselves.
"""

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.compressor import CompressorCoefficients, Compressors, hop_peaks
from cupola.dsp.equaliser import FilterBank
from cupola.dsp.levels import smooth_rise
from cupola.dsp.zero_phase import FftGrid
from cupola.render.playlist.arrangement import Arrangement, row_index
from cupola.session.model import Session
from cupola.session.parts.processing import is_flat, sections, working

_EQ_GLIDE_S = 0.015


class StripDesign:
    """The equalisers and compressors of one version of a session, ready for the audio thread."""

    def __init__(self, session: Session, arrangement: Arrangement) -> None:
        rate, parts = arrangement.rate, arrangement.parts
        self.rate = rate
        self.row_tracks = np.array([p.track for p in parts for _ in range(p.channels)], np.intp)
        cascades = [None if is_flat(t.eq) else sections(t.eq, rate) for t in session.tracks]
        self.cascades = {
            row: cascade
            for row, track in enumerate(self.row_tracks.tolist())
            if (cascade := cascades[track])
        }
        self.filtered = row_index(self.cascades)
        self.bank = FilterBank(list(self.cascades.values())) if self.cascades else None
        settings = [working(track.compressor) for track in session.tracks]
        self.compressor = CompressorCoefficients(settings, rate)


class Strips:
    """Runs the strips `lookahead` frames ahead of the mixer, for its zero-phase filters.

    Every design that it is given must be for the same arrangement.
    """

    def __init__(self, design: StripDesign) -> None:
        self._equaliser = _Equaliser(design)
        self._leaving: _Equaliser | None = None
        self._glided = 0
        self._compressors = Compressors(design.compressor)
        lookahead = FftGrid(design.rate).lookahead
        self._kept = np.zeros((len(design.row_tracks), 2 * lookahead), np.float32)

    @property
    def reduction_db(self) -> Floats:
        """Each track's gain reduction."""
        return self._compressors.reduction_db

    def process(self, dry: Samples, design: StripDesign) -> Samples:
        """The mixer's window (rows, frames): the last `2 * lookahead` frames, and then these."""
        block = self._compressed(self._equalised(dry, design), design)
        window = np.concatenate([self._kept, block], axis=1)
        self._kept = window[:, dry.shape[1] :]
        return window

    def _equalised(self, dry: Samples, design: StripDesign) -> Samples:
        present = self._equaliser
        if design is not present.design and not self._leaving:
            self._equaliser = _Equaliser(design, present)
            if design.cascades != present.design.cascades:
                self._leaving, self._glided = present, 0
        block = self._equaliser.process(dry)
        if self._leaving:
            rise = smooth_rise((self._glided + np.arange(dry.shape[1])) / _EQ_GLIDE_S / design.rate)
            block = block + (self._leaving.process(dry) - block) * (1 - rise)
            self._glided += dry.shape[1]
            if rise[-1] == 1:
                self._leaving = None
        return block

    def _compressed(self, block: Samples, design: StripDesign) -> Samples:
        if self._compressors.is_idle(design.compressor) or not len(block):
            return block
        per_row = hop_peaks(block)
        firsts = np.flatnonzero(np.diff(design.row_tracks, prepend=-1))
        per_track = np.zeros((len(self.reduction_db), per_row.shape[1]), np.float32)
        per_track[design.row_tracks[firsts]] = np.maximum.reduceat(per_row, firsts)
        return block * self._compressors.gains(per_track, design.compressor)[design.row_tracks]


class _Equaliser:
    """A design's filters with their state, which is taken over from the one before."""

    def __init__(self, design: StripDesign, before: "_Equaliser | None" = None) -> None:
        self.design = design
        self.state: Floats = design.bank.initial_state() if design.bank else np.zeros((0, 0))
        if before:
            rows, rows_before = list(design.cascades), list(before.design.cascades)
            _, ours, theirs = np.intersect1d(rows, rows_before, return_indices=True)
            shared = min(self.state.shape[1], before.state.shape[1])
            self.state[ours, :shared] = before.state[theirs, :shared]

    def process(self, dry: Samples) -> Samples:
        bank, rows = self.design.bank, self.design.filtered
        if bank is None:
            return dry
        block = dry.copy()
        block[rows] = bank.process(dry[rows], self.state)
        return block
