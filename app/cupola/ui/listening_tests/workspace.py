"""The Listen workspace as the window knows it. Nothing more is imported until it is shown."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent, QShowEvent

from cupola.ui.feature import Command, Offer, Shell
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.deferred import Deferred

if TYPE_CHECKING:
    from cupola.ui.listening_tests.pages import ListenPages

_GESTURES = {
    "A, B, C…": "In a test: play that version",
    "Space": "In a test: play or stop",
    "Enter": "In a test: confirm, and go on",
    "Esc": "In a test: take a break",
}


class ListenWorkspace(Deferred["ListenPages"]):
    """Offers the Listen menu. `changed` follows its coming, its going and edits of its test."""

    changed = Signal()

    def __init__(self, studio: Studio, shell: Shell) -> None:
        super().__init__(self._build)
        self._studio, self._shell = studio, shell

    def offer(self) -> Offer:
        commands = [
            Command("new test", "New Listening Test…", lambda: self._present().new()),
            Command("open test", "Open a Listening Test…", lambda: self._present().choose()),
        ]
        return Offer(
            "Listening tests",
            {"Listen": commands},
            _GESTURES,
            signals=[self.changed],
            stand_ins=self._stand_ins,
            close=self.finish,
        )

    def open_path(self, path: Path) -> None:
        self._present().open_path(path)

    def finish(self) -> None:
        if self.made and self.made.run.made:
            self.made.run.made.finish()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.changed.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        self.changed.emit()

    def _stand_ins(self) -> list[Command]:
        """The test's own undo and redo, while it is in view."""
        if not self.isVisible():
            return []
        model = self.view.model
        undone, redone = lambda: model.undo_label, lambda: model.redo_label
        return [
            Command("undo", "Undo", model.undo, enabled=undone, suffix=undone),
            Command("redo", "Redo", model.redo, enabled=redone, suffix=redone),
        ]

    def _present(self) -> "ListenPages":
        self._shell.present(self)
        return self.view

    def _build(self) -> "ListenPages":
        from cupola.ui.listening_tests.pages import ListenPages

        pages = ListenPages(self._studio)
        pages.model.changed.connect(self.changed)
        pages.model.answers_changed.connect(self.changed)
        return pages
