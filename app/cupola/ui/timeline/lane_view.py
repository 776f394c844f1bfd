"""Where a lane's values are on the screen, and how its curve and points are painted."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from cupola.arrays import Floats
from cupola.phrases import with_minus
from cupola.session.automation.curves import TURNING, is_automated, lane, polyline
from cupola.session.automation.lanes import outline
from cupola.session.model import Parameter, Track
from cupola.spatial.coordinates import wrapped
from cupola.ui import theme
from cupola.ui.timeline.viewport import Viewport
from cupola.ui.widgets.primitives import fill_polygon, paint_circle, paint_text
from cupola.ui.widgets.quantity import PARAMETERS
from cupola.ui.widgets.shapes import polygon

PADDING = 5
_BENDS_FROM = 44  # pixels between two points
_CROWDED = 4  # pixels per point, under which they would hide the curve
_DIAMOND = QPolygonF([QPointF(-4, 0), QPointF(0, -4), QPointF(4, 0), QPointF(0, 4)])
_EMPTY = "Click the line to add a point, or Ctrl-drag to draw"


def stops_of(parameter: Parameter) -> list[float]:
    """Values at even steps from a lane's bottom to its top: those of the parameter's slider."""
    quantity = PARAMETERS[parameter][1]
    return sorted(quantity.stops or quantity.limits)


@dataclass(frozen=True)
class LaneShape:
    """Maps a lane's times and values to pixels, and back.

    An angle that turns is drawn as its direction, to stay readable over any number of turns. Its
    curve leaves the lane at one edge, and comes back in at the other.
    """

    view: Viewport
    row: QRectF
    track: Track
    parameter: Parameter

    @property
    def span(self) -> float:
        """Pixels from the lowest value to the highest."""
        return self.row.height() - 2 * PADDING - 1

    def turns(self, values: Floats) -> Floats:
        whole: Floats = np.ceil((values - 180) / 360) * (self.parameter in TURNING)
        return whole

    def y(self, values: Floats) -> Floats:
        stops = stops_of(self.parameter)
        travel = np.interp(values - 360 * self.turns(values), stops, np.linspace(0, 1, len(stops)))
        return self.row.top() + PADDING + (1 - travel) * self.span

    def value(self, y: Floats) -> Floats:
        """The values at these heights. An angle that turns goes on beyond the lane's edges."""
        travel, stops = 1 - (y - self.row.top() - PADDING) / self.span, stops_of(self.parameter)
        if self.parameter in TURNING:
            return 360 * travel - 180
        return np.interp(travel, np.linspace(0, 1, len(stops)), stops)

    def curve(self, x: Floats) -> Floats:
        """The values at these pixels."""
        times, values = self._line.T
        found: Floats = np.interp(self.view.left_s + x / self.view.scale, times, values)
        return found

    def value_under(self, point: QPointF) -> float:
        """The value at a pixel. An angle is taken in the turn that is nearest to the curve."""
        value = float(self.value(np.array(point.y())))
        if self.parameter in TURNING:
            value += 360 * round((float(self.curve(np.array(point.x()))) - value) / 360)
        return round(value, PARAMETERS[self.parameter][1].decimals)

    @cached_property
    def points(self) -> Floats:
        """The points' pixels, as rows of (x, y)."""
        times, values = self._points.T
        return np.column_stack([(times - self.view.left_s) * self.view.scale, self.y(values)])

    @cached_property
    def bends(self) -> dict[int, QPointF]:
        """A handle half way along each sloping segment in view, by the index of its first point."""
        x = self.points[:, 0]
        middles = (x[:-1] + x[1:]) / 2
        has_one = (np.diff(x) >= _BENDS_FROM) & (np.diff(self._points[:, 1]) != 0)
        indices = np.flatnonzero(has_one & (middles >= 0) & (middles <= self.view.width))
        heights = self.y(self.curve(middles[indices]))
        return {int(i): QPointF(middles[i], y) for i, y in zip(indices, heights, strict=True)}

    @cached_property
    def _points(self) -> Floats:
        return np.array([point[:2] for point in lane(self.track, self.parameter)]).reshape(-1, 2)

    @cached_property
    def _line(self) -> Floats:
        return polyline(outline(self.track, self.parameter))


def value_text(parameter: Parameter, value: float) -> str:
    """A value as text. An angle that has wound up has its turns too: 30.0° +2 turns."""
    quantity = PARAMETERS[parameter][1]
    turns = round((value - wrapped(value)) / 360) if parameter in TURNING else 0
    if not turns:
        return quantity.text(value)
    count = with_minus(f"{turns:+} turn{'s' * (abs(turns) > 1)}")
    return f"{quantity.text(wrapped(value))} {count}"


def paint_lane(
    painter: QPainter, shape: LaneShape, colour: QColor, selected: Collection[int]
) -> None:
    """Paint a lane's curve and points. One that is bypassed or has no points is dashed."""
    row, plays = shape.row, is_automated(shape.track, shape.parameter)
    home = float(shape.y(np.array(PARAMETERS[shape.parameter][1].default)))
    painter.fillRect(QRectF(0, round(home), row.width(), 1), theme.RAISED)
    colour = colour if plays else theme.DIM
    pen = QPen(colour, 1, Qt.PenStyle.SolidLine if plays else Qt.PenStyle.DashLine)
    painter.save()
    painter.setClipRect(row.adjusted(0, PADDING - 1, 0, -PADDING))
    for piece in _pieces(shape):
        line = polygon(piece)
        painter.setPen(pen)
        painter.drawPolyline(line)
        if plays and shape.parameter not in TURNING:
            line.append([QPointF(row.right(), row.bottom()), row.bottomLeft()])
            fill_polygon(painter, line, theme.faded(colour, 0.1))
    painter.restore()
    _paint_points(painter, shape, colour, selected)


def paint_invitation(painter: QPainter, shape: LaneShape) -> None:
    """Paint the hint in an empty lane, clear of its line."""
    is_high = shape.y(shape.curve(np.zeros(1)))[0] <= shape.row.center().y()
    side = Qt.AlignmentFlag.AlignBottom if is_high else Qt.AlignmentFlag.AlignTop
    paint_text(painter, shape.row.adjusted(8, 4, 0, -5), _EMPTY, theme.DIM, 10, side)


def _pieces(shape: LaneShape) -> list[Floats]:
    """The curve in view, in a piece for each turn. Each runs on past the edge that it leaves by."""
    corners = shape.points[:, 0]
    corners = corners[(corners > 0) & (corners < shape.row.width())]
    x = np.union1d(np.arange(0, shape.row.width() + 3, 3), np.round(corners, 1))
    values = shape.curve(x)
    y, turns = shape.y(values), shape.turns(values)
    pieces = []
    for first, last in pairwise([0, *np.flatnonzero(np.diff(turns)) + 1, len(x)]):
        part = slice(max(first - 1, 0), last + 1)
        laps = np.clip(turns[part] - turns[first], -9, 9)
        pieces.append(np.column_stack([x[part], y[part] - laps * shape.span]))
    return pieces


def _paint_points(
    painter: QPainter, shape: LaneShape, colour: QColor, selected: Collection[int]
) -> None:
    x, width = shape.points[:, 0], shape.row.width()
    in_view = np.flatnonzero((x > -5) & (x < width + 5)).tolist()
    is_crowded = len(in_view) * _CROWDED > width
    painter.setPen(QPen(colour, 1))
    painter.setBrush(theme.GROUND)
    for middle in shape.bends.values():
        painter.drawPolygon(_DIAMOND.translated(middle))
    for index in in_view:
        if (is_selected := index in selected) or not is_crowded:
            radius, fill = (4, theme.TEXT) if is_selected else (2.75, colour)
            paint_circle(painter, QPointF(*shape.points[index]), radius, None, fill)
