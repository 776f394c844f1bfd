"""The early reflections: how they are painted and picked, their fields, and their directions."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QWidget

from cupola.spatial.coordinates import to_angles, to_vectors, wrapped
from cupola.ui import theme
from cupola.ui.rooms.analysis import RoomAnalysis
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.keys import DELETE, ESCAPE, KeyClaim
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.primitives import paint_circle
from cupola.ui.widgets.projections import FlatMap
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION, GAIN, Quantity
from cupola.ui.widgets.sphere_view import SphereView

_HIT_RADIUS = 9
_TIME = Quantity("ms", (0, 500), step=0.5, other_units={"s": 1000})
_LEVEL = replace(GAIN, limits=(-100, 60))
_HINT = "Drag a reflection for its direction; double-click resets it. The cross is the source."
_CROSS = QPointF(5, 0), QPointF(0, 5)


def nearest(places: Mapping[int, QPointF], point: QPointF) -> int | None:
    """The reflection under the pointer."""
    away = {index: QLineF(place, point).length() for index, place in places.items()}
    return min((i for i in away if away[i] <= _HIT_RADIUS), key=away.__getitem__, default=None)


def paint_reflection(
    painter: QPainter, analysis: RoomAnalysis, index: int, place: QPointF, radius: float
) -> None:
    """Paint a dot: yellow if it was edited, hollow if it is muted, and ringed if selected."""
    colour = theme.WARNING if analysis.is_edited(index) else theme.ACCENT
    is_muted = analysis.is_muted(index)
    rim, fill = (colour, theme.GROUND) if is_muted else (theme.GROUND, colour)
    paint_circle(painter, place, radius, QPen(rim, 1), fill)
    if index == analysis.selected:
        paint_circle(painter, place, radius + 2.5, QPen(theme.TEXT, 1.5))


def claim_keys(view: QWidget, analysis: RoomAnalysis) -> None:
    view.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    KeyClaim(view, DELETE, analysis.toggle_mute)
    KeyClaim(view, ESCAPE, partial(analysis.select, None), lambda: analysis.selected is not None)
    for key, step in ((Qt.Key.Key_Left, -1), (Qt.Key.Key_Right, 1)):
        KeyClaim(view, [key], partial(analysis.select_neighbour, step))


class ReflectionFields(QWidget):
    """The selected reflection's fields. Time and level are before pre-delay and early level."""

    def __init__(self, analysis: RoomAnalysis) -> None:
        super().__init__()
        self._analysis = analysis
        self.title = label(role="dim")
        self.mute = button(
            "M", analysis.toggle_mute, "Mute it (Delete)", role="mute", checkable=True
        )
        self.reset = button("Reset", analysis.reset, "Put it back as it was measured")
        self.time = entry(_TIME, "Time after the direct sound", self._set_time)
        self.level = entry(_LEVEL, "Level against the direct sound", partial(analysis.move, None))
        self.azimuth = entry(
            AZIMUTH, "Azimuth", lambda value: analysis.turn(azimuth=wrapped(value))
        )
        self.elevation = entry(ELEVATION, "Elevation", lambda value: analysis.turn(elevation=value))
        self._entries = self.time, self.level, self.azimuth, self.elevation
        grid = grid_in(self, (0, 0, 0, 0), across=3, down=3)
        grid.addWidget(row(self.title, None, self.mute, self.reset, spacing=3), 0, 0, 1, 4)
        for place, name in enumerate(("Time", "Level", "Az", "El")):
            line, column = 1 + place % 2, place // 2 * 2
            grid.addWidget(label(name, "dim"), line, column, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(self._entries[place], line, column + 1)
        analysis.changed.connect(self._show)

    def _set_time(self, milliseconds: float) -> None:
        self._analysis.move(milliseconds / 1000, None)

    def _show(self) -> None:
        analysis = self._analysis
        index, reflections = analysis.selected, analysis.reflections
        for part in (self.mute, *self._entries):
            part.setEnabled(index is not None)
        self.mute.setChecked(index is not None and analysis.is_muted(index))
        self.reset.setEnabled(index is not None and analysis.is_edited(index))
        if index is None:
            self.title.setText("Click a reflection" if reflections else "No reflections")
            for field in self._entries:
                field.show_text("")
            return
        own = reflections[index]
        self.title.setText(f"Reflection {index + 1} of {len(reflections)}")
        values = 1000 * own.time_s, own.level_db, own.azimuth, own.elevation
        for field, value in zip(self._entries, values, strict=True):
            field.show_value(value)


class ReflectionSphere(SphereView):
    """A map of where reflections come from, for a source in front. A louder one is larger."""

    def __init__(self, analysis: RoomAnalysis) -> None:
        super().__init__(FlatMap)
        self._analysis = analysis
        self._grip: QPointF | None = None  # from the pointer to the reflection, and the gesture
        self.setMinimumHeight(80)
        self.setAccessibleName("Directions of the reflections")
        self.setStatusTip(_HINT)
        claim_keys(self, analysis)
        analysis.changed.connect(self.update)

    def places(self) -> dict[int, QPointF]:
        return {
            index: self.point(to_vectors(own.azimuth, own.elevation))
            for index, own in self._analysis.reflections.items()
        }

    def paint_contents(self, painter: QPainter) -> None:
        analysis, places, reflections = self._analysis, self.places(), self._analysis.reflections
        for index in sorted(
            places, key=lambda i: (i == analysis.selected, -reflections[i].level_db)
        ):
            radius = min(max(6 + reflections[index].level_db / 7, 2.5), 7)
            paint_reflection(painter, analysis, index, places[index], radius)
        if analysis.room:
            source = self.point(to_vectors(0.0, analysis.room.direct.elevation))
            painter.setPen(QPen(theme.TEXT, 1.5))
            for arm in _CROSS:
                painter.drawLine(source - arm, source + arm)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            index = self._select_at(event.position())
            self._grip = None if index is None else self.places()[index] - event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is not None:
            azimuth, elevation = to_angles(self.direction(event.position() + self._grip))
            self._analysis.turn(self._grip, azimuth=float(azimuth), elevation=float(elevation))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._select_at(event.position()) is not None:
            self._analysis.reset()

    def _select_at(self, point: QPointF) -> int | None:
        """Select what is at a point. The selected one wins, as several may share a direction."""
        places, selected = self.places(), self._analysis.selected
        if selected is None or nearest({selected: places[selected]}, point) is None:
            self._analysis.select(nearest(places, point))
        return self._analysis.selected
