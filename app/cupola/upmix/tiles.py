"""How the upmixer cuts sound into tiles (..., steps, bins), and averages over them."""

from math import exp

import numpy as np

from cupola.arrays import Floats, Spectra
from cupola.dsp.fourier import fast_size

STEP_S = 0.02
"""About the time between steps, at any rate. A window is two steps long."""


def hop_at(rate: int) -> int:
    return fast_size(max(round(0.95 * STEP_S * rate), 16))


def frequencies(rate: int) -> Floats:
    return np.fft.rfftfreq(2 * hop_at(rate), 1 / rate)


def power(tiles: Spectra) -> Floats:
    squares: Floats = tiles.real**2 + tiles.imag**2
    return squares


def across_bins(values: Floats, half_width: int = 1) -> Floats:
    """The mean of each bin and of `half_width` on either side. The first and last are repeated."""
    total = values.copy(order="K")
    for shift in range(1, half_width + 1):
        total[..., shift:] += values[..., :-shift]
        total[..., :-shift] += values[..., shift:]
        total[..., :shift] += values[..., :1]
        total[..., -shift:] += values[..., -1:]
    total *= 1 / (2 * half_width + 1)
    return total


class RunningAverage:
    """An average over the steps so far, that forgets. It carries on from block to block."""

    def __init__(self, seconds: float) -> None:
        self._kept = exp(-STEP_S / seconds)
        self._last: Floats | float = 0.0

    def __call__(self, values: Floats) -> Floats:
        means = values * (1 - self._kept)
        for step in np.moveaxis(means, -2, 0):
            step += self._kept * self._last
            self._last = step
        # Left to fade through a silence, it would reach the denormal numbers, which are slow.
        self._last = np.where(np.abs(self._last) > 1e-30, self._last, 0)
        return means
