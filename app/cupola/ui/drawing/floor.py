"""Paints what the sources move among: the grid and the listener."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QRadialGradient

from cupola.arrays import Floats
from cupola.spatial.coordinates import to_vectors
from cupola.ui import theme
from cupola.ui.projections.camera import SPEAKER_SHELL_M, Camera
from cupola.ui.widgets.primitives import fill_polygon, paint_circle, paint_text
from cupola.ui.widgets.shapes import polygon

_TURN = np.linspace(0, 360, 97)
_RINGS_M = (1, 2, 5, 10, 20, 50, 100, 200, 500)
_HEAD = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, -1, 0)], float)  # skull, nose and ears
_HEAD_RADII = (1.0, 0.32, 0.3, 0.3)
_COMPASS = {"Front": 0, "Left": 90, "Back": 180, "Right": -90}


def paint_grid(painter: QPainter, camera: Camera) -> None:
    def line(points: Floats, colour: QColor) -> None:
        painter.setPen(QPen(colour, 1))
        painter.drawPolyline(polygon(camera.project(points)[0]))

    horizon = to_vectors(_TURN, 0.0)
    fill_polygon(painter, polygon(camera.project(horizon)[0]), theme.faded(theme.ACCENT, 0.05))
    faint = theme.faded(theme.FAINT, 0.3)
    # In 3D the wires carry the speakers. In flat views they are the sphere that sources move on.
    dome = 1.0 if camera.is_flat else SPEAKER_SHELL_M
    for elevation in (0.0, 30.0, 60.0):
        line(to_vectors(_TURN, elevation) * dome, theme.faded(theme.FAINT, 0.5))
    for azimuth in (0.0, 90.0):
        line(to_vectors(azimuth, _TURN if camera.is_flat else _TURN / 2) * dome, faint)
    painter.setFont(theme.font(10))
    for radius in _RINGS_M:
        if 30 < radius * camera.scale < 0.55 * max(camera.width, camera.height):
            line(horizon * radius, theme.FAINT if radius == 1 else faint)
            painter.setPen(theme.FAINT)
            x, y = camera.project(camera.axes[0] * radius)[0].tolist()
            painter.drawText(QPointF(x + 4, y + 16), f"{radius} m")
    for name, azimuth in _COMPASS.items():
        _paint_compass_point(painter, camera, name, to_vectors(azimuth, 0.0))


def _paint_compass_point(painter: QPainter, camera: Camera, name: str, direction: Floats) -> None:
    edge = camera.project(direction * SPEAKER_SHELL_M)[0]
    outward = edge - camera.centre
    if (length := float(np.linalg.norm(outward))) > 25:
        x, y = (edge + outward / length * (34, 19)).tolist()
        paint_text(painter, QRectF(x - 30, y - 8, 60, 16), name, theme.DIM, 11)


def head_radius(camera: Camera) -> float:
    return min(max(0.075 * camera.scale, 7.0), 20.0)


def paint_listener(painter: QPainter, camera: Camera, axes: Floats | None = None) -> None:
    """Paint a head, whose nose and ears show which way it faces. `axes` are a turned one's."""
    centre, size = QPointF(*camera.centre.tolist()), head_radius(camera)
    if axes is not None:  # the nose is often hidden, and too small to show a few degrees
        painter.setPen(QPen(theme.TEXT, 1, Qt.PenStyle.DotLine))
        painter.drawLine(centre, QPointF(*camera.project(axes[0] * SPEAKER_SHELL_M)[0].tolist()))
    seen = (_HEAD if axes is None else _HEAD @ axes) @ camera.axes.T * size
    for part in np.argsort(seen[:, 2], kind="stable").tolist():
        right, down, _ = seen[part].tolist()
        radius, fill = size * _HEAD_RADII[part], theme.TEXT if part else theme.DIM
        paint_circle(painter, centre + QPointF(right, down), radius, QPen(theme.GROUND, 1), fill)


def paint_glow(painter: QPainter, centre: QPointF, radius: float, colour: QColor) -> None:
    glow = QRadialGradient(centre, radius)
    glow.setColorAt(0.3, colour)
    glow.setColorAt(1.0, theme.faded(colour, 0))
    paint_circle(painter, centre, radius, None, glow)


def paint_arrowhead(
    painter: QPainter, centre: QPointF, angle: float, size: float, colour: QColor
) -> None:
    """Paint an arrowhead. `angle` is Qt's: degrees anticlockwise from the right."""
    corners = [centre + QLineF.fromPolar(size, angle + turn).p2() for turn in (0, 135, -135)]
    fill_polygon(painter, QPolygonF(corners), colour)
