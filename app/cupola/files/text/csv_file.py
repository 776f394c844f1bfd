"""Reading and writing CSV: the one place that finds a delimiter and splits text into rows.

Titles and decimal commas hide the delimiter, so it is told by what the table is known to hold:
numbers, free text, or certain headings.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from cupola.errors import FileError
from cupola.files.disk.atomic import write_atomically
from cupola.files.text.cells import UNITS, Row, escape_formula, number_in

MAX_LINES = 10_000
MAX_LINE_LENGTH = 20_000
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""How a spreadsheet's own files begin."""

_MOST_TEXT_COLUMNS = 200
_SAMPLE_LINES = 200
_ROWS_ABOVE_HEADER = 100


def split_rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not blank, with their cells trimmed."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(trimmed := [cell.strip() for cell in cells]):
                yield Row(reader.line_num, trimmed)
    except csv.Error as error:
        raise FileError(path, f"line {reader.line_num}: a quotation mark is not closed") from error


def numeric_table(path: Path, text: str, is_header: Callable[[Row], object]) -> list[Row]:
    """The rows of a table of numbers, split at tabs, semicolons, bars, commas or spaces."""
    lines = text.split("\n")
    if sum(bool(line.strip(" \t,;")) for line in lines) > MAX_LINES:
        raise FileError(path, f"has over {MAX_LINES} lines, too many for a table of speakers")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise FileError(path, f"has a line of over {MAX_LINE_LENGTH} characters")
    if 2 * len(re.findall(r"(?m)^#\d", text)) > len(text.strip().split("\n")):
        text = re.sub(r"(?m)^#(?=\d)", "", text)  # speakers #1, #2, #3, and no comments
        lines = text.split("\n")
    if (declared := _declared_delimiter(text)) and declared != " ":  # see `_at_spaces`
        return list(split_rows(path, text, declared))[1:]
    tables = [list(split_rows(path, text, each)) for each in "\t;|," if each in text]
    spaced = (Row(number, _at_spaces(line)) for number, line in enumerate(lines, 1))
    tables.append([row for row in spaced if any(row.cells)])
    scores = [sum(map(_looks_like_data, rows)) for rows in tables]
    for rows, score in zip(tables[:-1], scores, strict=False):
        if score and any(len(row.cells) > 1 and is_header(row) for row in rows):
            return rows
    # Commas and spaces also come inside cells, so the earlier ones win unless they do far worse.
    good = (rows for rows, score in zip(tables, scores, strict=True) if 2 * score > max(scores))
    return next(good, tables[0])


def text_tables(text: str) -> Iterator[list[list[str]]]:
    """A table of free text by each likely delimiter, beginning with the one that splits evenly."""
    if declared := _declared_delimiter(text):
        yield _split_leniently(text.partition("\n")[2], declared)
        return
    sample = "".join(islice(io.StringIO(text), _SAMPLE_LINES))

    def evenness(delimiter: str) -> int:
        widths = Counter(len(row) for row in _split_leniently(sample, delimiter) if len(row) > 1)
        return max(widths.values(), default=0)

    present = [delimiter for delimiter in "\t;|,~^:" if delimiter in sample]
    for delimiter in sorted(present, key=evenness, reverse=True)[:3]:
        yield _split_leniently(text, delimiter)
    # Columns that are lined up with spaces, or a name and then its description.
    gap, splits = (r"\s{2,}", 0) if re.search(r"\S  +\S", sample) else (r"\s", 1)
    yield [re.split(gap, line.strip(), maxsplit=splits) for line in text.split("\n")]


def possible_headers(path: Path, text: str) -> Iterator[tuple[Row, str]]:
    """Each of the first rows as each usual delimiter splits it, with that delimiter."""
    for delimiter in ",;\t| ":
        for row in islice(split_rows(path, text, delimiter), _ROWS_ABOVE_HEADER):
            if delimiter != " " or not re.search("[,;]", "".join(row.cells)):
                yield row, delimiter


def csv_text(rows: Iterable[Sequence[object]], delimiter: str = ",") -> str:
    """The rows as CSV, in which a spreadsheet will run no text as a formula."""
    text = io.StringIO()
    escaped = ([escape_formula(c) if isinstance(c, str) else c for c in row] for row in rows)
    csv.writer(text, delimiter=delimiter).writerows(escaped)
    return text.getvalue()


def save_csv(path: Path, rows: Iterable[Sequence[object]], delimiter: str = ",") -> None:
    """Write a CSV file, with the byte order mark that makes Excel read it as UTF-8."""
    write_atomically(path, csv_text(rows, delimiter).encode("utf-8-sig", "replace"))


def _declared_delimiter(text: str) -> str | None:
    """The delimiter of Excel's own hint, a first line such as `sep=;`."""
    hint = re.match(r'"?sep=([^"\n])"?[^\S\n]*(\n|\Z)', text, re.I)
    return hint[1] if hint else None


def _split_leniently(text: str, delimiter: str) -> list[list[str]]:
    try:
        reader = csv.reader(
            io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        rows = list(reader)
    except (csv.Error, ValueError):  # a stray quotation mark must not swallow the lines after it
        rows = [_split_line(line, delimiter) for line in text.split("\n")]
    return [[cell.strip() for cell in row[:_MOST_TEXT_COLUMNS]] for row in rows if any(row)]


def _split_line(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except (csv.Error, ValueError):
        return line.split(delimiter)


def _at_spaces(line: str) -> list[str]:
    """Split at spaces. A unit or a remark in brackets stays with the word before it."""
    cells: list[str] = []
    for word in re.findall(r'"[^"]*"|\([^()]*\)|\[[^][]*\]|\S+', line):
        if cells and (word[0] in "([" or (word in UNITS and number_in(f"{cells[-1]} {word}"))):
            cells[-1] += f" {word}"
        else:
            cells.append(word.strip('"'))
    return cells


def _looks_like_data(row: Row) -> bool:
    texts = [cell for cell in row.cells if cell and not number_in(cell)]
    has_number = len(texts) < sum(map(bool, row.cells))
    run_together = any(re.fullmatch(r"[-+.,;\s]*(\d[-+.,;\s]*){2,}", text[:64]) for text in texts)
    return len(row.cells) > 1 and has_number and not run_together and not row.is_comment
