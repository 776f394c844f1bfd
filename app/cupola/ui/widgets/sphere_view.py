"""A picture of all directions, in any projection."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import (
    QColor,
    QImage,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPixmap,
    QResizeEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.arrays import Floats
from cupola.ui import theme
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.projections import Projection, parallel
from cupola.ui.widgets.shapes import as_array, polygon

_FIELD_CELLS = 12_000  # however large the view is, so that shading it always costs the same


class SphereView(QWidget):
    """A projection of the sphere with its graticule. A subclass draws in `paint_contents`."""

    def __init__(self, kind: type[Projection]) -> None:
        super().__init__()
        self.setMinimumSize(190, 120)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.set_projection(kind)

    def set_projection(self, kind: type[Projection]) -> None:
        self.projection = kind(self.width(), self.height())
        self._backdrop: QPixmap | None = None
        self._cells: Floats | None = None
        self._shape = QPainterPath()
        for outline in self.projection.outlines():
            self._shape.addPolygon(polygon(outline))
        self.update()

    def point(self, direction: Floats) -> QPointF:
        return QPointF(*self.projection.pixels(direction).tolist())

    def direction(self, point: QPointF, coming_from: Floats | None = None) -> Floats:
        return self.projection.directions(as_array(point), coming_from)

    def paint_contents(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paint_line(self, painter: QPainter, directions: Floats, pen: QPen) -> None:
        painter.setPen(pen)
        for run in self.projection.strokes(directions):
            painter.drawPolyline(polygon(run))

    def paint_field(
        self, painter: QPainter, opacity: Callable[[Floats], Floats], colour: QColor
    ) -> None:
        """Shade every direction. `opacity` takes unit vectors (..., 3), and gives 0 to 1."""
        if self._cells is None:
            self._cells = self._cell_directions()
        alphas = (np.clip(opacity(self._cells), 0, 1) * 255).astype(np.uint32)
        words = np.ascontiguousarray(alphas << 24 | colour.rgb() & 0xFFFFFF)
        image = QImage(words.data, words.shape[1], words.shape[0], QImage.Format.Format_ARGB32)
        painter.save()
        painter.setClipPath(self._shape)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self._shape.boundingRect(), image)
        painter.restore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_projection(type(self.projection))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._backdrop is None or self._backdrop.devicePixelRatio() != self.devicePixelRatioF():
            self._backdrop = self._draw_backdrop()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_contents(painter)

    def _cell_directions(self) -> Floats:
        box = self._shape.boundingRect()
        side = (box.width() * box.height() / _FIELD_CELLS) ** 0.5
        across, down = (
            np.linspace(first, last, 2 * round((last - first) / side) + 1)[1::2]
            for first, last in ((box.left(), box.right()), (box.top(), box.bottom()))
        )
        return self.projection.directions(np.stack(np.meshgrid(across, down), -1))

    def _draw_backdrop(self) -> QPixmap:
        backdrop = theme.canvas(self)
        with QPainter(backdrop) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillPath(self._shape, theme.PANEL)
            painter.setPen(theme.RAISED)
            for run in self.projection.graticule():
                painter.drawPolyline(polygon(run))
            painter.strokePath(self._shape, QPen(theme.LINE))
            self.paint_line(painter, parallel(0), QPen(theme.faded(theme.FAINT, 0.7)))
            painter.setFont(theme.font(10))
            painter.setPen(theme.DIM)
            for text, x, y in self.projection.captions():
                paint_caption(painter, QPointF(x, y), text)
        return backdrop
