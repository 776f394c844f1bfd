"""The matching game's 360° video, through a window, with the ring that stands for the sound."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.files.video.info import VideoInfo
from cupola.files.video.reader import Frame
from cupola.live.pose import AHEAD, Angles
from cupola.picture.frame_server import FrameServer
from cupola.session.parts.picture import Video, framing_of, lens_of
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.ui import theme
from cupola.ui.projections.picture import FrameWarper, HeadViewport
from cupola.ui.widgets.shapes import as_array

_FRAME_MS = 33
_FIELD_OF_VIEW = 100.0
_WIDEST_FRAME = 2048
_BALLS = np.arange(0, 360, 45)
_BALL = 13.0
_GRAB_RADIUS = 36.0


class Panorama(QWidget):
    """A 360° video and a ring of balls. Drags give `looked` and `turned`, in degrees leftwards.

    The balls are all alike, and begin in the same places each time, so they give nothing away.
    """

    looked = Signal(float, float)
    turned = Signal(float)
    due = Signal()

    def __init__(self, video: Video, info: VideoInfo) -> None:
        super().__init__()
        self.head: Angles = AHEAD
        self.ring = 0.0
        framing = framing_of(video)
        self._lens = lens_of(video, info.eye_aspect(framing))
        self._size = info.size(framing, _WIDEST_FRAME)
        self._server = FrameServer(video.file, info, framing, lambda: None)
        self._frame: Frame | None = None
        self._warper = FrameWarper()
        self._held: tuple[QPointF, bool] | None = None
        self.setMinimumSize(320, 180)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setAccessibleName("The 360° picture")
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self.due)
        self._timer.start()

    @property
    def viewport(self) -> HeadViewport:
        return HeadViewport(self._lens, self.width(), self.height(), self.head, _FIELD_OF_VIEW)

    def balls(self) -> list[QPointF]:
        pixels = self.viewport.pixels(to_vectors(_BALLS + self.ring, -12))
        return [QPointF(x, y) for x, y in pixels.tolist() if math.isfinite(x + y)]

    def show_time(self, seconds: float, is_playing: bool) -> None:
        """Show the frame at `seconds` of the video's own time."""
        frame = self._server.show(max(seconds, 0.0), self._size, is_playing)
        if frame is not self._frame or self._server.problem:
            self._frame = frame
            self.update()

    def finish(self) -> None:
        self._timer.stop()
        self._server.close()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        is_on_ring = any(math.hypot(*as_array(ball - at)) < _GRAB_RADIUS for ball in self.balls())
        self._held = at, is_on_ring or event.button() == Qt.MouseButton.RightButton

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._held:
            return
        (was, turns), viewport = self._held, self.viewport
        self._held = event.position(), turns
        ends = np.array([as_array(was), as_array(event.position())])
        across, up = to_angles(viewport.pane.directions(ends / (viewport.width, viewport.height)))
        if turns:
            self.turned.emit(float(across[1] - across[0]))
        else:
            self.looked.emit(float(across[0] - across[1]), float(up[0] - up[1]))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillRect(self.rect(), theme.GROUND)
            if self._frame:
                seen = self._warper.image(self.viewport, self._frame)
                painter.drawImage(QRectF(self.rect()), seen)
            painter.setPen(QPen(theme.GROUND, 2))
            painter.setBrush(theme.ACCENT)
            for ball in self.balls():
                painter.drawEllipse(ball, _BALL, _BALL)
            if self._server.problem:
                painter.setPen(theme.ERROR)
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "The video has broken.")
