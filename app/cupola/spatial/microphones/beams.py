"""A virtual microphone in a sound field."""

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics
from cupola.spatial.ambisonics.weights import Weights, order_weights
from cupola.spatial.microphones.microphone import BeamPattern

_WEIGHTS: dict[BeamPattern, Weights] = {
    "cardioid": "in_phase", "supercardioid": "max_re", "hypercardioid": "basic",
}  # fmt: skip


def beam_gains(pattern: BeamPattern, order: int, direction: Floats, is_present: Floats) -> Floats:
    """A beam's gains for the AmbiX channels up to `order`, with unit gain towards `direction`.

    Of a mixed order, only some channels are present.
    """
    orders, towards = channel_orders(order), harmonics(order, direction)
    weights = order_weights(_WEIGHTS[pattern], order)[orders] * (2 * orders + 1)
    gains: Floats = towards * weights * is_present[: len(orders)]
    return gains / float(gains @ towards)


def beam_shape(pattern: BeamPattern, order: int, degrees: Floats) -> Floats:
    """A beam's gain at these angles off its axis."""
    weights = order_weights(_WEIGHTS[pattern], order) * (2 * np.arange(order + 1) + 1)
    cosines = np.cos(np.radians(degrees))
    return np.asarray(np.polynomial.legendre.legval(cosines, weights / weights.sum()))


def beam_width(pattern: BeamPattern, order: int) -> float:
    """The degrees between a beam's half-power points."""
    degrees = np.arange(0, 180, 0.1)
    return 2 * float(degrees[np.argmax(beam_shape(pattern, order, degrees) < 0.5**0.5)])
