"""The room that the editor shows: its analysis in the background, and edits to its reflections."""

from contextlib import suppress
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from cupola.errors import FileError
from cupola.files.disk.stamp import stamp_of
from cupola.files.rooms.room_import import open_room, room_plot_data
from cupola.progress import Progress
from cupola.room.model import DIRECT_S, UNSHAPED, Reflection, Room, Shaping
from cupola.room.plot_data import RoomPlotData
from cupola.room.synthesis import edited_reflections
from cupola.session.mixing.rooms import edit_reflection
from cupola.session.model import RoomBus
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest

LATEST_MS = 100.0
GAIN_RANGE_DB = (-60.0, 24.0)
"""How far a reflection can be moved from where it was measured."""


class RoomAnalysis(QObject):
    """The selected `room` and its `plot_data`, which stay while the same source is rebuilt.

    The `reflections` follow an edit at once. They include the muted ones, and have neither the
    pre-delay nor the early level.
    """

    changed = Signal()

    def __init__(self, studio: Studio, parent: QObject) -> None:
        super().__init__(parent)
        self.room: Room | None = None
        self.plot_data: RoomPlotData | None = None
        self.problem: str | None = None
        self.selected: int | None = None
        self._document, self._model = studio.document, studio.rooms
        self._source: object = None
        self._asked: object = None
        self._work = Latest(self)
        self._work.succeeded.connect(self._apply)
        self._work.failed.connect(self._fail)

    @property
    def is_busy(self) -> bool:
        return self._work.is_busy

    @property
    def shaping(self) -> Shaping:
        return self._model.bus.shaping if self._model.bus else UNSHAPED

    @property
    def reflections(self) -> dict[int, Reflection]:
        heard = tuple(replace(edit, mute=False) for edit in self.shaping.reflections)
        return edited_reflections(self.room, Shaping(reflections=heard)) if self.room else {}

    def is_muted(self, index: int) -> bool:
        return any(edit.index == index and edit.mute for edit in self.shaping.reflections)

    def is_edited(self, index: int) -> bool:
        return any(edit.index == index for edit in self.shaping.reflections)

    def follow(self) -> None:
        """Catch up with the session, and with the room's file."""
        bus, stamp = self._model.bus, None
        if bus and bus.file:
            with suppress(FileError):
                stamp = stamp_of(bus.file)
        source = bus and (bus.file or bus.preset, stamp)
        asked = bus and (source, bus.convention, bus.method, bus.shaping)
        if source != self._source:
            self.room = self.plot_data = self.problem = self.selected = None
        if bus is None:
            self._work.cancel()
        elif asked != self._asked:
            self._work.start(partial(_analysed, bus))
        self._source, self._asked = source, asked
        self.changed.emit()

    def close(self) -> None:
        self._work.close()

    def select(self, index: int | None) -> None:
        self.selected = index
        self.changed.emit()

    def select_neighbour(self, step: int) -> None:
        """Select the next or the previous reflection, in the order in which they arrive."""
        reflections = self.reflections
        if order := sorted(reflections, key=lambda index: reflections[index].time_s):
            place = min(step, 0) if self.selected is None else order.index(self.selected) + step
            self.select(order[place % len(order)])

    def move(self, time_s: float | None, level_db: float | None, gesture: object = None) -> None:
        """Set the selected reflection's time and level. What is None stays."""
        if self.room is None or self.selected is None:
            return
        measured, values = self.room.reflections[self.selected], {}
        if time_s is not None:
            earliest_ms = max(1000 * min(DIRECT_S - measured.time_s, 0), -LATEST_MS)
            delay_ms = min(max(1000 * (time_s - measured.time_s), earliest_ms), LATEST_MS)
            values["delay_ms"] = round(delay_ms, 2)
        if level_db is not None:
            gain_db = min(max(level_db - measured.level_db, GAIN_RANGE_DB[0]), GAIN_RANGE_DB[1])
            values["gain_db"] = round(gain_db, 2)
        self._edit("Change reflection", gesture, **values)

    def turn(self, gesture: object = None, **angles: float) -> None:
        rounded = {name: round(angle, 1) for name, angle in angles.items()}
        self._edit("Turn reflection", gesture, **rounded)

    def toggle_mute(self) -> None:
        if self.selected is not None:
            self._edit("Mute reflection", None, mute=not self.is_muted(self.selected))

    def reset(self) -> None:
        kept = tuple(edit for edit in self.shaping.reflections if edit.index != self.selected)
        self._model.shape("Reset reflection", reflections=kept)

    def _edit(self, label: str, gesture: object, /, **values: object) -> None:
        if self.selected is not None:
            session, index = self._document.session, self._model.index
            edited = edit_reflection(session, index, self.selected, **values)
            self._document.edit(label, edited, gesture)

    def _apply(self, result: tuple[Room, RoomPlotData]) -> None:
        (self.room, self.plot_data), self.problem = result, None
        self.select(self.selected if self.selected in self.reflections else None)

    def _fail(self, cause: str) -> None:
        self.room, self.plot_data, self.problem = None, None, cause
        self.select(None)


def _analysed(bus: RoomBus, progress: Progress) -> tuple[Room, RoomPlotData]:
    room = open_room(bus.file or bus.preset, bus.convention, bus.method)
    progress(0.5)  # where work that has been superseded ends
    return room, room_plot_data(room, bus.shaping)
