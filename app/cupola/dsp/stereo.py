"""Meters for a pair of signals that arrives in excerpts, which may overlap or leave gaps."""

from collections import deque

import numpy as np

from cupola.arrays import Floats, Samples, Spectra
from cupola.dsp.iacc import Iacc, iacc_of_spectra

_EXCERPTS = 6
_QUIETEST = 1e-4
_AFTERGLOW = 0.6
_RELEASE = 0.95


class CorrelationMeter:
    """Measures how alike two signals are, over the latest few excerpts, all of one length."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._spectra: deque[Spectra] = deque(maxlen=_EXCERPTS)
        self._products: deque[Floats] = deque(maxlen=_EXCERPTS)

    def add(self, pair: Samples) -> None:
        from scipy import fft  # slow to import

        # Cut ends would put a loud bass into every band, and the padding stops lags from wrapping.
        faded = pair * np.hanning(pair.shape[1])
        size = 2 * fft.next_fast_len(pair.shape[1] // 2 + round(self._rate / 1000), real=True)
        self._spectra.append(fft.rfft(faded, size))
        self._products.append(faded @ faded.T)

    def correlation(self) -> float:
        """The correlation: 1 for mono, -1 for anti-phase, and 0 if unrelated or one is silent."""
        (left, both), (_, right) = np.sum(self._products, axis=0).tolist()
        return float(both / (left * right) ** 0.5) if left * right else 0.0

    def iacc(self) -> Iacc:
        return iacc_of_spectra(np.array(self._spectra), self._rate)


class Goniometer:
    """A vectorscope with an afterglow. Mono is upright, and the left signal leans to the left.

    It zooms by itself: a signal that peaks at `full_scale` on both sides just touches the top.
    """

    def __init__(self, size: int) -> None:
        self.full_scale = _QUIETEST
        self._hits: Floats = np.zeros((size, size), np.float32)

    def add(self, pair: Samples) -> None:
        left, right = pair
        size, peak = len(self._hits), float(np.hypot(left, right).max()) / 2**0.5
        self.full_scale = max(peak, self.full_scale * _RELEASE, _QUIETEST)
        across, down = (
            np.rint((axis / (2 * self.full_scale) + 1) * (size - 1) / 2).astype(np.intp)
            for axis in (right - left, -left - right)
        )
        self._hits *= _AFTERGLOW
        self._hits += np.bincount(down * size + across, minlength=size**2).reshape(size, size)
        self._hits[self._hits < 0.01] = 0  # before they become denormal, which is slow

    def picture(self) -> Floats:
        """Brightness from 0 to 1, with the top row first."""
        return self._hits / (self._hits + 1.5)
