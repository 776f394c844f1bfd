"""The names of the two decoders that are compared, and the choice of the second."""

from typing import Literal

from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QWidget

from cupola.analysis.decoder_evaluation import decoder_name
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.decoders.methods import DESCRIPTIONS, chosen_method, suitable_methods
from cupola.ui.decoder.model import Against, DecoderModel
from cupola.ui.decoder.scales import SIDE_COLOURS
from cupola.ui.state.document import Document
from cupola.ui.widgets.controls import Choice, button, label, row


class ComparisonBar(QWidget):
    """The decoder in use is at the left."""

    def __init__(self, document: Document, model: DecoderModel) -> None:
        super().__init__()
        self._document, self._model = document, model
        self.in_use = label()
        self.choice = Choice()
        self.choice.setAccessibleName("Compare with")
        self.choice.setToolTip("What to compare the decoder with")
        self.choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.choice.chosen.connect(self._choose)
        self.use = button("Use This", model.use_alternative)
        line = QHBoxLayout(self)
        line.setContentsMargins(0, 0, 0, 4)
        line.setSpacing(0)
        for half in (row(_key(0), self.in_use, None), row(_key(1), self.choice, self.use)):
            half.setContentsMargins(10, 0, 10, 0)
            half.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            line.addWidget(half, 1)
        model.asked.connect(self._show)

    def _choose(self, against: Against | Literal["keep"]) -> None:
        self._model.set_against(self._document.session.decoding if against == "keep" else against)

    def _show(self) -> None:
        model, decoding = self._model, self._document.session.decoding
        if model.layout is None:
            return
        layout, against, alternative = model.layout, model.against, model.alternative
        name = (
            "AllRAD, while optimising…" if model.is_optimising else decoder_name(layout, decoding)
        )
        self.in_use.setText(f"In use: {name}")
        taken = "auto", chosen_method(layout, decoding.method)
        options: list[tuple[object, str]] = [
            (each, DESCRIPTIONS[each][0]) for each in suitable_methods(layout) if each not in taken
        ]
        if isinstance(against, Decoding):
            options.append((against, f"Kept: {decoder_name(layout, against)}"))
        options += [
            ("vbap", "VBAP"),
            ("keep", "Keep the present settings"),
            (None, "No comparison"),
        ]
        self.choice.set_options(options)
        self.choice.show_value(against)
        self.use.setEnabled(isinstance(alternative, Decoding) and alternative != decoding)
        self.use.setToolTip(
            "VBAP is chosen for each track, as its panner"
            if alternative == "vbap"
            else "Play through this decoder. Click again to go back."
        )


def _key(side: int) -> QLabel:
    """The colour that this side has in the cuts."""
    key = label()
    key.setFixedSize(10, 3)
    key.setStyleSheet(f"background: {SIDE_COLOURS[side].name()}")
    return key
