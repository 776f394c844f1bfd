"""A sound's waveform in small, and the level at which it is safe to try it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.levels import to_decibels
from cupola.files.audio import AudioInfo
from cupola.files.peaks import load_peaks

SAFE_PEAK_DB = -12.0

_COLUMNS = 256


@dataclass(frozen=True, eq=False)
class Outline:
    """`heights` (columns,) are the peaks over all channels."""

    info: AudioInfo
    heights: Samples

    @property
    def safe_gain_db(self) -> float:
        """Library sounds are often at full scale. A quiet one is never turned up."""
        return min(SAFE_PEAK_DB - to_decibels(float(self.heights.max())), 0.0)


def outline_of(file: Path, progress: Callable[[float], None]) -> Outline:
    """`progress` may raise, to cancel."""

    def is_cancelled() -> bool:
        progress(0.0)
        return False

    peaks = load_peaks(file, is_cancelled, every_channel=True)
    assert peaks
    step_s = peaks.info.seconds / _COLUMNS
    lanes = (peaks.envelope(0.0, step_s, _COLUMNS, [n + 1]) for n in range(peaks.lanes))
    return Outline(peaks.info, np.abs(np.concatenate(list(lanes))).max(axis=(0, 1)))
