"""Aims a virtual microphone into a bed, lets it be heard, and keeps it as a new source."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from cupola.arrays import Floats
from cupola.errors import CupolaError, FileError
from cupola.files.sessions.made_audio import made_path
from cupola.microphones.beam_extraction import BeamReport, write_beam
from cupola.microphones.field_file import clip_field
from cupola.microphones.localisation import Localisation
from cupola.progress import Progress
from cupola.session.beds.beam_tracks import beam_span, beam_track
from cupola.session.edits import add_tracks
from cupola.session.model import Session
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.microphones.beams import beam_width
from cupola.spatial.microphones.microphone import BeamPattern
from cupola.ui import theme
from cupola.ui.dialogs import prompts
from cupola.ui.dialogs.live_dialog import say
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.editors.selected_bed import SelectedBed
from cupola.ui.microphones.bed_dialog import NO_BED, BedDialog
from cupola.ui.microphones.plots import AimMap
from cupola.ui.state.audition import BeforeAfter, Proposal
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.latest import Latest
from cupola.ui.widgets.controls import Choice, ProgressBar, button, row, tick_box
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION
from cupola.ui.widgets.sphere_map import MapMarker

_LABEL = "Extract beam"
_PAUSE_MS = 200
_PATTERNS = (
    ("supercardioid", "Supercardioid: narrow, with little from behind"),
    ("cardioid", "Cardioid: wide, with no side lobes"),
    ("hypercardioid", "Hypercardioid: the narrowest, with side lobes"),
)


class BeamDialog(BedDialog):
    """Aims and extracts a beam. Its preview is a temporary file, so discarding leaves nothing."""

    map: AimMap

    def __init__(self, studio: Studio, parent: QWidget) -> None:
        super().__init__("Extract a Beam", studio, parent)
        self._direction = to_vectors(0, 0)  # in the bed's file
        self._is_aimed = False
        self._proposal: Proposal | None = None
        self._folder: TemporaryDirectory[str] | None = None
        self._preview_file: Path | None = None
        self._numbers = count()
        self.rendering = Latest(self)
        self.rendering.succeeded.connect(self._play_preview)
        self.rendering.failed.connect(self._show_fault)
        self.pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self.pause.timeout.connect(self._render)
        self.finder.failed.connect(self._change)
        self._add_controls()

    def present(self, aim: tuple[float, float] | None = None) -> None:
        """Open it at `aim`, or else at the strongest sound at the playhead."""
        super().present()
        self.keep_button.setFocus()
        self._is_aimed = False
        self.locate_at_playhead()
        if aim:
            self._aim(*aim)

    def locate_at_playhead(self) -> None:
        self._stop()
        super().locate_at_playhead()
        highest = 1
        if selection := self.selection:
            with suppress(FileError):  # the finder reports it
                highest = clip_field(selection.clip, selection.track.bed.format).order
        self.order.set_options((order, str(order)) for order in range(highest, 0, -1))
        self.order.setEnabled(highest > 1)
        self._change()

    def show_localisation(self, localisation: Localisation) -> None:
        if not self._is_aimed:
            self._direction = localisation.location.directions[0]
        super().show_localisation(localisation)
        self._change()

    def refresh(self) -> None:
        super().refresh()
        azimuth, elevation = self._angles
        width = beam_width(*self._shape)
        self.map.show_beam(azimuth, elevation, width)
        self.map.set_markers([MapMarker(self._direction @ self.axes, theme.ACCENT)])
        self.azimuth.show_value(azimuth)
        self.elevation.show_value(elevation)
        self.keep_button.setEnabled(self.selection is not None)
        self.progress.setVisible(self.rendering.is_busy)
        text = f"The beam is {width:.0f}° wide. Keep adds it as a track; the bed stays as it is."
        say(self.remarks, f"{self.fault} {text}".strip() if self.selection else NO_BED)

    def done(self, result: int) -> None:
        self._stop()
        self.finder.cancel()
        self.rendering.close()
        if self._folder:
            self._folder.cleanup()
        self._folder = None
        super().done(result)

    @property
    def _angles(self) -> tuple[float, float]:
        azimuth, elevation = to_angles(self._direction @ self.axes)
        return round(float(azimuth), 1), round(float(elevation), 1)

    @property
    def _shape(self) -> tuple[BeamPattern, int]:
        return cast(BeamPattern, self.pattern.value), cast(int, self.order.value)

    def _add_controls(self) -> None:
        self.map = AimMap()
        self.map.aimed.connect(self._aim)
        self.azimuth = NumberField(AZIMUTH, "Azimuth")
        self.azimuth.edited.connect(lambda value, _: self._aim(value, self._angles[1]))
        self.elevation = NumberField(ELEVATION, "Elevation")
        self.elevation.edited.connect(lambda value, _: self._aim(self._angles[0], value))
        for angle in (self.azimuth, self.elevation):
            angle.setToolTip("Where the beam points, as the bed is heard now")
        self.pattern, self.order = Choice(_PATTERNS), Choice([(1, "1")])
        self.pattern.setToolTip("A narrower beam has stronger side lobes")
        self.order.setToolTip("A lower order is wider, and has less of the microphone's noise")
        for choice in (self.pattern, self.order):
            choice.chosen.connect(self._change)
        self.alone = tick_box("Alone", lambda _: self._propose(), "Solo the beam in After")
        self.alone.setChecked(True)
        self.compare = BeforeAfter(self.studio.audition)
        self.progress = ProgressBar()
        self.progress.setFixedSize(60, 6)
        self.rendering.progressed.connect(self.progress.advance)
        self.keep_button = button("Keep", self._keep, "Add the beam as a new track (Enter)")
        discard = button("Discard", self.reject, "Leave the session as it is (Esc)")
        again = button(
            "At the Playhead", self.locate_at_playhead, "Show the sound there", "crosshairs-gps"
        )
        self.form.addRow(row(self.heading, None, again))
        self.form.addRow(self.map)
        self.form.addRow("Azimuth", self.azimuth)
        self.form.addRow("Elevation", self.elevation)
        self.form.addRow("Pattern", self.pattern)
        self.form.addRow("Order", self.order)
        self.form.addRow(self.remarks)
        self.form.addRow(
            row(self.compare, self.alone, self.progress, None, self.keep_button, discard)
        )

    def _aim(self, azimuth: float, elevation: float) -> None:
        # At the very pole, the azimuth that is shown would be lost.
        way = to_vectors(azimuth, min(max(elevation, -89.99), 89.99))
        self._direction, self._is_aimed = self.axes @ way, True
        self._change()

    def _change(self) -> None:
        self.rendering.cancel()
        if self.selection and (self._is_aimed or not self.finder.is_busy):
            self.pause.start()
        self.refresh()

    def _work(self, path: Path) -> Callable[[Progress], BeamReport]:
        assert self.selection
        clip, bed_format = self.selection.clip, self.selection.track.bed.format
        aim = self._direction, *self._shape, beam_span(clip)
        return lambda progress: write_beam(clip_field(clip, bed_format), path, *aim, progress)

    def _render(self) -> None:
        if self._folder is None:
            self._folder = TemporaryDirectory(prefix="cupola-", ignore_cleanup_errors=True)
        # Each has a name of its own, as whoever has read a file remembers it by its name.
        self.rendering.start(self._work(Path(self._folder.name, f"{next(self._numbers)}.wav")))
        self.progress.show()

    def _play_preview(self, report: BeamReport) -> None:
        playing, self._preview_file = self._preview_file, report.file
        for old in set(report.file.parent.glob("*.wav")) - {playing, report.file}:
            with suppress(OSError):
                old.unlink()
        self.progress.hide()
        self._propose()

    def _show_fault(self, cause: str) -> None:
        self._stop()  # or the last beam would go on playing, and be taken for this one
        self.progress.hide()
        say(self.remarks, cause, True)

    def _propose(self) -> None:
        if self._preview_file:
            audition = self.studio.audition
            is_new = not self._proposal or audition.proposal is not self._proposal
            is_after = is_new or audition.is_after
            self._proposal = self._adding(self._preview_file, self.alone.isChecked())
            audition.begin(self._proposal, is_after)

    def _adding(self, file: Path, is_alone: bool) -> Proposal:
        assert self.selection
        change = partial(_with_beam, self.selection, self._direction, file, is_alone)
        return Proposal(_LABEL, change)

    def _stop(self) -> None:
        self.pause.stop()
        self.rendering.cancel()
        self.studio.audition.end(self._proposal)
        self._proposal = self._preview_file = None

    def _keep(self) -> None:
        for field in (self.azimuth, self.elevation):
            field.entry.commit()
        self.pause.stop()
        self.rendering.cancel()
        assert self.selection
        path = made_path(self.document.path, f"{self.selection.track.name} beam")
        try:
            done = wait_for(self, f"Writing {path}…", self._work(path))
        except CupolaError as error:
            prompts.show_error(self, "The beam was not added.", error)
            return
        if done is None:
            self._change()
            return
        self.studio.audition.begin(self._adding(path, is_alone=False))
        self.studio.audition.keep()
        self.accept()
        self.document.select([len(self.document.session.tracks) - 1])


def _with_beam(
    selection: SelectedBed, direction: Floats, file: Path, is_alone: bool, session: Session
) -> Session:
    if (index := selection.index_in(session)) is None:
        return session
    beam = beam_track(session.tracks[index], selection.clip, file, direction, selection.seconds)
    if is_alone:
        others = tuple(
            replace(track, solo=False) if track.solo else track for track in session.tracks
        )
        groups = tuple(replace(group, solo=False) for group in session.groups)
        session = replace(session, tracks=others, groups=groups)
    return add_tracks(session, [replace(beam, solo=is_alone)])
