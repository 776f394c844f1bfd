"""How the window reaches the Upmix dialog, which is made on demand."""

from pathlib import Path
from typing import TYPE_CHECKING

from cupola.ui.feature import Command, Offer

if TYPE_CHECKING:
    from cupola.ui.shell.window import MainWindow
    from cupola.ui.upmix.dialog import UpmixDialog

_TOPIC = "upmix"


class UpmixCommands:
    """`dialog` is None until it is first opened."""

    def __init__(self, window: "MainWindow") -> None:
        self.dialog: UpmixDialog | None = None
        self._window, self._document = window, window.studio.document

    def offer(self) -> Offer:
        command = Command("upmix", "Upmix to a Bed…", self.present, "U", "", self._can)
        return Offer("Upmix", {"Clip": [command]})

    def present(self) -> None:
        if self.dialog is None:
            from cupola.ui.upmix.dialog import UpmixDialog

            self.dialog = UpmixDialog(self._window.studio, self._window)
            self._window.menus.lend(self.dialog)
            self.dialog.keeping.landed.connect(self._announce)
        self.dialog.present()

    def close(self) -> None:
        if self.dialog:
            self.dialog.abandon()

    def _can(self) -> bool:
        tracks = self._document.session.tracks
        return any(tracks[index].clips for index in self._document.selected_tracks)

    def _announce(self, files: list[Path]) -> None:
        where = files[0] if len(files) == 1 else files[0].parent
        text = f"The upmix is in {where}. The stereo is on the muted track above it."
        self._window.notices.tell(_TOPIC, text, holds=self._document.until_next_edit())
