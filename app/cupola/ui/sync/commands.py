"""Synchronising sound with picture, as a feature of the window."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from cupola.session.clips.clip_edits import clip_keys
from cupola.session.edits import ClipKey
from cupola.ui.editors.selected_bed import selected_bed
from cupola.ui.feature import Command, Offer, Shell
from cupola.ui.state.studio import Studio
from cupola.ui.sync.angle import AngleTool

if TYPE_CHECKING:
    from cupola.ui.sync.dialog import SyncDialog

_TOPIC = "sync"
_GESTURES = {
    "Drag the camera's waveform": "Nudge it",
    "Left, Right": "Nudge it by 1 ms; with Shift by 10 ms, and with Ctrl by 0.1 ms",
    "Wheel, +, −": "Zoom. Double-click, or 0, shows everything",
    "Drag the recording's waveform": "Scroll. A click moves the playhead",
    "Click the picture, to align an angle": "Turn the bed; with Shift, tilt it too",
}


class SyncCommands:
    """Offers the tool for a bed's angle, and the Sync dialog, made when it is first opened."""

    def __init__(self, studio: Studio, shell: Shell, export_video: Callable[[], object]) -> None:
        self.dialog: SyncDialog | None = None
        self._studio, self._shell, self._export_video = studio, shell, export_video
        self.angle = AngleTool(studio, shell.window())
        self._studio.picture.add(self.angle)

    def offer(self) -> Offer:
        document = self._studio.document
        sync = Command("sync", "Sync to the Camera…", self.present, "Y", "", self._selected_clips)
        angle = Command(
            "align angle", "Align a Bed's Angle", self._align, "Shift+Y", "", self._can_align
        )
        export = Command(
            "export video",
            "Export Video…",
            self._export_video,
            enabled=lambda: document.session.video and document.session.tracks,
        )
        menus = {"Clip": [sync], "Picture": [angle, export]}
        return Offer("Sync", menus, _GESTURES, close=self.close)

    def present(self) -> None:
        if self.dialog is None:
            from cupola.ui.sync.dialog import SyncDialog

            self.dialog = SyncDialog(self._studio, self._shell.window())
            self._shell.lend_keys(self.dialog, "sync")
            self.dialog.landed.connect(self._announce)
        self.dialog.open_on(self._selected_clips())

    def close(self) -> None:
        if self.dialog:
            self.dialog.reject()

    def _selected_clips(self) -> tuple[ClipKey, ...]:
        """The selected clips, or else all of the selected tracks'. The last one is matched."""
        document = self._studio.document
        tracks = document.selected_tracks
        return document.selected_clips or tuple(clip_keys(document.session, tracks))

    def _can_align(self) -> bool:
        return bool(self._studio.picture.lens and selected_bed(self._studio))

    def _align(self) -> None:
        self._shell.notices.withdraw(_TOPIC)
        self._studio.picture.choose(self.angle)

    def _announce(self, remarks: list[str]) -> None:
        remedies = [("Align the Angle", self._align)] if self._can_align() else []
        if remedies:
            remarks = [*remarks, "The bed is in time with the picture. Does it face the same way?"]
        if remarks:
            holds = self._studio.document.until_next_edit()
            self._shell.notices.tell(_TOPIC, " ".join(remarks), remedies, holds)
