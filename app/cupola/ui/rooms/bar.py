"""The editor's top line: which room, by which method, and how its file is read."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from cupola.room.conventions import NAMES
from cupola.room.model import PRESETS, Method, Room
from cupola.session.model import RoomBus
from cupola.ui.rooms.adding import RoomAdding
from cupola.ui.rooms.figures import CHARTS
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.controls import Choice, button, label, menu_button, row
from cupola.ui.widgets.text_entry import open_entry

_METHODS: dict[Method, tuple[str, str]] = {
    "combined": ("Combined", "SIRR's early part, and RSAO's tail. For most uses."),
    "sirr": ("SIRR", "The measured pressure, spread by its direction and diffuseness"),
    "rsao": ("RSAO", "Clean single reflections, and noise with the measured decay"),
    "convolution": ("Convolution", "Every channel as it was measured. It adds no order."),
}
_SHORT = {convention: name.removeprefix("ACN/") for convention, name in NAMES.items()}
_COMPARE = "N and Shift+N step through the methods, also while it plays."
_KEPT = "A room file keeps the method that made it. Add its response to compare the others."
_ADDING = ("add room", *(f"add {preset}" for preset in PRESETS))
_ON_ROOM = ("send to room", "main room", "rename room", "reset room", "save room", "remove room")


class RoomBar(QWidget):
    """Chooses the room, its method and the chart. `actions` are the window's, by name."""

    def __init__(self, studio: Studio, adding: RoomAdding, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._document, self._model = studio.document, studio.rooms
        self.rooms = _choice("The room to edit", 13)
        self.rooms.chosen.connect(studio.rooms.select)
        tip = "Mute the room, to hear the mix dry"
        self.mute = button("M", self._toggle_mute, tip, role="mute", checkable=True)
        self.add = menu_button(
            "", QMenu(self), "Add an impulse response, a room file or a preset", "plus"
        )
        self.add.menu().addActions([actions[name] for name in _ADDING])
        self.more = menu_button(
            "", QMenu(self), "Replace, rename, save or remove this room", "dots-horizontal"
        )
        self.sources = self.more.menu().addMenu("Replace With")
        self.sources.addAction("An Impulse Response or Room…", partial(adding.replace, None))
        for preset in PRESETS:
            self.sources.addAction(f"The {preset.title()}", partial(adding.replace, preset))
        self.more.menu().addActions([actions[name] for name in _ON_ROOM])
        self.methods = {
            method: button(name, partial(self._use, method), checkable=True)
            for method, (name, _) in _METHODS.items()
        }
        self.convention = _choice("The order and scale of the file's channels", 11)
        self.convention.chosen.connect(studio.rooms.read_as)
        self._reading = row(label("Read as", "dim"), self.convention)
        self.chart = _choice("What the chart shows, octave by octave", 13)
        self.chart.set_options(CHARTS)
        self.setLayout(
            hbox(
                row(self.rooms, self.mute, self.add, self.more, spacing=3),
                row(*self.methods.values(), spacing=2),
                self._reading,
                None,
                self.chart,
                spacing=10,
                margins=(0, 0, 0, 0),
            )
        )

    def show_bus(self, bus: RoomBus, room: Room | None) -> None:
        """Show a room's settings. `room` is None until it is known to be of this bus."""
        model, buses = self._model, self._document.session.rooms
        names = [each.name for each in buses]
        names[0] += " (main)" * (len(names) > 1)
        self.rooms.show_options(enumerate(names), model.index)
        self.mute.setChecked(bus.mute)
        heard = room.method if room and not model.is_analysed else bus.method
        for method, each in self.methods.items():
            each.setChecked(method == heard)
            each.setEnabled(model.is_analysed or method == heard)
            each.setToolTip(f"{_METHODS[method][1]}\n{_COMPARE if model.is_analysed else _KEPT}")
        self._reading.setVisible(bool(bus.file) and model.is_analysed)
        guess = room.origin.convention if room and not bus.convention else None
        unstated = f"{_SHORT[guess]} (guess)" if guess else "Guess"
        self.convention.show_options([(None, unstated), *NAMES.items()], bus.convention)

    def rename(self) -> None:
        if bus := self._model.bus:
            box = QRectF(self.rooms.mapTo(self, QPointF()), self.rooms.size())
            open_entry(self, box, bus.name, self._model.rename)

    def _use(self, method: Method) -> None:
        if self._model.is_analysed:
            self._model.use_method(method)
        self.methods[method].setChecked(True)  # a click on the one in use has put it out

    def _toggle_mute(self) -> None:
        self._model.set("Mute room", mute=self.mute.isChecked())


def _choice(tip: str, letters: int) -> Choice:
    choice = Choice(tip=tip, name=tip)
    choice.setMinimumContentsLength(letters)
    choice.setMinimumWidth(90)  # so that a narrow panel squeezes these, and not the buttons
    return choice
