"""Where the energy of an Ambisonic signal comes from: a beam is pointed in every direction."""

from functools import lru_cache

import numpy as np

from cupola.arrays import Floats, Samples, read_only
from cupola.dsp.levels import SILENT_DB
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics, max_re_weights, order_of
from cupola.spatial.grids import map_grid

STEP_DEG = 5.0
"""Of the map. Even at order 10, a source between its points reads less than 0.5 dB low."""


def covariance(field: Samples) -> Samples:
    """The covariance (channels, channels). The mean of several is that of the signals joined."""
    return field @ field.T / np.float32(max(field.shape[1], 1))


def beams(order: int, directions: Floats) -> Samples:
    """Max-rE beams (..., channels) for AmbiX, with unit gain towards unit vectors (..., 3)."""
    weights = max_re_weights(order) * (2 * np.arange(order + 1) + 1)
    rows = np.moveaxis(harmonics(order, directions), 0, -1)
    return np.ascontiguousarray(rows * (weights / weights.sum())[channel_orders(order)], np.float32)


def energy_map_db(covariances: Samples, step: float = STEP_DEG) -> Floats:
    """The RMS level from each direction of `map_grid(step)`. A plane wave peaks at its own."""
    rows = _map_beams(order_of(len(covariances)) or 0, step)
    powers = np.einsum("pc,pc->p", rows @ covariances, rows)
    levels: Floats = 10 * np.log10(np.maximum(powers, 10 ** (SILENT_DB / 10)))
    return levels.reshape(map_grid(step).shape[:2])


def loudest(levels: Floats) -> Floats:
    """The unit vector of a map's highest point."""
    grid = map_grid(180 / (len(levels) - 1))
    direction: Floats = grid.reshape(-1, 3)[np.argmax(levels)]
    return direction


@lru_cache(maxsize=4)
def _map_beams(order: int, step: float) -> Samples:
    return read_only(beams(order, map_grid(step).reshape(-1, 3)))
