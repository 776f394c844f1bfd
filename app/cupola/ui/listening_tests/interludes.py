"""What a listener sees between the pages: the welcome, a break, the locations, the thanks."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QScrollArea, QWidget

from cupola.listening_tests.design import Kind
from cupola.ui.listening_tests.question_page import headline, large_button
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import plain_item, row
from cupola.ui.widgets.keys import EnterKey

TASKS: dict[Kind, str] = {
    "ab": "You will hear two versions of a sound, A and B, and choose one.",
    "abx": "You will hear A, B and X. X is one of the other two, and you say which.",
    "rating": "You will hear several versions of a sound, and rate each against the others.",
    "description": "You will hear several versions of a sound, and describe each.",
    "localisation": "You will hear a sound, and point at where it comes from.",
    "matching": "The sound of each place has been turned. Turn it back, until it fits the picture.",
}
_COLUMNS = 4


class Interlude(QScrollArea):
    """A message with buttons. Enter presses the focused one, at first none if `guarded`."""

    def __init__(
        self,
        title: str,
        text: str,
        choices: Mapping[str, Callable[[], object]],
        guarded: bool = False,
    ) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._is_guarded = guarded
        tip = "Click it, or go to it with Tab and press Enter"
        self.buttons = {
            name: large_button(plain_item(name), run, tip) for name, run in choices.items()
        }
        words = headline(text, 16, "dim")
        words.setFixedWidth(720)
        grid = QGridLayout(holder := QWidget())
        grid.setSpacing(12)
        for place, each in enumerate(self.buttons.values()):
            each.setFixedWidth(220)
            grid.addWidget(each, *divmod(place, _COLUMNS))
        parts = headline(title, 26), row(None, words, None), row(None, holder, None)
        page = QWidget()
        page.setLayout(vbox((None, 2), *parts, (None, 3), spacing=20))
        self.setWidget(page)
        EnterKey(self)

    def begin(self) -> None:
        if not self._is_guarded:
            next(iter(self.buttons.values())).setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()  # keys are for the listener's window, and must not scroll this
