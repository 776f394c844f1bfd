"""Matrices that rotate, mirror, weight and convert whole Ambisonic sound fields."""

from collections.abc import Callable
from functools import cache
from typing import Literal

import numpy as np

from cupola.arrays import Floats, read_only
from cupola.spatial.ambisonics.harmonics import channel_count, channel_orders, harmonics
from cupola.spatial.grids import quadrature

Convention = Literal["ambix", "n3d", "fuma"]

# The Furse-Malham channels, with each one's ACN and its gain over SN3D.
_FUMA = {
    "W": (0, 0.5**0.5), "X": (3, 1.0), "Y": (1, 1.0), "Z": (2, 1.0), "R": (6, 1.0),
    "S": (7, (4 / 3) ** 0.5), "T": (5, (4 / 3) ** 0.5), "U": (8, (4 / 3) ** 0.5),
    "V": (4, (4 / 3) ** 0.5), "K": (12, 1.0), "L": (13, (45 / 32) ** 0.5),
    "M": (11, (45 / 32) ** 0.5), "N": (14, (9 / 5) ** 0.5), "O": (10, (9 / 5) ** 0.5),
    "P": (15, (8 / 5) ** 0.5), "Q": (9, (8 / 5) ** 0.5),
}  # fmt: skip
FUMA_CHANNELS = {
    len(names): names
    for names in (
        "WXY", "WXYZ", "WXYUV", "WXYZUV", "WXYUVPQ", "WXYZUVPQ", "WXYZRSTUV", "WXYZRSTUVPQ",
        "WXYZRSTUVKLMNOPQ",
    )
}  # fmt: skip
"""What an .amb file holds, by its number of channels. Several are of mixed order."""


def to_ambix(convention: Convention, channels: int) -> Floats:
    """The matrix (AmbiX channels of a whole order, channels)."""
    if convention != "fuma":
        orders = np.sqrt(np.arange(channels)).astype(int)
        return np.diag((2.0 * orders + 1) ** (-0.5 if convention == "n3d" else 0))
    rows, gains = zip(*(_FUMA[name] for name in FUMA_CHANNELS[channels]), strict=True)
    matrix = np.zeros((channel_count(int(max(rows) ** 0.5)), channels))
    matrix[rows, range(channels)] = 1 / np.array(gains)
    return matrix


def axes_matrix(order: int, axes: Floats) -> Floats:
    """The matrix that takes a sound from `direction` to `direction @ axes`, (3, 3) orthogonal."""
    directions, _ = quadrature(order + 1)
    matrix = harmonics(order, directions @ axes) @ _analysis(order, order + 1)
    orders = channel_orders(order)
    return np.where(orders[:, None] == orders, matrix, 0)


def weighting_matrix(order: int, to_order: int, gain: Callable[[Floats], Floats]) -> Floats:
    """The matrix that weights a field by a gain per direction, which also sharpens it."""
    rings = 32
    directions, _ = quadrature(rings)
    return (harmonics(to_order, directions) * gain(directions)) @ _analysis(order, rings)


def rotation_matrix(order: int, azimuth: Floats, elevation: Floats) -> Floats:
    """Matrices (..., channels, channels) that take the front to a direction.

    A tilt is a turn about z between two fixed changes of axes, and turns about z are cheap.
    """
    left_to_up = _left_to_up(order)
    tilted = left_to_up.T @ _about_z(order, -elevation, left_to_up)
    return _about_z(order, azimuth, tilted)


def roll_axes(degrees: float) -> Floats:
    """Axes for `moved` that lift the left side."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[1, 0, 0], [0, cos, sin], [0, -sin, cos]])


def cap(directions: Floats, centre: Floats, width: float) -> Floats:
    """Weights of 1 within a cap `width` degrees across and 0 outside, with a soft edge."""
    angles = np.degrees(np.arccos(np.clip(directions @ centre, -1, 1)))
    edge = max(min(width, 360 - width, 60.0) / 2, 1e-6)
    inside = np.clip((width / 2 - angles) / edge + 0.5 + (width >= 360), 0, 1)
    return np.sin(np.pi / 2 * inside) ** 2


def _about_z(order: int, degrees: Floats, matrices: Floats) -> Floats:
    """`matrices` (..., channels, any) with a turn to the left applied after them."""
    orders = channel_orders(order)
    m = np.arange(len(orders)) - orders * (orders + 1)
    angles = (np.radians(degrees)[..., None] * m)[..., None]
    partners = matrices[..., np.arange(len(orders)) - 2 * m, :]
    result: Floats = np.cos(angles) * matrices - np.sin(angles) * partners
    return result


@cache
def _left_to_up(order: int) -> Floats:
    return read_only(axes_matrix(order, roll_axes(90)))


@cache
def _analysis(order: int, rings: int) -> Floats:
    """The matrix from channels to the plane waves on the grid that make them up."""
    directions, areas = quadrature(rings)
    return read_only((harmonics(order, directions) * areas).T * (2 * channel_orders(order) + 1))
