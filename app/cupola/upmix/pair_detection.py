"""Which pair made a recording, as far as its time differences tell."""

import numpy as np

from cupola.dsp import stft
from cupola.spatial.coordinates import to_vectors
from cupola.upmix.cues import FLOOR, stokes
from cupola.upmix.pairs import PAIRS
from cupola.upmix.settings import PairName
from cupola.upmix.stereo_file import StereoFile
from cupola.upmix.tiles import frequencies, hop_at

# XY and Blumlein differ from a panned mix only in how wide they are, which the audio cannot tell.
_CANDIDATES: tuple[PairName, ...] = ("panned", "ortf", "din", "nos", "ab40")
_EXCERPTS = 24
_EXCERPT_STEPS = 24
_BAND_HZ = (200.0, 6000.0)
_MARGIN = 0.045
_UNSCALED = np.ones(2, np.float32)


def guess_pair(file: StereoFile) -> PairName:
    """Guess the pair: spaced, if one plane wave to an excerpt clearly beats a pan pot."""
    hop, hz = hop_at(file.rate), frequencies(file.rate)
    band, length = (hz >= _BAND_HZ[0]) & (hz <= _BAND_HZ[1]), _EXCERPT_STEPS * hop
    states, total = [], FLOOR
    for start in range(0, file.frames, max(length, file.frames // _EXCERPTS)):
        tiles = stft.analyse(file.read(start, length), 2 * hop, hop)[..., band]
        energy, state = stokes(tiles, _UNSCALED)
        weights = (energy + FLOOR) ** -0.75  # nearly the phase transform, but hiss counts less
        states.append((state * weights).sum(axis=1))
        total += float((energy * weights).sum())

    def fit(name: PairName) -> float:
        # Blumlein's gains are those of every pan, also with one channel inverted.
        pair = PAIRS["blumlein" if name == "panned" else name]
        response = pair.response(to_vectors(np.linspace(-90, 90, 91), 0.0), hz[band])
        energy, state = stokes(response, _UNSCALED)
        fits = np.tensordot(states, state / energy, axes=([1, 2], [0, 2]))
        return float(fits.max(axis=1).sum()) / total + _MARGIN * (name == "panned")

    return max(_CANDIDATES, key=fit)
