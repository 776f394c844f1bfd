"""A panel's answers as a CSV file: a row for each, however a spreadsheet has saved it."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cupola.errors import FileError
from cupola.files.text import cells
from cupola.files.text.csv_file import WORKBOOK_SIGNATURES, save_csv
from cupola.files.text.reading import decoded_or_guessed, read_bytes
from cupola.listening_tests.results.csv_table import NO_VALUE, AnswerTable, find_table, required
from cupola.listening_tests.results.panel import ROWS, Panel, Row, Score, Vote, distinct, grouped
from cupola.listening_tests.results.report import yes_or_no
from cupola.phrases import listed

_MOST_BYTES = 32 * 2**20
_YES = {"yes", "true", "1", "y", "wahr", "vrai"}


def save_panel(panel: Panel, path: Path) -> None:
    save_csv(path, _table(panel))


def _table(panel: Panel) -> Iterator[tuple[object, ...]]:
    """Every row says whether it is simulated, so that no sorting or copying can lose that."""
    columns = [name for name in ROWS[panel.kind]._fields if name != "x" or panel.kind == "abx"]
    yield *columns, *(("iacc", "mono") if panel.kind == "rating" else ()), "simulated"
    for row in panel.rows:
        values = [getattr(row, name) for name in columns]
        if isinstance(row, Score):
            values += (
                panel.iacc.get((row.system, row.stimulus), ""),
                yes_or_no(row.system in panel.mono),
            )
        yield *values, yes_or_no(row.listener in panel.simulated)


def read_panel(path: Path) -> Panel:
    """The columns tell the kind of test."""
    text, notes = _text(path)
    table = find_table(path, text)
    rows: list[Row] = []
    simulated, mono, iacc, skipped = set(), set(), {}, []
    for line, record in table.records():
        if (row := _row(path, table, line, record)) is None:
            skipped += [] if line.is_comment else [str(line.line)]
            continue
        rows.append(row)
        if record.get("simulated", "").lower() in _YES:
            simulated.add(row.listener)
        if isinstance(row, Score):
            if record.get("mono", "").lower() in _YES:
                mono.add(row.system)
            if (value := _number(path, line, "iacc", record.get("iacc", ""))) is not None:
                iacc[row.system, row.stimulus] = value
    if skipped:
        what = (
            "Cells that hold no score, on these lines,"
            if table.across
            else "Lines that hold no answer"
        )
        notes.append(f"{what} are passed over: {listed(distinct(skipped))}.")
    is_abx = any(isinstance(row, Vote) and row.x for row in rows)
    return Panel(
        name=path.stem,
        kind="abx" if is_abx else table.kind,
        rows=rows,
        simulated=frozenset(simulated),
        iacc=iacc,
        mono=frozenset(mono),
        notes=(*notes, *table.notes, *_lookalikes(rows)),
    )


def _lookalikes(rows: list[Row]) -> Iterator[str]:
    """A slip in typing a name makes another listener or system, but "a" and "A" may be meant."""
    for column in ("listener", "system", "stimulus", "scale"):
        names = distinct(getattr(row, column, "") for row in rows)
        alike = grouped(names, lambda n: unicodedata.normalize("NFKC", n).casefold().rstrip("."))
        for spellings in alike.values():
            if len(spellings) > 1:
                quoted = listed(f'"{name}"' for name in spellings)
                yield f"Under {column}, {quoted} are counted apart, as their spellings differ."


def _text(path: Path) -> tuple[str, list[str]]:
    content = read_bytes(path, _MOST_BYTES)
    if content.startswith(WORKBOOK_SIGNATURES):
        raise FileError(path, "is a spreadsheet's own file; save it as CSV")
    text, code_page = decoded_or_guessed(path, content)
    notes = [f"The file is not UTF-8, and was read as {code_page}."] if code_page else []
    return re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", text)), notes


def _row(path: Path, table: AnswerTable, line: cells.Row, record: dict[str, str]) -> Row | None:
    """A line's answer, or None for a remark, a total, or a score that was left out."""
    kind = ROWS[table.kind]
    numeric = [name for name, type_ in kind.__annotations__.items() if type_ is float]
    values: dict[str, Any] = {name: record.get(name, "") for name in kind._fields}
    empty = [name for name in required(kind) if not values[name]]
    if empty == ["listener"]:
        raise FileError(path, f"line {line.line} names no listener")
    if empty or (line.is_comment and not all(cells.number_in(values[n]) for n in numeric)):
        return None
    if any(line.cells[len(table.header.cells) :]):
        raise FileError(
            path,
            f"line {line.line} has more cells than the header; "
            "put quotation marks round a name or a number that has a comma in it",
        )
    for name in values:
        if name in numeric:
            values[name] = _number(path, line, name, values[name])
        elif name != "description":
            values[name] = " ".join(values[name].split())
    if None in values.values():
        return None
    row = kind(**values)
    if isinstance(row, Vote) and (row.a == row.b or {row.chosen, row.x or row.a} - {row.a, row.b}):
        cause = "a and b must name two systems, and chosen and x one of those"
        raise FileError(path, f"line {line.line}: {cause}")
    return row


def _number(path: Path, line: cells.Row, column: str, cell: str) -> float | None:
    """A single comma or point is the decimal mark, as scores and angles stay under 1000."""
    if NO_VALUE.fullmatch(cell):
        return None
    if (number := cells.number_in(cell.removesuffix("%"))) is None:
        raise FileError(path, f"line {line.line}: {column} {cell[:40]!r} is not a number")
    if column == "iacc" and not 0 <= number.value <= 1:
        raise FileError(path, f"line {line.line}: iacc {number.value:g} is not between 0 and 1")
    return number.value
