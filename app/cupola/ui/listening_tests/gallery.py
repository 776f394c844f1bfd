"""What the workspace shows before it has a test: the templates, and the last tests opened."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import msgspec
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from cupola.listening_tests.templates import TEMPLATES, Template
from cupola.ui.state.preferences import Preferences
from cupola.ui.widgets.boxes import vbox
from cupola.ui.widgets.controls import button, label, plain_item, plain_tip, row

_STATE = "listening tests"
_RECENT = 3
_BUTTON = 190, 32
_SMALL_WORDS = ("of", "a")


class _RecentTests(msgspec.Struct):
    recent: tuple[str, ...] = ()


class Gallery(QWidget):
    """Offers the templates, as `buttons` by name, and `recent` tests to reopen after a crash."""

    def __init__(
        self,
        preferences: Preferences,
        use: Callable[[Template], object],
        reopen: Callable[[Path], object],
    ) -> None:
        super().__init__()
        self._preferences, self._reopen = preferences, reopen
        self._listed: list[Path] = []
        title = label("Find out which really sounds better", size=20)
        lead = label(
            "Choose a test to start from. It plays the open session, or asks for one.", "dim"
        )
        grid = QGridLayout(holder := QWidget())
        grid.setSpacing(10)
        grid.addWidget(title, 0, 0, 1, 2)
        grid.addWidget(lead, 1, 0, 1, 2)
        self.buttons = {}
        for line, template in enumerate(TEMPLATES, 2):
            name = template.design.name
            words = (word if word in _SMALL_WORDS else word.title() for word in name.split())
            made = button(f"{' '.join(words)}…", partial(use, template), template.summary)
            made.setFixedSize(*_BUTTON)
            self.buttons[name] = made
            grid.addWidget(made, line, 0)
            grid.addWidget(label(template.summary, "dim"), line, 1)
        self.recent = [self._recent_button(place) for place in range(_RECENT)]
        self._go_on = label("Or go on with a test:", "dim")
        self._go_on.setContentsMargins(0, 12, 0, 0)
        for part in (self._go_on, row(*self.recent, None, spacing=10)):
            grid.addWidget(part, grid.rowCount(), 0, 1, 2)
        self.setLayout(vbox((None, 2), row(None, holder, None), (None, 3)))

    @property
    def last_tests(self) -> list[Path]:
        """The recent tests that are still there, the latest first."""
        names = self._preferences.state(_STATE, _RecentTests).recent
        return [Path(name) for name in names if os.path.isfile(name)]  # noqa: PTH113, as it never raises

    def remember(self, test: Path) -> None:
        names = dict.fromkeys(map(str, (test, *self.last_tests)))
        self._preferences.keep_state(_STATE, _RecentTests(tuple(names)[:_RECENT]))

    def showEvent(self, event: QShowEvent) -> None:
        self._listed = self.last_tests[:_RECENT]
        self._go_on.setVisible(bool(self._listed))
        for place, each in enumerate(self.recent):
            each.setVisible(place < len(self._listed))
        for each, test in zip(self.recent, self._listed, strict=False):
            each.setText(plain_item(test.stem))
            each.setAccessibleName(test.stem)
            each.setToolTip(plain_tip(str(test)))

    def _recent_button(self, place: int) -> QToolButton:
        made = button("", lambda: self._reopen(self._listed[place]), "Open a recent test")
        made.setFixedSize(*_BUTTON)
        return made
