"""An excerpt that is analysed once, and then drawn or heard with any settings."""

from pathlib import Path

import numpy as np

from cupola.arrays import Samples
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.upmix.analysis import Analyser, block_at
from cupola.upmix.pair_detection import guess_pair
from cupola.upmix.pairs import PAIRS
from cupola.upmix.settings import Upmixing
from cupola.upmix.stereo_file import Span, StereoFile
from cupola.upmix.synthesis import Synthesiser, ambience_speakers, placed
from cupola.upmix.tiles import frequencies, power

EXCERPT_S = 8.0

_CANDIDATES = 16
_AZIMUTHS = np.arange(-180.0, 181.0, 2.0)
_OCTAVES_HZ = 500.0 * 2 ** np.arange(5)


class Preview:
    """An analysis of the loudest `EXCERPT_S` that are found in a file's span. Build it in a job.

    It holds for the `method` and `pair` that it was built with, and ignores them in later settings.
    `pair` is the one that an upmix of the same span uses. `stereo` (2, frames) is the excerpt at
    `rate`, and begins `start_s` after the start of the span. Safe on any thread.
    """

    def __init__(self, path: Path, settings: Upmixing, span: Span = None) -> None:
        with StereoFile(path, span) as file:
            self.rate, self.pair = file.rate, settings.pair or guess_pair(file)
            frames = min(round(EXCERPT_S * file.rate), file.frames)
            start = _loudest(file, frames)
            self.start_s, self.stereo = start / file.rate, file.read(start, frames)
        analyser, size = Analyser(settings.method, PAIRS[self.pair], self.rate), block_at(self.rate)
        padded = np.pad(self.stereo, [(0, 0), (0, size + -frames % size)])  # room for the latency
        self._analyses = [analyser.process(b) for b in np.hsplit(padded, padded.shape[1] // size)]

        # A map needs only the power from each azimuth in each octave, and that of the ambience.
        octaves = np.searchsorted(_OCTAVES_HZ[:-1] * np.sqrt(2), frequencies(self.rate))
        self._direct, self._ambience = np.zeros(len(_AZIMUTHS) * len(_OCTAVES_HZ)), 0.0
        for pressure, (directions, diffuseness) in self._analyses:
            powers = power(pressure) * (2 / frames)
            rows = np.rint(to_angles(directions)[0] / 2).astype(int) + len(_AZIMUTHS) // 2
            cells, direct = rows * len(_OCTAVES_HZ) + octaves, powers * (1 - diffuseness)
            self._direct += np.bincount(cells.ravel(), direct.ravel(), len(self._direct))
            self._ambience += float((powers * diffuseness).sum())

    def covariance(self, settings: Upmixing) -> Samples:
        """The covariance (channels, channels) for `energy_map_db`, quick enough for a drag."""
        heard = to_vectors(_AZIMUTHS[:, None], np.zeros(len(_OCTAVES_HZ)))
        sources = placed(heard, _OCTAVES_HZ, PAIRS[self.pair], settings).reshape(-1, 3)
        speakers, shares = ambience_speakers(settings)
        ambience = shares * self._ambience * 10 ** (settings.ambience_db / 10)
        gains = harmonics(settings.order, np.concatenate([sources, speakers]))
        return np.asarray(gains * np.concatenate([self._direct, ambience]) @ gains.T, np.float32)

    def render(self, settings: Upmixing) -> Samples:
        """The excerpt as AmbiX, in step with `stereo`. Slow enough to belong in a job."""
        synthesiser = Synthesiser(settings, PAIRS[self.pair], self.rate)
        field = np.hstack([synthesiser.process(analysis) for analysis in self._analyses])
        return field[:, synthesiser.latency :][:, : self.stereo.shape[1]]


def _loudest(file: StereoFile, frames: int) -> int:
    starts = np.unique(np.linspace(0, file.frames - frames, _CANDIDATES).astype(int)).tolist()
    return int(max(starts, key=lambda s: float(np.square(file.read(s, frames // 4 + 1)).sum())))
