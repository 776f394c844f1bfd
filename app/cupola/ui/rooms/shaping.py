"""The sliders of the room as a whole: its decay, its levels, and its return."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from cupola.room.model import DECAY_RANGE, MAX_PRE_DELAY_MS
from cupola.session.model import RoomBus
from cupola.ui import theme
from cupola.ui.state.rooms import RoomModel
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import GAIN, Quantity

_SCALE = Quantity("×", DECAY_RANGE, 1, (0.25, 0.5, 1, 2, 4), 2, 0.05, {"x": 1, "%": 0.01})
_DELAY = Quantity(
    "ms", (0, MAX_PRE_DELAY_MS), 0, (0, 20, 60, MAX_PRE_DELAY_MS), other_units={"s": 1000}
)
_LEVEL = replace(GAIN, limits=(GAIN.limits[0], 24))
_SHAPING = {
    "decay": ("Decay", _SCALE, "Times the reverberation time"),
    "low_decay": ("Low decay", _SCALE, "Times the reverberation time, up to 250 Hz"),
    "high_decay": ("High decay", _SCALE, "Times the reverberation time, from 4 kHz"),
    "pre_delay_ms": ("Pre-delay", _DELAY, "Delays all of the room, and not the direct sound"),
    "early_db": ("Early level", _LEVEL, "The reflections, up to the mixing time"),
    "late_db": ("Late level", _LEVEL, "The tail"),
}
_RETURN = {"gain_db": ("Return", GAIN, "All of the room. It is the room's fader in the mixer.")}


class ShapingControls(QWidget):
    """The room's sliders. `fields` are by their names in `Shaping`; the return's is `gain_db`."""

    def __init__(self, model: RoomModel) -> None:
        super().__init__()
        self.fields: dict[str, NumberField] = {}
        self._model = model
        self.setFixedWidth(226)
        grid = grid_in(self, (0, 0, 0, 0), across=4, down=3)
        for line, (key, (name, quantity, tip)) in enumerate((_SHAPING | _RETURN).items()):
            field = self.fields[key] = NumberField(quantity, name, partial(self._edit, key, name))
            grid.addWidget(title := label(name, "dim"), line, 0)
            grid.addWidget(field, line, 1)
            title.setToolTip(tip)
            field.entry.setToolTip(tip)
        grid.setRowStretch(len(self.fields), 1)

    def show_bus(self, bus: RoomBus) -> None:
        for key in _SHAPING:
            self.fields[key].show_value(getattr(bus.shaping, key))
        self.fields["gain_db"].show_value(bus.gain_db, theme.FAINT if bus.mute else theme.ACCENT)

    def _edit(self, key: str, name: str, value: float, gesture: object) -> None:
        change = self._model.shape if key in _SHAPING else self._model.set
        change(f"Change room {name.lower()}", gesture, **{key: value})
