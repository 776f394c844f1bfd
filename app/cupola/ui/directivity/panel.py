"""The Directivity panel: controls at the left, three plots, and the orientation under them."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QWidget

from cupola.analysis.radiation_plots import pose_at
from cupola.session.model import Track
from cupola.session.panning.directivity_edits import has_path, with_facing
from cupola.session.parts.imaging import Facing
from cupola.ui import theme
from cupola.ui.directivity.field_map import FieldMap
from cupola.ui.directivity.model import DEFAULT_HZ, DirectivityModel
from cupola.ui.directivity.polar import PolarPlot
from cupola.ui.directivity.response import ResponsePlot
from cupola.ui.directivity.shape_controls import MODELS, ShapeControls
from cupola.ui.editors.track_editor import TrackEditor
from cupola.ui.feature import Command, Offer, Panel
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import FREQUENCY

_GESTURES = {
    "Drag in the pattern or the field": "Turn the source; with Shift, finely",
    "Drag a round handle on the lobe": "Sharpness, array length or band amount",
    "Drag in the response": "Choose the frequency that is shown",
    "Drag a band sideways, or down": "Move it, or narrow it",
    "Double-click in the response": "Add a band",
    "Right-click a band": "Choose its pattern, or remove it",
    "Del, in the response": "Remove the chosen band",
}
_ROOM_FOR_SLIDERS = 940  # pixels
_NO_PLACE = {"head_locked": "is head-locked", "direct": "goes direct to a speaker"}


class DirectivityEditor(TrackEditor):
    """How the selected track radiates, and which way it is turned."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.model = DirectivityModel(studio)

    def build(self) -> None:
        model = self.model
        self.shape = ShapeControls(model, self.controls)
        self.polar = PolarPlot(model)
        self.response = ResponsePlot(model)
        self.field = FieldMap(model)
        self.facing = Choice(on_choose=self._set_facing, name="Facing")
        self.yaw, self.pitch = self.controls.parameter("yaw"), self.controls.parameter("pitch")
        self.aim = button("", model.aim, "Aim at the listener", "target", "flat")
        self.frequency = NumberField(replace(FREQUENCY, default=DEFAULT_HZ), "Frequency shown")
        self.frequency.edited.connect(lambda hertz: model.set_frequency(hertz))
        self.starters = {
            kind: button(name, partial(self.shape.set_model, kind), tip)
            for kind, (name, tip) in MODELS.items()
        }
        self._lay_out()
        self._fit_sliders()
        model.frequency_changed.connect(self.refresh)

    def offer(self) -> Offer:
        def is_directed() -> bool:
            track = self.studio.document.track
            return bool(track and track.directivity and not self.why_not(track))

        def switch_bypass() -> None:
            self.controls.set("Bypass", "directivity.bypass", not self.model.directivity.bypass)

        commands = [
            Command("aim", "Aim at the Listener", self.model.aim, enabled=is_directed),
            Command(
                "bypass directivity",
                "Bypass Directivity",
                switch_bypass,
                "Alt+Shift+D",
                enabled=is_directed,
                checked=lambda: self.model.directivity.bypass,
            ),
        ]
        return Offer(
            "Directivity", {"Track": commands}, _GESTURES, [Panel("Directivity", self, "Alt+D")]
        )

    def why_not(self, track: Track) -> str | None:
        if self.studio.media.is_bed(track):
            return "A bed has no directivity. Select a mono or stereo track."
        if reason := _NO_PLACE.get(track.panner):
            return (
                f"This track {reason}, so it has no directivity. "
                "Set its panner to Ambisonic or VBAP to give it one."
            )
        return None

    def show_track(self, track: Track) -> None:
        points = self.studio.document.session.listening_points if track.through_points else ()
        directivity = track.directivity
        pose = pose_at(track, self.studio.transport.position_s, points)
        self.shape.show_track(track, pose)
        self._right.setCurrentIndex(1 if directivity else 0)
        if directivity is None:
            return
        path = "Its path" if has_path(track) else "Path (none)"
        self.facing.set_options((("listener", "Listener"), ("free", "Free"), ("path", path)))
        self.facing.show_value(directivity.facing)
        self.frequency.show_value(self.model.hertz, theme.DIM)
        colour = theme.FAINT if directivity.bypass else theme.track_colour(track)
        self.polar.show_pose(pose, colour)
        self.field.show_pose(pose, colour)
        self.response.show_track(track, points, colour)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.is_built:
            self._fit_sliders()

    def _fit_sliders(self) -> None:
        """Hide the sliders when the panel is narrow, as the plots do what they do."""
        for field in (self.yaw, self.pitch, self.frequency):
            field.slider.setVisible(self.width() >= _ROOM_FOR_SLIDERS)

    def _set_facing(self, facing: Facing) -> None:
        now = self.studio.transport.position_s
        self.studio.document.edit_selected("Change facing", lambda t: with_facing(t, facing, now))

    def _lay_out(self) -> None:
        self._right = QStackedWidget()
        self._right.addWidget(self._invitation())
        self._right.addWidget(plots := QWidget())
        across = hbox((self.polar, 23), (self.response, 33), (self.field, 25), spacing=2)
        plots.setLayout(vbox((across, 1), self._bar(), spacing=0, margins=(0, 0, 0, 0)))
        self.body.setLayout(hbox(self.shape, (self._right, 1), spacing=0, margins=(0, 0, 0, 0)))

    def _bar(self) -> QHBoxLayout:
        bar = QHBoxLayout()
        bar.setContentsMargins(0, 5, 8, 5)
        bar.setSpacing(5)
        for name, control, tip in (
            ("Facing", self.facing, "What yaw and pitch are measured from"),
            ("Yaw", self.yaw, "To the source's own left"),
            ("Pitch", self.pitch, "Upwards"),
            ("Show", self.frequency, "The frequency of the bold curve and of the field"),
        ):
            title = label(name, "dim")
            title.setToolTip(tip)
            bar.addSpacing(0 if control is self.facing else 8)
            bar.addWidget(title)
            bar.addWidget(control, 0 if control is self.facing else 1)
            if control is self.pitch:
                bar.addWidget(self.aim)
        return bar

    def _invitation(self) -> QWidget:
        text = label(
            "This source sounds the same whichever way it faces.\n"
            "Choose a preset, such as a voice or a trumpet, or start from a model.",
            "dim",
        )
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        page = QWidget()
        page.setLayout(vbox(None, text, row(None, *self.starters.values(), None), None))
        return page
