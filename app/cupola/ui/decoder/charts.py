"""The maps, the polar cuts and the envelopment, with the controls that choose between them."""

from functools import partial
from typing import cast

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QVBoxLayout, QWidget

from cupola.analysis.decoder_evaluation import DecoderComparison
from cupola.dsp.iacc import DIFFUSE, NOTICEABLE
from cupola.errors import CupolaError
from cupola.spatial.metrics.decoder_maps import EDGE_DEG, MEASURE_SCALES, PLANES, Measure
from cupola.spatial.panners.coverage import is_ring
from cupola.ui import theme
from cupola.ui.decoder.comparison import MEANINGS, ComparisonBar, SummaryFigures, scale_of
from cupola.ui.decoder.cuts import PolarCut
from cupola.ui.decoder.decoder_map import DecoderMap, advice_markers, speaker_markers, spot_markers
from cupola.ui.decoder.iacc_plot import IaccPlot, verdict
from cupola.ui.decoder.model import DecoderModel
from cupola.ui.state.document import Document
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.plots import ColourScale

PAGES = {
    "Maps": "Every direction, laid flat",
    "Cuts": "Polar plots round three planes",
    "IACC": "How enveloping these speakers can be: Power's diffuse-field simulation",
}
_GAIN = "Gain of a speaker"
_NO_HRTF = "The headphones' HRTF is needed for this."


class DecoderCharts(QWidget):
    """Shows one `page` of `PAGES`, under its controls. `picture` is the part saved as a PNG."""

    spot_clicked = Signal(object)

    def __init__(self, document: Document, model: DecoderModel, save_buttons: QWidget) -> None:
        super().__init__()
        self._model = model
        self.page = "Maps"
        self.buttons = {
            page: button(page, partial(self.turn_to, page), tip, checkable=True)
            for page, tip in PAGES.items()
        }
        self.measure, self.speaker = Choice(), Choice()
        self.measure.setToolTip("What is shown")
        self.speaker.setToolTip("The speaker that is shown")
        for choice, name, letters in ((self.measure, "Measure", 12), (self.speaker, "Speaker", 7)):
            choice.setAccessibleName(name)
            choice.setMinimumContentsLength(letters)
            choice.setMinimumWidth(60)
            choice.chosen.connect(self._show_comparison)
        self.comparison_bar = ComparisonBar(document, model)
        self.maps = DecoderMap(), DecoderMap()
        self.cuts = [PolarCut(plane) for plane in range(len(PLANES))]
        self.iacc = IaccPlot()
        self.figures = SummaryFigures(), SummaryFigures()
        self.verdict, self.legend = label(wrap=True), label(role="dim")
        self._lay_out(save_buttons)
        self.maps[0].marker_clicked.connect(self.spot_clicked)
        model.compared.connect(self._show_comparison)
        model.asked.connect(self._show_waiting)
        model.advised.connect(self._show_markers)
        model.found_spots.connect(self._show_markers)
        model.found_envelopment.connect(self._show_envelopment)
        self.turn_to(self.page)

    @property
    def title(self) -> str:
        if self.page == "IACC":
            return "Diffuse-field IACC"
        if self.measure.value is None:
            return f"Gain of {self.speaker.currentText().lower()}"
        return self.measure.currentText()

    def turn_to(self, page: str) -> None:
        self.page = page
        for name, each in self.buttons.items():
            each.setChecked(name == page)
        self._pages.setCurrentIndex(list(PAGES).index(page))
        options: dict[object, str] = {which: scale.name for which, scale in MEASURE_SCALES.items()}
        was = self.measure.value if self.measure.count() else "error"
        options |= {} if page == "Maps" else {None: _GAIN}
        self.measure.show_options(options.items(), was if was in options else "error")
        for part in (self.measure, self.comparison_bar, self._numbers):
            part.setVisible(page != "IACC")
        self.verdict.setVisible(page == "IACC")
        self._model.want_envelopment(page == "IACC")
        self._show_comparison()
        self._show_envelopment()

    def _lay_out(self, save_buttons: QWidget) -> None:
        pages = row(*self.buttons.values(), spacing=2)
        tools = row(pages, self.measure, self.speaker, None, save_buttons)
        tools.setContentsMargins(10, 6, 6, 6)
        self._pages = QStackedWidget()
        for page in (row(*self.maps, spacing=0), row(*self.cuts, spacing=0), self.iacc):
            self._pages.addWidget(page)
        self._numbers = row(*self.figures, spacing=0)
        self.verdict.setContentsMargins(10, 6, 10, 0)
        self.legend.setContentsMargins(10, 3, 10, 4)
        self.legend.setFont(theme.font(10))
        self.legend.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.legend.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self.picture = QWidget()
        for holder, parts in (
            (self.picture, (self._pages, self._numbers, self.verdict, self.legend)),
            (self, (tools, self.comparison_bar, self.picture)),
        ):
            column = QVBoxLayout(holder)
            column.setContentsMargins(0, 0, 0, 0)
            column.setSpacing(0)
            for part in parts:
                column.addWidget(part, int(part in (self._pages, self.picture)))

    def _show_waiting(self) -> None:
        for part in (self.maps[1], self.figures[1]):
            part.setVisible(self._model.against is not None)
        self.maps[1].message = "Optimising…" if self._model.awaits_alternative else ""
        self.maps[1].redraw()

    def _show_comparison(self) -> None:
        found, which = self._model.comparison, cast(Measure | None, self.measure.value)
        self.speaker.setVisible(self.page == "Cuts" and which is None)
        if found is None:
            return
        own, other = (*(each.summary for each in found.decoders), None)[:2]
        self.figures[0].show_figures(own, other)
        self.figures[1].show_figures(other, own)
        if self.page == "Cuts":
            self._show_cuts(found, which)
        elif self.page == "Maps" and which:
            self._show_maps(found, which)

    def _show_maps(self, found: DecoderComparison, which: Measure) -> None:
        is_flat = is_ring(found.layout.directions())
        for side, view in enumerate(self.maps):
            view.set_scale(scale_of(found.decoders, which))
            if side < len(found.decoders):
                decoder = found.decoders[side]
                view.show_map(decoder.maps[which], found.reach.on_grid, decoder.weakness, is_flat)
            else:
                view.clear_map()
        self._show_markers()
        ribbon = "   The ring is drawn thick." if is_flat else ""
        self.legend.setText(f"{MEANINGS[which]}   Hatched: uncovered.   Red outline: weak.{ribbon}")

    def _show_markers(self) -> None:
        model = self._model
        if model.comparison:
            speakers = speaker_markers(model.comparison.layout)
            spots = spot_markers(model.spots_session, model.spots)
            self.maps[0].set_markers([*speakers, *advice_markers(model.advice), *spots])
            self.maps[1].set_markers(speakers)

    def _show_cuts(self, found: DecoderComparison, which: Measure | None) -> None:
        if which is None:
            index = self._chosen_speaker(found)
            values = [each.gains[index] for each in found.decoders]
            scale = ColourScale(0, max(np.ceil(np.abs(values).max() * 5 - 1e-6), 1) / 5, decimals=2)
            meaning = "What this speaker plays of a source in each direction. Dashed: anti-phase."
        else:
            values = [each.cuts[which] for each in found.decoders]
            is_share = which == "re"
            scale = ColourScale(0, 1, decimals=2) if is_share else scale_of(found.decoders, which)
            meaning = MEANINGS[which].removesuffix(" Bright is worse.")
            meaning += f" The middle is {scale.text(scale.low)}." if scale.low else ""
        for plane, cut in enumerate(self.cuts):
            covered = found.reach.on_cuts[plane] <= EDGE_DEG
            cut.show_cuts([each[plane] for each in values], covered, scale, which is None)
        self.legend.setText(f"{meaning}   Dark sectors: uncovered.")

    def _chosen_speaker(self, found: DecoderComparison) -> int:
        """The chosen speaker's index in the layout. At first it is the nearest to the front."""
        channels = [speaker.channel for speaker in found.layout.speakers]
        channel = self.speaker.value if self.speaker.count() else None
        if not (isinstance(channel, int) and channel in channels):
            channel = channels[int(found.layout.directions()[:, 0].argmax())]
        self.speaker.show_options(((each, f"Output {each}") for each in sorted(channels)), channel)
        return channels.index(channel)

    def _show_envelopment(self) -> None:
        found = self._model.envelopment
        if self.page != "IACC":
            return
        if found is None or isinstance(found, CupolaError):
            self.iacc.show_envelopment(None)
            self.verdict.setText(f"{_NO_HRTF} {found}" if found else "")
            self.legend.clear()
            return
        self.iacc.show_envelopment(found)
        self.verdict.setText(verdict(found))
        self.legend.setText(
            f"Green line: diffuse, under {DIFFUSE}.   Grey: from sound all round to {NOTICEABLE} "
            f"more, the least that is heard.   HRTF: {found.hrtf.stem}"
        )
