"""A round handle and a listening point, as every plot draws them."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from cupola.ui import theme
from cupola.ui.widgets.sphere_view import paint_caption


def paint_dot(
    painter: QPainter,
    at: QPointF,
    radius: float,
    colour: QColor,
    text: str = "",
    filled: bool = True,
    is_picked: bool = False,
) -> None:
    """One that `is_picked` has a bright rim."""
    ink = theme.GROUND if filled else colour
    painter.setPen(QPen(theme.TEXT if is_picked else ink, 1.4))
    painter.setBrush(colour if filled else theme.faded(theme.GROUND, 0.85))
    painter.drawEllipse(at, radius, radius)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if text:
        painter.setPen(ink)
        painter.setFont(theme.font(9 if len(text) < 3 else 8, bold=filled))
        paint_caption(painter, at, text)


def paint_listening_point(
    painter: QPainter,
    at: QPointF,
    number: int,
    colour: QColor = theme.TEXT,
    is_picked: bool = False,
) -> None:
    """A numbered diamond, so as to be taken for neither a source nor a speaker."""
    painter.setPen(QPen(colour, 1.2))
    painter.setBrush(colour if is_picked else theme.faded(theme.GROUND, 0.85))
    painter.drawPolygon([at + QPointF(*step) for step in ((-9, 0), (0, -9), (9, 0), (0, 9))])
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(theme.GROUND if is_picked else colour)
    painter.setFont(theme.font(9 if number < 10 else 8, bold=is_picked))
    paint_caption(painter, at, str(number))
