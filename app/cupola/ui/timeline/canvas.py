"""The tracks' clips and lanes, over the grid."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent

from cupola.session.automation.curves import is_automated
from cupola.session.automation.lanes import outline
from cupola.session.clips.clip_edits import clip_at
from cupola.session.edits import ClipKey
from cupola.session.mixing.groups import audible
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.tasks.idle_queue import MANY_TRACKS
from cupola.ui.timeline.clip_gestures import ClipGestures
from cupola.ui.timeline.clip_view import clip_box, paint_clip, paint_handles
from cupola.ui.timeline.lane_gestures import LaneGestures
from cupola.ui.timeline.lane_view import LaneShape, paint_invitation, paint_lane
from cupola.ui.timeline.lanes import Lanes
from cupola.ui.timeline.snapping import Snapper
from cupola.ui.timeline.surface import CTRL, Gesture, Surface
from cupola.ui.timeline.viewport import Row, Viewport
from cupola.ui.widgets.controls import show_hint
from cupola.ui.widgets.primitives import paint_text

_EMPTY = "Drop audio files or a folder of stems here\nor choose File ▸ Add Audio Files"
_FINE_GRID = theme.blend(theme.GROUND, theme.PANEL, 0.7)
_Cursor = Qt.CursorShape
_TRIM = _Cursor.SizeHorCursor, "Drag to trim  ·  Shift: no snapping"
_FADE = _Cursor.SplitHCursor, "Drag to fade  ·  Double-click resets"
_HINTS = {
    "": (_Cursor.ArrowCursor, "Drag to select clips  ·  Ctrl-wheel: zoom  ·  Shift-wheel: scroll"),
    "body": (
        _Cursor.ArrowCursor,
        "Drag to move  ·  Ctrl: copy  ·  Alt: slip  ·  Shift: no snapping  ·  Right-drag: select",
    ),
    "start": _TRIM,
    "end": _TRIM,
    "fade_in": _FADE,
    "fade_out": _FADE,
    "gain": (_Cursor.SizeVerCursor, "Drag up or down for the clip's gain  ·  Double-click resets"),
    "point": (_Cursor.SizeAllCursor, "Drag to move  ·  Double-click: type  ·  Alt-click: delete"),
    "bend": (_Cursor.SizeVerCursor, "Drag up or down to bend  ·  Double-click straightens"),
    "line": (_Cursor.CrossCursor, "Click to add a point  ·  Alt-drag: bend  ·  Ctrl-drag: draw"),
    "space": (
        _Cursor.ArrowCursor,
        "Double-click: add a point  ·  Drag: select  ·  Ctrl-drag: draw",
    ),
}


class Canvas(Surface):
    """The area of clips and lanes. Only the rows in view are painted or searched."""

    def __init__(self, studio: Studio, viewport: Viewport, lanes: Lanes) -> None:
        super().__init__(studio, viewport)
        self._lanes, self._clips = lanes, ClipGestures(self)
        self._frame: list[tuple[int, QPixmap]] | None = None
        self._framed = self.document.session.tracks
        self._playhead_x = 0
        self._hovered: ClipKey | None = None
        self._marquee: QRectF | None = None
        studio.transport.moved.connect(self._move_playhead)
        studio.media.changed.connect(self.cache.clear)
        self.document.replaced.connect(self._start_over)
        for signal in (
            viewport.changed,
            lanes.selection_changed,
            self.document.changed,
            self.document.selection_changed,
            studio.media.changed,
            studio.transport.state_changed,
        ):
            signal.connect(self._redraw)

    def box(self, key: ClipKey) -> QRectF:
        return self._clips.box(key)

    def lane_in(self, row: Row | None) -> LaneGestures | None:
        return LaneGestures(self, self._lanes, row) if row and row.parameter else None

    def landing(self, at: QPoint, keys: Qt.KeyboardModifier) -> tuple[int, float] | None:
        """The track and the snapped time of a drop `at` a point of the screen, if that is here."""
        if not (self.isVisible() and self.rect().contains(point := self.mapFromGlobal(at))):
            return None
        none = Qt.MouseButton.NoButton
        event = QMouseEvent(QMouseEvent.Type.MouseMove, point, at, none, none, keys)
        return self.view.track_at(point.y()), Snapper(self, event).moment(event)

    def press(self, event: QMouseEvent) -> Gesture | None:
        point, document = event.position(), self.document
        row = self.view.row_at(point.y())
        lane = self.lane_in(row)
        if event.button() == Qt.MouseButton.RightButton:
            return self._select_area(event, partial(self._pop_up, point))
        if event.button() != Qt.MouseButton.LeftButton:
            return None
        if under := self._clips.under(point):
            return self._clips.press(*under, event)
        if lane and (gesture := lane.press(event)):
            return gesture
        seconds = Snapper(self, event).moment(event)

        def click() -> None:
            self._lanes.select(row.lane_key if row else None)
            document.select([row.track] if row else [])
            if not (lane and self.transport.playing):
                self.transport.seek(seconds)

        return self._select_area(event, click)

    def hover(self, point: QPointF) -> Qt.CursorShape:
        under, lane = self._clips.under(point), self.lane_in(self.view.row_at(point.y()))
        self._hover_over(under[0] if under else None)
        cursor, hint = _HINTS[under[1] if under else lane.under(point)[0] if lane else ""]
        show_hint(self, hint)
        return cursor

    def tip(self, point: QPointF) -> str:
        if not (under := self._clips.under(point)):
            return ""
        session, key = self.document.session, under[0]
        clip = clip_at(session, key)
        return f"{clip.file}\n{self.studio.media.fault(session.tracks[key[0]], clip) or ''}".strip()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or event.modifiers():
            self.mousePressEvent(event)
        elif under := self._clips.under(event.position()):
            self._clips.reset(*under)
        elif lane := self.lane_in(self.view.row_at(event.position().y())):
            lane.double_click(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover_over(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view.resize(self.width(), self.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._frame is None or any(
            picture.devicePixelRatio() != self.devicePixelRatioF() for _, picture in self._frame[:1]
        ):
            self._frame, self._framed = self._rows_as_pictures(), self.document.session.tracks
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            for y, picture in self._frame:
                painter.drawPixmap(0, y, picture)
            if self.document.session.tracks:
                self._paint_overlays(painter)
            else:
                paint_text(painter, self.rect(), _EMPTY, theme.DIM, 15)

    def _select_area(self, press: QMouseEvent, click: Callable[[], None]) -> Gesture:
        """Select points if it begins in a lane, and else clips. Ctrl adds to the selection."""
        view, lanes = self.view, self._lanes
        corner, row = view.unscrolled(press.position()), view.row_at(press.position().y())
        key, lane = row.lane_key if row else None, self.lane_in(row)
        adds = bool(press.modifiers() & CTRL)
        points = lanes.points if adds and lanes.focus == key else ()
        clips = self.document.selected_clips if adds else ()

        def drag(event: QMouseEvent) -> None:
            area = self._marquee = QRectF(view.scrolled(corner), event.position()).normalized()
            if lane:
                lanes.select(key, dict.fromkeys((*points, *lane.within(area))))
            else:
                self.document.select(clips=dict.fromkeys((*clips, *self._clips.within(area))))

        return Gesture(drag, click, scrolls_across=True, scrolls_down=lane is None)

    def _pop_up(self, point: QPointF) -> None:
        document, lanes, row = self.document, self._lanes, self.view.row_at(point.y())
        if row and row.parameter and (lane := self.lane_in(row)):
            key, (part, index) = (row.track, row.parameter), lane.under(point)
            chosen = lanes.points if lanes.focus == key else ()
            lanes.select(key, [index] if part == "point" and index not in chosen else chosen)
            self.ask_for_menu("lane", point)
            return
        if not (under := self._clips.under(point)):
            document.select([row.track] if row else [])
        elif under[0] not in document.selected_clips:
            document.select(clips=[under[0]])
        self.ask_for_menu("clip" if under else "space", point)

    def _hover_over(self, key: ClipKey | None) -> None:
        if key != self._hovered:
            self._hovered = key
            self.update()

    def _redraw(self) -> None:
        """Repaint. An edit of many tracks has taken long enough, so it is drawn in a later turn."""
        self._hovered = None
        edited = set(map(id, self.document.session.tracks)) - set(map(id, self._framed))
        if self._frame and len(edited) > MANY_TRACKS and self.isVisible():
            self.studio.idle_queue.ask(self._catch_up)
        else:
            self._frame = None
            self.update()
        self._move_playhead()

    def _start_over(self) -> None:
        self.cache.clear()
        self._frame = None
        self.update()

    def _catch_up(self) -> None:
        self._frame = None
        self.repaint()

    def _move_playhead(self) -> None:
        self.update(self._playhead_x - 1, 0, 3, self.height())
        x = self.view.x(self.transport.position_s)
        self._playhead_x = round(min(max(x, -9), self.width() + 9))
        self.update(self._playhead_x - 1, 0, 3, self.height())

    def _rows_as_pictures(self) -> list[tuple[int, QPixmap]]:
        view, document, lanes = self.view, self.document, self._lanes
        heard, recording = audible(document.session), self.studio.parameters.recording
        selected: defaultdict[int, set[int]] = defaultdict(set)
        for index, clip in document.selected_clips:
            selected[index].add(clip)
        self.cache.begin_frame()
        frame = []
        for row in view.visible_rows():
            track, key = document.session.tracks[row.track], row.lane_key
            colour = theme.track_colour(track) if heard[row.track] else theme.FAINT
            colour = theme.ERROR if key in recording else colour
            content: object = None
            chosen: set[int] = set()
            is_lit = False
            if row.parameter:
                is_lit = lanes.focus == key
                chosen = set(lanes.points if is_lit else ())
                content = (
                    outline(track, row.parameter),
                    is_automated(track, row.parameter),
                    row.parameter in track.automation.bypassed,
                    self._is_first_lane(row),
                )
            elif row.kind == "clips":
                chosen, is_lit = selected[row.track], row.track in document.selected_tracks
                content = track.clips, track.bed.format
            appearance = content, chosen, colour, is_lit, view.left_s, view.scale, view.grid
            paint = partial(self._paint_row, row, colour, chosen, is_lit)
            pixmap = self.cache.row(row[:3], row.height, appearance, paint)
            frame.append((row.top - view.top, pixmap))
        return frame

    def _paint_row(
        self, row: Row, colour: QColor, chosen: set[int], is_lit: bool, painter: QPainter
    ) -> None:
        view, media, track = self.view, self.studio.media, self.document.session.tracks[row.track]
        rect = QRectF(0, 0, view.width, row.height)
        for seconds, is_labelled in view.grid.lines(view.left_s, view.left_s + view.span_s):
            shade = theme.RAISED if is_labelled else _FINE_GRID
            painter.fillRect(round(view.x(seconds)), 0, 1, row.height, shade)
        if is_lit:
            painter.fillRect(rect.adjusted(0, 0, 0, -1), theme.faded(theme.SELECTED, 0.3))
        if row.kind != "clips":
            painter.fillRect(0, row.height - 1, view.width, 1, theme.LINE)
            if row.parameter:
                shape = LaneShape(view, rect, track, row.parameter)
                paint_lane(painter, shape, colour, chosen)
                if self._is_first_lane(row) and not len(shape.points):
                    paint_invitation(painter, shape)
            return
        last_s = view.left_s + view.span_s
        for index, clip in enumerate(track.clips):
            if clip.start <= last_s and (end_s := media.end(clip)) >= view.left_s:
                box = clip_box(view, rect, clip, end_s)
                paint_clip(painter, view, media, track, clip, box, colour, index in chosen)
                if index in chosen:
                    paint_handles(painter, view, clip, box)

    def _is_first_lane(self, row: Row) -> bool:
        above = self.view.track_row(row.track)
        return row.top == above.top + above.height

    def _paint_overlays(self, painter: QPainter) -> None:
        view, session, height = self.view, self.document.session, self.height()
        if session.loop and self.transport.looping:
            left, right = (min(max(view.x(s), 0), self.width()) for s in session.loop)
            painter.fillRect(QRectF(left, 0, right - left, height), theme.faded(theme.ACCENT, 0.1))
        for marker in session.markers:
            if 0 <= (x := view.x(marker.time)) <= view.width:
                painter.fillRect(round(x), 0, 1, height, theme.faded(theme.WARNING, 0.45))
        if key := self._hovered:
            paint_handles(painter, view, clip_at(session, key), self.box(key))
        painter.fillRect(self._playhead_x, 0, 1, height, theme.TEXT)
        if not self.is_held:
            self._marquee = None
        if self._marquee:
            painter.setPen(theme.ACCENT)
            painter.setBrush(theme.faded(theme.ACCENT, 0.15))
            painter.drawRect(self._marquee)
        self.paint_reading(painter)
