"""The reverberant spatial audio object (Remaggi, Jackson and Coleman): arrivals as parameters."""

from collections.abc import Sequence
from math import erfc

import numpy as np
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view

from cupola.arrays import Floats, Samples
from cupola.dsp.fourier import fast_size
from cupola.dsp.levels import smooth_rise
from cupola.room.bands import to_db
from cupola.room.capture import Capture, early_limit_s
from cupola.room.model import (
    DIRECT_S,
    Reflection,
    direct_window,
    early_end_s,
    lead_frames,
    times_of,
)
from cupola.room.peaks import high_passed
from cupola.spatial.ambisonics.harmonics import channel_count, harmonics
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.grids import even_rings

LPC_ORDER = 8
PULSE_S = 0.004
"""How long an arrival's filter may ring."""

_STEERED_S = 0.00025
_STRONG_DB = 6.0  # below the direct sound
_BEFORE_S, _AFTER_S, _EDGE_S = 0.0005, 0.001, 0.0001
_STEERING_DEGREES = 2.0
_DENSITY_WINDOW_S = 0.02


def describe_arrivals(capture: Capture) -> tuple[Reflection, tuple[Reflection, ...]]:
    """The direct sound, and the distinct reflections in order of time."""
    rate, peaks = capture.rate, capture.peaks
    sharp = high_passed(capture.field, rate, early_limit_s(rate))
    times = times_of(sharp.shape[1], rate)
    pressure = capture.field[0, : sharp.shape[1]].astype(float)
    first, ahead = direct_window(times, times[peaks]), to_vectors(0.0, capture.elevation)
    gaps_s = np.diff(times[peaks], prepend=0, append=np.inf)
    half_widths_s = np.minimum(np.minimum(gaps_s[:-1], gaps_s[1:]) / 3, _STEERED_S)
    reflections = []
    for peak, window, half_width_s in zip(
        peaks, windows(times[peaks], times), half_widths_s, strict=True
    ):
        direction = _steered(sharp[:, np.abs(times - times[peak]) <= half_width_s])
        reflections.append(_described(pressure * window * (1 - first), peak, rate, direction))
    return _described(pressure * first, lead_frames(rate), rate, ahead), tuple(reflections)


def windows(arrivals_s: Floats, times: Floats) -> Samples:
    """The windows (arrivals, frames) that cut each arrival out. Where two meet, they sum to 1."""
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
    arrivals = [direct, *(reflections[k] for k in strong)]
    arrivals_s = np.array([one.time_s for one in reflections])
    first, others = direct_window(times, arrivals_s), windows(arrivals_s, times)[strong]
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


def _steered(field: Floats) -> Floats:
    """The direction in which a cardioid picks up the most energy."""
    directions, _ = even_rings(_STEERING_DEGREES)
    cardioids = np.column_stack([np.ones(len(directions)), directions[:, [1, 2, 0]]])
    energies = ((cardioids @ (field @ field.T)) * cardioids).sum(axis=1)
    return np.asarray(directions[energies.argmax()])


def _described(segment: Floats, peak: int, rate: int, direction: Floats) -> Reflection:
    """An arrival, with linear prediction by autocorrelation, whose filter is always stable."""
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
