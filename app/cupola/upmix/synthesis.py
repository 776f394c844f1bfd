"""AmbiX from an analysis: the direct part is encoded, and the ambience is decorrelated."""

from math import sqrt

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp import stft
from cupola.dsp.convolution import MatrixConvolver
from cupola.spatial.ambisonics import dirac
from cupola.spatial.ambisonics.diffuse import design_diffuse
from cupola.spatial.ambisonics.harmonics import channel_count, harmonics
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.grids import even_rings
from cupola.upmix.analysis import AnalysedTiles, block_at
from cupola.upmix.pairs import Pair
from cupola.upmix.settings import Upmixing
from cupola.upmix.tiles import frequencies, hop_at

_WRAPPED = 150.0  # where full wrap-around takes the edge of the image
_RAISED = 45.0  # where full height takes the treble
_RISE_HZ = (500.0, 8000.0)
_LEAN = 0.15  # any more, and ambience all round would lift the image in a live room


class Synthesiser:
    """Renders each analysed block as AmbiX (channels, frames), `latency` frames late.

    Both parts of a tile are one signal. Decorrelated at any phase, the ambience would comb with the
    direct part and pull a held note aside. So W is left whole, and in the other channels the
    ambience is 90° from it at every frequency, where it adds energy but no direction.
    """

    def __init__(self, settings: Upmixing, pair: Pair, rate: int) -> None:
        self._settings, self._pair, self._hz = settings, pair, frequencies(rate)
        hop = hop_at(rate)
        self._frames = stft.Synthesiser(channel_count(settings.order) + 2, 2 * hop, hop)
        speakers, shares = ambience_speakers(settings)
        filters = design_diffuse(settings.order, rate, speakers, shares)
        # What the loudspeakers have in common must stay in step with W, to be heard as a direction.
        self._common = (harmonics(settings.order, speakers) @ shares)[1:, None].astype(np.float32)
        unrelated = filters[1:] - self._common * filters[0]
        odd = np.hstack([-unrelated[:, :0:-1], 0 * unrelated[:, :1], unrelated[:, 1:]]) * sqrt(0.5)
        self._decorrelators = MatrixConvolver(odd[:, None], block_at(rate))
        self._waiting = np.zeros((len(filters) + 1, odd.shape[1] // 2), np.float32)
        self.latency = hop + odd.shape[1] // 2

    def process(self, analysis: AnalysedTiles) -> Samples:
        pressure, (directions, diffuseness) = analysis
        if self._settings.ambience_db:
            ambience = diffuseness * 10 ** (self._settings.ambience_db / 10)
            total = 1 - diffuseness + ambience
            pressure, diffuseness = pressure * np.sqrt(total), ambience / total
        field = dirac.DiracParameters(
            placed(directions, self._hz, self._pair, self._settings), diffuseness
        )
        tiles = dirac.direct_part(pressure, field, self._settings.order)
        tiles[0] = pressure
        rest = np.stack([pressure * diffuseness, dirac.diffuse_part(pressure, field)])
        signals = self._frames.process(np.concatenate([tiles, rest]))
        delayed = np.hstack([self._waiting, signals[:-1]])
        delayed, self._waiting = np.hsplit(delayed, [signals.shape[1]])
        block, common = delayed[:-1], delayed[-1]
        block[1:] += self._decorrelators.process(signals[-1:]) + self._common * common
        return block


def placed(directions: Floats, hz: Floats, pair: Pair, settings: Upmixing) -> Floats:
    """Unit vectors (..., bins, 3), moved from where they were heard to where they are wanted."""
    if settings.width == 1 and not settings.wrap and settings.height <= 0.5:
        return directions
    azimuth, elevation = to_angles(directions)
    edge = np.clip(azimuth / pair.reach, -1, 1)
    azimuth = settings.width * azimuth + settings.wrap * (_WRAPPED - pair.reach) * edge * abs(edge)
    treble = np.interp(np.log(hz + 1), np.log(_RISE_HZ), (0, 1))
    elevation = elevation + max(2 * settings.height - 1, 0) * _RAISED * treble
    return to_vectors(np.clip(azimuth, -180, 180), np.minimum(elevation, 90))


def ambience_speakers(settings: Upmixing) -> tuple[Floats, Floats]:
    """The virtual loudspeakers (L, 3) that play the ambience, and the share of each."""
    directions, areas = even_rings(10.0)
    up = directions[:, 2]
    spreads = areas * np.array([np.abs(up) < 0.01, 1 + _LEAN * up, np.maximum(up, 0)])
    blend = np.maximum(1 - np.abs(2 * settings.height - np.arange(3)), 0)
    return directions, blend @ (spreads / spreads.sum(axis=1, keepdims=True))
