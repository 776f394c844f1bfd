"""Text and plain shapes, each painted in one call. They leave the painter's pen and brush set."""

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QGradient, QImage, QPainter, QPen, QPolygonF

from cupola.ui import theme

CENTRE = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
ONE_LINE = Qt.TextFlag.TextSingleLine
_Fill = QColor | QGradient


def paint_text(
    painter: QPainter, box: QRectF | QRect, text: str, ink: QColor, size: int, flags: int = CENTRE
) -> None:
    """Paint text in a font of `size` pixels."""
    painter.setFont(theme.font(size))
    painter.setPen(ink)
    painter.drawText(box, flags, text)


def elided(painter: QPainter, text: str, width: float) -> str:
    """The text, with its end cut to fit `width` pixels in the painter's font."""
    return painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(width))


def paint_plate(
    painter: QPainter, box: QRectF, fill: QColor | None, pen: QPen | None = None, radius: float = 3
) -> None:
    """Paint a rectangle that has rounded corners."""
    painter.setPen(Qt.PenStyle.NoPen if pen is None else pen)
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
    painter.drawRoundedRect(box, radius, radius)


def paint_circle(
    painter: QPainter, at: QPointF, radius: float, pen: QPen | None, fill: _Fill | None = None
) -> None:
    painter.setPen(Qt.PenStyle.NoPen if pen is None else pen)
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
    painter.drawEllipse(at, radius, radius)


def fill_polygon(painter: QPainter, corners: QPolygonF, fill: QColor) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(fill)
    painter.drawPolygon(corners)


def sprite(width: float, height: float, ratio: float) -> QImage:
    """A clear picture, for what is drawn once and then copied in every frame."""
    image = QImage(
        round(width * ratio), round(height * ratio), QImage.Format.Format_ARGB32_Premultiplied
    )
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    return image
