"""A page of free descriptions (Power, chapter 8)."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit

from cupola.listening_tests.answers import Answer, Description
from cupola.listening_tests.trials import Trial
from cupola.ui import theme
from cupola.ui.listening_tests.playback import ConditionPlayer
from cupola.ui.listening_tests.question_page import SPACE, QuestionPage, arrow, still_to
from cupola.ui.widgets.controls import row
from cupola.ui.widgets.keys import ENTER

_BY_HAND = (
    Qt.FocusReason.MouseFocusReason,
    Qt.FocusReason.TabFocusReason,
    Qt.FocusReason.BacktabFocusReason,
)


class DescriptionPage(QuestionPage):
    """Asks for words for each version. The one that plays is the one being written about."""

    def __init__(self, player: ConditionPlayer, trial: Trial) -> None:
        detail = "Type words for how each one sounds. Leave out whether you like it."
        super().__init__(player, trial, "Describe each version", detail)
        self.keys = "Tab or ↑ ↓: another version", f"Ctrl+{SPACE}"
        self.fields: list[QLineEdit] = []
        self.column.addStretch()
        self.column.setSpacing(4)
        for letter in self.letters:
            field = QLineEdit(maxLength=2000, placeholderText="Words, with commas between them")
            field.setAccessibleName(f"Description of {letter}")
            field.setFont(theme.font(16))
            field.setFixedWidth(640)
            field.textChanged.connect(self.changed)
            field.installEventFilter(self)
            play_button = self.add_play_button(letter, f"Play {letter}")
            play_button.setMinimumHeight(32)
            play_button.clicked.connect(field.setFocus)
            self.fields.append(field)
            self.column.addWidget(row(None, play_button, field, None, spacing=12))
        self.column.addStretch()

    def begin(self) -> None:
        self._go_to(0)

    def missing(self) -> str | None:
        empty = [self.letters[place] for place in self._empty()]
        return still_to("Describe", empty) or super().missing()

    def answer(self, **page: Any) -> Answer:
        texts = (field.text().strip() for field in self.fields)
        return Description(texts=dict(zip(self.trial.systems, texts, strict=True)), **page)

    def take_key(self, event: QKeyEvent) -> bool:
        if up := arrow(event)[1]:
            self._go_to(((self.player.chosen or 0) - up) % len(self.fields))
        elif event.key() in ENTER and self._empty():
            self._go_to(self._empty()[0])
        else:
            return False
        return True

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFocusEvent) and event.gotFocus() and event.reason() in _BY_HAND:
            self.player.switch([field is watched for field in self.fields].index(True))
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            is_held = event.modifiers() & Qt.KeyboardModifier.ControlModifier
            if event.key() == Qt.Key.Key_Space and is_held:
                self.player.toggle()
                return True
        return False

    def _empty(self) -> list[int]:
        return [place for place, field in enumerate(self.fields) if not field.text().strip()]

    def _go_to(self, place: int) -> None:
        self.fields[place].setFocus()
        self.player.switch(place)
