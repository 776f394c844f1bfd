"""The Decoder and Maps tab, as a feature of the window."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QHideEvent, QShowEvent

from cupola.ui.decoder.model import DecoderModel
from cupola.ui.feature import Command, Offer, Panel
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from cupola.ui.decoder.page import DecoderPage

_GESTURES = {
    "Point at a map or a cut": "Read the value there",
    "Click a moment, or its dot on the map": "Select the track and go there",
    "Drag on the seat's plan": "See the maps from another seat",
    "Double-click the plan": "Go back to the centre",
}


class DecoderPanel(Deferred["DecoderPage"]):
    """Holds the tab's model, which works only while it is shown, and its deferred page."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(self._make_page)
        self._studio = studio
        self.model = DecoderModel(studio, self)

    def offer(self) -> Offer:
        def is_showing() -> bool:
            return self.isVisible() and self.model.comparison is not None

        save = partial(Command, enabled=is_showing)
        saves = [
            save("save maps picture", "Save Maps as PNG…", lambda: self.view.save_picture()),
            save("save maps values", "Save Maps as CSV…", lambda: self.view.save_values()),
        ]
        panel = Panel("Decoder and Maps", self, "Alt+2", "speakers")
        return Offer(panel.title, {"Speakers": saves}, _GESTURES, [panel])

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.model.set_active(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.model.set_active(False)

    def _make_page(self) -> "DecoderPage":
        from cupola.ui.decoder.page import DecoderPage

        return DecoderPage(self._studio, self.model)
