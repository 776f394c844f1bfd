"""A compressor's controls, for a track and for the master alike."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QWidget

from cupola.session.mixing.processing import Compressor, working
from cupola.session.mixing.strip_edits import switched
from cupola.ui import theme
from cupola.ui.strip.reduction import ReductionMeter
from cupola.ui.strip.transfer_curve import RATIO, THRESHOLD, TransferCurve
from cupola.ui.widgets.controls import label, tick_box
from cupola.ui.widgets.number_field import NumberField
from cupola.ui.widgets.quantity import Quantity

_DEFAULT = Compressor()
_SECONDS = {"s": 1000.0}
_ATTACKS, _RELEASES = (0.5, 1, 3, 10, 30, 100, 300), (10, 30, 70, 150, 400, 1000, 3000)
_TIPS = {
    "Threshold": "The level above which it is turned down",
    "Ratio": "At 4:1, 4 dB over the threshold comes out as 1 dB",
    "Knee": "The range round the threshold in which the ratio sets in",
    "Attack": "How quickly it is turned down",
    "Release": "How quickly it comes back up",
    "Make-up": "Gain after the compressor",
}
SETTINGS = {
    "threshold_db": ("Threshold", THRESHOLD),
    "ratio": ("Ratio", RATIO),
    "knee_db": ("Knee", Quantity("dB", (0, 24), _DEFAULT.knee_db)),
    "attack_ms": (
        "Attack",
        Quantity("ms", (0.5, 500), _DEFAULT.attack_ms, _ATTACKS, 1, 1, _SECONDS),
    ),
    "release_ms": (
        "Release",
        Quantity("ms", (5, 5000), _DEFAULT.release_ms, _RELEASES, 0, 10, _SECONDS),
    ),
    "makeup_db": ("Make-up", Quantity("dB", (-24, 24), stops=(-6, 18), step=0.5)),
}


class CompressorControls(QWidget):
    """Gives `edited` with the step's label, the new compressor and the gesture.

    Where there is no compressor yet, moving any control makes one.
    """

    edited = Signal(str, object, object)

    def __init__(self) -> None:
        super().__init__()
        self._compressor: Compressor | None = None
        self.on = tick_box(
            "Compressor", self._switch, "Untick to bypass it. Its settings are kept."
        )
        self.meter = ReductionMeter()
        self.curve = TransferCurve()
        self.curve.edited.connect(self._set)
        self.fields: dict[str, NumberField] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(8)
        grid.setVerticalSpacing(4)
        grid.setRowMinimumHeight(0, 24)
        grid.addWidget(self.on, 0, 0)
        grid.addWidget(label("Reduction", "dim"), 0, 1)
        grid.addWidget(self.meter, 0, 2)
        grid.addWidget(self.curve, 1, 0, len(SETTINGS), 1)
        for line, (name, (text, quantity)) in enumerate(SETTINGS.items(), 1):
            field = self.fields[name] = NumberField(quantity, text)
            field.setToolTip(_TIPS[text])
            field.slider.setMinimumWidth(56)
            field.edited.connect(partial(self._set, name))
            grid.addWidget(label(text, "dim"), line, 1)
            grid.addWidget(field, line, 2)
            grid.setRowStretch(line, 1)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(2, 1)

    def show_compressor(self, compressor: Compressor | None, colour: QColor) -> None:
        self._compressor, is_on = compressor, working(compressor) is not None
        shown, colour = compressor or _DEFAULT, colour if is_on else theme.FAINT
        self.on.setChecked(is_on)
        self.curve.show_curve(shown, colour)
        for name, field in self.fields.items():
            field.show_value(getattr(shown, name), colour)

    def _switch(self, on: bool) -> None:
        text = "Switch compressor on" if on else "Bypass compressor"
        self.edited.emit(text, switched(self._compressor, on), None)

    def _set(self, name: str, value: float, gesture: object) -> None:
        changed = replace(self._compressor or _DEFAULT, **{name: value})
        self.edited.emit(f"Change {SETTINGS[name][0].lower()}", changed, gesture)
