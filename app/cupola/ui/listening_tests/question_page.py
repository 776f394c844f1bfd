"""What every page of a test has in common."""

from collections.abc import Callable
from functools import partial
from string import ascii_uppercase
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLabel, QToolButton, QWidget

from cupola.listening_tests.answers import Answer
from cupola.listening_tests.design import MAX_SYSTEMS
from cupola.listening_tests.trials import Trial
from cupola.phrases import listed
from cupola.ui import theme
from cupola.ui.listening_tests.playback import ConditionPlayer
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import button, label

SPACE = "Space: play or stop"
_STEP = 5


class QuestionPage(QWidget):
    """One page of a test. It shows letters, and never anything of the systems behind them.

    `keys` say how to work it from the keyboard, but for Enter.
    """

    changed = Signal()

    def __init__(self, player: ConditionPlayer, trial: Trial, title: str, detail: str) -> None:
        super().__init__()
        self.player, self.trial = player, trial
        self.letters = ascii_uppercase[: len(trial.systems)]
        self.keys: tuple[str, ...] = ()
        self.play_buttons: list[QToolButton] = []
        self.title, self.detail = headline(title), headline(detail, 14, "dim")
        self.column = vbox(self.title, self.detail, spacing=10)
        self.setLayout(self.column)
        player.changed.connect(self._light_play_buttons)

    def begin(self) -> None:
        """Start the page, which has just come into view."""

    def end(self) -> None:
        """Stop the page, which is going for good."""

    def missing(self) -> str | None:
        """What the listener has still to do."""
        unheard = [own for place, own in enumerate(self.letters) if place not in self.player.heard]
        return still_to("Listen to", unheard)

    def answer(self, **page: Any) -> Answer:
        raise NotImplementedError

    def steps_on(self) -> bool:
        """Whether confirming only led to its next step."""
        return False

    def lingers(self) -> bool:
        """Whether it has something to show, now that its answer is saved."""
        return False

    def take_key(self, event: QKeyEvent) -> bool:
        letter = event.text().upper()
        if is_ours := len(letter) == 1 and letter in self.letters:
            self.player.switch(self.letters.index(letter))
        return is_ours

    def add_play_button(self, text: str, tip: str = "") -> QToolButton:
        """Make the next version's button. Tab passes it by, as its letter plays it."""
        play = partial(self.player.switch, len(self.play_buttons))
        made = large_button(text, play, tip or f"Play {text} (key {text})", checkable=True)
        made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.play_buttons.append(made)
        return made

    def _light_play_buttons(self) -> None:
        for place, play_button in enumerate(self.play_buttons):
            play_button.setChecked(place == self.player.chosen)


def still_to(verb: str, letters: list[str]) -> str | None:
    return f"{verb} {listed(letters, MAX_SYSTEMS)}." if letters else None


def headline(text: str, pixels: int = 22, role: str = "") -> QLabel:
    made = label(text, role, wrap=True, size=pixels)
    made.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return made


def large_button(
    text: str, on_click: Callable[[], object], tip: str, checkable: bool = False
) -> QToolButton:
    made = button(text, on_click, tip, checkable=checkable)
    made.setFont(theme.font(16))
    made.setMinimumSize(56, 40)
    return made


def arrow(event: QKeyEvent) -> tuple[int, int]:
    """An arrow key's direction: to the left and upwards, each 1, 0 or -1."""
    left, right, up, down = (
        event.key() == key
        for key in (Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Down)
    )
    return left - right, up - down


def step_of(event: QKeyEvent) -> int:
    """How far a key moves something, in points or degrees."""
    return 1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else _STEP
