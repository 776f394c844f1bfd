"""The reverberant spatial audio object (Remaggi, Jackson and Coleman): arrivals as parameters."""

from collections.abc import Sequence
from math import erfc

import numpy as np
from msgspec.structs import replace
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view

from cupola.arrays import Floats, Indices, Samples
from cupola.dsp.fourier import fast_size
from cupola.dsp.levels import smooth_rise
from cupola.room.bands import to_db
from cupola.room.capture import DIRECT_S, Capture, direct_window
from cupola.room.model import MAX_REFLECTIONS, Reflection, early_end_s, lead_frames, times_of
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.grids import even_rings
from cupola.spatial.harmonics import channel_count, harmonics

LPC_ORDER = 8
PULSE_S = 0.004
"""How long an arrival's filter may ring."""

_BASS_HZ = 300.0  # below this, arrivals overlap too much to have a time or a direction
_PULSE_REACH_S = 0.00015
_SURROUNDINGS_S = 0.004
_PROMINENCE = 5.0
_FAINTEST = 10 ** (-42 / 10)  # of the direct sound
_RINGING = 0.1  # what an arrival leaves just after it, and less with time
_RINGING_S = 0.0003
_ALWAYS_KEPT = 10
_STRONG_DB = 6.0  # below the direct sound
_BEFORE_S, _AFTER_S, _EDGE_S = 0.0005, 0.001, 0.0002
_STEERING_DEGREES = 2.0
_DENSITY_WINDOW_S = 0.02


def find_arrivals(capture: Capture, reach_s: float) -> tuple[Reflection, tuple[Reflection, ...]]:
    """The direct sound, and the distinct reflections up to `reach_s`, in order of time."""
    rate, lead = capture.rate, lead_frames(capture.rate)
    field = capture.field[:4, : lead + round((reach_s + 2 * _SURROUNDINGS_S) * rate)].astype(float)
    times, sharp = times_of(field.shape[1], rate), _without_bass(field, rate)
    peaks = _peaks(sharp[0], rate)
    peaks = peaks[times[peaks] <= reach_s]
    own = field[0] * direct_window(times)
    direct = _described(own, lead, rate, to_vectors(0.0, capture.elevation))
    reflections = []
    for peak, window in zip(peaks, windows(times[peaks], times), strict=True):
        near = np.abs(times - times[peak]) <= 1.5 * _PULSE_REACH_S
        direction = _steered(sharp[:, near] * window[near])
        reflections.append(_described(field[0] * window, peak, rate, direction))
    return replace(direct, azimuth=0.0), tuple(reflections)


def windows(arrivals_s: Floats, times: Floats) -> Samples:
    """(arrivals, frames), which cut each one out. Where two meet, they sum to 1."""
    between = (arrivals_s[1:] + arrivals_s[:-1]) / 2
    starts = np.maximum(arrivals_s - _BEFORE_S, np.append(-np.inf, between))[:, None]
    ends = np.minimum(arrivals_s + _AFTER_S, np.append(between, np.inf))[:, None]
    opened, closed = (smooth_rise((times - edges) / _EDGE_S + 0.5) for edges in (starts, ends))
    return opened - closed


def strong_arrivals(
    direct: Reflection, reflections: Sequence[Reflection], rate: int
) -> tuple[Floats, Samples]:
    """The directions (arrivals, 3) and windows of the direct sound and its loudest reflections."""
    end_s = early_end_s(DIRECT_S, reflections)
    times = times_of(lead_frames(rate) + round(end_s * rate) + 1, rate)
    strong = [k for k, one in enumerate(reflections) if one.level_db > direct.level_db - _STRONG_DB]
    arrivals, first = [direct, *(reflections[k] for k in strong)], direct_window(times)
    others = windows(np.array([one.time_s for one in reflections]), times)[strong]
    directions = to_vectors([one.azimuth for one in arrivals], [one.elevation for one in arrivals])
    return directions, np.vstack([first, others * (1 - first)])


def mixing_time_s(pressure: Samples, rate: int) -> float:
    """Where Abel and Huang's echo density first passes 1, as that of Gaussian noise does."""
    size, hop = round(_DENSITY_WINDOW_S * rate), rate // 1000
    start = lead_frames(rate)
    pieces = sliding_window_view(pressure[start : start + rate // 2], size)[::hop]
    densities = (np.abs(pieces) > pieces.std(axis=1, keepdims=True)).mean(axis=1) / erfc(0.5**0.5)
    first = np.argmax(np.append(densities, 1) >= 1)
    return float(first * hop + size / 2) / rate


def synthesise(arrivals: Sequence[Reflection], order: int, rate: int, frames: int) -> Samples:
    """AmbiX (channels, frames), with each arrival delayed, scaled, filtered and encoded."""
    field = np.zeros((channel_count(order), frames), np.float32)
    taps = round(PULSE_S * rate)
    for arrival in arrivals:
        # By division, which unlike recursion stays finite for any coefficients.
        poles = fft.rfft([1, *arrival.lpc], fast_size(4 * taps))
        pulse = fft.irfft(poles.conj() / (np.abs(poles) ** 2 + 1e-12))[:taps]
        pulse *= smooth_rise(np.linspace(2, 0, taps))
        pulse *= 10 ** (arrival.level_db / 20) / (np.linalg.norm(pulse) + 1e-12)
        peak = int(np.abs(pulse).argmax())
        start = lead_frames(rate) + round(arrival.time_s * rate) - peak
        gains = harmonics(order, to_vectors(arrival.azimuth, arrival.elevation))
        place = field[:, start : start + taps]
        place += np.outer(-gains if arrival.inverted else gains, pulse)[:, : place.shape[1]]
    return field


def _without_bass(field: Floats, rate: int) -> Floats:
    size = 2 * fast_size(field.shape[1])
    gains = 1 - np.exp(-np.square(fft.rfftfreq(size, 1 / rate) / _BASS_HZ))
    return fft.irfft(fft.rfft(field, size) * gains)[:, : field.shape[1]]


def _peaks(pressure: Floats, rate: int) -> Indices:
    """As in DYPSA, candidates are where the energy-weighted group delay falls through zero.

    Of those, the ones are kept that stand out from their surroundings and from earlier ringing.
    """
    reach, lead = max(round(_PULSE_REACH_S * rate), 2), lead_frames(rate)
    lags, powers = np.arange(-reach, reach + 1), np.square(pressure)
    shape = np.cos(np.pi / 2 * lags / (reach + 1))
    energies = np.convolve(powers, shape, "same")
    delays = np.correlate(powers, lags * shape, "same")
    candidates = np.flatnonzero((delays[:-1] > 0) & (delays[1:] <= 0))
    around = round(_SURROUNDINGS_S * rate)
    found = {lead: float(energies[lead - reach : lead + reach].max())}
    for candidate in candidates[np.argsort(-energies[candidates])]:
        if candidate < lead + 0.75 * DIRECT_S * rate:
            continue
        usual = np.median(energies[candidate - around : candidate + around])
        gaps_s = np.abs(candidate - np.array(list(found))) / rate
        ringing = _RINGING * np.array(list(found.values())) * (_RINGING_S / (gaps_s + 1e-9)) ** 2
        least = max(_PROMINENCE * usual, _FAINTEST * found[lead], ringing.max())
        if energies[candidate] > least and gaps_s.min() * rate > 1.5 * reach:
            found[candidate] = energies[candidate]
    in_time = sorted(found)[1:]
    strongest = sorted(in_time[_ALWAYS_KEPT:], key=lambda frame: -found[frame])
    kept = sorted([*in_time[:_ALWAYS_KEPT], *strongest][:MAX_REFLECTIONS])
    half = reach // 2
    return np.array([k - half + powers[k - half : k + half + 1].argmax() for k in kept], np.intp)


def _steered(field: Floats) -> Floats:
    """The direction in which a cardioid picks up the most energy."""
    directions, _ = even_rings(_STEERING_DEGREES)
    cardioids = np.column_stack([np.ones(len(directions)), directions[:, [1, 2, 0]]])
    energies = ((cardioids @ (field @ field.T)) * cardioids).sum(axis=1)
    return np.asarray(directions[energies.argmax()])


def _described(segment: Floats, peak: int, rate: int, direction: Floats) -> Reflection:
    """With linear prediction by the autocorrelation method, whose filter is always stable."""
    lags = np.array([segment[k:] @ segment[: len(segment) - k] for k in range(LPC_ORDER + 1)])
    steps = np.arange(LPC_ORDER)
    # A little white noise keeps the poles clear of the unit circle, and of the rounding below.
    matrix = lags[np.abs(steps[:, None] - steps)] + np.eye(LPC_ORDER) * (1e-4 * lags[0] + 1e-30)
    azimuth, elevation = to_angles(direction)
    return Reflection(
        time_s=round(float(peak - lead_frames(rate)) / rate, 6),
        level_db=round(float(np.clip(to_db(lags[0]), -200, 60)), 2),
        azimuth=round(float(azimuth), 1),
        elevation=round(float(elevation), 1),
        inverted=bool(segment[peak] < 0),
        lpc=tuple(round(float(value), 4) for value in np.linalg.solve(matrix, -lags[1:])),
    )
