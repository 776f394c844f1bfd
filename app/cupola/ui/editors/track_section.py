"""Sections of a form that show the selected track, in the inspector and the Panning editor."""

from cupola.session.model import Parameter, Track
from cupola.ui.editors.controls import TrackControls
from cupola.ui.editors.panner import PannerRows, parameters_in_use
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import PARAMETERS
from cupola.ui.widgets.section import Section

_TIPS: dict[Parameter, str] = {
    "gain_db": "The track's fader",
    "azimuth": "0° is in front, and 90° is to the left",
    "elevation": "0° is the horizon, and 90° is overhead",
    "distance": "Twice as far is 6 dB quieter",
    "width": "The angle between the left and right channels",
    "spread": "From a point to all round, at the same loudness",
    "lfe_db": "After the fader, below 120 Hz, to the layout's subwoofers",
}
_OF_A_BED: dict[Parameter, tuple[str, str]] = {
    "azimuth": ("Turn", "Turns the bed's front to the left"),
    "elevation": ("Tilt", "Lifts the bed's front"),
}


class TrackSection(Section):
    """A section that shows the selected track, and edits all that are selected."""

    def __init__(self, studio: Studio, title: str) -> None:
        super().__init__(title)
        self.fields: dict[Parameter, NumberField] = {}
        self.controls = TrackControls(studio)
        self._studio = studio
        self._document = studio.document

    def add_parameter(self, parameter: Parameter) -> None:
        field = self.fields[parameter] = self.controls.parameter(parameter)
        self.add(field, PARAMETERS[parameter][0], _TIPS.get(parameter, ""))

    def applies(self) -> bool:
        return True

    def show_track(self, track: Track) -> None:
        self.controls.show(track)


class PanningSection(TrackSection):
    """A section with the panner's rows. It hides the parameters that the panner ignores."""

    shows_beds: bool | None = None  # by default, as the track has them

    def add_panner(self) -> None:
        self.rows = PannerRows(self._studio, self, self.controls)
        self.panner = self.rows.panner

    def show_track(self, track: Track) -> None:
        super().show_track(track)
        as_bed = self._studio.media.is_bed(track) if self.shows_beds is None else self.shows_beds
        self.rows.show(track, as_bed)
        in_use = parameters_in_use(self._studio, track, as_bed)
        for parameter, field in self.fields.items():
            self.show_row(field, parameter in in_use)
            own = PARAMETERS[parameter][0], _TIPS.get(parameter, "")
            name, tip = _OF_A_BED.get(parameter, own) if as_bed else own
            self.name_of(field).setText(name)
            self.name_of(field).setToolTip(tip)
