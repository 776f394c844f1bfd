"""Which of the session's rooms is being worked on, and the edits that views make to it."""

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from cupola.room.model import METHODS, InputConvention, Method
from cupola.session.edits import set_tracks
from cupola.session.mixing import rooms
from cupola.session.model import RoomBus
from cupola.ui.state.document import Document

SUFFIX = ".room"


class RoomModel(QObject):
    """The selected room. `changed` follows every edit of the session, and also `selected`."""

    changed = Signal()
    selected = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.index = 0
        self._document = document
        self._names: list[str] = []
        self._comparison = object()
        document.changed.connect(self._follow)
        self.selected.connect(self.changed)

    @property
    def bus(self) -> RoomBus | None:
        buses = self._document.session.rooms
        return buses[self.index] if self.index < len(buses) else None

    @property
    def is_analysed(self) -> bool:
        """Whether its method can be chosen. A saved room keeps the one that made it."""
        bus = self.bus
        return bus is not None and not (bus.file and bus.file.suffix.lower() == SUFFIX)

    def select(self, index: int) -> None:
        self.index = index
        self.selected.emit()

    def set(self, label: str, gesture: object = None, /, **values: object) -> None:
        self._document.edit(
            label, rooms.set_room(self._document.session, self.index, **values), gesture
        )

    def shape(self, label: str, gesture: object = None, /, **values: object) -> None:
        self._document.edit(
            label, rooms.shape_room(self._document.session, self.index, **values), gesture
        )

    def rename(self, name: str) -> None:
        rename_room(self._document, self.index, name)

    def remove(self) -> None:
        self._document.edit("Remove room", rooms.remove_room(self._document.session, self.index))

    def use_method(self, method: Method) -> None:
        """Choose the method. However long they are compared, it is one undo step."""
        self.set("Change room method", self._comparison, method=method)

    def step_method(self, step: int) -> None:
        if bus := self.bus:
            self.use_method(METHODS[(METHODS.index(bus.method) + step) % len(METHODS)])

    def read_as(self, convention: InputConvention | None) -> None:
        """Set the convention, and drop edits to single reflections, as others may be found."""
        if (bus := self.bus) and convention != bus.convention:
            shaping = replace(bus.shaping, reflections=())
            self.set("Change room convention", convention=convention, shaping=shaping)

    def make_main(self) -> None:
        self._document.edit(
            "Change main room", rooms.make_first(self._document.session, self.index)
        )

    def send_selected(self) -> None:
        document = self._document
        if bus := self.bus:
            sent = set_tracks(document.session, document.selected_tracks, room=bus.name)
            document.edit("Change room", sent)

    def _follow(self) -> None:
        """Find the selected room again by its name, or if that is gone, by its place."""
        before, self._names = self._names, [bus.name for bus in self._document.session.rooms]
        if before and before[self.index] in self._names:
            self.index = self._names.index(before[self.index])
        self.index = max(min(self.index, len(self._names) - 1), 0)
        self.changed.emit()


def rename_room(document: Document, index: int, name: str) -> None:
    name, buses = name.strip(), document.session.rooms
    if any(bus.name == name for place, bus in enumerate(buses) if place != index):
        document.refused.emit(f"Another room is already called “{name}”.")
    else:
        document.edit("Rename room", rooms.set_room(document.session, index, name=name))
