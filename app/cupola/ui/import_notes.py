"""Tells what files held that their new tracks do not."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cupola.ui.dialogs.listing import ListDialog
from cupola.ui.widgets.notices import Notices

TOPIC = "import"


def post_notes(window: QWidget, notices: Notices, notes: Sequence[tuple[Path, str]]) -> None:
    """The first is in the notice, and a button lists them all."""
    notices.withdraw(TOPIC)
    if notes:
        (file, first), more = notes[0], len(notes) - 1
        remedies = [(f"Show {more} More", lambda: _list(window, notes))] if more else []
        notices.post(TOPIC, f"{file.name}: {first}", remedies)


def _list(window: QWidget, notes: Sequence[tuple[Path, str]]) -> None:
    dialog = ListDialog(window, "Notes on the Import", ("File", "Note"))
    dialog.summary.setText("The tracks differ from the files in these ways. No file was changed.")
    dialog.show_rows((file.name, note[:1].upper() + note[1:]) for file, note in notes)
    dialog.open()
