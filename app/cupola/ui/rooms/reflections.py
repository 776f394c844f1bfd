"""What the views of the reflections share, and the fields of the one that is selected."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter, QPen
from PySide6.QtWidgets import QGridLayout, QWidget

from cupola.spatial.coordinates import wrapped
from cupola.ui import theme
from cupola.ui.rooms.analysis import RoomAnalysis
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.keys import DELETE, ESCAPE, KeyClaim
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION, GAIN, Quantity

_HIT_RADIUS = 9
_TIME = Quantity("ms", (0, 500), step=0.5, other_units={"s": 1000})
_LEVEL = replace(GAIN, limits=(-100, 60))


def nearest(places: Mapping[int, QPointF], point: QPointF) -> int | None:
    """The reflection under the pointer."""
    away = {index: QLineF(place, point).length() for index, place in places.items()}
    return min((i for i in away if away[i] <= _HIT_RADIUS), key=away.__getitem__, default=None)


def paint_reflection(
    painter: QPainter, analysis: RoomAnalysis, index: int, place: QPointF, radius: float
) -> None:
    """Yellow if it was edited, hollow if it is muted, and ringed if it is selected."""
    colour = theme.WARNING if analysis.is_edited(index) else theme.ACCENT
    is_muted = analysis.is_muted(index)
    painter.setPen(QPen(colour if is_muted else theme.GROUND, 1))
    painter.setBrush(theme.GROUND if is_muted else colour)
    painter.drawEllipse(place, radius, radius)
    if index == analysis.selected:
        painter.setPen(QPen(theme.TEXT, 1.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(place, radius + 2.5, radius + 2.5)


def claim_keys(view: QWidget, analysis: RoomAnalysis) -> None:
    view.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    KeyClaim(view, DELETE, analysis.toggle_mute)
    KeyClaim(view, ESCAPE, partial(analysis.select, None), lambda: analysis.selected is not None)
    for key, step in ((Qt.Key.Key_Left, -1), (Qt.Key.Key_Right, 1)):
        KeyClaim(view, [key], partial(analysis.select_neighbour, step))


class ReflectionFields(QWidget):
    """Its time and level are before the pre-delay and the early level, which move them all."""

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
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        grid.addWidget(row(self.title, None, self.mute, self.reset, spacing=3), 0, 0, 1, 4)
        for place, name in enumerate(("Time", "Level", "Az", "El")):
            line, column = 1 + place % 2, place // 2 * 2
            grid.addWidget(label(name, "dim"), line, column, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(self._entries[place], line, column + 1)
        analysis.changed.connect(self._show)

    def _set_time(self, milliseconds: float) -> None:
        self._analysis.move(milliseconds / 1000, None)

    def _show(self) -> None:
        analysis, index, reflections = (
            self._analysis,
            self._analysis.selected,
            self._analysis.reflections,
        )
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
