"""One ear against the other, and their correlation."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QResizeEvent

from cupola.arrays import Floats
from cupola.dsp.stereo import Goniometer
from cupola.phrases import with_minus
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.visualisers.view import EarsView
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.plots import PlotCanvas

_CELLS = 161
_BAR_ROOM = 40
_AXES = {"S": 0, "R": 45, "M": 90, "L": 135}


class Scope(PlotCanvas):
    """The trace in a circle, and below it the `correlation` from −1 to +1."""

    def __init__(self) -> None:
        self.correlation: float | None = None
        self.circle = self._bar = QRectF()
        self._trace = pg.ImageItem()
        super().__init__()
        self.setCacheMode(self.CacheModeFlag.CacheBackground)
        self.setMinimumSize(160, 140)
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        shades = np.tile(np.array(theme.SIGNAL.getRgb(), np.uint8), (256, 1))
        shades[:, 3] = np.arange(256)
        self._trace.setLookupTable(shades)
        self.addItem(self._trace)

    def show_trace(self, brightness: Floats | None, correlation: float | None) -> None:
        self.correlation = correlation
        self._trace.setVisible(brightness is not None)
        if brightness is not None:
            self._trace.setImage(brightness, levels=(0, 1))
            self._trace.setRect(self.circle)
        self.redraw()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        side = min(self.width() - 40, self.height() - _BAR_ROOM - 18)
        top = (self.height() - _BAR_ROOM - side + 18) / 2
        self.circle = QRectF((self.width() - side) / 2, top, side, side)
        self._bar = QRectF(24, self.height() - 28, self.width() - 48, 8)
        self.resetCachedContent()
        if self._trace.image is not None:
            self._trace.setRect(self.circle)

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        middle, radius, bar = self.circle.center(), self.circle.width() / 2, self._bar
        painter.fillRect(rect, theme.GROUND)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(theme.font(10))
        painter.setPen(theme.LINE)
        painter.setBrush(theme.PANEL)
        painter.drawEllipse(self.circle)
        for name, angle in _AXES.items():
            reach = QLineF.fromPolar(1, angle).p2()
            painter.setPen(theme.LINE)
            painter.drawLine(middle - reach * radius, middle + reach * radius)
            painter.setPen(theme.DIM)
            paint_caption(painter, middle + reach * (radius + 9), name)
        painter.fillRect(bar, theme.RAISED)
        for text, x in (("−1", bar.left()), ("0", bar.center().x()), ("+1", bar.right())):
            paint_caption(painter, QPointF(x, bar.bottom() + 9), text)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if (value := self.correlation) is not None:
            bar, colour = self._bar, theme.SIGNAL if value >= 0 else theme.WARNING
            lit = QRectF(bar.center().x(), bar.top(), value * bar.width() / 2, bar.height())
            painter.fillRect(lit.normalized(), colour)


class GoniometerView(EarsView):
    """The Goniometer tab. It zooms with the level, so it shows the shape alone."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.scope = Scope()
        self._screen: Goniometer | None = None
        self.column.addWidget(self.scope, 1)

    def advance(self) -> None:
        if (ears := self.analyser.ears) is None:
            self._screen = None
        else:
            self._screen = self._screen or Goniometer(_CELLS)
            self._screen.add(ears)

    def refresh(self) -> None:
        if self._screen and (ear_correlation := self.analyser.ear_correlation):
            correlation = ear_correlation.correlation()
            self.scope.show_trace(self._screen.picture(), correlation)
            figure = with_minus(f"{correlation:+z.2f}")
            self.caption.say(f"Correlation {figure}  ·  {self.ears_caption()}")
        else:
            self.scope.show_trace(None, None)
            self.caption.say(self.ears_caption())
