"""What the three plots draw and write alike."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from cupola.arrays import Floats
from cupola.phrases import with_minus
from cupola.ui import theme
from cupola.ui.widgets.primitives import paint_text

HIT_RADIUS = 11.0  # pixels within which a handle is caught
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def hertz_text(hertz: float) -> str:
    return f"{hertz:.0f} Hz" if hertz < 1000 else f"{hertz / 1000:.3g} kHz"


def level_text(level_db: float) -> str:
    return "silent" if level_db < -90 else with_minus(f"{round(level_db, 1) + 0.0:.1f} dB")


def on_screen(azimuth: Floats | float) -> Floats:
    """Unit steps (..., 2) in pixels, seen from above with the front at the top."""
    angle = np.radians(azimuth)
    return np.stack([-np.sin(angle), -np.cos(angle)], axis=-1)


def azimuth_of(step: QPointF) -> float:
    return float(np.degrees(np.arctan2(-step.x(), -step.y())))


def is_near(first: QPointF, second: QPointF) -> bool:
    return bool(np.hypot(*(first - second).toTuple()) <= HIT_RADIUS)


def paint_heading(painter: QPainter, width: float, title: str, reading: str) -> None:
    """Paint a title and a reading along the top. The title gives way if both do not fit."""
    box = QRectF(8, 3, width - 16, 16)
    paint_text(painter, box, reading, theme.TEXT, 11, RIGHT)
    if painter.fontMetrics().horizontalAdvance(f"{title}  {reading}") <= box.width():
        painter.setPen(theme.DIM)
        painter.drawText(box, LEFT, title)


def paint_axis(
    painter: QPainter, start: QPointF, tip: QPointF, colour: QColor, is_lit: bool
) -> None:
    """Paint an arrow, whose head is the handle that turns the source."""
    painter.setPen(QPen(theme.faded(theme.TEXT, 0.7), 1))
    painter.drawLine(start, tip)
    painter.save()
    painter.translate(tip)
    painter.rotate(-azimuth_of(tip - start))
    painter.setPen(QPen(theme.GROUND, 1))
    painter.setBrush(theme.TEXT if is_lit else colour)
    painter.drawPolygon([QPointF(0, -8), QPointF(7, 5), QPointF(0, 2), QPointF(-7, 5)])
    painter.restore()


def paint_listener(painter: QPainter, at: QPointF) -> None:
    """Paint a head from above, with its nose to the front."""
    painter.setPen(QPen(theme.GROUND, 1))
    painter.setBrush(theme.TEXT)
    painter.drawPolygon([at + QPointF(*corner) for corner in ((0, -9), (4, -2), (-4, -2))])
    painter.drawEllipse(at, 7, 2.5)
    painter.drawEllipse(at, 5, 5.5)
