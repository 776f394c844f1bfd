"""The Library's tab beside the inspector's. Its panel is made on demand."""

from typing import TYPE_CHECKING

from cupola.ui.feature import Command, Offer
from cupola.ui.library.insertion import SoundInserter
from cupola.ui.panels import Panels
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from cupola.ui.library.panel import LibraryPanel
    from cupola.ui.shell.window import MainWindow

_KEY = "Ctrl+F"
_GESTURES = {
    "Up, Down": "Select a sound, and with Auto hear it",
    "Right, Left": "Play it, and stop it",
    "Click a waveform": "Play from there",
    "Enter, or double-click": "Add it as a track at the playhead",
    "Shift+Enter": "Add it as a track that follows the selected object",
    "Drag a sound": "To the timeline, the scene, or an object in the picture",
}


class LibraryCommands:
    """`tabs` take the inspector's place, so the picture and the timeline lose no room."""

    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.placing = SoundInserter(window)
        self.page: Deferred[LibraryPanel] = Deferred(self._make)
        self.tabs = Panels({"Inspector": (window.inspector, _KEY), "Library": (self.page, _KEY)})

    def offer(self) -> Offer:
        command = Command("library", "Sound Library", self.toggle, _KEY)
        return Offer("Sound Library", {"View": [command]}, _GESTURES)

    def toggle(self) -> None:
        """To the search field, and from there back to the inspector."""
        field = self.page.view.field
        if field.isVisible() and field.hasFocus():
            self.tabs.present(self._window.inspector)
            self._window.scene.setFocus()
        else:
            self.tabs.present(self.page)
            field.activateWindow()
            field.setFocus()
            field.selectAll()

    def close(self) -> None:
        if self.page.made:
            self.page.made.shut()

    def _make(self) -> "LibraryPanel":
        from cupola.ui.library.panel import LibraryPanel

        return LibraryPanel(self._window.studio, self.placing)
