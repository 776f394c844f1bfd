"""The video's lane, above the tracks: a strip of its frames that can be dragged."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QHideEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from cupola.session.parts.picture import framing_of
from cupola.session.values import MAX_SECONDS
from cupola.session.video.video_edits import move_video
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.snapping import Snapper
from cupola.ui.timeline.surface import ALT, Gesture, Surface
from cupola.ui.timeline.viewport import Viewport
from cupola.ui.widgets.boxes import hbox
from cupola.ui.widgets.controls import button, label, show_hint
from cupola.ui.widgets.number_field import entry
from cupola.ui.widgets.quantity import TIME

if TYPE_CHECKING:
    from cupola.ui.timeline.thumbnails import Thumbnails

_HEIGHT = 38
_FRAME_HEIGHT = _HEIGHT - 4
_UNKNOWN_LENGTH_S = 10.0  # room to show the fault in
_START = replace(TIME, limits=(-MAX_SECONDS, MAX_SECONDS))
_MOVE = "Move video"
_HINT = "Drag to move the video and its sound  ·  Alt-drag: the picture alone  ·  Click to go there"


class LaneHeader(QWidget):
    """The header of the video's lane, where its start can be typed."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._picture, document = studio.picture, studio.document
        self.start = entry(
            _START,
            "Where the video starts. It may be before zero",
            lambda seconds: document.edit(_MOVE, move_video(document.session, seconds)),
            width=92,
        )
        tip = "Show the picture (Alt+I)"
        show = button("Video", self._picture.show_requested.emit, tip, "filmstrip", "flat")
        self.setLayout(hbox(show, None, label("Start", "dim"), self.start, margins=(6, 0, 8, 0)))
        self._picture.changed.connect(self._show)
        self.hide()

    def _show(self) -> None:
        self.setVisible(self._picture.video is not None)
        if self._picture.video:
            self.start.show_value(self._picture.video.start)


class VideoLane(Surface):
    """A strip of the video's frames, shown only while the session has a video."""

    def __init__(self, studio: Studio, viewport: Viewport) -> None:
        super().__init__(studio, viewport)
        self._picture = studio.picture
        self._thumbnails: Thumbnails | None = None
        self.setFixedHeight(_HEIGHT)
        self.hide()
        self._picture.changed.connect(self._follow_video)
        self.update_on()

    def box(self) -> QRectF:
        video, info = self._picture.video, self._picture.info
        if video is None:
            return QRectF()
        width = (info.seconds if info else _UNKNOWN_LENGTH_S) * self.view.scale
        return QRectF(self.view.x(video.start), 2, max(width, 2), _FRAME_HEIGHT)

    def close_thumbnails(self) -> None:
        if self._thumbnails:
            self._thumbnails.close()
        self._thumbnails = None

    def press(self, event: QMouseEvent) -> Gesture | None:
        point, video, before = event.position(), self._picture.video, self.document.session
        if event.button() != Qt.MouseButton.LeftButton:
            return Gesture(click=lambda: self.ask_for_menu("video", point))
        own = [
            (row, index)
            for row, track in enumerate(before.tracks)
            for index, clip in enumerate(track.clips)
            if video and clip.file == video.file and not event.modifiers() & ALT
        ]
        snapper, box = Snapper(self, event, own), self.box()

        def move(event: QMouseEvent) -> str:
            assert video
            edges = [video.start, video.start + box.width() / self.view.scale]
            start = round(video.start + snapper.shift(edges, event), 6)
            self.document.edit(_MOVE, move_video(before, start, bool(own)), gesture)
            return _START.text(start)

        def scrub(event: QMouseEvent) -> None:
            self.transport.seek(self.view.seconds(event.position().x()))

        gesture = Gesture(move if self._moves_video(point) else scrub)
        seconds = self.view.seconds(point.x())
        gesture.click, gesture.scrolls_across = lambda: self.transport.seek(seconds), True
        return gesture

    def hover(self, point: QPointF) -> Qt.CursorShape:
        if not self._moves_video(point):
            show_hint(self, "Drag to scrub")
            return Qt.CursorShape.SizeHorCursor
        show_hint(self, _HINT)
        return Qt.CursorShape.OpenHandCursor

    def tip(self, point: QPointF) -> str:
        video = self._picture.video
        return self._picture.problem or (str(video.file) if video else "")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._picture.show_requested.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._thumbnails:
            self._thumbnails.want(())
        self.cache.clear()

    def paintEvent(self, event: QPaintEvent) -> None:
        strip = self.cache.whole(self.box(), self._paint_strip)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, strip)
            if 0 <= (x := self.view.x(self.transport.position_s)) <= self.width():
                painter.fillRect(round(x), 0, 1, _HEIGHT, theme.TEXT)
            self.paint_reading(painter)

    def _moves_video(self, point: QPointF) -> bool:
        is_on_playhead = abs(point.x() - self.view.x(self.transport.position_s)) <= 4
        return self.box().left() <= point.x() <= self.box().right() and not is_on_playhead

    def _follow_video(self) -> None:
        self.setVisible(self._picture.video is not None)
        if self._picture.info is None:
            self.close_thumbnails()
        self._redraw()

    def _redraw(self) -> None:
        self.cache.clear()
        self.update()

    def _paint_strip(self, painter: QPainter) -> None:
        painter.fillRect(0, _HEIGHT - 1, self.width(), 1, theme.LINE)
        box = self.box() & QRectF(self.rect())
        if (video := self._picture.video) is None or box.isEmpty():
            return
        painter.setClipRect(box)
        painter.fillRect(
            box, theme.faded(theme.ERROR, 0.3) if self._picture.problem else theme.RAISED
        )
        self._paint_frames(painter, box)
        painter.setFont(theme.font(10))
        text = self._picture.problem or video.file.name
        name = QRectF(box.left(), box.top(), painter.fontMetrics().horizontalAdvance(text) + 8, 13)
        painter.fillRect(name, theme.faded(theme.GROUND, 0.75))
        painter.setPen(theme.TEXT)
        painter.drawText(name, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_frames(self, painter: QPainter, box: QRectF) -> None:
        """Paint the thumbnails, at times rounded to a power of two so that most outlast a zoom."""
        from cupola.ui.picture.frame_source import image_of  # a session with no video needs neither
        from cupola.ui.timeline.thumbnails import Thumbnails

        if not ((video := self._picture.video) and (info := self._picture.info)):
            return
        across, down = info.size(framing_of(video))
        width = min(max(round(_FRAME_HEIGHT * across / down), 12), 4 * _FRAME_HEIGHT)
        source = video.file, info, framing_of(video), (2 * width, 2 * _FRAME_HEIGHT)
        if self._thumbnails is None or self._thumbnails.source != source:
            self.close_thumbnails()
            self._thumbnails = Thumbnails(*source)
            self._thumbnails.arrived.connect(self._redraw)
        left, tile_s = self.box().left(), width / self.view.scale
        tiles = range(int((box.left() - left) // width), math.ceil((box.right() - left) / width))
        step_s = 2.0 ** math.floor(math.log2(tile_s))
        times = [
            min(round((tile + 0.5) * tile_s / step_s) * step_s, info.seconds) for tile in tiles
        ]
        self._thumbnails.want(times, step_s)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        for tile, seconds in zip(tiles, times, strict=True):
            if frame := self._thumbnails.nearest(seconds):
                target = QRectF(round(left + tile * width), box.top(), width - 1, _FRAME_HEIGHT)
                painter.drawImage(target, image_of(frame))
