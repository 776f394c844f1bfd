"""The choice of panner, and what each one has a use for. The inspector shows these rows too."""

from functools import partial

from cupola.errors import CupolaError
from cupola.phrases import with_minus
from cupola.render.sources.allocentric import allocentric_panner
from cupola.render.sources.direct_outs import is_direct
from cupola.session.model import PLACING_PANNERS, Parameter, Track
from cupola.session.panning.listening_points import goes_through_points, with_through_points
from cupola.session.panning.spectral_pan_edits import has_sinusoid
from cupola.session.parts.cartesian import kinds_in
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.ui import theme
from cupola.ui.editors.controls import TrackControls
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice, button, label, tick_box
from cupola.ui.widgets.section import Section

_PANNERS = (
    ("ambisonic", "Ambisonic"),
    ("vbap", "VBAP"),
    ("allocentric", "Room (Cartesian)"),
    ("head_locked", "Head-locked stereo"),
    ("direct", "Direct out"),
)
_TIP = (
    "On speakers, Ambisonic moves most smoothly, and VBAP is sharpest.\n"
    "Room pans between the walls of a layout such as 7.1.4, as in an Atmos master."
)
_ABOUT_BLOCKS = "Forget them, so that the track follows its lanes alone"
_ABOUT_POINTS = (
    "It is heard only as the listening points in the scene hear it, each from its own direction.\n"
    "It then has no spread, air or panning by frequency."
)


def parameters_in_use(studio: Studio, track: Track, as_bed: bool) -> set[Parameter]:
    """The parameters that change the track's beds, or else its mono and stereo clips."""
    always: set[Parameter] = {"gain_db", "lfe_db"}
    if as_bed:
        return always | {"azimuth", "elevation"}
    if is_direct(track, studio.document.session):
        return always
    placed: set[Parameter] = {"azimuth", "elevation", "distance"}
    if not goes_through_points(track, studio.document.session):
        placed.add("spread")
        if has_sinusoid(track):
            placed.add("phase")
    if 2 in studio.media.channels(track):
        placed.add("width")
    return always | placed


def speaker_wording(speaker: Speaker, layout: Layout) -> str:
    if speaker in layout.subwoofers:
        return "subwoofer"
    return with_minus(f"{speaker.azimuth + 0:.0f}°, {speaker.elevation + 0:.0f}°")


class PannerRows:
    """The panner, a direct out's output, the switch for listening points, and a note on them."""

    def __init__(self, studio: Studio, section: Section, controls: TrackControls) -> None:
        self._studio, self._section = studio, section
        self.panner, self.output = Choice(_PANNERS), Choice()
        for choice, name, tip in (
            (self.panner, "Panner", _TIP),
            (self.output, "Output", "The layout's outputs, each with its azimuth and elevation"),
        ):
            choice.chosen.connect(partial(controls.set, name, name.lower()))
            section.add(choice, name, tip)
        self.through_points = tick_box("Through points", self._switch_points, _ABOUT_POINTS)
        section.add(self.through_points, " ")
        self.note = label(role="dim", wrap=True)
        section.add(self.note)
        forget = partial(controls.set, "ADM settings", "cartesian_blocks", ())
        self.forget = button("Clear ADM Settings", forget, _ABOUT_BLOCKS)
        section.add(self.forget, " ")

    def show(self, track: Track, as_bed: bool) -> None:
        media = self._studio.media
        is_direct_out = track.panner == "direct" and not as_bed
        has_channels = any(bed.speakers for _, bed in media.beds(track))
        self._section.show_row(self.panner, has_channels or not as_bed)
        self._section.show_row(self.output, is_direct_out)
        self.panner.set_options(_PANNERS[:3] if as_bed else _PANNERS)
        # To a bed, a panner that has no use for a position is VBAP.
        is_vbap = as_bed and track.panner not in PLACING_PANNERS
        self.panner.show_value("vbap" if is_vbap else track.panner)
        session = self._studio.document.session
        is_placed = not as_bed and not is_direct(track, session)
        is_offered = is_placed and (track.through_points or not is_direct_out)
        self._section.show_row(self.through_points, is_offered)
        self.through_points.setChecked(track.through_points)
        note, role = "", "dim"
        if is_direct_out:
            note, role = self._show_outputs(track)
        elif track.panner == "head_locked" and not as_bed:
            where = "at ±30°" if 2 in media.channels(track) else "in front"
            note = f"Straight to the ears on headphones, and {where} on speakers."
        elif is_placed and track.through_points and not session.listening_points:
            note, role = "There are no listening points, so it is panned as usual.", "warning"
        elif track.panner == "allocentric" and (has_channels or not as_bed):
            note = self._room_note(track)
        self._section.show_row(
            self.forget, track.panner == "allocentric" and bool(track.cartesian_blocks)
        )
        self.note.setText(note)
        self.note.setVisible(bool(note))
        theme.set_role(self.note, role)

    def _room_note(self, track: Track) -> str:
        layout = self._studio.media.layout(self._studio.document.session.layout)
        notes = []
        if isinstance(layout, Layout) and not allocentric_panner(layout):
            notes.append("This layout is not shaped like a room, so it plays as VBAP.")
        if kinds := kinds_in(track.cartesian_blocks):
            notes.append(f"From its ADM file: {', '.join(kinds)}.")
        return " ".join(notes)

    def _switch_points(self, is_on: bool) -> None:
        document = self._studio.document
        switched = with_through_points(document.session, document.selected_tracks, is_on)
        document.edit("Change listening through points", switched)

    def _show_outputs(self, track: Track) -> tuple[str, str]:
        """Fill the list, and give the note with its role."""
        layout = self._studio.media.layout(self._studio.document.session.layout)
        if isinstance(layout, CupolaError):
            layout = Layout("", ())
        speakers = {s.channel: s for s in (*layout.subwoofers, *layout.speakers)}
        options = {n: f"{n}  ({speaker_wording(s, layout)})" for n, s in sorted(speakers.items())}
        options.setdefault(track.output, f"{track.output}  (no speaker)")
        self.output.show_options(options.items(), track.output)
        if track.output not in speakers:
            note = f"The layout has no output {track.output}, so it plays from its position."
            return note, "warning"
        if 2 not in self._studio.media.channels(track):
            return "", "dim"
        if track.output + 1 in speakers:
            return f"The right channel goes to output {track.output + 1}.", "dim"
        return f"The layout has no output {track.output + 1}, so both channels go here.", "warning"
