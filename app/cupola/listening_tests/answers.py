"""Each listener's answers: a file of JSON lines, in a folder beside the test.

A line is on the disk before the next page is shown, and no line is ever rewritten. Each time
that a listener sits down there is a `Sitting`, and the answers that they gave in it follow.
"""

import hashlib
import json
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from cupola.errors import FileError
from cupola.files.disk.atomic import write_atomically
from cupola.files.text.reading import convert, decoded, parse_json, read_bytes
from cupola.listening_tests.design import Bearing, Direction, Kind, Name, Scale
from cupola.listening_tests.design_file import check_format
from cupola.schema import Value

FORMAT = 2
SUFFIX = ".jsonl"
_MOST_BYTES = 64 * 2**20

Score = Annotated[float, Meta(ge=0, le=100)]
Level = Annotated[float, Meta(ge=-1000, le=1000)]


class Measured(Value, frozen=True, kw_only=True):
    """A condition's measurements: its own loudness, the gain that matched it, and its IACC."""

    stimulus: str
    system: str
    loudness_lufs: Level
    gain_db: Level
    iacc: Annotated[float, Meta(ge=0, le=1)]


class Sitting(Value, frozen=True, kw_only=True, tag="sitting"):
    """The record that opens each visit of a listener.

    `design` is the test's fingerprint then, and `sound` that of its sessions. `group` is the
    listener's half of a counterbalanced A/B test. It is what format 2 adds.
    """

    format: int
    listener: Name
    kind: Kind
    design: str
    sound: str = ""
    simulated: bool = False
    monitor: Literal["headphones", "speakers"] = "headphones"
    began: str = ""
    conditions: tuple[Measured, ...] = ()
    group: Literal[0, 1] | None = None


class Page(Value, frozen=True, kw_only=True):
    """The fields that every answer has. One that was given in `training` does not count.

    `trial` is its place in the listener's order, and `repeat` counts from 1. It took `seconds`, in
    which the sound had so many `dropouts`.
    """

    trial: Annotated[int, Meta(ge=0)]
    stimulus: str
    repeat: Annotated[int, Meta(ge=1)] = 1
    training: bool = False
    seconds: Annotated[float, Meta(ge=0, le=1e9)] = 0.0
    dropouts: Annotated[int, Meta(ge=0)] = 0


class Preference(Page, frozen=True, kw_only=True, tag="ab"):
    """An A/B answer: the systems that were A and B, and the one that was chosen."""

    a: str
    b: str
    chosen: str


class Identification(Page, frozen=True, kw_only=True, tag="abx"):
    """An ABX answer: the systems that were A, B and X, and the one that X was taken for."""

    a: str
    b: str
    x: str
    chosen: str


class Rating(Page, frozen=True, kw_only=True, tag="rating"):
    """A rating answer: a score for each system, in the order that they were shown.

    In training, `definition` is what the listener understood by the scale beforehand.
    """

    scale: Scale
    scores: dict[str, Score]
    definition: str = ""


class Description(Page, frozen=True, kw_only=True, tag="description"):
    """What was typed about each system."""

    texts: dict[str, str]


class Pointing(Page, frozen=True, kw_only=True, tag="localisation"):
    """A localisation answer: where the sound was, and where it was heard."""

    system: str
    target: Direction
    heard: Direction


class Match(Page, frozen=True, kw_only=True, tag="matching"):
    """A matching answer: the field's degrees to the left of the picture, at first and at last."""

    system: str
    offset: Bearing
    error: Bearing


Answer = Preference | Identification | Rating | Description | Pointing | Match


@dataclass(frozen=True)
class AnswerSheet:
    """One listener's file. It has at least one sitting."""

    path: Path
    sittings: tuple[Sitting, ...]
    answers: tuple[Answer, ...]

    @property
    def listener(self) -> str:
        return self.sittings[0].listener

    @property
    def simulated(self) -> bool:
        return any(sitting.simulated for sitting in self.sittings)

    @property
    def group(self) -> Literal[0, 1] | None:
        return self.sittings[0].group

    @property
    def counted(self) -> tuple[Answer, ...]:
        return tuple(answer for answer in self.answers if not answer.training)


def answers_folder(test: Path) -> Path:
    return test.with_suffix(".answers")


def listener_key(listener: str) -> str:
    """A name without its spacing and capitals, so that someone who comes back is known."""
    return " ".join(unicodedata.normalize("NFKC", listener).casefold().split())


def sheet_path(test: Path, listener: str) -> Path:
    """A listener's file. Every system takes its name, and no two listeners share one."""
    key = listener_key(listener)
    readable = re.sub(r"[^a-z0-9]+", "-", key).strip("-")[:40] or "listener"
    digest = hashlib.sha256(key.encode(errors="replace")).hexdigest()[:8]
    return answers_folder(test) / f"{readable}-{digest}{SUFFIX}"


def read_answers(test: Path) -> list[AnswerSheet]:
    """The sheets of all who have begun the test in that file, in the order that they began."""
    files = sorted(answers_folder(test).glob(f"[!.]*{SUFFIX}"))
    return sorted(map(read_sheet, files), key=lambda sheet: sheet.sittings[0].began)


def read_sheet(path: Path) -> AnswerSheet:
    sittings: list[Sitting] = []
    answers: dict[int, Answer] = {}
    lines = re.split(r"\r\n?|\n", decoded(path, read_bytes(path, _MOST_BYTES)))
    written = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    torn = 0
    for number, line in written:
        try:
            members = parse_json(path, line)
        except FileError:
            torn = torn or number
            continue
        entry = _entry(path, number, members)
        if isinstance(entry, Sitting):
            sittings.append(entry)
            torn = 0  # a kill tears only the last line of a sitting
        elif torn:
            raise FileError(path, f"line {torn} is not valid JSON")
        else:
            answers.setdefault(entry.trial, entry)
    if not sittings:
        raise FileError(path, "does not say whose answers it holds")
    return AnswerSheet(path, tuple(sittings), tuple(answers.values()))


def append(path: Path, entry: Sitting | Answer) -> None:
    """Add a line, which is on the disk on return. It is ASCII, so a tear splits no character."""
    line = json.dumps(msgspec.to_builtins(entry), allow_nan=False).encode() + b"\n"
    if not path.exists():
        if not isinstance(entry, Sitting):
            raise FileError(path, "has been moved or deleted; put it back to go on")
        write_atomically(path, line)
        return
    if isinstance(entry, Sitting):  # an editor may have saved it in another encoding since
        content = read_bytes(path, _MOST_BYTES)
        if (plain := decoded(path, content).encode()) != content:
            write_atomically(path, plain)
    try:
        with path.open("ab+") as file:
            size = file.seek(0, os.SEEK_END)
            file.seek(max(size - 1, 0))
            is_torn = file.read(1) != b"\n"
            if is_torn and not isinstance(entry, Sitting):  # by a full disk, a moment ago
                file.seek(0)
                file.truncate(file.read().rfind(b"\n") + 1)
            elif is_torn:
                line = b"\n" + line
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise FileError(path, error) from error


def _entry(path: Path, number: int, members: dict[str, object]) -> Sitting | Answer:
    try:
        if members.get("type") == "sitting":
            check_format(path, members.get("format"), FORMAT)
        entry: Sitting | Answer = convert(path, members, Sitting | Answer)  # type: ignore[arg-type]
    except FileError as error:
        raise FileError(path, f"line {number}: {error.cause}") from error
    return entry
