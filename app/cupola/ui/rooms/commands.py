"""Rooms as a feature of the window."""

from functools import partial
from typing import TYPE_CHECKING

from cupola.errors import CupolaError
from cupola.files.disk.file_names import safe_name
from cupola.room.model import PRESETS, UNSHAPED
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.feature import Command, Offer, Panel, Shell
from cupola.ui.rooms.adding import RoomAdding
from cupola.ui.state.rooms import SUFFIX
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.panel import Timeline
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from cupola.ui.rooms.editor import RoomEditor

_GESTURES = {
    "Drag a reflection in the waveform": "Its time and level; with Shift, finely",
    "Drag a reflection on the sphere": "Its direction",
    "Double-click a reflection": "Put it back as it was measured",
    "Left, Right": "Select the previous or the next reflection",
    "Delete": "Mute the reflection, or bring it back",
    "Wheel over the waveform": "Show more or less time",
}


class RoomCommands:
    """Offers the Room menu, and the Room panel, which is made when it is first shown."""

    def __init__(
        self, studio: Studio, shell: Shell, adding: RoomAdding, timeline: Timeline
    ) -> None:
        self.editor = Deferred(self._editor)
        self._studio, self._shell, self._adding, self._timeline = studio, shell, adding, timeline
        self._document, self._rooms = studio.document, studio.rooms
        self._adding.editor_wanted.connect(self.present)
        self._document.changed.connect(self._watch_files)

    def offer(self) -> Offer:
        rooms, document, adding = self._rooms, self._document, self._adding
        on_room = partial(Command, enabled=lambda: rooms.bus)
        on_method = partial(Command, enabled=lambda: rooms.is_analysed)
        on_other = partial(Command, enabled=lambda: rooms.index)
        on_tracks = partial(Command, enabled=lambda: rooms.bus and document.selected_tracks)
        commands = [
            Command("add room", "Add an Impulse Response or Room…", adding.add),
            *(Command(f"add {p}", f"Add the {p.title()}", partial(adding.add, p)) for p in PRESETS),
            None,
            on_method("next method", "Next Method", partial(self._step_method, 1), "N"),
            on_method("last method", "Previous Method", partial(self._step_method, -1), "Shift+N"),
            None,
            on_tracks("send to room", "Send the Selected Tracks Here", rooms.send_selected),
            on_other("main room", "Make It the Main Room", rooms.make_main),
            on_room("rename room", "Rename", self._rename),
            Command(
                "reset room",
                "Reset Its Edits",
                partial(rooms.set, "Reset room", shaping=UNSHAPED),
                enabled=lambda: rooms.bus and rooms.bus.shaping != UNSHAPED,
            ),
            on_room("save room", "Save as a Room File…", self._save),
            on_room("remove room", "Remove", rooms.remove),
        ]
        lane = on_tracks("send lane", "Room Send Lane", self._toggle_lane)
        return Offer(
            "Room",
            {"Room": commands, "Automation": [lane]},
            _GESTURES,
            [Panel("Room", self.editor, "Alt+O")],
            signals=[rooms.selected],
            close=self.close,
        )

    def present(self) -> None:
        self._shell.present(self.editor)

    def close(self) -> None:
        self._adding.close()
        if self.editor.made:
            self.editor.made.analysis.close()

    def _editor(self) -> "RoomEditor":
        from cupola.ui.rooms.editor import RoomEditor

        shell = self._shell
        return RoomEditor(self._studio, self._adding, shell.command_actions(), shell.relink_files)

    def _step_method(self, step: int) -> None:
        self._rooms.step_method(step)
        self.present()  # where the method that is heard can be seen

    def _rename(self) -> None:
        self.present()
        self.editor.view.bar.rename()

    def _toggle_lane(self) -> None:
        timeline, tracks = self._timeline, self._document.selected_tracks
        is_open = timeline.isVisible() and "room_db" in timeline.lanes.shown(tracks[-1])
        self._shell.present(timeline)
        timeline.lanes.show(tracks, ["room_db"], not is_open)
        timeline.viewport.reveal(tracks[-1])

    def _save(self) -> None:
        from cupola.files.rooms.room_file import save_room
        from cupola.files.rooms.room_import import open_room

        if not (bus := self._rooms.bus):
            return
        window = self._shell.window()
        suggested = self._adding.start() / f"{safe_name(bus.name)}{SUFFIX}"
        kinds = prompts.file_filter("Cupola room", [SUFFIX])
        if not (path := prompts.choose_target(window, "Save the Room", suggested, kinds)):
            return
        try:
            room = wait_for(
                window,
                f"Saving {path.name}…",
                lambda _: open_room(bus.file or bus.preset, bus.convention, bus.method),
            )
            if room is None:
                return
            save_room(room, path)
        except CupolaError as error:
            prompts.show_error(window, "The room was not saved.", error)
            return
        if self._studio.media.refresh():  # another of the session's rooms may be this file
            self._studio.transport.playback.reload_files()
        self._shell.notices.withdraw("room saved")
        if bus.shaping != UNSHAPED:
            text = f"{path.name} holds the room as it was measured. Your edits stay in the session."
            self._shell.notices.tell("room saved", text)

    def _watch_files(self) -> None:
        """Look at each room's file, so that it is picked up again when it changes or comes back."""
        for bus in self._document.session.rooms:
            if bus.file:
                self._studio.media.info(bus.file)
