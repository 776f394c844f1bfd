"""What an analysis has to show. The terminal, the HTML file and the window all show this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cupola.listening_tests.results.drawing import Plot
from cupola.phrases import with_minus

NOTHING = "–"


class Table(NamedTuple):
    """A table of text. The first `names` columns hold words, and the rest figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    names: int = 1


Part = str | Table | Plot


class Section(NamedTuple):
    """Paragraphs, tables and plots. Those of one `chapter` share an entry in the contents."""

    title: str
    parts: Sequence[Part]
    chapter: str = ""

    @property
    def heading(self) -> str:
        return f"{self.chapter}: {self.title}" if self.chapter else self.title


@dataclass(frozen=True)
class Findings:
    """What an analysis found: a `sentence`, the `p` that it rests on if any, and the details.

    `figures` are plain values for JSON. `notes` say what was left out or cannot be shown.
    """

    sentence: str
    sections: list[Section] = field(default_factory=list)
    figures: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    p: float | None = None


@dataclass(frozen=True)
class Report:
    """A test's findings under a title. `simulation` is empty if all the listeners are people."""

    title: str
    subtitle: str
    simulation: str
    findings: Findings


def figure(value: float | None, places: int = 2) -> str:
    return NOTHING if value is None else with_minus(f"{value:z.{places}f}")


def p_figure(p: float | None) -> str:
    return "< 0.001" if p is not None and p < 0.001 else figure(p, 3)


def p_phrase(p: float) -> str:
    return f"p {'' if p < 0.001 else '= '}{p_figure(p)}"


def share(count: int, total: int) -> str:
    return f"{count} of {total} ({count / total:.0%})" if total else NOTHING


def yes_or_no(is_so: bool) -> str:
    return "yes" if is_so else "no"
