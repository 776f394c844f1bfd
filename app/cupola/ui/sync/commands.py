"""How the window reaches the Sync dialog, which is made on demand, and the tool for the angle."""

from typing import TYPE_CHECKING

from cupola.ui.editors.selected_bed import selected_bed
from cupola.ui.feature import Command, Offer
from cupola.ui.sync.angle import AngleTool
from cupola.ui.sync.selection import selected_clips

if TYPE_CHECKING:
    from cupola.ui.shell.window import MainWindow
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
    """`dialog` is None until it is first opened."""

    def __init__(self, window: "MainWindow") -> None:
        self.dialog: SyncDialog | None = None
        self._window, self._studio = window, window.studio
        self.angle = AngleTool(window.studio, window)
        self._studio.picture.add(self.angle)

    def offer(self) -> Offer:
        document = self._studio.document
        sync = Command(
            "sync", "Sync to the Camera…", self.present, "Y", "", lambda: selected_clips(document)
        )
        angle = Command(
            "align angle", "Align a Bed's Angle", self._align, "Shift+Y", "", self._can_align
        )
        export = Command(
            "export video",
            "Export Video…",
            self._window.export_dialog.present_video,
            enabled=lambda: document.session.video and document.session.tracks,
        )
        return Offer("Sync", {"Clip": [sync], "Picture": [angle, export]}, _GESTURES)

    def present(self) -> None:
        if self.dialog is None:
            from cupola.ui.sync.dialog import SyncDialog

            self.dialog = SyncDialog(self._studio, self._window)
            self._window.menus.lend(self.dialog, "sync")
            self.dialog.landed.connect(self._announce)
        self.dialog.present()

    def close(self) -> None:
        self.angle.close()
        if self.dialog:
            self.dialog.abandon()

    def _can_align(self) -> bool:
        return bool(self._studio.picture.lens and selected_bed(self._studio))

    def _align(self) -> None:
        self._window.notices.withdraw(_TOPIC)
        self._studio.picture.choose(self.angle)

    def _announce(self, remarks: list[str]) -> None:
        remedies = [("Align the Angle", self._align)] if self._can_align() else []
        if remedies:
            remarks = [*remarks, "The bed is in time with the picture. Does it face the same way?"]
        if remarks:
            holds = self._studio.document.until_next_edit()
            self._window.notices.tell(_TOPIC, " ".join(remarks), remedies, holds)
