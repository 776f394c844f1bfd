"""A track's path as the scene shows it: the line, its direction, its waypoints and their times."""

from functools import cached_property

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from cupola.arrays import Floats
from cupola.session.automation.curves import PLACE, Curves, curve, polyline
from cupola.session.automation.trajectories import to_points
from cupola.session.automation.waypoints import Waypoint, waypoint_times
from cupola.session.model import Lane, Track
from cupola.ui import theme
from cupola.ui.drawing.floor import paint_arrowhead
from cupola.ui.drawing.labels import is_clear
from cupola.ui.projections.camera import Camera
from cupola.ui.widgets.primitives import paint_circle
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.shapes import polygon

POINT = 3.5
SPACING = 18.0
"""Pixels. Of waypoints that are closer than this, one stands for all."""

_STEP_DEGREES = 4.0
_MOST_SAMPLES = 3000
_MOST_SHOWN = 48
_MOST_TIMES = 10
_SAME_PLACE = 1.5
_ARROW_SPACING = 110.0
_TIME_SPACING = 80.0
_ON_THE_LINE = 5.0


class ScenePath:
    """A track's path on the screen. Of passes that overlap, the nearest to `focus_s` is on top.

    `held` is a waypoint that is shown whatever crowds it.
    """

    def __init__(
        self, track: Track, camera: Camera, focus_s: float, held: Waypoint | None = None
    ) -> None:
        self.track, self._camera, self._focus_s, self._held = track, camera, focus_s, held
        self._curves = Curves([track], PLACE)
        self._times = sample_times(track)
        self.points = to_points(self.places(self._times))
        self._pixels = camera.project(self.points)[0]
        steps = np.linalg.norm(np.diff(self._pixels, axis=0), axis=1)
        self._travelled = np.concatenate([[0], steps.cumsum()])

    def places(self, seconds: Floats) -> Floats:
        return self._curves.at(seconds)[:, :, 0].T

    def pixel(self, seconds: float) -> QPointF:
        return QPointF(*self._pixels_at(np.array([seconds]))[0].tolist())

    @cached_property
    def waypoints(self) -> dict[Waypoint, QPointF]:
        """The waypoints that are shown, with their pixels, the most prominent first."""
        spaced = sorted(self._spaced(), key=lambda each: abs(each.seconds - self._focus_s))
        ranked = [self._held, *spaced] if self._held else spaced
        pixels = self._pixels_at(np.array([waypoint.seconds for waypoint in ranked]))
        is_free = ((pixels > 0) & (pixels < (self._camera.width, self._camera.height))).all(axis=1)
        shown: dict[Waypoint, QPointF] = {}
        while is_free.any() and len(shown) < _MOST_SHOWN:
            best = int(is_free.argmax())
            shown[ranked[best]] = QPointF(*pixels[best].tolist())
            is_free &= np.linalg.norm(pixels - pixels[best], axis=1) > 0.7 * SPACING
        return shown

    def time_under(self, pointer: Floats) -> float | None:
        starts, steps = self._pixels[:-1], np.diff(self._pixels, axis=0)
        lengths = np.maximum(np.square(steps).sum(axis=1), 1e-9)
        shares = np.clip(((pointer - starts) * steps).sum(axis=1) / lengths, 0, 1)
        gaps = np.linalg.norm(starts + steps * shares[:, None] - pointer, axis=1)
        times = self._times[:-1] + np.diff(self._times) * shares
        if gaps.min() > _ON_THE_LINE:
            return None
        near = times[gaps < gaps.min() + 0.5]
        return round(float(near[np.abs(near - self._focus_s).argmin()]), 3)

    def paint_line(self, painter: QPainter, strength: float) -> None:
        colour = theme.faded(theme.track_colour(self.track), strength)
        painter.setPen(QPen(colour, 1))  # a wider pen is many times slower
        painter.drawPolyline(polygon(self._pixels))
        length = float(self._travelled[-1])
        count = min(int(length // _ARROW_SPACING) + (length > 2 * SPACING), 40)
        for along in (np.arange(count) + 0.45) * length / max(count, 1):
            index = int(np.searchsorted(self._travelled, along))
            step = QLineF(*self._pixels[index - 1].tolist(), *self._pixels[index].tolist())
            share = (along - self._travelled[index - 1]) / step.length()
            paint_arrowhead(painter, step.pointAt(share), step.angle(), 4.5, colour)

    def paint_waypoints(self, painter: QPainter) -> None:
        colour = theme.track_colour(self.track)
        for waypoint, at in self.waypoints.items():
            is_held = waypoint == self._held
            ink, fill = (theme.TEXT, colour) if is_held else (colour, theme.GROUND)
            paint_circle(painter, at, POINT + 1.5 * is_held, QPen(ink, 1.5), fill)

    def paint_hover(self, painter: QPainter, seconds: float) -> None:
        paint_circle(painter, self.pixel(seconds), POINT + 2, QPen(theme.TEXT, 1))

    def paint_times(self, painter: QPainter, taken: Floats) -> None:
        """Paint the times of the ends and a few more, where the `taken` boxes leave room."""
        painter.setFont(theme.font(10))
        painter.setPen(theme.blend(theme.track_colour(self.track), theme.TEXT, 0.3))
        window = QRectF(painter.window())
        for text, at in self._timed:
            width = painter.fontMetrics().horizontalAdvance(text)
            corners = (5, -17), (5, 5), (-5 - width, -17), (-5 - width, 5), (-width / 2, 9)
            left, top = np.add(corners, (at.x(), at.y())).T
            is_free = is_clear(np.array([left, top, left + width, top + 12]), window, taken)
            if is_free[slot := is_free.argmax()]:
                box = QRectF(left[slot], top[slot], width, 12)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    @cached_property
    def _timed(self) -> list[tuple[str, QPointF]]:
        timed: list[tuple[str, QPointF]] = []
        for waypoint in sorted(self.waypoints, key=lambda each: not self._is_notable(each)):
            at = self.waypoints[waypoint]
            if all(QLineF(at, other).length() >= _TIME_SPACING for _, other in timed):
                timed.append((clock(waypoint.seconds, 1), at))
        return timed[:_MOST_TIMES]

    def _is_notable(self, waypoint: Waypoint) -> bool:
        is_end = waypoint.before == waypoint.seconds or waypoint.after == waypoint.until
        return is_end or waypoint == self._held

    def _pixels_at(self, seconds: Floats) -> Floats:
        return self._camera.project(to_points(self.places(seconds)))[0]

    def _spaced(self) -> list[Waypoint]:
        """Waypoints at least `SPACING` apart along the line, each with the time that it stays."""
        times = waypoint_times(self.track)
        along = np.interp(times, self._times, self._travelled)
        last = int(np.searchsorted(along, along[-1] - _SAME_PLACE))
        stays: list[tuple[float, float]] = []
        index = 0
        while index < last and (not stays or along[last] - along[index] >= SPACING):
            until = min(int(np.searchsorted(along, along[index] + _SAME_PLACE, "right")), last) - 1
            stays.append((float(times[index]), float(times[until])))
            index = int(np.searchsorted(along, along[index] + SPACING))
        stays.append((float(times[last]), float(times[-1])))
        befores = [stays[0][0], *(until for _, until in stays[:-1])]
        afters = [*(seconds for seconds, _ in stays[1:]), stays[-1][1]]
        return [Waypoint(b, *stay, a) for b, stay, a in zip(befores, stays, afters, strict=True)]


def has_path(track: Track) -> bool:
    return len({lane[end][0] for lane in _place_lanes(track) for end in (0, -1)}) > 1


def sample_times(track: Track) -> Floats:
    """Enough times for the track's path to look smooth."""
    times = (polyline(points)[:, 0] for points in _place_lanes(track))
    corners = np.unique(np.concatenate([np.zeros(0), *times]))
    angles = Curves([track], PLACE).at(corners)[:2, :, 0]
    turned = np.abs(np.diff(angles, axis=1)).max(axis=0)
    counts = np.concatenate([[0], np.cumsum(np.ceil(turned / _STEP_DEGREES) + 1)])
    along = np.linspace(0, counts[-1], int(min(counts[-1], _MOST_SAMPLES)) + 1)
    return np.asarray(np.interp(along, counts, corners))


def _place_lanes(track: Track) -> list[Lane]:
    return [points for parameter in PLACE if len(points := curve(track, parameter)) > 1]
