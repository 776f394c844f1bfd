"""The typed values of the filter in hand."""

from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QWidget

from cupola.session.mixing.processing import EqBand
from cupola.ui.strip.equaliser import BAND_GAIN, SHAPES, EqualiserEdits, Q, has_gain
from cupola.ui.widgets.controls import Choice, button, label, tick_box
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import FREQUENCY


class BandRow(QWidget):
    """With no band in hand, it only offers to add one."""

    def __init__(self, edits: EqualiserEdits) -> None:
        super().__init__()
        self._edits = edits
        self.on = tick_box("Band 1", lambda on: edits.change(bypass=not on), "Untick to bypass it")
        self.shape = Choice(SHAPES.items())
        self.shape.setAccessibleName("Shape")
        self.shape.setToolTip("The shape of the selected band")
        self.shape.setFixedWidth(92)
        self.shape.chosen.connect(edits.set_shape)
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
        line = QHBoxLayout(self)
        line.setContentsMargins(0, 0, 0, 0)
        line.setSpacing(5)
        for part in (self.next, *self._of_band):
            line.addWidget(part)
        line.addStretch()
        line.addWidget(self.add)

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
