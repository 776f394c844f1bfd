"""The Upmix dialog. It stays open beside the mix, as the result is judged by ear."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QAbstractButton, QDialog, QSizePolicy, QWidget

from cupola.files.disk.batch import size_text
from cupola.phrases import abridged
from cupola.session.automation.curves import value_at
from cupola.session.clips.clip_edits import clip_at
from cupola.session.mixing.groups import audible
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.coordinates import wrapped
from cupola.ui import theme
from cupola.ui.dialogs.live_dialog import put_over_the_inspector
from cupola.ui.state.audition import BeforeAfter
from cupola.ui.state.preferences import TARGET_PHRASES, target_of
from cupola.ui.state.studio import Studio
from cupola.ui.upmix.energy import UpmixMap
from cupola.ui.upmix.final_render import FinalRender
from cupola.ui.upmix.form import UpmixForm
from cupola.ui.upmix.preview import UpmixPreview
from cupola.ui.upmix.scratch import Scratch
from cupola.ui.upmix.selection import UpmixSelection
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import ProgressBar, button, label, row
from cupola.ui.widgets.keys import EnterKey
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION
from cupola.ui.widgets.text_entry import TextEntry

_WIDTH, _HEIGHT = 400, 540
_MOST_WARNINGS = 4
_LIMITS = (
    "Stereo cannot tell front from back, or height. The sources are put {where}; "
    "what goes behind and above is your choice."
)


class UpmixDialog(QDialog):
    """Auditions an upmix, and keeps it. Closing discards it, and stops a Keep under way."""

    def __init__(self, studio: Studio, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle("Upmix")
        self._studio, self._document, self._scratch = studio, studio.document, Scratch(self)
        selection = self.selection = UpmixSelection(studio, self._scratch, self)
        self.preview = UpmixPreview(studio, selection, self._scratch, self)
        self.final_render = FinalRender(self._document, selection, self._scratch)
        self.form, self.energy = UpmixForm(selection), UpmixMap(studio, selection, self._scratch)
        self.scope, self.status = label(), label(wrap=True)
        self.limits = label(role="dim", wrap=True)
        self.warnings = label(role="warning", wrap=True)
        tip = "Upmix the clips that are selected now"
        self.use_selection = button("Use the Selection", self._choose, tip)
        self.progress = ProgressBar()
        self.compare = BeforeAfter(studio.audition)
        self.keep_button = button("Keep", self._keep_or_cancel)
        self.close_button = button("Close", self.reject, "Leave the session as it is (Esc)")
        self._tidy_timer = QTimer(self, singleShot=True, interval=self._scratch.grace_ms)
        self._lay_out(window)
        EnterKey(self, self._default_button)
        selection.changed.connect(self._refresh)
        selection.work.progressed.connect(self.progress.advance)
        self.preview.changed.connect(self._refresh)
        self.final_render.changed.connect(self._refresh)
        self.final_render.work.progressed.connect(self.progress.advance)
        self.final_render.landed.connect(self.accept)
        studio.audition.changed.connect(self._refresh)
        studio.preferences.monitor_changed.connect(self._refresh)
        self._document.replacing.connect(self.reject)
        self._tidy_timer.timeout.connect(self._tidy_when_idle)

    def present(self) -> None:
        self._tidy_timer.stop()
        self.show()
        if not (self.final_render.is_busy and self.selection.keys):
            self._choose()
        self.setFocus()  # an entry would take the transport's keys
        self.raise_()
        self.activateWindow()

    def abandon(self) -> None:
        self.reject()
        self._tidy()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # as it is when the window is minimised
            self.final_render.cancel()
            self.selection.release()
            self._tidy_timer.start()

    def _lay_out(self, window: QWidget) -> None:
        self.scope.setFont(theme.font(12, bold=True))
        for text in (self.scope, self.warnings):  # a long name must not widen the dialog
            policy = text.sizePolicy()
            policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
            policy.setHorizontalStretch(1)
            text.setSizePolicy(policy)
        self.warnings.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        heading = row(self.scope, self.use_selection)
        buttons = row(self.compare, None, self.keep_button, self.close_button)
        above = heading, self.form, self.limits
        below = self.warnings, self.status, self.progress, buttons
        self.setLayout(vbox(*above, (self.energy, 1), *below, margins=(10, 10, 10, 10)))
        self.setMinimumWidth(_WIDTH)
        self.resize(_WIDTH, _HEIGHT)
        put_over_the_inspector(self, window)

    def _choose(self) -> None:
        self.final_render.problem = ""
        self.selection.choose()
        self.preview.resume()

    def _tidy_when_idle(self) -> None:
        (self._tidy_timer.start if self.final_render.is_busy else self._tidy)()

    def _tidy(self) -> None:
        self.final_render.close()
        for work in (self.selection.work, self.preview.work, self.energy.work):
            work.close()
        self._scratch.clear()

    def _default_button(self) -> QAbstractButton | None:
        can_keep = self.focusWidget() in (None, self) and not self.final_render.is_busy
        return self.keep_button if can_keep else None

    def _keep_or_cancel(self) -> None:
        if self.final_render.is_busy:
            self.final_render.cancel()
            return
        if isinstance(typing := self.focusWidget(), TextEntry):
            typing.commit()
        self.selection.refresh()
        if self.selection.is_ready:
            self.final_render.start()

    def _refresh(self) -> None:
        selection, is_rendering = self.selection, self.final_render.is_busy
        session = self._document.session
        if not self.isVisible() or selection.keys_in(session) != selection.keys:
            return  # the selection has yet to hear of an edit, and will then say so
        names = [clip_at(session, key).file.name for key in selection.segments]
        self.scope.setText(names[0] if len(names) == 1 else f"{len(names) or 'No'} stereo clips")
        for part in (self.form, self.use_selection):
            part.setEnabled(not is_rendering)
        self.keep_button.setText("Cancel" if is_rendering else "Keep")
        can_keep = selection.is_ready and not self.preview.problem
        self.keep_button.setEnabled(is_rendering or can_keep)
        tip = "Render all of it to a bed, as one undo step (Enter)"
        self.keep_button.setToolTip("Stop rendering" if is_rendering else tip)
        self.close_button.setText("Discard" if selection.segments else "Close")
        if not (is_rendering or selection.work.is_busy):
            self.progress.reset()
        self.limits.setText(_LIMITS.format(where=self._front()))
        self.status.setText(self._status())
        lines = list(dict.fromkeys(filter(None, self._warnings())))
        self.warnings.setText(abridged(lines, _MOST_WARNINGS))
        self.warnings.setVisible(bool(lines))
        if column := self.layout():  # Qt lets wrapped lines run into the map
            self.setMinimumHeight(column.totalMinimumHeightForWidth(self.width()))

    def _front(self) -> str:
        """Words for where the sources are put, as the bed faces the way of its track."""
        tracks, now = self._document.session.tracks, self._studio.transport.position_s
        places = {
            (wrapped(value_at(tracks[i], "azimuth", now)), value_at(tracks[i], "elevation", now))
            for i, _ in self.selection.segments
        }
        if places <= {(0, 0)}:
            return "in front"
        if len(places) > 1:
            return "where their tracks are"
        azimuth, elevation = places.pop()
        angles = f"azimuth {AZIMUTH.text(azimuth)}, elevation {ELEVATION.text(elevation)}"
        return f"where the track is, round {angles}"

    def _status(self) -> str:
        selection, preview, order = self.selection, self.preview, self._document.session.order
        frames = sum((t.last_s - t.first_s) * t.rate for t in set(selection.segments.values()))
        size = f"order {order}, {size_text(4 * channel_count(order) * frames)}"
        if self.final_render.is_busy:
            return f"Rendering the bed: {size}.\nYou can go on playing and editing."
        if not selection.segments:
            return "Select a stereo clip in the timeline, and click Use the Selection."
        if selection.obstacle or preview.problem:
            return ""
        if preview.is_displaced:
            return "Something else is being compared. To hear the upmix, click Use the Selection."
        if selection.work.is_busy:
            doing = "Listening to the clip…"
        elif preview.is_behind:
            doing = "Rendering from the playhead…"
        elif trims := preview.trims_db:
            gains = " to ".join(dict.fromkeys(f"{db:+z.1f}" for db in (trims[0], trims[-1])))
            place = TARGET_PHRASES[target_of(self._studio.preferences.monitor)]
            doing = f"As loud as the original {place}, with {gains.replace('-', '−')} dB."
        else:
            doing = "Matching the loudness…"
        return f"{doing}\nKeep makes a bed of {size}."

    def _warnings(self) -> list[str]:
        selection, session = self.selection, self._document.session
        is_heard = audible(session)
        return [
            selection.obstacle,
            self.final_render.problem,
            self.preview.problem,
            *selection.faults,
            *(f"{name} has changed on disk, and was read again." for name in selection.rewritten),
            *(survey.oddity for survey in selection.surveys.values()),
            *(
                f"“{session.tracks[index].name}” is muted, or another track is in solo."
                for index, _ in selection.segments
                if not is_heard[index]
            ),
        ]
