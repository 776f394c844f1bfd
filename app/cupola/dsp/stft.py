"""Short-time spectra that add up to their signal again. Tiles are (channels, steps, bins)."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cupola.arrays import Samples, Spectra, read_only
from cupola.dsp import fourier


class Analyser:
    """The STFT of a signal that comes in blocks of any length. Step k ends at `(k + 1) * hop`.

    The squares of all its tiles, with the negative frequencies, sum to the signal's energy.
    """

    def __init__(self, channels: int, size: int, hop: int) -> None:
        self._size, self._hop = size, hop
        self._kept = np.zeros((channels, size - hop), np.float32)

    def process(self, block: Samples) -> Spectra:
        joined = np.concatenate([self._kept, block], axis=1, dtype=np.float32)
        steps = (joined.shape[1] - self._size) // self._hop + 1
        self._kept = joined[:, steps * self._hop :]
        if not steps:
            return np.zeros((len(joined), 0, self._size // 2 + 1), np.complex64)
        segments = sliding_window_view(joined, self._size, axis=1)[:, :: self._hop]
        return fourier.forward(segments * _window(self._size, self._hop))


class Synthesiser:
    """The inverse STFT, `hop` frames a step. It lags an `Analyser`'s input by `size - hop`."""

    def __init__(self, channels: int, size: int, hop: int) -> None:
        self._size, self._hop = size, hop
        self._overlap = np.zeros((channels, size - hop), np.float32)

    def process(self, tiles: Spectra) -> Samples:
        size, hop, (channels, steps, _) = self._size, self._hop, tiles.shape
        segments = fourier.inverse(tiles, size) * _window(size, hop)
        block = np.concatenate([self._overlap, np.zeros((channels, steps * hop), np.float32)], 1)
        for first in range(0, size, hop):
            pieces = segments[..., first : first + hop]
            block[:, first : first + steps * hop] += pieces.reshape(channels, -1)
        self._overlap = block[:, steps * hop :]
        return block[:, : steps * hop]


def analyse(signals: Samples, size: int, hop: int) -> Spectra:
    """The tiles of every step that touches a whole signal (channels, frames)."""
    padded = np.pad(signals, [(0, 0), (0, size - hop + -signals.shape[1] % hop)])
    return Analyser(len(signals), size, hop).process(padded)


def synthesise(tiles: Spectra, hop: int) -> Samples:
    """The inverse of `analyse`, rounded up to a whole number of hops."""
    size = 2 * (tiles.shape[2] - 1)
    return Synthesiser(len(tiles), size, hop).process(tiles)[:, size - hop :]


@cache
def _window(size: int, hop: int) -> Samples:
    """Half a sine, whose squares sum to 1 when `hop` is a half, a quarter and so on of `size`."""
    half_sine = np.sin(np.pi * (np.arange(size) + 0.5) / size) * np.sqrt(2 * hop / size)
    return read_only(half_sine.astype(np.float32))
