"""Every command of the window: its name, its key, and when it applies."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from cupola.ui import theme
from cupola.ui.dialogs.prompts import choose_colour
from cupola.ui.feature import Command, Offer
from cupola.ui.shell.desktop import as_on_keyboard, free_key
from cupola.ui.shell.help import show_about, show_keys
from cupola.ui.state import audition
from cupola.ui.state.parameters import MODES
from cupola.ui.widgets.controls import plain_item
from cupola.ui.widgets.text_entry import TextEntry

if TYPE_CHECKING:
    from cupola.ui.shell.window import MainWindow


_MENUS = (
    "File", "Edit", "Clip", "Track", "Automation", "Room", "Picture", "Transport", "Speakers",
    "Listen", "View", "Help",
)  # fmt: skip
_GESTURES = {
    "Ctrl-click": "Add to the selection",
    "Shift-drag a slider": "Fine steps",
    "Double-click": "Reset",
}
_CONTEXT_MENUS = {
    "track": "rename, colour, mute, solo, lanes, , automix, , "
    "add track, duplicate tracks, delete tracks",
    "clip": "cut, copy, paste, duplicate, delete, , split, upmix, locate, beam",
    "space": "paste, add files",
    "lane": "type points, cut, copy, paste, delete, select all, , bypass lane, clear lane",
    "video": "picture, video settings, , add video, remove video",
    "ruler": "marker, loop, , snap, bars",
}
_FINE_S = 0.01
_MIX_MENUS = ("Edit", "Clip", "Track", "Automation", "Room")
_MARKER_EDITS = ("marker", "name marker", "delete marker")
_BESIDE_THE_MIX = ("undo", "redo", "save", "virtual speakers", "show masking", "keys")
_ANYWHERE = ("undo", "redo", *(mode for mode, _ in MODES))


def _commands(window: "MainWindow") -> dict[str, list[Command | None]]:
    """By menu. None is a dividing line."""
    studio, files, edit, timeline = window.studio, window.files, window.edits, window.timeline
    document, transport, parameters = studio.document, studio.transport, studio.parameters

    def has_tracks() -> bool:
        return bool(document.session.tracks)

    def has_media() -> bool:
        return has_tracks() or document.session.video is not None

    def has_selection() -> bool:
        return bool(document.selected_tracks)

    def skip(pages: float) -> None:
        transport.seek(transport.position_s + pages * timeline.viewport.grid.label_s)

    def rename() -> None:
        if window.mixer.isVisible() and window.mixer.isActiveWindow():
            window.mixer.rename_selected()
        else:
            window.panels.present(timeline)
            timeline.headers.rename(document.selected_tracks[-1])

    def switch_monitor() -> None:
        on_speakers = studio.preferences.monitor.target == "speakers"
        studio.preferences.set_monitor(target="binaural" if on_speakers else "speakers")

    on_selection = partial(Command, enabled=has_selection)
    on_items = partial(Command, enabled=edit.has_items)
    on_clips = partial(Command, enabled=lambda: document.selected_clips)
    return {
        "File": [
            Command("new", "New", files.new, "Ctrl+N"),
            Command("open", "Open…", files.open, "Ctrl+O"),
            Command("demo", "Open the Demo", files.open_demo),
            None,
            Command("save", "Save", files.save, "Ctrl+S"),
            Command("save as", "Save As…", files.save_as, "Ctrl+Shift+S"),
            Command("recover", "Recover Work…", files.recovering.present),
            Command("relink", "Relink Missing Files…", files.media.relink, enabled=has_media),
            Command("collect", "Collect into a Folder…", files.media.collect, enabled=has_media),
            None,
            Command("add files", "Add Audio Files…", files.add_files, "Ctrl+I Ins"),
            Command("add folder", "Add a Folder of Stems…", files.add_folder, "Ctrl+Shift+I"),
            Command("import array", "Import an Array Recording…", window.recordings.import_array),
            Command(
                "export", "Export…", window.export_dialog.present, "Ctrl+E", "export", has_tracks
            ),
            None,
            Command(
                "audio", "Audio Settings…", window.audio_dialog.present, "Ctrl+P", "cog-outline"
            ),
            Command("quit", "Quit", window.close, "Ctrl+Q"),
        ],
        "Edit": [
            Command(
                "undo", "Undo", document.undo, "Ctrl+Z", enabled=lambda: document.history.undo_label
            ),
            Command(
                "redo",
                "Redo",
                document.redo,
                "Ctrl+Shift+Z Ctrl+Y",
                enabled=lambda: document.history.redo_label,
            ),
            None,
            on_items("cut", "Cut", edit.cut, "Ctrl+X"),
            on_items("copy", "Copy", edit.copy, "Ctrl+C"),
            Command("paste", "Paste at Playhead", edit.paste, "Ctrl+V", enabled=edit.can_paste),
            Command(
                "duplicate",
                "Duplicate",
                edit.duplicate,
                "Ctrl+D",
                enabled=lambda: has_selection() and not timeline.lanes.focus,
            ),
            Command(
                "delete",
                "Delete",
                edit.delete,
                "Del Backspace",
                enabled=lambda: timeline.lanes.points if timeline.lanes.focus else has_selection(),
            ),
            None,
            on_items("nudge left", "Nudge Left by the Grid", partial(edit.nudge, -1), ","),
            on_items("nudge right", "Nudge Right by the Grid", partial(edit.nudge, 1), "."),
            on_items(
                "inch left", "Nudge Left by 10 ms", partial(edit.nudge, -1, _FINE_S), "Ctrl+,"
            ),
            on_items(
                "inch right", "Nudge Right by 10 ms", partial(edit.nudge, 1, _FINE_S), "Ctrl+."
            ),
            None,
            Command("select all", "Select All", edit.select_all, "Ctrl+A", enabled=has_tracks),
            on_selection("select none", "Select None", document.select, "Esc"),
        ],
        "Clip": [
            Command("split", "Split at Playhead", edit.split, "S", enabled=has_tracks),
            None,
            on_clips("slip left", "Slip Left by 10 ms", partial(edit.slip, -_FINE_S), "Alt+,"),
            on_clips("slip right", "Slip Right by 10 ms", partial(edit.slip, _FINE_S), "Alt+."),
            None,
            on_clips("clip up", "Gain Up by 1 dB", partial(edit.amplify, 1), "Ctrl+Up"),
            on_clips("clip down", "Gain Down by 1 dB", partial(edit.amplify, -1), "Ctrl+Down"),
        ],
        "Track": [
            Command("add track", "New Track", edit.add_track, "Ctrl+T"),
            on_selection("rename", "Rename", rename, "F2"),
            on_selection("colour", "Colour…", lambda: choose_colour(window, document)),
            on_selection("mute", "Mute", partial(edit.switch, "mute"), "F6"),
            on_selection("solo", "Solo", partial(edit.switch, "solo"), "F7"),
            on_selection("duplicate tracks", "Duplicate Tracks", edit.duplicate_tracks),
            on_selection("delete tracks", "Delete Tracks", edit.delete_tracks),
            on_selection("move up", "Move Up", partial(edit.move_tracks, False), "Ctrl+Shift+Up"),
            on_selection(
                "move down", "Move Down", partial(edit.move_tracks, True), "Ctrl+Shift+Down"
            ),
            None,
            Command("previous", "Select Previous", partial(edit.select_neighbour, -1), "Alt+Up"),
            Command("next", "Select Next", partial(edit.select_neighbour, 1), "Alt+Down"),
        ],
        "Transport": [
            Command("play", "Play or Stop", transport.play_or_stop, "Space", "play", has_media),
            Command("pause", "Pause or Resume", transport.toggle, "Ctrl+Space", "pause", has_media),
            Command(
                "loop",
                "Loop",
                lambda: transport.set_looping(not transport.looping),
                "R L",
                "repeat",
                checked=lambda: transport.looping,
            ),
            None,
            Command(
                "start", "Go to Start", partial(transport.seek, 0.0), "Home W", "skip-previous"
            ),
            Command("end", "Go to End", lambda: transport.seek(transport.end_s), "End"),
            Command("back", "Skip Back", partial(skip, -1), "Left"),
            Command("forward", "Skip Forward", partial(skip, 1), "Right"),
            None,
            Command("monitor", "Switch Headphones and Speakers", switch_monitor, "Ctrl+H"),
            Command(
                "audition",
                "Switch Before and After",
                studio.audition.toggle,
                audition.KEY,
                enabled=lambda: studio.audition.proposal,
            ),
        ],
        "Automation": [
            Command(
                mode,
                text,
                partial(parameters.set_mode, mode),
                keys,
                checked=partial(lambda own: parameters.mode == own, mode),
            )
            for (mode, text), keys in zip(MODES, ("Alt+R", "Alt+T", "Alt+L"), strict=True)
        ],
        "Help": [
            Command("keys", "Keys and Gestures", lambda: window.menus.show_keys(), "F1"),
            Command("about", "About Cupola", partial(show_about, window)),
        ],
    }


class Menus:
    """Builds the menu bar, and keeps its actions in step with the session."""

    def __init__(self, window: "MainWindow") -> None:
        self.actions: dict[str, QAction] = {}
        self.listed: dict[str, list[QAction]] = {}
        self._window = window
        self._commands: list[Command] = []
        self._of_the_mix: set[str] = set(_MARKER_EDITS)
        self._menus: dict[str, QMenu] = {}
        self._offers = [Offer("Everywhere", _commands(window), _GESTURES), *window.offers()]
        for title in _MENUS:
            offered = [offer.commands[title] for offer in self._offers if title in offer.commands]
            if not offered:
                continue
            menu = self._menus[title] = window.menuBar().addMenu(title)
            menu.aboutToShow.connect(self._refresh)
            self.listed[title], holders = [], {"": menu}
            for command in (command for commands in offered for command in (*commands, None)):
                if command is None:
                    menu.addSeparator()
                    continue
                if command.submenu not in holders:
                    holders[command.submenu] = menu.addMenu(command.submenu)
                holders[command.submenu].addAction(action := self._action(command))
                self.listed[title].append(action)
                if title in _MIX_MENUS and command.name not in _ANYWHERE:
                    self._of_the_mix.add(command.name)
        window.addActions(list(self.actions.values()))  # for the panels that are detached
        self.recent = QMenu("Open Recent", window)
        self.recent.aboutToShow.connect(self._list_recent)
        self._menus["File"].insertMenu(self.actions["demo"], self.recent)
        document, transport = window.studio.document, window.studio.transport
        for signal in (
            document.changed,
            document.selection_changed,
            transport.state_changed,
            window.studio.audition.changed,
            window.studio.rooms.selected,
            window.studio.parameters.mode_changed,
            window.timeline.lanes.selection_changed,
            window.layout_editor.sight_changed,
            window.listen.changed,
            window.studio.speakers.selection_changed,
            window.studio.picture.changed,
            window.tracking.desk.changed,
        ):
            signal.connect(self._refresh)
        self._refresh()

    def show_keys(self) -> None:
        offers = [
            replace(offer, gestures={as_on_keyboard(k): v for k, v in offer.gestures.items()})
            for offer in self._offers
        ]
        show_keys(self._window, self.listed, offers)

    def lend(self, dialog: QWidget, *names: str) -> None:
        """The keys that go on working in a dialog that stays open beside the mix."""
        dialog.addActions(self.listed["Transport"])
        dialog.addActions([self.actions[name] for name in (*_BESIDE_THE_MIX, *names)])

    def pop_up(self, context: str, at: QPoint) -> None:
        """The commands for what was right-clicked."""
        menu = QMenu(self._window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for name in _CONTEXT_MENUS[context].split(", "):
            if name:
                menu.addAction(self.actions[name])
            else:
                menu.addSeparator()
        self._refresh()
        menu.popup(at)

    def _action(self, command: Command) -> QAction:
        action = self.actions[command.name] = QAction(command.text, self._window)
        action.setIconText(command.text.rstrip("…"))
        action.setShortcuts([QKeySequence(free_key(key)) for key in command.keys.split()])
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{action.iconText()} ({key})")
        action.setCheckable(command.checked is not None)
        action.setIconVisibleInMenu(False)
        if command.icon:
            action.setIcon(theme.icon(command.icon))
        action.triggered.connect(lambda: self._run(command))
        self._commands.append(command)
        return action

    def _run(self, command: Command) -> None:
        if isinstance(entry := QApplication.focusWidget(), TextEntry):
            entry.commit()  # what was just typed belongs in the save or the export
        self._in_force(command).run()
        self._refresh()

    def _in_force(self, command: Command) -> Command:
        """Nothing edits a mix that is out of sight."""
        window, editor = self._window, self._window.layout_editor
        is_listening = window.listen.isVisible()
        if is_listening and command.name in ("undo", "redo"):
            return window.listen.stand_in(command)
        if command.name not in self._of_the_mix or not (is_listening or editor.isVisible()):
            return command
        if window.timeline.isVisible() or window.mixer.isVisible():  # in a window of its own
            return command
        idle = replace(command, run=lambda: None, enabled=lambda: False)
        return idle if is_listening else editor.stand_ins.get(command.name, idle)

    def _refresh(self) -> None:
        for command in map(self._in_force, self._commands):
            action = self.actions[command.name]
            action.setEnabled(not command.enabled or bool(command.enabled()))
            if command.name in self._window.layout_editor.stand_ins:
                action.setText(command.text)
            if command.checked:
                action.setChecked(command.checked())
        studio, listen = self._window.studio, self._window.listen
        history = listen.view.desk if listen.isVisible() else studio.document.history
        self.actions["undo"].setText(f"Undo {history.undo_label or ''}".strip())
        self.actions["redo"].setText(f"Redo {history.redo_label or ''}".strip())
        self.actions["play"].setIcon(theme.icon("stop" if studio.transport.playing else "play"))

    def _list_recent(self) -> None:
        self.recent.clear()
        paths = [Path(name) for name in self._window.studio.preferences.settings.recent]
        for path in paths:
            entry = self.recent.addAction(plain_item(f"{path.stem}   ({path.parent})"))
            entry.triggered.connect(partial(self._window.files.open_path, path))
        if not paths:
            self.recent.addAction("No sessions yet").setEnabled(False)
