"""A value that can be dragged, typed with its unit, and reset by a double click."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.ui import theme
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.quantity import Quantity
from cupola.ui.widgets.text_entry import TextEntry

_KNOB = 5.0
_FINE = 0.1


class SliderDrag:
    """A drag along a slider. It is relative, so that a click never makes a loud jump.

    It also serves as the gesture that makes the whole drag one undo step.
    """

    def __init__(self, quantity: Quantity, value: float, pixel: float, span: float) -> None:
        self._quantity, self._pixel, self._span = quantity, pixel, span
        self._travel = quantity.travel(value)

    def value(self, pixel: float, event: QMouseEvent) -> float:
        fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._travel += (pixel - self._pixel) / self._span * (_FINE if fine else 1)
        self._pixel = pixel
        return self._quantity.value(self._travel)


def paint_slider(
    painter: QPainter, rect: QRectF, quantity: Quantity, value: float, colour: QColor
) -> None:
    """A groove that is filled from the default value to the knob."""
    left, span, y = rect.left() + _KNOB, rect.width() - 2 * _KNOB, rect.center().y()
    knob, home = (left + span * quantity.travel(v) for v in (value, quantity.default))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.faded(theme.TEXT, 0.13))  # which shows on a selected row too
    painter.drawRoundedRect(QRectF(left, y - 1.5, span, 3), 1.5, 1.5)
    painter.fillRect(QRectF(home - 0.5, y - 4, 1, 8), theme.FAINT)
    painter.fillRect(QRectF(min(knob, home), y - 1.5, abs(knob - home), 3), colour)
    painter.setBrush(colour)
    painter.drawEllipse(QPointF(knob, y), _KNOB, _KNOB)


class Slider(QWidget):
    """A horizontal slider. `edited` gives the value and the gesture."""

    edited = Signal(float, object)

    def __init__(self, quantity: Quantity) -> None:
        super().__init__()
        self.value = quantity.default
        self.colour = theme.ACCENT
        self._quantity = quantity
        self._drag: SliderDrag | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.SizeHorCursor)
        self.setToolTip("Drag; hold Shift for fine steps. Double-click resets.")

    def sizeHint(self) -> QSize:
        return QSize(80, 20)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            colour = self.colour if self.isEnabled() else theme.FAINT
            paint_slider(painter, QRectF(self.rect()), self._quantity, self.value, colour)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            span = self.width() - 2 * _KNOB
            self._drag = SliderDrag(self._quantity, self.value, event.position().x(), span)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self.edited.emit(self._drag.value(event.position().x(), event), self._drag)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.edited.emit(self._quantity.default, None)


class NumberEntry(TextEntry):
    """An entry for a number. `edited` gives a typed value, or a step by the up and down keys."""

    edited = Signal(float, object)

    def __init__(self, quantity: Quantity, parent: QWidget | None = None) -> None:
        super().__init__(parent, takes_spaces=False)
        self.quantity = quantity
        self._value = quantity.default
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.entered.connect(self._parse)

    def show_value(self, value: float) -> None:
        self._value = value
        self.show_text(self.quantity.text(value))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.commit()
            step = self.quantity.step * (1 if event.key() == Qt.Key.Key_Up else -1)
            self.edited.emit(self.quantity.limited(round(self._value + step, 6)), None)
        else:
            super().keyPressEvent(event)

    def _parse(self, text: str) -> None:
        if (value := self.quantity.parse(text)) is not None:
            self.edited.emit(value, None)


class NumberField(QWidget):
    """A slider and its entry. It shows what it is told, and never changes by itself."""

    edited = Signal(float, object)

    def __init__(
        self,
        quantity: Quantity,
        name: str,
        on_edit: Callable[..., object] | None = None,
        tip: str = "",
    ) -> None:
        super().__init__()
        self.setToolTip(tip)
        self.slider = Slider(quantity)
        self.entry = NumberEntry(quantity)
        self.entry.setFixedWidth(70)
        self.entry.setAccessibleName(name)
        self.setLayout(hbox(self.slider, self.entry, spacing=6, margins=(0, 0, 0, 0)))
        self.slider.edited.connect(self.edited)
        self.entry.edited.connect(self.edited)
        if on_edit:
            self.edited.connect(on_edit)

    def show_value(self, value: float, colour: QColor = theme.ACCENT) -> None:
        self.entry.show_value(value)
        if (value, colour) != (self.slider.value, self.slider.colour):
            self.slider.value, self.slider.colour = value, colour
            self.slider.update()


def entry(
    quantity: Quantity, name: str, on_edit: Callable[[float], object], width: int = 70
) -> NumberEntry:
    made = NumberEntry(quantity)
    made.setFixedWidth(width)
    made.setAccessibleName(name)
    made.setToolTip(name)
    made.edited.connect(lambda value, _gesture: on_edit(value))
    return made
