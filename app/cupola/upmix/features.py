"""The maps that the learned model reads. Its weights hold only for these, and for `cues`."""

import numpy as np

from cupola.arrays import Samples
from cupola.upmix.cues import FLOOR, Cues, Steering
from cupola.upmix.pairs import Pair

MAPS = 21


def features(cues: Cues, steering: Steering, pair: Pair) -> Samples:
    """(MAPS, steps, bins), the same at any level. The first two are x and y of a first guess.

    Turner stacks a cross-correlation, whose axis is lag, with maps whose axis is frequency. Here
    it is read first, and each tile is told the directions that it points to, and how it fits them.
    """
    angles = np.radians(steering.azimuths)
    ahead, left = np.cos(angles), np.sin(angles)
    main = cues.scene.argmax(axis=1)[:, None]
    state = cues.state / (cues.energy + FLOOR)
    level = cues.recent_energy.mean(axis=1, keepdims=True)
    maps = [
        ahead[cues.azimuth],
        left[cues.azimuth],
        ahead[main],
        left[main],
        *state,
        *cues.steady_state,
        steering.fit(state, cues.azimuth),
        steering.fit(cues.steady_state, cues.azimuth),
        steering.fit(state, main),
        np.take_along_axis(cues.scene, cues.azimuth, axis=1),
        np.log10(cues.energy / (cues.recent_energy + FLOOR) + 0.01),
        np.log10(cues.energy / (level + FLOOR) + 1e-6) / 3,
        np.log10(steering.hz / 1000 + 0.03),
        pair.spacing_m / 0.2,
        2 * pair.omni,
        pair.splay / 45,
        (90 - pair.reach) / 30,
    ]
    stacked = np.empty((MAPS, *cues.energy.shape), np.float32)
    for row, values in zip(stacked, maps, strict=True):
        row[:] = values
    return stacked
