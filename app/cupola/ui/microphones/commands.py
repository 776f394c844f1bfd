"""How the window reaches the dialogs for recordings, which are made on demand."""

from typing import TYPE_CHECKING, TypeVar

from PySide6.QtWidgets import QDialog

from cupola.ui.dialogs.live_dialog import put_over_the_inspector
from cupola.ui.editors.selected_bed import selected_bed
from cupola.ui.feature import Command, Offer

if TYPE_CHECKING:
    from cupola.ui.microphones.beam_dialog import BeamDialog
    from cupola.ui.microphones.import_dialog import ImportDialog
    from cupola.ui.microphones.locate_dialog import LocateDialog
    from cupola.ui.shell.window import MainWindow

_Dialog = TypeVar("_Dialog", bound=QDialog)
_GESTURES = {
    "Click a peak on the map": "Choose it as the sound to turn",
    "Click or drag on the beam's map": "Aim the beam",
    "Drag a file in the list of capsules": "Change its channel",
}


class RecordingCommands:
    """Each dialog is None until it is first opened."""

    def __init__(self, window: "MainWindow") -> None:
        self.importing: ImportDialog | None = None
        self.locating: LocateDialog | None = None
        self.beaming: BeamDialog | None = None
        self._window, self._studio = window, window.studio

    def offer(self) -> Offer:
        def has_bed() -> bool:
            return selected_bed(self._studio) is not None

        commands = [
            Command(
                "locate", "Locate the Sound at the Playhead…", self.locate, "Shift+L", "", has_bed
            ),
            Command("beam", "Extract a Beam…", self.extract_beam, "Shift+B", "", has_bed),
        ]
        return Offer("Recordings", {"Clip": commands}, _GESTURES)

    def import_array(self) -> None:
        if self.importing is None:
            from cupola.ui.microphones.import_dialog import ImportDialog

            self.importing = ImportDialog(
                self._studio, self._window, self._window.files.import_notes
            )
        self.importing.present()

    def locate(self) -> None:
        if self.locating is None:
            from cupola.ui.microphones.locate_dialog import LocateDialog

            self.locating = self._beside_the_mix(LocateDialog(self._studio, self._window))
            self.locating.beam_wanted.connect(self.extract_beam)
        self.locating.present()

    def extract_beam(self, aim: tuple[float, float] | None = None) -> None:
        if self.beaming is None:
            from cupola.ui.microphones.beam_dialog import BeamDialog

            self.beaming = self._beside_the_mix(BeamDialog(self._studio, self._window))
        self.beaming.present(aim)

    def close(self) -> None:
        for dialog in (self.locating, self.beaming):
            if dialog:
                dialog.abandon()

    def _beside_the_mix(self, dialog: _Dialog) -> _Dialog:
        self._window.menus.lend(dialog, "locate", "beam")
        put_over_the_inspector(dialog, self._window)
        return dialog
