"""A value for every direction, as a flat map with a colour bar.

Left is on the left. This module imports pyqtgraph.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QLinearGradient, QMouseEvent, QPainter, QPen, QResizeEvent

from cupola.arrays import Floats
from cupola.phrases import with_minus
from cupola.spatial.coordinates import to_angles
from cupola.ui import theme
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.plots import ColourScale, PlotCanvas
from cupola.ui.widgets.primitives import paint_plate
from cupola.ui.widgets.projections import FlatMap
from cupola.ui.widgets.shapes import as_array, polygon

_BAR_ROOM = 52
_BAR_WIDTH = 8
_BAR_TICKS = 5
_HIT_RADIUS = 8


class MapMarker(NamedTuple):
    """A mark at a direction on the map.

    `label` is drawn beside it, and `name` is shown under the pointer. `key` is the caller's.
    """

    direction: Floats
    colour: QColor
    shape: Literal["speaker", "source", "ring"] = "source"
    label: str = ""
    name: str = ""
    key: object = None


class SphereMap(PlotCanvas):
    """A coloured map of all directions, with markers. A subclass may add `paint_contents`."""

    marker_clicked = Signal(object)

    def __init__(self, scale: ColourScale, colour_bar: bool = True) -> None:
        self._bar_room = _BAR_ROOM if colour_bar else 0
        self._image = pg.ImageItem()
        self.values: Floats | None = None
        self.markers: Sequence[MapMarker] = ()
        self.colour_scale = scale
        self.projection = FlatMap(1, 1)
        self.box, self._fitted = QRectF(), QSize()
        self._graticule = [polygon(run) for run in self.projection.graticule()]
        super().__init__()
        self.setMinimumSize(150 + self._bar_room, 100)
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self.addItem(self._image)
        self.set_scale(scale)

    def set_scale(self, scale: ColourScale) -> None:
        if scale == self.colour_scale and self._image.lut is not None:
            return
        self.colour_scale = scale
        self._image.setLookupTable(scale.table)
        self._image.setLevels((scale.low, scale.high))
        self.redraw()

    def set_values(self, values: Floats | None) -> None:
        """Show values (elevations, azimuths) on a `map_grid`. None clears the map."""
        self.values = values
        self._image.setVisible(values is not None)
        if values is not None:
            rows, columns = values.shape
            self._image.setImage(resample_grid(values, 2 * rows, 2 * columns), autoLevels=False)
            self._image.setRect(self.box)
        self.redraw()

    def set_markers(self, markers: Sequence[MapMarker]) -> None:
        """Show these markers, with later ones on top."""
        self.markers = markers
        self.redraw()

    def point(self, direction: Floats) -> QPointF:
        return QPointF(*self.projection.pixels(direction).tolist())

    def marker_at(self, point: QPointF) -> MapMarker | None:
        if not self.markers:
            return None
        places = self.projection.pixels(np.array([each.direction for each in self.markers]))
        away = np.linalg.norm(places - as_array(point), axis=1)[::-1]
        return self.markers[-1 - int(away.argmin())] if away.min() <= _HIT_RADIUS else None

    def reading(self, point: QPointF) -> str:
        """What is at this pixel, in words. It is empty off the map."""
        marker = self.marker_at(point)
        if not (marker or self.box.contains(point)):
            return ""
        direction = marker.direction if marker else self.projection.directions(as_array(point))
        azimuth, elevation = (float(angle) for angle in to_angles(direction))
        place = with_minus(f"az {azimuth:z.0f}°  el {elevation:z.0f}°")
        parts = (marker.name if marker else "", self.describe(azimuth, elevation), place)
        return "   ".join(part for part in parts if part)

    def describe(self, azimuth: float, elevation: float) -> str:
        if self.values is None:
            return ""
        return self.colour_scale.text(self.values[nearest_cell(self.values, azimuth, elevation)], 1)

    def paint_contents(self, painter: QPainter) -> None:
        """Paint over the image and under the markers, at `point(direction)`."""

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.size() == self._fitted:  # pyqtgraph calls this for its own reasons too
            return
        self._fitted = self.size()
        self.projection = FlatMap(self.width() - self._bar_room, self.height())
        self.box = polygon(self.projection.outlines()[0]).boundingRect()
        self._graticule = [polygon(run[[0, -1]]) for run in self.projection.graticule()]
        self.set_values(self.values)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        marker = self.marker_at(event.position())
        if marker and marker.key is not None and event.button() == Qt.MouseButton.LeftButton:
            self.marker_clicked.emit(marker.key)

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, theme.GROUND)
        painter.fillRect(self.box, theme.PANEL)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.setFont(theme.font(10))
        self._paint_frame(painter)
        if self._bar_room:
            self._paint_bar(painter)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.save()
        self.paint_contents(painter)
        painter.restore()
        self._paint_markers(painter)
        if self.pointer is not None and (text := self.reading(self.pointer)):
            paint_reading(painter, text, self.pointer, QRectF(self.rect()))

    def _paint_frame(self, painter: QPainter) -> None:
        box = self.box
        painter.setPen(theme.faded(theme.DIM, 0.2))
        for line in self._graticule:
            painter.drawPolyline(line)
        painter.setPen(theme.faded(theme.DIM, 0.5))
        painter.drawLine(
            QPointF(box.left(), box.center().y()), QPointF(box.right(), box.center().y())
        )
        painter.setPen(theme.LINE)
        painter.drawRect(box)
        painter.setPen(theme.DIM)
        for text, x, y in self.projection.captions():
            paint_caption(painter, QPointF(x, y), text)

    def _paint_bar(self, painter: QPainter) -> None:
        scale = self.colour_scale
        bar = QRectF(self.box.right() + 7, self.box.top(), _BAR_WIDTH, self.box.height())
        gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        for index, colour in enumerate(scale.table[::15].tolist()):
            gradient.setColorAt(index * 15 / 255, QColor(*colour))
        painter.fillRect(bar, gradient)
        painter.setPen(theme.DIM)
        for share in np.linspace(0, 1, _BAR_TICKS).tolist():
            baseline = bar.bottom() - share * (bar.height() - 8)
            text = scale.text(scale.low + share * (scale.high - scale.low))
            painter.drawText(QPointF(bar.right() + 4, baseline), text)

    def _paint_markers(self, painter: QPainter) -> None:
        if not self.markers:
            return
        places = self.projection.pixels(np.array([each.direction for each in self.markers]))
        size = float(np.clip(self.projection.scale * 2, 2, 4))
        for marker, (x, y) in zip(self.markers, places.tolist(), strict=True):
            painter.setPen(QPen(theme.GROUND, 1))
            painter.setBrush(marker.colour)
            if marker.shape == "speaker":
                painter.drawRect(QRectF(x - size, y - size, 2 * size, 2 * size))
            elif marker.shape == "source":
                painter.drawEllipse(QPointF(x, y), size + 2, size + 2)
            else:
                painter.setBrush(Qt.BrushStyle.NoBrush)
                for colour, width in ((theme.GROUND, 4), (marker.colour, 2)):
                    painter.setPen(QPen(colour, width))
                    painter.drawEllipse(QPointF(x, y), size + 3, size + 3)
            if marker.label:
                self._paint_label(painter, marker.label, QPointF(x, y), size + 5)

    def _paint_label(self, painter: QPainter, text: str, at: QPointF, gap: float) -> None:
        """Paint it right of its marker, or left of it where it would leave the map."""
        box, metrics = self.box, painter.fontMetrics()
        width, left = metrics.horizontalAdvance(text) + 2, at.x() + gap
        if left + width > box.right():
            left = max(at.x() - gap - width, box.left() + 2)
        baseline = min(max(at.y() + 4, box.top() + metrics.ascent()), box.bottom() - 3)
        plate = QRectF(left - 2, baseline - metrics.ascent(), width + 2, metrics.height())
        painter.fillRect(plate, theme.faded(theme.GROUND, 0.7))  # the map may be at its brightest
        painter.setPen(theme.TEXT)
        painter.drawText(QPointF(left, baseline), text)


def nearest_cell(grid: NDArray[np.generic], azimuth: float, elevation: float) -> tuple[int, int]:
    """The row and column of a `map_grid` that are nearest to a direction."""
    rows, columns = grid.shape[:2]
    return round((elevation + 90) / 180 * (rows - 1)), round((azimuth + 180) / 360 * (columns - 1))


def paint_reading(painter: QPainter, text: str, pointer: QPointF, within: QRectF) -> None:
    """A label beside the pointer, kept in view."""
    painter.setFont(theme.font(11))
    width = painter.fontMetrics().horizontalAdvance(text) + 12
    left = max(min(pointer.x() - width / 2, within.right() - width - 1), within.left() + 1)
    top = pointer.y() - 30 if pointer.y() - 30 > within.top() else pointer.y() + 22
    box = QRectF(left, top, width, 20)
    paint_plate(painter, box, theme.faded(theme.GROUND, 0.92), QPen(theme.LINE))
    painter.setPen(theme.TEXT)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def resample_grid(values: Floats, height: int, width: int) -> Floats:
    """A `map_grid`'s values at the middles of an image's pixels, from the top left."""
    for axis, count in enumerate((height, width)):
        places = (1 - (np.arange(count) + 0.5) / count) * (values.shape[axis] - 1)
        before = places.astype(np.intp)
        share = np.expand_dims(places - before, 1 - axis)
        values = values.take(before, axis) * (1 - share) + values.take(before + 1, axis) * share
    return values
