"""The radiated field from above, as a heat map."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from cupola.analysis.radiation_plots import SourcePose, field_db
from cupola.arrays import Floats
from cupola.phrases import with_minus
from cupola.spatial.coordinates import normalised
from cupola.spatial.sources.directivity import line_arrays
from cupola.ui import theme
from cupola.ui.directivity import marks
from cupola.ui.directivity.model import DirectivityModel
from cupola.ui.directivity.top_view import TopView
from cupola.ui.widgets.painting import paint_listening_point

BOTTOM_DB, TOP_DB = -24.0, 12.0

_STEP_DB = 1.5  # the map is in steps, which read as contours
_SHADES = round((TOP_DB - BOTTOM_DB) / _STEP_DB) + 1
_SAMPLES, _SAMPLES_IN_MOTION = 60_000, 9_000
_RULERS_M = (0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
_TOWARDS_SOURCE = 0.65  # where the middle of the picture is, from the listener


class FieldMap(TopView):
    """A heat map of the plane through the source and the listener, with the front at the top.

    0 dB is what an omni would give at the listener, so the shade there is the level that is heard.
    """

    def __init__(self, model: DirectivityModel) -> None:
        super().__init__(model)
        self._drawn: tuple[object, QImage] | None = None
        self._is_coarse = False
        self.setAccessibleName("Radiated field")
        self.setStatusTip("Drag to turn the source  ·  Double-click resets the yaw")
        model.studio.transport.state_changed.connect(self.update)

    @property
    def area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(6, 22, -40, -6)

    @property
    def scale(self) -> float:
        """Pixels per metre."""
        assert self.pose
        length = self.pose.model.length if self.pose.model.model == "array" else 0
        span = max(1.7 * self.pose.distance, length + self.pose.distance, 1.5)
        span = max(span, 2.4 * float(np.abs(self._points() - self._middle()).max(initial=0)))
        return min(self.area.width(), self.area.height()) / span

    def point(self, metres: Floats) -> QPointF:
        """The pixel of a place that is so far in front of the listener, and to the left."""
        front, left = (metres - self._middle()) * self.scale
        return self.area.center() - QPointF(left, front)

    def source_point(self) -> QPointF:
        return self.point(self.pose.source) if self.pose else QPointF()

    def shade(self, level_db: float) -> QColor:
        return QColor(_palette(self.colour.rgb())[_steps(np.array(level_db))])

    def paint_pose(self, painter: QPainter, pose: SourcePose) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self.area, self._picture(pose))
        tilt = round(pose.place.elevation)
        title = f"Field, tilted {abs(tilt)}°" if tilt else "Field from above"
        marks.paint_heading(painter, self.width(), title, marks.hertz_text(self.hertz))
        self._paint_key(painter)
        painter.setClipRect(self.area)
        self._paint_ruler(painter)
        for number, point in enumerate(self._points(), 1):
            paint_listening_point(painter, self.point(point), number)
        if not pose.points:
            marks.paint_listener(painter, self.point(np.zeros(2)))
        self._paint_source(painter, pose)

    def _points(self) -> Floats:
        """The listening points, as they lie over or under the plane."""
        assert self.pose
        return self.pose.flattened(np.reshape(self.pose.points, (-1, 3)))

    def _middle(self) -> Floats:
        assert self.pose
        if not self.pose.points:
            return self.pose.source * _TOWARDS_SOURCE
        shown = np.vstack([self._points(), self.pose.source])
        middle: Floats = (shown.min(axis=0) + shown.max(axis=0)) / 2
        return middle

    def _picture(self, pose: SourcePose) -> QImage:
        """The heat map. It is coarser while playback changes it, and sharpens when that stops."""
        area, transport = self.area, self.model.studio.transport
        key = pose, self.hertz, area.size()
        is_new = self._drawn is None or self._drawn[0] != key
        if self._drawn is None or is_new or (self._is_coarse and not transport.playing):
            self._is_coarse = transport.playing
            samples = _SAMPLES_IN_MOTION if self._is_coarse else _SAMPLES
            self._drawn = key, self._sampled(pose, samples)
        image = self._drawn[1]
        image.setColorTable(_palette(self.colour.rgb()))
        return image

    def _sampled(self, pose: SourcePose, samples: int) -> QImage:
        sides = self.area.height(), self.area.width()
        pitch = max(np.sqrt(np.prod(sides) / samples), 1 / self.devicePixelRatioF())
        rows, columns = counts = [round(side / pitch) for side in sides]
        lines = (
            (0.5 - (np.arange(count) + 0.5) / count) * side / self.scale
            for count, side in zip(counts, sides, strict=True)
        )
        points = np.stack(np.meshgrid(*lines, indexing="ij"), -1) + self._middle()
        steps = _steps(field_db(pose, self.hertz, points)).tobytes()
        return QImage(steps, columns, rows, columns, QImage.Format.Format_Indexed8).copy()

    def _paint_source(self, painter: QPainter, pose: SourcePose) -> None:
        centre, axis = self.source_point(), pose.flattened(np.array(pose.axis))
        reach = 0.24 * min(self.area.width(), self.area.height()) / self.scale
        tip = self.point(pose.source + axis * reach)
        if not marks.is_near(centre, tip):  # else it points out of the plane
            marks.paint_axis(painter, centre, tip, theme.TEXT, self.is_turning)
        painter.setPen(QPen(theme.GROUND, 1))
        painter.setBrush(self.colour)
        if pose.model.model != "array":
            painter.drawEllipse(centre, 5, 5)
            return
        across = normalised(axis[::-1] * (-1, 1))
        places, _ = line_arrays([(pose.model.elements, pose.model.length)])
        for place in places[0]:
            painter.drawEllipse(self.point(pose.source + across * place), 2.5, 2.5)

    def _paint_key(self, painter: QPainter) -> None:
        area = self.area
        left, each = area.right() + 6, area.height() / _SHADES
        painter.setFont(theme.font(9))
        painter.setPen(theme.DIM)
        for index, rgb in enumerate(_palette(self.colour.rgb())):
            top, level = area.bottom() - (index + 1) * each, BOTTOM_DB + index * _STEP_DB
            painter.fillRect(QRectF(left, top, 6, each + 1), QColor(rgb))
            if level % 12 == 0:
                text = with_minus(f"{level:+.0f}") if level else "0 dB"
                painter.drawText(QRectF(left + 9, top + each / 2 - 6, 26, 12), marks.LEFT, text)

    def _paint_ruler(self, painter: QPainter) -> None:
        area = self.area
        metres = min(_RULERS_M, key=lambda each: abs(np.log(each * self.scale / 45)))
        box = QRectF(area.left() + 4, area.bottom() - 20, metres * self.scale + 8, 16)
        painter.fillRect(box, theme.faded(theme.GROUND, 0.6))
        painter.fillRect(box.adjusted(4, 13, -4, -2), theme.TEXT)
        painter.setPen(theme.TEXT)
        painter.drawText(box.adjusted(0, 0, 0, -3), Qt.AlignmentFlag.AlignCenter, f"{metres:g} m")


def _steps(levels_db: Floats) -> NDArray[np.uint8]:
    return np.clip(np.rint((levels_db - BOTTOM_DB) / _STEP_DB), 0, _SHADES - 1).astype(np.uint8)


@lru_cache(maxsize=16)
def _palette(rgb: int) -> list[int]:
    """The map's shades: from the ground, through the track's colour, to nearly white."""
    colour, shares = QColor(rgb), np.linspace(0, 1.15, _SHADES).tolist()
    return [
        theme.blend(theme.GROUND, colour, share**1.8).rgb()
        if share <= 1
        else theme.blend(colour, QColor("white"), 3.6 * (share - 1)).rgb()
        for share in shares
    ]
