"""Panning by frequency: the plot, with its settings above and below."""

from functools import partial
from typing import Literal

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cupola.session.automation.curves import value_at
from cupola.session.model import Track
from cupola.session.panning import spectral_pan_edits as edits
from cupola.spatial.coordinates import wrapped
from cupola.ui.editors.controls import TrackControls
from cupola.ui.editors.selection import edit_shown_track
from cupola.ui.panning.spectral_pan_plot import BASS, LOBES, SpectralPanPlot
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import Choice, button, label, row
from cupola.ui.widgets.number_field import NumberField, entry
from cupola.ui.widgets.quantity import FREQUENCY, SHARE, Quantity

_MODELS = ((None, "Off"), ("sinusoid", "Sinusoid"), ("curve", "Curve"))
_WIDTH = Quantity("°", (0, 360), 60, (0, 90, 180, 360), step=5, other_units={"deg": 1.0})
_STEREO = (("pair", "Pair"), ("balance", "Balance"))
_PAN_ANGLE = Quantity("°", (-180, 180), other_units={"deg": 1.0})
_BALANCE = Quantity("%", (-100, 100), decimals=0, step=5)
_ENTRY_WIDTH = 58
_ABOUT_STEREO = (
    "Pair: both channels of a stereo clip swing together.\n"
    "Balance: they stay in place, and the level shifts between them at constant power."
)


class SpectralPanForm(QWidget):
    """The spectral pan's settings. Only those that cannot be dragged in the plot have sliders."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._document = studio, studio.document
        self._controls = TrackControls(studio)
        self.fields: dict[str, NumberField] = {}
        self.plot = SpectralPanPlot(studio)
        title = "Panning by frequency"
        self.model = Choice(_MODELS, self._set_model, tip=title, name=title)
        self.model.setMinimumWidth(96)
        tip = "Turn the sinusoid, as it is at the playhead, into points to edit"
        self.convert = button("To Curve", self._convert, tip)
        tip = "Edit how far the sinusoid swings to each side, at each frequency"
        self.envelope = button("Envelope", self._switch_envelope, tip, checkable=True)
        self.stereo = self._controls.choice("Stereo", "spectral_pan.stereo", _STEREO)
        self.stereo.setToolTip(_ABOUT_STEREO)
        self.stereo.setMinimumWidth(84)
        self.fields["phase"] = self._controls.parameter("phase")
        self.clear = button("Clear", self._clear, "Remove every point")
        self.bypass = self._controls.switch("Bypass", "spectral_pan.bypass")
        self.bypass.setToolTip("Hear it with no panning by frequency, and keep the settings")
        self.point_hz = entry(FREQUENCY, "The point's frequency", self._type_point)
        name = "The point's swing to the left"
        self.point_pan = entry(_PAN_ANGLE, name, partial(self._type_point, None), _ENTRY_WIDTH)
        self._point = row(label("Point", "dim"), self.point_hz, self.point_pan)
        self._wave = row(
            self._number("Lobes", "lobes", LOBES, "How often it swings out, up to 20 kHz"),
            _captioned("Phase", self.fields["phase"], "Set two similar tracks 180° apart"),
            spacing=10,
        )
        self._width = self._number(
            "Width", "width", _WIDTH, "From furthest left to right", slider=True
        )
        depth = self._number("Depth", "depth", SHARE, "The share of the width in use", slider=True)
        bass = self._number("Bass", "bass_hz", BASS, "Nothing below this moves")
        bass.setFixedWidth(bass.sizeHint().width())
        # These stay when it is off, or the plot would shrink under the stroke that turns it on.
        settings = (
            row(self._width, depth, self.stereo, spacing=10),
            row(bass, None, self._wave, self._point, spacing=5),
        )
        self._title = label("Panning by frequency", "dim")
        buttons = self.envelope, self.convert, self.clear
        top = row(self.model, self._title, *buttons, None, self.bypass, spacing=4)
        self.setLayout(vbox(top, (self.plot, 1), *settings, spacing=4, margins=(10, 0, 10, 0)))

    def show_track(self, track: Track) -> None:
        pan, plot, channels = track.spectral_pan, self.plot, self._studio.media.channels(track)
        model = pan.model if pan else None
        # A mono clip has no balance, and so swings.
        is_balance = bool(pan and pan.stereo == "balance" and channels & {1, 2} == {2})
        self._controls.show(track)
        plot.show_track(track, is_balance)
        self.model.show_value(model)
        on_envelope = model == "sinusoid" and plot.edits_envelope
        shown = {
            self._title: pan is None,
            self.bypass: pan is not None,
            self.envelope: model == "sinusoid",
            self.convert: model == "sinusoid" and not on_envelope,
            self.clear: model == "curve" or on_envelope,
            self.stereo: 2 in channels,
            self._width: not is_balance,
            self._wave: model == "sinusoid" and plot.picked is None,
            self._point: plot.picked is not None,
        }
        for part in sorted(shown, key=shown.__getitem__):  # or the window would grow to hold all
            part.setVisible(shown[part])
        self.clear.setEnabled(bool(plot.points))
        if plot.picked is not None:
            hertz, height = plot.points[plot.picked]
            self.point_hz.show_value(hertz)
            self.point_pan.quantity = _BALANCE if is_balance else _PAN_ANGLE
            self.point_pan.show_value(height * plot.full_scale)
            self.point_pan.setEnabled(plot.full_scale > 0)

    def _number(
        self, name: str, key: str, quantity: Quantity, tip: str, slider: bool = False
    ) -> QWidget:
        field = self.fields[key] = self._controls.number(name, f"spectral_pan.{key}", quantity)
        return _captioned(name, field, tip, slider)

    def _switch_envelope(self) -> None:
        self.plot.edit_envelope(self.envelope.isChecked())

    def _set_model(self, model: Literal["sinusoid", "curve"] | None) -> None:
        self._document.edit_selected(
            "Change panning by frequency",
            lambda track: edits.with_spectral_model(track, model),
        )

    def _convert(self) -> None:
        def convert(track: Track) -> Track:
            if (pan := track.spectral_pan) is None or pan.model == "curve":
                return track
            phase = wrapped(value_at(track, "phase", self._studio.transport.position_s))
            return replace(track, spectral_pan=edits.sinusoid_as_curve(replace(pan, phase=phase)))

        self._document.edit_selected("Turn sinusoid into curve", convert)

    def _clear(self) -> None:
        if (track := self._document.track) and (pan := track.spectral_pan):
            what = "curve" if pan.model == "curve" else "envelope"
            cleared = replace(pan, **{what: ()})
            edit_shown_track(self._document, f"Clear panning {what}", spectral_pan=cleared)

    def _type_point(self, hertz: float | None, pan: float | None = None) -> None:
        if self.plot.picked is not None:
            was_hz, was_height = self.plot.points[self.plot.picked]
            height = was_height if pan is None else pan / self.plot.full_scale
            self.plot.move_picked((hertz or was_hz, height))


def _captioned(name: str, field: NumberField, tip: str, slider: bool = False) -> QWidget:
    field.slider.setVisible(slider)
    field.entry.setFixedWidth(_ENTRY_WIDTH)
    caption = label(name, "dim")
    caption.setToolTip(tip)
    field.setToolTip(tip)
    caption.setMinimumWidth(35)
    return row(caption, field, spacing=4)
