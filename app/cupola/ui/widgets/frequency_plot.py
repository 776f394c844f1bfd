"""A graph over frequency, from 20 Hz to 20 kHz."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.arrays import Floats
from cupola.ui import theme
from cupola.ui.widgets.primitives import fill_polygon
from cupola.ui.widgets.shapes import polygon

LOWEST_HZ, HIGHEST_HZ = 20.0, 20_000.0
_TICKS = {50: "50", 100: "100", 200: "200", 500: "500"} | {1000 * k: f"{k}k" for k in (1, 2, 5, 10)}
_SPECTRUM_DB = (-90.0, -6.0)


class FrequencyPlot(QWidget):
    """A graph over frequency of values from `bottom` to `top`, with a line at each of `labels`.

    A subclass draws in `paint_contents`.
    """

    def __init__(self, bottom: float, top: float, labels: Mapping[float, str]) -> None:
        super().__init__()
        self.bottom, self.top, self.labels = bottom, top, labels
        self.setMinimumSize(180, 90)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMouseTracking(True)

    @property
    def area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(34, 8, -8, -18)

    def point(self, hertz: float, value: float) -> QPointF:
        return QPointF(*self._pixels(np.array([hertz]), np.array([value]))[0].tolist())

    def reading(self, point: QPointF) -> tuple[float, float]:
        """The frequency and the value at a pixel, kept within the graph."""
        area = self.area
        across = min(max((point.x() - area.left()) / area.width(), 0), 1)
        up = min(max((area.bottom() - point.y()) / area.height(), 0), 1)
        hertz: float = LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** across
        return hertz, self.bottom + up * (self.top - self.bottom)

    def paint_contents(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paint_curve(
        self, painter: QPainter, hertz: Floats, values: Floats, colour: QColor, width: float = 2
    ) -> None:
        painter.setPen(QPen(colour, width))
        painter.drawPolyline(polygon(self._pixels(hertz, values)))

    def paint_spectrum(
        self, painter: QPainter, hertz: Floats, levels_db: Floats, colour: QColor
    ) -> None:
        """Paint a spectrum, filled from below, on a scale of its own."""
        heights = np.interp(levels_db, _SPECTRUM_DB, (self.bottom, self.top))
        closed = np.concatenate([[self.bottom], heights, [self.bottom]])
        fill_polygon(painter, polygon(self._pixels(np.pad(hertz, 1, "edge"), closed)), colour)

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.area
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setFont(theme.font(10))
            painter.setPen(theme.DIM)
            for index, (hertz, text) in enumerate(_TICKS.items()):
                x = round(self.point(hertz, 0).x())
                painter.fillRect(QRectF(x, area.top(), 1, area.height()), theme.RAISED)
                if area.width() > 280 or index % 3 == 1:
                    box = QRectF(x - 20, area.bottom() + 2, 40, 14)
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            for value, text in self.labels.items():
                y = round(self.point(LOWEST_HZ, value).y())
                colour = theme.RAISED if value else theme.LINE
                painter.fillRect(QRectF(area.left(), y, area.width(), 1), colour)
                right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(QRectF(0, y - 7, area.left() - 4, 14), right, text)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(area.adjusted(-7, -7, 7, 4))
            self.paint_contents(painter)

    def _pixels(self, hertz: Floats, values: Floats) -> Floats:
        area = self.area
        across = np.log(hertz / LOWEST_HZ) / np.log(HIGHEST_HZ / LOWEST_HZ)
        up = np.clip((values - self.bottom) / (self.top - self.bottom), -1, 2)
        return np.stack(
            [area.left() + across * area.width(), area.bottom() - up * area.height()], 1
        )
