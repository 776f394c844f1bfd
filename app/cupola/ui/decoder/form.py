"""The session's decoder and its options."""

from collections.abc import Iterable
from functools import partial
from typing import cast

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QProgressBar, QWidget

from cupola.session.edits import with_setting
from cupola.spatial.decoders.decoding import METHODS, Decoding
from cupola.spatial.decoders.methods import (
    DESCRIPTIONS,
    WEIGHT_NAMES,
    Option,
    chosen_method,
    is_planar,
    why_ignored,
    why_unsuitable,
)
from cupola.spatial.layouts.layout import Layout
from cupola.ui.decoder.model import DecoderModel
from cupola.ui.state.document import Document
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import Choice, label, tick_box
from cupola.ui.widgets.number_field import NumberEntry
from cupola.ui.widgets.quantity import FREQUENCY, Quantity

_CROSSOVER = Quantity("Hz", (20, 5000), 400, decimals=0, step=50, other_units=FREQUENCY.other_units)
_TIPS: dict[Option, str] = {
    "weights": "Max-rE is the sharpest. In-phase suits a large audience, and basic one listener.",
    "order": "Decode no more than this order of the mix.",
    "vertical_order": "A lower order for height, where the rings of speakers are far apart.",
    "dimensions": "A 2D design is sharper on a ring.",
    "dual_band_hz": "Basic weights below this frequency, in phase with the band above.",
}


class DecoderForm(QWidget):
    """The decoder's options. One that would have no effect is disabled, and its tip says why."""

    def __init__(self, document: Document, model: DecoderModel) -> None:
        super().__init__()
        self._document, self._model = document, model
        self._crossover_hz = _CROSSOVER.default
        self._grid = grid = grid_in(self, (10, 6, 10, 6), down=4)
        grid.setColumnStretch(1, 1)
        self.method = self._choice("Decoder", "method", [(m, DESCRIPTIONS[m][0]) for m in METHODS])
        self.method.setToolTip("How the sound field is turned into the speakers' feeds")
        self.weights = self._choice("Weights", "weights", WEIGHT_NAMES.items())
        self.order = self._choice("Order", "order")
        self.vertical_order = self._choice("Vertical", "vertical_order")
        self.dimensions = self._choice("2D or 3D", "dimensions")
        self.dual_band = tick_box("Dual band", self._switch_bands, "")
        tip = "Take out the bass boost that comes of the speakers being near. Real speakers only."
        self.near_field = tick_box("Near field", partial(self._set, "near_field"), tip)
        self.crossover = NumberEntry(_CROSSOVER)
        self.crossover.setAccessibleName("Crossover")
        self.crossover.edited.connect(lambda hz, _: self._set("dual_band_hz", hz, "crossover"))
        self.progress = QProgressBar(minimum=0, maximum=0, textVisible=False)
        self.note = label(role="dim", wrap=True, size=11)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        row = grid.rowCount()
        grid.addWidget(self.dual_band, row, 0)
        grid.addWidget(self.near_field, row + 1, 0)
        grid.addWidget(self.crossover, row, 1)
        grid.setRowMinimumHeight(row + 2, 4)
        grid.addWidget(self.progress, row + 3, 0, 1, 2)
        grid.addWidget(self.note, row + 4, 0, 1, 2)
        grid.setRowStretch(row + 4, 1)
        model.asked.connect(self._show)

    def _choice(self, name: str, key: str, options: Iterable[tuple[object, str]] = ()) -> Choice:
        choice, row = Choice(options), self._grid.rowCount()
        choice.setAccessibleName(name)
        choice.chosen.connect(partial(self._set, key))
        self._grid.addWidget(label(name, "dim"), row, 0)
        self._grid.addWidget(choice, row, 1)
        return choice

    def _set(self, key: str, value: object, name: str = "") -> None:
        changed = with_setting(self._document.session, f"decoding.{key}", value)
        self._document.edit(f"Change decoder's {name or key.replace('_', ' ')}", changed)

    def _switch_bands(self, is_dual: bool) -> None:
        self._set("dual_band_hz", self._crossover_hz if is_dual else None, "bands")

    def _show(self) -> None:
        layout, session = self._model.layout, self._document.session
        self.setEnabled(layout is not None)
        self.progress.setVisible(self._model.is_optimising)
        if layout is None:
            self.note.clear()
            return
        self._show_values(layout, session.order, session.decoding)
        self._show_methods(layout)
        controls: dict[Option, QWidget] = {
            "weights": self.weights,
            "order": self.order,
            "vertical_order": self.vertical_order,
            "dimensions": self.dimensions,
            "dual_band_hz": self.dual_band,
        }
        for option, control in controls.items():
            reason = why_ignored(layout, session.decoding, option)
            control.setEnabled(reason is None)
            control.setToolTip(reason or _TIPS[option])
        self.crossover.setEnabled(self.dual_band.isEnabled() and self.dual_band.isChecked())
        self.crossover.setToolTip(self.dual_band.toolTip())
        self.note.setText(self._note(layout, session.decoding))

    def _show_values(self, layout: Layout, order: int, decoding: Decoding) -> None:
        decoded = order if decoding.order is None else min(order, decoding.order)
        for choice, top, limit in (
            (self.order, order, decoding.order),
            (self.vertical_order, decoded, decoding.vertical_order),
        ):
            lower = [(n, str(n)) for n in reversed(range(top))]
            choice.set_options([(None, f"Full ({top})"), *lower])
            choice.show_value(None if limit is None or limit >= top else limit)
        usual = "2D" if is_planar(layout, replace(decoding, dimensions="auto")) else "3D"
        self.dimensions.set_options([("auto", f"Auto ({usual})"), ("2d", "2D"), ("3d", "3D")])
        self.dimensions.show_value(decoding.dimensions)
        self.method.show_value(decoding.method)
        self.weights.show_value(decoding.weights)
        self._crossover_hz = decoding.dual_band_hz or self._crossover_hz
        self.crossover.show_value(self._crossover_hz)
        self.dual_band.setChecked(decoding.dual_band_hz is not None)
        self.near_field.setChecked(decoding.near_field)

    def _show_methods(self, layout: Layout) -> None:
        model = cast(QStandardItemModel, self.method.model())
        for index, method in enumerate(METHODS):
            reason = why_unsuitable(layout, method)
            model.item(index).setEnabled(reason is None)
            model.item(index).setToolTip(reason or DESCRIPTIONS[method][1])

    def _note(self, layout: Layout, decoding: Decoding) -> str:
        if self._model.is_optimising:
            return "Optimising for this layout. AllRAD plays until it is ready."
        name, sentence = DESCRIPTIONS[chosen_method(layout, decoding.method)]
        parts = (
            f"{name} is used here." if decoding.method == "auto" else None,
            why_unsuitable(layout, decoding.method) or sentence,
            why_ignored(layout, decoding, "weights"),
        )
        return " ".join(part for part in parts if part)
