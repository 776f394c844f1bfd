"""Converts between the ADM's distances and extents and ours."""

import numpy as np

from cupola.arrays import Floats

_SMALLEST_SIZE = 0.2


def apparent_extent(extent: Floats | float, distance: Floats) -> Floats:
    """The degrees that an extent fills from an ADM distance (ITU-R BS.2127, section 7.3.8)."""
    size = _SMALLEST_SIZE + (1 - _SMALLEST_SIZE) * np.asarray(extent) / 360
    usual, seen = (4 * np.degrees(np.arctan2(size, away)) for away in (1, distance))
    nearer = extent + (360 - extent) * (seen - usual) / (360 - usual)
    return np.asarray(np.where(seen > usual, nearer, extent * seen / usual))


def adm_distance(focus: Floats) -> Floats:
    """The ADM distance at which a point opens as wide as one of ours does at that focus."""
    return np.asarray(np.interp(focus, _FOCUS, _DISTANCES))


def focus_at(distance: Floats) -> Floats:
    return np.asarray(np.interp(distance, _DISTANCES, _FOCUS))


def _distances(focus: Floats) -> Floats:
    """The ADM distances whose caps have the energy vector of our virtual sources at a focus.

    Those lie along f·ahead + (1 − f)·any direction.
    """
    scatter = (1 - focus) / np.maximum(focus, 1e-12)
    length = np.where(scatter < 1, 1 - scatter**2 / 3, 2 / (3 * np.maximum(scatter, 1)))
    caps = 2 * np.degrees(np.arccos(2 * length - 1))
    tried = np.linspace(1, 0, 1001)
    return np.asarray(np.interp(caps, apparent_extent(0.0, tried), tried))


_FOCUS = np.linspace(0, 1, 65)
_DISTANCES = _distances(_FOCUS)
