"""The comparison of two decoders: their names, colours, common scales and summary figures."""

from collections.abc import Sequence
from typing import Literal

from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from cupola.analysis.decoder_evaluation import decoder_name
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.decoders.measures import Summary
from cupola.spatial.decoders.methods import DESCRIPTIONS, chosen_method, suitable_methods
from cupola.spatial.metrics.decoder_maps import MEASURE_SCALES, DecoderMaps, Measure, common_span
from cupola.ui import theme
from cupola.ui.decoder.model import Against, DecoderModel
from cupola.ui.state.document import Document
from cupola.ui.widgets.boxes import grid_in, hbox
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.plots import ColourScale

SIDE_COLOURS = (theme.ACCENT, theme.WARNING)

MEANINGS: dict[Measure, str] = {
    "error": "How far from its place a source is heard. Bright is worse.",
    "energy": "How loud a source is, beside the mean. 0 dB is best.",
    "re": "How sharp a source is: under 0.5 it is hard to place. Bright is worse.",
    "rv": "How true the bass is in direction. A real source has 1.",
    "width": "How wide a point source sounds. Bright is worse.",
}
_FIGURES = (
    ("Mean error", "mean_error_deg", "{:.1f}°", -0.1),
    ("Loudness range", "loudness_range_db", "{:.1f} dB", -0.1),
    ("Mean |rE|", "mean_re", "{:.2f}", 0.01),
)
"""Each one's name, field and format, and the smallest change that counts as better."""


def scale_of(decoders: Sequence[DecoderMaps], which: Measure) -> ColourScale:
    low, high = common_span(decoders, which)
    unit = MEASURE_SCALES[which].unit.replace("dB", " dB")
    decimals = 2 if not unit else int(high < 2)
    return ColourScale(low, high, unit, decimals, reverse=which == "re")


class ComparisonBar(QWidget):
    """Names the decoder in use, at the left, and offers the one to compare it with."""

    def __init__(self, document: Document, model: DecoderModel) -> None:
        super().__init__()
        self._document, self._model = document, model
        self.in_use = label()
        tip = "What to compare the decoder with"
        self.choice = Choice(on_choose=self._choose, tip=tip, name="Compare with")
        self.choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.use = button("Use This", model.use_alternative)
        halves = row(_key(0), self.in_use, None), row(_key(1), self.choice, self.use)
        for half in halves:
            half.setContentsMargins(10, 0, 10, 0)
            half.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setLayout(hbox(*((half, 1) for half in halves), spacing=0, margins=(0, 0, 0, 4)))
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
        self.choice.show_options(options, against)
        self.use.setEnabled(isinstance(alternative, Decoding) and alternative != decoding)
        self.use.setToolTip(
            "VBAP is chosen for each track, as its panner"
            if alternative == "vbap"
            else "Play through this decoder. Click again to go back."
        )


def _key(side: int) -> QLabel:
    """A swatch of the colour that this side has in the cuts."""
    key = label()
    key.setFixedSize(10, 3)
    key.setStyleSheet(f"background: {SIDE_COLOURS[side].name()}")
    return key


class SummaryFigures(QWidget):
    """A decoder in three numbers. Those that beat the other decoder's are green."""

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip("Over the directions that the speakers cover. The better one is green.")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        grid = grid_in(self, (10, 4, 0, 0), across=18, down=0)
        grid.setColumnStretch(len(_FIGURES), 1)
        self.values = [label() for _ in _FIGURES]
        for column, ((name, *_), value) in enumerate(zip(_FIGURES, self.values, strict=True)):
            caption = label(name, "dim", size=10)
            value.setFont(theme.font(14, bold=True))
            grid.addWidget(value, 0, column)
            grid.addWidget(caption, 1, column)

    def show_figures(self, own: Summary | None, other: Summary | None) -> None:
        for (_, field, form, step), value in zip(_FIGURES, self.values, strict=True):
            value.setText(form.format(getattr(own, field)) if own else "–")
            wins = own and other and (getattr(own, field) - getattr(other, field)) / step >= 1
            theme.set_role(value, "signal" if wins else "")
