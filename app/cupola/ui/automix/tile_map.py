"""A picture over time and frequency, with the playhead, and the caption that goes over it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.arrays import Floats, Indices
from cupola.session.snapping import clock_grid
from cupola.ui import theme
from cupola.ui.automix.colours import Pixels, as_image
from cupola.ui.state.transport import Transport
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.shapes import polygon

_HERTZ = {100: "100", 300: "300", 1000: "1k", 3000: "3k", 10_000: "10k"}
_ROWS_HZ = np.geomspace(40, 20_000, 256)
_LABEL_PIXELS, _CURVE_PIXELS = 56, 40
_LONGEST_NAME_PX = 110
_ONE_LINE = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_CENTRE = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


Legend = Sequence[tuple[str, Pixels | QColor]]
"""Words, each with a colour or a row of them."""


@dataclass(frozen=True, eq=False)
class Tiles:
    """The map's contents: `pixels` (seconds, hertz, 3), and perhaps `rms` (seconds), 0 to 1."""

    seconds: Floats
    hertz: Floats
    pixels: Pixels
    rms: Floats | None = None

    @property
    def length_s(self) -> float:
        return float(self.seconds[-1] + self.seconds[0])

    @property
    def bands(self) -> Indices:
        """The band that is nearest to each row of the picture, from the bottom."""
        nearest: Indices = np.abs(_ROWS_HZ[:, None] - self.hertz).argmin(axis=1)
        return nearest


class TileMap(QWidget):
    """Paints tiles. `pointed` is the index of the time and the band under the pointer."""

    pointer_moved = Signal()

    def __init__(self, transport: Transport) -> None:
        super().__init__()
        self.tiles: Tiles | None = None
        self.message = ""
        self.pointed: tuple[int, int] | None = None
        self._transport = transport
        self._background: tuple[object, QPixmap] | None = None
        self._playhead = 0
        self.setMinimumSize(160, 80)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setStatusTip("Click to move the playhead")
        transport.moved.connect(self._follow_playhead)

    @property
    def area(self) -> QRectF:
        has_curve = self.tiles is not None and self.tiles.rms is not None
        return QRectF(self.rect()).adjusted(32, 6, -8, -17 - _CURVE_PIXELS * has_curve)

    def show_tiles(self, tiles: Tiles | None, message: str = "") -> None:
        if (tiles, message) != (self.tiles, self.message):
            self.tiles, self.message, self.pointed = tiles, message, None
            self.update()

    def point(self, seconds: float, hertz: float) -> QPointF:
        assert self.tiles
        area, up = self.area, np.interp(hertz, _ROWS_HZ, np.linspace(0, 1, len(_ROWS_HZ)))
        across = seconds / self.tiles.length_s
        return QPointF(area.left() + across * area.width(), area.bottom() - up * area.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        look = self.tiles, self.message, self.size(), self.devicePixelRatioF()
        if self._background is None or self._background[0] != look:
            self._background = look, theme.canvas(self)
            with QPainter(self._background[1]) as painter:
                self._paint_background(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._background[1])
            if self.tiles:
                self._playhead = round(self.point(self._transport.position_s, 0).x())
                painter.fillRect(self._playhead - 1, 6, 3, self.height() - 23, theme.GROUND)
                painter.fillRect(self._playhead, 2, 1, self.height() - 17, theme.TEXT)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.tiles:
            return
        area, at, columns = self.area, event.position(), len(self.tiles.seconds)
        across = min(max((at.x() - area.left()) / area.width(), 0), 1)
        up = min(max((area.bottom() - at.y()) / area.height(), 0), 1)
        band = int(self.tiles.bands[round(up * (len(_ROWS_HZ) - 1))])
        self.pointed = min(int(across * columns), columns - 1), band
        self.pointer_moved.emit()
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._transport.seek(round(across * self.tiles.length_s, 3))

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed = None
        self.pointer_moved.emit()

    def _follow_playhead(self) -> None:
        if self.tiles and self.isVisible():
            x = round(self.point(self._transport.position_s, 0).x())
            for each in (self._playhead, x) if x != self._playhead else ():
                self.update(QRect(each - 2, 0, 5, self.height()))

    def _paint_background(self, painter: QPainter) -> None:
        area, tiles = self.area, self.tiles
        painter.setPen(theme.DIM)
        if tiles is None:
            painter.setFont(theme.font(12))
            painter.drawText(area, _CENTRE | Qt.TextFlag.TextWordWrap, self.message)
            return
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(area, as_image(tiles.pixels.transpose(1, 0, 2)[tiles.bands[::-1]]))
        painter.setFont(theme.font(10))
        for hertz, text in _HERTZ.items():
            painter.drawText(QRectF(0, self.point(0, hertz).y() - 7, 28, 14), _RIGHT, text)
        room_s = _LABEL_PIXELS / area.width() * tiles.length_s
        step_s = clock_grid(room_s).label_s
        for seconds in np.arange(0, tiles.length_s - room_s / 4, step_s).tolist():
            box = QRectF(self.point(seconds, 0).x() - 30, self.height() - 15, 60, 14)
            painter.drawText(box, _CENTRE, clock(seconds, (step_s < 1) + (step_s < 0.1)))
        if tiles.rms is not None:
            self._paint_rms(painter, tiles.rms)

    def _paint_rms(self, painter: QPainter, rms: Floats) -> None:
        """Paint the curve on a fixed scale, so that before and after can be compared."""
        box = QRectF(self.area.left(), self.area.bottom() + 4, self.area.width(), _CURVE_PIXELS - 4)
        painter.fillRect(box, theme.PANEL)
        painter.drawText(QRectF(0, box.top(), 28, box.height()), _RIGHT, "RMS")
        across = box.left() + (np.arange(len(rms)) + 0.5) / len(rms) * box.width()
        up = box.bottom() - 1 - np.sqrt(rms) * (box.height() - 2)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(theme.SIGNAL, 1))
        painter.drawPolyline(polygon(np.stack([across, up], axis=1)))


class Caption(QWidget):
    """A line of `text`, with as much of the legend as fits beside it."""

    def __init__(self) -> None:
        super().__init__()
        self.text = ""
        self.legend: Legend = ()
        self.setFixedHeight(20)

    def show_text(self, text: str, legend: Legend = ()) -> None:
        self.text, self.legend = text, legend
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        box, middle = QRectF(self.rect()).adjusted(8, 2, -8, 0), Qt.TextElideMode.ElideMiddle
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setPen(theme.TEXT)
            text = painter.fontMetrics().elidedText(self.text, middle, round(box.width()))
            painter.drawText(box, _ONE_LINE, text)
            box.setLeft(box.left() + painter.fontMetrics().horizontalAdvance(text) + 16)
            painter.setFont(theme.font(10))
            painter.setPen(theme.DIM)
            for name, look in self.legend:
                words = painter.fontMetrics().elidedText(name, middle, _LONGEST_NAME_PX)
                swatch = QRectF(box.left(), 7, 8 if isinstance(look, QColor) else 48, 8)
                box.setLeft(swatch.right() + 4)
                if (width := painter.fontMetrics().horizontalAdvance(words)) > box.width():
                    return
                if isinstance(look, QColor):
                    painter.fillRect(swatch, look)
                else:
                    painter.drawImage(swatch, as_image(look))
                painter.drawText(box, _ONE_LINE, words)
                box.setLeft(box.left() + width + 10)
