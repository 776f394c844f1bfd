"""All-round Ambisonic decoding (Zotter and Frank, 2012)."""

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics
from cupola.spatial.ambisonics.weights import channel_weights
from cupola.spatial.grids import quadrature
from cupola.spatial.panners.vbap import Vbap

_RINGS = 48
_LEVELLING_ROUNDS = 2


def design_allrad(panner: Vbap, order: int, weights: Floats | None = None) -> Floats:
    """A decoder (speakers, channels) for AmbiX. `weights` are per channel, or else max-rE."""
    directions, areas = quadrature(_RINGS)
    weights = channel_weights("max_re", order) if weights is None else weights
    weights = weights * (2 * channel_orders(order) + 1)
    return through_virtual(panner.gains(directions), harmonics(order, directions), weights, areas)


def through_virtual(gains: Floats, encoded: Floats, weights: Floats, areas: Floats) -> Floats:
    """A decoder of unit power on average, by way of a dense grid of virtual speakers.

    They sample the harmonics `encoded` (channels, P), and `gains` (speakers, P) place them. Where
    real speakers are sparse, many virtual ones add up in phase in the same few, and a source
    there would be some 4 dB too loud. So the virtual speakers are trimmed to level it.
    """
    sampling = encoded.T * weights
    placed = gains * areas
    for _ in range(_LEVELLING_ROUNDS):
        placed /= np.linalg.norm(placed @ sampling @ encoded, axis=0)
    decoder: Floats = placed @ sampling
    return decoder / float(np.sqrt(np.square(decoder @ encoded).sum(axis=0) @ areas))
