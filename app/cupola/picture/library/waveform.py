"""A sound's waveform in small, and the level at which it is safe to try it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.levels import to_decibels
from cupola.files.audio.reader import AudioInfo
from cupola.files.audio.waveforms import load_peaks
from cupola.files.identification.identify import identify
from cupola.progress import Progress
from cupola.session.clips.crossfades import CUT_FADE_S
from cupola.session.model import Clip, Track

SAFE_PEAK_DB = -12.0

_COLUMNS = 256


@dataclass(frozen=True, eq=False)
class WaveformThumbnail:
    """A small waveform: `heights` (columns,) are the peaks over all channels."""

    info: AudioInfo
    heights: Samples

    @property
    def safe_gain_db(self) -> float:
        """The gain for prelistening, as library sounds are often at full scale. It never boosts."""
        return min(SAFE_PEAK_DB - to_decibels(float(self.heights.max())), 0.0)


def load_thumbnail(file: Path, progress: Progress) -> WaveformThumbnail:
    """A file's waveform in small. `progress` may raise, to cancel."""

    def is_cancelled() -> bool:
        progress(0.0)
        return False

    peaks = load_peaks(file, is_cancelled)
    assert peaks
    step_s = peaks.info.seconds / _COLUMNS
    (extremes,) = peaks.envelope(0.0, step_s, _COLUMNS, merged=True)
    return WaveformThumbnail(peaks.info, np.abs(extremes).max(axis=0))


def prelisten_track(file: Path, share: float, progress: Progress) -> Track:
    """A track that plays the sound in front, at a safe level, from that `share` of its length.

    A bed plays as one. Of any other file with many channels, the first is heard.
    """
    thumbnail = load_thumbnail(file, progress)
    seconds, channels = thumbnail.info.seconds, thumbnail.info.channels
    picked = (1,) if channels > 2 and not identify(file).bed else ()
    offset = share * seconds
    clip = Clip(
        file=file,
        channels=picked,
        offset=offset,
        length=seconds - offset,
        gain_db=thumbnail.safe_gain_db,
        fade_in=CUT_FADE_S if offset else 0.0,
    )
    return Track(clips=(clip,))
