"""Where a decay sinks into its noise (Lundeby, Vigran, Bietz and Vorländer, 1995)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.room.bands import to_db

STEP_S = 0.002

_FIRST_BLOCK_S = 0.03
_CLEAR_DB = 5.0  # above the noise, where the late decay's line ends
_LINE_DB = 20.0
_DEEPEST = 1e-11  # of the peak: below this is the rounding of single precision
_ROUNDS = 5
_ECHO_STEPS = 15
_ECHO_RISE = 30.0
_FAINTEST_ECHO = 1e-4  # of the whole energy


class NoiseFloor(NamedTuple):
    """Where the late decay, falling by `slope_db_per_s`, meets the noise's `level_db`."""

    time_s: float
    level_db: float
    slope_db_per_s: float


def find_floor(powers: Floats) -> NoiseFloor | None:
    """The floor of powers that are `STEP_S` apart. None if nothing stands out and then decays.

    Outdoors, an echo can rise out of the noise long after. The floor then comes after the echo.
    """
    if (floor := _crossing(powers)) is None:
        return None
    start = int(floor.time_s / STEP_S)
    blocks = _blocks(powers[start:], _ECHO_STEPS)
    if (loudest := int(blocks.argmax()) if len(blocks) else 0) < 3:
        return floor
    faintest = _FAINTEST_ECHO * powers.sum() / _ECHO_STEPS
    start += loudest * _ECHO_STEPS
    if blocks[loudest] > max(_ECHO_RISE * np.median(blocks[:loudest]), faintest):
        start_s, echo_s = start * STEP_S, _ECHO_STEPS * STEP_S
        later = find_floor(powers[start:]) or floor._replace(time_s=2 * echo_s)
        return later._replace(time_s=min(start_s + later.time_s, len(powers) * STEP_S))
    return floor


def _blocks(powers: Floats, steps: int) -> Floats:
    means: Floats = powers[: len(powers) // steps * steps].reshape(-1, steps).mean(axis=1)
    return means


def _crossing(powers: Floats) -> NoiseFloor | None:
    length_s, last = len(powers) * STEP_S, len(powers) * 9 // 10
    block_s, floor = min(_FIRST_BLOCK_S, length_s / 10), None
    for _ in range(_ROUNDS):
        quiet = last if floor is None else int((floor.time_s + 10 / floor.slope_db_per_s) / STEP_S)
        # Bounded, or a line that is too steep by chance would take more decay for noise each round.
        noise = min(powers[min(quiet, last) :].mean(), 1.5 * powers[last:].mean())
        noise_db = float(to_db(max(noise, powers.max() * _DEEPEST)))
        block = max(round(block_s / STEP_S), 1)
        levels = to_db(_blocks(powers, block))
        peak, stop = int(levels.argmax()), change_point(levels > noise_db + _CLEAR_DB)
        start = peak
        if floor is not None:
            start = max(peak, min(change_point(levels > noise_db + _CLEAR_DB + _LINE_DB), stop - 4))
        if stop - start < 3:
            block_s /= 2
            continue
        times = (np.arange(start, stop) + 0.5) * block * STEP_S
        clean = 1 - 10 ** (np.minimum(noise_db - levels[start:stop], -_CLEAR_DB) / 10)
        slope, first = np.polyfit(times, levels[start:stop] + to_db(clean), 1)
        if slope > -1:
            break
        time_s = min(max((noise_db - first) / slope, times[-1]), length_s)
        floor = NoiseFloor(float(time_s), float(first + slope * time_s), float(-slope))
        block_s = min(3 / floor.slope_db_per_s, length_s / 10)
    return floor


def change_point(truths: NDArray[np.bool_]) -> int:
    """The index at which values turn from mostly true to mostly false. A stray one is outvoted."""
    return int(np.argmax(np.concatenate([[0], np.cumsum(np.where(truths, 1, -1))])))
