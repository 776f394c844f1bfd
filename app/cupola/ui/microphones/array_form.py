"""The settings of a microphone array. Only those that make a difference to it are shown."""

from functools import partial
from pathlib import Path
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from cupola.errors import CupolaError
from cupola.files.layouts.capsule_file import read_capsules
from cupola.files.layouts.layout_file import OPENED_SUFFIXES
from cupola.files.layouts.reading import AmbiguousLayoutError, Answers, Question
from cupola.room.conventions import NAMES
from cupola.session.values import MAX_ORDER
from cupola.spatial.microphones.microphone import (
    MAX_RADIUS,
    PATTERNS,
    PRESETS,
    SETTINGS,
    Microphone,
)
from cupola.ui.dialogs import prompts
from cupola.ui.widgets.controls import Choice, button, plain_item, tick_box
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import Quantity
from cupola.ui.widgets.text_entry import TextEntry

_MM = 1000
_RADIUS = Quantity(
    "mm", (0, MAX_RADIUS * _MM), 15, (0, 20, 50, 100, 250, 1000), other_units={"cm": 10, "m": _MM}
)
_NUMBERS = {
    "radius": ("Radius", _RADIUS, "From the centre to a capsule"),
    "rotation": (
        "Rotation",
        Quantity("°", (-360, 360), stops=(180, -180)),
        "Where its front, or a ring's first microphone, pointed. Left is positive.",
    ),
    "max_boost_db": (
        "Noise boost",
        Quantity("dB", (0, 60), 20, decimals=0),
        "More of it takes the higher orders further into the bass",
    ),
}
_CHOICES: dict[str, tuple[str, dict[Any, str], str]] = {
    "pattern": ("Capsules", {v: k.capitalize() for k, v in PATTERNS.items()}, "Their pattern"),
    "clockwise": ("Numbered", {False: "Anticlockwise", True: "Clockwise"}, "Seen from above"),
    "method": (
        "Method",
        {"least_squares": "Least squares", "summation": "Summation"},
        "Summation pans each microphone to where it pointed",
    ),
    "convention": ("Convention", {None: "Guess", **NAMES}, "The channels' order and levels"),
    "mounting": (
        "Mounting",
        {"upright": "Upright", "inverted": "Upside down", "endfire": "End-fire: top to the front"},
        "How it stood. Upside down, its front is still in front.",
    ),
    "order": (
        "Order",
        {None: "The highest", **{order: str(order) for order in range(1, MAX_ORDER + 1)}},
        "A lower order makes a smaller file",
    ),
}
_ROWS = (
    "capsules", "convention", "capsule_order", "pattern", "radius", "clockwise", "method",
    "mounting", "rotation", "order", "equalise", "max_boost_db",
)  # fmt: skip
_TABLES = prompts.file_filter("Table of capsules", OPENED_SUFFIXES)


class ArrayForm(QWidget):
    """The form for a `microphone`, which `is_chosen` once the user has edited it.

    `notes` and `fault` are about the table of capsules.
    """

    changed = Signal()

    def __init__(self, channels: QWidget) -> None:
        super().__init__()
        self.microphone, self.is_chosen = Microphone(), False
        self.notes: tuple[str, ...] = ()
        self.fault = ""
        self.fields: dict[str, Any] = {}
        self.questions: dict[str, Choice] = {}
        self._table: Path | None = None
        self._answers = Answers()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(5)
        self.preset = Choice((key, preset.title) for key, preset in PRESETS.items())
        self.preset.setToolTip("What made the recording")
        self.preset.chosen.connect(partial(self.use_preset, is_chosen=True))
        self._form.addRow("Use channels", channels)
        self._form.addRow("Microphone", self.preset)
        for name in _ROWS:
            heading, self.fields[name], tip = self._field(name)
            self.fields[name].setToolTip(tip)
            self._form.addRow(heading, self.fields[name])
        self.use_preset("a-format")

    def use_preset(self, key: str, is_chosen: bool = False) -> None:
        self.preset.show_value(key)
        self.microphone, self.is_chosen = PRESETS[key].microphone, is_chosen
        self._forget_table()
        self._refresh()

    def open_table(self, path: Path) -> None:
        self.use_preset("sphere", is_chosen=True)
        self._table = path
        self._read_table()

    def _field(self, name: str) -> tuple[str, QWidget, str]:
        if name in _NUMBERS:
            heading, quantity, tip = _NUMBERS[name]
            number, scale = NumberField(quantity, heading), _MM if name == "radius" else 1
            number.entry.setFixedWidth(84)
            number.edited.connect(lambda value, _: self._set(name, value / scale))
            return heading, number, tip
        if name in _CHOICES:
            heading, options, tip = _CHOICES[name]
            (choice := Choice(options.items())).chosen.connect(partial(self._set, name))
            return heading, choice, tip
        if name == "capsule_order":
            (text := TextEntry()).entered.connect(partial(self._set, name))
            return "Capsule order", text, "Front or back, left or right, up or down, by channel"
        if name == "capsules":
            tip = "A CSV file with azimuth and elevation, or x, y and z, for each channel"
            return "Directions", button("", self._choose_table), tip
        box = tick_box("Equalise for the spacing", partial(self._set, name), "")
        return "", box, "Turn this off if the recorder has done it"

    def _set(self, name: str, value: Any) -> None:
        self.microphone, self.is_chosen = replace(self.microphone, **{name: value}), True
        self._refresh()

    def _refresh(self) -> None:
        own = self.microphone
        shown = set(SETTINGS[own.kind])
        if own.kind == "ring" and (own.method == "summation" or not own.equalise):
            shown -= {"max_boost_db", "equalise" if own.method == "summation" else ""}
        if self.preset.value != "sphere":
            shown.discard("capsules")
        for name, field in self.fields.items():
            self._form.setRowVisible(field, name in shown)
            if name in _NUMBERS or name in _CHOICES:
                field.show_value(own.radius * _MM if name == "radius" else getattr(own, name))
        self.fields["capsule_order"].show_text(own.capsule_order)
        self.fields["equalise"].setChecked(own.equalise)
        self.fields["capsules"].setText(
            plain_item(self._table.name[:36] if self._table else "Open…")
        )
        self.changed.emit()

    def _choose_table(self) -> None:
        start = self._table or Path.home()
        if path := prompts.choose_file(self, "Open a Table of Capsules", start, _TABLES):
            self.open_table(path)

    def _forget_table(self) -> None:
        self._table, self._answers, self.notes, self.fault = None, Answers(), (), ""
        while self.questions:
            self._form.removeRow(self.questions.popitem()[1])

    def _read_table(self) -> None:
        assert self._table
        try:
            table = read_capsules(self._table, self._answers)
        except AmbiguousLayoutError as error:
            self._answers = error.guess
            for question in error.questions:
                self._ask(question)
            self._read_table()
            return
        except CupolaError as error:
            self.fault = str(error)
        else:
            radius = table.radius or self.microphone.radius
            self.microphone = replace(self.microphone, capsules=table.capsules, radius=radius)
            lacking = () if table.radius else ("The table gives no radius, so set it.",)
            guessed = ("The table can be read in several ways: check the picture.",)
            self.fault, self.notes = "", (*guessed * bool(self.questions), *lacking, *table.notes)
        self._refresh()

    def _ask(self, question: Question) -> None:
        if question.key not in self.questions:
            choice = self.questions[question.key] = Choice((c, c) for c in question.choices)
            choice.setToolTip(question.text)
            choice.chosen.connect(partial(self._answer, question.key))
            self._form.insertRow(2 + len(self.questions), f"Its {question.key}", choice)
        self.questions[question.key].show_value(question.guess)

    def _answer(self, key: str, value: Any) -> None:
        self._answers = replace(self._answers, **{key: value})
        self._read_table()
