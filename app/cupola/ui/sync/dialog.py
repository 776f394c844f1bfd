"""The Sync dialog."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from cupola.errors import CupolaError
from cupola.picture.sync import wording
from cupola.picture.sync.alignment import Alignment, Camera, file_zero, offset_with_drift
from cupola.session.clips.clip_edits import clip_at
from cupola.session.edits import ClipKey
from cupola.session.model import Session
from cupola.session.values import MAX_SECONDS
from cupola.ui import theme
from cupola.ui.dialogs.live_dialog import LiveDialog, say
from cupola.ui.state.audition import BeforeAfter
from cupola.ui.state.studio import Studio
from cupola.ui.sync.preview import SyncPreview
from cupola.ui.sync.waves import Wave, Waves
from cupola.ui.widgets.controls import Choice, ProgressBar, button, label, row, tick_box
from cupola.ui.widgets.keys import EnterKey
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import TIME

_OFFSET = replace(TIME, limits=(-MAX_SECONDS, MAX_SECONDS), decimals=4, step=0.001)
_NOTHING = (
    "Select the recording's clip. It is matched to the video (Picture ▸ Add Video…), "
    "or to a clip of the camera's sound."
)
_OWN_SOUND = (
    "The selected clip is the video's own sound, which is in time with the picture. "
    "To line up a recording, select its clip and press Y."
)


class SyncDialog(LiveDialog):
    """Aligns a recording with the camera. That is heard at once, and is an edit once kept."""

    landed = Signal(list)

    def __init__(self, studio: Studio, parent: QWidget) -> None:
        super().__init__("Sync to the Camera", parent)
        self._studio = studio
        preview = self.preview = SyncPreview(studio, self)
        self.camera, self.mover, self.waves = Choice(), Choice(), Waves(studio.media)
        self.camera.setToolTip("The video, or a clip of the camera's sound")
        self.camera.setMinimumContentsLength(24)
        self.mover.setToolTip("Which of the two changes its place on the timeline")
        self.mover.setMinimumContentsLength(14)
        self.match_button = button("Match", self._match, "Find the offset from the sound")
        self.bar = ProgressBar()
        tip = "The time in the recording at which the camera starts"
        self.offset = entry(_OFFSET, tip, preview.set_offset, 110)
        self.reset_button = button("Back to the Match", self._reset, "Undo the nudging")
        self.confidence, self.drift, self.remarks = label(), label(), label(wrap=True)
        self.confidence.setToolTip("50% is the weakest match that is given")
        self.drift.setToolTip("Positive if the recorder's clock is the faster")
        self.remarks.setMinimumHeight(34)
        self.remarks.setAlignment(Qt.AlignmentFlag.AlignTop)
        tip = "Resample the recording to the camera's clock, into a new file. The old one stays."
        self.correct = tick_box("Correct it", self._correct, tip)
        tip = "Play the recording with the camera's sound alone. An echo means that they are apart."
        self.hear_button = button("Hear Both", self._hear, tip, "ear-hearing", checkable=True)
        self.keep_button = button("Keep", self._keep, "Move it, in one undo step (Enter)")
        zooms = [
            button("", lambda: self.waves.zoom(2), "Zoom out (−)", "magnify-minus-outline"),
            button("", lambda: self.waves.zoom(0.5), "Zoom in (+)", "magnify-plus-outline"),
        ]
        self.form.addRow("Camera", row(self.camera, self.match_button, self.bar, None, *zooms))
        self.form.addRow(self.waves)
        self.form.addRow(
            "It starts", row(self.offset, label("into the recording"), self.reset_button, None)
        )
        self.form.addRow("Confidence", self.confidence)
        self.form.addRow("Drift", row(self.drift, self.correct, None, spacing=14))
        self.form.addRow("Move", row(self.mover, None))
        self.form.addRow(self.remarks)
        cancel = button("Discard", self.reject, "Leave the session as it is (Esc)")
        self.form.addRow(
            row(self.hear_button, BeforeAfter(studio.audition), None, self.keep_button, cancel)
        )
        self.resize(760, 470)
        EnterKey(self, lambda: self.keep_button if self.waves.hasFocus() else None)

        self.camera.chosen.connect(self._choose)
        self.mover.chosen.connect(lambda moves: preview.adjust(moves_camera=moves))
        self.waves.nudged.connect(self._nudge)
        self.waves.clicked.connect(
            lambda seconds: studio.transport.seek(max(self._zero() + seconds, 0))
        )
        for work in (preview.finder, preview.writer):
            work.progressed.connect(self.bar.advance)
        preview.changed.connect(self._refresh)
        preview.matched.connect(self.waves.fit)
        preview.landed.connect(self._finish)
        studio.transport.moved.connect(self._show_playhead)
        studio.document.replacing.connect(self.reject)

    def open_on(self, keys: tuple[ClipKey, ...]) -> None:
        self.present()
        self.preview.begin(keys)
        self.waves.fit()
        self.waves.setFocus()

    def reject(self) -> None:
        self.preview.end()
        super().reject()

    def _choose(self, camera: Camera) -> None:
        if alignment := self.preview.alignment:
            self.preview.begin(alignment.keys, camera)
            self.waves.fit()

    def _match(self) -> None:
        (self.preview.cancel if self.preview.is_busy else self.preview.match)()

    def _nudge(self, seconds: float) -> None:
        if (alignment := self.preview.alignment) and not self.preview.writer.is_busy:
            self.preview.set_offset(_OFFSET.limited(alignment.offset_s + seconds))

    def _reset(self) -> None:
        if report := self.preview.report:
            self.preview.set_offset(report.offset_s)
            self.waves.setFocus()

    def _correct(self, is_on: bool) -> None:
        self.preview.corrects_drift = is_on
        self._refresh()

    def _hear(self) -> None:
        """Play or stop both, from where both have sound unless the playhead is there already."""
        transport, alignment = self._studio.transport, self.preview.alignment
        self.preview.hear_both(is_on := self.hear_button.isChecked())
        if alignment and is_on:
            clip = clip_at(self._studio.audition.session, alignment.keys[-1])
            first = max(clip.start, file_zero(clip) + alignment.offset_s)
            if not first <= transport.position_s < self._studio.media.end(clip):
                transport.seek(first)
        if transport.playing != is_on:
            transport.toggle()

    def _keep(self) -> None:
        self.offset.commit()
        self.preview.keep()

    def _finish(self, remarks: list[str]) -> None:
        self.accept()
        self.landed.emit(remarks)

    def _zero(self) -> float:
        """Where the recording's file begins on the timeline, as it is heard now."""
        if not (alignment := self.preview.alignment):
            return 0.0
        return file_zero(clip_at(self._studio.audition.session, alignment.keys[-1]))

    def _show_playhead(self) -> None:
        if self.isVisible():
            self.waves.show_playhead(self._studio.transport.position_s - self._zero())

    def _refresh(self) -> None:
        preview, alignment, report = self.preview, self.preview.alignment, self.preview.report
        is_busy = preview.is_busy
        if is_busy != self.bar.isVisibleTo(self):
            self.bar.setValue(0)
        self.bar.setVisible(is_busy)
        self.match_button.setText("Cancel" if is_busy else "Match")
        for part in (self.camera, self.offset, self.mover, self.hear_button, self.correct):
            part.setEnabled(alignment is not None and not preview.writer.is_busy)
        self.match_button.setEnabled(alignment is not None)
        self.hear_button.setChecked(preview.hears_both)
        self.correct.setVisible(preview.drift_matters)
        self.correct.setChecked(preview.corrects_drift)
        is_nudged = bool(alignment and report and alignment.offset_s != report.offset_s)
        self.reset_button.setEnabled(is_nudged and not is_busy)
        self.confidence.setText(wording.confidence_text(report) if report else "–")
        self.drift.setText(wording.drift_text(report) if report else "–")
        result = preview.result() if alignment else None
        self.keep_button.setEnabled(isinstance(result, Session) and not is_busy)
        if not alignment or result is None:
            self.waves.show_waves([])
            say(self.remarks, _NOTHING)
            return
        self._show_alignment(alignment)
        say(self.remarks, *self._remark(alignment, result))

    def _show_alignment(self, alignment: Alignment) -> None:
        preview, camera, session = self.preview, alignment.camera, self._studio.document.session
        self.camera.show_options(((each, each.name) for each in preview.cameras), camera)
        clips = "The clip" if len(alignment.keys) == 1 else f"The {len(alignment.keys)} clips"
        self.mover.set_options(
            [(False, clips), (True, "The camera's clip" if camera.key else "The video")]
        )
        self.mover.show_value(alignment.moves_camera)
        self.offset.show_value(alignment.offset_s)
        zero, speed = alignment.offset_s, alignment.speed
        if not preview.corrects_drift:
            zero = offset_with_drift(session, alignment, self._studio.media.file_seconds)
            speed = 1.0
        colour = theme.track_colour(session.tracks[alignment.keys[-1][0]])
        other = Wave(camera.file, camera.stream, theme.DIM, zero + camera.lead_s, speed)
        self.waves.show_waves([Wave(preview.clip.file, preview.clip.stream, colour), other])
        self._show_playhead()

    def _remark(self, alignment: Alignment, result: Session | CupolaError) -> tuple[str, bool]:
        preview = self.preview
        if preview.writer.is_busy:
            return "Writing the recording without its drift…", False
        if preview.finder.is_busy:
            return "Matching…", False
        if isinstance(result, CupolaError):
            return f"{result} Move the other one instead.", True
        if preview.fault:
            cause = preview.fault.rstrip(".")
            return f"{cause}. You can still drag the lower waveform into place.", True
        if (video := self._studio.picture.video) and video.file == preview.clip.file:
            return _OWN_SOUND, True
        if not preview.report:
            return "Choose the camera's sound and press Match, or drag the lower waveform.", False
        now, before = clip_at(result, alignment.keys[-1]), preview.clip
        notes = list(preview.report.warnings)
        if (trimmed := now.offset - before.offset) > 0:
            notes.append(
                f"The clip's first {trimmed:.1f} s fall before the timeline, and are trimmed off."
            )
        hint = "To nudge the camera, drag the lower waveform or press Left and Right."
        return " ".join(notes) or hint, bool(preview.report.warnings)
