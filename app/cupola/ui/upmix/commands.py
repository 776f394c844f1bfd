"""Upmix as a feature of the window."""

from pathlib import Path
from typing import TYPE_CHECKING

from cupola.ui.feature import Command, Offer, Shell
from cupola.ui.state.studio import Studio

if TYPE_CHECKING:
    from cupola.ui.upmix.dialog import UpmixDialog

_TOPIC = "upmix"


class UpmixCommands:
    """Offers the Upmix dialog, which is made when it is first opened."""

    def __init__(self, studio: Studio, shell: Shell) -> None:
        self.dialog: UpmixDialog | None = None
        self._studio, self._shell, self._document = studio, shell, studio.document

    def offer(self) -> Offer:
        command = Command("upmix", "Upmix to a Bed…", self.present, "U", "", self._has_clips)
        return Offer("Upmix", {"Clip": [command]}, close=self.close)

    def present(self) -> None:
        if self.dialog is None:
            from cupola.ui.upmix.dialog import UpmixDialog

            self.dialog = UpmixDialog(self._studio, self._shell.window())
            self._shell.lend_keys(self.dialog)
            self.dialog.final_render.landed.connect(self._announce)
        self.dialog.present()

    def close(self) -> None:
        if self.dialog:
            self.dialog.abandon()

    def _has_clips(self) -> bool:
        tracks = self._document.session.tracks
        return any(tracks[index].clips for index in self._document.selected_tracks)

    def _announce(self, files: list[Path]) -> None:
        where = files[0] if len(files) == 1 else files[0].parent
        text = f"The upmix is in {where}. The stereo is on the muted track above it."
        self._shell.notices.tell(_TOPIC, text, holds=self._document.until_next_edit())
