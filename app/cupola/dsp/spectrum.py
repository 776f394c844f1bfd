"""Smoothed spectra, for display."""

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Samples

FLOOR_DB = -120.0


def band_levels_db(excerpts: Samples, rate: int, hertz: Floats, octaves: float = 1 / 6) -> Floats:
    """The mean level of excerpts (..., frames) in a band about each frequency.

    Pink noise is level, and a full-scale sine reads 0 dB.
    """
    frames = excerpts.shape[-1]
    window = np.hanning(frames)
    power = np.square(np.abs(fft.rfft(excerpts.reshape(-1, frames) * window))).mean(axis=0)
    below = np.cumsum(power) * (4 / (frames * np.square(window).sum()))
    edges = (np.arange(len(power)) + 0.5) * (rate / frames)
    low, high = (np.interp(hertz * 2 ** (side * octaves / 2), edges, below) for side in (-1, 1))
    levels: Floats = 10 * np.log10(np.maximum(high - low, 10 ** (FLOOR_DB / 10)))
    return levels
