"""The menu bar and the context menus, built from what the features offer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QWidget

from cupola.ui import theme
from cupola.ui.feature import Command, Offer
from cupola.ui.shell.desktop import as_on_keyboard, free_key
from cupola.ui.shell.help import show_about, show_keys
from cupola.ui.state.parameters import MODES
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import plain_item
from cupola.ui.widgets.text_entry import TextEntry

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
_MIX_MENUS = ("Edit", "Clip", "Track", "Automation", "Room")
_MARKER_EDITS = ("marker", "name marker", "delete marker")
_BESIDE_THE_MIX = ("undo", "redo", "save", "virtual speakers", "show masking", "keys")
_ANYWHERE = ("undo", "redo", *(mode for mode, _ in MODES))


class Menus:
    """Builds the menu bar from the offers, and keeps its actions in step with the session.

    `actions` are by the command's name, and `listed` by the menu's title. A command that edits
    the mix does nothing unless it `is_mix_in_sight`.
    """

    def __init__(
        self,
        window: QMainWindow,
        studio: Studio,
        offers: Sequence[Offer],
        is_mix_in_sight: Callable[[], bool],
        open_recent: Callable[[Path], object],
    ) -> None:
        self.actions: dict[str, QAction] = {}
        self.listed: dict[str, list[QAction]] = {}
        self._window, self._studio = window, studio
        self._is_mix_in_sight, self._open_recent = is_mix_in_sight, open_recent
        self._commands: dict[str, Command] = {}
        self._mix_edits: set[str] = set(_MARKER_EDITS)
        helps = [
            Command("keys", "Keys and Gestures", self.show_keys, "F1"),
            Command("about", "About Cupola", partial(show_about, window)),
        ]
        self._offers = [Offer("Everywhere", {"Help": helps}, _GESTURES), *offers]
        menus = {title: self._add_menu(title) for title in _MENUS}
        window.addActions(list(self.actions.values()))  # for the panels that are detached
        self.recent = QMenu("Open Recent", window)
        self.recent.aboutToShow.connect(self._list_recent)
        menus["File"].insertMenu(self.actions["demo"], self.recent)
        offered = (signal for offer in offers for signal in offer.signals)
        for signal in (studio.document.changed, studio.document.selection_changed, *offered):
            signal.connect(self._refresh)
        self._refresh()

    def show_keys(self) -> None:
        offers = [
            replace(offer, gestures={as_on_keyboard(k): v for k, v in offer.gestures.items()})
            for offer in self._offers
        ]
        show_keys(self._window, self.listed, offers)

    def lend(self, dialog: QWidget, *names: str) -> None:
        """Keep the window's keys working in a dialog that stays open beside the mix."""
        dialog.addActions(self.listed["Transport"])
        dialog.addActions([self.actions[name] for name in (*_BESIDE_THE_MIX, *names)])

    def pop_up(self, context: str, at: QPoint) -> None:
        """Show the context menu for what was right-clicked."""
        menu = QMenu(self._window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for name in _CONTEXT_MENUS[context].split(", "):
            if name:
                menu.addAction(self.actions[name])
            else:
                menu.addSeparator()
        self._refresh()
        menu.popup(at)

    def _add_menu(self, title: str) -> QMenu:
        menu = self._window.menuBar().addMenu(title)
        menu.aboutToShow.connect(self._refresh)
        self.listed[title], submenus = [], {"": menu}
        for command in _menu_items(self._offers, title):
            if command is None:
                menu.addSeparator()  # Qt shows a run of them as one, and none at the end
                continue
            if command.submenu not in submenus:
                submenus[command.submenu] = menu.addMenu(command.submenu)
            submenus[command.submenu].addAction(action := self._action(command))
            self.listed[title].append(action)
            if title in _MIX_MENUS and command.name not in _ANYWHERE:
                self._mix_edits.add(command.name)
        return menu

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
        self._commands[command.name] = command
        return action

    def _run(self, command: Command) -> None:
        if isinstance(entry := QApplication.focusWidget(), TextEntry):
            entry.commit()  # what was just typed belongs in the save or the export
        self._in_force()[command.name].run()
        self._refresh()

    def _in_force(self) -> dict[str, Command]:
        """What each command's name stands for now. Nothing edits a mix that is out of sight."""
        stand_ins = {each.name: each for offer in self._offers for each in offer.stand_ins()}
        edits = {name: self._commands[name] for name in self._mix_edits}
        if self._is_mix_in_sight():
            return self._commands | stand_ins | edits
        idle = {
            name: replace(command, run=lambda: None, enabled=lambda: False)
            for name, command in edits.items()
        }
        return self._commands | idle | stand_ins

    def _refresh(self) -> None:
        for name, command in self._in_force().items():
            action, suffix = self.actions[name], command.suffix and command.suffix()
            action.setEnabled(not command.enabled or bool(command.enabled()))
            action.setText(f"{command.text} {suffix or ''}".strip())
            if command.checked:
                action.setChecked(command.checked())
        is_playing = self._studio.transport.playing
        self.actions["play"].setIcon(theme.icon("stop" if is_playing else "play"))

    def _list_recent(self) -> None:
        self.recent.clear()
        paths = [Path(name) for name in self._studio.preferences.settings.recent]
        for path in paths:
            entry = self.recent.addAction(plain_item(f"{path.stem}   ({path.parent})"))
            entry.triggered.connect(partial(self._open_recent, path))
        if not paths:
            self.recent.addAction("No sessions yet").setEnabled(False)


def _menu_items(offers: Sequence[Offer], title: str) -> list[Command | None]:
    """A menu's commands in order, with None for the line after each feature's."""
    groups = [offer.commands[title] for offer in offers if title in offer.commands]
    items = [item for group in groups for item in (*group, None)]
    for command in [item for item in items if item and item.after]:
        items.remove(command)
        names = [item and item.name for item in items]
        items.insert(names.index(command.after) + 1, command)
    return items
