"""What the columns of a table of speakers hold, going by their headings or by their values."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from cupola.errors import FileError
from cupola.files.text.cells import UNITS, Row, number_in, words_in

_HEADINGS = {
    "output": "output outputs out channel channels ch chan chn patch kanal canal canale sortie "
    "ausgang salida",
    "number": "# n no nr num number numero nummer id index idx ls speaker spk loudspeaker "
    "lautsprecher hp capsule mic microphone",
    "name": "name label nom nome nombre bezeichnung",
    "azimuth": "azimuth azimuths azimut azimute acimut azi azim az bearing horizontal yaw",
    "angle": "angle phi φ ϕ",
    "elevation": "elevation elevations elevazione elevacion elev ele el vertical pitch hohenwinkel",
    "colatitude": "colatitude inclination polar",
    "zenith": "zenith theta θ ϑ",
    "distance": "distance distances distanz distanza distancia dist radius rad r d range rho "
    "abstand entfernung rayon",
    "x": "x",
    "y": "y",
    "z": "z height hohe hauteur altura",
    "role": "role",
    "type": "type kind typ",
    "real": "real isreal",
    "imaginary": "imaginary virtual isimaginary isvirtual",
    "subwoofer": "subwoofer sub lfe issubwoofer issub islfe",
    "direct": "direct directout isdirect",
    "gain": "gain trim level",
    "delay": "delay",
    "high_pass": "highpass hpf",
    "inverted": "inverted invert",
    "mute": "mute muted",
    "solo": "solo",
    # The rest are of the whole layout, and are in the tables that we write.
    "layout": "layout",
    "align": "align",
    "bass": "bass",
    "estimated": "estimated",
    "crossover": "crossover",
}
_FIELDS = {word: field for field, words in _HEADINGS.items() for word in words.split()}
_VAGUE = ("number", "angle", "type")
_SYNONYMS = {"forward": "front", "forwards": "front", "ahead": "front", "rear": "back"}

AXES = {
    "front": (1, 0, 0), "back": (-1, 0, 0), "left": (0, 1, 0), "right": (0, -1, 0),
    "up": (0, 0, 1), "down": (0, 0, -1),
}  # fmt: skip
ANGLES = ("azimuth", "elevation", "colatitude", "zenith")
LENGTHS = ("distance", "x", "y", "z")
PLACES = (*ANGLES, *LENGTHS)
CHOICES = (
    "output", "name", "azimuth", "elevation", "colatitude", "distance", "x", "y", "z", "role",
    "gain", "delay", "skip",
)  # fmt: skip
"""The usual words for `Answers.columns`."""


@dataclass(frozen=True)
class Column:
    """What a column holds. `words` are those of its heading, which may say which way it counts."""

    field: str
    unit: str | None = None
    words: tuple[str, ...] = ()

    @property
    def way(self) -> str | None:
        ways = [way for word in self.words if (way := _SYNONYMS.get(word, word)) in AXES]
        return ways[0] if len(ways) == 1 else None


def column_for(heading: str) -> Column:
    if matrix := re.fullmatch(r"(low )?acn (\d{1,3})", heading.lower()):
        return Column(matrix[0])
    words = words_in(re.sub(r"(?i)high[- _]pass", "highpass", heading))
    # "Rad" alone is a radius, and "in" means inches only at the end.
    units = [UNITS[w] for w in words[1:] if w in UNITS and (w != "in" or w == words[-1])]
    fields = [_FIELDS[word] for word in words if word in _FIELDS]
    field = next((f for f in fields if f not in _VAGUE), fields[0] if fields else "skip")
    if field == "output" and "name" in fields:
        field = "name"
    if field == "elevation" and units and units[-1] in ("m", "cm", "mm", "ft"):
        field = "z"
    column = Column(field, units[-1] if units else None, tuple(words))
    if field == "skip" and column.way and len(words) - len(units) == 1:  # "Front (m)"
        return replace(column, field="xyz"[list(AXES).index(column.way) // 2])
    return column


def header_in(row: Row) -> list[Column] | None:
    """The columns, if this row names enough of them to place a speaker."""
    if any(map(number_in, row.cells)):
        return None
    columns = [column_for(cell) for cell in row.cells]
    fields = [column.field for column in columns]
    is_remark = len(fields) < 2 or max(len(column.words) for column in columns) > 3
    if row.is_comment and (is_remark or 2 * fields.count("skip") >= len(fields)):
        return None
    if "azimuth" not in fields and "angle" in fields:
        index = fields.index("angle")
        columns[index] = replace(columns[index], field="azimuth")
    return columns if places_speakers(columns) else None


def places_speakers(columns: list[Column]) -> bool:
    fields = {column.field for column in columns}
    return "azimuth" in fields or {"x", "y"} <= fields


def with_units(columns: list[Column], row: Row) -> list[Column] | None:
    """The columns with their units, if this is a row of units."""
    cells = (row.cells + [""] * len(columns))[: len(columns)]
    units = [UNITS.get(cell.strip("()[] ").lower()) for cell in cells]
    if any(map(number_in, row.cells)) or not any(units):
        return None
    return [replace(c, unit=unit or c.unit) for c, unit in zip(columns, units, strict=True)]


def given_columns(path: Path, answer: str, headed: list[Column]) -> list[Column]:
    """The columns that an answer names. They keep the units of their headings."""
    columns = []
    for index, word in enumerate(part.strip() for part in answer.split(",")):
        column = column_for(word)
        if column.field == "skip" and word.lower() not in ("skip", "-", "_", ""):
            raise FileError(path, f'columns: "{word}" is not one of {", ".join(CHOICES)}')
        old = headed[index] if index < len(headed) else column
        columns.append(Column(column.field, column.unit or old.unit, old.words))
    if not places_speakers(columns):
        raise FileError(path, f'columns: "{answer}" has neither azimuth, nor x and y')
    return columns


def likely_columns(rows: list[Row]) -> list[str]:
    """Answers for a table with no headings, the likeliest first."""
    width = max(len(row.cells) for row in rows)
    fields, values = ["skip"] * width, dict[int, list[float]]()
    for index in range(width):
        cells = [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index]]
        numbers = [number.value for number in map(number_in, cells) if number]
        if 2 * len(numbers) > len(rows):
            values[index] = numbers
        elif cells and "name" not in fields:
            fields[index] = "name"
    if len(values) > 1 and _counts(values[min(values)]):
        fields[min(values)] = "output"
        del values[min(values)]
    places = list(values.values())[:3]
    ways = [("azimuth", "elevation", "distance"), ("x", "y", "z")]
    ways += [("elevation", "azimuth", "distance"), ("distance", "azimuth", "elevation")]
    ways = [way for way in ways if places_speakers([Column(f) for f in way[: len(places)]])]
    ways.sort(key=lambda way: 0 if all(map(_suits, way, places)) else 1 + ("x" not in way))
    answers = []
    for way in ways:
        named = dict(zip(values, way, strict=False))
        answers.append(",".join(named.get(index, field) for index, field in enumerate(fields)))
    return answers


def _counts(values: list[float]) -> bool:
    are_whole = all(value.is_integer() and value >= 0 for value in values)
    return are_whole and len(set(values)) == len(values) and max(values) <= 3 * len(values)


def _suits(field: str, values: list[float]) -> bool:
    largest = max(map(abs, values))
    if field == "azimuth":
        return 20 <= largest <= 360
    if field == "elevation":
        return largest <= 90
    return min(values) > 0 if field == "distance" else field == "z" or min(values) < 0


def names_a_subwoofer(name: str) -> bool:
    return bool(set(words_in(name)) & {"sub", "subwoofer", "lfe"})
