"""The frequencies that an automix works with: bins, and bands of half an ERB."""

from functools import cache

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.automix import mpeg
from cupola.dsp.equaliser import response
from cupola.dsp.loudness import k_weighting
from cupola.dsp.zero_phase import FftGrid
from cupola.spatial.panners.spectral import erb_number

_PER_ERB = 2
_TOP_HZ = 20_000.0


class Bands:
    """The bins, about 47 Hz apart, and the bands that pool them. The lowest are one bin each.

    `members` (bins, bands) is 1 where a bin is in a band. `quiet` is the least power that is heard
    in each band, and `loudness` is BS.1770's weight for each bin.
    """

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self.size = 2 * FftGrid(rate).lookahead  # holds any filter of the mixer
        self.bins: Floats = np.fft.rfftfreq(self.size, 1 / rate)
        heard = np.flatnonzero(self.bins <= _TOP_HZ)
        _, band = np.unique(np.floor(erb_number(self.bins[heard]) * _PER_ERB), return_inverse=True)
        self.members = np.zeros((len(self.bins), band[-1] + 1), np.float32)
        self.members[heard, band] = 1
        self.widths = self.members.sum(axis=0)
        self.hertz: Floats = np.maximum(self.bins @ self.members / self.widths, 20)
        self.quiet: Floats = 10 ** ((mpeg.quiet_db(self.hertz) - mpeg.FULL_SCALE_DB) / 10) / 2
        self.loudness: Floats = np.abs(response(k_weighting(rate), self.bins, rate)) ** 2

    def mean(self, per_bin: Floats) -> Floats:
        """The mean in each band (..., bands), of values (..., bins)."""
        means: Floats = per_bin @ self.members / self.widths
        return means

    def share_within(self, low_hz: float, high_hz: float) -> Floats:
        """The share of each band (bands,) that lies between two frequencies."""
        return self.mean(((self.bins >= low_hz) & (self.bins < high_hz)).astype(np.float32))

    def one_per_erb(self, low_hz: float, high_hz: float) -> Indices:
        within = np.flatnonzero((self.hertz >= low_hz) & (self.hertz <= high_hz))
        return within[np.unique(np.floor(erb_number(self.hertz[within])), return_index=True)[1]]


@cache
def bands_at(rate: int) -> Bands:
    return Bands(rate)
