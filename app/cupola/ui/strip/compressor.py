"""A compressor's curve and controls, for a track and for the master alike."""

from functools import partial

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.arrays import Floats
from cupola.dsp.compressor import static_reduction_db
from cupola.phrases import with_minus
from cupola.session.mixing.strip_edits import switched
from cupola.session.parts.processing import Compressor, working
from cupola.ui import theme
from cupola.ui.strip.reduction import ReductionMeter
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import label, tick_box
from cupola.ui.widgets.number_field import NumberField, SliderDrag
from cupola.ui.widgets.primitives import paint_text
from cupola.ui.widgets.quantity import Quantity
from cupola.ui.widgets.shapes import as_array, polygon

THRESHOLD = Quantity("dB", (-80, 12), Compressor().threshold_db, (-60, 0))
RATIO = Quantity(":1", (1, 100), Compressor().ratio, (1, 1.5, 2, 3, 4, 6, 10, 20), step=0.5)

_FLOOR_DB = -60.0
_INPUTS_DB = np.linspace(_FLOOR_DB, 0, 121)
_HIT_RADIUS = 12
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


class TransferCurve(QWidget):
    """Output level against input level. `edited` gives a setting's name, value and gesture.

    The handle at the knee sets the threshold, and the one at the end sets the ratio.
    """

    edited = Signal(str, float, object)

    def __init__(self) -> None:
        super().__init__()
        self._compressor, self._colour = Compressor(), theme.FAINT
        self._drag: tuple[str, SliderDrag] | None = None
        self.setMinimumSize(96, 96)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Compressor curve")
        self.setToolTip(
            "Output level against input level, in dBFS.\n"
            "Drag the knee sideways for the threshold, and the end down for the ratio."
        )

    def show_curve(self, compressor: Compressor, colour: QColor) -> None:
        self._compressor, self._colour = compressor, colour
        self.update()

    def handles(self) -> dict[str, QPointF]:
        inputs = np.array([min(max(self._compressor.threshold_db, _FLOOR_DB), 0), 0])
        knee, end = self._pixels(inputs, np.clip(self._outputs(inputs), _FLOOR_DB, 0)).tolist()
        return {"threshold_db": QPointF(*knee), "ratio": QPointF(*end)}

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self._area
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            for level in (-60, -40, -20, 0):
                x, y = self._pixels(np.array([level]), np.array([level]))[0].round().tolist()
                painter.fillRect(QRectF(x, area.top(), 1, area.height()), theme.RAISED)
                painter.fillRect(QRectF(area.left(), y, area.width(), 1), theme.RAISED)
                if level > _FLOOR_DB:
                    box = QRectF(x - 20, area.bottom() + 2, 40, 14)
                    paint_text(painter, box, with_minus(str(level)), theme.DIM, 10)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(area)
            painter.setPen(theme.LINE)
            painter.drawLine(area.bottomLeft(), area.topRight())
            painter.setPen(QPen(self._colour, 2))
            painter.drawPolyline(polygon(self._pixels(_INPUTS_DB, self._outputs(_INPUTS_DB))))
            painter.setClipping(False)
            painter.setBrush(self._colour)
            for at in self.handles().values():
                painter.drawEllipse(at, 3.5, 3.5)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            name, quantity = self._setting_at(event.position())
            value, pixel = getattr(self._compressor, name), _along(name, event)
            self._drag = name, SliderDrag(quantity, value, pixel, self._area.width())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            name, drag = self._drag
            self.edited.emit(name, drag.value(_along(name, event), event), drag)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            name, quantity = self._setting_at(event.position())
            self.edited.emit(name, quantity.default, None)

    @property
    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(8, 8, -8, -18)

    def _setting_at(self, point: QPointF) -> tuple[str, Quantity]:
        is_at_end = QLineF(point, self.handles()["ratio"]).length() < _HIT_RADIUS
        return ("ratio", RATIO) if is_at_end else ("threshold_db", THRESHOLD)

    def _outputs(self, inputs_db: Floats) -> Floats:
        own = self._compressor
        reduction = static_reduction_db(inputs_db, own.threshold_db, own.ratio, own.knee_db)
        return inputs_db - reduction + own.makeup_db

    def _pixels(self, inputs_db: Floats, outputs_db: Floats) -> Floats:
        area = self._area
        below_full_scale = np.stack([-inputs_db, outputs_db], 1) / _FLOOR_DB
        return as_array(area.topRight()) + below_full_scale * [area.width(), area.height()]


def _along(name: str, event: QMouseEvent) -> float:
    return event.position().y() if name == "ratio" else event.position().x()


class CompressorControls(QWidget):
    """A compressor's controls. `edited` gives the step's label, the new compressor, the gesture.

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
        grid = grid_in(self, (0, 0, 0, 0), across=8, down=4)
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
