"""What the Edit, Clip and Track menus do to the selection."""

from collections.abc import Sequence
from functools import partial

from cupola.session import edits
from cupola.session.automation.lanes import move_points, paste_points, remove_points
from cupola.session.clips import clip_edits
from cupola.session.clips.clip_edits import CopiedClip, Placed
from cupola.session.mixing.groups import Switch
from cupola.session.model import Lane, Parameter, Track
from cupola.ui.dialogs.prompts import choose_colour
from cupola.ui.editors.selection import place_clips, switch_track
from cupola.ui.feature import Command, Offer, Shell
from cupola.ui.mixer.panel import MixerPanel
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.panel import Timeline

_FINE_S = 0.01


class EditCommands:
    """Edits the selected points, or else clips, or else tracks. Each command is one undo step."""

    def __init__(self, studio: Studio, shell: Shell, timeline: Timeline, mixer: MixerPanel) -> None:
        self._shell, self._mixer = shell, mixer
        self._studio, self._document, self._transport = studio, studio.document, studio.transport
        self._media, self._file_s = studio.media, studio.media.file_seconds
        self._timeline, self._lanes = timeline, timeline.lanes
        self._copied_clips: list[CopiedClip] = []
        self._copied_points: tuple[Parameter, Lane] | None = None

    def offer(self) -> Offer:
        document, lanes = self._document, self._lanes

        def has_tracks() -> bool:
            return bool(document.session.tracks)

        def has_selection() -> bool:
            return bool(document.selected_tracks)

        undone, redone = lambda: document.history.undo_label, lambda: document.history.redo_label
        on_selection = partial(Command, enabled=has_selection)
        on_items = partial(Command, enabled=self.has_items)
        on_clips = partial(Command, enabled=lambda: document.selected_clips)
        menus: dict[str, Sequence[Command | None]] = {
            "Edit": [
                Command("undo", "Undo", document.undo, "Ctrl+Z", enabled=undone, suffix=undone),
                Command(
                    "redo",
                    "Redo",
                    document.redo,
                    "Ctrl+Shift+Z Ctrl+Y",
                    enabled=redone,
                    suffix=redone,
                ),
                None,
                on_items("cut", "Cut", self.cut, "Ctrl+X"),
                on_items("copy", "Copy", self.copy, "Ctrl+C"),
                Command("paste", "Paste at Playhead", self.paste, "Ctrl+V", enabled=self.can_paste),
                Command(
                    "duplicate",
                    "Duplicate",
                    self.duplicate,
                    "Ctrl+D",
                    enabled=lambda: has_selection() and not lanes.focus,
                ),
                Command(
                    "delete",
                    "Delete",
                    self.delete,
                    "Del Backspace",
                    enabled=lambda: lanes.points if lanes.focus else has_selection(),
                ),
                None,
                on_items("nudge left", "Nudge Left by the Grid", partial(self.nudge, -1), ","),
                on_items("nudge right", "Nudge Right by the Grid", partial(self.nudge, 1), "."),
                on_items(
                    "inch left", "Nudge Left by 10 ms", partial(self.nudge, -1, _FINE_S), "Ctrl+,"
                ),
                on_items(
                    "inch right", "Nudge Right by 10 ms", partial(self.nudge, 1, _FINE_S), "Ctrl+."
                ),
                None,
                Command("select all", "Select All", self.select_all, "Ctrl+A", enabled=has_tracks),
                on_selection("select none", "Select None", document.select, "Esc"),
            ],
            "Clip": [
                Command("split", "Split at Playhead", self.split, "S", enabled=has_tracks),
                None,
                on_clips("slip left", "Slip Left by 10 ms", partial(self.slip, -_FINE_S), "Alt+,"),
                on_clips("slip right", "Slip Right by 10 ms", partial(self.slip, _FINE_S), "Alt+."),
                None,
                on_clips("clip up", "Gain Up by 1 dB", partial(self.amplify, 1), "Ctrl+Up"),
                on_clips("clip down", "Gain Down by 1 dB", partial(self.amplify, -1), "Ctrl+Down"),
            ],
            "Track": [
                Command("add track", "New Track", self.add_track, "Ctrl+T"),
                on_selection("rename", "Rename", self._rename, "F2"),
                on_selection(
                    "colour", "Colour…", lambda: choose_colour(self._shell.window(), document)
                ),
                on_selection("mute", "Mute", partial(self.switch, "mute"), "F6"),
                on_selection("solo", "Solo", partial(self.switch, "solo"), "F7"),
                on_selection("duplicate tracks", "Duplicate Tracks", self.duplicate_tracks),
                on_selection("delete tracks", "Delete Tracks", self.delete_tracks),
                on_selection(
                    "move up", "Move Up", partial(self.move_tracks, False), "Ctrl+Shift+Up"
                ),
                on_selection(
                    "move down", "Move Down", partial(self.move_tracks, True), "Ctrl+Shift+Down"
                ),
                None,
                Command(
                    "previous", "Select Previous", partial(self.select_neighbour, -1), "Alt+Up"
                ),
                Command("next", "Select Next", partial(self.select_neighbour, 1), "Alt+Down"),
            ],
        }
        return Offer("Editing", menus, signals=[lanes.selection_changed])

    def has_items(self) -> bool:
        return bool(self._lanes.points or self._document.selected_clips)

    def can_paste(self) -> bool:
        return bool(self._copied_clips or (self._copied_points and self._document.track))

    def delete(self) -> None:
        document, lanes = self._document, self._lanes
        if key := lanes.focus:
            track = lanes.settled(key)
            if lanes.points:
                lanes.edit("Delete points", key, remove_points(track, key[1], lanes.points))
        elif keys := document.selected_clips:
            document.edit(
                "Delete clips", clip_edits.remove_clips(document.session, keys, self._file_s)
            )
            document.select()
        else:
            self.delete_tracks()

    def copy(self) -> None:
        document, lanes = self._document, self._lanes
        self._copied_clips = clip_edits.copy_clips(
            document.session, document.selected_clips, self._file_s
        )
        self._copied_points = None
        if (key := lanes.focus) and lanes.points:
            points = lanes.lane(key)
            self._copied_points = key[1], tuple(points[index] for index in sorted(lanes.points))

    def cut(self) -> None:
        """Copy and delete. The track stays selected, to be pasted into."""
        tracks, of_clips = self._document.selected_tracks, not self._lanes.points
        self.copy()
        self.delete()
        if of_clips:
            self._document.select(tracks)

    def paste(self) -> None:
        """Paste at the playhead, on the selected track. At rest, it goes on to the clips' end."""
        document, seconds = self._document, self._transport.position_s
        if self._copied_points:
            parameter, points = self._copied_points
            key = document.selected_tracks[-1], parameter
            if parameter in self._lanes.offered(key[0]):
                track = paste_points(self._lanes.settled(key), parameter, points, seconds)
                self._lanes.edit("Paste points", key, track)
                self._lanes.show([key[0]], [parameter], True)
            return
        copies = self._copied_clips
        own = min(*(copy.track for copy in copies), len(document.session.tracks))
        top = min(document.selected_tracks, default=own)
        session, keys = clip_edits.paste_clips(document.session, copies, seconds, top, self._file_s)
        document.edit("Paste clips", session)
        document.select(clips=keys)
        if not self._transport.playing:
            pasted = (clip_edits.clip_at(document.session, key) for key in document.selected_clips)
            self._transport.seek(max(map(self._media.end, pasted)))

    def duplicate(self) -> None:
        session, keys = self._document.session, self._document.selected_clips
        if keys:
            self._place(
                "Duplicate clips", clip_edits.duplicate_clips(session, keys, None, 0, self._file_s)
            )
        else:
            self.duplicate_tracks()

    def split(self) -> None:
        """Split the selected clips if the playhead crosses any, or else the selected tracks'.

        With nothing selected, it cuts through all the tracks.
        """
        document, session = self._document, self._document.session
        tracks = document.selected_tracks or range(len(session.tracks))
        for keys in (document.selected_clips, clip_edits.clip_keys(session, tracks)):
            cut, later = clip_edits.split_clips(
                session, keys, self._transport.position_s, self._file_s
            )
            if later:
                document.edit("Split clips", cut)
                if document.selected_clips:
                    document.select(clips=later)
                return

    def nudge(self, steps: int, step_s: float | None = None) -> None:
        """Move the selected points or clips in time, by default in steps of the grid."""
        document, lanes = self._document, self._lanes
        seconds = steps * (step_s or self._timeline.viewport.grid.step_s)
        if key := lanes.focus:
            track = lanes.settled(key)
            lanes.edit("Nudge points", key, move_points(track, key[1], lanes.points, seconds, 0))
        else:
            keys = document.selected_clips
            self._place(
                "Nudge clips",
                clip_edits.move_clips(document.session, keys, seconds, 0, self._file_s),
            )

    def slip(self, seconds: float) -> None:
        """Move the audio later within the clips."""
        self._change(
            "Slip clips", lambda c: clip_edits.slipped(c, c.offset - seconds, self._file_s(c))
        )

    def amplify(self, decibels: float) -> None:
        self._change("Change clip gain", lambda c: clip_edits.amplified(c, c.gain_db + decibels))

    def delete_tracks(self) -> None:
        document, indices = self._document, self._document.selected_tracks
        document.edit("Delete tracks", edits.remove_tracks(document.session, indices))
        document.select()

    def add_track(self) -> None:
        document = self._document
        document.edit("Add track", edits.add_tracks(document.session, [Track()]))
        document.select([len(document.session.tracks) - 1])

    def duplicate_tracks(self) -> None:
        document = self._document
        document.interrupting.emit()  # so that a recording is whole before it is copied
        session, copies = edits.duplicate_tracks(document.session, document.selected_tracks)
        document.edit("Duplicate tracks", session)
        document.select(copies)

    def move_tracks(self, down: bool) -> None:
        selected = self._document.selected_tracks
        self._timeline.headers.reorder(max(selected) + 2 if down else min(selected) - 1)

    def switch(self, switch: Switch) -> None:
        if selected := self._document.selected_tracks:
            switch_track(self._document, selected[-1], switch)

    def select_all(self) -> None:
        """Select a lane's points; or the tracks, and after a click among the clips, those too."""
        session, lanes = self._document.session, self._lanes
        if lanes.focus:
            lanes.select(lanes.focus, range(len(lanes.lane(lanes.focus))))
            return
        tracks = range(len(session.tracks))[::-1]
        with_clips = self._timeline.clips.hasFocus()
        self._document.select(tracks, clip_edits.clip_keys(session, tracks) if with_clips else ())

    def select_neighbour(self, step: int) -> None:
        document = self._document
        if count := len(document.session.tracks):
            last = document.selected_tracks[-1] + step if document.selected_tracks else 0
            document.select([min(max(last, 0), count - 1)])

    def _rename(self) -> None:
        if self._mixer.isVisible() and self._mixer.isActiveWindow():
            self._mixer.rename_selected()
        else:
            self._shell.present(self._timeline)
            self._timeline.headers.rename(self._document.selected_tracks[-1])

    def _change(self, label: str, change: clip_edits.ClipChange) -> None:
        document, keys = self._document, self._document.selected_clips
        document.edit(label, clip_edits.change_clips(document.session, keys, change, self._file_s))

    def _place(self, label: str, placed: Placed) -> None:
        document = self._document
        place_clips(self._studio, label, document.session, document.selected_clips, placed)
