"""Recordings from microphone arrays, as a feature of the window."""

from functools import partial
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtWidgets import QDialog

from cupola.ui.dialogs.import_notes import ImportNotes
from cupola.ui.dialogs.live_dialog import put_over_the_inspector
from cupola.ui.editors.selected_bed import selected_bed
from cupola.ui.feature import Command, Offer, Shell
from cupola.ui.state.studio import Studio

if TYPE_CHECKING:
    from cupola.ui.microphones.beam_dialog import BeamDialog
    from cupola.ui.microphones.import_dialog import ArrayImportDialog
    from cupola.ui.microphones.locate_dialog import LocateDialog

_Dialog = TypeVar("_Dialog", bound=QDialog)
_GESTURES = {
    "Click a peak on the map": "Choose it as the sound to turn",
    "Click or drag on the beam's map": "Aim the beam",
    "Drag a file in the list of capsules": "Change its channel",
}


class RecordingCommands:
    """Offers the import, locate and beam dialogs. Each is made when it is first opened."""

    def __init__(self, studio: Studio, shell: Shell, import_notes: ImportNotes) -> None:
        self.import_dialog: ArrayImportDialog | None = None
        self.locate_dialog: LocateDialog | None = None
        self.beam_dialog: BeamDialog | None = None
        self._studio, self._shell, self._import_notes = studio, shell, import_notes

    def offer(self) -> Offer:
        def has_bed() -> bool:
            return selected_bed(self._studio) is not None

        on_bed = partial(Command, enabled=has_bed)
        commands = [
            on_bed("locate", "Locate the Sound at the Playhead…", self.locate, "Shift+L"),
            on_bed("beam", "Extract a Beam…", self.extract_beam, "Shift+B"),
        ]
        array = Command(
            "import array", "Import an Array Recording…", self.import_array, after="add folder"
        )
        return Offer("Recordings", {"File": [array], "Clip": commands}, _GESTURES, close=self.close)

    def import_array(self) -> None:
        if self.import_dialog is None:
            from cupola.ui.microphones.import_dialog import ArrayImportDialog

            self.import_dialog = ArrayImportDialog(
                self._studio, self._shell.window(), self._import_notes
            )
        self.import_dialog.present()

    def locate(self) -> None:
        if self.locate_dialog is None:
            from cupola.ui.microphones.locate_dialog import LocateDialog

            self.locate_dialog = self._place(LocateDialog(self._studio, self._shell.window()))
            self.locate_dialog.beam_wanted.connect(self.extract_beam)
        self.locate_dialog.present()

    def extract_beam(self, aim: tuple[float, float] | None = None) -> None:
        if self.beam_dialog is None:
            from cupola.ui.microphones.beam_dialog import BeamDialog

            self.beam_dialog = self._place(BeamDialog(self._studio, self._shell.window()))
        self.beam_dialog.present(aim)

    def close(self) -> None:
        for dialog in (self.locate_dialog, self.beam_dialog):
            if dialog:
                dialog.abandon()

    def _place(self, dialog: _Dialog) -> _Dialog:
        self._shell.lend_keys(dialog, "locate", "beam")
        put_over_the_inspector(dialog, self._shell.window())
        return dialog
