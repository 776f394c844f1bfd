"""The layout editor: the table of speakers, and beside it their picture."""

from collections.abc import Callable, Iterable
from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QSplitter, QToolButton, QWidget

from cupola.spatial.layouts.layout_edits import Mirror
from cupola.ui import theme
from cupola.ui.editors import speaker_wording
from cupola.ui.feature import Command, Offer, Shell
from cupola.ui.projections.camera import VIEWS
from cupola.ui.speakers.columns import speaker_columns
from cupola.ui.speakers.commands import SpeakerCommands
from cupola.ui.speakers.editable_view import EditableLayoutView
from cupola.ui.speakers.generator import GeneratorDialog
from cupola.ui.speakers.table import SpeakerTableView
from cupola.ui.speakers.venue_files import VenueFiles
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import button, label, menu_button, plain_tip, row
from cupola.ui.widgets.text_entry import TextEntry

_MIRRORS: dict[Mirror, str] = {
    "left_right": "Left and Right",
    "front_back": "Front and Back",
    "up_down": "Up and Down",
}
_MENU_TIPS = {
    "open": "Start from another layout",
    "save": "Keep this layout for other sessions or programs",
    "generate": "Make a ring or a dome from a few figures",
    "add": "Add a speaker, a subwoofer or an imaginary speaker",
    "mirror": "Add mirror images of speakers, or flip them",
}
_GESTURES = {
    "Type in the table": "Change that value of every selected speaker",
    "Click a heading": "Sort the table",
    "Drag a speaker": "Round the listener; in Top, Front and Side, over the sphere",
    "Shift-drag, Ctrl-drag": "Elevation, distance",
    "Ctrl-drag the background": "Select the speakers in a box",
    "Del, Ctrl+D, F6, F7": "Remove, duplicate, mute or solo the selected speakers",
    "Ctrl+C, Ctrl+V": "Copy speakers as cells; paste cells, or a column of values",
}


class LayoutEditor(QWidget):
    """Edits the layout in a table and a view. While it shows, the Edit menu acts on speakers."""

    visibility_changed = Signal()

    def __init__(self, studio: Studio, shell: Shell, files: VenueFiles) -> None:
        super().__init__()
        self._studio, self._model, self._files = studio, studio.speakers, files
        self._shell = shell
        self._edits = SpeakerCommands(self._model)
        self.table = SpeakerTableView(studio, speaker_columns(self._model))
        self.view = EditableLayoutView(studio)
        self.name = TextEntry()
        self.name.setAccessibleName("Name")
        self.name.setPlaceholderText("The layout's name")
        self.name.setToolTip("The layout's name. The device patch is remembered under it.")
        self.remark = label(role="dim")
        self.remark.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.remark.setMinimumWidth(100)
        self.silenced = label(role="warning")
        self.clear_button = button("Clear", self._edits.unmute_all, "Clear every mute and solo")
        self.clear_button.setFixedHeight(20)
        self._groups = self._commands()
        self._stand_ins = self._editing_commands()
        self._keys = self._editing_keys()
        self._lay_out()
        for surface in (self.table, self.view):
            surface.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            surface.customContextMenuRequested.connect(partial(self._pop_up, surface))
        self.name.entered.connect(self._rename)
        self._model.changed.connect(self._show)
        self._model.selection_changed.connect(self._show)
        self._model.remarked.connect(self._remark)
        studio.pink_noise.started.connect(lambda: shell.present(self))
        self._show()

    def offer(self) -> Offer:
        groups = self._groups
        listed = [*groups["open"], *groups["save"], None, *groups["generate"], *groups["add"], None]
        return Offer(
            "Speakers",
            {"Speakers": [*listed, *groups["selected"]]},
            _GESTURES,
            signals=[self.visibility_changed, self._model.selection_changed],
            stand_ins=lambda: self._stand_ins if self.isVisible() else (),
        )

    def showEvent(self, event: QShowEvent) -> None:
        self.window().installEventFilter(self)
        self.table.setFocus()
        self.visibility_changed.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        self.window().removeEventFilter(self)
        self._studio.pink_noise.stop()
        self.visibility_changed.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Take the editor's keys, which reach the window if the focus has no use for them."""
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        if not (run := self._keys.get(QKeySequence(event.keyCombination()).toString())):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            run()
        return True

    def _editing_commands(self) -> list[Command]:
        model, edits = self._model, self._edits
        on_selection = partial(Command, enabled=lambda: model.selected)
        return [
            on_selection("cut", "Cut Speakers", self._cut, "Ctrl+X"),
            Command("copy", "Copy Speakers", self._copy, "Ctrl+C"),
            Command("paste", "Paste Speakers…", self._files.paste, "Ctrl+V"),
            on_selection("duplicate", "Duplicate Speakers", edits.duplicate, "Ctrl+D"),
            on_selection("delete", "Delete Speakers", edits.remove, "Del Backspace"),
            Command("select all", "Select All Speakers", self._select_all, "Ctrl+A"),
            on_selection("select none", "Select None", model.select, "Esc"),
        ]

    def _editing_keys(self) -> dict[str, Callable[[], object]]:
        return {
            **{key: each.run for each in self._stand_ins for key in each.keys.split()},
            "F6": partial(self._edits.switch, "mute"),
            "F7": partial(self._edits.switch, "solo"),
            **{str(key): partial(self.view.set_view, name) for key, name in enumerate(VIEWS, 1)},
        }

    def _commands(self) -> dict[str, list[Command | None]]:
        model, edits, files = self._model, self._edits, self._files

        def command(text: str, run: Callable[[], object], needs: str = "layout") -> Command:
            """A command that brings up the editor, so that what it does is seen."""

            def shown() -> None:
                self._shell.present(self)
                run()

            enabled = {
                "layout": lambda: model.layout.members,
                "selection": lambda: model.selected,
                "silence": lambda: speaker_wording.silenced(model.layout),
            }
            return Command(text.lower().rstrip("…"), text, shown, enabled=enabled.get(needs))

        return {
            "open": [
                Command("open layout", "Open a Layout…", files.open, "Ctrl+L"),
                Command("paste layout", "Paste a Layout from a Spreadsheet…", files.paste),
            ],
            "save": [
                command("Save as IEM JSON, with the Decoder…", partial(files.save, ".json")),
                command("Save as CSV…", partial(files.save, ".csv")),
            ],
            "generate": [
                command("Generate a Ring…", lambda: GeneratorDialog(model, self, False).open(), ""),
                command("Generate a Dome…", lambda: GeneratorDialog(model, self, True).open(), ""),
            ],
            "add": [
                command("Add a Speaker", partial(edits.add, "main")),
                command("Add a Subwoofer", partial(edits.add, "subwoofer")),
                command("Add an Imaginary Speaker", partial(edits.add, "imaginary")),
            ],
            "mirror": [
                *(
                    command(f"Add Mirror Images, {words}", partial(edits.add_images, mirror))
                    for mirror, words in _MIRRORS.items()
                ),
                None,
                *(command(f"Flip {w}", partial(edits.flip, m)) for m, w in _MIRRORS.items()),
            ],
            "selected": [
                command("Copy Speakers", self._copy),
                command("Duplicate Speakers", edits.duplicate, "selection"),
                command("Remove Speakers", edits.remove, "selection"),
                command("Renumber Down the Table", self._renumber),
                command("Clear Speaker Mutes and Solos", edits.unmute_all, "silence"),
            ],
        }

    def _lay_out(self) -> None:
        self.remove_button = button("Remove", self._edits.remove, "Remove the selected (Del)")
        tip = "Number the outputs down the table: the selected, or else all.\nA heading sorts it."
        self.renumber_button = button("Renumber", self._renumber, tip)
        self.menu_buttons = {group: self._menu_button(group) for group in _MENU_TIPS}
        *of_files, add, mirror = self.menu_buttons.values()
        edits = row(add, self.remove_button, mirror, self.renumber_button, spacing=3)
        tools = row(self.name, row(*of_files, spacing=3), edits, spacing=12)
        tools.setContentsMargins(8, 6, 8, 6)
        foot = row(self.remark, self.silenced, self.clear_button)
        foot.setContentsMargins(8, 0, 8, 0)
        foot.setFixedHeight(24)
        left = QWidget()
        left.setLayout(vbox(tools, self.table, foot, spacing=0, margins=(0, 0, 0, 0)))
        splitter = QSplitter(childrenCollapsible=False)
        for stretch, part in enumerate((left, self.view)):
            splitter.addWidget(part)
            splitter.setStretchFactor(stretch, stretch)
        splitter.setSizes([830, 480])
        self.setLayout(vbox(splitter, margins=(0, 0, 0, 0)))

    def _menu_button(self, group: str) -> QToolButton:
        menu = self._menu(self._groups[group])
        return menu_button(f"{group.capitalize()} ▾", menu, _MENU_TIPS[group])

    def _menu(self, commands: Iterable[Command | None]) -> QMenu:
        menu = QMenu(self)
        for command in commands:
            if command is None:
                menu.addSeparator()
                continue
            action = menu.addAction(command.text, command.run)
            if enabled := command.enabled:
                menu.aboutToShow.connect(lambda a=action, e=enabled: a.setEnabled(bool(e())))
        return menu

    def _pop_up(self, surface: QWidget, at: QPoint) -> None:
        groups = self._groups
        menu = self._menu([*groups["selected"], None, *groups["add"], None, *groups["mirror"]])
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup((self.table.viewport() if surface is self.table else surface).mapToGlobal(at))

    def _select_all(self) -> None:
        self._model.select(range(len(self._model.layout.members)))

    def _copy(self) -> None:
        self._edits.copy(self.table.speakers.rows)

    def _cut(self) -> None:
        self._copy()
        self._edits.remove()

    def _renumber(self) -> None:
        self._edits.renumber(self.table.speakers.rows)

    def _rename(self, name: str) -> None:
        """Rename the layout. Its patch is copied, and stays under the old name for an undo."""
        preferences, name = self._studio.preferences, name.strip()
        patches = preferences.monitor.patches
        if patch := patches.get(self._model.layout.name):
            preferences.set_monitor(patches={name: patch, **patches})
        self._model.edit("Rename layout", lambda layout: replace(layout, name=name))

    def _remark(self, text: str) -> None:
        model = self._model
        count = f"  ·  {len(model.selected)} selected" if len(model.selected) > 1 else ""
        text = text or (model.problem and f"Open or generate a layout. {model.problem}")
        self.remark.setText(" ".join(text.split()) or speaker_wording.summary(model.layout) + count)
        self.remark.setToolTip(plain_tip(text))
        theme.set_role(self.remark, "warning" if text else "dim")

    def _show(self) -> None:
        layout = self._model.layout
        self.name.show_text(layout.name)
        self.silenced.setText("  ·  ".join(speaker_wording.silenced(layout)))
        self.clear_button.setVisible(bool(self.silenced.text()))
        self.remove_button.setEnabled(bool(self._model.selected))
        for part in (self.name, self.renumber_button):
            part.setEnabled(bool(layout.members))
        self._remark("")
