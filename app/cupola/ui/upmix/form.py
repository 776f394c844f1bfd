"""The settings of an upmix."""

from functools import partial

from PySide6.QtWidgets import QWidget

from cupola.ui.upmix.selection import UpmixSelection
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import Choice, label
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import Quantity
from cupola.upmix.pairs import PAIRS

_METHODS = (("analytic", "Analytic"), ("learned", "Learned (neural network)"))
_FIELDS = {
    "width": (
        "Width",
        Quantity("%", (0, 200), 100, decimals=0, step=5),
        "At 100%, each source is at the angle that the stereo gives it",
    ),
    "wrap": (
        "Wrap-around",
        Quantity("%", (0, 100), 0, decimals=0, step=5),
        "Draws the edges of the image round to the back. The middle stays in front.",
    ),
    "height": (
        "Height",
        Quantity("%", (0, 100), 50, decimals=0, step=5),
        "The ambience is on the horizon at 0%, all round at 50%, and overhead at 100%.\n"
        "Above 50%, the sources' treble rises too.",
    ),
    "ambience_db": (
        "Ambience",
        Quantity("dB", (-24, 12), 0, step=0.5),
        "The level of what has no one direction, against the sources",
    ),
}


class UpmixForm(QWidget):
    """Shows the selection's settings, and changes them."""

    def __init__(self, selection: UpmixSelection) -> None:
        super().__init__()
        self._selection = selection
        self.method, self.pair = Choice(_METHODS), Choice()
        self.method.chosen.connect(partial(selection.set, "method"))
        self.pair.chosen.connect(partial(selection.set, "pair"))
        self.fields: dict[str, NumberField] = {}
        lines: list[tuple[str, QWidget, str]] = [
            ("Method", self.method, "How the direction of each sound is found"),
            ("Microphones", self.pair, "How the stereo was made, which tells what its angles are"),
        ]
        for key, (name, quantity, tip) in _FIELDS.items():
            field = self.fields[key] = NumberField(quantity, name, partial(self._set, key))
            lines.append((name, field, tip))
        grid = grid_in(self, (0, 0, 0, 0), down=4)
        grid.setColumnStretch(1, 1)
        for line, (name, control, tip) in enumerate(lines):
            control.setAccessibleName(name)
            for column, part in enumerate((label(name, "dim"), control)):
                part.setToolTip(tip)
                grid.addWidget(part, line, column)
        selection.changed.connect(self._refresh)
        self._refresh()

    def _set(self, key: str, value: float, _gesture: object) -> None:
        self._selection.set(key, value / _scale(key))

    def _refresh(self) -> None:
        settings = self._selection.settings
        guesses = {PAIRS[survey.pair].title for survey in self._selection.surveys.values()}
        guess = "Guess for each clip" if len(guesses) > 1 else ": ".join(["Guess", *guesses])
        self.pair.set_options([(None, guess), *((key, p.title) for key, p in PAIRS.items())])
        self.pair.show_value(settings.pair)
        self.method.show_value(settings.method)
        for key, field in self.fields.items():
            field.show_value(getattr(settings, key) * _scale(key))


def _scale(key: str) -> int:
    return 100 if _FIELDS[key][1].unit == "%" else 1
