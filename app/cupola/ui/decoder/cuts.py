"""A polar plot round one plane, with a curve for each decoder."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QResizeEvent

from cupola.arrays import Floats
from cupola.phrases import with_minus
from cupola.spatial.coordinates import to_angles
from cupola.spatial.metrics.decoder_maps import CUT_DEGREES, CUTS, PLANES
from cupola.ui import theme
from cupola.ui.decoder.comparison import SIDE_COLOURS
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.plots import ColourScale, PlotCanvas, pen
from cupola.ui.widgets.shapes import as_array, polygon
from cupola.ui.widgets.sphere_map import paint_reading

_WORDS = {
    (1, 0, 0): ("Front", "Back"),
    (0, 1, 0): ("Left", "Right"),
    (0, 0, 1): ("Up", "Down"),
}
_RINGS = (0.25, 0.5, 0.75, 1.0)
_TURN = np.radians(np.append(CUT_DEGREES, 360))
_OUTWARDS = -np.stack([np.sin(_TURN), np.cos(_TURN)], -1)  # 0° is at the top, and 90° at the left


class PolarCut(PlotCanvas):
    """A polar plot, with its scale from the middle to the rim. Negative gains are dashed."""

    def __init__(self, plane: int) -> None:
        self._plane = plane
        self.values: Sequence[Floats] = ()
        self._scale, self._is_signed = ColourScale(0, 1), False
        self._covered = np.ones(len(CUT_DEGREES), bool)
        self._curves = [
            [pg.PlotCurveItem(pen=pen(colour, 1.6, dashed)) for dashed in (False, True)]
            for colour in SIDE_COLOURS
        ]
        super().__init__()
        self.setMinimumSize(120, 90)
        for pair in reversed(self._curves):
            for curve in pair:
                self.addItem(curve)

    def show_cuts(
        self,
        values: Sequence[Floats],
        covered: NDArray[np.bool],
        scale: ColourScale,
        is_signed: bool,
    ) -> None:
        self.values, self._covered = values, covered
        self._scale, self._is_signed = scale, is_signed
        self._place_curves()

    def reading(self, point: QPointF) -> str:
        x, y = self._middle - as_array(point)
        if not self.values or np.hypot(x, y) > self._radius + 8:
            return ""
        step = round(np.degrees(np.arctan2(x, y))) % 360
        azimuth, elevation = to_angles(CUTS[self._plane, step])
        place = with_minus(f"az {azimuth:z.0f}°  el {elevation:z.0f}°")
        return f"{' | '.join(self._scale.text(each[step], 1) for each in self.values)}   {place}"

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._place_curves()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, theme.GROUND)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        middle, rim = QPointF(*self._middle), self._middle + self._radius * _OUTWARDS
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.RAISED)
        reach = self._radius * np.append(self._covered, self._covered[0])
        painter.drawPolygon(polygon(self._middle + reach[:, None] * _OUTWARDS))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(theme.LINE)
        for share in _RINGS:
            painter.drawEllipse(middle, share * self._radius, share * self._radius)
        for x, y in rim[:-1:45].tolist():
            painter.drawLine(middle, QPointF(x, y))

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        name, (up, left) = list(PLANES.items())[self._plane]
        (x, y), radius, scale = self._middle.tolist(), self._radius, self._scale
        painter.setFont(theme.font(10))
        painter.setPen(theme.DIM)
        for word, side in zip(_WORDS[up], (-1, 1), strict=True):
            paint_caption(painter, QPointF(x, y + side * (radius + 8)), word)
        for word, side in zip(_WORDS[left], (-1, 1), strict=True):
            paint_caption(painter, QPointF(x + side * (radius + 17), y), word)
        for share in (0.5, 1.0) if self.values else ():
            text = scale.text(scale.low + share * (scale.high - scale.low))
            along = share * radius * 0.5**0.5
            painter.drawText(QPointF(x + along + 3, y + along + 10), text)
        painter.setPen(theme.TEXT)
        painter.drawText(QPointF(max(x - radius - 26, 4), y - radius - 4), name)
        if self.pointer is not None and (text := self.reading(self.pointer)):
            paint_reading(painter, text, self.pointer, QRectF(self.rect()))

    @property
    def _middle(self) -> Floats:
        return np.array([self.width() / 2, self.height() / 2])

    @property
    def _radius(self) -> float:
        return float(max(min(self.width() / 2 - 33, self.height() / 2 - 18), 1))

    def _place_curves(self) -> None:
        scale = self._scale
        for side, (solid, dashed) in enumerate(self._curves):
            if side >= len(self.values):
                solid.setData([], [])
                dashed.setData([], [])
                continue
            values = np.append(self.values[side], self.values[side][0])
            lengths = np.abs(values) if self._is_signed else values
            shares = (lengths - scale.low) / (scale.high - scale.low)
            x, y = (self._middle + self._radius * shares.clip(0, 1)[:, None] * _OUTWARDS).T
            fits = shares <= 1.001  # along the rim, it would pass for a reading
            is_negative = (values < 0) & self._is_signed
            solid.setData(x, y, connect=fits & ~is_negative)
            dashed.setData(x, y, connect=fits & is_negative)
        self.redraw()
