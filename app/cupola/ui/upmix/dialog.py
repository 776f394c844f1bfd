"""The Upmix dialog. It stays open beside the mix, as the result is judged by ear."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QAbstractButton, QDialog, QSizePolicy, QVBoxLayout, QWidget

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
from cupola.ui.widgets.controls import ProgressBar, button, label, row
from cupola.ui.widgets.keys import EnterKey
from cupola.ui.widgets.quantity import AZIMUTH, ELEVATION
from cupola.ui.widgets.text_entry import TextEntry

_WIDTH, _HEIGHT = 400, 540
_MOST_REMARKS = 4
_LIMITS = (
    "Stereo cannot tell front from back, or height. The sources are put {where}; "
    "what goes behind and above is your choice."
)


class UpmixDialog(QDialog):
    """Closing it discards, and stops a Keep that is under way."""

    def __init__(self, studio: Studio, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle("Upmix")
        self._studio, self._document, self._scratch = studio, studio.document, Scratch(self)
        subject = self.subject = UpmixSelection(studio, self._scratch, self)
        self.trial = UpmixPreview(studio, subject, self._scratch, self)
        self.keeping = FinalRender(self._document, subject, self._scratch)
        self.form, self.energy = UpmixForm(subject), UpmixMap(studio, subject, self._scratch)
        self.scope, self.status = label(), label(wrap=True)
        self.limits = label(role="dim", wrap=True)
        self.warnings = label(role="warning", wrap=True)
        tip = "Upmix the clips that are selected now"
        self.use_selection = button("Use the Selection", self._choose, tip)
        self.progress = ProgressBar()
        self.compare = BeforeAfter(studio.audition)
        self.keep_button = button("Keep", self._keep_or_cancel)
        self.close_button = button("Close", self.reject, "Leave the session as it is (Esc)")
        self._sweep = QTimer(self, singleShot=True, interval=self._scratch.grace_ms)
        self._lay_out(window)
        EnterKey(self, self._default_button)
        for signal, slot in (
            (subject.changed, self._refresh),
            (subject.work.progressed, self.progress.advance),
            (self.trial.changed, self._refresh),
            (self.keeping.changed, self._refresh),
            (self.keeping.progressed, self.progress.advance),
            (self.keeping.landed, self.accept),
            (studio.audition.changed, self._refresh),
            (studio.preferences.monitor_changed, self._refresh),
            (self._document.replacing, self.reject),
            (self._sweep.timeout, self._tidy_when_idle),
        ):
            signal.connect(slot)

    def present(self) -> None:
        self._sweep.stop()
        self.show()
        if not (self.keeping.is_busy and self.subject.keys):
            self._choose()
        self.setFocus()  # an entry would take the transport's keys
        self.raise_()
        self.activateWindow()

    def abandon(self) -> None:
        self.reject()
        self._tidy()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # as it is when the window is minimised
            self.keeping.cancel()
            self.subject.release()
            self._sweep.start()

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
        column = QVBoxLayout(self)
        column.setContentsMargins(10, 10, 10, 10)
        for part in (
            heading, self.form, self.limits, self.energy, self.warnings,
            self.status, self.progress, buttons,
        ):  # fmt: skip
            column.addWidget(part, int(part is self.energy))
        self.setMinimumWidth(_WIDTH)
        self.resize(_WIDTH, _HEIGHT)
        put_over_the_inspector(self, window)

    def _choose(self) -> None:
        self.keeping.problem = ""
        self.subject.choose()
        self.trial.resume()

    def _tidy_when_idle(self) -> None:
        (self._sweep.start if self.keeping.is_busy else self._tidy)()

    def _tidy(self) -> None:
        self.keeping.close()
        for work in (self.subject.work, self.trial.work, self.energy.work):
            work.close()
        self._scratch.clear()

    def _default_button(self) -> QAbstractButton | None:
        can_keep = self.focusWidget() in (None, self) and not self.keeping.is_busy
        return self.keep_button if can_keep else None

    def _keep_or_cancel(self) -> None:
        if self.keeping.is_busy:
            self.keeping.cancel()
            return
        if isinstance(typing := self.focusWidget(), TextEntry):
            typing.commit()
        self.subject.refresh()
        if self.subject.is_ready:
            self.keeping.start()

    def _refresh(self) -> None:
        subject, is_keeping = self.subject, self.keeping.is_busy
        session = self._document.session
        if not self.isVisible() or subject.keys_in(session) != subject.keys:
            return  # the subject has yet to hear of an edit, and will then say so
        names = [clip_at(session, key).file.name for key in subject.takes]
        self.scope.setText(names[0] if len(names) == 1 else f"{len(names) or 'No'} stereo clips")
        for part in (self.form, self.use_selection):
            part.setEnabled(not is_keeping)
        self.keep_button.setText("Cancel" if is_keeping else "Keep")
        self.keep_button.setEnabled(is_keeping or (subject.is_ready and not self.trial.problem))
        self.keep_button.setToolTip(
            "Stop rendering"
            if is_keeping
            else "Render all of it to a bed, as one undo step (Enter)"
        )
        self.close_button.setText("Discard" if subject.takes else "Close")
        if not (is_keeping or subject.work.is_busy):
            self.progress.reset()
        self.limits.setText(_LIMITS.format(where=self._front()))
        self.status.setText(self._status())
        lines = list(dict.fromkeys(filter(None, self._remarks())))
        self.warnings.setText(abridged(lines, _MOST_REMARKS))
        self.warnings.setVisible(bool(lines))
        if column := self.layout():  # Qt lets wrapped lines run into the map
            self.setMinimumHeight(column.totalMinimumHeightForWidth(self.width()))

    def _front(self) -> str:
        """The bed faces the way of its track."""
        tracks, now = self._document.session.tracks, self._studio.transport.position_s
        places = {
            (wrapped(value_at(tracks[i], "azimuth", now)), value_at(tracks[i], "elevation", now))
            for i, _ in self.subject.takes
        }
        if places <= {(0, 0)}:
            return "in front"
        if len(places) > 1:
            return "where their tracks are"
        azimuth, elevation = places.pop()
        angles = f"azimuth {AZIMUTH.text(azimuth)}, elevation {ELEVATION.text(elevation)}"
        return f"where the track is, round {angles}"

    def _status(self) -> str:
        subject, trial, order = self.subject, self.trial, self._document.session.order
        frames = sum((t.last_s - t.first_s) * t.rate for t in set(subject.takes.values()))
        size = f"order {order}, {size_text(4 * channel_count(order) * frames)}"
        if self.keeping.is_busy:
            return f"Rendering the bed: {size}.\nYou can go on playing and editing."
        if not subject.takes:
            return "Select a stereo clip in the timeline, and click Use the Selection."
        if subject.obstacle or trial.problem:
            return ""
        if trial.is_displaced:
            return "Something else is being compared. To hear the upmix, click Use the Selection."
        if subject.work.is_busy:
            doing = "Listening to the clip…"
        elif trial.is_behind:
            doing = "Rendering from the playhead…"
        elif trims := trial.trims_db:
            gains = " to ".join(dict.fromkeys(f"{db:+z.1f}" for db in (trims[0], trims[-1])))
            place = TARGET_PHRASES[target_of(self._studio.preferences.monitor)]
            doing = f"As loud as the original {place}, with {gains.replace('-', '−')} dB."
        else:
            doing = "Matching the loudness…"
        return f"{doing}\nKeep makes a bed of {size}."

    def _remarks(self) -> list[str]:
        subject, session = self.subject, self._document.session
        is_heard = audible(session)
        return [
            subject.obstacle,
            self.keeping.problem,
            self.trial.problem,
            *subject.faults,
            *(f"{name} has changed on disk, and was read again." for name in subject.rewritten),
            *(study.oddity for study in subject.studies.values()),
            *(
                f"“{session.tracks[index].name}” is muted, or another track is in solo."
                for index, _ in subject.takes
                if not is_heard[index]
            ),
        ]
