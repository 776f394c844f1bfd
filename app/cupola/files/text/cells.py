"""The numbers, units and words in the cells of a table."""

import re
import unicodedata
from typing import NamedTuple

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
    """A row of a table. `line` counts from 1, as an editor shows it."""

    line: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        return first.startswith(("#", "//", "%")) and not _SPREADSHEET_ERROR.fullmatch(first)


class Number(NamedTuple):
    """The number in a cell. `as_thousands` is the other reading of one such as 4,635."""

    value: float
    unit: str | None = None
    as_thousands: float | None = None


def number_in(cell: str) -> Number | None:
    """Read a number, with a decimal point or comma, a typographic minus, or a unit after it."""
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
    """A cell's words, in lower case and unaccented: "AzimutDeg (°)" gives azimut, deg and °."""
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
