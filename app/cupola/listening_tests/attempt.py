"""One listener's way through a test. What is left of it follows from their file alone."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from cupola.errors import CupolaError
from cupola.listening_tests.answers import (
    FORMAT,
    Answer,
    AnswerSheet,
    Sitting,
    append,
    listener_key,
    read_answers,
    sheet_path,
)
from cupola.listening_tests.design import Design
from cupola.listening_tests.design_file import fingerprint
from cupola.listening_tests.rendering import RenderedConditions
from cupola.listening_tests.trials import trials_for


class Attempt:
    """One listener's progress. `left` are the numbers of the `trials` with no answer yet.

    Raises CupolaError if new answers would not belong with those that there are.
    """

    def __init__(self, design: Design, test: Path, listener: str, simulated: bool = False) -> None:
        self.design, self.listener = design, " ".join(listener.split())
        self._simulated, self._fingerprint = simulated, fingerprint(design, test)
        self._sheets = read_answers(test)
        own = sheet_of(self._sheets, listener)
        self._group = own.group if own else self._smaller_group()
        self.trials = trials_for(design, listener, self._group)
        self._path = own.path if own else sheet_path(test, listener)
        self._sitting: Sitting | None = None
        answered = {answer.trial for answer in own.answers} if own else set()
        self.left = [number for number in range(len(self.trials)) if number not in answered]
        if has_changed(design, test, self._sheets):
            raise CupolaError(
                "The test has been changed since it was answered. "
                "Put it back as it was, or set the answers aside under Build."
            )
        if own and own.simulated != simulated:
            began = "a simulated" if own.simulated else "a real"
            raise CupolaError(f"“{own.listener}” began as {began} listener. Choose another name.")
        if not self.left:
            raise CupolaError(f"“{self.listener}” has finished this test. Choose another name.")

    def mismatch(self, renders: RenderedConditions) -> str | None:
        """How these renders differ from what the last listener heard, if they do."""
        peers = [sheet for sheet in self._sheets if sheet.simulated == self._simulated]
        sittings = [sitting for sheet in peers for sitting in sheet.sittings]
        if not (last := max(sittings, key=lambda sitting: sitting.began, default=None)):
            return None
        if last.monitor != self._sitting_at(renders).monitor:
            return f"The last answers were given on {last.monitor}, and these would not be."
        if last.sound and last.sound != renders.sound:
            return "A session, a layout or an audio file has changed since the last answers."
        return None

    def begin(self, renders: RenderedConditions) -> None:
        """Start a sitting. Nothing is written until the first answer."""
        self._sitting = self._sitting_at(renders)

    def record(self, answer: Answer) -> None:
        """Write an answer. After a FileError it may be tried again."""
        if self._sitting:
            append(self._path, self._sitting)
            self._sitting = None
        append(self._path, answer)
        self.left.remove(answer.trial)

    def _smaller_group(self) -> Literal[0, 1] | None:
        """The group that a newcomer to an A/B test joins. Simulated listeners count apart."""
        if self.design.kind != "ab":
            return None
        groups = [sheet.group for sheet in self._sheets if sheet.simulated == self._simulated]
        return 1 if groups.count(1) < groups.count(0) else 0

    def _sitting_at(self, renders: RenderedConditions) -> Sitting:
        return Sitting(
            format=1 if self._group is None else FORMAT,  # the oldest that can hold it
            listener=self.listener,
            kind=self.design.kind,
            design=self._fingerprint,
            sound=renders.sound,
            simulated=self._simulated,
            monitor="headphones" if renders.programme.is_virtual else "speakers",
            began=datetime.now(UTC).isoformat(timespec="milliseconds"),
            conditions=renders.measured,
            group=self._group,
        )


def sheet_of(sheets: list[AnswerSheet], listener: str) -> AnswerSheet | None:
    key = listener_key(listener)
    return next((sheet for sheet in sheets if listener_key(sheet.listener) == key), None)


def has_changed(design: Design, test: Path, sheets: list[AnswerSheet]) -> bool:
    """Whether any of the answers are to another version of the test."""
    now = fingerprint(design, test)
    return any(sitting.design != now for sheet in sheets for sitting in sheet.sittings)
