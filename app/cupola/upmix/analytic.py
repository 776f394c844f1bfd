"""The analytic method: a tile is direct as far as it is one wave, from its likeliest azimuth."""

import numpy as np

from cupola.spatial.ambisonics.dirac import DiracParameters
from cupola.spatial.coordinates import to_vectors
from cupola.upmix.cues import FLOOR, Cues, Steering
from cupola.upmix.tiles import RunningAverage, across_bins

# Over so few tiles even ambience looks a little like a wave, and no source looks exactly so.
_BY_CHANCE, _EXACT = 0.35, 0.96


class AnalyticMethod:
    """Turns the cues of each block, in order, into directions and diffuseness."""

    def __init__(self, steering: Steering) -> None:
        self._steering = steering
        self._directions = to_vectors(steering.azimuths, 0.0).astype(np.float32)
        self._fitting, self._energy = RunningAverage(0.06), RunningAverage(0.06)

    def __call__(self, cues: Cues) -> DiracParameters:
        # By its fit alone, a held note that a room has turned aside would be all ambience.
        pure = cues.energy * np.sqrt(np.square(cues.steady_state).sum(axis=0))
        fitting = (self._steering.fit(cues.state, cues.azimuth) + pure) / 2
        fitting = self._fitting(across_bins(fitting, 2))
        share = fitting / (self._energy(across_bins(cues.energy, 2)) + FLOOR)
        diffuseness = np.clip((_EXACT - share) / (_EXACT - _BY_CHANCE), 0, 1)
        return DiracParameters(self._directions.take(cues.azimuth, axis=0), diffuseness)
