"""The dialog for head tracking and OSC, and the commands for headphones."""

from functools import partial

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QFormLayout, QSizePolicy, QWidget

from cupola.ui.dialogs.live_dialog import LiveDialog, say
from cupola.ui.dialogs.prompts import confirm
from cupola.ui.feature import Command, Offer
from cupola.ui.remote.head_pad import HeadPad
from cupola.ui.remote.message_list import MessageList
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import button, label, row, tick_box
from cupola.ui.widgets.number_field import NumberField, entry
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION, Quantity

RECENTRE_KEY = "Ctrl+R"
_ROLL = Quantity("°", (-180, 180), other_units=AZIMUTH.other_units)
_PORT = Quantity("", (1, 65_535), decimals=0)
_RADIUS = Quantity("m", (0.1, 100), 1, decimals=2, step=0.5, other_units={"cm": 0.01})
_ANGLES = {"yaw": AZIMUTH, "pitch": ELEVATION, "roll": _ROLL}
_FLIPS = {
    "flip_yaw": ("Flip yaw", "If the sound turns with the head, to the left and right"),
    "flip_pitch": ("Flip pitch", "If the sound turns with the head, up and down"),
    "flip_roll": ("Flip roll", "If the sound tilts with the head"),
    "inverse": ("Invert the rotation", "If all three are the wrong way round"),
}
_OPEN_QUESTION = (
    "Let other computers control Cupola?\n\nOSC has no password. Anyone who can reach this "
    "computer could move, mute and rename tracks, and turn them up by as much as 40 dB. "
    "Do this only on a network that you trust."
)


class RemoteControl(LiveDialog):
    """Turns the head and sets up OSC. Neither is part of the session."""

    def __init__(self, studio: Studio, parent: QWidget) -> None:
        super().__init__("Head Tracking and OSC", parent)
        self._head, self._preferences, self._link = studio.head, studio.preferences, studio.osc
        self.pad = HeadPad(self._head)
        self.angles = {name: NumberField(unit, name.title()) for name, unit in _ANGLES.items()}
        for name, field in self.angles.items():
            field.setToolTip(f"The {name} of the listener's head")
            field.edited.connect(partial(self._turn, name))
        self.recentre = button(
            "Recentre", self._head.recentre, f"Make this the front ({RECENTRE_KEY})", "target"
        )
        self.head_line, self.state = label(role="dim"), label(role="dim", wrap=True)
        self.enabled = tick_box(
            "Listen on port", partial(self._set, "enabled"), "For head trackers and controllers"
        )
        self.port = entry(_PORT, "UDP port", partial(self._set_port, "port"), 56)
        self.reply_port = entry(
            _PORT, "The sender's port for answers", partial(self._set_port, "reply_port"), 56
        )
        self.open_to_network = tick_box(
            "Other computers too", self._open_up, "Otherwise only this computer is heard"
        )
        self.flips = {
            name: tick_box(text, partial(self._set, name), tip)
            for name, (text, tip) in _FLIPS.items()
        }
        self.radius = entry(
            _RADIUS, "What a distance of 1 stands for", partial(self._set, "radius_m")
        )
        self.messages = MessageList(self._link.inbox)
        self._lay_out()

        for signal in (self._head.changed, self._preferences.monitor_changed):
            signal.connect(self._show_head)
        for signal in (self._preferences.osc_changed, self._link.state_changed):
            signal.connect(self._show_osc)
        self._show_osc()

    def offer(self) -> Offer:
        commands = [
            Command(
                "virtual speakers",
                "Virtual Speakers on Headphones",
                self._switch_virtual,
                "Ctrl+Shift+H",
                checked=lambda: self._preferences.monitor.hears_virtual_speakers,
            ),
            Command("recentre head", "Recentre the Head", self._head.recentre, RECENTRE_KEY),
            Command("remote", "Head Tracking and OSC…", self.present, "Alt+H"),
        ]
        gestures = {"Drag on the pad": "Turn the head", "Double-click the pad": "Recentre"}
        return Offer("Head tracking", {"Transport": commands}, gestures)

    def showEvent(self, event: QEvent) -> None:
        self._show_head()

    def _lay_out(self) -> None:
        beside = QWidget()
        fields = QFormLayout(beside)
        fields.setContentsMargins(0, 0, 0, 0)
        for name, field in self.angles.items():
            fields.addRow(name.title(), field)
        fields.addRow(row(None, self.recentre))
        self.add_heading("Head")
        self.form.addRow(row(self.pad, beside, spacing=14))
        self.form.addRow(self.head_line)
        self.add_heading("OSC")
        self.form.addRow(row(self.enabled, self.port, None, self.open_to_network))
        self.form.addRow(self.state)
        self.form.addRow(label("Tracker", "dim"), row(*self.flips.values(), None, spacing=14))
        radius = label("A distance of 1 is"), self.radius
        replies = label("Answer queries on port"), self.reply_port
        self.form.addRow(label("Sources", "dim"), row(*radius, None, *replies))
        self.add_heading("Messages")
        self.messages.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.form.addRow(self.messages)
        self.add_close_button()
        self.resize(560, 570)

    def _turn(self, name: str, degrees: float, _gesture: object) -> None:
        self._head.set(**{name: degrees})

    def _set(self, name: str, value: object) -> None:
        self._preferences.set_osc(**{name: value})

    def _set_port(self, name: str, number: float) -> None:
        self._set(name, round(number))

    def _open_up(self, is_open: bool) -> None:
        if is_open:
            is_open = confirm(self, _OPEN_QUESTION)
        self._set("open_to_network", is_open)

    def _switch_virtual(self) -> None:
        """Toggle the virtual speakers. From the real speakers, it goes to the headphones."""
        is_on = self._preferences.monitor.hears_virtual_speakers
        self._preferences.set_monitor(target="binaural", virtual_speakers=not is_on)

    def _show_head(self) -> None:
        if not self.isVisible():
            return
        for field, degrees in zip(self.angles.values(), self._head.angles, strict=True):
            field.show_value(degrees)
        if self._preferences.monitor.target == "speakers":
            say(self.head_line, "Speakers are playing. The head turns only headphones.", True)
        else:
            say(self.head_line, "The head turns what headphones play, and never an export.")

    def _show_osc(self) -> None:
        settings = self._preferences.osc
        boxes = {"enabled": self.enabled, "open_to_network": self.open_to_network, **self.flips}
        for name, box in boxes.items():
            box.setChecked(getattr(settings, name))
        self.port.show_value(settings.port)
        self.reply_port.show_value(settings.reply_port)
        self.radius.show_value(settings.radius_m)
        if self._link.problem:
            say(self.state, f"{self._link.problem} Type another port, or free this one.", True)
        elif not settings.enabled:
            say(self.state, "Off. It understands IEM, SPARTA, ADM-OSC and SpatGRIS messages.")
        elif settings.open_to_network:
            say(self.state, "Listening to every network. Anyone there can change the mix.", True)
        else:
            say(self.state, f"Listening to this computer only, at 127.0.0.1:{settings.port}.")
