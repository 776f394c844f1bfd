"""The frame that belongs to what is being heard, and how it is painted in each projection."""

import math

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter

from cupola.files.video.reader import Frame, Size
from cupola.picture.frame_server import FrameServer, covers
from cupola.session.parts.picture import framing_of
from cupola.spatial.video.framing import spans
from cupola.ui.projections.picture import FrameWarper, HeadViewport, PictureProjection, WholePicture
from cupola.ui.state.studio import Studio

_TO_THE_SCREEN_S = 0.008  # a frame is painted this much before it is due
_CUED_FOR_S = 1.0  # a window that notices the turn of a loop late is still best served from there
_RETRY_MS = 20
_WIDEST_FRAME = 4096


class FrameSource(QObject):
    """Decodes the `frame` at the playhead, which is None before and after the video.

    While a loop plays, a second server waits at its start, and the two change over there.
    """

    changed = Signal()
    _decoded = Signal()

    def __init__(self, studio: Studio, parent: QObject) -> None:
        super().__init__(parent)
        self.frame: Frame | None = None
        self._model, self._transport = studio.picture, studio.transport
        self._document = studio.document
        self._server: FrameServer | None = None
        self._cued: FrameServer | None = None
        self._looped_s = 0.0
        self._size: Size | None = None
        self._warper = FrameWarper()
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        self._decoded.connect(self._advance, Qt.ConnectionType.QueuedConnection)
        for signal in (self._transport.moved, self._transport.state_changed):
            signal.connect(self._advance)

    @property
    def problem(self) -> str | None:
        return self._server.problem if self._server else None

    def set_projection(self, projection: PictureProjection | None, ratio: float = 1.0) -> None:
        """Decode for a projection, or with None rest. `ratio` is the screen's pixels to Qt's."""
        video, info, old = self._model.video, self._model.info, self._server
        if old and not (video and old.info is info and old.framing == framing_of(video)):
            self.close()
        self._size = None
        if projection and video and info:
            full = info.size(framing_of(video), _WIDEST_FRAME)
            self._size = self._size_for(projection, ratio, full)
            if self._server is None:
                self._server = FrameServer(video.file, info, framing_of(video), self._decoded.emit)
        self._advance()

    def close(self) -> None:
        for server in filter(None, (self._server, self._cued)):
            server.close()
        self._server = self._cued = self.frame = None
        self._warper = FrameWarper()

    def paint(self, painter: QPainter, projection: PictureProjection) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        if isinstance(projection, HeadViewport) and self.frame:
            painter.drawImage(projection.box, self._warper.image(projection, self.frame))
        elif isinstance(projection, WholePicture) and self.frame:
            painter.drawImage(projection.frame, image_of(self.frame))
        else:
            box = projection.frame if isinstance(projection, WholePicture) else projection.box
            painter.fillRect(box, Qt.GlobalColor.black)

    def _size_for(self, projection: PictureProjection, ratio: float, full: Size) -> Size:
        """The size to decode: no more than is seen, and if it can be, just that, to only copy."""
        if isinstance(projection, WholePicture):
            size = (projection.frame.size() * ratio).toSize()
            return (size.width(), size.height()) if size.width() < full[0] else full
        assert isinstance(projection, HeadViewport)
        lens = projection.lens
        span = lens.screen[0] if lens.is_flat else math.radians(spans(lens.coverage)[0])
        needed = projection.width * ratio * span / projection.pane.screen[0]
        halvings = max(math.floor(math.log2(full[0] / needed)), 0)
        return max(full[0] >> halvings, 1), max(full[1] >> halvings, 1)

    def _change_over(
        self, shown: FrameServer, seconds: float, cue_s: float, size: Size
    ) -> FrameServer:
        cued = self._cued or FrameServer(shown.file, shown.info, shown.framing, self._decoded.emit)
        if seconds < self._looped_s - 1 / shown.info.rate and seconds < cue_s + _CUED_FOR_S:
            shown, cued = cued, shown
        self._server, self._cued, self._looped_s = shown, cued, seconds
        cued.show(cue_s, size, True)
        return shown

    def _advance(self) -> None:
        """Show the frame at the engine's own position: the transport's is up to a frame old."""
        server, video, is_playing = self._server, self._model.video, self._transport.playing
        self._timer.stop()
        if not (server and video and self._size):
            for each in filter(None, (server, self._cued)):
                each.rest()
            return
        seconds = self._transport.playback.position_s - video.start + _TO_THE_SCREEN_S * is_playing
        if is_playing and self._transport.looping and (loop := self._document.session.loop):
            cue_s = max(loop[0] - video.start, 0.0)
            server = self._change_over(server, max(seconds, 0.0), cue_s, self._size)
        elif self._cued:
            self._cued.rest()
        frame = server.show(max(seconds, 0.0), self._size, is_playing and seconds > -1)
        if not -1e-6 <= seconds < server.info.seconds:
            frame = None
            if is_playing and seconds < 0:
                self._timer.start(math.ceil(min(-seconds, 1) * 1000))
        elif not (frame and covers(frame, seconds)):
            if not server.problem:
                self._timer.start(_RETRY_MS // (2 if is_playing else 1))
        elif is_playing:
            self._timer.start(max(math.ceil(min(frame.until - seconds, 1) * 1000), 3))
        if frame is not self.frame or server.problem:
            self.frame = frame
            self.changed.emit()


def image_of(frame: Frame) -> QImage:
    """An image that shares the memory of a frame in BGRA, and must not outlive it."""
    height, width = frame.pixels.shape[:2]
    return QImage(frame.pixels.data, width, height, 4 * width, QImage.Format.Format_RGB32)
