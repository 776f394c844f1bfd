"""The column of controls that say what the pattern is."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QSizePolicy, QWidget

from cupola.analysis.radiation_plots import SourcePose
from cupola.session.model import Track
from cupola.session.panning.directivity_edits import (
    MOST_BANDS,
    Model,
    has_path,
    narrowing,
    room_for_band,
    with_model,
)
from cupola.session.panning.directivity_presets import PRESETS, preset_name, with_preset
from cupola.session.parts.imaging import Directivity
from cupola.spatial.sources.directivity import PATTERNS
from cupola.ui import theme
from cupola.ui.directivity.model import DirectivityModel
from cupola.ui.editors.controls import TrackControls
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.number_field import NumberEntry, NumberField
from cupola.ui.widgets.quantity import DISTANCE, FREQUENCY, SHARE, Quantity

MODELS: dict[Model, tuple[str, str]] = {
    "template": ("Template", "Tom's template: front and rear lobes that narrow in the treble."),
    "array": ("Array", "Monopoles in a line across the axis, which interfere."),
    "bands": ("Bands", "A pattern for each band, blended between them."),
}

_DEFAULT = Directivity()
_ELEMENTS = Quantity("", (2, 16), _DEFAULT.elements, decimals=0)
_LENGTH = replace(
    DISTANCE,
    limits=(0.01, 4),
    default=_DEFAULT.length,
    stops=(0.01, 0.1, 0.25, 0.5, 1, 2, 4),
    step=0.05,
)
_REAR = Quantity("dB", (-60, 0), stops=(-60, -30, -18, -12, -6, 0))


class ShapeControls(QWidget):
    """The model or a preset, the rows that belong to it, and a note on what it does."""

    def __init__(self, model: DirectivityModel, controls: TrackControls) -> None:
        super().__init__()
        self._model, self._document = model, model.studio.document
        self._form = QFormLayout()
        self._form.setVerticalSpacing(4)
        self._form.setHorizontalSpacing(6)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows: dict[QWidget, tuple[Model | None, ...]] = {}

        self.model = Choice([(None, "Off"), *((key, name) for key, (name, _) in MODELS.items())])
        self.model.chosen.connect(self.set_model)
        self.bypass = controls.switch("Bypass", "directivity.bypass")
        self.bypass.setToolTip("Hear it with no directivity, and keep the settings")
        self.preset = Choice(((name, name) for name in PRESETS), self._set_preset)
        self.preset.setPlaceholderText("Choose…")
        self.sharpness = controls.parameter("sharpness")
        self.elements = controls.number("Elements", "directivity.elements", _ELEMENTS)
        self.length = controls.number("Length", "directivity.length", _LENGTH)
        self._make_band_controls()
        self.amount = controls.parameter("amount")
        self.rear = controls.number("Rear", "directivity.rear_db", _REAR)
        self.note = label(role="dim", wrap=True)
        self._lay_out()

    def set_model(self, model: Model | None) -> None:
        self._document.edit_selected("Change directivity", lambda t: with_model(t, model))

    def show_track(self, track: Track, pose: SourcePose) -> None:
        model = track.directivity
        kind, preset = (model.model, preset_name(model)) if model else (None, None)
        self.model.show_value(kind)
        self.preset.setCurrentIndex(list(PRESETS).index(preset) if preset else -1)
        for control, kinds in self._rows.items():
            if control.isHidden() == (kind in kinds):
                self._form.setRowVisible(control, kind in kinds)
        text, role = _note(track, preset, pose)
        self.note.setText(text)
        theme.set_role(self.note, role)
        if model and kind == "bands":
            band = self._model.band
            self.band_hz.show_value(band.hz)
            self.pattern.show_value(band.pattern)
            self.band_amount.show_value(narrowing(band), theme.track_colour(track))
            self.add_band.setEnabled(len(model.bands) < MOST_BANDS)
            self.remove_band.setEnabled(len(model.bands) > 1)

    def _make_band_controls(self) -> None:
        model = self._model
        self.band_hz = NumberEntry(FREQUENCY)
        self.band_hz.setAccessibleName("Band frequency")
        self.band_hz.setFixedWidth(70)
        self.band_hz.edited.connect(lambda hertz: model.move_band(model.band_index, hertz))
        self.pattern = Choice((pattern, pattern.title()) for pattern in PATTERNS)
        self.pattern.setAccessibleName("Band pattern")
        self.pattern.chosen.connect(model.set_pattern)
        self.band_amount = NumberField(SHARE, "Band amount", model.narrow_band)
        self.add_band = button("", self._add_band, "Add a band in the widest gap", "plus", "flat")
        self.remove_band = button("", model.remove_band, "Remove this band", "minus", "flat")

    def _lay_out(self) -> None:
        for choice in (self.model, self.pattern):
            choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        band = row(self.band_hz, None, self.add_band, self.remove_band, spacing=0)
        self._add("Model", row(self.model, self.bypass), "How the pattern is made", None, *MODELS)
        self._add("Preset", self.preset, "Approximations, not measurements", None, *MODELS)
        self._add("Sharpness", self.sharpness, "Tom's η. At 1 it is an omni", "template")
        self._add("Elements", self.elements, "The number of monopoles", "array")
        self._add("Length", self.length, "From the first monopole to the last", "array")
        self._add("Band", band, "The band that is nearest to the chosen frequency", "bands")
        self._add("Pattern", self.pattern, "This band's pattern", "bands")
        self._add("Its amount", self.band_amount, "Under 1, this band is part omni", "bands")
        self._add("Amount", self.amount, "Under 1, the whole pattern is part omni", *MODELS)
        self._add("Rear", self.rear, "A further gain, straight behind the source", *MODELS)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.note.setFont(theme.font(11))
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setLayout(vbox(self._form, (self.note, 1), margins=(10, 8, 10, 2)))
        self.setFixedWidth(260)

    def _add(self, name: str, control: QWidget, tip: str, *kinds: Model | None) -> None:
        title = label(name, "dim")
        title.setToolTip(tip)
        title.setMinimumWidth(66)
        control.setAccessibleName(name)
        control.setToolTip(tip)
        self._form.addRow(title, control)
        if None not in kinds:  # showing a row that has no parent yet would open it as a window
            self._form.setRowVisible(control, False)
        self._rows[control] = kinds

    def _add_band(self) -> None:
        self._model.add_band(room_for_band(self._model.directivity.bands))

    def _set_preset(self, name: str) -> None:
        self._document.edit_selected("Choose directivity preset", lambda t: with_preset(t, name))


def _note(track: Track, preset: str | None, pose: SourcePose) -> tuple[str, str]:
    """The note that most needs saying, and its label's role."""
    model = track.directivity
    if model is None:
        return "", "dim"
    if model.bypass:
        return "Bypassed: the source is heard as an omni.", "warning"
    if model.facing == "path" and not has_path(track):
        return "This track has no path, so it faces the listener until it is given one.", "warning"
    if pose.points:
        return "It is heard only through the listening points, the numbered diamonds.", "dim"
    about = f"An approximation. {PRESETS[preset].note}" if preset else MODELS[model.model][1]
    return about + (" Turn it away to hear it." if abs(pose.listener_angle) < 1 else ""), "dim"
