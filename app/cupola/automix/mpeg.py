"""The masking threshold of MPEG-1 psychoacoustic model 1 (ISO/IEC 11172-3, annex D), for layer II.

It checks an automix, and is never optimised. The standard's tables of critical bands and of the
threshold in quiet are replaced by Zwicker's and Terhardt's formulas, so that any rate will do.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Indices, Samples, Spectra, read_only
from cupola.dsp import fourier

FULL_SCALE_DB = 96.0
"""The level that the model gives a full-scale sine."""

T_MAX_DB = 20.0
"""A band that is this far under the threshold counts as wholly masked."""

_SUBBAND_LINES = 16
_TOP_HZ = 20_000.0
_TONAL_DB = 7.0
_NEIGHBOURHOODS = ((63, 2), (127, 3), (255, 6))  # below each line, how far a tone must stand out
_WIDEST = 12
_FRAMES_AT_ONCE = 32
_NEPERS = np.float32(np.log(10) / 10)


def quiet_db(hertz: Floats) -> Floats:
    """The threshold in quiet at each frequency, in the model's dB (Terhardt's formula)."""
    kilo = np.clip(hertz, 20, _TOP_HZ) / 1000
    level: Floats = 3.64 * kilo**-0.8 - 6.5 * np.exp(-0.6 * (kilo - 3.3) ** 2) + 1e-3 * kilo**4
    return np.minimum(level, 68.0)


def bark(hertz: Floats) -> Floats:
    """The critical-band rate of each frequency (Zwicker's formula)."""
    rate: Floats = 13 * np.arctan(0.00076 * hertz) + 3.5 * np.arctan((hertz / 7500) ** 2)
    return rate


def lines(frames: Samples) -> Spectra:
    """The spectra (..., lines) of frames (..., samples) of about 21 ms. A full-scale sine is 1."""
    return fourier.forward(frames * _window(frames.shape[-1]))


def masked_bands(track: Spectra, rest: Spectra, alone: Spectra, spacing_hz: float) -> Floats:
    """Tom's Mₙ for each frame: the sum of MSR / T_max over the subbands that `rest` masks.

    All are `lines`, shaped (frames, outputs, lines). A subband counts at the output where the
    track is clearest, and only if it is heard in `alone`, the track before it was placed. So
    making a track inaudible does not pass for unmasking it.
    """
    scale = _LineScale.at(spacing_hz, track.shape[-1])
    own, dry = (
        _levels_db(each[..., : scale.count]).reshape(*each.shape[:2], -1, _SUBBAND_LINES).max(-1)
        for each in (track, alone)
    )
    is_heard = (dry > scale.per_subband(scale.quiet_db[None])).any(axis=1)
    some = is_heard.any(axis=1)
    thresholds = thresholds_db(rest[some].reshape(-1, rest.shape[-1]), spacing_hz)
    ratios_db = (thresholds.reshape(own[some].shape) - own[some]).min(axis=1)
    masked = np.zeros(len(track))
    masked[some] = (np.clip(ratios_db / T_MAX_DB, 0, 1) * is_heard[some]).sum(axis=1)
    return masked


def thresholds_db(spectra: Spectra, spacing_hz: float) -> Floats:
    """The lowest threshold in each subband, (frames, subbands), from `lines` (frames, lines)."""
    scale = _LineScale.at(spacing_hz, spectra.shape[-1])
    levels = _levels_db(spectra[:, : scale.count])
    pieces = [
        _global_threshold_db(levels[first : first + _FRAMES_AT_ONCE], scale)
        for first in range(0, len(levels), _FRAMES_AT_ONCE)
    ]
    return scale.per_subband(np.vstack([np.zeros((0, len(scale.sampled))), *pieces]))


class _LineScale:
    """The lines that count, and those at which the threshold is worked out."""

    def __init__(self, spacing_hz: float, count: int) -> None:
        self.count = min(count, round(_TOP_HZ / spacing_hz)) // _SUBBAND_LINES * _SUBBAND_LINES
        index = np.arange(self.count)
        hertz = index * spacing_hz
        self.barks = bark(hertz).astype(np.float32)
        self.line_quiet_db = quiet_db(hertz).astype(np.float32)
        tops, widths = np.transpose(_NEIGHBOURHOODS)
        self.neighbourhoods = np.select([index < top for top in tops], widths, _WIDEST)
        steps = np.select([index < 48, index < 96, index < 192], [1, 2, 4], 8)
        self.sampled = np.flatnonzero(index % steps == 0)[1:]
        self.quiet_db = self.line_quiet_db[self.sampled]
        self.critical = np.flatnonzero(np.diff(np.floor(self.barks[1:]), prepend=-1)) + 1
        ends = np.append(self.critical[1:], self.count) - 1
        self.centres = np.rint(np.sqrt(self.critical * ends)).astype(np.intp)

    @staticmethod
    @cache
    def at(spacing_hz: float, count: int) -> "_LineScale":
        return _LineScale(spacing_hz, count)

    def per_subband(self, thresholds: Floats) -> Floats:
        firsts = np.searchsorted(self.sampled, np.arange(0, self.count, _SUBBAND_LINES))
        lowest: Floats = np.minimum.reduceat(thresholds, firsts, axis=-1)
        return lowest


@cache
def _window(size: int) -> Samples:
    return read_only((np.hanning(size + 1)[:-1] * 4 / size**0.5).astype(np.float32))


def _levels_db(spectra: Spectra) -> Floats:
    powers = (spectra.real**2 + spectra.imag**2).astype(np.float32)
    levels: Floats = 10 * np.log10(powers + np.float32(1e-20)) + np.float32(FULL_SCALE_DB)
    return levels


def _global_threshold_db(levels: Floats, scale: _LineScale) -> Floats:
    """The sum of all maskers' thresholds (frames, sampled lines), from levels (frames, lines)."""
    frames, places, level, is_tonal = _maskers(levels, scale)
    own = scale.barks[places]
    height = level - 1.525 - np.where(is_tonal, 0.275 * own + 4.5, 0.175 * own + 0.5)
    away, loud = scale.barks[scale.sampled] - own[:, None], level[:, None]
    spread = np.clip(away, -1, 0) * (0.4 * loud + 6) + 17 * np.minimum(away + 1, 0)
    spread -= 17 * np.clip(away, 0, 1) + np.maximum(away - 1, 0) * (17 - 0.15 * loud)
    each = np.exp(np.maximum(height[:, None] + spread, -100) * _NEPERS)
    each *= (away >= -3) & (away < 8)
    by_frame = (frames == np.arange(len(levels))[:, None]).astype(np.float32)
    total: Floats = 10 * np.log10(by_frame @ each + np.exp(scale.quiet_db * _NEPERS))
    return total


def _maskers(
    levels: Floats, scale: _LineScale
) -> tuple[Indices, Indices, Floats, NDArray[np.bool]]:
    """The maskers in `levels` (frames, lines): the frame, line, level and tonality of each."""
    powers = np.exp(levels * _NEPERS)
    frames, places = np.nonzero(_tones(levels, scale))
    tonal = sum(powers[frames, np.minimum(places + k, scale.count - 1)] for k in (-1, 0, 1))
    for step in range(-_WIDEST, _WIDEST + 1):
        near = abs(step) <= scale.neighbourhoods[places]
        powers[frames[near], np.minimum(places[near] + step, scale.count - 1)] = 0
    tonal_db = 10 * np.log10(tonal)
    kept = tonal_db >= scale.line_quiet_db[places]
    frames, places, tonal_db = frames[kept], places[kept], tonal_db[kept]
    # Of two tones within half a Bark, the weaker goes.
    close = (np.diff(frames) == 0) & (np.diff(scale.barks[places]) < 0.5)
    rises, kept = np.diff(tonal_db) > 0, np.ones(len(frames), bool)
    kept[:-1] &= ~(close & rises)
    kept[1:] &= ~(close & ~rises)
    noise_db = 10 * np.log10(np.add.reduceat(powers, scale.critical, axis=1) + np.float32(1e-20))
    noisy, band = np.nonzero(noise_db >= scale.line_quiet_db[scale.centres])
    return (
        np.concatenate([frames[kept], noisy]),
        np.concatenate([places[kept], scale.centres[band]]),
        np.concatenate([tonal_db[kept], noise_db[noisy, band]]),
        np.arange(kept.sum() + len(noisy)) < kept.sum(),
    )


def _tones(levels: Floats, scale: _LineScale) -> NDArray[np.bool]:
    padded = np.pad(levels, [(0, 0), (_WIDEST, _WIDEST)], "edge")

    def shifted(step: int) -> Floats:
        return padded[:, _WIDEST + step :][:, : scale.count]

    is_tone: NDArray[np.bool] = (levels > shifted(-1)) & (levels >= shifted(1))
    is_tone[:, :3] = False
    for step in range(2, _WIDEST + 1):
        first = np.searchsorted(scale.neighbourhoods, step)
        around = np.maximum(shifted(-step)[:, first:], shifted(step)[:, first:])
        is_tone[:, first:] &= levels[:, first:] - around >= _TONAL_DB
    return is_tone
