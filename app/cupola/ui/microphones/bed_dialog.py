"""What the dialogs that work on a bed's clip have in common."""

import numpy as np
from PySide6.QtWidgets import QWidget

from cupola.arrays import Floats
from cupola.microphones.localisation import Localisation
from cupola.session.beds.rotation import room_axes
from cupola.spatial.ambisonics.localisation import Location
from cupola.ui import theme
from cupola.ui.dialogs.live_dialog import LiveDialog
from cupola.ui.editors.selected_bed import SelectedBed, selected_bed
from cupola.ui.microphones.plots import ResponseMap
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.quantity import clock

NO_BED = "Select a track with an Ambisonic clip, and put the playhead on the sound."
_WIDTH = 470


class BedDialog(LiveDialog):
    """A dialog that works on the selected bed's clip, and follows that `selection` through edits.

    It has a `localisation` once the clip has been analysed, or else a `fault` that says why not.
    A subclass makes the `map`, and extends `refresh`.
    """

    map: ResponseMap

    def __init__(self, title: str, studio: Studio, parent: QWidget) -> None:
        super().__init__(title, parent)
        self.studio, self.document = studio, studio.document
        self.selection: SelectedBed | None = None
        self.localisation: Localisation | None = None
        self.fault = ""
        self.heading, self.remarks = label(), label(wrap=True)
        self.heading.setFont(theme.font(12, bold=True))
        for line in (self.heading, self.remarks):
            line.setMinimumWidth(100)  # a long name must not widen the dialog
        self.remarks.setFixedHeight(3 * self.remarks.fontMetrics().lineSpacing())
        self.finder = Latest(self)
        self.finder.succeeded.connect(self.show_localisation)
        self.finder.failed.connect(self._fail)
        self.document.changed.connect(self._follow_edit)
        self.document.replacing.connect(self.reject)
        self.setMinimumWidth(_WIDTH)
        self.resize(_WIDTH, 0)

    @property
    def index(self) -> int | None:
        return self.selection.index_in(self.document.session) if self.selection else None

    @property
    def location(self) -> Location | None:
        return self.localisation.location if self.localisation else None

    @property
    def axes(self) -> Floats:
        """The rotation from the bed's file to the room, as the bed is turned now."""
        if self.selection is None or (index := self.index) is None:
            return np.eye(3)
        return room_axes(self.document.session.tracks[index], self.selection.seconds)

    def locate_at_playhead(self) -> None:
        self.finder.cancel()
        self.selection, self.localisation, self.fault = selected_bed(self.studio), None, ""
        if self.selection:
            self.finder.start(self.selection.listen)
        self.refresh()

    def show_localisation(self, localisation: Localisation) -> None:
        self.localisation = localisation
        self.refresh()

    def refresh(self) -> None:
        bed = self.selection
        self.heading.setText(f"{bed.track.name} at {clock(bed.seconds)}" if bed else "")
        self.map.show_location(self.location, self.axes)

    def abandon(self) -> None:
        self.reject()
        self.finder.close()

    def _fail(self, cause: str) -> None:
        """Show the cause without the file's folder, as its name is enough here."""
        folder = str(self.selection.clip.file.parent) if self.selection else ""
        self.fault = cause.removeprefix(folder).lstrip("/\\").replace(": ", " ", 1) + "."
        self.refresh()

    def _follow_edit(self) -> None:
        if self.isVisible() and self.selection and self.index is None:
            self.locate_at_playhead()
        elif self.isVisible():
            self.refresh()
