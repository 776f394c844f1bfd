"""The place in a row of strips that the keyboard works on."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QStatusTipEvent
from PySide6.QtWidgets import QApplication, QWidget

from cupola.ui.mixer.channels import Channel, GroupChannel, MasterChannel, RoomChannel, TrackChannel
from cupola.ui.state.document import Document
from cupola.ui.widgets.keys import DELETE, ENTER
from cupola.ui.widgets.level_meter import FLOOR_DB
from cupola.ui.widgets.quantity import GAIN

_Key, _Held = Qt.Key, Qt.KeyboardModifier
_STEPS_DB = {
    _Key.Key_Plus: GAIN.step, _Key.Key_Equal: GAIN.step, _Key.Key_Minus: -GAIN.step,
    _Key.Key_PageUp: 3.0, _Key.Key_PageDown: -3.0,
}  # fmt: skip
_SHORTCUTS = {_Key.Key_F2: "name", _Key.Key_F6: "mute", _Key.Key_F7: "solo"}
_OF_A_LEVEL = "+, −, Page Up, Page Down: change it  ·  Enter: type it  ·  Del: 0 dB"
_HINTS = {
    "thumbnail": "Enter: edit the EQ and compressor",
    "linked": "Enter: link or unlink its tracks",
    "room": "Enter: edit the room",
    "dynamics": "Enter: show or hide the compressor and limiter",
    "send": f"Send  ·  {_OF_A_LEVEL}",
    "mute": "Enter: mute  ·  Ctrl+Enter: this alone",
    "solo": "Enter: solo  ·  Ctrl+Enter: this alone",
    "fader": f"Gain  ·  {_OF_A_LEVEL}",
    "name": "Enter: rename",
}


class Strips(Protocol):
    """The row of strips that a cursor moves over."""

    channels: Sequence[Channel]

    def outline(self, column: int, control: str) -> QRectF: ...
    def rename(self, channel: TrackChannel | GroupChannel | RoomChannel) -> None: ...
    def type_gain(self, channel: Channel) -> None: ...
    def type_send(self, channel: TrackChannel) -> None: ...
    def press(self, channel: Channel, part: str, keys: Qt.KeyboardModifier) -> None: ...


class StripCursor(QObject):
    """The keyboard's cursor. Tab brings it out; a click gives the arrows back to the transport.

    It keeps to its `row` from strip to strip, and is on the fader of one that has no such control.
    """

    moved = Signal(int)
    ran_off = Signal(int)  # to the right is positive

    def __init__(self, widget: QWidget, strips: Strips, document: Document) -> None:
        super().__init__(widget)
        self.row = "fader"
        self._widget, self._strips, self._document = widget, strips, document
        self._column = 0
        self._is_out = False
        self._holding = object()  # a key that is held down makes one undo step
        document.selection_changed.connect(self._follow_selection)
        widget.installEventFilter(self)

    @property
    def is_shown(self) -> bool:
        return self._is_out and self._widget.hasFocus() and bool(self._strips.channels)

    @property
    def column(self) -> int:
        return min(self._column, len(self._strips.channels) - 1)

    @property
    def control(self) -> str:
        controls = _controls(self._channel)
        if self.row in ("thumbnail", "linked", "room", "dynamics"):
            return controls[0]  # each is at the top of its strip
        return self.row if self.row in controls else "fader"

    @property
    def box(self) -> QRectF:
        return self._strips.outline(self.column, self.control)

    def go_to(self, column: int, row: str) -> None:
        """Move to a control, and select its track so that the inspector and the menus follow."""
        self._widget.setFocus()
        self._column, self.row, self._is_out = column, row, True
        if isinstance(self._channel, TrackChannel):
            self._document.select(self._channel.tracks)
        self._show()

    def put_away(self, column: int) -> None:
        self._column, self._is_out = column, False
        self._widget.update()

    def take_back(self) -> None:
        """Take the focus back after typing, unless it has been given to something else."""
        if self._is_out and self._widget.window().focusWidget() is None:
            self._widget.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.FocusIn and isinstance(event, QFocusEvent):
            if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
                self._come_out()
        elif kind == QEvent.Type.FocusOut and self._is_out:
            self._say("")
        elif isinstance(event, QKeyEvent) and (run := self._use_of(event)):
            event.accept()  # which keeps the key from the menus
            if kind == QEvent.Type.KeyPress:
                run()
            return True
        return False

    @property
    def _channel(self) -> Channel:
        return self._strips.channels[self.column]

    def _use_of(self, event: QKeyEvent) -> Callable[[], object] | None:
        key, held = _Key(event.key()), event.modifiers() & ~_Held.KeypadModifier
        if not (self._widget.hasFocus() and self._strips.channels):
            return None  # such as a key that an entry had no use for
        if not self._is_out:
            return self._come_out if key == _Key.Key_Tab and not held else None
        if key in ENTER:
            return partial(self._use, self.control, event)
        if key in _STEPS_DB and not held & ~_Held.ShiftModifier:  # on most keyboards, + needs Shift
            return partial(self._nudge, _STEPS_DB[key], event)
        if held:
            return None
        if key in _SHORTCUTS:
            return partial(self._use, _SHORTCUTS[key], event)
        if key in DELETE:  # on any control, or a press in the wrong row would take the track
            return partial(self._set_level, lambda _: GAIN.default, None)
        return {
            _Key.Key_Left: partial(self._go_across, -1),
            _Key.Key_Right: partial(self._go_across, 1),
            _Key.Key_Up: partial(self._go_down, -1),
            _Key.Key_Down: partial(self._go_down, 1),
        }.get(key)

    def _come_out(self) -> None:
        """Show the cursor. The selection stays, as Tab may only be passing through."""
        self._is_out = True
        self._follow_selection()
        self._show()

    def _follow_selection(self) -> None:
        last = self._document.selected_tracks[-1:]
        for column, channel in enumerate(self._strips.channels if self.is_shown else ()):
            if isinstance(channel, TrackChannel) and channel.tracks == last:
                self._column = column

    def _go_across(self, way: int) -> None:
        if 0 <= self.column + way < len(self._strips.channels):
            self.go_to(self.column + way, self.row)
        else:
            self.ran_off.emit(way)

    def _go_down(self, way: int) -> None:
        controls = _controls(self._channel)
        self.row = controls[min(max(controls.index(self.control) + way, 0), len(controls) - 1)]
        self._show()

    def _use(self, control: str, event: QKeyEvent) -> None:
        strips, channel = self._strips, self._channel
        if event.isAutoRepeat() or control not in _controls(channel):
            return
        if control == "fader":
            strips.type_gain(channel)
        elif control == "send" and isinstance(channel, TrackChannel):
            strips.type_send(channel)
        elif control == "name" and not isinstance(channel, MasterChannel):
            strips.rename(channel)
        else:
            is_switch = control in ("mute", "solo")
            strips.press(channel, control, event.modifiers() if is_switch else _Held.NoModifier)

    def _nudge(self, step_db: float, event: QKeyEvent) -> None:
        if not event.isAutoRepeat():
            self._holding = object()
        self._set_level(partial(_stepped, step_db), self._holding)

    def _set_level(self, change: Callable[[float], float], gesture: object) -> None:
        channel, control = self._channel, self.control
        if isinstance(channel, TrackChannel) and control in ("fader", "send"):
            self._document.focus_track(channel.index)
            if control == "send" and (send := channel.send):
                channel.set_send(change(send.level_db), gesture)
        if control == "fader":
            channel.set_gain(change(channel.gain_db), gesture)

    def _show(self) -> None:
        if self.is_shown:
            self.moved.emit(self.column)
            self._say(f"{' '.join(self._channel.name.split())}  ·  {_HINTS[self.control]}")
            self._widget.update()

    def _say(self, text: str) -> None:
        QApplication.sendEvent(self._widget, QStatusTipEvent(text))


def _controls(channel: Channel) -> tuple[str, ...]:
    """A strip's controls, from the top down."""
    match channel:
        case TrackChannel():
            return "thumbnail", *(["send"] if channel.send else []), "mute", "solo", "fader", "name"
        case GroupChannel():
            return "linked", "mute", "solo", "fader", "name"
        case RoomChannel():
            return "room", "mute", "fader", "name"
    return "dynamics", "fader"


def _stepped(step_db: float, level_db: float) -> float:
    """A level after a step. One step leads from the meter's floor to silence, and one back."""
    stepped = round(level_db + step_db, 1)
    if stepped < FLOOR_DB:
        return FLOOR_DB if step_db > 0 else GAIN.limits[0]
    return GAIN.limited(stepped)
