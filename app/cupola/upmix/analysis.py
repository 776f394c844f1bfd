"""Stereo as one signal, with a direction and a diffuseness for each of its tiles."""

from typing import NamedTuple

import numpy as np

from cupola.arrays import Samples, Spectra
from cupola.dsp import stft
from cupola.spatial.ambisonics.dirac import DiracParameters
from cupola.spatial.coordinates import normalised
from cupola.upmix.analytic import AnalyticMethod
from cupola.upmix.cues import CueFinder
from cupola.upmix.downmix import Downmix
from cupola.upmix.learned import PATCH_STEPS, LearnedMethod
from cupola.upmix.pairs import Pair
from cupola.upmix.settings import Method
from cupola.upmix.tiles import hop_at

_TOP_BINS = 128


class AnalysedTiles(NamedTuple):
    """W's tiles (steps, bins), and where they came from."""

    pressure: Spectra
    field: DiracParameters


def block_at(rate: int) -> int:
    """The number of frames that are analysed and rebuilt at a time."""
    return PATCH_STEPS * hop_at(rate)


class Analyser:
    """Analyses stereo blocks (2, frames), in order, into W and its field."""

    def __init__(self, method: Method, pair: Pair, rate: int) -> None:
        self._tiles = stft.Analyser(2, 2 * hop_at(rate), hop_at(rate))
        self._cues, self._downmix = CueFinder(pair, rate), Downmix()
        steering = self._cues.steering
        self._method = (
            LearnedMethod(steering, pair) if method == "learned" else AnalyticMethod(steering)
        )

    def process(self, block: Samples) -> AnalysedTiles:
        tiles = self._tiles.process(block)
        directions, diffuseness = self._method(self._cues.process(tiles))
        # The little that is too high to be analysed goes with the highest bins that are not.
        above = tiles.shape[2] - diffuseness.shape[1]
        direction = normalised(directions[:, -_TOP_BINS:].mean(axis=1, keepdims=True))
        ambience = diffuseness[:, -_TOP_BINS:].mean(axis=1, keepdims=True)
        field = DiracParameters(
            np.hstack([directions, direction.repeat(above, axis=1)]),
            np.hstack([diffuseness, ambience.repeat(above, axis=1)]),
        )
        return AnalysedTiles(self._downmix(tiles), field)
