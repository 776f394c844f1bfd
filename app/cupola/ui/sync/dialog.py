"""The Sync dialog."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from cupola.errors import CupolaError
from cupola.picture.sync import wording
from cupola.picture.sync.alignment import Alignment, Camera, file_zero, offset_with_drift
from cupola.session.clips.clip_edits import clip_at
from cupola.session.model import Session
from cupola.session.values import MAX_SECONDS
from cupola.ui import theme
from cupola.ui.dialogs.live_dialog import LiveDialog, say
from cupola.ui.state.audition import BeforeAfter
from cupola.ui.state.studio import Studio
from cupola.ui.sync.preview import SyncPreview
from cupola.ui.sync.selection import selected_clips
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
    """The alignment is heard at once, and enters the history when it is kept."""

    landed = Signal(list)

    def __init__(self, studio: Studio, parent: QWidget) -> None:
        super().__init__("Sync to the Camera", parent)
        self._studio = studio
        trial = self.trial = SyncPreview(studio, self)
        self.camera, self.mover, self.waves = Choice(), Choice(), Waves(studio.media)
        self.camera.setToolTip("The video, or a clip of the camera's sound")
        self.camera.setMinimumContentsLength(24)
        self.mover.setToolTip("Which of the two changes its place on the timeline")
        self.mover.setMinimumContentsLength(14)
        self.match_button = button("Match", self._match, "Find the offset from the sound")
        self.bar = ProgressBar()
        self.offset = entry(
            _OFFSET, "The time in the recording at which the camera starts", trial.set, 110
        )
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
        self.mover.chosen.connect(lambda moves: trial.set(moves_camera=moves))
        self.waves.nudged.connect(self._nudge)
        self.waves.clicked.connect(
            lambda seconds: studio.transport.seek(max(self._zero() + seconds, 0))
        )
        for work in (trial.finder, trial.writer):
            work.progressed.connect(self.bar.advance)
        trial.changed.connect(self._refresh)
        trial.matched.connect(self.waves.fit)
        trial.landed.connect(self._finish)
        studio.transport.moved.connect(self._show_playhead)
        studio.document.replacing.connect(self.reject)

    def present(self) -> None:
        super().present()
        self.trial.begin(selected_clips(self._studio.document))
        self.waves.fit()
        self.waves.setFocus()

    def reject(self) -> None:
        self.trial.end()
        super().reject()

    def abandon(self) -> None:
        self.reject()
        self.trial.close()

    def _choose(self, camera: Camera) -> None:
        if placing := self.trial.placing:
            self.trial.begin(placing.keys, camera)
            self.waves.fit()

    def _match(self) -> None:
        trial = self.trial
        (trial.cancel if trial.finder.is_busy or trial.writer.is_busy else trial.match)()

    def _nudge(self, seconds: float) -> None:
        if (placing := self.trial.placing) and not self.trial.writer.is_busy:
            self.trial.set(_OFFSET.limited(placing.offset_s + seconds))

    def _reset(self) -> None:
        if found := self.trial.found:
            self.trial.set(found.offset_s)
            self.waves.setFocus()

    def _correct(self, is_on: bool) -> None:
        self.trial.corrects_drift = is_on
        self._refresh()

    def _hear(self) -> None:
        """From where both have sound, unless the playhead is there already."""
        transport, placing = self._studio.transport, self.trial.placing
        self.trial.hear_both(is_on := self.hear_button.isChecked())
        if placing and is_on:
            clip = clip_at(self._studio.audition.session, placing.keys[-1])
            first = max(clip.start, file_zero(clip) + placing.offset_s)
            if not first <= transport.position_s < self._studio.media.end(clip):
                transport.seek(first)
        if transport.playing != is_on:
            transport.toggle()

    def _keep(self) -> None:
        self.offset.commit()
        self.trial.keep()

    def _finish(self, remarks: list[str]) -> None:
        self.accept()
        self.landed.emit(remarks)

    def _zero(self) -> float:
        """Where the recording's file begins on the timeline, as it is heard now."""
        if not (placing := self.trial.placing):
            return 0.0
        return file_zero(clip_at(self._studio.audition.session, placing.keys[-1]))

    def _show_playhead(self) -> None:
        if self.isVisible():
            self.waves.show_playhead(self._studio.transport.position_s - self._zero())

    def _refresh(self) -> None:
        trial, placing, found = self.trial, self.trial.placing, self.trial.found
        is_busy = trial.finder.is_busy or trial.writer.is_busy
        if is_busy != self.bar.isVisibleTo(self):
            self.bar.setValue(0)
        self.bar.setVisible(is_busy)
        self.match_button.setText("Cancel" if is_busy else "Match")
        for part in (self.camera, self.offset, self.mover, self.hear_button, self.correct):
            part.setEnabled(placing is not None and not trial.writer.is_busy)
        self.match_button.setEnabled(placing is not None)
        self.hear_button.setChecked(trial.hears_both)
        self.correct.setVisible(trial.drift_matters)
        self.correct.setChecked(trial.corrects_drift)
        is_nudged = bool(placing and found and placing.offset_s != found.offset_s)
        self.reset_button.setEnabled(is_nudged and not is_busy)
        self.confidence.setText(wording.confidence_text(found) if found else "–")
        self.drift.setText(wording.drift_text(found) if found else "–")
        result = trial.result() if placing else None
        self.keep_button.setEnabled(isinstance(result, Session) and not is_busy)
        if not placing or result is None:
            self.waves.show_waves([])
            say(self.remarks, _NOTHING)
            return
        self._show_placing(placing)
        say(self.remarks, *self._remark(placing, result))

    def _show_placing(self, placing: Alignment) -> None:
        trial, camera, session = self.trial, placing.camera, self._studio.document.session
        self.camera.set_options((each, each.name) for each in trial.cameras)
        self.camera.show_value(camera)
        clips = "The clip" if len(placing.keys) == 1 else f"The {len(placing.keys)} clips"
        self.mover.set_options(
            [(False, clips), (True, "The camera's clip" if camera.key else "The video")]
        )
        self.mover.show_value(placing.moves_camera)
        self.offset.show_value(placing.offset_s)
        zero, speed = placing.offset_s, placing.speed
        if not trial.corrects_drift:
            zero, speed = offset_with_drift(session, placing, self._studio.media.file_seconds), 1.0
        colour = theme.track_colour(session.tracks[placing.keys[-1][0]])
        other = Wave(camera.file, camera.stream, theme.DIM, zero + camera.lead_s, speed)
        self.waves.show_waves([Wave(trial.clip.file, trial.clip.stream, colour), other])
        self._show_playhead()

    def _remark(self, placing: Alignment, result: Session | CupolaError) -> tuple[str, bool]:
        trial = self.trial
        if trial.writer.is_busy or trial.finder.is_busy:
            return (
                "Writing the recording without its drift…" if trial.writer.is_busy else "Matching…",
                False,
            )
        if isinstance(result, CupolaError):
            return f"{result} Move the other one instead.", True
        if trial.fault:
            return (
                f"{trial.fault.rstrip('.')}. You can still drag the lower waveform into place.",
                True,
            )
        if (video := self._studio.picture.video) and video.file == trial.clip.file:
            return _OWN_SOUND, True
        if not trial.found:
            return "Choose the camera's sound and press Match, or drag the lower waveform.", False
        now, before = clip_at(result, placing.keys[-1]), trial.clip
        notes = list(trial.found.warnings)
        if (trimmed := now.offset - before.offset) > 0:
            notes.append(
                f"The clip's first {trimmed:.1f} s fall before the timeline, and are trimmed off."
            )
        hint = "To nudge the camera, drag the lower waveform or press Left and Right."
        return " ".join(notes) or hint, bool(trial.found.warnings)
