"""A page of A/B or ABX."""

from functools import partial
from typing import Any

from PySide6.QtGui import QKeyEvent

from cupola.listening_tests.answers import Answer, Identification, Preference
from cupola.listening_tests.trials import Trial
from cupola.ui import theme
from cupola.ui.listening_tests.playback import ConditionPlayer
from cupola.ui.listening_tests.question_page import SPACE, QuestionPage, arrow, large_button
from cupola.ui.widgets.controls import row


class ChoicePage(QuestionPage):
    """Asks for a choice between A and B. With three versions, the third is X."""

    def __init__(self, player: ConditionPlayer, trial: Trial) -> None:
        has_x = len(trial.systems) > 2
        question = player.rendered.programme.design.question
        title = "Is X the same as A, or as B?" if has_x else question
        super().__init__(player, trial, title, "Switch as often as you like. If in doubt, guess.")
        self.letters = "ABX" if has_x else "AB"
        self.keys = f"{', '.join(self.letters)}: play", "← or →: answer", SPACE
        self._picked: int | None = None
        for letter in self.letters:
            play_button = self.add_play_button(letter)
            play_button.setFont(theme.font(44))
            play_button.setFixedSize(150, 130)
        self.answers = [
            large_button(
                f"X is {letter}" if has_x else f"I choose {letter}",
                partial(self._pick, place),
                f"Your answer (key {key})",
                checkable=True,
            )
            for place, (letter, key) in enumerate((("A", "←"), ("B", "→")))
        ]
        for each in self.answers:
            each.setFixedWidth(150)
        a, b, *x = self.play_buttons
        self.column.addStretch()
        self.column.addWidget(row(None, a, *x, b, None, spacing=24))
        self.column.addSpacing(24)
        self.column.addWidget(row(None, *self.answers, None, spacing=198 if has_x else 24))
        self.column.addStretch()

    def missing(self) -> str | None:
        return super().missing() or ("Choose A or B." if self._picked is None else None)

    def answer(self, **page: Any) -> Answer:
        a, b, *x = self.trial.systems
        chosen = b if self._picked else a
        if x:
            return Identification(a=a, b=b, x=x[0], chosen=chosen, **page)
        return Preference(a=a, b=b, chosen=chosen, **page)

    def take_key(self, event: QKeyEvent) -> bool:
        if left := arrow(event)[0]:
            self._pick(int(left < 0))
        return bool(left) or super().take_key(event)

    def _pick(self, place: int) -> None:
        self._picked = place
        for index, each in enumerate(self.answers):
            each.setChecked(index == place)
        self.changed.emit()
