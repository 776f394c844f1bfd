"""What the columns of a table of speakers show, and what typing in them does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Any, Literal

from PySide6.QtGui import QColor

from cupola.dsp.levels import SILENT_DB
from cupola.errors import CupolaError
from cupola.session.speakers.venue_edits import adjusted, on_outputs, with_role
from cupola.spatial.coordinates import wrapped
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Speaker
from cupola.ui import theme
from cupola.ui.editors.speaker_wording import ROLES
from cupola.ui.state.speakers import LayoutModel
from cupola.ui.widgets.quantity import AZIMUTH, DISTANCE, ELEVATION, FREQUENCY, Quantity

TRIM = Quantity("dB", (SILENT_DB, 24), stops=(-12, 12), step=0.5)
DELAY = Quantity("ms", (0, 500), decimals=2, other_units={"s": 1000})
RADIUS = replace(DISTANCE, limits=(0.01, 1000), other_units={**DISTANCE.other_units, "mm": 0.001})
CROSSOVER = replace(FREQUENCY, limits=(20, 5000), default=80, stops=(40, 80, 160), step=5)
OFF = ("", "off", "none", "0")

Entry = tuple[int, str]
"""A speaker's index, and the text for it."""


@dataclass(frozen=True)
class Column:
    """A column of a table of speakers. `enter` takes typed or pasted text, or raises CupolaError.

    A "switch" shows its heading as its letter, and is lit in its `colour`. Only the columns that
    are `for_imaginary` say anything of an imaginary speaker.
    """

    heading: str
    width: int
    tip: str = ""
    text: Callable[[Speaker], str] = lambda _: ""
    key: Callable[[Speaker], Any] | None = None
    enter: Callable[[Sequence[Entry]], object] | None = None
    kind: Literal["number", "words", "role", "switch", "level"] = "number"
    colour: Callable[[Speaker], QColor | None] = lambda _: None
    for_imaginary: bool = False

    def applies(self, speaker: Speaker) -> bool:
        return self.for_imaginary or speaker.role != "imaginary"


OUTPUT = Column("Output", 56, text=lambda s: str(s.channel), key=attrgetter("channel"))
NAME = Column(
    "Name", 70, "", attrgetter("name"), attrgetter("name"), kind="words", for_imaginary=True
)


def speaker_columns(model: LayoutModel) -> list[Column]:
    def setter(heading: str, field: str, read: Callable[[str], object]) -> Any:
        def enter(entries: Sequence[Entry]) -> None:
            changes = {index: {field: read(text)} for index, text in entries}
            model.edit(f"Change speaker {heading.lower()}", partial(adjusted, changes=changes))

        return enter

    def number(heading: str, width: int, field: str, quantity: Quantity, tip: str) -> Column:
        value, is_place = attrgetter(field), field in ("azimuth", "elevation", "distance")
        return Column(
            heading,
            width,
            tip,
            lambda speaker: quantity.text(value(speaker)),
            value,
            setter(heading, field, partial(_number, quantity)),
            colour=lambda speaker: None if is_place or value(speaker) else theme.FAINT,
            for_imaginary=field in ("azimuth", "elevation"),
        )

    def switch(letter: str, name: str, field: str, colour: QColor) -> Column:
        value = attrgetter(field)
        return Column(
            letter,
            26,
            name,
            lambda speaker: "on" if value(speaker) else "off",
            enter=setter(name, field, lambda text: text.strip().lower() not in (*OFF, "no")),
            kind="switch",
            colour=lambda speaker: colour if value(speaker) else None,
        )

    def enter_output(entries: Sequence[Entry]) -> None:
        indices, first = [index for index, _ in entries], parse_channel(entries[0][1])
        if len({text for _, text in entries}) > 1:
            raise CupolaError("Paste outputs together with the places of their speakers.")
        model.edit("Change output", partial(on_outputs, indices=indices, first=first))

    def enter_role(entries: Sequence[Entry]) -> None:
        roles = {index: _role(text) for index, text in entries}

        def change(layout: Layout) -> Layout:
            for index, role in roles.items():
                layout = with_role(layout, [index], role)
            return layout

        model.edit("Change role", change)

    return [
        replace(OUTPUT, enter=enter_output, tip="Several rows are numbered upwards from it"),
        replace(NAME, enter=setter("Name", "name", str.strip)),
        Column(
            "Role",
            82,
            "Main speakers take part in panning. An imaginary one has no output,\n"
            "and hands its share to its neighbours.",
            lambda speaker: ROLES[speaker.role],
            attrgetter("role"),
            enter_role,
            "role",
            lambda speaker: theme.DIM if speaker.role == "main" else None,
            for_imaginary=True,
        ),
        number("Azimuth", 66, "azimuth", AZIMUTH, "0° is in front, and 90° on the left"),
        number("Elevation", 70, "elevation", ELEVATION, "0° is at ear height, and 90° overhead"),
        number("Distance", 68, "distance", RADIUS, "From the listener, in m, cm, mm or ft"),
        number("Trim", 66, "gain_db", TRIM, "Added to any alignment"),
        number("Delay", 72, "delay_ms", DELAY, "Added to any alignment"),
        Column(
            "High-pass",
            72,
            "24 dB per octave. Empty the cell to turn it off.",
            lambda s: CROSSOVER.text(s.high_pass_hz) if s.high_pass_hz else "off",
            lambda s: s.high_pass_hz or 0,
            setter("High-pass", "high_pass_hz", _high_pass),
            colour=lambda speaker: None if speaker.high_pass_hz else theme.FAINT,
        ),
        switch("Ø", "Polarity", "inverted", theme.ACCENT),
        switch("M", "Mute", "mute", theme.ERROR),
        switch("S", "Solo", "solo", theme.WARNING),
        Column("Level", 76, "Peak, from −60 to 0 dB, before the monitor level", kind="level"),
    ]


def parse_channel(text: str) -> int:
    digits = text.strip()
    if not (digits.isdecimal() and len(digits) < 9 and 1 <= int(digits) <= MAX_OUTPUTS):
        raise CupolaError(f"“{digits[:20]}” is not a whole number from 1 to {MAX_OUTPUTS}.")
    return int(digits)


def _number(quantity: Quantity, text: str) -> float:
    """The value that was typed, or the default if the cell is empty."""
    value = quantity.parse(text) if text.strip() else quantity.default
    if value is None:
        example = quantity.text(quantity.default)
        raise CupolaError(f"“{text.strip()[:20]}” is not a value such as {example}.")
    return round(wrapped(value), 6) if quantity is AZIMUTH else float(value)


def _role(text: str) -> str:
    if (role := text.strip().lower()) not in ROLES:
        raise CupolaError(f"“{text.strip()[:20]}” is not one of {', '.join(ROLES.values())}.")
    return role


def _high_pass(text: str) -> float | None:
    return None if text.strip().lower() in OFF else _number(CROSSOVER, text)
