"""The edits to a track's equaliser, and the row of entries for its selected band."""

from functools import partial

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from cupola.arrays import Floats
from cupola.dsp.equaliser import Shape, response
from cupola.session.mixing import strip_edits
from cupola.session.parts.processing import MAX_EQ_BANDS, EqBand, Equaliser, sections
from cupola.ui.editors.selection import edit_shown_track
from cupola.ui.state.document import Document
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.controls import Choice, button, label, tick_box
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import FREQUENCY, Quantity

HIGH_PASS = -1
"""Stands for the high-pass, where any other number is a band's index."""

SHAPES: dict[Shape, str] = {
    "bell": "Bell",
    "low_shelf": "Low shelf",
    "high_shelf": "High shelf",
    "high_pass": "High-pass",
    "low_pass": "Low-pass",
}
BAND_GAIN = Quantity("dB", (-24, 24), step=0.5)
Q = Quantity("", (0.1, 20), EqBand().q, decimals=2, step=0.1)


def has_gain(band: EqBand) -> bool:
    return not band.shape.endswith("pass")


def curve_db(eq: Equaliser, hertz: Floats, rate: int) -> Floats:
    """The response of the very filters that play."""
    decibels: Floats = 20 * np.log10(np.abs(response(sections(eq, rate), hertz, rate)) + 1e-9)
    return decibels


class EqualiserEdits(QObject):
    """Edits the EQ of the last selected track alone: another's second band is another filter."""

    picked = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._index = 0

    @property
    def eq(self) -> Equaliser:
        return self._document.track.eq if self._document.track else Equaliser()

    @property
    def index(self) -> int:
        """The selected filter. With no bands, that is the high-pass."""
        return min(self._index, len(self.eq.bands) - 1)

    @property
    def band(self) -> EqBand | None:
        return None if self.index == HIGH_PASS else self.eq.bands[self.index]

    @property
    def is_full(self) -> bool:
        return len(self.eq.bands) == MAX_EQ_BANDS

    def pick(self, index: int) -> None:
        self._index = index
        self.picked.emit()

    def pick_next(self) -> None:
        self.pick((self.index + 1) % len(self.eq.bands))

    def add(self, band: EqBand, gesture: object = None) -> None:
        self._store("Add EQ band", strip_edits.add_band(self.eq, band), gesture)
        self.pick(len(self.eq.bands) - 1)

    def change(self, gesture: object = None, **values: object) -> None:
        """Change the selected band."""
        self._store("Change EQ band", strip_edits.set_band(self.eq, self.index, **values), gesture)

    def set_shape(self, shape: Shape) -> None:
        """Change the shape, and reset Q, as a bell's would make any other shape ring."""
        if self.band and shape != self.band.shape:
            self.change(shape=shape, q=Q.default)

    def set_high_pass(self, hertz: float | None, gesture: object = None) -> None:
        self._store("Change high-pass", replace(self.eq, high_pass_hz=hertz), gesture)

    def set_bypass(self, bypass: bool) -> None:
        self._store("Bypass EQ" if bypass else "Switch EQ on", replace(self.eq, bypass=bypass))

    def reset(self) -> None:
        if self.band:
            self.change(gain_db=0.0, q=Q.default)
        else:
            self.set_high_pass(None)

    def remove(self) -> None:
        if self.band:
            self._store("Remove EQ band", strip_edits.remove_band(self.eq, self.index))
        else:
            self.set_high_pass(None)

    def _store(self, label: str, eq: Equaliser, gesture: object = None) -> None:
        edit_shown_track(self._document, label, gesture, eq=eq)


class BandRow(QWidget):
    """The selected band's entries. With no band, it only offers to add one."""

    def __init__(self, edits: EqualiserEdits) -> None:
        super().__init__()
        self._edits = edits
        self.on = tick_box("Band 1", lambda on: edits.change(bypass=not on), "Untick to bypass it")
        tip = "The shape of the selected band"
        self.shape = Choice(SHAPES.items(), edits.set_shape, tip, "Shape")
        self.shape.setFixedWidth(92)
        self.entries = {
            "hz": entry(FREQUENCY, "Frequency", partial(self._set, "hz")),
            "gain_db": entry(BAND_GAIN, "Gain", partial(self._set, "gain_db")),
            "q": entry(Q, "Q", partial(self._set, "q"), width=52),
        }
        self.remove = button("", edits.remove, "Remove this band (Del)", "delete-outline", "flat")
        self.add = button("", lambda: edits.add(EqBand()), "Add a band", "plus", "flat")
        self.next = button("", edits.pick_next, "Select the next band", "chevron-right", "flat")
        hz, gain, q = self.entries.values()
        self._of_band = (self.on, self.shape, hz, gain, label("Q", "dim"), q, self.remove)
        parts = self.next, *self._of_band, None, self.add
        self.setLayout(hbox(*parts, spacing=5, margins=(0, 0, 0, 0)))

    def refresh(self) -> None:
        band = self._edits.band
        shown = band or EqBand()
        for part in self._of_band:
            part.setEnabled(band is not None)
        self.on.setText(f"Band {self._edits.index + 1}" if band else "Band")
        self.on.setChecked(band is not None and not band.bypass)
        self.shape.show_value(shown.shape)
        for name, field in self.entries.items():
            field.show_value(getattr(shown, name))
        self.entries["gain_db"].setEnabled(band is not None and has_gain(band))
        self.next.setEnabled(len(self._edits.eq.bands) > (1 if band else 0))
        self.add.setEnabled(not self._edits.is_full)

    def _set(self, name: str, value: float) -> None:
        self._edits.change(None, **{name: value})
