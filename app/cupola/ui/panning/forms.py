"""The column of settings at the left of the panel: one for sources, and one for beds."""

from functools import partial

from msgspec.structs import replace

from cupola.session.beds.bed_edits import with_mirror
from cupola.session.model import Track
from cupola.session.panning.listening_points import goes_through_points
from cupola.session.parts.imaging import Mirror
from cupola.ui.editors.bed_format import FormatRows
from cupola.ui.editors.track_section import PanningSection
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import button, row
from cupola.ui.widgets.quantity import Quantity

_MIRRORS: dict[Mirror, tuple[str, str]] = {
    "left_right": ("L–R", "Swap left and right"),
    "front_back": ("F–B", "Swap front and back"),
    "up_down": ("U–D", "Swap up and down"),
}
_ROLL = Quantity("°", (-180, 180), other_units={"deg": 1.0})


class SourceForm(PanningSection):
    """A source's settings. Azimuth and elevation are left to the sphere and the inspector."""

    shows_beds = False

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Source")
        self.heading.hide()
        self.add_panner()
        for parameter in ("spread", "width", "distance"):
            self.add_parameter(parameter)
        self.air = self.controls.switch("Air", "air")
        self.air.setToolTip("Air absorption: beyond 1 m, the treble fades with distance")
        self.doppler = self.controls.switch("Doppler delay", "doppler")
        self.doppler.setToolTip("Delay it by its distance, so that its pitch follows its speed")
        self._switches = row(self.air, self.doppler, None, spacing=10)
        self.add(self._switches, " ")
        self.add_parameter("lfe_db")

    def show_track(self, track: Track) -> None:
        super().show_track(track)
        self.show_row(self._switches, not self.fields["distance"].isHidden())
        self.air.setVisible(not goes_through_points(track, self._document.session))
        self.doppler.setVisible(track.panner != "direct")  # even one that has lost its output


class BedForm(PanningSection):
    """A bed's format, and how it is turned."""

    shows_beds = True

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio, "Bed")
        self.heading.hide()
        self.formats = FormatRows(studio, self)
        self.format = self.formats.choice
        self.add_panner()
        self.add_parameter("azimuth")
        self.add_parameter("elevation")
        self.roll = self.controls.number("Roll", "bed.roll", _ROLL)
        self.add(self.roll, "Roll", "Lifts the bed's left side")
        self.mirrors = {
            axis: button(text, partial(self._mirror, axis), tip, checkable=True)
            for axis, (text, tip) in _MIRRORS.items()
        }
        self.add(row(*self.mirrors.values(), None, spacing=4), "Mirror")
        self.add_parameter("lfe_db")

    def show_track(self, track: Track) -> None:
        super().show_track(track)
        for axis, switch in self.mirrors.items():
            switch.setChecked(axis in track.bed.mirror)
        self.formats.show(track)

    def _mirror(self, axis: Mirror) -> None:
        mirrored = self.mirrors[axis].isChecked()
        self._document.edit_selected(
            "Mirror bed", lambda track: replace(track, bed=with_mirror(track.bed, axis, mirrored))
        )
