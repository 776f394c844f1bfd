"""Tells what files held that their new tracks do not."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cupola.session.model import Session
from cupola.ui.dialogs.listing import ListDialog
from cupola.ui.document import Document
from cupola.ui.widgets.notices import Notices

_TOPIC = "import"


class ImportNotes:
    """Those of the last import. They go when it is undone, and come back when it is redone."""

    def __init__(self, document: Document, window: QWidget, notices: Notices) -> None:
        self._document, self._window, self._notices = document, window, notices
        self._notes: Sequence[tuple[Path, str]] = ()
        self._before: Session | None = None
        self._after: Session | None = None
        document.changed.connect(self._follow)
        document.replaced.connect(lambda: self.expect(()))
        document.refused.connect(self._forget_unmade)

    def expect(self, notes: Sequence[tuple[Path, str]]) -> None:
        """The edit that comes next is an import with these notes."""
        self._notes, self._before, self._after = notes, self._document.session, None
        self._notices.withdraw(_TOPIC)

    def _forget_unmade(self) -> None:
        if self._after is None:
            self.expect(())

    def _follow(self) -> None:
        """The first is in the notice, and a button lists them all."""
        session = self._document.session
        if session is self._before:
            self._notices.withdraw(_TOPIC)
        elif self._notes and (self._after is None or session is self._after):
            self._after = session
            (file, first), more = self._notes[0], len(self._notes) - 1
            remedies = [(f"Show {more} More", self._list)] if more else []
            self._notices.post(_TOPIC, f"{file.name}: {first}", remedies)

    def _list(self) -> None:
        dialog = ListDialog(self._window, "Notes on the Import", ("File", "Note"))
        summary = "The tracks differ from the files in these ways. No file was changed."
        dialog.summary.setText(summary)
        dialog.show_rows((file.name, note[:1].upper() + note[1:]) for file, note in self._notes)
        dialog.open()
