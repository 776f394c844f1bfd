"""The seat that the maps are heard from: on a plan of the room, and in metres."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.arrays import Floats
from cupola.spatial.decoders.measures import arrival_spread_ms, paths_from
from cupola.spatial.metrics.decoder_maps import Seat
from cupola.ui import theme
from cupola.ui.decoder.model import DecoderModel
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import button, label
from cupola.ui.widgets.number_field import NumberEntry
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.primitives import paint_circle
from cupola.ui.widgets.quantity import DISTANCE, Quantity
from cupola.ui.widgets.shapes import as_array

_CENTRE: Seat = (0.0, 0.0, 0.0)
_OFFSET = Quantity("m", (-1000, 1000), decimals=2, step=0.1, other_units=DISTANCE.other_units)
_WAYS = (("front", "back"), ("left", "right"), ("up", "down"))


def seat_in_words(seat: Seat | None) -> str:
    """The seat's offset from the centre, such as "1.5 m back, 2 m left"."""
    offsets = zip(seat or _CENTRE, _WAYS, strict=True)
    return ", ".join(f"{abs(m):g} m {ways[m < 0]}" for m, ways in offsets if m) or "the centre"


class SeatPlan(QWidget):
    """The room from above, with the front at the top."""

    def __init__(self, model: DecoderModel) -> None:
        super().__init__()
        self._model = model
        self._speakers: Floats = np.zeros((0, 3))
        self._radius_m = 1.0
        self.setMinimumSize(90, 70)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setStatusTip("Drag the seat. Double-click to go back to the centre.")

    def show_speakers(self, metres: Floats) -> None:
        self._speakers = metres
        self._radius_m = max(float(np.linalg.norm(metres[:, :2], axis=1).max()), 0.5)
        self.update()

    def point(self, front: float, left: float) -> QPointF:
        return QRectF(self.rect()).center() + QPointF(0, 5) - QPointF(left, front) * self._scale

    def paintEvent(self, event: QPaintEvent) -> None:
        middle, radius = self.point(0, 0), self._radius_m * self._scale
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.LINE)
            for share in (1, 0.5):
                painter.drawEllipse(middle, share * radius, share * radius)
            for arm in (QPointF(radius, 0), QPointF(0, radius)):
                painter.drawLine(middle - arm, middle + arm)
            painter.setFont(theme.font(10))
            painter.setPen(theme.DIM)
            paint_caption(painter, middle - QPointF(0, radius + 11), "Front")
            painter.drawText(QPointF(6, self.height() - 6), f"Radius {self._radius_m:.1f} m")
            for front, left, _ in self._speakers.tolist():
                square = QRectF(-2, -2, 4, 4).translated(self.point(front, left))
                painter.fillRect(square, theme.DIM)
            seat = self.point(*(self._model.seat or _CENTRE)[:2])
            paint_circle(painter, seat, 7, QPen(theme.GROUND, 2), theme.ACCENT)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            metres = as_array(self.point(0, 0) - event.position()) / self._scale
            metres /= max(float(np.linalg.norm(metres)) / self._radius_m, 1)
            left, front = metres.round(2).tolist()
            self._model.set_seat((front, left, (self._model.seat or _CENTRE)[2]))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._model.set_seat(None)

    @property
    def _scale(self) -> float:
        """Pixels per metre."""
        return max(min(self.width() - 20, self.height() - 30), 2) / 2 / self._radius_m


class SeatPage(QWidget):
    """The seat's plan and entries. They change what is shown, and nothing heard or saved."""

    def __init__(self, model: DecoderModel) -> None:
        super().__init__()
        self._model = model
        self.plan = SeatPlan(model)
        self.entries = [NumberEntry(_OFFSET) for _ in _WAYS]
        tip = "Back to the centre, with every speaker taken as equally far away"
        self.centre = button("", partial(model.set_seat, None), tip, "image-filter-center-focus")
        self.note = label(role="dim", wrap=True, size=11)
        grid = grid_in(self, (8, 6, 8, 6), across=4, down=4)
        grid.addWidget(self.plan, 0, 0, 1, 4)
        for axis, (entry, (way, _)) in enumerate(zip(self.entries, _WAYS, strict=True)):
            entry.setAccessibleName(f"Seat, {way}")
            entry.edited.connect(partial(self._type, axis))
            grid.addWidget(label(way.title(), "dim"), 1, axis)
            grid.addWidget(entry, 2, axis)
        grid.addWidget(self.centre, 2, 3)
        grid.addWidget(self.note, 3, 0, 1, 4)
        model.asked.connect(self._show)

    def _type(self, axis: int, metres: float, _gesture: object) -> None:
        seat = list(self._model.seat or _CENTRE)
        seat[axis] = metres
        self._model.set_seat((seat[0], seat[1], seat[2]))

    def _show(self) -> None:
        layout, seat = self._model.layout, self._model.seat
        self.setEnabled(layout is not None)
        self.centre.setEnabled(seat is not None)
        for entry, metres in zip(self.entries, seat or _CENTRE, strict=True):
            entry.show_value(metres)
        if layout:
            self.plan.show_speakers(paths_from(layout, _CENTRE))
            self.note.setText(
                f"The speakers arrive up to {arrival_spread_ms(layout, seat):.1f} ms apart."
                if seat
                else "Drag the seat to see the maps from there."
            )
