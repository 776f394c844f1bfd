"""The Panning panel: settings, the sphere, and panning by frequency or a bed's zones."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy

from cupola.analysis.track_image import SpeakerImage, speaker_image
from cupola.arrays import Floats
from cupola.errors import CupolaError
from cupola.render.sources.direct_outs import is_direct
from cupola.session.model import Track
from cupola.session.panning.listening_points import goes_through_points
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.ui import theme
from cupola.ui.editors.track_editor import TrackEditor
from cupola.ui.feature import Command, Offer, Panel
from cupola.ui.panning.bed_overlay import BedOverlay
from cupola.ui.panning.forms import BedForm, SourceForm
from cupola.ui.panning.image_view import MIN_FOCUS, ImageView
from cupola.ui.panning.overlay import TrackOverlay
from cupola.ui.panning.source_overlay import DirectOverlay, SourceOverlay
from cupola.ui.panning.spectral_pan_form import SpectralPanForm
from cupola.ui.panning.zones import ZoneForm
from cupola.ui.widgets.boxes import hbox, vbox
from cupola.ui.widgets.controls import button, label, row
from cupola.ui.widgets.primitives import RIGHT
from cupola.ui.widgets.projections import FlatMap, Hemispheres, Projection

_GESTURES = {
    "Click or drag on the sphere": "Place the source, or put it on a speaker",
    "Ctrl-drag, Shift-drag": "Change only the azimuth, or only the elevation",
    "Drag L or R, or the edge of a cap": "Width, spread, or a zone's width",
    "Double-click a bed's sphere": "Add a zone",
    "Drag the sinusoid": "Phase and depth; lobes with Ctrl or the wheel",
    "Drag or click over the spectrum": "Draw the curve, or add a point",
    "The same, with Envelope on": "Draw the nearer edge of the envelope, or add a point",
    "Right-click a point or a zone": "Remove it",
}
_ABOUT_POINTS = (
    "This track is heard through the listening points, the numbered diamonds. Each hears it by its "
    "distance and its directivity, and plays from its own direction.\n\n"
    "It has no spread, air or panning by frequency. To move the points, drag them in the scene, "
    "or press Points there."
)
_ABOUT_RE = (
    "The energy vector rE on the session's speakers, drawn as a cross. Its length is 1 from a\n"
    "single speaker, and less as the image blurs. The error is its angle from the source."
)


class PanningEditor(TrackEditor):
    """The Panning panel. A track that has both beds and other clips shows one kind at a time."""

    def build(self) -> None:
        studio = self.studio
        self.source, self.bed = SourceForm(studio), BedForm(studio)
        self.spectral_pan, self.zones = SpectralPanForm(studio), ZoneForm(studio.document)
        self.view = ImageView()
        self.projections = {
            kind: button(name, partial(self._project, kind), tip, checkable=True)
            for kind, name, tip in (
                (Hemispheres, "Sphere", "From above, with the front at the top"),
                (FlatMap, "Map", "All round as the listener sees it, with the front in the middle"),
            )
        }
        tip = "This track has beds and other clips. Show the settings for its beds."
        self.show_beds = button("Beds", self.refresh, tip, checkable=True)
        self.readout = label(role="dim")
        self.readout.setAlignment(RIGHT)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.fault = label(role="error", wrap=True)
        self.fault.setContentsMargins(10, 0, 10, 0)
        self.points_note = label(_ABOUT_POINTS, "dim", wrap=True)
        self.points_note.setContentsMargins(14, 4, 10, 0)
        self._lay_out()
        self._project(Hemispheres)
        self.zones.picked_changed.connect(self.refresh)
        self.spectral_pan.plot.picked_changed.connect(self.refresh)
        studio.decoders.ready.connect(self.refresh)
        studio.document.selection_changed.connect(self.view.let_go)

    def offer(self) -> Offer:
        document = self.studio.document

        def is_bypassed() -> bool:
            return bool(document.track and (pan := document.track.spectral_pan) and pan.bypass)

        bypass = Command(
            "bypass spectral pan",
            "Bypass Panning by Frequency",
            lambda: self.controls.set("bypass", "spectral_pan.bypass", not is_bypassed()),
            enabled=lambda: document.track and document.track.spectral_pan,
            checked=is_bypassed,
        )
        return Offer("Panning", {"Track": [bypass]}, _GESTURES, [Panel("Panning", self, "Alt+P")])

    def show_track(self, track: Track) -> None:
        media = self.studio.media
        counts = media.channels(track)
        is_mixed = min(counts, default=1) <= 2 < max(counts, default=1)
        as_bed = self.show_beds.isChecked() if is_mixed else media.is_bed(track)
        is_placed = not as_bed and not is_direct(track, self.studio.document.session)
        uses_points = is_placed and goes_through_points(track, self.studio.document.session)
        self.points_note.setVisible(uses_points)
        parts: dict[SourceForm | SpectralPanForm | BedForm | ZoneForm, bool] = {
            self.source: not as_bed,
            self.spectral_pan: is_placed and not uses_points,
            self.bed: as_bed,
            self.zones: as_bed,
        }
        # Hiding comes first, as the window would grow to hold both.
        for part, is_wanted in sorted(parts.items(), key=lambda item: item[1]):
            part.setVisible(is_wanted)
            if is_wanted:
                part.show_track(track)
        self.show_beds.setVisible(is_mixed)
        self._show_fault(media.misfit(track))
        if as_bed:
            channels, bed = next(iter(media.beds(track)), (0, None))
            self._show_image(BedOverlay(self.studio, track, bed, self.zones), channels, bed)
            return
        channels = 2 if 2 in counts else 1
        if is_placed:
            overlay = SourceOverlay(self.studio, track, channels)
            self._show_image(overlay, channels, aim=overlay.axes[0])
        else:
            self._show_image(DirectOverlay(self.studio, track), channels)

    def _show_image(
        self,
        overlay: TrackOverlay,
        channels: int,
        bed: BedFormat | None = None,
        aim: Floats | None = None,
    ) -> None:
        """Show the speakers' gains. With no `channels`, nothing plays, and none are drawn."""
        session, seconds = self.studio.decoders.session(), self.studio.transport.position_s
        try:
            image = (
                speaker_image(session, overlay.track, seconds, channels, bed) if channels else None
            )
        except CupolaError as error:
            image = None
            self._show_fault(str(error))
        self.view.show_image(overlay, image, aim)
        self.readout.setText(_reading(image, aim) if image else "")
        self.readout.setToolTip("" if aim is None else _ABOUT_RE)
        theme.set_role(self.readout, "dim" if aim is None else "signal")

    def _show_fault(self, text: str | None) -> None:
        self.fault.setText(text or "")
        self.fault.setVisible(bool(text))

    def _project(self, kind: type[Projection]) -> None:
        self.view.set_projection(kind)
        for own, switch in self.projections.items():
            switch.setChecked(own is kind)

    def _lay_out(self) -> None:
        header = row(*self.projections.values(), self.show_beds, spacing=4)
        middle = vbox(hbox(header, (self.readout, 1)), (self.view, 1), spacing=4)
        left = vbox(self.source, self.bed, None)
        right = vbox(self.fault, self.points_note, (self.spectral_pan, 1), self.zones, None)
        for form in (self.source, self.bed):
            form.setFixedWidth(250)
        self.zones.setMaximumWidth(360)  # the map has more use for the room
        self.body.setLayout(hbox(left, (middle, 21), (right, 20), spacing=0, margins=(0, 8, 0, 6)))
        for part in (self.bed, self.zones, self.fault, self.points_note):
            part.hide()


def _reading(image: SpeakerImage, aim: Floats | None) -> str:
    if aim is None:
        return image.layout.name if image.gains.any() else "To the subwoofer"
    error = f"error {image.error(aim):.1f}°" if image.focus > MIN_FOCUS else "all round"
    return f"✚ |rE| {image.focus:.2f}  ·  {error}"
