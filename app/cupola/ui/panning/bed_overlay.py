"""A bed on the sphere: its front, its channels or its axes, and its zones."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPen

from cupola.arrays import Floats
from cupola.session.model import Track
from cupola.session.parts.imaging import Zone, own_axes, zone_gains
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.coordinates import angle_between, to_angles, to_vectors
from cupola.spatial.layouts.layout import Speaker
from cupola.ui import theme
from cupola.ui.panning.overlay import Drag, Grip, TrackOverlay
from cupola.ui.panning.zones import ZONE_QUANTITIES, ZoneForm
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.painting import paint_caption, paint_dot
from cupola.ui.widgets.projections import parallel, rim
from cupola.ui.widgets.sphere_view import SphereView

_AXES = {"F": (1, 0, 0), "B": (-1, 0, 0), "L": (0, 1, 0), "R": (0, -1, 0), "U": (0, 0, 1)}


class BedOverlay(TrackOverlay):
    """A bed and its zones on the sphere. `bed` is None if the format fits none of its files."""

    def __init__(self, studio: Studio, track: Track, bed: BedFormat | None, form: ZoneForm) -> None:
        super().__init__(studio, track)
        self._form, self._zones = form, track.bed.zones
        self._to_room = own_axes(track.bed) @ self.axes
        self._is_field = bed is not None and bed.is_ambisonic
        self.marks = {name: own @ self._to_room for name, own in _marks(bed).items()}

    def paint_under(self, view: SphereView, painter: QPainter) -> None:
        for sign, colour in ((1, self.colour), (-1, theme.ACCENT.darker(220))):
            if any(sign * zone.gain_db > 0 for zone in self._zones):
                view.paint_field(painter, partial(self._zone_opacity, sign), colour)
        if self._is_field:
            horizon = QPen(theme.faded(self.colour, 0.6), 1, Qt.PenStyle.DashLine)
            view.paint_line(painter, parallel(0) @ self._to_room, horizon)
        for index, zone in enumerate(self._zones):
            pen = QPen(theme.TEXT if index == self._form.picked else theme.FAINT, 1)
            view.paint_line(painter, rim(_centre(zone), zone.width), pen)

    def paint_over(self, view: SphereView, painter: QPainter) -> None:
        for name, direction in self.marks.items():
            paint_dot(painter, view.point(direction), 8.5, self.colour, name, filled=False)
        front = view.point(self.axes[0])
        under = (n for n, mark in self.marks.items() if angle_between(mark, self.axes[0]) < 1)
        paint_dot(painter, front, 8.5, self.colour, next(under, ""))
        for index, zone in enumerate(self._zones):
            at, is_picked = view.point(_centre(zone)), index == self._form.picked
            paint_dot(painter, at, 8.5, theme.TEXT, f"Z{index + 1}", filled=is_picked)
            painter.setPen(theme.TEXT)
            painter.setFont(theme.font(10))
            paint_caption(
                painter, at + QPointF(0, 17), ZONE_QUANTITIES["gain_db"].text(zone.gain_db)
            )

    def grips(self) -> list[Grip]:
        middles, edges = [], []
        for index, zone in enumerate(self._zones):
            change, remove = partial(self._form.change, index), partial(self._form.remove, index)
            hint = f"Zone {index + 1}: drag to move it. Right-click removes it."
            begin_drag, reset = partial(self._moving_zone, index), partial(change, gain_db=0.0)
            middles.append(Grip(_centre(zone)[None], hint, begin_drag, reset, remove))
            hint = f"Zone {index + 1}: drag to set its width."
            begin_drag = partial(self._sizing_zone, index)
            reset = partial(change, width=Zone().width)
            edges.append(Grip(rim(_centre(zone), zone.width), hint, begin_drag, reset))
        return [*middles[::-1], self.place_grip("Drag to turn and tilt the bed."), *edges[::-1]]

    def press(self, direction: Floats, speaker: Speaker | None) -> None:
        for index, zone in enumerate(self._zones):
            if angle_between(direction, _centre(zone)) < zone.width / 2:
                self._form.pick(index)

    def double_click(self, direction: Floats) -> None:
        self._form.add_zone(*map(float, to_angles(direction)))

    def hint(self) -> str:
        return "Double-click to add a zone of gain here."

    def removal(self) -> Callable[[], None]:
        return self._form.remove_picked

    def _zone_opacity(self, sign: int, directions: Floats) -> Floats:
        """The shading of the boosts, or with a `sign` of -1 of the cuts."""
        decibels = sign * 20 * np.log10(zone_gains(self._zones, directions))
        opacity: Floats = (0.45 if sign > 0 else 0.8) * np.tanh(decibels / 9)
        return opacity

    def _moving_zone(self, index: int) -> Drag:
        def move(direction: Floats) -> None:
            azimuth, elevation = map(float, to_angles(direction))
            self._form.change(index, move, azimuth=azimuth, elevation=elevation)

        self._form.pick(index)
        return move

    def _sizing_zone(self, index: int) -> Drag:
        def size(direction: Floats) -> None:
            width = 2 * float(angle_between(direction, _centre(self._zones[index])))
            self._form.change(index, size, width=width)

        self._form.pick(index)
        return size


def _centre(zone: Zone) -> Floats:
    return to_vectors(zone.azimuth, zone.elevation)


def _marks(bed: BedFormat | None) -> dict[str, Floats]:
    """Names, and their directions in the file. An LFE channel has none."""
    if bed is None:
        return {}
    if bed.is_ambisonic:
        return {name: np.array(axis, float) for name, axis in _AXES.items()}
    is_surround = bed.name[:1].isdigit()
    return {
        _surround_name(s) if is_surround else str(number): to_vectors(s.azimuth, s.elevation)
        for number, s in enumerate(bed.speakers, 1)
        if s and s.role != "subwoofer"
    }


def _surround_name(speaker: Speaker) -> str:
    if speaker.azimuth == 0:
        return "C"
    side, aside = "L" if speaker.azimuth > 0 else "R", abs(speaker.azimuth)
    if speaker.elevation > 0:
        return side + ("tf" if aside < 90 else "tr")
    return side + ("" if aside < 60 else "s" if aside < 120 else "rs")
