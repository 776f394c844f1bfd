"""Cascades of second-order filters, for many channels at once.

Each section is a state-variable filter with trapezoidal integrators (Simper, 2013). Its response
is that of the usual biquad, and its state still means the same after it is retuned.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from cupola.arrays import Floats, Samples, Spectra, read_only

Shape = Literal["bell", "low_shelf", "high_shelf", "high_pass", "low_pass"]

STRIDE = 32


class Section(NamedTuple):
    """A filter's prewarped cutoff and damping, and its mix of input, band-pass and low-pass."""

    cutoff: float
    damping: float
    direct: float
    band: float
    low: float


_IDENTITY = Section(0.1, 1.0, 1.0, 0.0, 0.0)


def design_section(shape: Shape, hz: float, gain_db: float, q: float, rate: int) -> Section:
    """The section of this shape at `hz`, which is kept just under Nyquist."""
    cutoff, damping = math.tan(math.pi * min(hz / rate, 0.49)), 1 / q
    half = 10 ** (gain_db / 40)
    match shape:
        case "bell":
            return Section(cutoff, damping / half, 1, damping * (half - 1 / half), 0)
        case "low_shelf":
            return Section(cutoff / half**0.5, damping, 1, damping * (half - 1), half**2 - 1)
        case "high_shelf":
            band = damping * (1 - half) * half
            return Section(cutoff * half**0.5, damping, half**2, band, 1 - half**2)
        case "high_pass":
            return Section(cutoff, damping, 1, -damping, -1)
        case "low_pass":
            return Section(cutoff, damping, 0, 0, 1)


def response(sections: Sequence[Section], hertz: Floats, rate: int) -> Spectra:
    """The complex response (frequencies,) of a cascade."""
    warped = 1j * np.tan(np.pi * np.minimum(hertz / rate, 0.4999))
    total: Spectra = np.ones(len(hertz), complex)
    for cutoff, damping, direct, band, low in sections:
        s = warped / cutoff
        total = total * (direct + (band * s + low) / (s * s + damping * s + 1))
    return total


class FilterBank:
    """Runs a cascade per channel. A stride of each is one matrix, so a block is a few products."""

    def __init__(self, cascades: Sequence[tuple[Section, ...]]) -> None:
        count = max(map(len, cascades))
        padded = (cascade + (_IDENTITY,) * (count - len(cascade)) for cascade in cascades)
        matrices = np.array([stride_matrix(cascade) for cascade in padded])
        self._from_input = matrices[:, :STRIDE].copy()
        self._state_to_output = matrices[:, STRIDE:, :STRIDE].copy()
        self._state_to_state = matrices[:, STRIDE:, STRIDE:].copy()

    def initial_state(self) -> Floats:
        """The state (channels, two per section) of filters at rest."""
        return np.zeros(self._state_to_state.shape[:2])

    def process(self, block: Samples, state: Floats) -> Samples:
        """Filter (channels, a multiple of 32 frames), and bring `state` up to date."""
        forced = block.reshape(len(block), -1, STRIDE).astype(float) @ self._from_input
        states = np.concatenate([state[:, None], forced[..., STRIDE:]], axis=1)
        for stride in range(forced.shape[1]):
            states[:, stride + 1, None] += states[:, stride, None] @ self._state_to_state
        state[:] = states[:, -1]
        state[np.abs(state) < 1e-20] = 0  # denormals are slow
        filtered: Floats = forced[..., :STRIDE] + states[:, :-1] @ self._state_to_output
        return filtered.astype(np.float32).reshape(block.shape)


@lru_cache(maxsize=1024)
def stride_matrix(sections: tuple[Section, ...]) -> Floats:
    """The matrix from a row of [a stride of input, state] to [its output, the next state]."""
    step = _one_frame(sections)
    basis = np.eye(STRIDE + 2 * len(sections))
    state, outputs = basis[STRIDE:], []
    for frame in basis[:STRIDE, None]:
        after = step @ np.concatenate([frame, state])
        outputs.append(after[:1])
        state = after[1:]
    return read_only(np.concatenate([*outputs, state]).T)


def _one_frame(sections: tuple[Section, ...]) -> Floats:
    """The matrix from a column of [input, state] to [output, the next state]."""
    signal, *states = np.eye(1 + 2 * len(sections))
    updated = []
    for section, first, second in zip(sections, states[::2], states[1::2], strict=True):
        cutoff = section.cutoff
        band = (first + cutoff * (signal - second)) / (1 + cutoff * (cutoff + section.damping))
        low = second + cutoff * band
        updated += [2 * band - first, 2 * low - second]
        signal = section.direct * signal + section.band * band + section.low * low
    return np.array([signal, *updated])
