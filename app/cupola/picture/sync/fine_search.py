"""The fine search: the line along which the correlations of many seconds add up in phase."""

from dataclasses import dataclass

import numpy as np
import soxr

from cupola.arrays import Floats, Samples, Spectra
from cupola.dsp import fourier
from cupola.picture.sync.coarse_search import MAX_DRIFT, Line
from cupola.picture.sync.whitening import CELL, RATE, WhitenedSound

_PIECE = 32 * CELL
_MAX_LAG = 16 * CELL
_SIZE = _PIECE + 2 * _MAX_LAG
_MOST_PIECES = 64
_NEAR = 4 * CELL
_LEVEL = CELL // 4
_OVERSAMPLING = 4


@dataclass(frozen=True)
class Fit:
    """A fitted line. `score` is the correlation's peak over chance, in standard deviations."""

    line: Line
    score: float
    span: range
    has_drift: bool = False


def stretched(samples: Samples, drift: float) -> Samples:
    """The samples at the other clock's rate, with the same first frame and as many frames."""
    if abs(drift) * len(samples) < 0.05:
        return samples
    changed: Samples = soxr.resample(samples, RATE, RATE * (1 + drift))[: len(samples)]
    return np.pad(changed, (0, len(samples) - len(changed)))


def delay(frames: Floats | float, size: int) -> Spectra:
    """Spectra (..., bins) of delays, which need not be whole."""
    turns = np.multiply.outer(frames, np.arange(size // 2 + 1) / size) % 1
    angles = (-2 * np.pi * turns).astype(np.float32)
    spectra: Spectra = np.cos(angles) + np.complex64(1j) * np.sin(angles)
    return spectra


def envelope(spectrum: Spectra, size: int) -> Floats:
    """The magnitude of the analytic signal, which no polarity or phase shift changes."""
    return np.abs(np.fft.ifft(2 * spectrum, size, norm="ortho"))


class _Correlations:
    """Cross-spectra (pieces, bins) of the two sounds along a line. Lag 0 is at `_MAX_LAG`."""

    def __init__(self, short: WhitenedSound, long: WhitenedSound, line: Line, span: range) -> None:
        starts = short.most_active(span, _PIECE, _MOST_PIECES)
        self.times = np.array(starts) + _PIECE / 2 - line.anchor
        own, other = np.zeros((2, len(starts), _SIZE), np.float32)
        places = np.array([line.at(start) for start in starts])
        for row, (start, place) in enumerate(zip(starts, np.rint(places), strict=True)):
            piece = short.whitened(start, _PIECE)
            piece[: max(span.start - start, 0)] = piece[span.stop - start :] = 0
            own[row, :_PIECE] = stretched(piece, line.drift)
            other[row] = long.whitened(int(place) - _MAX_LAG, _SIZE)
        spectra = fourier.forward(own).conj() * fourier.forward(other) * np.float32(_SIZE**0.5)
        self.spectra = spectra * delay(np.rint(places) - places, _SIZE)
        own, other = np.square(own[:, :_PIECE]), np.square(other[:, _MAX_LAG:-_MAX_LAG])
        self.energy = float(np.sqrt(own.sum(dtype=float) * other.sum(dtype=float)))
        levels = [each.reshape(-1, _LEVEL).mean(axis=1) for each in (own, other)]
        self._chance = float(np.sqrt(_LEVEL * levels[0] @ levels[1]))

    def summed(self, oversampling: int = 1) -> Floats:
        """The envelope of their sum, at `oversampling` points to a frame."""
        heights = envelope(self.spectra.sum(axis=0), oversampling * _SIZE)
        scaled: Floats = heights[: 2 * _MAX_LAG * oversampling] * oversampling**0.5
        return scaled

    def near_peak(self) -> Floats:
        """The oversampled envelope, within `_NEAR` of lag 0."""
        first, last = (_OVERSAMPLING * (_MAX_LAG + lag) for lag in (-_NEAR, _NEAR))
        return self.summed(_OVERSAMPLING)[first:last]

    def chance(self, summed: Floats) -> float:
        """The height that chance gives: by the levels, for claps, or by the far lags, for tones."""
        sides = summed[: _MAX_LAG - _NEAR], summed[_MAX_LAG + _NEAR :]
        far = min(float(np.sqrt(np.square(side).mean() / 2)) for side in sides)
        return max(self._chance, far, 1e-3)

    def best_drift(self, lowest: float, highest: float) -> float:
        """What to add to the line's drift so that the sum is most peaked, to a frame or so."""
        if not (span := np.ptp(self.times)):
            return 0.0
        rows = fourier.inverse(self.spectra, _SIZE)
        drifts = np.arange(np.ceil(lowest * span / 1.5), highest * span / 1.5 + 1) * 1.5 / span
        shifts = np.rint(np.outer(drifts, self.times)).astype(int) + _MAX_LAG - _NEAR
        total = np.zeros((len(drifts), 2 * _NEAR), np.float32)
        for row, firsts in zip(rows, shifts.T.clip(0, 2 * (_MAX_LAG - _NEAR)), strict=True):
            total += np.lib.stride_tricks.sliding_window_view(row, 2 * _NEAR)[firsts]
        total /= np.abs(total).max() + 1e-9
        return float(drifts[np.square(np.square(total)).sum(axis=1).argmax()])

    def refined_drift(self) -> tuple[float, float]:
        """What to add to the drift, and its standard error, from each piece's lag to the sum."""
        rows = fourier.inverse(self.spectra, _SIZE)[:, _MAX_LAG - _NEAR : _MAX_LAG + _NEAR]
        whole = rows.sum(axis=0)
        shape = envelope(fourier.forward(whole), len(whole))
        gate = np.minimum(np.square(shape / (shape.max() + 1e-9)) * 4, 1)
        model, spectra = fourier.forward(whole * gate), fourier.forward(rows)
        radians = np.linspace(0, np.pi, len(model))
        products = spectra * model.conj()
        slopes, weights = -products.imag @ radians, np.maximum(products.real @ radians**2, 0)
        if not weights.any():
            return 0.0, np.inf
        times = self.times - np.average(self.times, weights=weights)
        if (leverage := weights @ times**2) <= 0 or len(times) < 3:
            return 0.0, np.inf
        drift = slopes @ times / leverage
        misfit = (slopes - weights * drift * times) * times
        return float(drift), float(np.sqrt(misfit @ misfit) / leverage)


def fit_line(short: WhitenedSound, long: WhitenedSound, line: Line) -> Fit:
    """The best line near a coarse one. It passes through the correlation's highest peak."""
    if len(span := line.overlap(short, long)) < CELL:
        return Fit(line, 0.0, span)
    slack = 5 * CELL / len(span)
    lowest, highest = max(-slack, -MAX_DRIFT - line.drift), min(slack, MAX_DRIFT - line.drift)
    change = _Correlations(short, long, line, span).best_drift(lowest, highest)
    return _peaked(short, long, Line(line.anchor, line.lag, line.drift + change), span)


def refine_fit(short: WhitenedSound, long: WhitenedSound, fit: Fit) -> Fit:
    """The fit with its drift as exact as it can be, or with none if the sounds cannot tell it."""
    line, error = fit.line, np.inf
    slack = 24 / len(fit.span)
    change = _Correlations(short, long, line, fit.span).best_drift(-slack, slack)
    fit = _peaked(short, long, Line(line.anchor, line.lag, line.drift + change), fit.span)
    line = fit.line
    for _ in range(2):
        change, error = _Correlations(short, long, line, fit.span).refined_drift()
        change = float(np.clip(change, -2 / len(fit.span), 2 / len(fit.span)))
        line = Line(line.anchor, line.lag, line.drift + change)
    fit = _peaked(short, long, line, fit.span)
    still = _peaked(short, long, Line(line.anchor, line.lag, 0.0), fit.span)
    # A lone clap fits any drift, and chance then picks one that gains a little.
    if still.score > fit.score - 1 and not (error < 2e-5 and abs(line.drift) < 1e-4):
        return still
    return Fit(fit.line, max(fit.score, still.score), fit.span, has_drift=True)


def match_strength(
    short: WhitenedSound, long: WhitenedSound, line: Line, span: range
) -> tuple[float, float]:
    """How much of a span of the shorter sound is found along a line, and how much chance gives."""
    found = _Correlations(short, long, line, span)
    chance, energy = found.chance(found.summed()), found.energy + 1e-9
    near = found.near_peak()
    # The energy of all peaks, as which of them is highest may change from one line to another.
    excess = np.maximum(np.square(near) - np.square(max(3 * chance, near.max() / 4)), 0)
    return float(np.sqrt(excess.sum() / _OVERSAMPLING)) / energy, chance / energy


def _peaked(short: WhitenedSound, long: WhitenedSound, line: Line, span: range) -> Fit:
    found = _Correlations(short, long, line, span)
    summed = found.summed()
    shift = int(summed[_MAX_LAG - _NEAR : _MAX_LAG + _NEAR].argmax()) - _NEAR
    line = Line(line.anchor, line.lag + shift, line.drift)
    if abs(shift) > _LEVEL // 2:  # the levels are to be compared where the peak is
        found = _Correlations(short, long, line, span)
    return Fit(line, float(found.near_peak().max()) / found.chance(summed), span)
