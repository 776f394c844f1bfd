"""The video's settings, on a card over the picture."""

from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QFrame

from cupola.session.picture import MAX_FIELD_OF_VIEW, MIN_FIELD_OF_VIEW
from cupola.spatial.lens import Projection
from cupola.ui.picture.desk import PictureDesk
from cupola.ui.widgets.controls import Choice, label
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION

PROJECTIONS: dict[Projection, str] = {
    "flat": "Flat",
    "equirectangular": "360°",
    "top_bottom": "360°, top and bottom",
}
_FIELD_OF_VIEW = replace(ELEVATION, limits=(MIN_FIELD_OF_VIEW, MAX_FIELD_OF_VIEW), default=60.0)
_FIELDS = {
    "field_of_view": ("Field of view", _FIELD_OF_VIEW, "From the picture's left edge to its right"),
    "azimuth": ("Azimuth", AZIMUTH, "Which way the centre of the picture faces"),
    "elevation": ("Elevation", ELEVATION, "How far above the horizon the centre of the picture is"),
}


class VideoForm(QFrame):
    """How the picture lies on the sphere. No source moves when that changes."""

    def __init__(self, desk: PictureDesk) -> None:
        super().__init__()
        self._desk = desk
        self.setProperty("role", "overlay")
        self.setFixedWidth(300)
        self.facts = label(role="dim")
        self.projection = Choice(PROJECTIONS.items())
        self.projection.setToolTip("A 360° picture is equirectangular. Of two, the upper is used")
        self.projection.chosen.connect(lambda kind: desk.edit("Change projection", projection=kind))
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(10, 8, 10, 8)
        self._rows.setVerticalSpacing(4)
        self._rows.addRow(self.facts)
        self._rows.addRow(label("Projection", "dim"), self.projection)
        self.fields = {key: self._add_field(key) for key in _FIELDS}
        desk.changed.connect(self._show)
        self._show()

    def _add_field(self, key: str) -> NumberField:
        name, quantity, tip = _FIELDS[key]
        field, step = NumberField(quantity, name), f"Change the picture's {name.lower()}"
        field.setToolTip(tip)
        field.edited.connect(lambda value, gesture: self._desk.edit(step, gesture, **{key: value}))
        self._rows.addRow(label(name, "dim"), field)
        return field

    def _show(self) -> None:
        if not ((video := self._desk.video) and (info := self._desk.info)):
            return
        sound = "" if info.has_sound else ", silent"
        size = f"{info.width} × {info.height}"
        self.facts.setText(f"{size}, {round(info.rate, 2):g} frames/s, {info.codec}{sound}")
        self.projection.show_value(video.projection)
        for key, field in self.fields.items():
            field.show_value(getattr(video, key))
        self._rows.setRowVisible(self.fields["field_of_view"], video.projection == "flat")
