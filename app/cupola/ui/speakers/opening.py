"""The preview of a venue's file: what was assumed in reading it, and what is still open."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cupola.errors import CupolaError
from cupola.files.layouts.reading import (
    METRES,
    AmbiguousLayoutError,
    Answers,
    LoadedLayout,
    Question,
)
from cupola.files.layouts.table.coordinates import USUAL_AXES
from cupola.spatial.layouts.layout import Layout
from cupola.ui.editors.speaker_wording import venue_name
from cupola.ui.speakers.columns import RADIUS
from cupola.ui.speakers.preview import LayoutPreviewDialog
from cupola.ui.state.speakers import LayoutModel
from cupola.ui.widgets.controls import Choice, label
from cupola.ui.widgets.number_field import NumberEntry
from cupola.ui.widgets.quantity import Quantity

Read = Callable[[Answers], LoadedLayout]

_EAR_HEIGHT = Quantity("m", (-100, 100), decimals=2, step=0.1, other_units=RADIUS.other_units)
_ROWS = {
    "columns": ("Columns", "What the file's columns hold"),
    "units": ("Lengths", "How long one of the file's units is"),
    "angles": ("Angles", "How the file gives its angles"),
    "azimuth": ("Azimuth", "Which way the file's azimuths go round, seen from above"),
    "axes": ("x, y, z", "Where the file's x, y and z point"),
    "ear_height": ("Ear height", "How far the listener's ears are above the file's origin"),
}
_OVERRIDES = {"units": tuple(METRES), "azimuth": ("anticlockwise", "clockwise"), "axes": USUAL_AXES}
_WORDS = {
    "m": "Metres", "cm": "Centimetres", "mm": "Millimetres", "ft": "Feet", "in": "Inches",
    "anticlockwise": "Anticlockwise: 90° is on the left",
    "clockwise": "Clockwise: 90° is on the right",
}  # fmt: skip


class OpenLayoutDialog(LayoutPreviewDialog):
    """Previews a layout that is read. Raises CupolaError if no answers would make it one."""

    def __init__(self, model: LayoutModel, parent: QWidget, source: str, read: Read) -> None:
        questions: tuple[Question, ...] = ()
        try:
            read(answers := Answers())
        except AmbiguousLayoutError as error:
            questions, answers = error.questions, error.guess
        super().__init__(model, parent, f"Open {source}", "Open layout")
        self._read, self._answers = read, answers
        self.choices: dict[str, Choice] = {}
        self.entries: dict[str, NumberEntry] = {}
        self.notes = label(role="dim", wrap=True)
        self.form.addRow(self.notes)
        for question in questions:
            self._ask(question)
        self._offer_overrides()
        self.rebuild()
        self.use_button.setFocus()

    def _build(self) -> Layout:
        self.notes.clear()
        try:
            reading = self._read(self._answers)
        except AmbiguousLayoutError as error:  # one answer has raised another question
            self._answers = error.guess
            for question in error.questions:
                self._ask(question)
            reading = self._read(self._answers)
        self.notes.setText("\n\n".join(reading.notes) or "Nothing had to be assumed.")
        return replace(reading.layout, name=venue_name(reading.layout.name))

    def _ask(self, question: Question) -> None:
        if question.key in self.choices:
            self.choices[question.key].show_value(question.guess, _worded(question.guess))
            return
        self.form.insertRow(self.form.rowCount() - 1, label(question.text, "warning", wrap=True))
        self._add_choice(question.key, question.choices).show_value(question.guess)

    def _offer_overrides(self) -> None:
        """Add a control for each assumption where another answer would make a difference."""
        if self._matters("ear_height", None, 0.25):
            self._add_entry("ear_height", "Ear height", _EAR_HEIGHT, float)
        elif self._matters("units", "m", "cm"):  # then they are radii, as in SpatGRIS
            self._add_entry("units", "Radius", RADIUS, str)
        for key, choices in _OVERRIDES.items():
            if key not in self.choices | self.entries and self._matters(key, *choices[:2]):
                self._add_choice(key, (None, *choices))

    def _matters(self, key: str, *values: object) -> bool:
        try:
            first, second = (self._read(replace(self._answers, **{key: v})) for v in values)
        except CupolaError:
            return False
        return first.layout != second.layout

    def _add_choice(self, key: str, choices: tuple[str | None, ...]) -> Choice:
        made = self.choices[key] = Choice((choice, _worded(choice)) for choice in choices)
        heading, tip = _ROWS[key]
        made.setAccessibleName(heading)
        made.setToolTip(tip)
        made.chosen.connect(partial(self._answer, key))
        self.form.insertRow(self.form.rowCount() - 1, heading, made)
        return made

    def _add_entry(
        self, key: str, heading: str, quantity: Quantity, form: Callable[[float], object]
    ) -> None:
        made = self.entries[key] = NumberEntry(quantity)
        made.setToolTip(_ROWS[key][1])
        made.setFixedWidth(90)
        made.show_value(quantity.default)
        made.edited.connect(lambda value, _: made.show_value(value))
        made.edited.connect(lambda value, _: self._answer(key, form(value)))
        self.form.insertRow(self.form.rowCount() - 1, heading, made)

    def _answer(self, key: str, value: Any) -> None:
        self._answers = replace(self._answers, **{key: value})
        self.rebuild()


def _worded(choice: str | None) -> str:
    if choice is None:
        return "As read"
    return _WORDS.get(choice) or choice.replace(",", ", ").capitalize()
