"""A compressor's output level against its input level."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.arrays import Floats
from cupola.dsp.compressor import static_reduction_db
from cupola.phrases import with_minus
from cupola.session.mixing.processing import Compressor
from cupola.ui import theme
from cupola.ui.widgets.number_field import SliderDrag
from cupola.ui.widgets.quantity import Quantity
from cupola.ui.widgets.shapes import as_array, polygon

THRESHOLD = Quantity("dB", (-80, 12), Compressor().threshold_db, (-60, 0))
RATIO = Quantity(":1", (1, 100), Compressor().ratio, (1, 1.5, 2, 3, 4, 6, 10, 20), step=0.5)

_FLOOR_DB = -60.0
_INPUTS_DB = np.linspace(_FLOOR_DB, 0, 121)
_HIT_RADIUS = 12


class TransferCurve(QWidget):
    """Gives `edited` with a setting's name, its value and the gesture.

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
            painter.setFont(theme.font(10))
            painter.setPen(theme.DIM)
            for level in (-60, -40, -20, 0):
                x, y = self._pixels(np.array([level]), np.array([level]))[0].round().tolist()
                painter.fillRect(QRectF(x, area.top(), 1, area.height()), theme.RAISED)
                painter.fillRect(QRectF(area.left(), y, area.width(), 1), theme.RAISED)
                if level > _FLOOR_DB:
                    box, text = QRectF(x - 20, area.bottom() + 2, 40, 14), f"{level}"
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, with_minus(text))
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
