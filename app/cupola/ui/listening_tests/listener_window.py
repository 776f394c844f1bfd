"""The listener's window. While it is open, it is the only one."""

import time
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QApplication, QProgressBar, QStackedLayout, QWidget

from cupola.errors import CupolaError
from cupola.listening_tests.attempt import Attempt
from cupola.listening_tests.design import Kind
from cupola.listening_tests.rendering import RenderedConditions
from cupola.listening_tests.trials import Trial
from cupola.ui import theme
from cupola.ui.listening_tests.choice_page import ChoicePage
from cupola.ui.listening_tests.description_page import DescriptionPage
from cupola.ui.listening_tests.interludes import TASKS, Interlude
from cupola.ui.listening_tests.playback import ConditionPlayer
from cupola.ui.listening_tests.pointing_page import PointingPage
from cupola.ui.listening_tests.question_page import QuestionPage, headline, large_button
from cupola.ui.listening_tests.rating_page import RatingPage
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import label, row
from cupola.ui.widgets.keys import ENTER


def _matching(player: ConditionPlayer, trial: Trial) -> QuestionPage:
    from cupola.ui.listening_tests.matching_page import MatchingPage  # PyAV is slow to load

    return MatchingPage(player, trial)


_QUESTIONS: dict[Kind, Callable[[ConditionPlayer, Trial], QuestionPage]] = {
    "ab": ChoicePage,
    "abx": ChoicePage,
    "rating": RatingPage,
    "description": DescriptionPage,
    "localisation": PointingPage,
    "matching": _matching,
}
_SAVED = "Your answers are saved."


class ListenerWindow(QWidget):
    """Runs a test. It has no parent, so no key of the main window reaches it.

    No single key leaves it.
    """

    left = Signal()

    def __init__(self, studio: Studio, attempt: Attempt, rendered: RenderedConditions) -> None:
        super().__init__()
        self.attempt, self.player = attempt, ConditionPlayer(studio, rendered)
        self.question: QuestionPage | None = None
        self.interlude: Interlude | None = None
        self._number, self._shown_at = 0, 0.0
        self._failure: str | None = None
        self._hidden: list[QWidget] = []
        self._has_left = False
        self.setWindowTitle("Listening Test")
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._lay_out()
        theme.apply_style_sheet(self)
        self.player.changed.connect(self._refresh)
        attempt.begin(rendered)

    def take_over(self, window: QWidget) -> None:
        """Hide the program's other windows, which name the systems and meter them."""
        self._hidden = [each for each in QApplication.topLevelWidgets() if each.isVisible()]
        self.setGeometry(window.geometry())
        design, is_new = self.attempt.design, len(self.attempt.left) == len(self.attempt.trials)
        text = "\n\n".join(filter(None, (TASKS[design.kind], design.instructions)))
        title = "Welcome" if is_new else "Welcome back"
        self._show_interlude(Interlude(title, text, {"Begin" if is_new else "Go On": self._begin}))
        self.showFullScreen()
        self.activateWindow()
        for each in self._hidden:
            each.hide()

    def leave(self) -> None:
        if not self._has_left:
            self._has_left = True
            self._drop_question()
            self.player.close()
            for each in sorted(self._hidden, key=lambda each: each.parent() is not None):
                each.show()
            self.hide()
            self.left.emit()

    def closeEvent(self, event: QCloseEvent) -> None:
        application = QGuiApplication.instance()
        is_ending = isinstance(application, QGuiApplication) and application.isSavingSession()
        if event.spontaneous() and not (is_ending or self.interlude):
            event.ignore()
            self._take_break()
        else:
            self.leave()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        is_repeat = event.isAutoRepeat()
        if key == Qt.Key.Key_Escape:
            self._take_break()
        elif self.interlude or not self.question or self.question.take_key(event):
            return
        elif key in ENTER and not is_repeat:
            self._confirm()
        elif key == Qt.Key.Key_Space and not is_repeat:
            self.player.toggle()
        elif key == Qt.Key.Key_Home:
            self.player.rewind()

    def _lay_out(self) -> None:
        self.place, self.hint, self.keys = label(role="dim"), label(role="dim"), label(role="dim")
        self.hint.setFont(theme.font(14))
        self.trouble = headline("", 14, "warning")
        self._progress = QProgressBar(maximum=len(self.attempt.trials), textVisible=False)
        self._progress.setFixedWidth(220)
        self.play = large_button("Play", self.player.toggle, "Play or stop (Space)")
        rewind = large_button("From the Start", self.player.rewind, "Play from the start (Home)")
        self.next = large_button("Next", self._confirm, "Save your answer, and go on (Enter)")
        pause = large_button("Take a Break", self._take_break, "Stop for now (Esc)")
        for each in (self.play, rewind, self.next, pause):
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # each has its key
            each.setMinimumWidth(110)
        self._top = row(self.place, self._progress, None, self.keys, spacing=16)
        self._foot = row(self.play, rewind, pause, None, self.hint, self.next, spacing=12)
        self._pages = QStackedLayout()
        parts = self._top, self.trouble, (self._pages, 1), self._foot
        self.setLayout(vbox(*parts, margins=(24, 16, 24, 20)))

    def _begin(self) -> None:
        self.player.head.recentre()  # whoever presses a button is facing the screen
        self._next()

    def _next(self) -> None:
        self._drop_question()
        attempt = self.attempt
        if not attempt.left:
            thanks = f"{_SAVED} Please tell whoever runs the test."
            self._show_interlude(Interlude("Thank you", thanks, {"Close": self.leave}, True))
        elif len(locations := self._locations()) > 1:
            choices = {name: partial(self._ask, number) for name, number in locations.items()}
            self._show_interlude(Interlude("Choose a location", "", choices))
        else:
            self._ask(attempt.left[0])

    def _locations(self) -> dict[str, int]:
        """The matching game's locations that are left in this round, each with its next page."""
        trials, left = self.attempt.trials, self.attempt.left
        first = trials[left[0]]
        found: dict[str, int] = {}
        for number in left if self.attempt.design.kind == "matching" else ():
            if (trials[number].repeat, trials[number].training) == (first.repeat, first.training):
                found.setdefault(trials[number].stimulus, number)
        return found

    def _ask(self, number: int) -> None:
        trial = self.attempt.trials[number]
        self.player.load(trial)
        try:
            self.question = _QUESTIONS[self.attempt.design.kind](self.player, trial)
        except CupolaError as error:
            self._show_interlude(
                Interlude("The test cannot go on", str(error), {"Close": self.leave}, True)
            )
            return
        self._number, self._shown_at = number, time.monotonic()
        self.question.changed.connect(self._refresh)
        self._pages.addWidget(self.question)
        self._show_interlude(None)
        self.question.begin()

    def _confirm(self) -> None:
        if not (question := self.question) or question.missing() or question.steps_on():
            return
        if self._number in self.attempt.left:
            trial = question.trial
            answer = question.answer(
                trial=self._number,
                stimulus=trial.stimulus,
                repeat=trial.repeat,
                training=trial.training,
                seconds=round(time.monotonic() - self._shown_at, 1),
                dropouts=self.player.dropouts,
            )
            try:
                self.attempt.record(answer)
            except CupolaError as error:
                self._failure = f"Your answer could not be saved. {error}. Then try again."
            else:
                self._failure = None
            if self._failure or question.lingers():
                self._refresh()
                return
        self._next()

    def _take_break(self) -> None:
        """Pause. A page keeps what has been done on it, and the break is not in its time."""
        if not self.attempt.left and not self.question:
            return
        self.player.stop()
        spent = time.monotonic() - self._shown_at

        def go_on() -> None:
            self._shown_at = time.monotonic() - spent
            self.player.head.recentre()
            if self.question:
                self._show_interlude(None)
                self.question.begin()
            else:
                self._next()

        text = f"{_SAVED} If you leave, the test goes on from here next time."
        choices = {"Go On": go_on, "Leave the Test": self.leave}
        self._show_interlude(Interlude("A break", text, choices))

    def _show_interlude(self, interlude: Interlude | None) -> None:
        """Show an interlude, or with None the question."""
        old, self.interlude = self.interlude, interlude
        self.setFocus()
        if interlude:
            self._pages.addWidget(interlude)
        if page := interlude or self.question:
            self._pages.setCurrentWidget(page)
        if old:
            self._pages.removeWidget(old)
            old.deleteLater()
        if interlude:
            interlude.begin()
        self._refresh()

    def _drop_question(self) -> None:
        if question := self.question:
            self.question = None
            self.setFocus()
            self.player.stop()
            question.end()
            self._pages.removeWidget(question)
            question.deleteLater()

    def _refresh(self) -> None:
        trouble = self._failure or self.player.problem
        self.trouble.setText(trouble or "")
        self.trouble.setVisible(bool(trouble))
        question = None if self.interlude else self.question
        self._top.setVisible(question is not None)
        self._foot.setVisible(question is not None)
        if not question:
            return
        trials, left = self.attempt.trials, self.attempt.left
        is_open = self._number in left
        count = sum(not trial.training for trial in trials)
        page = count - sum(not trials[number].training for number in left) + is_open
        practice = "Practice: this page does not count"
        self.place.setText(practice if question.trial.training else f"Page {page} of {count}")
        self._progress.setValue(len(trials) - len(left))
        self.keys.setText(
            "  ·  ".join([*question.keys, f"Enter: {'confirm' if is_open else 'next'}"])
        )
        self.play.setText("Stop" if self.player.playing else "Play")
        self.hint.setText(missing := question.missing() or "")
        self.next.setEnabled(not missing)
        self.next.setText("Confirm" if is_open else "Next")
