"""Where a table puts its speakers: its units and handedness, as stated, assumed or asked for."""

import math
import re
from statistics import median

import numpy as np

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.files.layouts.reading import METRES, Answers, Question, metres_per_unit, polar
from cupola.files.layouts.table.columns import ANGLES, AXES
from cupola.files.layouts.table.rows import SpeakerTable
from cupola.files.text.cells import UNITS, Number, Row, words_in
from cupola.spatial.coordinates import to_vectors

Place = tuple[float, float, float | None]
"""Azimuth, elevation, and the distance if it is known."""

USUAL_AXES = (
    "front,left,up",
    "right,front,up",
    "front,right,up",
    "right,up,front",
    "right,up,back",
)

_LARGEST_ROOM_M = 50
_SIDES = {
    1: "l left fl lf sl bl rl lss lrs tfl ltf links gauche",
    -1: "r right fr rf sr br rr rss rrs tfr rtf rechts droite",
}
_ANTICLOCKWISE = r"(anti|counter)[- ]?clockwise|\b(ccw|acw)\b|gegen den uhrzeiger"
_CLOCKWISE = r"clockwise|\bcw\b|\bbearing\b|im uhrzeiger"


def read_places(table: SpeakerTable, answers: Answers) -> list[Place | None]:
    """A place for each row, or None for a subwoofer or a direct out that is given no place."""
    reader = _Places(table, answers)
    is_polar = table.has("azimuth")
    if answers.axes and table.has("x") and table.has("y"):
        is_polar = False
    return reader.polar() if is_polar else reader.cartesian()


class _Places:
    """Reads a table's places, and notes or asks about what it does not state."""

    def __init__(self, table: SpeakerTable, answers: Answers) -> None:
        self._table, self._answers = table, answers
        self._ears_m = answers.ear_height or 0.0
        if not abs(self._ears_m) <= 100:
            raise FileError(table.path, "the ear height must be within 100 m of zero")

    def polar(self) -> list[Place | None]:
        table = self._table
        up = next((field for field in ANGLES[1:] if table.has(field)), None)
        is_cylinder = not up and table.has("z") and table.has("distance")
        angles = self._angles(["azimuth", *filter(None, [up])])
        lengths = self._lengths(["distance", "z"] if is_cylinder else ["distance"])
        is_from_above = self._is_from_above(up, [a[1] for a in angles if up and a[1] is not None])
        places: list[Place | None] = []
        for row, (azimuth, *rest), (metres, *height) in zip(
            table.rows, angles, lengths, strict=True
        ):
            elevation = rest[0] if rest else 0.0
            if azimuth is None and elevation in (90, -90) and not is_from_above:
                azimuth = 0.0
            if azimuth is None or elevation is None:
                self._require(row, "azimuth" if azimuth is None else "elevation")
                places.append(None)
                continue
            elevation = 90 - elevation if is_from_above else elevation
            elevation *= -1 if up and table.column(up).way == "down" and not is_from_above else 1
            if height and metres is not None:
                _, elevation, metres = polar([metres, 0, (height[0] or 0) - self._ears_m])
            elif self._ears_m and metres:
                point = metres * to_vectors(0, elevation) - [0, 0, self._ears_m]
                _, elevation, metres = polar(point)
            places.append((azimuth, elevation, metres or None))
        if is_cylinder:
            table.notes.append("Distances are taken along the floor, as it gives heights.")
        elif not up:
            table.notes.append("It gives no elevations, so all speakers are at ear height.")
        sign = -1 if self._is_clockwise(places) else 1
        return [place and (sign * place[0] + 0.0, *place[1:]) for place in places]

    def cartesian(self) -> list[Place | None]:
        table = self._table
        fields = ["x", "y", "z"]
        points: list[list[float] | None] = []
        for row, lengths in zip(table.rows, self._lengths(fields), strict=True):
            blank = [f for f, m in zip(fields, lengths, strict=True) if m is None and table.has(f)]
            if blank:
                self._require(row, blank[0])
            points.append(None if blank else [metres or 0.0 for metres in lengths])
        if not table.has("z"):
            table.notes.append("It gives no z, so all speakers are at ear height.")
        axes = self._axes(points)
        places = _placed(points, axes, self._ears_m)
        for row, place in zip(table.rows, places, strict=True):
            if place and not place[2] and table.role(row) == "main":
                raise table.error(row, "the speaker is at 0, 0, 0, where the listener is")
        known = np.array([p for p in points if p]).reshape(-1, 3) @ _matrix(axes)
        if len(known) > 3 and (known[:, :2] >= 0).all():
            table.notes.append(
                "All speakers are to the front and left. Cupola puts the listener at 0, 0: "
                "were they measured from a corner?"
            )
        if len(known) and self._answers.ear_height is None and known[:, 2].min() > 0.5:
            table.notes.append(
                f"The lowest speaker is {known[:, 2].min():.2f} m above the ears. If heights are "
                "from the floor, give the ear height."
            )
        return places

    def _require(self, row: Row, field: str) -> None:
        if self._table.role(row) in ("main", "imaginary"):
            raise self._table.error(row, f"the speaker has no {field}")

    def _numbers(self, fields: list[str], units: tuple[str, ...]) -> list[list[Number | None]]:
        table = self._table
        rows = [[table.number(row, field) for field in fields] for row in table.rows]
        for row, numbers in zip(table.rows, rows, strict=True):
            for field, number in zip(fields, numbers, strict=True):
                if number and number.unit not in (None, *units):
                    raise table.error(row, f"{field} cannot be in {number.unit}")
        return rows

    def _stated_unit(self, numbers: list[Number], units: tuple[str, ...]) -> str | None:
        """The unit that other cells have, or that a remark such as "all in cm" gives."""
        found = {number.unit for number in numbers if number.unit}
        if not found:
            words = re.findall(r"(?:\b(?:in|en|units?)[\s:=]+|[(\[])(\w+)", self._table.remarks)
            found = {UNITS[word] for word in words if UNITS.get(word) in units}
        return found.pop() if len(found) == 1 else None

    def _angles(self, fields: list[str]) -> list[list[float | None]]:
        units = ("degrees", "radians")
        rows = self._numbers(fields, units)
        numbers = [number for row in rows for number in row if number]
        usual = self._answers.angles or self._stated_unit(numbers, units)
        if (
            not usual
            and all(abs(n.value) < 6.3 for n in numbers)
            and any(n.value % 1 for n in numbers)
        ):
            text = "Its angles are all small. Are they in radians?"
            usual = self._ask(Question("angles", text, units, "radians"))

        def degrees(number: Number) -> float:
            is_radians = (self._answers.angles or number.unit or usual) == "radians"
            return round(math.degrees(number.value), 4) if is_radians else number.value

        return [[degrees(number) if number else None for number in row] for row in rows]

    def _lengths(self, fields: list[str]) -> list[list[float | None]]:
        table, given = self._table, self._answers.units
        rows = self._numbers(fields, tuple(METRES))
        numbers = [number for row in rows for number in row if number]
        usual = given or self._stated_unit(numbers, tuple(METRES))
        if not usual and (bare := [abs(n.value) for n in numbers if not n.unit and n.value]):
            if max(bare) > _LARGEST_ROOM_M:
                guess = "mm" if median(bare) > 1000 or max(bare) > 3000 else "cm"
                text = f"Its lengths reach {max(bare):g}, with no unit. What are they in?"
                usual = self._ask(Question("units", text, tuple(METRES), guess))
            else:
                table.notes.append("Its lengths have no unit, and are taken as metres.")
        # No speaker is 4.635 mm away, so in millimetres that mark sets off thousands.
        marked = [n for n in numbers if n.value % 1]
        are_grouped = all(n.as_thousands and abs(n.value) < 100 for n in marked)

        def metres(number: Number) -> float:
            unit = given or number.unit or usual or "m"
            is_grouped = are_grouped and (unit == "mm" or (unit == "cm" and abs(number.value) < 5))
            value = number.as_thousands if is_grouped and number.as_thousands else number.value
            scale = metres_per_unit(table.path, unit)
            return value if scale == 1 else round(value * scale, 9)

        return [[metres(number) if number else None for number in row] for row in rows]

    def _is_from_above(self, up: str | None, angles: list[float]) -> bool:
        if up in (None, "colatitude") or min(angles, default=-1) < 0:
            return up == "colatitude"
        table, is_steep = self._table, max(angles) > 90
        is_chosen = self._answers.columns or not table.is_headed
        if up == "elevation" and (not is_steep or is_chosen or table.column(up).way):
            return False
        fields = [c.field if c.field.isidentifier() else "skip" for c in table.columns]
        level, above = (
            ",".join(meant if field == up else field for field in fields)
            for meant in ("elevation", "colatitude")
        )
        guess = above if is_steep or 2 * angles.count(90) > len(angles) else level
        text = f"Is its {up} measured up from the horizon, or down from overhead (colatitude)?"
        if self._answers.columns:
            raise FileError(table.path, f"columns: say elevation or colatitude, not {up}")
        return self._ask(Question("columns", text, (level, above), guess)) == above

    def _is_clockwise(self, places: list[Place | None]) -> bool:
        table = self._table
        if self._answers.azimuth:
            return self._answers.azimuth == "clockwise"
        column = table.column("azimuth")
        if column.way in ("left", "right"):
            return column.way == "right"
        # "Numbered clockwise" in a title says nothing of the angles.
        about_angles = re.findall(r"(?m)^.*(?:azim|angle|positive|winkel).*$", table.remarks)
        for text in (" ".join(column.words), *about_angles):
            if re.search(_ANTICLOCKWISE, text) or _is_positive("left", text):
                return False
            if re.search(_CLOCKWISE, text) or _is_positive("right", text):
                return True
        agreement = self._agreement(places)
        if agreement < 0 or not (table.is_headed or self._answers.columns):
            text = "Which way does its azimuth count?"
            if agreement < 0:
                text = f"Speakers named left have azimuths on the right. {text}"
            choices = ("anticlockwise", "clockwise")
            question = Question("azimuth", text, choices, choices[agreement < 0])
            return self._ask(question) == "clockwise"
        if not agreement:
            table.notes.append("Azimuth is taken as anticlockwise: 90° is on the left.")
        return False

    def _axes(self, points: list[list[float] | None]) -> str:
        table = self._table
        if given := self._answers.axes:
            if not _are_axes(given):
                raise FileError(
                    table.path,
                    f'axes "{given}": expected where x, y and z point, such as {USUAL_AXES[1]}',
                )
            return given
        stated = [table.column(axis).way or _stated_way(axis, table.remarks) for axis in "xyz"]
        if all(stated[:2]) and _are_axes(whole := ",".join(way or "up" for way in stated)):
            return whole
        fitting = [
            axes
            for axes in USUAL_AXES
            if all(way in (None, usual) for way, usual in zip(stated, axes.split(","), strict=True))
        ] or list(USUAL_AXES)
        best = max(fitting, key=lambda axes: self._agreement(_placed(points, axes, 0.0)))
        is_bare = not table.is_headed and not self._answers.columns
        if best != USUAL_AXES[0] or is_bare:
            text = "Which ways do its x, y and z point?"
            return self._ask(Question("axes", text, USUAL_AXES, best))
        table.notes.append("x is taken to point to the front, y to the left and z up.")
        return best

    def _agreement(self, places: list[Place | None]) -> int:
        """1 if the speakers that are named left and right are so, -1 if swapped, or else 0."""
        found: dict[int, list[bool]] = {1: [], -1: []}
        for row, place in zip(self._table.rows, places, strict=True):
            words = set(words_in(self._table.name(row)))
            sides = [side for side, names in _SIDES.items() if words & set(names.split())]
            if place and len(sides) == 1:
                found[sides[0]].append(sides[0] * math.sin(math.radians(place[0])) > 0.01)
        if not all(found.values()):  # L1 to L8 alone are more likely a lower ring
            return 0
        share = np.mean(found[1] + found[-1])
        return 1 if share > 0.8 else -1 if share < 0.2 else 0

    def _ask(self, question: Question) -> str:
        self._table.questions.append(question)
        return question.guess


def _is_positive(side: str, text: str) -> bool:
    return bool(
        re.search(rf"positive?\W+(is |to |towards |the )*{side}|{side}\W+(is )?positiv", text)
    )


def _stated_way(axis: str, remarks: str) -> str | None:
    filler = r"(?:\W+(?:axis|is|points|pointing|positive|to|towards|the))*"
    match = re.search(rf"\b{axis}{filler}\W+(front|forward|back|left|right|up|down)", remarks)
    return match[1].replace("forward", "front") if match else None


def _matrix(axes: str) -> Floats:
    return np.array([AXES.get(way.strip().lower(), (0, 0, 0)) for way in axes.split(",")], float)


def _are_axes(axes: str) -> bool:
    return axes.count(",") == 2 and bool(np.abs(_matrix(axes)).sum(axis=0).all())


def _placed(points: list[list[float] | None], axes: str, ears_m: float) -> list[Place | None]:
    matrix = _matrix(axes)
    return [polar(point @ matrix - [0, 0, ears_m]) if point else None for point in points]
