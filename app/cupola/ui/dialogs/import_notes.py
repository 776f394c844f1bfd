"""Tells what an import guessed or left out, and offers to correct a guess."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QWidget

from cupola.errors import FileError
from cupola.files.channels.bed_formats import bed_title, named_bed
from cupola.files.importing.channel_tracks import SEPARATE, read_as
from cupola.files.importing.importer import FormatGuess
from cupola.session.model import Session
from cupola.ui.dialogs.listing import ListDialog
from cupola.ui.state.document import Document
from cupola.ui.widgets.notices import Notices, Remedy

_TOPIC = "import"


class ImportNotes:
    """Those of the last import. They go when it is undone, and come back when it is redone."""

    def __init__(self, document: Document, window: QWidget, notices: Notices) -> None:
        self._document, self._window, self._notices = document, window, notices
        self._notes: Sequence[tuple[Path, str]] = ()
        self._guesses: Sequence[FormatGuess] = ()
        self._before: Session | None = None
        self._after: Session | None = None
        document.changed.connect(self._follow)
        document.replaced.connect(lambda: self.expect(()))
        document.refused.connect(self._forget_unmade)

    def expect(
        self, notes: Sequence[tuple[Path, str]], guesses: Sequence[FormatGuess] = ()
    ) -> None:
        """The edit that comes next is an import with these notes."""
        self._notes, self._before, self._after = notes, self._document.session, None
        self._guesses = [guess for guess in guesses if guess.alternative]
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
            file, first = self._guesses[0].note if self._guesses else self._notes[0]
            remedies = [self._correction()] if self._guesses else []
            if more := len(self._notes) - 1:
                remedies.append((f"Show {more} More", self._list))
            self._notices.post(_TOPIC, f"{file.name}: {first}", remedies)

    def _correction(self) -> Remedy:
        """A button that corrects all the files of the import that were guessed at alike."""
        first = self._guesses[0]
        wanted = first.alternative
        alike = [
            g for g in self._guesses if (g.channels, g.alternative) == (first.channels, wanted)
        ]

        def correct() -> None:
            session = self._document.session
            for guess in alike:
                with suppress(FileError):  # its clip shows that it has gone
                    session = read_as(session, guess.file, guess.stream, wanted)
            self._notices.withdraw(_TOPIC)
            self._document.edit("Change bed format", session)

        if wanted == SEPARATE:
            return "Separate the Channels", correct
        title = bed_title(named_bed(wanted), first.channels).partition(", order")[0]
        pair = " + Stereo" * named_bed(wanted).head_locked
        return f"Read {f'All {len(alike)} ' * (len(alike) > 1)}as {title}{pair}", correct

    def _list(self) -> None:
        dialog = ListDialog(self._window, "Notes on the Import", ("File", "Note"))
        summary = "This is what was guessed or left out. Format, in the inspector, changes a guess."
        dialog.summary.setText(summary)
        dialog.show_rows((file.name, note[:1].upper() + note[1:]) for file, note in self._notes)
        dialog.open()
