"""The sound library as a feature of the window."""

from typing import TYPE_CHECKING

from cupola.ui.dialogs.import_notes import ImportNotes
from cupola.ui.feature import Command, Offer, Panel, Shell
from cupola.ui.library.insertion import SoundInserter
from cupola.ui.scene.view import SceneView
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from cupola.ui.library.panel import LibraryPanel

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
    """Offers the Library tab, beside the inspector's so the picture and timeline lose no room."""

    def __init__(
        self, studio: Studio, shell: Shell, scene: SceneView, import_notes: ImportNotes
    ) -> None:
        self._studio, self._shell, self._scene = studio, shell, scene
        self.inserter = SoundInserter(studio, shell, scene, import_notes)
        self.page: Deferred[LibraryPanel] = Deferred(self._make)

    def offer(self) -> Offer:
        command = Command("library", "Sound Library", self.toggle, _KEY)
        panel = Panel("Library", self.page, _KEY, "side")
        return Offer("Sound Library", {"View": [command]}, _GESTURES, [panel], close=self.close)

    def toggle(self) -> None:
        """Go to the search field, and from there back to the inspector."""
        field = self.page.view.field
        if field.isVisible() and field.hasFocus():
            self._shell.present("Inspector")
            self._scene.setFocus()
        else:
            self._shell.present(self.page)
            field.activateWindow()
            field.setFocus()
            field.selectAll()

    def close(self) -> None:
        if self.page.made:
            self.page.made.shut()

    def _make(self) -> "LibraryPanel":
        from cupola.ui.library.panel import LibraryPanel

        return LibraryPanel(self._studio, self.inserter)
