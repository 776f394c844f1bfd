"""Angles and vectors.

x is to the front, y to the left and z up. Azimuth is in degrees from the front, positive to the
left; elevation is in degrees above the horizon. Vectors lie along the last axis.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cupola.arrays import Floats

_Angle = TypeVar("_Angle", float, Floats)


def to_vectors(azimuth: ArrayLike, elevation: ArrayLike) -> Floats:
    """Unit vectors, shaped (..., 3)."""
    return offset_vectors(azimuth, elevation, 0.0)


def offset_vectors(azimuth: ArrayLike, elevation: ArrayLike, offset: ArrayLike) -> Floats:
    """Unit vectors (..., 3) that lie `offset` degrees to the left of a direction.

    The offset follows a great circle, not the circle of equal elevation, so a stereo pair keeps its
    width as it passes overhead.
    """
    around, up, aside = np.radians(azimuth), np.radians(elevation), np.radians(offset)
    along, left = np.cos(aside), np.sin(aside)
    ahead = along * np.cos(up)
    cos, sin = np.cos(around), np.sin(around)
    x = ahead * cos - left * sin
    vectors = np.empty((*x.shape, 3), x.dtype)
    vectors[..., 0] = x
    vectors[..., 1] = ahead * sin + left * cos
    vectors[..., 2] = along * np.sin(up)
    return vectors


def local_axes(azimuth: ArrayLike, elevation: ArrayLike, offset: ArrayLike = 0.0) -> Floats:
    """Rows (..., 3, 3) of ahead, left and up, for someone who faces as `offset_vectors` gives."""
    ahead = offset_vectors(azimuth, elevation, np.add(offset, 0.0))
    left = offset_vectors(azimuth, elevation, np.add(offset, 90.0))
    up = np.broadcast_to(to_vectors(azimuth, np.add(elevation, 90.0)), ahead.shape)
    return np.stack([ahead, left, up], axis=-2)


def to_angles(vectors: Floats) -> tuple[Floats, Floats]:
    """Azimuth and elevation of vectors (..., 3) of any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def normalised(vectors: Floats) -> Floats:
    """The vectors scaled to unit length along the last axis. Zero stays zero."""
    lengths: Floats = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.maximum(lengths, 1e-12)


def angle_between(directions: Floats, other: Floats) -> Floats:
    """The degrees from each unit vector (..., 3) to another."""
    return np.degrees(np.arccos(np.clip(directions @ other, -1, 1)))


def degrees_between(first: Floats, second: Floats) -> Floats:
    """The angle between vectors (..., 3). No direction at all is 90° from every other."""
    cosines = (normalised(first) * normalised(second)).sum(axis=-1)
    angles: Floats = np.degrees(np.arccos(np.clip(cosines, -1, 1)))
    return angles


def wrapped(degrees: _Angle) -> _Angle:
    """The same angle, above -180 and up to 180."""
    return 180.0 - (180.0 - degrees) % 360.0
