"""The card that edits the session's listening points, and what the pointer does to one."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.phrases import counted
from cupola.session.automation.curves import PLACE
from cupola.session.model import Parameter, Position
from cupola.session.panning.listening_points import (
    USUAL_POINTS,
    ring_of_points,
    tidy_point,
    with_new_point,
)
from cupola.session.values import MAX_LISTENING_POINTS
from cupola.ui.scene.card import Card
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.quantity import PARAMETERS, Quantity

_COUNT = Quantity("", (1, MAX_LISTENING_POINTS), USUAL_POINTS, decimals=0)


class PointEditor(Card):
    """The card for the listening points. While it is open, `held` is the index that it shows."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._index = 0
        self.choice = Choice(on_choose=self.hold, name="Listening point")
        self.choice.setPlaceholderText("No points")
        self.add = button("", self._add, "Add a listening point in the widest gap", "plus", "flat")
        self.remove = button("", self.delete, "Remove this listening point", "minus", "flat")
        self.form.addRow(row(self.choice, self.add, self.remove, spacing=0))
        self.choice.setMinimumWidth(100)
        self.entries = {p: self.add_entry(*PARAMETERS[p], partial(self._type, p)) for p in PLACE}
        self.ring = self.add_entry("Ring of", _COUNT, self._make_ring)
        self.ring.setToolTip("Type a number, to replace the points with an even ring of so many")
        self.note = label(role="dim", wrap=True)
        self.form.addRow(self.note)
        self._document.changed.connect(self._show)

    @property
    def points(self) -> tuple[Position, ...]:
        return self._document.session.listening_points

    @property
    def held(self) -> int | None:
        return min(self._index, len(self.points) - 1) if self.points and self.is_open else None

    @property
    def is_open(self) -> bool:
        return not self.isHidden()

    def set_open(self, is_open: bool) -> None:
        if is_open != self.is_open:
            self.setVisible(is_open)
            self._show()
            self.changed.emit()

    def hold(self, index: int) -> None:
        self._index = index
        self.show()
        self._show()
        self.changed.emit()

    def place(self, index: int, gesture: object = None) -> Floats:
        """Azimuth, elevation and distance, as they were when the `gesture` began."""
        point = self._document.history.before(gesture).listening_points[index]
        return np.array([getattr(point, parameter) for parameter in PLACE])

    def move_by(self, index: int, shifts: Mapping[Parameter, float], gesture: object) -> None:
        place = self.place(index, gesture) + [shifts.get(parameter, 0) for parameter in PLACE]
        self._put(index, tidy_point(*place.tolist()), gesture)

    def reset(self, index: int) -> None:
        """Move a point to its place in an even ring."""
        self._put(index, ring_of_points(len(self.points))[index])

    def delete(self) -> None:
        if (index := self.held) is not None:
            self._edit("Remove listening point", self.points[:index] + self.points[index + 1 :])

    def _add(self) -> None:
        self._index = len(self.points)
        self._edit("Add listening point", with_new_point(self.points))

    def _make_ring(self, count: float) -> None:
        self._edit("Make ring of listening points", ring_of_points(round(count)))

    def _type(self, parameter: Parameter, value: float) -> None:
        if (index := self.held) is not None:
            place = self.place(index)
            place[PLACE.index(parameter)] = value
            self._put(index, tidy_point(*place.tolist()))

    def _put(self, index: int, point: Position, gesture: object = None) -> None:
        points = *self.points[:index], point, *self.points[index + 1 :]
        self._edit("Move listening point", points, gesture)

    def _edit(self, name: str, points: Sequence[Position], gesture: object = None) -> None:
        session = replace(self._document.session, listening_points=tuple(points))
        self._document.edit(name, session, gesture)

    def _show(self) -> None:
        if not self.is_open:
            return
        points, held = self.points, self.held
        self.choice.set_options((index, f"Point {index + 1}") for index in range(len(points)))
        for control in (self.choice, self.remove, *self.entries.values()):
            control.setEnabled(held is not None)
        self.add.setEnabled(len(points) < MAX_LISTENING_POINTS)
        self.ring.show_value(len(points))
        if held is not None:
            self.choice.show_value(held)
        for parameter, entry in self.entries.items():
            entry.show_value(getattr(Position() if held is None else points[held], parameter))
        count = sum(track.through_points for track in self._document.session.tracks)
        if not points:
            self.note.setText("Add a point, or type how many to put in a ring.")
        elif count:
            self.note.setText(f"They hear {counted(count, 'track')}.")
        else:
            self.note.setText("To use them, tick a track's “Through points”.")
