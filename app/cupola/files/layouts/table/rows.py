"""Finding the table of speakers among titles, comments and totals, and reading its cells."""

import re
from pathlib import Path

from cupola.errors import FileError
from cupola.files.layouts.reading import Answers, Question, checked_count
from cupola.files.layouts.table.columns import (
    PLACES,
    Column,
    given_columns,
    header_in,
    likely_columns,
    names_a_subwoofer,
    with_units,
)
from cupola.files.text.cells import Number, Row, number_in, unescape_formula, words_in
from cupola.files.text.csv_file import numeric_table
from cupola.phrases import numbered
from cupola.spatial.layouts.layout import Role

_YES = ("1", "t", "true", "y", "yes", "x", "on", "wahr", "ja", "vrai", "oui", "si", "sí")
_NO = ("", "-", "0", "f", "false", "n", "no", "off", "falsch", "nein", "faux", "non")
_BLANK = ("", "-", "–", "—", "n/a", "na", "none", "null")
_TOTALS = ("total", "totals", "sum", "summe", "average", "mean", "count")
_OUTPUT_WORD = re.compile(r"(?i)^(#|ch|chan|channel|out|output)[. ]*(?=\d)")
_ROLES: dict[Role, tuple[str, ...]] = {
    "subwoofer": ("subwoofer", "subwoofers", "sub", "subs", "lfe", "sw"),
    "imaginary": ("imaginary", "virtual", "dummy"),
    "direct": ("direct",),
    "main": ("main", "speaker", "loudspeaker", "real", "normal", "full", "satellite"),
}


class SpeakerTable:
    """A table of speakers: their `rows`, and as `remarks` the text round them.

    Reading it adds to `notes`, and to `questions`, whose guesses it goes on with.
    """

    def __init__(self, path: Path, text: str, answers: Answers) -> None:
        self.path = path
        self.notes: list[str] = []
        self.questions: list[Question] = []
        rows = numeric_table(path, text, header_in)
        self.columns, header, body = _below_header(rows)
        self.is_headed = bool(self.columns)
        if not self.is_headed:
            body = _numeric(rows)
        if not body:
            raise FileError(
                path,
                "has headings, but no speakers below them"
                if self.is_headed
                else "is not a layout: expected a file of IEM, SpatGRIS, SSR, ICST, EAR, AmbDec "
                "or ambix, or a table "
                "with azimuth and elevation or x, y and z",
            )
        width = 0 if answers.columns else len(self.columns)
        if answer := answers.columns or (None if self.is_headed else self._ask_columns(body)):
            self.columns = given_columns(path, answer, self.columns)
        self._indices = self._chosen_columns()
        self.rows = self._speaker_rows(body, width)
        checked_count(path, len(self.rows))
        for field in ("elevation", "z", "distance", "output"):
            if _are_blank([self.text(row, field) for row in self.rows]):
                self._indices.pop(field, None)
        lines = {row.line for row in self.rows}
        others = [row.cells for row in rows if row.line not in lines and row.cells != header]
        self.remarks = "\n".join(map(" ".join, others)).lower()

    def has(self, field: str) -> bool:
        return field in self._indices

    def column(self, field: str) -> Column:
        return self.columns[self._indices[field]] if self.has(field) else Column(field)

    def text(self, row: Row, field: str) -> str:
        index = self._indices.get(field, len(row.cells))
        text = unescape_formula(row.cells[index]) if index < len(row.cells) else ""
        return _OUTPUT_WORD.sub("", text) if field == "output" else text

    def number(self, row: Row, field: str) -> Number | None:
        """A cell's number, or None if it is blank. One with no unit has its column's."""
        if (text := self.text(row, field)).lower() in _BLANK:
            return None
        if not (number := number_in(text)):
            raise self.error(row, f'{field} is "{text[:40]}", which is not a number')
        return number._replace(unit=number.unit or self.column(field).unit)

    def value(self, row: Row, field: str) -> float | None:
        number = self.number(row, field)
        return number.value if number else None

    def flag(self, row: Row, field: str) -> bool:
        if (text := self.text(row, field).lower()) not in (*_YES, *_NO):
            raise self.error(row, f'{field} is "{text[:40]}"; expected yes or no')
        return text in _YES

    def name(self, row: Row) -> str:
        label = self.text(row, "number")
        return self.text(row, "name") or ("" if number_in(label) else label)

    def role(self, row: Row) -> Role:
        if self.flag(row, "imaginary") or (self.text(row, "real") and not self.flag(row, "real")):
            return "imaginary"
        if self.flag(row, "subwoofer"):
            return "subwoofer"
        if self.flag(row, "direct"):
            return "direct"
        stated = self.text(row, "role")
        words = words_in(stated or self.text(row, "type"))
        if role := next((r for r, known in _ROLES.items() if set(words) & set(known)), None):
            return role
        if words and stated:
            raise self.error(row, f'role is "{stated[:40]}"; expected {", ".join(_ROLES)}')
        return "subwoofer" if self.is_named_subwoofer(row) else "main"

    def is_named_subwoofer(self, row: Row) -> bool:
        if self.has("subwoofer") or self.text(row, "role"):
            return False
        return names_a_subwoofer(self.name(row))

    def error(self, row: Row, cause: str) -> FileError:
        return FileError(self.path, f"line {row.line}: {cause}")

    def _ask_columns(self, body: list[Row]) -> str:
        if not (choices := likely_columns(body)):
            raise FileError(self.path, "has no headings, and no column of numbers")
        text = "It has no headings that Cupola knows, so what do its columns hold?"
        self.questions.append(Question("columns", text, tuple(choices), choices[0]))
        return choices[0]

    def _chosen_columns(self) -> dict[str, int]:
        indices: dict[str, int] = {}
        for index, column in enumerate(self.columns):
            if indices.setdefault(column.field, index) != index and column.field in PLACES:
                first = indices[column.field] + 1
                self.notes.append(f"Of two columns for {column.field}, column {first} is used.")
        return indices

    def _speaker_rows(self, body: list[Row], width: int) -> list[Row]:
        rows, skipped = [], []
        for row in body:
            if header_in(row):
                continue
            places = [self.text(row, field) for field in PLACES if self.has(field)]
            first = next(cell for cell in row.cells if cell).lower().rstrip(":")
            is_placed = any(map(number_in, places))
            is_numbered = any(number_in(self.text(row, f)) for f in ("output", "number"))
            if row.is_comment:
                if sum(bool(number_in(cell)) for cell in places) > 1:
                    skipped.append(row.line)
            elif first in _TOTALS or not (is_placed or is_numbered):
                if sum(map(bool, row.cells)) > 1:
                    skipped.append(row.line)
            elif not is_placed and _are_blank(places) and self.role(row) == "main":
                skipped.append(row.line)  # a spare output
            elif width and any(map(number_in, row.cells[width:])):
                raise self.error(
                    row, "has more numbers than there are headings; are decimal commas unquoted?"
                )
            else:
                rows.append(row)
        if not rows:
            raise FileError(self.path, "has no row with a speaker's place in it")
        if skipped:
            self.notes.append(f"No speaker is read from {numbered('line', skipped)}.")
        return rows


def _are_blank(cells: list[str]) -> bool:
    return all(cell.lower() in _BLANK for cell in cells)


def _below_header(rows: list[Row]) -> tuple[list[Column], list[str], list[Row]]:
    """The columns, their headings, and the rows below them.

    A title may read like headings too, so the fullest before the first speaker is taken.
    """
    columns: list[Column] = []
    start = best = 0
    for index, row in enumerate(rows):
        if found := header_in(row):
            if (known := sum(column.field != "skip" for column in found)) >= best:
                columns, start, best = found, index + 1, known
        elif columns and not row.is_comment and sum(bool(number_in(c)) for c in row.cells) > 1:
            break
    header, body = rows[start - 1].cells if columns else [], rows[start:]
    if columns and body and header[0] == "#":
        widths = [len(row.cells) for row in body if not row.is_comment]
        if widths and max(widths) < len(columns):  # it began a comment, and is no heading
            columns = columns[1:]
    if columns and body and (measured := with_units(columns, body[0])):
        return measured, header, body[1:]
    return columns, header, body


def _numeric(rows: list[Row]) -> list[Row]:
    """The rows that have about as many numbers as the usual one, if those are most of the text."""
    rows = [row for row in rows if not row.is_comment]
    counts = [sum(bool(number_in(cell)) for cell in row.cells) for row in rows]
    usual = sorted(counts)[len(counts) * 2 // 3] if counts else 0
    is_prose = [len(re.findall(r"[^\W\d]+", " ".join(row.cells))) > 6 for row in rows]
    if not usual or 2 * sum(is_prose) > len(rows):
        return []
    return [row for row, count in zip(rows, counts, strict=True) if count >= min(usual, 2)]
