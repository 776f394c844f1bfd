"""pyqtgraph in the window's colours. It is slow to import: reach this through `Deferred`."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSizePolicy

from cupola.phrases import with_minus
from cupola.ui import theme

pg.setConfigOptions(
    antialias=True,
    background=theme.GROUND,
    foreground=theme.DIM,
    imageAxisOrder="row-major",
    useOpenGL=False,
)


@dataclass(frozen=True)
class ColourScale:
    """What a colour bar spans. `colours` is viridis, magma, inferno, plasma or cividis."""

    low: float
    high: float
    unit: str = ""
    decimals: int = 0
    colours: str = "viridis"
    reverse: bool = False

    def text(self, value: float, more_decimals: int = 0) -> str:
        decimals = self.decimals + more_decimals
        return with_minus(f"{value:z.{decimals}f}{self.unit}")

    @property
    def table(self) -> NDArray[np.uint8]:
        """256 colours, from `low` to `high`."""
        return _table(self.colours)[:: -1 if self.reverse else 1].copy()


@cache
def _table(name: str) -> NDArray[np.uint8]:
    return np.asarray(pg.colormap.get(name).getLookupTable(nPts=256, alpha=False), np.uint8)


def pen(colour: QColor, width: float = 1, dashed: bool = False) -> QPen:
    """A pen whose width is in pixels, whatever the axes."""
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    made: QPen = pg.mkPen(colour, width=width, style=style)
    return made


class PlotCanvas(pg.GraphicsView):  # type: ignore[misc]
    """A scene whose coordinates are the widget's pixels. `pointer` is None while it is outside."""

    def __init__(self) -> None:
        super().__init__()
        self.pointer: QPointF | None = None
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)

    def redraw(self) -> None:
        self.viewport().update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointer = event.position()
        self.redraw()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointer = None
        self.redraw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """Two axes that stay where they are put: no menu, no zoom and no buttons."""

    def __init__(self, bottom: str = "", left: str = "") -> None:
        super().__init__(enableMenu=False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        item = self.getPlotItem()
        item.setMouseEnabled(False, False)
        item.hideButtons()
        item.disableAutoRange()
        item.setContentsMargins(2, 6, 10, 2)
        for side, title in (("bottom", bottom), ("left", left)):
            axis = item.getAxis(side)
            axis.setPen(theme.LINE)
            axis.setTextPen(theme.DIM)
            axis.setTickFont(theme.font(10))
            axis.enableAutoSIPrefix(False)
            axis.setGrid(140)
            axis.setZValue(-1000)  # the grid goes behind the curves
            if title:
                axis.setLabel(title, color=theme.DIM.name(), **{"font-size": "10px"})
