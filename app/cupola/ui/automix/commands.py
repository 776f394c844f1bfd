"""Automix as a feature of the window."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from cupola.phrases import counted
from cupola.session.model import Session
from cupola.ui.feature import Command, Offer, Panel, Shell
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from cupola.ui.automix.dialog import AutomixDialog
    from cupola.ui.automix.shared_spectra import SharedReader
    from cupola.ui.automix.view import MaskingView
    from cupola.ui.widgets.notices import Remedy

_TOPIC = "automix"
_GESTURES = {
    "Click a cell of the matrix": "Select the pair",
    "Click a name": "Select that track alone",
    "Arrow keys in the matrix": "Select the next pair",
    "Click the map": "Move the playhead",
}


class AutomixCommands:
    """Offers the Masking panel and the Automix dialog. Each is made when it is first opened."""

    def __init__(self, studio: Studio, shell: Shell) -> None:
        self.masking = Deferred(self._view)
        self.dialog: AutomixDialog | None = None
        self._studio, self._shell, self._document = studio, shell, studio.document

    def offer(self) -> Offer:
        command = Command(
            "automix", "Automix…", self.present, "Ctrl+U", "", lambda: self._document.session.tracks
        )
        panel = Panel("Masking", self.masking, "Alt+K", rank=1)
        return Offer("Masking", {"Track": [command]}, _GESTURES, [panel], close=self.close)

    def present(self) -> None:
        if self.dialog is None:
            from cupola.ui.automix.dialog import AutomixDialog

            self.dialog = AutomixDialog(self._studio, self._reader, self._shell.window())
            self._shell.lend_keys(self.dialog)
            self.dialog.kept.connect(self._offer_editors)
        self.dialog.present()

    def close(self) -> None:
        if self.dialog:
            self.dialog.reject()
        if self.masking.made:
            self.masking.made.model.set_seen(False)

    @cached_property
    def _reader(self) -> "SharedReader":
        from cupola.ui.automix.shared_spectra import SharedReader

        return SharedReader(self._studio.media.right_of_way)

    def _view(self) -> "MaskingView":
        from cupola.ui.automix.view import MaskingView

        return MaskingView(self._studio, self._reader, self.present)

    def _offer_editors(self, before: Session) -> None:
        now = self._document.session
        pairs = list(enumerate(zip(before.tracks, now.tracks, strict=True)))
        remedies: list[Remedy] = []
        for editor, key in (("Panning", "spectral_pan"), ("Directivity", "directivity")):
            if tracks := [i for i, (old, new) in pairs if getattr(old, key) != getattr(new, key)]:
                remedies.append((f"Open {editor}", partial(self._open, editor, tracks)))
        count = sum(old != new for _, (old, new) in pairs)
        text = f"Automix changed {counted(count, 'track')}. It is one undo step."
        self._shell.notices.tell(_TOPIC, text, remedies, self._document.until_next_edit())

    def _open(self, editor: str, tracks: list[int]) -> None:
        """Show an editor on one track alone, as it changes all that are selected."""
        selected = [index for index in self._document.selected_tracks if index in tracks]
        self._document.select(selected[-1:] or tracks[:1])
        self._shell.present(editor)
