"""A pointer for the keyboard, so that every tool of the picture works without a mouse."""

from typing import Protocol

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import QWidget

from cupola.ui import theme
from cupola.ui.projections.picture import PictureProjection
from cupola.ui.state.picture import PictureModel
from cupola.ui.state.picture_tools import Tool
from cupola.ui.widgets.keys import ENTER, ZOOMS

KEY_NOTCHES = 3  # of the wheel, for one press of a key that zooms

_Key, _Held = Qt.Key, Qt.KeyboardModifier
_WAYS = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}
_STEP, _LONG_STEP, _FINE_STEP = 8, 40, 1
_GAP, _ARM = 5, 14


class PointerTarget(Protocol):
    """What takes the crosshair's moves and presses as it takes the mouse's."""

    projection: PictureProjection | None

    @property
    def is_held(self) -> bool: ...
    def zoom(self, notches: float, about: QPointF) -> None: ...
    def look_aside(self, by: QPointF) -> None: ...
    def press_at(self, pixel: QPointF, keys: Qt.KeyboardModifier) -> None: ...
    def move_to(self, pixel: QPointF, keys: Qt.KeyboardModifier) -> None: ...
    def release_at(self, pixel: QPointF, keys: Qt.KeyboardModifier) -> None: ...


class Crosshair(QObject):
    """A pointer that the arrows move while a tool is in hand. Enter is the mouse's button.

    It is `at` a pixel from the first such key until the mouse is pressed or the tool is put down.
    """

    def __init__(self, widget: QWidget, screen: PointerTarget, model: PictureModel) -> None:
        super().__init__(widget)
        self.at: QPointF | None = None
        self._widget, self._screen, self._model = widget, screen, model
        widget.installEventFilter(self)
        model.tools_changed.connect(self.hide)

    def hide(self) -> None:
        self.at = None

    def paint(self, painter: QPainter) -> None:
        """Paint a cross that is open in the middle, so as not to cover what it points at."""
        if self.at is None:
            return
        for colour, width in ((theme.GROUND, 4), (theme.TEXT, 2)):
            painter.setPen(QPen(colour, width))
            for way in (QPointF(*each) for each in _WAYS.values()):
                painter.drawLine(self.at + way * _GAP, self.at + way * _ARM)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent):
            return False
        tool, projection = self._model.tool, self._screen.projection
        is_own = event.key() in (*_WAYS, *ENTER, *ZOOMS)
        if not (tool and projection and is_own) or event.modifiers() & _Held.AltModifier:
            return False
        if event.type() == QEvent.Type.KeyPress:
            self._obey(event, tool, projection)
            self._widget.update()
        event.accept()
        return True

    def _obey(self, event: QKeyEvent, tool: Tool, projection: PictureProjection) -> None:
        screen, key, held = self._screen, _Key(event.key()), event.modifiers()
        was_shown = self.at is not None
        at = self.at = projection.box.center() if self.at is None else _within(projection, self.at)
        if key in _WAYS:
            is_long, is_fine = held & _Held.ShiftModifier, held & _Held.ControlModifier
            step = _LONG_STEP if is_long else _FINE_STEP if is_fine else _STEP
            wanted = at + QPointF(*_WAYS[key]) * step
            self.at = _within(projection, wanted)
            if wanted != self.at:
                screen.look_aside(wanted - self.at)
            screen.move_to(self.at, _Held.NoModifier)
        elif key in ZOOMS:
            screen.zoom(KEY_NOTCHES * ZOOMS[key], at)
        elif was_shown and not event.isAutoRepeat():
            is_second = screen.is_held
            if not is_second:
                screen.press_at(at, held)
            if is_second or not tool.is_dragged:
                screen.release_at(at, held)


def _within(projection: PictureProjection, at: QPointF) -> QPointF:
    box = projection.box
    return QPointF(
        min(max(at.x(), box.left()), box.right()), min(max(at.y(), box.top()), box.bottom())
    )
