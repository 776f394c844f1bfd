"""The polar plot: the pattern at a few octaves, and in bold at the chosen frequency."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QPolygonF

from cupola.analysis.radiation_plots import (
    Lobe,
    SourcePose,
    lobe_edge,
    polar_db,
    shaping_frequencies,
)
from cupola.arrays import Floats
from cupola.session.panning.directivity_edits import narrow_band
from cupola.session.parts.imaging import Directivity
from cupola.spatial.coordinates import wrapped
from cupola.ui import theme
from cupola.ui.directivity import marks
from cupola.ui.directivity.model import DirectivityModel
from cupola.ui.directivity.top_view import TopView
from cupola.ui.widgets.controls import show_hint
from cupola.ui.widgets.painting import paint_dot, paint_listening_point
from cupola.ui.widgets.shapes import as_array, polygon

RANGE_DB = 30.0

_RINGS_DB = (0, -10, -20)
_OUTERMOST = 1.12  # radii: close to an array, a level can be above 0 dB
_PULLS = {"template": "the sharpness", "array": "the length", "bands": "the nearest band's amount"}


@dataclass(eq=False)
class _LobeDrag:
    """A drag of a lobe's handle."""

    lobe: Lobe
    grip: QPointF  # from the pointer to the handle
    degrees: float


class PolarPlot(TopView):
    """A section through the axis and the listener, turned as the source is in the room."""

    def __init__(self, model: DirectivityModel) -> None:
        super().__init__(model)
        self._lobe_drag: _LobeDrag | None = None
        self.setMouseTracking(True)
        self.setAccessibleName("Polar pattern")

    @property
    def radius(self) -> float:
        """Pixels to the 0 dB ring."""
        return min(self.width(), self.height() - 34) / 2 - 16

    def source_point(self) -> QPointF:
        return QPointF(self.width() / 2, self.height() / 2 + 2)

    def point(self, degrees: float, level_db: float) -> QPointF:
        """The pixel of a level, at an angle to the left of the axis."""
        assert self.pose
        step = marks.on_screen(self.pose.bearing + degrees) * _radii(np.array(level_db))
        return self.source_point() + QPointF(*step) * self.radius

    def curve_point(self, degrees: float) -> QPointF:
        """The pixel on the bold curve at that angle."""
        assert self.pose
        angles, hertz = np.array([degrees]), np.array([self.hertz])
        level = polar_db(self.pose.model, angles, hertz, self.pose.distance)
        return self.point(degrees, level.item())

    def lobe_handles(self) -> list[QPointF]:
        if self.pose is None or not self.pose.model.amount:
            return []
        edge = lobe_edge(_unturned(self.pose), self.hertz, self.pose.distance)
        edge = self._lobe_drag.degrees if self._lobe_drag else edge
        return [self.curve_point(edge), self.curve_point(-edge)]

    def paint_pose(self, painter: QPainter, pose: SourcePose) -> None:
        self._paint_grid(painter)
        self._paint_curves(painter, pose)
        centre, angles = self.source_point(), pose.point_angles or [pose.listener_angle]
        for number, angle in enumerate(angles, 1):
            listener = self._beyond_rim(angle, 9)
            painter.setPen(QPen(theme.DIM, 1, Qt.PenStyle.DashLine))
            painter.drawLine(centre, listener)
            if pose.points:
                paint_listening_point(painter, listener, number)
            else:
                marks.paint_listener(painter, listener)
        marks.paint_axis(painter, centre, self._beyond_rim(0, -8), self.colour, self.is_turning)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.TEXT)
        for angle in angles:
            painter.drawEllipse(self.curve_point(angle), 2.5, 2.5)
        for handle in self.lobe_handles():
            is_held = self._lobe_drag is not None
            paint_dot(painter, handle, 4.5, self.colour, filled=is_held, is_picked=is_held)
        ends = dict.fromkeys(f"{end(map(abs, angles)):.0f}°" for end in (min, max))
        marks.paint_heading(painter, self.width(), "Pattern", f"{' to '.join(ends)} off axis")
        self._paint_legend(painter, shaping_frequencies(pose.model))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        handle = self._handle_at(event)
        if self.pose and handle is not None and event.button() == Qt.MouseButton.LeftButton:
            lobe = Lobe(self.pose.model, self.hertz, self.pose.distance)
            self._lobe_drag = _LobeDrag(lobe, handle - event.position(), self._reading(handle)[0])
            self.update()
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.pose is None:
            return
        if drag := self._lobe_drag:
            drag.degrees, level = self._reading(event.position() + drag.grip)
            if shape := drag.lobe.pulled(drag.degrees, level):
                self.model.reshape(shape, drag)
            self.update()
        elif self.is_turning:
            super().mouseMoveEvent(event)
        elif self._handle_at(event) is not None:
            self.setCursor(Qt.CursorShape.SizeAllCursor)
            pulls = _PULLS[self.pose.model.model]
            show_hint(self, f"Pull the lobe to set {pulls}  ·  Double-click resets it")
        else:
            self.setCursor(Qt.CursorShape.OpenHandCursor)
            show_hint(self, "Drag to turn the source  ·  Pull a round handle to shape the lobe")

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._lobe_drag = None
        super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._handle_at(event) is None:
            super().mouseDoubleClickEvent(event)
            return
        directivity, band = self.model.directivity, self.model.band
        bands = narrow_band(directivity.bands, self.model.band_index, band.pattern != "omni")
        self.model.reshape(Directivity(model=directivity.model, bands=bands))

    def _handle_at(self, event: QMouseEvent) -> QPointF | None:
        return next((h for h in self.lobe_handles() if marks.is_near(event.position(), h)), None)

    def _reading(self, point: QPointF) -> tuple[float, float]:
        """The angle from the axis, and the level."""
        assert self.pose
        step = point - self.source_point()
        level = (float(np.hypot(*as_array(step))) / self.radius - 1) * RANGE_DB
        return abs(wrapped(marks.azimuth_of(step) - self.pose.bearing)), level

    def _beyond_rim(self, degrees: float, pixels: float) -> QPointF:
        centre = self.source_point()
        return centre + (self.point(degrees, 0) - centre) * (1 + pixels / self.radius)

    def _paint_grid(self, painter: QPainter) -> None:
        centre = self.source_point()
        painter.setPen(theme.RAISED)
        for step in marks.on_screen(np.arange(0.0, 180, 30)) * self.radius:
            painter.drawLine(centre - QPointF(*step), centre + QPointF(*step))
        painter.setFont(theme.font(9))
        for level in _RINGS_DB:
            radius = self.radius * (1 + level / RANGE_DB)
            painter.setPen(theme.LINE)
            painter.drawEllipse(centre, radius, radius)
            painter.setPen(theme.DIM)
            text = f"−{-level}" if level else "0 dB"
            painter.drawText(centre + QPointF(3, -radius - 3), text)

    def _paint_curves(self, painter: QPainter, pose: SourcePose) -> None:
        # Only an array's pattern depends on the distance, and it can have many narrow lobes.
        directivity = _unturned(pose)
        distance, steps = (pose.distance, 360) if directivity.model == "array" else (1.0, 90)
        (chosen,) = _outlines(directivity, (self.hertz,), distance, self.radius, steps)
        roughly = float(f"{distance:.2g}")
        octaves = _outlines(directivity, shaping_frequencies(directivity), roughly, self.radius, 90)
        painter.save()
        painter.translate(self.source_point())
        painter.rotate(-pose.bearing)
        for index, outline in enumerate(octaves):
            painter.setPen(QPen(self._shade(index, len(octaves)), 0))
            painter.drawPolyline(outline)
        painter.setPen(QPen(self.colour, 2))
        painter.setBrush(theme.faded(self.colour, 0.16))
        painter.drawPolygon(chosen)
        painter.restore()

    def _paint_legend(self, painter: QPainter, octaves: tuple[float, ...]) -> None:
        painter.setFont(theme.font(9))
        painter.setPen(theme.DIM)
        each = min((self.width() - 12) / len(octaves), 36)
        left, y = (self.width() - each * len(octaves)) / 2, self.height() - 16
        for index, hertz in enumerate(octaves):
            box = QRectF(left + index * each, y, each, 11)
            painter.fillRect(box.adjusted(2, 11, -2, 2), self._shade(index, len(octaves)))
            name = f"{hertz / 1000:g}k" if hertz >= 1000 else str(math.ceil(hertz))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)

    def _shade(self, index: int, count: int) -> QColor:
        """An octave's colour, from dark in the bass to pale in the treble."""
        share = index / (count - 1)
        tint = theme.blend(self.colour, theme.TEXT, share)
        return theme.blend(theme.GROUND, tint, 0.3 + 0.32 * share)


def _radii(levels_db: Floats) -> Floats:
    radii: Floats = np.clip(1 + levels_db / RANGE_DB, 0, _OUTERMOST)
    return radii


def _unturned(pose: SourcePose) -> Directivity:
    """The directivity with no yaw or pitch, so that its cached shape lasts while it turns."""
    return replace(pose.model, yaw=0.0, pitch=0.0)


@lru_cache(maxsize=4)
def _outlines(
    directivity: Directivity, hertz: tuple[float, ...], distance: float, radius: float, steps: int
) -> list[QPolygonF]:
    """Each frequency's curve about the origin, with the axis upwards, in `steps` on each side."""
    degrees = np.linspace(0, 180, steps + 1)
    radii = radius * _radii(polar_db(directivity, degrees, np.array(hertz), distance))
    halves = radii.T[..., None] * marks.on_screen(degrees)
    return [polygon(np.concatenate([half, half[-2::-1] * (-1, 1)])) for half in halves]
