"""The peak of the waveform between the samples (ITU-R BS.1770-4, annex 2)."""

from functools import lru_cache

import numpy as np

from cupola.arrays import Samples, read_only
from cupola.dsp.levels import peaks

_TAPS = 32
_KAISER_BETA = 9.0
_OVERSAMPLED_RATE = 192_000


class TruePeak:
    """A true-peak meter. `peak` is the highest so far in any channel; zero it to begin again."""

    def __init__(self, channels: int, rate: int) -> None:
        self.peak = 0.0
        self._between = _interpolator(min(max(round(_OVERSAMPLED_RATE / rate), 2), 8))
        self._overshoot = float(np.abs(self._between).sum(axis=0).max())
        self._before = np.zeros((channels, _TAPS), np.float32)

    def process(self, block: Samples) -> None:
        """Measure a block. Only the last, before `finish`, may be no multiple of 32 frames."""
        if spare := -block.shape[1] % _TAPS:
            block = np.pad(block, ((0, 0), (0, spare)))
        highest = peaks(block)
        self.peak = max(self.peak, float(highest.max()))
        # Most channels of a wide file are too quiet to beat the peak, whatever lies between.
        rows = np.maximum(highest, peaks(self._before)) * self._overshoot > self.peak
        if rows.any():
            strides = np.hstack([self._before[rows], block[rows]]).reshape(rows.sum(), -1, _TAPS)
            pairs = np.concatenate([strides[:, :-1], strides[:, 1:]], axis=2)
            between = pairs.reshape(-1, 2 * _TAPS) @ self._between
            self.peak = max(self.peak, float(between.max()), -float(between.min()))
        self._before = block[:, -_TAPS:]

    def finish(self) -> None:
        self.process(np.zeros_like(self._before))


@lru_cache(maxsize=8)
def _interpolator(factor: int) -> Samples:
    """The Kaiser-windowed sinc matrix from 64 frames to the points between the middle 33."""
    places = _TAPS // 2 + np.arange(_TAPS)[:, None] + np.arange(1, factor) / factor
    offsets = np.arange(2 * _TAPS)[:, None] - places.ravel()
    inside = np.maximum(1 - (2 * offsets / _TAPS) ** 2, 0)
    taps = np.sinc(offsets) * np.i0(_KAISER_BETA * np.sqrt(inside)) * (inside > 0)
    return read_only((taps / taps.sum(axis=0)).astype(np.float32))
