"""Two linear axes on a box of pixels, for the editor's small plots."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from cupola.arrays import Floats
from cupola.phrases import with_minus
from cupola.ui import theme
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.shapes import polygon

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Axes:
    """Maps values to pixels. `across` has those at the left and right, `up` at bottom and top."""

    box: QRectF
    across: tuple[float, float]
    up: tuple[float, float]

    def pixels(self, across: Floats | float, up: Floats | float) -> Floats:
        box, (left, right), (bottom, top) = self.box, self.across, self.up
        x = box.left() + (across - left) / (right - left) * box.width()
        y = box.bottom() - (up - bottom) / (top - bottom) * box.height()
        return np.stack(np.broadcast_arrays(x, y), -1)

    def point(self, across: float, up: float) -> QPointF:
        return QPointF(*self.pixels(across, up).tolist())

    def values(self, point: QPointF) -> tuple[float, float]:
        box, (left, right), (bottom, top) = self.box, self.across, self.up
        return (
            left + (point.x() - box.left()) / box.width() * (right - left),
            bottom + (box.bottom() - point.y()) / box.height() * (top - bottom),
        )

    def line(self, across: Floats, up: Floats) -> QPolygonF:
        """A polyline through the points, without those that are NaN."""
        return polygon(self.pixels(across, up)[np.isfinite(up)])

    def paint(
        self, painter: QPainter, across: Mapping[float, str], up: Mapping[float, str]
    ) -> None:
        """Paint the ground, and a line for each mark, with its text outside the box."""
        box = self.box
        painter.fillRect(box, theme.PANEL)
        painter.setFont(theme.font(10))
        painter.setPen(theme.DIM)
        for value, text in across.items():
            x = round(self.point(value, 0).x())
            painter.fillRect(QRectF(x, box.top(), 1, box.height()), theme.RAISED)
            paint_caption(painter, QPointF(x, box.bottom() + 8), text)
        for value, text in up.items():
            y = round(self.point(0, value).y())
            painter.fillRect(QRectF(box.left(), y, box.width(), 1), theme.RAISED)
            painter.drawText(QRectF(box.left() - 44, y - 7, 40, 14), _RIGHT, text)


def marks(low: float, high: float, most: float, unit: str = "") -> dict[float, str]:
    """Round values in a range, about `most` of them at most. The last has the unit."""
    least = (high - low) / max(most, 1)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= least)
    values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return {v: with_minus(f"{v:g}{unit * (v == values[-1])}") for v in values}
