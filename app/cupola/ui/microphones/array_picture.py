"""An array from above and from the side, and the frequencies that each of its orders covers."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.arrays import Floats
from cupola.session.edits import PALETTE
from cupola.spatial.microphones.array_encoders import Encoder
from cupola.ui import theme
from cupola.ui.widgets.frequency_plot import HIGHEST_HZ, LOWEST_HZ, FrequencyPlot
from cupola.ui.widgets.painting import paint_caption

# Where the screen's right, its top and the viewer are, in the room.
_VIEWS = {
    "From above": (np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]]), "Front"),
    "From behind": (np.array([[0, -1, 0], [0, 0, 1], [-1, 0, 0]]), "Up"),
}
_HERTZ = np.geomspace(LOWEST_HZ, HIGHEST_HZ, 160)
_CROWD = 20


class ArrayPicture(QWidget):
    """Two views of the capsules, numbered by channel. Those on the far side are faint."""

    def __init__(self) -> None:
        super().__init__()
        self.capsules: Floats = np.zeros((0, 3))
        self._absence = ""
        self.setMinimumSize(400, 230)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setToolTip("Where the capsules pointed. Those on the far side are faint.")

    def show_encoder(self, encoder: Encoder | None) -> None:
        self.capsules = encoder.capsules if encoder else np.zeros((0, 3))
        self._absence = "The channels are Ambisonic already, and are joined." if encoder else ""
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if not len(self.capsules):
                painter.setPen(theme.DIM)
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self._absence)
                return
            painter.setFont(theme.font(10))
            radius = min(self.width() / 4 - 22, self.height() / 2 - 34)
            for place, (name, (axes, top)) in enumerate(_VIEWS.items()):
                middle = QPointF(self.width() * (1 + 2 * place) / 4, self.height() / 2)
                painter.setPen(theme.LINE)
                painter.setBrush(theme.PANEL)
                painter.drawEllipse(middle, radius, radius)
                painter.setPen(theme.DIM)
                paint_caption(painter, middle - QPointF(0, radius + 20), top)
                paint_caption(painter, middle + QPointF(0, radius + 22), name)
                self._paint_capsules(painter, self.capsules @ axes.T, middle, radius)

    def _paint_capsules(
        self, painter: QPainter, seen: Floats, middle: QPointF, radius: float
    ) -> None:
        size = 10 if len(seen) < _CROWD else 8.5
        for index in np.argsort(seen[:, 2]).tolist():
            right, up, near = seen[index].tolist()
            at, is_far = middle + QPointF(right, -up) * radius, near < -0.01
            if len(seen) < _CROWD:
                painter.setPen(QPen(theme.LINE if is_far else theme.FAINT, 1.5))
                painter.drawLine(middle, at)
            painter.setPen(theme.GROUND)
            painter.setBrush(theme.RAISED if is_far else theme.ACCENT if index else theme.WARNING)
            painter.drawEllipse(at, size, size)
            painter.setPen(theme.DIM if is_far else theme.GROUND)
            paint_caption(painter, at, str(index + 1))


class OrderPlot(FrequencyPlot):
    """How much of each order comes through. Beyond the aliasing frequency it is shaded."""

    def __init__(self) -> None:
        super().__init__(-30, 6, {0: "0 dB", -12: "−12", -24: "−24"})
        self._levels_db: Floats = np.zeros((0, len(_HERTZ)))
        self._aliasing_hz = np.inf
        self.setFixedHeight(130)
        self.setToolTip("A high order fades out in the bass, where it would be mostly noise")

    def show_encoder(self, encoder: Encoder | None) -> None:
        presence = encoder.presence(_HERTZ) if encoder else np.zeros((0, len(_HERTZ)))
        self._levels_db = 20 * np.log10(np.maximum(presence, 1e-6))
        self._aliasing_hz = max(encoder.aliasing_hz, LOWEST_HZ) if encoder else np.inf
        self.update()

    def paint_contents(self, painter: QPainter) -> None:
        area, is_held = self.area, self._aliasing_hz >= _HERTZ
        painter.setClipRect(area)
        if self._aliasing_hz < HIGHEST_HZ:
            beyond = QRectF(self.point(self._aliasing_hz, self.top), area.bottomRight())
            painter.fillRect(beyond, theme.faded(theme.WARNING, 0.12))
            painter.setPen(theme.WARNING)
            painter.drawText(beyond, Qt.AlignmentFlag.AlignCenter, "Directions\nblur")
        for order, levels in enumerate(self._levels_db):
            colour = QColor(PALETTE[order])
            self.paint_curve(painter, _HERTZ[is_held], levels[is_held], colour, 1.5)
            if levels[0] < -15 < levels.max():
                at = self.point(float(_HERTZ[np.argmax(levels > -15)]), -15)
                painter.drawText(at + QPointF(4, 6), str(order))
