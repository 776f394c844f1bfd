"""Real FFTs for the audio path, along the last axis.

They are numpy's, as importing any part of scipy would double the time that a command takes to
start. The pair is unitary, because numpy keeps to single precision only when it has to scale.
"""

import numpy as np

from cupola.arrays import Samples, Spectra


def forward(signals: Samples) -> Spectra:
    return np.fft.rfft(signals, norm="ortho")


def inverse(spectra: Spectra, size: int) -> Samples:
    return np.asarray(np.fft.irfft(spectra, size, norm="ortho"), np.float32)


def fast_size(frames: int) -> int:
    """The next size that is a power of two, or three or five times one."""
    return min(odd << max((frames - 1) // odd, 1).bit_length() for odd in (1, 3, 5))
