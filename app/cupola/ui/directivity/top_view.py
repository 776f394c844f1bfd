"""A picture of the source from above, in which dragging turns it."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.analysis.radiation_plots import SourcePose
from cupola.spatial.coordinates import wrapped
from cupola.ui import theme
from cupola.ui.directivity.marks import azimuth_of, is_near
from cupola.ui.directivity.model import DirectivityModel

_FINE = 0.1


@dataclass(eq=False)
class _YawDrag:
    """A drag that turns the source."""

    pointer: float
    degrees: float = 0.0


class TopView(QWidget):
    """A view that turns the source. A subclass gives `source_point`, and draws in `paint_pose`."""

    def __init__(self, model: DirectivityModel) -> None:
        super().__init__()
        self.model = model
        self.pose: SourcePose | None = None
        self.hertz = model.hertz
        self.colour = theme.DIM
        self._turn: _YawDrag | None = None
        self.setMinimumSize(150, 150)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    @property
    def is_turning(self) -> bool:
        return self._turn is not None

    def source_point(self) -> QPointF:
        raise NotImplementedError

    def paint_pose(self, painter: QPainter, pose: SourcePose) -> None:
        raise NotImplementedError

    def show_pose(self, pose: SourcePose, colour: QColor) -> None:
        shown = pose, self.model.hertz, colour
        if shown != (self.pose, self.hertz, self.colour):
            self.pose, self.hertz, self.colour = shown
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.pose:
                self.paint_pose(painter, self.pose)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._turn = _YawDrag(azimuth_of(event.position() - self.source_point()))
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        turn, source = self._turn, self.source_point()
        if turn is None or is_near(event.position(), source):  # where the angle is all jitter
            return
        pointer = azimuth_of(event.position() - source)
        is_fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        turn.degrees += wrapped(pointer - turn.pointer) * (_FINE if is_fine else 1)
        turn.pointer = pointer
        self.model.studio.parameters.shift("Turn source", {"yaw": turn.degrees}, turn)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._turn = None
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.model.studio.parameters.set("yaw", 0.0)
