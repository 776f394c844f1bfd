"""Small things that many views paint alike: captions, switches, handles and listening points."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from cupola.ui import theme
from cupola.ui.widgets.primitives import paint_circle, paint_plate


def paint_caption(painter: QPainter, middle: QPointF, text: str) -> None:
    box = QRectF(middle.x() - 60, middle.y() - 10, 120, 20)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def paint_switch(painter: QPainter, box: QRectF, letter: str, lit: QColor | None) -> None:
    """A small lettered button, such as mute or solo."""
    paint_plate(painter, box, lit or theme.LINE)
    painter.setFont(theme.font(10, bold=True))
    is_half_lit = lit is not None and lit.alpha() < 255
    painter.setPen(theme.TEXT if is_half_lit else theme.GROUND if lit else theme.DIM)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, letter)


def paint_dot(
    painter: QPainter,
    at: QPointF,
    radius: float,
    colour: QColor,
    text: str = "",
    filled: bool = True,
    is_picked: bool = False,
) -> None:
    """A round handle. One that `is_picked` has a bright rim."""
    ink = theme.GROUND if filled else colour
    fill = colour if filled else theme.faded(theme.GROUND, 0.85)
    paint_circle(painter, at, radius, QPen(theme.TEXT if is_picked else ink, 1.4), fill)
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
    """A numbered diamond, which is taken for neither a source nor a speaker."""
    painter.setPen(QPen(colour, 1.2))
    painter.setBrush(colour if is_picked else theme.faded(theme.GROUND, 0.85))
    painter.drawPolygon([at + QPointF(*step) for step in ((-9, 0), (0, -9), (9, 0), (0, 9))])
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(theme.GROUND if is_picked else colour)
    painter.setFont(theme.font(9 if number < 10 else 8, bold=is_picked))
    paint_caption(painter, at, str(number))
