"""The session's layout in 3D, where speakers are selected and dragged."""

from collections.abc import Collection
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication

from cupola.session.model import Parameter
from cupola.session.speakers.venue_edits import adjusted
from cupola.spatial.coordinates import wrapped
from cupola.spatial.layouts.layout import Speaker
from cupola.ui import theme
from cupola.ui.projections.dragging import PlaceDrag
from cupola.ui.speakers.columns import RADIUS
from cupola.ui.speakers.picture import LayoutPicture
from cupola.ui.speakers.view import LayoutView
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.quantity import ELEVATION
from cupola.ui.widgets.shapes import as_array

_Keys = Qt.KeyboardModifier


class EditableLayoutView(LayoutView):
    """A layout view in which dragging a speaker moves all the selected ones by as much."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._model = studio, studio.speakers
        self._pressed: QPointF | None = None
        self._has_moved = False
        self._drag: PlaceDrag | None = None
        self._grabbed: dict[int, Speaker] = {}
        self._radius = 1.0
        self._band: QRectF | None = None
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._model.changed.connect(lambda: self.show_layout(self._model.layout))
        self._model.selection_changed.connect(self._redraw)
        for signal in (studio.document.interrupting, studio.document.replaced):
            signal.connect(self._release)
        for signal in (studio.transport.metered, studio.pink_noise.changed):
            signal.connect(self.update)
        self.show_layout(self._model.layout)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self._under(event.position())
        is_adding = bool(event.modifiers() & _Keys.ControlModifier)
        self._set_hover(index)
        if index is not None and not is_adding:
            self._select(index)
        if event.button() == Qt.MouseButton.RightButton:
            return
        self._pressed, self._has_moved = event.position(), False
        if index is None and is_adding:
            self._band = QRectF(self._pressed, self._pressed)
        elif index is None:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, pressed = event.position(), self._pressed
        if pressed is not None:
            pixels = (at - pressed).manhattanLength()
            self._has_moved |= pixels >= QApplication.startDragDistance() / 3
        if pressed is None or self._orbiting is not None:
            super().mouseMoveEvent(event)
        elif self._band is not None:
            self._band = QRectF(pressed, at).normalized()
            self.update()
        elif self._has_moved and self._hover is not None:
            self._move(self._drag or self._grab(self._hover, pressed, event.modifiers()), at)
            self._set_hover(self._hover)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        model, index = self._model, self._hover
        if self._band is not None and (picture := self.picture()):
            model.select([*model.selected, *picture.within(self._band)])
        elif self._pressed is not None and not self._has_moved:
            kept = model.selected if event.modifiers() & _Keys.ControlModifier else ()
            others = [other for other in kept if other != index]
            model.select(others if index is None or index in kept else [*others, index])
        self._release()

    def _select(self, index: int) -> None:
        """Select a speaker, and keep the selection if the speaker is part of it."""
        kept = self._model.selected if index in self._model.selected else ()
        self._model.select([*(other for other in kept if other != index), index])

    def _grab(self, index: int, pressed: QPointF, keys: Qt.KeyboardModifier) -> PlaceDrag:
        picture, members = self.picture(), self._model.layout.members
        assert picture
        self._select(index)
        self._held = picture.geometry
        self._grabbed = {each: members[each] for each in self._model.selected}
        self._radius = float(np.linalg.norm(picture.geometry.points[index]))
        only: Parameter | None = None
        if keys & (_Keys.ShiftModifier | _Keys.ControlModifier):
            only = "elevation" if keys & _Keys.ShiftModifier else "distance"
        place = np.array([members[index].azimuth, members[index].elevation, self._radius])
        self._drag = PlaceDrag(picture.camera, place, as_array(pressed), only)
        return self._drag

    def _move(self, drag: PlaceDrag, at: QPointF) -> None:
        shifts = drag.shifts(as_array(at))

        def moved(speaker: Speaker) -> dict[str, float]:
            if "distance" in shifts:
                metres = speaker.distance * (1 + shifts["distance"] / self._radius)
                return {"distance": RADIUS.limited(round(metres, 2))}
            place = {}
            if "azimuth" in shifts:
                place["azimuth"] = round(wrapped(speaker.azimuth + shifts["azimuth"]), 1)
            if "elevation" in shifts:
                elevation = round(speaker.elevation + shifts["elevation"], 1)
                place["elevation"] = float(ELEVATION.limited(elevation))
            return place

        changes = {index: moved(speaker) for index, speaker in self._grabbed.items()}
        self._model.edit("Move speakers", partial(adjusted, changes=changes), drag)

    def _release(self) -> None:
        was_held = self._held
        self._pressed = self._orbiting = self._drag = self._band = self._held = None
        if was_held:
            self._reset_geometry()
        self.update()

    def _selected(self) -> Collection[int]:
        return set(self._model.selected)

    def _paint_live(self, painter: QPainter, picture: LayoutPicture) -> None:
        picture.paint_levels(painter, self._studio.transport.meters.speakers)
        if self._studio.pink_noise.is_on and self._model.selected:
            picture.paint_noise(painter, self._model.selected[-1])
            picture.paint_name(painter, self._model.selected[-1])
        if self._band is not None:
            painter.setPen(theme.ACCENT)
            painter.setBrush(theme.faded(theme.ACCENT, 0.1))
            painter.drawRect(self._band)
