"""A look-ahead peak limiter with one gain for all channels, so that the image holds still."""

from typing import NamedTuple

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.delay import Delay

_LOOK_AHEAD_S = 0.0015
_HOLD_S = 0.02  # half a period of the lowest bass, whose waveform the gain must not follow
_RELEASE_DB_PER_S = 40.0
_LARGEST = 1e9


class LimiterGain:
    """The gain that keeps a signal under a ceiling, once the signal is `latency` frames late."""

    def __init__(self, rate: int) -> None:
        self.latency = round(_LOOK_AHEAD_S * rate)
        self.reduction_db = 0.0
        self._release = _RELEASE_DB_PER_S / rate
        self._excess_db: Floats = np.zeros(self.latency + round(_HOLD_S * rate))
        self._envelope_db = np.zeros(self.latency)

    @property
    def is_idle(self) -> bool:
        return not self.reduction_db

    def gains(self, peaks: Samples, ceiling: float) -> Samples:
        """A gain per frame, from the largest magnitude in each frame."""
        reduction_db = self._reduction(20 * np.log10(np.maximum(peaks / ceiling, 1), dtype=float))
        self.reduction_db = float(reduction_db.max())
        return (10 ** (reduction_db / -20)).astype(np.float32)

    def _reduction(self, excess: Floats) -> Floats:
        """Hold each excess, let it fall in a straight line, and round off the corners."""
        frames, span = len(excess), len(self._excess_db)
        excess = np.concatenate([self._excess_db, excess])
        self._excess_db = excess[frames:]
        held = _running_maximum(excess, span + 1)

        fall = np.arange(1, frames + 1) * self._release
        released = np.maximum(np.maximum.accumulate(held + fall), self._envelope_db[-1]) - fall
        envelope = np.concatenate([self._envelope_db, released])
        self._envelope_db = envelope[frames:]
        return np.convolve(envelope, np.full(self.latency + 1, 1 / (self.latency + 1)), "valid")


def _running_maximum(values: Floats, width: int) -> Floats:
    """The maximum of each full window. Each round doubles the width that is covered."""
    covered = 1
    while step := min(covered, width - covered):
        values = np.maximum(values[:-step], values[step:])
        covered += step
    return values


class UpstreamLimiting(NamedTuple):
    """The work of an earlier limiter with the same look-ahead, so that the two share one delay.

    `gains` is for the frames that come out now. Those that go in now will get `at_most`.
    """

    gains: Samples
    at_most: Samples


class Limiter:
    """Limits blocks (channels, frames) to `ceiling`, and lets no NaN or infinity through.

    A signal that stays below the ceiling passes bit for bit, `latency` frames late.
    """

    def __init__(self, channels: int, rate: int, ceiling: float) -> None:
        self._gain = LimiterGain(rate)
        self.latency = self._gain.latency
        self._ceiling = float(np.float32(ceiling))
        self._delay = Delay(channels, self.latency)

    @property
    def reduction_db(self) -> float:
        return self._gain.reduction_db

    def process(self, block: Samples, upstream: UpstreamLimiting | None = None) -> Samples:
        peak = np.abs(block).max()
        if not peak <= _LARGEST:
            block = np.clip(np.nan_to_num(block, posinf=0, neginf=0), -_LARGEST, _LARGEST)
        delayed = self._delay.process(block)
        if upstream:
            gains, at_most = (np.nan_to_num(each, posinf=0, neginf=0) for each in upstream)
            block, delayed = block * at_most, delayed * gains
            peak = np.abs(block).max()
        if peak <= self._ceiling and self._gain.is_idle:
            return np.clip(delayed, -self._ceiling, self._ceiling) if upstream else delayed
        limited = delayed * self._gain.gains(np.abs(block).max(axis=0), self._ceiling)
        return np.clip(limited, -self._ceiling, self._ceiling, out=limited)  # rounding only
