"""Paints one automation lane: its curve, its points, and the handles that bend it."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from cupola.arrays import Floats
from cupola.session.automation.curves import TURNING, is_automated
from cupola.ui import theme
from cupola.ui.timeline.lane_shape import PADDING, LaneShape
from cupola.ui.widgets.quantity import PARAMETERS
from cupola.ui.widgets.shapes import polygon

_CROWDED = 4  # pixels per point, under which they would hide the curve
_DIAMOND = QPolygonF([QPointF(-4, 0), QPointF(0, -4), QPointF(4, 0), QPointF(0, 4)])
_EMPTY = "Click the line to add a point, or Ctrl-drag to draw"


def paint_lane(
    painter: QPainter, shape: LaneShape, colour: QColor, selected: Collection[int]
) -> None:
    """A curve that does not play, because it is bypassed or has no points, is dashed."""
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
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.faded(colour, 0.1))
            painter.drawPolygon(line)
    painter.restore()
    _paint_points(painter, shape, colour, selected)


def paint_invitation(painter: QPainter, shape: LaneShape) -> None:
    """In an empty lane, clear of its line."""
    is_high = shape.y(shape.curve(np.zeros(1)))[0] <= shape.row.center().y()
    side = Qt.AlignmentFlag.AlignBottom if is_high else Qt.AlignmentFlag.AlignTop
    painter.setFont(theme.font(10))
    painter.setPen(theme.DIM)
    painter.drawText(shape.row.adjusted(8, 4, 0, -5), side, _EMPTY)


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
    painter.setPen(Qt.PenStyle.NoPen)
    for index in in_view:
        if (is_selected := index in selected) or not is_crowded:
            radius = 4 if is_selected else 2.75
            painter.setBrush(theme.TEXT if is_selected else colour)
            painter.drawEllipse(QPointF(*shape.points[index]), radius, radius)
