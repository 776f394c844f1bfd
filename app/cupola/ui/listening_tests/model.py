"""The listening test that is open. Its pages share this, and never talk to each other."""

from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cupola.errors import CupolaError, FileError
from cupola.listening_tests.answers import AnswerSheet, answers_folder, read_answers
from cupola.listening_tests.design import Design
from cupola.listening_tests.design_file import open_design, save_design


class ListeningTestModel(QObject):
    """The open test and its answers. An edit is saved at once, or refused if it has any.

    `problem` says why the `sheets` could not be read. `answers_changed` also follows an opening.
    """

    changed = Signal()
    answers_changed = Signal()
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.design: Design | None = None
        self.sheets: list[AnswerSheet] = []
        self.problem: str | None = None
        self._past: list[Design] = []
        self._future: list[Design] = []

    @property
    def is_locked(self) -> bool:
        return bool(self.sheets or self.problem)

    @property
    def undo_label(self) -> str | None:
        return "Change to the Test" if self._past and not self.is_locked else None

    @property
    def redo_label(self) -> str | None:
        return "Change to the Test" if self._future and not self.is_locked else None

    def open(self, path: Path) -> None:
        """Open a test. After a FileError, the test that was open stays."""
        self.design, self.path = open_design(path), path.absolute()
        self._past, self._future = [], []
        self._read_answers()
        self.changed.emit()
        self.answers_changed.emit()

    def refresh(self) -> None:
        """Take up the answers that are on the disk now."""
        before = self.sheets, self.problem
        self._read_answers()
        if (self.sheets, self.problem) != before:
            self.answers_changed.emit()

    def edit(self, design: Design) -> None:
        if (before := self.design) and design != before and self._save(design):
            self._past.append(before)
            self._future.clear()
        self.changed.emit()

    def undo(self) -> None:
        self._step(self._past, self._future)

    def redo(self) -> None:
        self._step(self._future, self._past)

    def set_answers_aside(self) -> None:
        """Move the answers to a numbered folder, with a copy of the test that they answered."""
        assert self.path
        assert self.design
        names = (self.path.with_stem(f"{self.path.stem} (earlier {n})") for n in count(1))
        aside = next(p for p in names if not (p.exists() or answers_folder(p).exists()))
        save_design(self.design, aside)
        try:
            answers_folder(self.path).rename(answers_folder(aside))
        except OSError as error:
            raise FileError(answers_folder(self.path), error) from error
        self.refresh()

    def _step(self, source: list[Design], target: list[Design]) -> None:
        if source and (before := self.design) and self._save(source[-1]):
            source.pop()
            target.append(before)
            self.changed.emit()

    def _save(self, design: Design) -> bool:
        assert self.path
        self.refresh()  # someone may have begun in another window
        if self.is_locked:
            self.refused.emit("The test has answers, so it was not changed.")
            return False
        try:
            if self.path.exists() and open_design(self.path) != self.design:
                self.open(self.path)
                raise FileError(self.path, "was changed by another program, and has been reopened")
            save_design(design, self.path)
            self.design = open_design(self.path)
        except CupolaError as error:
            self.refused.emit(f"{error}. Your change was not made.")
            return False
        return True

    def _read_answers(self) -> None:
        try:
            self.sheets, self.problem = read_answers(self.path) if self.path else [], None
        except CupolaError as error:
            self.sheets, self.problem = [], str(error)
