"""Which peak of a match is the direct sound. In a room it is the first, and need not be highest.

A correlation has false peaks ahead of the true one, from the music's own repeats and from the
phase transform. The response from one sound to the other (Roth 1971) has none, so that is used.
"""

from typing import NamedTuple

import numpy as np

from cupola.arrays import Floats, Spectra
from cupola.dsp import fourier
from cupola.picture.sync.fine_search import Fit, delay, envelope, stretched
from cupola.picture.sync.whitening import RATE, WhitenedSound, band_shape

_SIZE = 96 * 384
_HOP = _SIZE // 3
_MOST_PIECES = 48
_BEFORE = round(0.15 * RATE)  # 50 m of extra path
_QUIET = round(0.1 * RATE)
_AROUND = 768
_LEAST_SHARE = 0.16
_TWO_ROOMS_SHARE = 0.8
_CLEAR_EDGE = 1.7


class _Edge(NamedTuple):
    """An onset: its frames from the highest peak, and its height over all that comes before."""

    shift: float
    sharpness: float


def direct_shift(
    short: WhitenedSound, long: WhitenedSound, fit: Fit, camera_is_short: bool
) -> float:
    """What to add to the line's lag. The sound that has more of the room comes second."""
    cross, own, other = _spectra(short, long, fit)
    onward, back = _edge(cross, own), _edge(cross.conj(), other)
    # The camera is usually the further from the source.
    is_back = back.sharpness * (1.5 if camera_is_short else 1 / 1.5) > onward.sharpness
    return -back.shift if is_back else onward.shift


def _spectra(short: WhitenedSound, long: WhitenedSound, fit: Fit) -> tuple[Spectra, Floats, Floats]:
    """Welch's cross and power spectra (bins,), in which a loud passage counts like the rest."""
    line, window = fit.line, np.sin(np.linspace(0, np.pi, _SIZE, dtype=np.float32))
    starts = [s + (_HOP - _SIZE) // 2 for s in short.most_active(fit.span, _HOP, _MOST_PIECES)]
    own, other = np.empty((2, len(starts), _SIZE // 2 + 1), np.complex64)
    for row, start in enumerate(starts):
        frames, place = start + np.arange(_SIZE), line.at(start)
        inside = np.clip(np.minimum(frames - fit.span.start, fit.span.stop - frames) / 120, 0, 1)
        shape = window * inside.astype(np.float32)
        own[row] = fourier.forward(stretched(short.plain(start, _SIZE), line.drift) * shape)
        other[row] = fourier.forward(long.plain(round(place), _SIZE) * shape)
        other[row] *= delay(round(place) - place, _SIZE)
    powers = [np.square(np.abs(each)) for each in (own, other)]
    levels = [_smoothed(power, 0.15, 40) for power in powers]
    own_level, other_level = (level + 0.05 * level.mean(axis=0) + 1e-30 for level in levels)
    weights = 1 / np.sqrt(own_level * other_level)
    cross = (weights * own.conj() * other).sum(axis=0)
    return cross, (weights * powers[0]).sum(axis=0), (weights * powers[1]).sum(axis=0)


def _smoothed(power: Floats, share: float, least_hz: float) -> Floats:
    """The mean over a `share` of each frequency to either side, and over `least_hz` at least."""
    count = power.shape[-1]
    bins = np.arange(count)
    half_width = np.maximum(share * bins, least_hz * 2 * count / RATE).astype(int)
    # From the top down, as bass would leave nothing of the treble in a running sum.
    sums = np.zeros((*power.shape[:-1], count + 1))
    sums[..., :-1] = power[..., ::-1].cumsum(axis=-1, dtype=float)[..., ::-1]
    low, high = np.maximum(bins - half_width, 0), np.minimum(bins + half_width + 1, count)
    mean: Floats = np.maximum(sums[..., low] - sums[..., high], 0) / (high - low)
    return mean


def _edge(cross: Spectra, source: Floats) -> _Edge:
    response: Spectra = cross / (source + 0.1 * _smoothed(source, 0.1, 40) + 1e-30)
    response /= np.sqrt(_smoothed(np.square(np.abs(response)), 0.35, 150)) + 1e-30
    response *= _wiener_weights(response) * band_shape(len(response))
    heights = envelope(response, _SIZE)
    least_share = _TWO_ROOMS_SHARE if _is_two_sided(heights) else _LEAST_SHARE
    heights = np.roll(heights, _BEFORE + _QUIET)[: _BEFORE + _QUIET + _AROUND]
    inner = heights[1:-1]
    peaks = 1 + np.flatnonzero((inner > heights[:-2]) & (inner >= heights[2:]))
    if not len(peaks) or peaks[-1] < _QUIET:
        return _Edge(0.0, 0.0)
    top = peaks[peaks >= _QUIET][heights[peaks[peaks >= _QUIET]].argmax()]
    # A band's edges ring for a few times the width of the peak.
    skirt = 3 * max(int((heights[top::-1] < heights[top] / 2).argmax()), 1)
    highest_yet = np.maximum.accumulate(heights)
    for peak in peaks[(peaks >= _QUIET) & (heights[peaks] >= least_share * heights[top])]:
        sharpness = heights[peak] / highest_yet[max(peak - 2 * skirt, 0)]
        is_skirt = heights[peak : peak + 2 * skirt].max() > 2.5 * heights[peak]
        if peak == top or (sharpness > _CLEAR_EDGE and not is_skirt):
            before, at, after = heights[peak - 1 : peak + 2]
            between = 0.5 * (before - after) / (before - 2 * at + after)
            return _Edge(float(peak + between - _BEFORE - _QUIET), float(sharpness))
    return _Edge(0.0, 0.0)


def _is_two_sided(heights: Floats) -> bool:
    """Whether both sounds have the room in them. Echoes then come before the peak as well."""
    near, far = round(0.04 * RATE), round(0.12 * RATE)
    floor, before, after = (
        np.median(np.square(lags))
        for lags in (heights[-4 * far : -2 * far], heights[-far:-near], heights[near:far])
    )
    return bool(before > 1.8 * floor and before - floor > 0.25 * (after - floor))


def _wiener_weights(response: Spectra) -> Floats:
    """Wiener's weight for each frequency: the response about its peak against that long before."""
    pieces = np.roll(fourier.inverse(response, _SIZE), _AROUND // 2).reshape(-1, _AROUND)
    powers = np.square(np.abs(fourier.forward(pieces * np.hanning(_AROUND).astype(np.float32))))
    signal, noise = (_smoothed(each, 0.35, 150) for each in (powers[0], powers[-8:-2].mean(axis=0)))
    weights = np.clip(1 - noise / (signal + 1e-30), 0.05, 1)
    coarse, fine = (np.linspace(0, 1, len(each)) for each in (weights, response))
    return np.asarray(np.interp(fine, coarse, weights))
