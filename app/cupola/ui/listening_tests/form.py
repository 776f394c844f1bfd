"""A test's settings: its kind, what it asks, and how often."""

from typing import Any

from msgspec.structs import replace

from cupola.listening_tests.design import KINDS, SCALES, Design, Kind
from cupola.listening_tests.edits import with_kind
from cupola.ui.listening_tests.model import ListeningTestModel
from cupola.ui.widgets.controls import Choice, row, tick_box
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import Quantity
from cupola.ui.widgets.section import Section
from cupola.ui.widgets.text_entry import TextEntry

_REPEATS = Quantity("", (1, 100), 1, decimals=0)
_SEED = Quantity("", (0, 2**31), 1, decimals=0)
_LOUDNESS = Quantity("LUFS", (-60, -10), -26)


class DesignForm(Section):
    """Shows the settings that apply to the test's kind."""

    def __init__(self, model: ListeningTestModel) -> None:
        super().__init__("Test")
        self._model = model
        self.name = self._text("Name", "name", 100, "The title of the results")
        self.kind = Choice(KINDS.items(), self._set_kind, tip="What the listeners do")
        self.add(self.kind, "Kind")
        self.instructions = self._text("Welcome", "instructions", 2000, "Shown before the test")
        self.instructions.setPlaceholderText("Your own words to the listener")
        self.question = self._text("Question", "question", 200, "Asked on every page")
        self.scales = {
            scale: tick_box(wording.title, lambda _: self._set_scales(), wording.meaning)
            for scale, wording in SCALES.items()
        }
        for place, box in enumerate(self.scales.values()):
            self.add(box, " " if place else "Scales")
        tip = "How often each page comes. Screening the listeners takes two"
        self.repeats = entry(_REPEATS, tip, lambda count: self._set(repeats=round(count)), 90)
        tip = "What every condition is brought to, at the listener's ears"
        self.loudness = entry(_LOUDNESS, tip, lambda lufs: self._set(loudness_lufs=lufs), 90)
        tip = "With a listener's name, it decides their order"
        self.seed = entry(_SEED, tip, lambda seed: self._set(seed=round(seed)), 90)
        self.add(row(self.repeats, None), "Repeats")
        self.add(row(self.loudness, None), "Loudness")
        self.add(row(self.seed, None), "Seed")
        tip = "A practice page comes first, and does not count"
        self.training = tick_box("Training", lambda is_on: self._set(training=is_on), tip)
        self.add(self.training, " ")

    def show_design(self, design: Design) -> None:
        self.name.show_text(design.name)
        self.kind.show_value(design.kind)
        self.instructions.show_text(design.instructions)
        self.question.show_text(design.question)
        self.show_row(self.question, design.kind == "ab")
        for scale, box in self.scales.items():
            box.setChecked(scale in design.scales)
            self.show_row(box, design.kind == "rating")
        self.repeats.show_value(design.repeats)
        self.loudness.show_value(design.loudness_lufs)
        self.seed.show_value(design.seed)
        self.training.setChecked(design.training)

    def _text(self, name: str, key: str, longest: int, tip: str) -> TextEntry:
        made = TextEntry()
        made.setMaxLength(longest)
        made.setToolTip(tip)
        made.entered.connect(lambda text: self._set(**{key: text.strip()}))
        self.add(made, name)
        return made

    def _set(self, **values: Any) -> None:
        if design := self._model.design:
            self._model.edit(replace(design, **values))

    def _set_kind(self, kind: Kind) -> None:
        if design := self._model.design:
            self._model.edit(with_kind(design, kind))

    def _set_scales(self) -> None:
        """Use the ticked scales. The last one cannot be unticked."""
        ticked = tuple(scale for scale, box in self.scales.items() if box.isChecked())
        self._set(**({"scales": ticked} if ticked else {}))
