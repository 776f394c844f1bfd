"""Power's localisation signal: three faded bursts of pink noise."""

from pathlib import Path

import numpy as np

from cupola.dsp.levels import smooth_rise
from cupola.dsp.noise import pink_loop
from cupola.files.audio.writer import AudioWriter, encoding_for

_RATE = 48_000
_BURSTS, _BURST_S, _GAP_S, _FADE_S = 3, 2.0, 0.3, 0.05
_RMS = 0.1

BURSTS_S = _BURSTS * (_BURST_S + _GAP_S)


def write_bursts(path: Path) -> None:
    seconds = np.arange(round(BURSTS_S * _RATE)) / _RATE % (_BURST_S + _GAP_S)
    envelope = smooth_rise(np.clip(np.minimum(seconds, _BURST_S - seconds) / _FADE_S, 0, 1))
    samples = _RMS * envelope * np.resize(pink_loop(_RATE), len(seconds))
    with AudioWriter(path, path, encoding_for(path, 1, _RATE, len(samples))) as writer:
        writer.write(samples[None].astype(np.float32))
