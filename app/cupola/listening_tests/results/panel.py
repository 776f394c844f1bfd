"""A panel's answers as flat rows, whichever file they came from.

A row's fields are also the columns of its CSV file, where those with a default may be left out.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

from cupola.listening_tests import answers
from cupola.listening_tests.design import Design, Kind, System
from cupola.listening_tests.design_file import open_design
from cupola.phrases import counted, listed
from cupola.spatial.layouts.layout import Layout


class Score(NamedTuple):
    """One listener's score for one system, from one slider."""

    listener: str
    system: str
    score: float
    stimulus: str = ""
    repeat: str = ""
    scale: str = ""


class Vote(NamedTuple):
    """One choice: the systems that were A and B, the one chosen, and in an ABX test X."""

    listener: str
    a: str
    b: str
    chosen: str
    x: str = ""
    stimulus: str = ""
    repeat: str = ""


class DescriptionRow(NamedTuple):
    """What was typed about one system."""

    listener: str
    system: str
    description: str
    stimulus: str = ""
    repeat: str = ""


class PointingRow(NamedTuple):
    """Where a sound was, and where it was heard, in degrees."""

    listener: str
    system: str
    target_azimuth: float
    target_elevation: float
    heard_azimuth: float
    heard_elevation: float
    stimulus: str = ""
    repeat: str = ""


class MatchRow(NamedTuple):
    """How many degrees to the left of the picture a sound field was left."""

    listener: str
    stimulus: str
    error: float
    system: str = ""
    repeat: str = ""


Row = Score | Vote | DescriptionRow | PointingRow | MatchRow
ROWS: dict[Kind, type[Row]] = {
    "rating": Score,
    "ab": Vote,
    "abx": Vote,
    "description": DescriptionRow,
    "localisation": PointingRow,
    "matching": MatchRow,
}

_Row = TypeVar("_Row")
_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True, kw_only=True)
class Panel:
    """All the answers to a test. Only a test file's come with a `design` and `sittings`.

    `simulated` names listeners and `mono` systems. `iacc` is by system and stimulus.
    """

    name: str
    kind: Kind
    rows: Sequence[Row]
    simulated: frozenset[str] = frozenset()
    iacc: Mapping[tuple[str, str], float] = field(default_factory=dict)
    mono: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
    design: Design | None = None
    sittings: Sequence[answers.Sitting] = ()

    @property
    def listeners(self) -> list[str]:
        return distinct(row.listener for row in self.rows)

    def of(self, kind: type[_Row]) -> list[_Row]:
        return [row for row in self.rows if isinstance(row, kind)]


def distinct(keys: Iterable[_Key]) -> list[_Key]:
    return list(dict.fromkeys(keys))


def grouped(rows: Iterable[_Row], key: Callable[[_Row], _Key]) -> dict[_Key, list[_Row]]:
    """The rows by their key, in the order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def panel_of_test(path: Path) -> Panel:
    """The answers that count, in the order of the design rather than that of the trials."""
    design, sheets = open_design(path), answers.read_answers(path)
    given = [row for sheet in sheets for row in _rows(sheet)]
    rows = [row for row in given if _fits(row, design.kind)]
    notes = []
    if others := len(given) - len(rows):
        notes.append(f"Answers given while this was another kind of test are left out: {others}.")
    sittings = [sitting for sheet in sheets if sheet.counted for sitting in sheet.sittings]
    if len({(sitting.design, sitting.sound) for sitting in sittings}) > 1:
        notes.append(
            "The test or its sessions changed between sittings, so not all heard the same."
        )
    if len({sitting.monitor for sitting in sittings}) > 1:
        notes.append("Some sittings were on headphones, and some on speakers.")
    if broken := [sheet.listener for sheet in sheets for each in sheet.counted if each.dropouts]:
        where = f"{counted(len(broken), 'page')}, for {listed(distinct(broken))}"
        notes.append(f"The sound had dropouts on {where}. A longer buffer helps against them.")
    places: dict[str, list[str]] = {
        "listener": [sheet.listener for sheet in sheets],
        "scale": list(design.scales),
        "stimulus": [each.name for each in design.stimuli],
        "system": [each.name for each in design.systems],
    }

    def place(row: Row) -> list[int]:
        found = ((names, getattr(row, column, "")) for column, names in places.items())
        return [names.index(name) if name in names else len(names) for names, name in found]

    return Panel(
        name=design.name or path.stem,
        kind=design.kind,
        rows=sorted(rows, key=place),
        simulated=frozenset(sheet.listener for sheet in sheets if sheet.simulated),
        iacc={(c.system, c.stimulus): c.iacc for each in sittings for c in each.conditions},
        mono=frozenset(system.name for system in design.systems if _is_mono(system)),
        notes=tuple(notes),
        design=design,
        sittings=sittings,
    )


def _is_mono(system: System) -> bool:
    layout = system.layout
    return len(layout.speakers) == 1 if isinstance(layout, Layout) else layout == "mono"


def _fits(row: Row, kind: Kind) -> bool:
    if isinstance(row, Vote):
        return kind == ("abx" if row.x else "ab")
    return isinstance(row, ROWS[kind])


def _rows(sheet: answers.AnswerSheet) -> Iterator[Row]:
    who = sheet.listener
    for answer in sheet.counted:
        stimulus, repeat = answer.stimulus, str(answer.repeat)
        match answer:
            case answers.Rating():
                for system, score in answer.scores.items():
                    yield Score(who, system, score, stimulus, repeat, answer.scale)
            case answers.Preference():
                yield Vote(who, answer.a, answer.b, answer.chosen, "", stimulus, repeat)
            case answers.Identification():
                yield Vote(who, answer.a, answer.b, answer.chosen, answer.x, stimulus, repeat)
            case answers.Description():
                for system, text in answer.texts.items():
                    yield DescriptionRow(who, system, text, stimulus, repeat)
            case answers.Pointing(target=target, heard=heard):
                angles = target.azimuth, target.elevation, heard.azimuth, heard.elevation
                yield PointingRow(who, answer.system, *angles, stimulus, repeat)
            case answers.Match():
                yield MatchRow(who, stimulus, answer.error, answer.system, repeat)
