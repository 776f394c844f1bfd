"""The table in a CSV file of answers: where it begins, and what each column holds."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cupola.errors import FileError
from cupola.files.text import cells
from cupola.files.text.csv_file import possible_headers, split_rows
from cupola.listening_tests.design import Kind
from cupola.listening_tests.results.panel import ROWS, Row, Score
from cupola.phrases import listed

NO_VALUE = re.compile(r"|[-–—.?]|#?n/?[av]|n\.a\.|nan|null|none|missing|#[A-Z/0]+[!?]", re.I)

_MOST_WIDE_HEADERS = 5
_COLUMNS = {*(name for row in ROWS.values() for name in row._fields), "iacc", "mono", "simulated"}
_OTHER_HEADINGS = {
    "listener": ("listeners", "listener_id", "subject", "participant", "assessor"),
    "system": ("systems", "condition", "decoder"),
    "score": ("scores", "rating"),
    "stimulus": ("stimuli", "item", "excerpt", "location"),
    "repeat": ("repeats", "repetition"),
    "scale": ("attribute",),
}
_WEBMUSHRA = {
    "listener": ("session_uuid", "email", "name"),
    "system": ("rating_stimulus",),
    "score": ("rating_score",),
    "stimulus": ("trial_id",),
}
_NAMES = ("listener", "system", "stimulus", "repeat", "scale")
_SUMMARY = re.compile("mean|average|median|sum|total|sd|std|stdev|standard_deviation")
_NO_SCORES = re.compile(
    "|age|id|no|nr|number|trial|order|session|group|date|time|timestamp|seconds|duration|iacc|"
    f"(years_of_)?experience|years|{_SUMMARY.pattern}"
)


class AnswerTable(NamedTuple):
    """A table of answers, in which `columns` gives the place of each field of a row.

    In a wide table the scores are side by side, at `places`, and their headings are the names of
    what it runs `across`: systems, listeners or scales.
    """

    kind: Kind
    header: cells.Row
    columns: dict[str, int]
    lines: list[cells.Row]
    across: str = ""
    places: tuple[int, ...] = ()

    def records(self) -> Iterator[tuple[cells.Row, dict[str, str]]]:
        """The fields of each answer, with the line that it is on."""
        for line in self.lines:
            record = {name: _cell(line, at) for name, at in self.columns.items()}
            if not self.across:
                yield line, record
            for at in self.places:
                yield line, record | {self.across: _cell(self.header, at), "score": _cell(line, at)}

    @property
    def notes(self) -> list[str]:
        names = listed((_cell(self.header, at) for at in self.places), 12)
        return [f"Each of these columns is read as a {self.across}: {names}."] if names else []


def required(row: type[Row]) -> list[str]:
    return [name for name in row._fields if name not in row._field_defaults]


def find_table(path: Path, text: str) -> AnswerTable:
    """Find the table of answers. Its delimiter is the one that makes a header of some line."""
    partial = []
    for line, delimiter in possible_headers(path, text):
        headings = [_heading(cell) for cell in line.cells]
        columns = _columns(headings)
        for kind, row in ROWS.items():
            if set(required(row)) <= columns.keys():
                if twice := [name for name in columns if headings.count(name) > 1]:
                    raise FileError(path, f"line {line.line}: two columns are {twice[0]}")
                return AnswerTable(kind, line, columns, _under(line, path, text, delimiter))
        # "Score (AllRAD)" beside "Score (EPAD)" are the columns of a wide table.
        single = {n: at for n, at in columns.items() if headings.count(headings[at]) == 1}
        if single.keys() & set(required(Score)):
            partial.append((single, line, delimiter))
    partial.sort(key=lambda each: -len(each[0]))
    for columns, line, delimiter in partial[:_MOST_WIDE_HEADERS]:
        if "score" in columns:
            break
        if wide := _wide(line, columns, _under(line, path, text, delimiter)):
            return wide
    missing = [name for name in required(Score) if not partial or name not in partial[0][0]]
    raise FileError(
        path,
        f"has no column named {' or '.join(missing)}. Ratings need a header of listener, system "
        "and score, and then a row for each score; or a row for each listener, and a column of "
        "scores for each system",
    )


def _wide(header: cells.Row, columns: dict[str, int], lines: list[cells.Row]) -> AnswerTable | None:
    """Only names stay columns, as "A", "B" and "Mono" are systems here.

    If most lines have the same names as another, it is a long table with unknown headings.
    """
    names = {name: at for name, at in columns.items() if name in (*_NAMES, "simulated")}
    across = next((name for name in ("system", "listener", "scale") if name not in names), "")
    lines = [line for line in lines if not _is_summary(line, names)]
    places = tuple(
        at
        for at, cell in enumerate(header.cells)
        if at not in names.values()
        and not _NO_SCORES.fullmatch(_heading(cell) or cell)
        and _holds_numbers([_cell(line, at) for line in lines])
    )
    keys = {tuple(_cell(line, at) for at in names.values()) for line in lines}
    if across and len(places) > 1 and 2 * len(keys) > len(lines):
        return AnswerTable("rating", header, names, lines, across, places)
    return None


def _is_summary(line: cells.Row, names: dict[str, int]) -> bool:
    """Such as the means, under a spreadsheet's columns."""
    return any(_SUMMARY.fullmatch(_heading(_cell(line, at))) for at in (0, *names.values()))


def _holds_numbers(column: list[str]) -> bool:
    """Mostly, so that a slip in one cell is reported, and does not hide its column."""
    filled = [cell.removesuffix("%") for cell in column if not NO_VALUE.fullmatch(cell)]
    return 2 * sum(cells.number_in(cell) is not None for cell in filled) > len(filled)


def _cell(line: cells.Row, at: int) -> str:
    return cells.unescape_formula(line.cells[at]) if at < len(line.cells) else ""


def _under(header: cells.Row, path: Path, text: str, delimiter: str) -> list[cells.Row]:
    """The header comes again where two files were joined."""
    lines = split_rows(path, text, delimiter)
    return [line for line in lines if line.line > header.line and line.cells != header.cells]


def _heading(cell: str) -> str:
    """Without a remark in brackets, as in "Score (0-100)"."""
    return "_".join(word for word in cells.words_in(re.split(r"[(\[]", cell)[0]) if word.isalnum())


def _columns(headings: list[str]) -> dict[str, int]:
    columns, others = {}, _OTHER_HEADINGS
    if "rating_score" in headings:
        others = {name: own + _WEBMUSHRA.get(name, ()) for name, own in others.items()}
    for name in sorted(_COLUMNS):
        if known := [each for each in (name, *others.get(name, ())) if each in headings]:
            columns[name] = headings.index(known[0])
    return columns
