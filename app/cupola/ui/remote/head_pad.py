"""A pad on which the head is turned by mouse."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from cupola.ui import theme
from cupola.ui.state.head import Head
from cupola.ui.widgets.painting import paint_caption

_SIDES = {180: "Back", 90: "Left", 0: "Front", -90: "Right", -180: "Back"}


class HeadPad(QWidget):
    """All directions, laid flat. The head is seen from behind, at the place that it faces."""

    def __init__(self, head: Head) -> None:
        super().__init__()
        self._head = head
        self.setFixedSize(244, 130)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Head")
        self.setToolTip("Drag to where the head faces. Double-click recentres.")
        head.changed.connect(self.update)

    @property
    def _area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(14, 8, -14, -14)

    def point(self, yaw: float, pitch: float) -> QPointF:
        area = self._area
        return area.center() - QPointF(yaw / 360 * area.width(), pitch / 180 * area.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setFont(theme.font(10))
            for pitch in (-90, -45, 0, 45, 90):
                painter.setPen(theme.RAISED if pitch else theme.LINE)
                painter.drawLine(QLineF(self.point(180, pitch), self.point(-180, pitch)))
            for yaw, name in _SIDES.items():
                foot = self.point(yaw, -90)
                painter.setPen(theme.RAISED if yaw else theme.LINE)
                painter.drawLine(QLineF(self.point(yaw, 90), foot))
                painter.setPen(theme.DIM)
                paint_caption(painter, foot + QPointF(0, 7), name)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(self.point(self._head.yaw, self._head.pitch))
            painter.rotate(self._head.roll)
            painter.setPen(QPen(theme.ACCENT, 1.5))
            painter.setBrush(theme.SELECTED)
            painter.drawEllipse(QPointF(), 7, 8)
            painter.setBrush(theme.ACCENT)
            for side in (-1, 1):
                painter.drawEllipse(QPointF(8 * side, 1), 1.5, 3)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            area = self._area
            offset = area.center() - event.position()
            self._head.set(
                round(360 * offset.x() / area.width()), round(180 * offset.y() / area.height())
            )

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._head.recentre()
