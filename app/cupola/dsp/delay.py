"""ChannelDelays: by a fixed count of frames, and by a time that varies."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cupola.arrays import Floats, Indices, Samples, read_only

SINC_HALF_WIDTH = 12
_PHASES = 512


class Delay:
    """Delays blocks (channels, frames) by a whole number of frames."""

    def __init__(self, channels: int, frames: int, fill: float = 0.0) -> None:
        self._held = np.full((channels, frames), fill, np.float32)

    def process(self, block: Samples) -> Samples:
        if not self._held.size:
            return block
        joined = np.concatenate([self._held, block], axis=1)
        self._held = joined[:, block.shape[1] :]
        return joined[:, : block.shape[1]]


class ChannelDelays:
    """Delays each channel by its own whole number of frames."""

    def __init__(self, frames: Indices) -> None:
        self._held = np.zeros((len(frames), frames.max()), np.float32)
        self._starts = np.arange(len(frames)), frames.max() - frames

    def process(self, block: Samples) -> Samples:
        joined = np.concatenate([self._held, block], axis=1)
        self._held = joined[:, block.shape[1] :]
        delayed: Samples = sliding_window_view(joined, block.shape[1], axis=1)[self._starts]
        return delayed


def sinc_interpolate(signal: Samples, positions: Floats) -> Samples:
    """The signal (channels, frames) at `positions`, `SINC_HALF_WIDTH` or more from its ends."""
    whole = np.floor(positions).astype(np.intp)
    phases = (positions - whole) * _PHASES
    row = np.minimum(phases.astype(np.intp), _PHASES - 1)
    table, slopes = _sinc_table()
    taps = table[row] + slopes[row] * (phases - row).astype(np.float32)[:, None]
    firsts = whole - SINC_HALF_WIDTH + 1
    around = sliding_window_view(signal, 2 * SINC_HALF_WIDTH, axis=1)[:, firsts]
    values: Samples = np.einsum("cft,ft->cf", around, taps)
    return values


@cache
def _sinc_table() -> tuple[Samples, Samples]:
    """Kaiser-windowed taps for each fraction of a frame, and the change to the next."""
    fractions = np.linspace(0, 1, _PHASES + 1)[:, None]
    offsets = np.arange(1 - SINC_HALF_WIDTH, SINC_HALF_WIDTH + 1) - fractions
    taps = np.sinc(offsets) * np.i0(8 * np.sqrt(1 - (offsets / SINC_HALF_WIDTH) ** 2))
    table = (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)
    return read_only(table), read_only(np.diff(table, axis=0))
