"""The cells of a CSV file or of a spreadsheet's clipboard, and the numbers in them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from cupola.errors import FileError

MAX_LINES = 10_000
MAX_LINE_LENGTH = 20_000

_UNITS = {
    "m": "m metre metres meter meters metern metro metros",
    "cm": "cm centimetre centimetres centimeter centimeters",
    "mm": "mm millimetre millimetres millimeter millimeters",
    "ft": "ft foot feet ' ′",
    "in": 'in inch inches " ″',
    "degrees": "° º ˚ deg degs degree degrees degre degres grad grados gradi",
    "radians": "rad rads radian radians",
    "db": "db",
    "linear": "lin linear",
    "ms": "ms msec milliseconds",
    "s": "s sec seconds",
    "samples": "samples smp",
    "hz": "hz",
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)"
    r"(?P<exponent>e[-+]?\d{1,3})? ?(?P<unit>\D*)"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#{3,})")
_PLAIN = {ord(dash): "-" for dash in "−–‒‐‑"} | {0xFEE0 + c: chr(c) for c in range(0x21, 0x7F)}
_FORMULA_STARTS = tuple("=+-@\t\r' ")


class Row(NamedTuple):
    """`line` counts from 1, as an editor shows it."""

    line: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        return first.startswith(("#", "//", "%")) and not _SPREADSHEET_ERROR.fullmatch(first)


class Number(NamedTuple):
    """`as_thousands` is the other reading of one such as 4,635."""

    value: float
    unit: str | None = None
    as_thousands: float | None = None


def number_in(cell: str) -> Number | None:
    """Takes decimal points and commas, a typographic minus, and a unit after the number."""
    text = " ".join(cell.translate(_PLAIN).lower().split()).removeprefix("'")
    match = _NUMBER.fullmatch(text) if len(text) < 64 else None
    if not match or (match["unit"] and match["unit"].rstrip(".") not in UNITS):
        return None
    digits, thousands = re.sub("[ '’]", "", match["digits"]), None
    if grouped := _GROUPED.fullmatch(digits):
        whole = digits.replace(grouped[1], "").replace(",", ".")
        if len(digits) > 7 or sum(map(digits.count, ".,")) > 1:
            digits = whole
        else:
            thousands = float(match["sign"] + whole)
    if digits.endswith(",") or sum(map(digits.count, ".,")) > 1:
        return None
    value = float(match["sign"] + digits.replace(",", ".") + (match["exponent"] or ""))
    unit = UNITS.get(match["unit"].rstrip("."))
    return Number(value, unit, thousands) if abs(value) < 1e12 else None


def words_in(cell: str) -> list[str]:
    """In lower case and without accents: "AzimutDeg (°)" gives azimut, deg and °."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\bIs)(?=[A-Z])", " ", cell[:200].replace("º", "°"))
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+|\d+|[°#]", plain.lower())


def escape_formula(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def unescape_formula(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def read_rows(path: Path, text: str, is_header: Callable[[Row], object]) -> list[Row]:
    """The rows that are not blank, split at tabs, semicolons, bars, commas or spaces."""
    lines = text.split("\n")
    if sum(bool(line.strip(" \t,;")) for line in lines) > MAX_LINES:
        raise FileError(path, f"has over {MAX_LINES} lines, too many for a table of speakers")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        raise FileError(path, f"has a line of over {MAX_LINE_LENGTH} characters")
    if 2 * len(re.findall(r"(?m)^#\d", text)) > len(text.strip().split("\n")):
        text = re.sub(r"(?m)^#(?=\d)", "", text)  # speakers #1, #2, #3, and no comments
        lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=([^"\s]|\t)"?\s*', lines[0], re.I):  # Excel's own hint
        return _split(path, text, declared[1])[1:]
    ways = [_split(path, text, mark) for mark in "\t;|," if mark in text]
    spaced = (Row(number, _at_spaces(line)) for number, line in enumerate(lines, 1))
    ways.append([row for row in spaced if any(row.cells)])
    scores = [sum(map(_looks_like_data, rows)) for rows in ways]
    for rows, score in zip(ways[:-1], scores, strict=False):
        if score and any(len(row.cells) > 1 and is_header(row) for row in rows):
            return rows
    # Commas and spaces also come inside cells, so the earlier marks win unless they do far worse.
    good = (rows for rows, score in zip(ways, scores, strict=True) if 2 * score > max(scores))
    return next(good, ways[0])


def _split(path: Path, text: str, mark: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=mark != " ")
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise FileError(path, f"line {reader.line_num}: a quotation mark is not closed") from error
    return [row for row in rows if any(row.cells)]


def _at_spaces(line: str) -> list[str]:
    """A unit or a remark in brackets stays with the word before it."""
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
