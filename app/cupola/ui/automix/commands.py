"""How the window reaches the Masking view and the Automix dialog. Both are made on demand."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from cupola.phrases import counted
from cupola.session.model import Session
from cupola.ui.feature import Command, Offer
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from PySide6.QtWidgets import QWidget

    from cupola.ui.automix.dialog import AutomixDialog
    from cupola.ui.automix.shared_spectra import SharedReader
    from cupola.ui.automix.view import MaskingView
    from cupola.ui.shell.window import MainWindow
    from cupola.ui.widgets.notices import Remedy

_TOPIC = "automix"
_GESTURES = {
    "Click a cell of the matrix": "Select the pair",
    "Click a name": "Select that track alone",
    "Arrow keys in the matrix": "Select the next pair",
    "Click the map": "Move the playhead",
}


class AutomixCommands:
    """`masking` is the panel. `dialog` is None until it is first opened."""

    def __init__(self, window: "MainWindow") -> None:
        self.masking = Deferred(self._view)
        self.dialog: AutomixDialog | None = None
        self._window, self._document = window, window.studio.document

    def offer(self) -> Offer:
        command = Command(
            "automix", "Automix…", self.present, "Ctrl+U", "", lambda: self._document.session.tracks
        )
        return Offer("Masking", {"Track": [command]}, _GESTURES)

    def present(self) -> None:
        if self.dialog is None:
            from cupola.ui.automix.dialog import AutomixDialog

            self.dialog = AutomixDialog(self._window.studio, self._reader, self._window)
            self._window.menus.lend(self.dialog)
            self.dialog.kept.connect(self._offer_editors)
        self.dialog.present()

    def close(self) -> None:
        for part in (self.dialog, self.masking.made):
            if part:
                part.abandon()

    @cached_property
    def _reader(self) -> "SharedReader":
        from cupola.ui.automix.shared_spectra import SharedReader

        return SharedReader(self._window.studio.media.right_of_way)

    def _view(self) -> "MaskingView":
        from cupola.ui.automix.view import MaskingView

        return MaskingView(self._window.studio, self._reader, self.present)

    def _offer_editors(self, before: Session) -> None:
        window, now = self._window, self._document.session
        pairs = list(enumerate(zip(before.tracks, now.tracks, strict=True)))
        remedies: list[Remedy] = []
        for name, editor, key in (
            ("Open Panning", window.panning, "spectral_pan"),
            ("Open Directivity", window.directivity, "directivity"),
        ):
            if tracks := [i for i, (old, new) in pairs if getattr(old, key) != getattr(new, key)]:
                remedies.append((name, partial(self._open, editor, tracks)))
        count = sum(old != new for _, (old, new) in pairs)
        text = f"Automix changed {counted(count, 'track')}. It is one undo step."
        window.notices.tell(_TOPIC, text, remedies, self._document.until_next_edit())

    def _open(self, editor: "QWidget", tracks: list[int]) -> None:
        """On one track alone, as an editor changes all that are selected."""
        selected = [index for index in self._document.selected_tracks if index in tracks]
        self._document.select(selected[-1:] or tracks[:1])
        self._window.panels.present(editor)
