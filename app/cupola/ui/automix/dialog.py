"""The Automix dialog. It stays open beside the mix, as the result is judged by ear."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QPushButton, QVBoxLayout, QWidget

from cupola.automix.run import AutomixReport
from cupola.automix.settings import AutomixSettings
from cupola.automix.warnings import is_spread
from cupola.phrases import listed
from cupola.session.track_matching import matched
from cupola.ui import theme
from cupola.ui.automix.form import AutomixForm
from cupola.ui.automix.merging import merged
from cupola.ui.automix.plots import BalanceBars, CostPlot
from cupola.ui.automix.preview import READING, AutomixPreview, AutomixResult
from cupola.ui.automix.shared_spectra import SharedReader
from cupola.ui.automix.track_constraints import TrackConstraints
from cupola.ui.automix.track_table import TrackTable
from cupola.ui.dialogs.live_dialog import put_over_the_inspector
from cupola.ui.state.audition import BeforeAfter
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import scrolling
from cupola.ui.widgets.controls import ProgressBar, button, label, row
from cupola.ui.widgets.text_entry import TextEntry

_WIDTH, _HEIGHT = 400, 720
_DEBOUNCE_MS = 250
_MOST_NAMES = 4


class AutomixDialog(QDialog):
    """Runs and auditions an automix. Closing discards it. `kept` gives the session before."""

    kept = Signal(object)

    def __init__(self, studio: Studio, reader: SharedReader, window: QWidget) -> None:
        super().__init__(window)
        self.setWindowTitle("Automix")
        self.preview = AutomixPreview(studio, reader, self)
        self._studio, self._document = studio, studio.document
        self._is_outdated = False
        self.form, self.tracks = AutomixForm(studio.preferences), TrackTable(studio.document)
        self.scope = label()
        tip = "Change the tracks that are selected now, or all if fewer than two are"
        self.use_selection = button("Use the Selection", self._choose, tip)
        self.plot, self.balance = CostPlot(), BalanceBars()
        self.progress = ProgressBar()
        self.summary, self.warnings = label(wrap=True), label(role="warning", wrap=True)
        self.compare = BeforeAfter(studio.audition)
        self.run_button, self.keep_button = QPushButton("Run"), QPushButton("Keep")
        self.close_button = QPushButton("Close")
        self._debounce = QTimer(self, singleShot=True, interval=_DEBOUNCE_MS)
        self._lay_out(window)
        self._debounce.timeout.connect(self._run)
        self.run_button.clicked.connect(self._run_or_cancel)
        self.keep_button.clicked.connect(self._keep)
        self.close_button.clicked.connect(self.reject)
        self.form.edited.connect(self._follow_settings)
        self.form.lead.chosen.connect(self._set_lead)
        self.tracks.edited.connect(self._follow_settings)
        self.preview.changed.connect(self._refresh)
        self.preview.work.progressed.connect(self._advance)
        self._document.changed.connect(self._refresh)
        self._document.replacing.connect(self._start_over)

    @property
    def settings(self) -> AutomixSettings:
        return self.tracks.constraints.applied(self.form.settings)

    def present(self) -> None:
        was_open = self.isVisible()
        self.show()
        self._choose()
        if not was_open:
            self.form.suggest("directivity" if is_spread(self._document.session) else "spectral")
            self._follow_settings()
        self.run_button.setFocus()  # an entry would take the transport's keys
        self.raise_()
        self.activateWindow()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # as it is when the window is minimised
            self._debounce.stop()
            self.preview.discard()

    def _lay_out(self, window: QWidget) -> None:
        self.run_button.setToolTip("It always starts from the mix as it is, not from the result")
        self.keep_button.setToolTip("Make the result part of the session, as one undo step")
        self.close_button.setToolTip("Leave the session as it is (Esc)")
        self.summary.setFont(theme.font(12, bold=True))
        self.summary.setToolTip("By the MPEG-1 model 1 metric: lower is clearer")
        self.warnings.setMinimumWidth(100)  # a long path must not widen the dialog
        scope, upper, lower = row(self.scope, None, self.use_selection), QWidget(), QWidget()
        for each in (scope, self.tracks):
            each.setContentsMargins(10, 0, 10, 0)
        # The settings scroll when all are unfolded, so that the result stays in sight.
        scroll = scrolling(upper)
        buttons = row(self.compare, None, self.run_button, self.keep_button, self.close_button)
        plots = row(self.plot, self.balance, spacing=4)
        for holder, margins, parts in (
            (upper, (0, 10, 0, 0), (self.form, self.form.advanced, scope, self.tracks)),
            (lower, (10, 0, 10, 10), (plots, self.progress, self.summary, self.warnings, buttons)),
            (self, (0, 0, 0, 0), (scroll, lower)),
        ):
            column = QVBoxLayout(holder)
            column.setContentsMargins(*margins)
            for part in parts:
                column.addWidget(part, int(part in (scroll, self.tracks)))
        # Only now is it in the dialog, which makes it the default again when Close loses the focus.
        self.run_button.setDefault(True)
        self.setMinimumWidth(_WIDTH)
        self.resize(_WIDTH, min(_HEIGHT, window.height() - 110))
        put_over_the_inspector(self, window)

    def _start_over(self) -> None:
        self.reject()
        self.tracks.constraints = TrackConstraints()

    def _choose(self) -> None:
        self.tracks.constraints.follow(self._document.session.tracks)
        was = self.settings
        self.tracks.constraints.choose(self._document.selected_tracks)
        if self.settings != was:
            self._follow_settings()

    def _set_lead(self, lead: int | None) -> None:
        self.tracks.constraints.set_lead(lead)
        self._follow_settings()

    def _follow_settings(self) -> None:
        settings = self.settings
        self._is_outdated = True
        if settings.method == "instant" and not settings.blend and self.isVisible():
            self._debounce.start()
        else:
            self._debounce.stop()
        self._refresh()

    def _run_or_cancel(self) -> None:
        if self.preview.work.is_busy:
            self._is_outdated = True
            self._debounce.stop()
            self.preview.cancel()
        else:
            if isinstance(typing := self.focusWidget(), TextEntry):
                typing.commit()
            self._run()

    def _run(self) -> None:
        self._debounce.stop()
        self._is_outdated = False
        self.preview.run(self.settings)
        self._advance(0.0)

    def _keep(self) -> None:
        before = self._document.session
        self._studio.audition.keep()
        self.accept()
        self.kept.emit(before)

    def _advance(self, done: float) -> None:
        self.progress.advance(done)
        self.plot.show_costs(self.preview.costs)
        self.summary.setText("Listening to the tracks…" if done < READING else "Unmasking…")

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        preview, tracks = self.preview, self._document.session.tracks
        result, is_busy = preview.result, preview.work.is_busy
        self.tracks.constraints.follow(tracks)
        settings, masking = self.settings, {}
        if result:
            now, figures = matched(result.original.tracks, tracks), result.report.track_masking
            masking = {now[index]: pair for index, pair in figures.items() if index in now}
        self.tracks.show_constraints(settings, masking)
        self.form.lead.set_options([(None, "None"), *enumerate(track.name for track in tracks)])
        self.form.lead.show_value(settings.lead)
        chosen = len(settings.tracks or ())
        share = "all tracks" if chosen == len(tracks) else f"{chosen} of {len(tracks)} tracks"
        self.scope.setText(f"Changes {share}")
        self.run_button.setText("Cancel" if is_busy else "Run")
        self.run_button.setEnabled(is_busy or bool(tracks))
        self.keep_button.setEnabled(preview.can_keep and not self._debounce.isActive())
        self.close_button.setText("Discard" if preview.can_keep else "Close")
        self.plot.show_costs(preview.costs)
        self.balance.show_balance(result.report.balance if result else ())
        if not is_busy:
            self.progress.reset()
            ready = "Run it, and compare while the mix plays."
            self.summary.setText(_summary(result.report) if result else ready)
        lines = [preview.problem, *(self._warnings(result) if result else ())]
        self.warnings.setText("\n".join(filter(None, lines)))
        self.warnings.setVisible(any(lines))

    def _warnings(self, result: AutomixResult) -> list[str]:
        now, lines = self._document.session, list(result.report.warnings)
        if own := merged(result.original, result.report.session, now)[1]:
            names = listed((f"“{now.tracks[index].name}”" for index in own), _MOST_NAMES)
            lines.append(f"Left as you have set them since: {names}.")
        if self.preview.work.is_busy or self._debounce.isActive():
            return lines
        if self._is_outdated:
            lines.append("The settings have changed since. Run again to apply them.")
        elif now != result.original:
            lines.append("Your edits since are kept. Run again to measure with them.")
        return lines


def _summary(report: AutomixReport) -> str:
    before, after = report.masking_before, report.masking_after
    if not report.changed:
        return f"Masking {before:.2f}. Nothing was changed."
    change = ""
    if before:
        change = f": {abs(after / before - 1):.0%} {'less' if after <= before else 'more'}"
    return f"Masking {before:.2f} before, {after:.2f} after{change}"
