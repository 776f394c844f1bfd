"""Converts numpy's points to Qt's, and back."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPolygonF
from shiboken6 import VoidPtr

from cupola.arrays import Floats


def polygon(pixels: Floats) -> QPolygonF:
    """A polygon of pixels (n, 2), copied whole: a QPointF for each would take most of a frame."""
    made = QPolygonF()
    if len(pixels):
        made.resize(len(pixels))
        memory = VoidPtr(made.data(), 16 * len(pixels), True)  # type: ignore[arg-type, call-arg]
        np.frombuffer(memory, np.float64).reshape(-1, 2)[:] = pixels  # type: ignore[call-overload]
    return made


def as_array(point: QPointF) -> Floats:
    return np.array([point.x(), point.y()])
