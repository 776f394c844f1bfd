"""The dialog that generates a ring or a dome of speakers."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout
from cupola.spatial.layouts.speaker_arrays import Ring, even_dome, rings
from cupola.ui.speakers.columns import RADIUS
from cupola.ui.speakers.preview import LayoutPreviewDialog
from cupola.ui.state.speakers import LayoutModel
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.number_field import NumberEntry, NumberField
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION, Quantity

_IN_RING = Quantity("", (1, MAX_OUTPUTS), 8, decimals=0)
_IN_DOME = Quantity("", (4, MAX_OUTPUTS), 24, (4, 16, 32, 64, 128, MAX_OUTPUTS), decimals=0)
_LOWEST = replace(ELEVATION, limits=(-90, 60), decimals=0, step=5)
_OF_RING = {
    "speakers": ("Speakers", _IN_RING),
    "elevation": ("Elevation", ELEVATION),
    "azimuth": ("First azimuth", replace(AZIMUTH, limits=(-360, 360))),
}
_TIPS = {
    "Speakers": "How many speakers",
    "Lowest ring": "The elevation of the lowest ring",
    "Distance": "From the listener to each speaker",
    "Elevation": "0° is the horizon, and 90° is overhead",
    "First azimuth": "Of the ring's first speaker. 0° is in front, and 90° is to the left",
}


class GeneratorDialog(LayoutPreviewDialog):
    """Makes a layout from a list of rings. For a dome, two sliders fill the list in evenly."""

    def __init__(self, model: LayoutModel, parent: QWidget, is_dome: bool) -> None:
        shape = "Dome" if is_dome else "Ring"
        super().__init__(model, parent, f"Generate a {shape}", f"Generate {shape.lower()}")
        self._rings: list[Ring] = []
        self.entries: list[dict[str, NumberEntry]] = []
        if is_dome:
            self.count = self._add_field("Speakers", _IN_DOME, self._fill_dome)
            self.lowest = self._add_field("Lowest ring", _LOWEST, self._fill_dome)
        self.distance = self._add_field("Distance", RADIUS, self.rebuild)
        self.clockwise = QCheckBox("Number the outputs clockwise")
        self.clockwise.setToolTip("As seen from above")
        self.clockwise.toggled.connect(self.rebuild)
        self.form.addRow(self.clockwise)
        self._grid = QGridLayout()
        self._grid.setSpacing(4)
        for column, (heading, _) in enumerate(_OF_RING.values()):
            self._grid.addWidget(label(heading, "dim"), 0, column, Qt.AlignmentFlag.AlignRight)
        self._lines: list[list[QWidget]] = []
        self.form.addRow(self._grid)
        self.add_button = button("Add a Ring", self._add_ring, "Another layer of speakers", "plus")
        self.form.addRow(row(self.add_button, None))
        if is_dome:
            self._fill_dome()
        else:
            self._set_rings([Ring(8)])
        self.use_button.setFocus()

    def _build(self) -> Layout:
        metres = self.distance.slider.value
        layers = [ring._replace(distance=metres) for ring in self._rings]
        speakers = rings(*layers, clockwise=self.clockwise.isChecked())
        return Layout(f"{'Dome' if len(layers) > 1 else 'Ring'} of {len(speakers)}", speakers)

    def _add_field(self, name: str, quantity: Quantity, then: Callable[[], None]) -> NumberField:
        field = NumberField(quantity, name, tip=_TIPS[name])
        field.show_value(quantity.default)
        field.edited.connect(lambda value, _: field.show_value(value))
        field.edited.connect(lambda *_: then())
        self.form.addRow(name, field)
        return field

    def _fill_dome(self) -> None:
        self._set_rings(even_dome(round(self.count.slider.value), self.lowest.slider.value))

    def _add_ring(self) -> None:
        """Add a ring above the others, or below them once there is a speaker overhead."""
        bottom, top = (end(self._rings, key=lambda ring: ring.elevation) for end in (min, max))
        beside, step = (top, 30) if top.elevation < 90 else (bottom, -30)
        elevation = ELEVATION.limited(beside.elevation + step)
        count = 1 if abs(elevation) == 90 else max(beside.speakers // 2, 4)
        self._set_rings([*self._rings, Ring(count, elevation)])

    def _remove_ring(self, line: int) -> None:
        self._set_rings(ring for other, ring in enumerate(self._rings) if other != line)

    def _change_ring(self, line: int, field: str, value: float, _gesture: object) -> None:
        count, elevation, azimuth = (
            value if name == field else getattr(self._rings[line], name) for name in _OF_RING
        )
        self._rings[line] = Ring(round(count), elevation, azimuth)
        self._set_rings(self._rings)

    def _set_rings(self, layers: Iterable[Ring]) -> None:
        self._rings = list(layers)
        while len(self._lines) < len(self._rings):
            self._add_line(len(self._lines))
        for line, widgets in enumerate(self._lines):
            widgets[-1].setEnabled(len(self._rings) > 1)
            for widget in widgets:
                widget.setVisible(line < len(self._rings))
        for ring, entries in zip(self._rings, self.entries, strict=False):
            for field, entry in entries.items():
                entry.show_value(getattr(ring, field))
        self.rebuild()

    def _add_line(self, line: int) -> None:
        entries = {field: NumberEntry(quantity) for field, (_, quantity) in _OF_RING.items()}
        for field, entry in entries.items():
            entry.setAccessibleName(name := _OF_RING[field][0])
            entry.setToolTip(_TIPS[name])
            entry.edited.connect(partial(self._change_ring, line, field))
        remove = button("", partial(self._remove_ring, line), "Remove this ring", "close", "flat")
        self.entries.append(entries)
        self._lines.append([*entries.values(), remove])
        for column, widget in enumerate(self._lines[-1]):
            self._grid.addWidget(widget, line + 1, column)
