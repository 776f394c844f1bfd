"""Quantisation with dither, whose error is noise and does not follow the signal."""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Samples

_CACHED_SAMPLES = 2**15


def dithered(block: Samples, bits: int, random: np.random.Generator) -> NDArray[np.int32]:
    """A block rounded with triangular dither of ±1 step, and clipped. Silent channels stay so."""
    rounded = np.empty(block.shape, np.int32)
    rows = max(_CACHED_SAMPLES // max(block.shape[1], 1), 1)
    for first in range(0, len(block), rows):
        rounded[first : first + rows] = _rounded(block[first : first + rows], bits, random)
    return rounded


def _rounded(block: Samples, bits: int, random: np.random.Generator) -> Samples:
    full = 2 ** (bits - 1)
    scaled = block * np.float32(full)
    # Near full scale a float32 has no room for the dither, so it is added to the fraction alone.
    whole = np.floor(scaled)
    scaled -= whole
    first, second = random.random((2, *block.shape), np.float32)
    first -= second
    first[~block.any(axis=1)] = 0
    scaled += first
    whole += np.rint(scaled, out=scaled)
    clipped: Samples = np.clip(whole, -full, full - 1, out=whole)
    return clipped
