"""Steered response power over all directions, and round the horizon. It imports pyqtgraph."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter

from cupola.arrays import Floats
from cupola.phrases import with_minus
from cupola.spatial.ambisonics.localisation import Location
from cupola.spatial.coordinates import local_axes, to_angles, to_vectors
from cupola.spatial.grids import map_grid
from cupola.ui import theme
from cupola.ui.widgets.plots import ColourScale, Plot, pen
from cupola.ui.widgets.shapes import as_array, polygon
from cupola.ui.widgets.sphere_map import SphereMap

_RANGE_DB = 12
_ROUND = np.arange(-180.0, 181)


class ResponseMap(SphereMap):
    """A map of the response power in the room, with the bed as it is turned."""

    def __init__(self) -> None:
        super().__init__(ColourScale(-_RANGE_DB, 0, " dB", colours="inferno"))
        self.setMinimumHeight(205)

    def show_location(self, location: Location | None, axes: Floats) -> None:
        self.set_values(location.response_db(map_grid(3.0) @ axes.T) if location else None)


class AimMap(ResponseMap):
    """A response map with a beam's half-power outline, which the mouse moves."""

    aimed = Signal(float, float)

    def __init__(self) -> None:
        self._outline: Floats | None = None
        super().__init__()
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setStatusTip("Click or drag to aim the beam")

    def show_beam(self, azimuth: float, elevation: float, width: float) -> None:
        across, along, left = to_vectors(_ROUND, 90 - width / 2).T[[0, 2, 1]]
        self._outline = np.stack([along, left, across], -1) @ local_axes(azimuth, elevation)
        self.redraw()

    def paint_contents(self, painter: QPainter) -> None:
        if self._outline is not None:
            painter.setPen(pen(theme.ACCENT, 2))
            for run in self.projection.strokes(self._outline):
                painter.drawPolyline(polygon(run))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        point = event.position()
        if event.buttons() & Qt.MouseButton.LeftButton and self.box.contains(point):
            angles = to_angles(self.projection.directions(as_array(point)))
            self.aimed.emit(*(float(round(float(angle))) for angle in angles))


class AzimuthPlot(Plot):
    """A cut round the listener at one elevation, in steps of 1°, with a line 3 dB down."""

    def __init__(self) -> None:
        super().__init__(left="dB")
        self.setFixedHeight(100)
        self.setToolTip("The power round the listener, at the elevation of the chosen peak")
        self.setRange(xRange=(-180, 180), yRange=(-_RANGE_DB - 2, 2), padding=0)
        self.getPlotItem().invertX()
        self.getAxis("bottom").setTicks([[(a, with_minus(f"{a}°")) for a in range(-135, 180, 45)]])
        self.getAxis("left").setTicks([[(v, with_minus(str(v))) for v in (0, -6, -12)]])
        self.addLine(y=-3, pen=pen(theme.WARNING, dashed=True))
        self._curve = self.plot(pen=pen(theme.ACCENT, 2))

    def show_cut(self, location: Location | None, axes: Floats, elevation: float) -> None:
        levels: Sequence[float] = []
        if location:
            levels = location.response_db(to_vectors(_ROUND, elevation) @ axes.T).tolist()
        self._curve.setData(_ROUND[: len(levels)], levels)
