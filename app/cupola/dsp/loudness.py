"""Loudness by ITU-R BS.1770-4, and its range by EBU Tech 3342.

Audio is boiled down to one power for each tenth of a second, a *step*. Every figure follows from
the steps, so the audio thread need do no more than make them.
"""

import math
from functools import lru_cache

import numpy as np

from cupola.arrays import Floats, Samples, read_only
from cupola.dsp.equaliser import STRIDE, Section, stride_matrix

STEPS_PER_S = 10
MOMENTARY_STEPS = 4
SHORT_TERM_STEPS = 30

_OFFSET_DB = -0.691
_ABSOLUTE_GATE = 10 ** ((-70 - _OFFSET_DB) / 10)
_GATE_ROUNDS = 8
_STATES = 4
_STRIDES_AT_ONCE = 64
_NEGLIGIBLE = 1e-15  # anything less is made zero, as denormals are slow


def channel_weight(azimuth: float, elevation: float) -> float:
    """A speaker's weight: 1.5 dB more at the side (annex 3). The azimuth is within ±180°."""
    return 1.41 if abs(elevation) < 30 and 60 <= abs(azimuth) <= 120 else 1.0


def k_weighting(rate: int) -> tuple[Section, Section]:
    """The analogue shelf and high-pass that give the standard's coefficients at 48 kHz."""
    treble, damping = 10 ** (3.99984385 / 20), 1 / 0.70717524
    band = (treble**0.49966677 - treble) * damping
    shelf = Section(math.tan(math.pi * 1681.97445 / rate), damping, treble, band, 1 - treble)
    gain, damping = 1.00499490, 1 / 0.50032704
    cutoff = math.tan(math.pi * 38.1354709 / rate)
    return shelf, Section(cutoff, damping, gain, -gain * damping, -gain)


class StepMeter:
    """Turns blocks into steps of K-weighted power, summed over the channels by their `weights`."""

    def __init__(self, weights: Samples, rate: int) -> None:
        self.weights = weights
        self._rate = rate
        self._matrices = _matrices(rate)
        self._state = np.zeros((len(weights), _STATES), np.float32)
        self._frames = self._steps = 0
        self._energy = 0.0

    def process(self, block: Samples) -> list[float]:
        """The steps that end in this block. Only the last may be no multiple of 32 frames."""
        frames = block.shape[1]
        if frames % STRIDE:
            block = np.pad(block, ((0, 0), (0, -frames % STRIDE)))
        size, steps = STRIDE * _STRIDES_AT_ONCE, []
        for start in range(0, frames, size):
            weighted = self._filtered(block[:, start : start + size])
            steps += self._stepped((self.weights @ np.square(weighted))[: frames - start])
        return steps

    def _filtered(self, block: Samples) -> Samples:
        """The K-weighted block. All channels have one filter, so one product gives every state."""
        direct, to_state, from_state, carry = self._matrices
        strides = block.reshape(-1, STRIDE)
        inputs = np.concatenate([self._state, (strides @ to_state).reshape(len(block), -1)], axis=1)
        states = inputs @ carry[: inputs.shape[1], : inputs.shape[1]]
        states[np.abs(states) < _NEGLIGIBLE] = 0
        self._state = states[:, -_STATES:]
        filtered: Samples = strides @ direct
        filtered += states[:, :-_STATES].reshape(-1, _STATES) @ from_state
        return filtered.reshape(block.shape)

    def _stepped(self, powers: Samples) -> list[float]:
        steps = []
        while len(powers):
            begin, end = ((self._steps + n) * self._rate // STEPS_PER_S for n in (0, 1))
            own, powers = powers[: end - self._frames], powers[end - self._frames :]
            self._energy += float(own.sum())
            self._frames += len(own)
            if self._frames == end:
                steps.append(self._energy / (end - begin))
                self._steps, self._energy = self._steps + 1, 0.0
        if not math.isfinite(self._energy + sum(steps)):  # or one bad sample would stay for ever
            self._state, self._energy = np.zeros_like(self._state), 0.0
            return [0.0] * len(steps)
        return steps


@lru_cache(maxsize=8)
def _matrices(rate: int) -> tuple[Samples, ...]:
    """The matrices from input to output and to state, from state to output, and to later states."""
    from_input, from_state = np.split(stride_matrix(k_weighting(rate)), [STRIDE])
    count = _STRIDES_AT_ONCE + 1
    powers = np.array([np.linalg.matrix_power(from_state[:, STRIDE:], n) for n in range(count)])
    lags = np.arange(count) - np.arange(count)[:, None]
    carry = (powers[lags] * (lags >= 0)[..., None, None]).transpose(0, 2, 1, 3)
    matrices = (
        from_input[:, :STRIDE],
        from_input[:, STRIDE:],
        from_state[:, :STRIDE],
        carry.reshape(count * _STATES, -1),
    )
    return tuple(read_only((m * (abs(m) > _NEGLIGIBLE)).astype(np.float32)) for m in matrices)


def latest_lufs(steps: Floats, count: int) -> float | None:
    """The loudness of the last `count` steps, or None if they are too quiet or too few."""
    power = float(steps[-count:].mean()) if len(steps) >= count else 0.0
    return _lufs(power) if power > _ABSOLUTE_GATE else None


def integrated_lufs(steps: Floats) -> float | None:
    """The gated loudness of all the steps, or None if they are too quiet or too few."""
    powers = _gated(steps, MOMENTARY_STEPS, 10)
    return _lufs(float(powers.mean())) if len(powers) else None


def gain_to_reach(steps: Floats, lufs: float) -> float:
    """The gain in dB to that loudness, or 0 if there is none. It iterates, as the gate moves."""
    gain_db = 0.0
    for _ in range(_GATE_ROUNDS):
        if (found := integrated_lufs(steps * 10 ** (gain_db / 10))) is not None:
            gain_db += lufs - found
    return gain_db


def range_lu(steps: Floats) -> float | None:
    """The range from the 10th to the 95th short-term percentile. None if too quiet or short."""
    powers = np.sort(_gated(steps, SHORT_TERM_STEPS, 20))
    if not len(powers):
        return None
    low, high = (float(powers[round((len(powers) - 1) * share)]) for share in (0.1, 0.95))
    return _lufs(high) - _lufs(low)


def _gated(steps: Floats, count: int, relative_lu: float) -> Floats:
    """The power of each run of `count` steps that passes both gates."""
    if len(steps) < count:
        return steps[:0]
    powers: Floats = np.convolve(steps, np.full(count, 1 / count), "valid")
    powers = powers[powers > _ABSOLUTE_GATE]
    return powers[powers > powers.mean() / 10 ** (relative_lu / 10)] if len(powers) else powers


def _lufs(power: float) -> float:
    return _OFFSET_DB + 10 * math.log10(power)
