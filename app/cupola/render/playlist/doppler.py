"""The Doppler effect: a delay that follows a moving source's distance, and so bends its pitch.

What is heard now left the source when it was somewhere else, so at a speed v towards the listener
a frequency is multiplied by c / (c − v).
"""

from collections.abc import Callable

import numpy as np

from cupola.arrays import Floats, Indices, Samples, read_only
from cupola.dsp.delay import SINC_HALF_WIDTH, sinc_interpolate
from cupola.session.automation.curves import polyline
from cupola.session.identity_cache import identity_cache
from cupola.session.model import Lane
from cupola.session.values import MAX_DISTANCE
from cupola.spatial.sources.distance import SPEED_OF_SOUND, propagation_delay_s

_STEP = 32
_SMOOTHING_S = 0.08  # a corner in the lane would be a step in pitch
_MOST_PITCH = 10  # times higher or lower; at the speed of sound, all would arrive at once
_ALIASING_PITCH = 1.2  # from here on, what would fold back into the audible range is filtered out


def delayed(
    read: Callable[[int, int], Samples], distance: Lane, start: int, frames: int, rate: int
) -> Samples:
    """What arrives (channels, frames) from `start` on, of a signal that `read` gives."""
    arrivals = np.arange(start, start + frames + 1)
    departures = arrivals - _delays(distance, arrivals, rate)
    pitches, departures = np.diff(departures), departures[:-1]
    fast = pitches > _ALIASING_PITCH
    half_width = SINC_HALF_WIDTH * (_MOST_PITCH if fast.any() else 1)
    first, last = int(departures.min()) - half_width - 1, int(departures.max()) + half_width + 2
    signal, positions = read(first, last - first), departures - first
    heard = sinc_interpolate(signal, positions)
    if fast.any():
        heard[:, fast] = _band_limited(signal, positions[fast], pitches[fast])
    return heard


def _delays(distance: Lane, arrivals: Indices, rate: int) -> Floats:
    """The delays in frames, worked out on a fixed grid so that they do not depend on the block."""
    half = round(_SMOOTHING_S * rate / _STEP / 2)
    grid = np.arange(arrivals[0] // _STEP - half, arrivals[-1] // _STEP + half + 2) * _STEP
    window = np.hanning(2 * half + 1)
    delays = rate * propagation_delay_s(np.interp(grid / rate, *_by_arrival(distance)))
    smoothed = np.convolve(delays, window / window.sum(), "valid")
    return np.asarray(np.interp(arrivals, grid[half:-half], smoothed))


@identity_cache
def _by_arrival(distance: Lane) -> Floats:
    """Rows of the seconds at which sound arrives, and the metres that it has come."""
    times, metres = polyline(distance).T
    times, metres = _falling_slowly(times, metres, SPEED_OF_SOUND * (1 - 1 / _MOST_PITCH))
    times, negated = _falling_slowly(times, -metres, SPEED_OF_SOUND * (_MOST_PITCH - 1))
    return read_only(np.array([times - negated / SPEED_OF_SOUND, -negated]))


def _falling_slowly(times: Floats, metres: Floats, speed: float) -> tuple[Floats, Floats]:
    """A polyline that lags wherever this one falls faster than `speed`, until it has caught up."""
    times = np.append(times, times[-1] + 2 * MAX_DISTANCE / speed)
    tilted = np.append(metres, metres[-1]) + speed * times
    held = np.maximum.accumulate(tilted)
    lags = np.flatnonzero((tilted[:-1] < held[:-1]) & (tilted[1:] > held[:-1]))
    shares = (held - tilted)[lags] / np.diff(tilted)[lags]
    times = np.insert(times, lags + 1, times[lags] + shares * np.diff(times)[lags])
    return times, np.insert(held, lags + 1, held[lags]) - speed * times


def _band_limited(signal: Samples, positions: Floats, pitches: Floats) -> Samples:
    """The signal (channels, frames) at `positions`, less what `pitches` would alias."""
    whole = np.floor(positions).astype(np.intp)
    half_width = int(SINC_HALF_WIDTH * pitches.max()) + 1
    sums, weights = np.zeros((len(signal), len(positions)), np.float32), np.zeros(len(positions))
    fractions, scales = (positions - whole).astype(np.float32), (1 / pitches).astype(np.float32)
    for tap in range(1 - half_width, half_width + 1):
        offsets = np.clip((tap - fractions) * scales, -SINC_HALF_WIDTH, SINC_HALF_WIDTH)
        weight = np.sinc(offsets) * np.cos(offsets * (np.pi / 2 / SINC_HALF_WIDTH)) ** 4
        sums += signal.take(whole + tap, axis=1, mode="clip") * weight
        weights += weight
    return np.asarray(sums / weights, np.float32)
