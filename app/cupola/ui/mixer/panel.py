"""The Mixer panel."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QShowEvent, QWheelEvent
from PySide6.QtWidgets import QMenu, QScrollBar, QWidget

from cupola.session.edits import set_tracks
from cupola.session.mixing.groups import Switch, with_none_switched
from cupola.ui.dialogs.prompts import choose_colour
from cupola.ui.editors.sends import room_options
from cupola.ui.feature import Command, Offer, Panel, Shell
from cupola.ui.mixer.channels import GroupChannel, MasterChannel, TrackChannel, channels
from cupola.ui.mixer.console import Console
from cupola.ui.mixer.grouping import Grouping
from cupola.ui.mixer.master_controls import MasterControls
from cupola.ui.mixer.strip_painting import WIDTH
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import plain_item
from cupola.ui.widgets.keys import insert_in_tab_order

_GESTURES = {
    "Drag a fader": "Gain, of all the selected tracks; with Shift, finely",
    "Drag a send up or down": "How much the selected tracks send to their rooms",
    "Click a gain": "Type it",
    "Click a meter, or the peak above it": "Clear the held peaks",
    "Click a thumbnail": "Edit the EQ and compressor",
    "Click a group's name": "Select its tracks",
    "Double-click a name": "Rename",
    "Click Comp or Limit": "Show or hide the master's dynamics",
    "Wheel": "Scroll",
    "Tab, after Ctrl+M or a click": "Bring the keyboard to the strips, and then to the master",
    "Left, Right": "Go to the strip beside",
    "Up, Down": "Go to the control above or below",
    "+, −": "Change the fader or the send by 0.5 dB",
    "Page Up, Page Down": "Change it by 3 dB",
    "Del, on a fader or a send": "Reset it to 0 dB",
    "Enter": "Press the switch, or type the level or the name",
    "Ctrl+Enter": "Mute or solo this alone",
    "F2, F6, F7": "Rename, mute or solo the strip that has the keyboard",
}


class MixerPanel(QWidget):
    """The Mixer: strips that scroll, and at the right the master, whose dynamics fold out."""

    def __init__(self, studio: Studio, shell: Shell) -> None:
        super().__init__()
        self._studio, self._document = studio, studio.document
        self.grouping = Grouping(studio.document, self)
        self.strips, self.master = Console(studio, "Strips"), Console(studio, "Master")
        self.dynamics = MasterControls(studio)
        self.scroll_bar = QScrollBar(Qt.Orientation.Horizontal)
        self.scroll_bar.setSingleStep(WIDTH)
        self.scroll_bar.valueChanged.connect(self.strips.scroll_to)
        self.master.setFixedWidth(WIDTH)
        grid = grid_in(self, (0, 0, 0, 0), across=0, down=0)
        grid.addWidget(self.strips, 0, 0)
        grid.addWidget(self.scroll_bar, 1, 0)
        grid.addWidget(self.dynamics, 0, 1, 2, 1)
        grid.addWidget(self.master, 0, 3)
        grid.setColumnMinimumWidth(2, 6)
        grid.setColumnStretch(0, 1)
        grid.setRowStretch(0, 1)
        self.dynamics.hide()
        self.strips.installEventFilter(self)
        self.strips.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.strips.customContextMenuRequested.connect(self._pop_up)
        self.strips.opened.connect(lambda: shell.present("EQ and Dynamics"))
        self.strips.room_opened.connect(studio.rooms.select)
        self.strips.room_opened.connect(lambda: shell.present("Room"))
        self.master.opened.connect(self._fold_dynamics)
        self.strips.keys.moved.connect(self._reveal)
        self.strips.keys.ran_off.connect(self._go_to_master)
        self.master.keys.ran_off.connect(self._go_to_strips)
        self._document.changed.connect(self._refresh)
        self._document.selection_changed.connect(self._reveal_selected)

    def offer(self) -> Offer:
        clearing = [
            self._clearing("mute", "Unmute All", "Shift+F6"),
            self._clearing("solo", "Unsolo All", "Shift+F7"),
        ]
        commands = [*clearing, None, *self.grouping.commands()]
        return Offer("Mixer", {"Track": commands}, _GESTURES, [Panel("Mixer", self, "Ctrl+M")])

    def rename_selected(self) -> None:
        if (column := self._reveal_selected()) is not None:
            channel = self.strips.channels[column]
            assert isinstance(channel, TrackChannel)
            self.strips.rename(channel)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._reveal_selected()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._fit_scroll_bar()
            self._reveal_selected()
        elif event.type() == QEvent.Type.Wheel and isinstance(event, QWheelEvent):
            turn = event.angleDelta().x() or event.angleDelta().y()
            self.scroll_bar.setValue(self.scroll_bar.value() - round(turn / 120 * WIDTH))
            return True
        return False

    def _clearing(self, switch: Switch, text: str, keys: str) -> Command:
        document = self._document

        def clear() -> None:
            document.edit(text.capitalize(), with_none_switched(document.session, switch))

        return Command(text.lower(), text, clear, keys, enabled=lambda: document.session.tracks)

    def _refresh(self) -> None:
        if self.isVisible():
            self.strips.show_channels(channels(self._studio))
            self.master.show_channels([MasterChannel(self._studio)])
            self._fit_scroll_bar()

    def _fit_scroll_bar(self) -> None:
        room = self.strips.width()
        self.scroll_bar.setRange(0, max(len(self.strips.channels) * WIDTH - room, 0))
        self.scroll_bar.setPageStep(room)
        self.scroll_bar.setVisible(self.scroll_bar.maximum() > 0)

    def _reveal_selected(self) -> int | None:
        """Scroll to the selected track's strip, and return its column."""
        shown = self._document.selected_tracks[-1:] if self.isVisible() else ()
        for column, channel in enumerate(self.strips.channels if shown else ()):
            if isinstance(channel, TrackChannel) and channel.tracks == shown:
                self._reveal(column)
                return column
        return None

    def _reveal(self, column: int) -> None:
        left, bar = column * WIDTH, self.scroll_bar
        bar.setValue(min(max(bar.value(), left + WIDTH - self.strips.width()), left))

    def _go_to_master(self, way: int) -> None:
        if way > 0:
            self.master.keys.go_to(0, self.strips.keys.row)

    def _go_to_strips(self, way: int) -> None:
        if way < 0 and self.strips.channels:
            self.strips.keys.go_to(len(self.strips.channels) - 1, self.master.keys.row)

    def _fold_dynamics(self) -> None:
        self.dynamics.setVisible(self.dynamics.isHidden())
        insert_in_tab_order(self.master, self.dynamics.findChildren(QWidget))

    def _offer_rooms(self, menu: QMenu, channel: TrackChannel) -> None:
        session, rooms = self._document.session, menu.addMenu("Room")
        track = session.tracks[channel.index]
        for name, text in room_options(session, track, self._studio.media.is_bed(track)):
            action = rooms.addAction(plain_item(text), partial(self._send_to, name))
            action.setCheckable(True)
            action.setChecked(name == track.room)
        typing = menu.addAction("Type the Send", partial(self.strips.type_send, channel))
        typing.setEnabled(channel.send is not None)

    def _send_to(self, room: str | None) -> None:
        document = self._document
        sent = set_tracks(document.session, document.selected_tracks, room=room)
        document.edit("Change room", sent)

    def _pop_up(self, point: QPoint) -> None:
        channel, grouping = self.strips.channel_at(point.x()), self.grouping
        if not isinstance(channel, TrackChannel | GroupChannel):
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Rename", partial(self.strips.rename, channel))
        if isinstance(channel, GroupChannel):
            menu.addAction(
                "Select Its Tracks", partial(self._document.select, channel.tracks[::-1])
            )
            text = "Unlink" if channel.settings.linked else "Link"
            menu.addAction(text, channel.toggle_link)
            menu.addAction("Ungroup", partial(grouping.ungroup, channel.tracks))
        else:
            self._document.focus_track(channel.index)
            menu.addAction("Colour…", partial(choose_colour, self, self._document))
            if self._document.session.rooms:
                self._offer_rooms(menu, channel)
            menu.addSeparator()
            menu.addAction("Group", grouping.group)
            menu.addMenu(grouping.menu).setEnabled(bool(grouping.joinable()))
            menu.addAction("Ungroup", grouping.ungroup).setEnabled(grouping.can_ungroup())
        menu.popup(self.strips.mapToGlobal(point))
