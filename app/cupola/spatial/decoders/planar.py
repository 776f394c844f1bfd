"""Decoders for rings, designed in circular harmonics and then fitted to AmbiX."""

import numpy as np
from numpy.polynomial import legendre

from cupola.arrays import Floats
from cupola.spatial.ambisonics.harmonics import (
    channel_count,
    channel_degrees,
    channel_orders,
    harmonics,
)
from cupola.spatial.ambisonics.weights import Weights, order_weights
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.decoders.allrad import through_virtual
from cupola.spatial.decoders.basic import invert
from cupola.spatial.decoders.decoding import Method
from cupola.spatial.panners.vbap import Vbap

_VIRTUAL_AZIMUTHS = np.arange(720) / 2
_HEIGHTS = np.sin(np.radians(np.linspace(0, 90, 46)))


def design_planar(method: Method, panner: Vbap, ring: Floats, order: int, kind: Weights) -> Floats:
    """A decoder (speakers, channels) for AmbiX, at any level, for a `ring` of unit vectors."""
    orders, degrees = channel_orders(order), channel_degrees(order)
    sectoral = np.flatnonzero(orders == degrees)
    # On the horizon these channels are circular harmonics, each at a scale of its own.
    peaks = harmonics(order, to_vectors(0, 0))[(orders[sectoral] + 1) ** 2 - 1]
    to_circular = np.where(sectoral > 0, np.sqrt(2), 1) / peaks
    weights = order_weights(kind, order, planar=True)[orders[sectoral]]

    def circular(azimuths: Floats) -> Floats:
        return harmonics(order, to_vectors(azimuths, 0))[sectoral] * to_circular[:, None]

    azimuths, elevations = to_angles(ring)
    if method == "allrad":
        gains = panner.gains(to_vectors(_VIRTUAL_AZIMUTHS, np.mean(elevations)))
        areas = np.full(len(_VIRTUAL_AZIMUTHS), 1 / len(_VIRTUAL_AZIMUTHS))
        modes = through_virtual(gains, circular(_VIRTUAL_AZIMUTHS), weights, areas)
    else:
        modes = invert(method, circular(azimuths), np.ones(len(sectoral))) * weights
    matrix = np.zeros((len(ring), channel_count(order)))
    matrix[:, sectoral] = modes * to_circular
    powers = np.bincount(orders[sectoral], np.square(modes).sum(axis=0)).astype(float)
    matrix[:, degrees == 0] = np.outer(modes[:, 0], _overhead_fill(powers))
    return matrix


def _overhead_fill(powers: Floats) -> Floats:
    """How much of each zonal channel to play as if it were W, given each order's power.

    Order m fades with the m-th power of the cosine of the elevation, until overhead only W is
    left, 6 dB down at order 3. The zonal channels make that up, and sum to nothing on the horizon.
    """
    order = len(powers) - 1
    fill: Floats = np.eye(order + 1)[0]
    if not order:
        return fill
    faded = 1 - (1 - _HEIGHTS[:, None] ** 2) ** np.arange(order + 1)
    target = np.sqrt(1 + faded @ powers / powers[0])
    # Even orders treat above and below alike. At order 1 there is only Z, which favours above.
    used = np.arange(2, order + 1, 2) if order > 1 else np.array([1])
    zonal = legendre.legvander(_HEIGHTS, order)[:, used].astype(float)
    shapes = zonal - zonal[0]
    fill[used] = np.linalg.lstsq(shapes * target[:, None], (target - 1) * target)[0]
    fill[0] -= zonal[0] @ fill[used]
    return fill
