"""Filters with no delay, whose response may change at every hop.

The signal is known for `lookahead` frames on both sides of a block, so nothing is kept from one
block to the next, and a filtered signal lines up with a plain one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view

from cupola.arrays import Floats, Samples, Spectra, read_only
from cupola.dsp import fourier
from cupola.dsp.levels import smooth_rise

HOP = 256
_RISE = read_only(np.linspace(0, 1, HOP, endpoint=False, dtype=np.float32))


@dataclass(frozen=True)
class FftGrid:
    """The FFT of zero-phase filters, with its frequencies. A `coarse` grid is for short filters."""

    rate: int
    coarse: bool = False

    @property
    def lookahead(self) -> int:
        """The frames needed on each side: whole hops over 10 ms, or if coarse a quarter of that."""
        return 2 * HOP * -(-self.rate // 48_000) // (4 if self.coarse else 1)

    @property
    def size(self) -> int:
        """The length of a transform: a hop, with the lookahead on both sides."""
        return HOP + 2 * self.lookahead

    @cached_property
    def hertz(self) -> Floats:
        return read_only(fft.rfftfreq(self.size, 1 / self.rate))

    def shortened(self, responses: Floats | Spectra) -> Spectra:
        """Responses (..., hertz) smoothed to ring within `lookahead`. A sum of 1 stays so."""
        lags = np.abs(fft.fftfreq(self.size, 1 / self.size))
        taper = smooth_rise((1 - lags / self.lookahead) * 3)
        return fft.rfft(fft.irfft(responses, self.size) * taper)

    def analyse(self, window: Samples) -> Spectra:
        """Spectra (hops, channels, hertz) of a block with the fine lookahead on both sides."""
        spare = FftGrid(self.rate).lookahead - self.lookahead
        window = window[:, spare : window.shape[1] - spare]
        if window.shape[1] == self.size:  # as in playback; a sliding view is slow to set up
            return fourier.forward(window[None])
        segments = sliding_window_view(window, self.size, axis=1)[:, ::HOP]
        return fourier.forward(segments.transpose(1, 0, 2))

    def synthesise(self, spectra: Spectra, responses: Floats | Spectra) -> Samples:
        """The block (channels, frames). `responses` are given once, or at every hop's ends."""
        ends = spectra * responses[1:] if len(responses) > 1 else None
        return self.faded(spectra * responses[: len(spectra)], ends)

    def faded(self, starts: Spectra, ends: Spectra | None) -> Samples:
        """The block, from each hop's spectra as they are filtered at its start and at its end."""
        hops = self._centres(starts)
        if ends is not None:
            hops += (self._centres(ends) - hops) * _RISE
        return hops.transpose(1, 0, 2).reshape(hops.shape[1], -1)

    def _centres(self, spectra: Spectra) -> Samples:
        return fourier.inverse(spectra, self.size)[..., self.lookahead : self.lookahead + HOP]
