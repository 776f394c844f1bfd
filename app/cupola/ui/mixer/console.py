"""A row of strips. One widget paints them all, so that hundreds cost no more than a screenful."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from cupola.session.mixing.groups import audible
from cupola.ui import theme
from cupola.ui.dialogs.prompts import choose_colour
from cupola.ui.editors.selection import extend_selection
from cupola.ui.mixer.channels import (
    Channel,
    GroupChannel,
    MasterChannel,
    RoomChannel,
    StripAppearance,
    TrackChannel,
)
from cupola.ui.mixer.cursor import StripCursor
from cupola.ui.mixer.strip_painting import CAP, WIDTH, outline, paint_held, parts, picture
from cupola.ui.state.studio import Studio
from cupola.ui.strip.reduction import paint_reduction
from cupola.ui.widgets.controls import plain_tip
from cupola.ui.widgets.keys import insert_in_tab_order
from cupola.ui.widgets.level_meter import paint_meter
from cupola.ui.widgets.number_field import SliderDrag
from cupola.ui.widgets.primitives import LEFT, ONE_LINE, elided, paint_plate
from cupola.ui.widgets.quantity import GAIN
from cupola.ui.widgets.text_entry import TextEntry, open_entry

_BAND = 16
_SEND_TRAVEL = 160
_TIPS = {
    "mute": "Mute. Ctrl-click for this alone, or for none.",
    "solo": "Solo. Ctrl-click for this alone, or for none.",
    "held": "The highest peak since playing began, in dBFS. Click to clear them all.",
    "fader": "Gain. Hold Shift for fine steps; double-click resets.",
    "gain": "Click to type the gain",
    "thumbnail": "EQ and compressor. Click to edit them.",
    "send": "Room send. Drag it; double-click resets. Right-click to type it, or choose the room.",
    "room": "Click to edit the room",
    "linked": "Whether moving one of its tracks in space moves them all",
    "dynamics": "Click to show or hide the master's compressor and limiter",
    "meter": "Peak level, from −60 to 0 dBFS. The master's is that of the loudest output.",
    "reduction": "Gain reduction",
}


class Console(QWidget):
    """Shows `channels`, from `offset` pixels along. A band above them names their groups."""

    opened = Signal()  # a thumbnail was clicked
    room_opened = Signal(int)

    def __init__(self, studio: Studio, name: str) -> None:
        super().__init__()
        self.channels: Sequence[Channel] = ()
        self.offset = 0
        self._document, self._transport = studio.document, studio.transport
        self._drag: tuple[Callable[[float, object], None], SliderDrag] | None = None
        self._heard: list[bool] | None = None
        self._pictures: dict[tuple[StripAppearance, int, bool, int, float], QPixmap] = {}
        self.keys = StripCursor(self, self, studio.document)
        self.setAccessibleName(name)
        self.setMinimumSize(WIDTH, 190)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        for signal in (
            self._document.selection_changed,
            self._transport.metered,
            self._transport.moved,
        ):
            signal.connect(self.update)

    def show_channels(self, channels: Sequence[Channel]) -> None:
        """Show these strips. Call it after every edit."""
        if channels != self.channels:
            self._drag = None
            for entry in self.findChildren(TextEntry):  # its strip may be another's now
                entry.setModified(False)
                entry.clearFocus()
        self.channels, self._heard = channels, None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if channels else Qt.FocusPolicy.ClickFocus)
        self.update()

    def scroll_to(self, offset: int) -> None:
        for entry in self.findChildren(TextEntry):
            entry.move(entry.x() + self.offset - offset, entry.y())
        self.offset = offset
        self.update()

    def part(self, column: int, name: str) -> QRectF:
        return self._parts[name].translated(column * WIDTH - self.offset, self._top)

    def outline(self, column: int, control: str) -> QRectF:
        return outline(self._parts, control).translated(column * WIDTH - self.offset, self._top)

    def channel_at(self, x: float) -> Channel | None:
        column = int(x + self.offset) // WIDTH
        return self.channels[column] if 0 <= column < len(self.channels) else None

    def rename(self, channel: TrackChannel | GroupChannel | RoomChannel) -> None:
        box = self.part(self.channels.index(channel), "name").adjusted(0, 3, 60, -3)
        self._type(box, channel.name, channel.rename)

    def type_gain(self, channel: Channel) -> None:
        box = self.part(self.channels.index(channel), "gain").adjusted(-3, -2, 3, 3)
        self._type(box, GAIN.text(channel.gain_db), partial(_type_gain, channel.set_gain))

    def type_send(self, channel: TrackChannel) -> None:
        if send := channel.send:
            box = self.part(self.channels.index(channel), "send").adjusted(-5, 2, 5, -2)
            self._type(box, GAIN.text(send.level_db), partial(_type_gain, channel.set_send))

    def press(self, channel: Channel, part: str, keys: Qt.KeyboardModifier) -> None:
        """What a click does, on any part that is not dragged."""
        if part == "gain":
            self.type_gain(channel)
        elif part in ("held", "meter"):
            self._transport.clear_peaks()
        elif isinstance(channel, MasterChannel):
            if part == "dynamics":
                self.opened.emit()
        elif isinstance(channel, RoomChannel):
            if part == "mute":
                channel.toggle_mute()
            elif part == "room":
                self.room_opened.emit(channel.index)
        elif part in ("mute", "solo"):
            channel.switch("mute" if part == "mute" else "solo", keys)
        elif isinstance(channel, GroupChannel) and part == "linked":
            channel.toggle_link()
        elif not extend_selection(self._document, channel.tracks, keys):
            self._document.select(channel.tracks[::-1])  # the first is the one kept in view
            if part == "thumbnail":
                self.opened.emit()

    def inputMethodQuery(self, query: Qt.InputMethodQuery) -> object:
        """Tell Qt where the cursor is, so that the Menu key opens the context menu there."""
        if query == Qt.InputMethodQuery.ImCursorRectangle and self.channels:
            return self.keys.box.toRect()
        return super().inputMethodQuery(query)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the strips from cached pixmaps, so that playing draws little but the meters."""
        top, rate = self._top, self._document.session.sample_rate
        end = min((self.offset + self.width()) // WIDTH + 1, len(self.channels))
        columns = range(self.offset // WIDTH, end)
        kept, self._pictures = self._pictures, {}
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            for column in columns:
                strip = self._appearance(self.channels[column])
                key = strip, self.height() - top, self._has_sends, rate, self.devicePixelRatioF()
                self._pictures[key] = kept.get(key) or picture(*key)
                painter.drawPixmap(column * WIDTH - self.offset, top, self._pictures[key])
                peak, held, reduction_db = self.channels[column].levels()
                paint_meter(painter, self.part(column, "meter"), peak, True, held)
                paint_held(painter, self.part(column, "held"), held)
                if strip.compressor or strip.master:
                    paint_reduction(painter, self.part(column, "reduction"), reduction_db)
            self._paint_groups(painter, columns)
            if self.keys.is_shown:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint_plate(painter, self.keys.box, None, QPen(theme.ACCENT, 2), radius=4)
            if not self.channels:
                painter.setPen(theme.DIM)
                text = "Drop audio files here. Each gets a strip."
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            channel, part = self._under(QPointF(event.pos()))
            name = channel.name if channel else ""
            QToolTip.showText(event.globalPos(), _TIPS.get(part, plain_tip(name)), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        channel, part = self._under(event.position())
        is_left = event.button() == Qt.MouseButton.LeftButton
        self.keys.put_away(self.channels.index(channel) if channel else 0)
        if isinstance(channel, TrackChannel) and (part in ("fader", "send") or not is_left):
            self._document.focus_track(channel.index)
        if not is_left:
            return
        if channel is None:
            self._document.select()
        elif part == "fader":
            span = self._parts["fader"].height() - CAP
            drag = SliderDrag(GAIN, channel.gain_db, -event.position().y(), span)
            self._drag = channel.set_gain, drag
        elif isinstance(channel, TrackChannel) and part == "send" and (send := channel.send):
            drag = SliderDrag(GAIN, send.level_db, -event.position().y(), _SEND_TRAVEL)
            self._drag = channel.set_send, drag
        else:
            self.press(channel, part, event.modifiers())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            set_level, drag = self._drag
            set_level(drag.value(-event.position().y(), event), drag)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        channel, part = self._under(event.position())
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if channel and part == "fader":
            self._drag = None
            channel.set_gain(GAIN.default)
        elif isinstance(channel, TrackChannel) and part == "send" and channel.send:
            self._drag = None
            channel.set_send(GAIN.default)
        elif isinstance(channel, TrackChannel | GroupChannel | RoomChannel) and part == "name":
            self.rename(channel)
        elif isinstance(channel, TrackChannel) and part == "colour":
            choose_colour(self, self._document)
        else:
            self.mousePressEvent(event)

    @property
    def _top(self) -> int:
        return _BAND if self._document.session.groups else 0

    @property
    def _has_sends(self) -> bool:
        return bool(self._document.session.rooms)

    @property
    def _parts(self) -> dict[str, QRectF]:
        return parts(self.height() - self._top, self._has_sends)

    def _type(self, box: QRectF, text: str, on_entered: Callable[[str], None]) -> None:
        entry = open_entry(self, box, text, on_entered)
        entry.left.connect(self.keys.take_back)
        insert_in_tab_order(self, [entry])

    def _appearance(self, channel: Channel) -> StripAppearance:
        if self._heard is None:
            self._heard = audible(self._document.session)
        return channel.appearance(self._heard)

    def _under(self, point: QPointF) -> tuple[Channel | None, str]:
        channel = self.channel_at(point.x())
        within = QPointF((point.x() + self.offset) % WIDTH, point.y() - self._top)
        part = next((name for name, box in self._parts.items() if box.contains(within)), "")
        if within.y() < 0:  # the band stands for its group
            of_group = (c for c in self.channels if channel and c.group == channel.group)
            return next(of_group) if channel and channel.group else channel, ""
        if isinstance(channel, MasterChannel) and within.y() < self._parts["held"].top():
            return channel, "dynamics"
        if isinstance(channel, RoomChannel):
            return channel, {"thumbnail": "room", "send": "", "solo": ""}.get(part, part)
        if part == "send" and not isinstance(channel, TrackChannel):
            return channel, ""
        is_link = isinstance(channel, GroupChannel) and part == "thumbnail"
        return channel, "linked" if is_link else part if channel else ""

    def _paint_groups(self, painter: QPainter, columns: range) -> None:
        painter.setFont(theme.font(10))
        painter.setPen(theme.TEXT)
        for name, run in groupby(columns, lambda column: self.channels[column].group):
            if name:
                spanned = list(run)
                band = QRectF(spanned[0] * WIDTH - self.offset, 1, len(spanned) * WIDTH - 1, 14)
                painter.fillRect(band, theme.LINE)
                box = band.intersected(QRectF(self.rect())).adjusted(5, 0, -3, 0)
                painter.drawText(box, LEFT | ONE_LINE, elided(painter, name, box.width()))


def _type_gain(set_level: Callable[[float], None], text: str) -> None:
    if (gain := GAIN.parse(text)) is not None:
        set_level(gain)
