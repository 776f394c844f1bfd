"""Gains per order, which trade the width of a source against its side lobes."""

from math import factorial
from typing import Literal

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.ambisonics.harmonics import channel_degrees, channel_orders, max_re_weights

Weights = Literal["max_re", "basic", "in_phase"]


def order_weights(kind: Weights, order: int, planar: bool = False) -> Floats:
    """The weights (order + 1,) for a sphere or, if `planar`, for a ring (Daniel, 2001)."""
    orders = np.arange(order + 1)
    if kind == "basic":
        return np.ones(order + 1)
    if kind == "max_re":
        return np.cos(np.pi * orders / (2 * order + 2)) if planar else max_re_weights(order)
    top = order if planar else order + 1
    below = np.array([factorial(top + n) * factorial(order - n) for n in range(order + 1)], float)
    weights: Floats = below[0] / below
    return weights


def channel_weights(kind: Weights, order: int, vertical_order: int | None = None) -> Floats:
    """The weights (channels,). Mixed order keeps n - |m| up to `vertical_order` (Travis)."""
    orders = channel_orders(order)
    highest = order if vertical_order is None else vertical_order
    weights: Floats = order_weights(kind, order)[orders]
    return weights * (orders - channel_degrees(order) <= highest)
