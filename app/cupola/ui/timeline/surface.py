"""What the ruler, the headers and the clips share: how a press becomes a click or a drag."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, QTimer, Signal, SignalInstance
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from cupola.ui import theme
from cupola.ui.drawing.pixmap_cache import PixmapCache
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.viewport import Viewport
from cupola.ui.widgets.controls import plain_tip
from cupola.ui.widgets.primitives import CENTRE

ALT = Qt.KeyboardModifier.AltModifier
CTRL = Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier

_SLACK = 3  # pixels that a click may wander
_SCROLL_MS = 30


def _nothing(*_: object) -> None:
    pass


@dataclass(eq=False)
class Gesture:
    """What a press leads to. It also stands for the drag in the history, to make it one step.

    `drag` may return a reading to show by the pointer. A drag that works from the session as it
    was at the press `is_fragile`: it ends if something else, such as Undo, edits the session.
    """

    drag: Callable[[QMouseEvent], str | None] = _nothing
    click: Callable[[], object] = _nothing
    drop: Callable[[], object] = _nothing
    is_fragile: bool = True
    scrolls_across: bool = False
    scrolls_down: bool = False


class Surface(QWidget):
    """A part of the timeline. A subclass says what a press means; a drag past the edge scrolls."""

    menu_wanted = Signal(str, QPoint)

    def __init__(self, studio: Studio, viewport: Viewport) -> None:
        super().__init__()
        self.studio, self.document, self.view = studio, studio.document, viewport
        self.transport = studio.transport
        self.cache = PixmapCache(self)
        self.is_held = False
        self._gesture: Gesture | None = None
        self._pressed = QPointF()
        self._latest: QMouseEvent | None = None
        self._session = self.document.session
        self._reading: str | None = None
        self._scroller = QTimer(self, interval=_SCROLL_MS)
        self._scroller.timeout.connect(self._scroll)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def press(self, event: QMouseEvent) -> Gesture | None:
        raise NotImplementedError

    def hover(self, point: QPointF) -> Qt.CursorShape:
        raise NotImplementedError

    def tip(self, point: QPointF) -> str:
        raise NotImplementedError

    def update_on(self, *signals: SignalInstance) -> None:
        """Repaint after these signals, and whenever the view or the playhead moves."""
        for signal in (self.view.changed, self.transport.moved, *signals):
            signal.connect(self.update)

    def ask_for_menu(self, name: str, point: QPointF) -> None:
        self.menu_wanted.emit(name, self.mapToGlobal(point.toPoint()))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), plain_tip(self.tip(QPointF(event.pos()))), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.buttons() != event.button():  # a second button, in the middle of a drag
            return
        self.is_held, self._pressed, self._latest = True, event.position(), None
        self._gesture = self.press(event)
        self._session = self.document.session

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() == Qt.MouseButton.NoButton:
            self._let_go()  # a menu or a dialog may have taken the release
            self.setCursor(self.hover(event.position()))
        elif self._latest or (event.position() - self._pressed).manhattanLength() > _SLACK:
            self._latest = event.clone()
            self._drag(event)
            if not self._scroller.isActive():
                self._scroller.start()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.buttons() != Qt.MouseButton.NoButton:
            return
        if gesture := self._valid_gesture():
            (gesture.drop if self._latest else gesture.click)()
        self._let_go()
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.view.wheel(event, event.position().x())

    def paint_reading(self, painter: QPainter) -> None:
        if not (self._reading and self._latest):
            return
        painter.setFont(theme.font(11))
        box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(self._reading) + 12, 18)
        at = self._latest.position() + QPointF(14, -24)
        box.moveTo(
            max(min(at.x(), self.width() - box.width()), 0),
            max(min(at.y(), self.height() - box.height()), 0),
        )
        painter.fillRect(box, theme.RAISED)
        painter.setPen(theme.TEXT)
        painter.drawText(box, CENTRE, self._reading)

    def _valid_gesture(self) -> Gesture | None:
        if self._gesture and self._gesture.is_fragile:
            return self._gesture if self.document.session is self._session else None
        return self._gesture

    def _drag(self, event: QMouseEvent) -> None:
        if gesture := self._valid_gesture():
            self._reading = gesture.drag(event)
            self._session = self.document.session
            self.update()

    def _let_go(self) -> None:
        self.is_held, self._gesture, self._latest, self._reading = False, None, None, None
        self._scroller.stop()

    def _scroll(self) -> None:
        if not ((gesture := self._valid_gesture()) and self._latest):
            return
        view, point = self.view, self._latest.position()
        across = _beyond(point.x(), self.width()) * gesture.scrolls_across
        down = _beyond(point.y(), self.height()) * gesture.scrolls_down
        if across or down:
            view.scroll_to(view.left_s + across / view.scale, view.top + down)
            self._drag(self._latest)


def _beyond(pixel: float, size: int) -> float:
    """Pixels to scroll by: the more, the farther out the pointer is."""
    return min(max((pixel - min(max(pixel, 0), size)) / 2, -40), 40)
