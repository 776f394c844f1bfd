"""A bed's zones of directional gain: which one is picked, and its numbers."""

from functools import partial

from PySide6.QtCore import Signal

from cupola.session.beds import bed_edits
from cupola.session.beds.bed_edits import MOST_ZONES, ZONE_LIMITS
from cupola.session.model import Track
from cupola.session.parts.imaging import Bed, Zone
from cupola.ui import theme
from cupola.ui.editors.selection import edit_shown_track
from cupola.ui.state.document import Document
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION, Quantity
from cupola.ui.widgets.section import Section

ZONE_QUANTITIES = {
    "azimuth": AZIMUTH,
    "elevation": ELEVATION,
    "width": Quantity("°", ZONE_LIMITS["width"], Zone().width, step=5),
    "gain_db": Quantity("dB", ZONE_LIMITS["gain_db"], 0, (-60, -24, -12, -6, 0, 6, 12), step=0.5),
}
_NONE_YET = (
    "A zone turns what comes from one part of the room up or down. "
    "Double-click the sphere or the map to add one there."
)
_STAYS = "Zones stay in the room while the bed turns."
_FREE_PLACES = (90, -90, 180, 45, -45, 135, -135, 0)  # away from the handle at the bed's front


class ZoneForm(Section):
    """The form for a bed's zones. The map edits through it, so that both have one `picked`."""

    picked_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__("Zones")
        self.heading.hide()
        self.picked = 0
        self._document = document
        self.choice = Choice(on_choose=self.pick, name="Zone")
        self.add_button = button("Add", self._add_elsewhere, f"Up to {MOST_ZONES} zones", "plus")
        self.remove_button = button("Remove", self.remove_picked)
        self.add(row(self.choice, self.add_button, self.remove_button), "Zone")
        self.fields: dict[str, NumberField] = {}
        for key, quantity in ZONE_QUANTITIES.items():
            name = key.removesuffix("_db").title()
            field = self.fields[key] = NumberField(quantity, f"Zone {name.lower()}")
            field.edited.connect(partial(self._type, key))
            self.add(field, name)
        self._note = label(role="dim", wrap=True)
        self.add(self._note)

    def show_track(self, track: Track) -> None:
        zones = track.bed.zones
        self.picked = max(min(self.picked, len(zones) - 1), 0)
        names = [f"{index + 1} of {len(zones)}" for index in range(len(zones))]
        self.choice.show_options(enumerate(names or ["None"]), self.picked)
        self.choice.setEnabled(bool(zones))
        self.add_button.setEnabled(len(zones) < MOST_ZONES)
        self.remove_button.setEnabled(bool(zones))
        self._note.setText(_STAYS if zones else _NONE_YET)
        for key, field in self.fields.items():
            self.show_row(field, bool(zones))
            if zones:
                field.show_value(getattr(zones[self.picked], key), theme.track_colour(track))

    def pick(self, index: int) -> None:
        self.picked = index
        self.picked_changed.emit()

    def add_zone(self, azimuth: float, elevation: float) -> None:
        self.picked = len(self._bed.zones)
        bed = bed_edits.with_zone(self._bed, azimuth, elevation)
        edit_shown_track(self._document, "Add zone", bed=bed)
        self.picked_changed.emit()

    def change(self, index: int, gesture: object = None, **values: float) -> None:
        bed = bed_edits.with_zone_values(self._bed, index, **values)
        edit_shown_track(self._document, "Change zone", gesture, bed=bed)

    def remove(self, index: int) -> None:
        edit_shown_track(
            self._document, "Remove zone", bed=bed_edits.without_zone(self._bed, index)
        )

    def remove_picked(self) -> None:
        self.remove(self.picked)

    @property
    def _bed(self) -> Bed:
        return (self._document.track or Track()).bed

    def _add_elsewhere(self) -> None:
        taken = {zone.azimuth for zone in self._bed.zones}
        self.add_zone(next((a for a in _FREE_PLACES if a not in taken), 0), 0)

    def _type(self, key: str, value: float, gesture: object) -> None:
        self.change(self.picked, gesture, **{key: value})
