"""The EQ and Dynamics panel."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy

from cupola.session.mixing.strip_edits import with_strip_of
from cupola.session.model import Track
from cupola.session.parts.processing import Compressor
from cupola.ui import theme
from cupola.ui.editors.selection import edit_shown_track
from cupola.ui.editors.track_editor import TrackEditor
from cupola.ui.feature import Command, Offer, Panel
from cupola.ui.state.studio import Studio
from cupola.ui.strip.compressor import CompressorControls
from cupola.ui.strip.eq_plot import EqPlot
from cupola.ui.strip.equaliser import BandRow, EqualiserEdits
from cupola.ui.strip.reduction import track_reduction_db
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button, label, row, tick_box
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import FREQUENCY

_FIRST_HIGH_PASS_HZ = 80.0
_GESTURES = {
    "Double-click the graph": "Add a band",
    "Drag a handle": "Frequency and gain; with Shift, finely",
    "Wheel": "Q",
    "Double-click a handle": "Reset it",
    "Right-click a handle": "Shape, bypass, remove",
    "Del, in the graph": "Remove the band",
    "Drag the compressor's curve": "Threshold at the knee, ratio at the end",
}


class StripEditor(TrackEditor):
    """Edits one track's EQ and compressor. Pasting is the way to set several alike."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._copied: Track | None = None
        self._high_pass_hz = _FIRST_HIGH_PASS_HZ  # what ticking the box brings back

    def build(self) -> None:
        studio = self.studio
        edits = EqualiserEdits(studio.document)
        self.plot, self.band = EqPlot(studio, edits), BandRow(edits)
        self.on = tick_box("EQ", lambda on: edits.set_bypass(not on), "Untick to bypass it all")
        self.high_pass_on = tick_box(
            "High-pass",
            lambda on: edits.set_high_pass(self._high_pass_hz if on else None),
            "24 dB per octave",
        )
        self.high_pass = entry(FREQUENCY, "High-pass frequency", edits.set_high_pass)
        self.name = label(size=12, bold=True)
        self.name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.copy_button = button(
            "", self.copy, "Copy the EQ and compressor (Ctrl+Alt+C)", "content-copy", "flat"
        )
        self.paste_button = button(
            "", self.paste, "Paste to the selected tracks (Ctrl+Alt+V)", "content-paste", "flat"
        )
        self.compressor = CompressorControls()
        self.compressor.edited.connect(self._set_compressor)
        self._lay_out()
        edits.picked.connect(self.refresh)
        studio.transport.metered.connect(self._show_reduction)

    def offer(self) -> Offer:
        document = self.studio.document
        on_selection = partial(Command, enabled=lambda: document.track)
        commands = [
            on_selection("copy strip", "Copy EQ and Compressor", self.copy, "Ctrl+Alt+C"),
            Command(
                "paste strip",
                "Paste EQ and Compressor",
                self.paste,
                "Ctrl+Alt+V",
                enabled=lambda: self._copied and document.track,
            ),
            on_selection("reset strip", "Reset EQ and Compressor", self.reset),
        ]
        panel = Panel("EQ and Dynamics", self, "Alt+E")
        return Offer(panel.title, {"Track": commands}, _GESTURES, [panel])

    def copy(self) -> None:
        self._copied = self.studio.document.track
        self.studio.document.selection_changed.emit()  # so that the menus enable Paste

    def paste(self) -> None:
        if self._copied:
            change = partial(with_strip_of, source=self._copied)
            self.studio.document.edit_selected("Paste EQ and compressor", change)

    def reset(self) -> None:
        change = partial(with_strip_of, source=Track())
        self.studio.document.edit_selected("Reset EQ and compressor", change)

    def show_track(self, track: Track) -> None:
        colour, eq = theme.track_colour(track), track.eq
        self._high_pass_hz = eq.high_pass_hz or self._high_pass_hz
        self.name.setText(" ".join(track.name.split()))
        self.on.setChecked(not eq.bypass)
        self.high_pass_on.setChecked(eq.high_pass_hz is not None)
        self.high_pass.show_value(self._high_pass_hz)
        self.paste_button.setEnabled(self._copied is not None)
        self.plot.show_curve(colour)
        self.band.refresh()
        self.compressor.show_compressor(track.compressor, colour)
        self._show_reduction()

    def _lay_out(self) -> None:
        heading = hbox((self.name, 1), self.on)
        heading.addSpacing(10)
        buttons = self.copy_button, self.paste_button
        heading.addWidget(row(self.high_pass_on, self.high_pass, *buttons))
        equaliser = vbox(heading, (self.plot, 1), self.band, spacing=4)
        self.compressor.setMaximumSize(520, 280)
        dynamics = vbox((self.compressor, 1), None)
        self.body.setLayout(hbox((equaliser, 8), (dynamics, 5), spacing=18, margins=(10, 6, 10, 6)))

    def _set_compressor(self, text: str, compressor: Compressor | None, gesture: object) -> None:
        edit_shown_track(self.studio.document, text, gesture, compressor=compressor)

    def _show_reduction(self) -> None:
        if self.isVisible() and (selected := self.studio.document.selected_tracks):
            meters = self.studio.transport.meters
            self.compressor.meter.show_reduction(track_reduction_db(meters, selected[-1]))
