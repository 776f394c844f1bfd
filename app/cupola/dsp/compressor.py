"""Gain computers for many compressors at once (after Giannoulis, Massberg and Reiss, 2012)."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import to_gain
from cupola.dsp.ramps import ramped

HOP = 32
"""Frames to a step of the detector. The gain ramps between steps."""

_MAKEUP_GLIDE_MS = 10.0
_OFF = (0.0, 1.0, 0.0, 10.0, 20.0, 0.0)


class CompressorSettings(Protocol):
    """What a compressor is set to."""

    @property
    def threshold_db(self) -> float: ...
    @property
    def ratio(self) -> float: ...
    @property
    def knee_db(self) -> float: ...
    @property
    def attack_ms(self) -> float: ...
    @property
    def release_ms(self) -> float: ...
    @property
    def makeup_db(self) -> float: ...


def static_reduction_db(
    level_db: Floats, threshold_db: Floats | float, ratio: Floats | float, knee_db: Floats | float
) -> Floats:
    """The static curve: the gain reduction of a steady level, with a soft knee."""
    over = level_db - threshold_db + knee_db / 2
    in_knee = np.minimum(np.maximum(over, 0), knee_db)
    excess = in_knee**2 / (2 * knee_db + 1e-12) + np.maximum(over - knee_db, 0)
    reduction: Floats = excess * (1 - 1 / ratio)
    return reduction


class CompressorCoefficients:
    """The coefficients of several compressors, as arrays. A setting of None is one that is off."""

    def __init__(self, settings: Sequence[CompressorSettings | None], rate: int) -> None:
        rows = [
            (s.threshold_db, s.ratio, s.knee_db, s.attack_ms, s.release_ms, s.makeup_db)
            if s
            else _OFF
            for s in settings
        ]
        self.is_on = any(settings)
        columns = np.reshape(rows, (-1, len(_OFF))).T
        self.threshold_db, self.ratio, self.knee_db, attack_ms, release_ms, self.makeup_db = columns
        hop_ms = 1000 * HOP / rate
        self.attack, self.release = np.exp(-hop_ms / attack_ms), np.exp(-hop_ms / release_ms)
        self.glide = float(np.exp(-hop_ms / _MAKEUP_GLIDE_MS))


class Compressors:
    """The compressors' envelopes. The gain stays smooth when the coefficients change."""

    def __init__(self, coefficients: CompressorCoefficients) -> None:
        self._held_db = np.zeros(len(coefficients.ratio))
        self._makeup_db = coefficients.makeup_db
        self.reduction_db = self._held_db

    def is_idle(self, coefficients: CompressorCoefficients) -> bool:
        """Whether all are off, and have let go."""
        return not (coefficients.is_on or self.reduction_db.any() or self._makeup_db.any())

    def gains(self, peaks: Samples, coefficients: CompressorCoefficients) -> Samples:
        """Gains (compressors, frames), from the peak of each hop (compressors, hops)."""
        level_db = 20 * np.log10(peaks.T + 1e-9, dtype=float)
        targets_db = static_reduction_db(
            level_db, coefficients.threshold_db, coefficients.ratio, coefficients.knee_db
        )
        held, reduction = self._held_db, self.reduction_db
        reductions = [reduction]
        for target_db in targets_db:
            held = np.maximum(target_db, target_db + coefficients.release * (held - target_db))
            reduction = held + coefficients.attack * (reduction - held)
            reductions.append(reduction)
        left = coefficients.glide ** np.arange(len(reductions))[:, None]
        makeup = coefficients.makeup_db + left * (self._makeup_db - coefficients.makeup_db)
        self._held_db, self.reduction_db, self._makeup_db = (
            np.where(np.abs(decibels) < 1e-6, 0, decibels)
            for decibels in (held, reduction, makeup[-1])
        )
        points = to_gain(makeup - np.array(reductions)).T.astype(np.float32)
        return ramped(points, HOP * len(targets_db))


def hop_peaks(block: Samples) -> Samples:
    """The peak (channels, hops) of each `HOP` frames of a block (channels, frames)."""
    # Over the middle axis: numpy reduces a short last axis slowly.
    folded = np.abs(block).reshape(-1, HOP).T.copy()
    peaks: Samples = folded.max(axis=0).reshape(len(block), -1)
    return peaks
