"""Pink noise."""

from functools import cache

import numpy as np
from numpy import fft

from cupola.arrays import Samples, read_only

LOOP_FRAMES = 2**17
_BAND_HZ = (20, 20_000)


@cache
def pink_loop(rate: int) -> Samples:
    """A seamless loop (`LOOP_FRAMES`,) of pink noise, with an RMS of 1."""
    hertz = fft.rfftfreq(LOOP_FRAMES, 1 / rate)
    in_band = (hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1])
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, len(hertz))
    loop = fft.irfft(in_band / np.sqrt(np.maximum(hertz, 1)) * np.exp(1j * phases))
    return read_only((loop / loop.std()).astype(np.float32))
