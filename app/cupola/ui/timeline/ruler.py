"""The scale of time or bars, with the playhead, the loop range and the markers."""

from functools import partial

from msgspec.structs import replace
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPolygonF,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu

from cupola.session.markers import change_marker, remove_marker
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.timeline.popover import Popover
from cupola.ui.timeline.snapping import Snapper
from cupola.ui.timeline.surface import ALT, Gesture, Surface
from cupola.ui.timeline.viewport import Viewport, bars
from cupola.ui.widgets.controls import show_hint
from cupola.ui.widgets.number_field import NumberEntry
from cupola.ui.widgets.primitives import CENTRE, ONE_LINE, elided, fill_polygon, paint_text
from cupola.ui.widgets.quantity import MOMENT, clock
from cupola.ui.widgets.text_entry import TextEntry

HEIGHT = 32
_FLAG_HEIGHT, _FLAG_WIDTHS = 13, (8, 160)
_GRIP = 6
_PLAYHEAD = QPolygonF([QPointF(0, 0), QPointF(-6, -8), QPointF(6, -8)])
_HINT = "Click to move the playhead  ·  Drag to set the loop range  ·  Double-click to clear it"
_MARKER_HINT = (
    "Double-click to go there  ·  Drag to move  ·  Right-click: name  ·  Alt-click: delete"
)


class Ruler(Surface):
    """The ruler, in which the playhead, the loop's edges and the markers can be dragged."""

    def __init__(self, studio: Studio, viewport: Viewport) -> None:
        super().__init__(studio, viewport)
        self.setFixedHeight(HEIGHT)
        self.update_on(self.document.changed, self.transport.state_changed)

    def flags(self) -> dict[int, QRectF]:
        """The flags of the markers in view, by index. Each stops short of the next."""
        markers, metrics = self.document.session.markers, QFontMetrics(theme.font(10))
        flags, next_x = {}, float("inf")
        for index, marker in sorted(enumerate(markers), key=lambda each: -each[1].time):
            x = round(self.view.x(marker.time))
            if -_FLAG_WIDTHS[1] < x < self.width():
                width = min(
                    metrics.horizontalAdvance(marker.name) + 9, next_x - x - 1, _FLAG_WIDTHS[1]
                )
                flags[index] = QRectF(x, 1, max(width, _FLAG_WIDTHS[0]), _FLAG_HEIGHT)
            next_x = x
        return flags

    def type_marker(self, index: int) -> None:
        document, marker = self.document, self.document.session.markers[index]
        name, time = TextEntry(), NumberEntry(MOMENT)

        def change(label: str, **values: object) -> None:
            nonlocal marker
            if marker in (markers := document.session.markers):
                session = change_marker(document.session, markers.index(marker), **values)
                marker = replace(marker, **values)
                document.edit(label, session)
            name.show_text(marker.name)
            time.show_value(marker.time)

        name.show_text(marker.name)
        time.show_value(marker.time)
        name.entered.connect(lambda text: change("Name marker", name=text.strip()))
        time.edited.connect(lambda seconds, _: change("Move marker", time=seconds))
        at = QPointF(min(max(self.view.x(marker.time), 0), self.width()), _FLAG_HEIGHT)
        Popover(self, at, document, {"Name": name, "Time": time})

    def press(self, event: QMouseEvent) -> Gesture | None:
        point, marker = event.position(), self._marker_at(event.position())
        if event.button() != Qt.MouseButton.LeftButton:
            if marker is None:
                return Gesture(click=partial(self.ask_for_menu, "ruler", point))
            return Gesture(click=partial(self._offer_menu, marker, point))
        if marker is not None:
            return self._move_marker(marker, event)
        snapper = Snapper(self, event)
        seconds, other_end = snapper.moment(event), self._other_end(point.x())
        on_playhead = abs(point.x() - self.view.x(self.transport.position_s)) <= _GRIP
        if other_end is None and on_playhead and point.y() > HEIGHT - 10:
            gesture = Gesture(lambda e: self.transport.seek(snapper.moment(e)), is_fragile=False)
        else:
            gesture = self._set_loop(seconds if other_end is None else other_end, snapper)
        gesture.click, gesture.scrolls_across = partial(self.transport.seek, seconds), True
        return gesture

    def hover(self, point: QPointF) -> Qt.CursorShape:
        on_marker = self._marker_at(point) is not None
        show_hint(self, _MARKER_HINT if on_marker else _HINT)
        can_slide = on_marker or self._other_end(point.x()) is not None
        return Qt.CursorShape.SizeHorCursor if can_slide else Qt.CursorShape.ArrowCursor

    def tip(self, point: QPointF) -> str:
        if (index := self._marker_at(point)) is None:
            return ""
        marker = self.document.session.markers[index]
        return f"{marker.name}\n{self.view.time_text(marker.time)}".strip()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        session = self.document.session
        if (index := self._marker_at(event.position())) is not None:
            self.transport.seek(session.markers[index].time)
        elif session.loop and not event.modifiers():
            self.document.edit("Clear loop range", replace(session, loop=None))
            self.transport.set_looping(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.view.zoom(1.25 ** (event.angleDelta().y() / 120), event.position().x())

    def paintEvent(self, event: QPaintEvent) -> None:
        view, session = self.view, self.document.session
        appearance = (
            view.left_s, view.scale, view.in_bars, session.tempo, session.markers, session.loop,
            self.transport.looping,
        )  # fmt: skip
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self.cache.whole(appearance, self._paint_scale))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            tip = QPointF(round(view.x(self.transport.position_s)) + 0.5, HEIGHT)
            fill_polygon(painter, _PLAYHEAD.translated(tip), theme.TEXT)
            self.paint_reading(painter)

    def _set_loop(self, fixed_s: float, snapper: Snapper) -> Gesture:
        def drag(event: QMouseEvent) -> None:
            first, last = sorted((fixed_s, snapper.moment(event)))
            if last > first:
                looped = replace(self.document.session, loop=(first, last))
                self.document.edit("Set loop range", looped, gesture)

        def drop() -> None:
            if self.document.session.loop:
                self.transport.set_looping(True)

        gesture = Gesture(drag, drop=drop, is_fragile=False)
        return gesture

    def _move_marker(self, index: int, press: QMouseEvent) -> Gesture:
        before, snapper = self.document.session, Snapper(self, press)
        was = before.markers[index].time

        def drag(event: QMouseEvent) -> str:
            time = MOMENT.limited(round(was + snapper.shift([was], event), 9))
            self.document.edit("Move marker", change_marker(before, index, time=time), gesture)
            return self.view.time_text(time)

        gesture = Gesture(drag, scrolls_across=True)
        if press.modifiers() & ALT:
            gesture.click = partial(self._delete_marker, index)
        return gesture

    def _delete_marker(self, index: int) -> None:
        self.document.edit("Delete marker", remove_marker(self.document.session, index))

    def _offer_menu(self, index: int, point: QPointF) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Name and Time…", partial(self.type_marker, index))
        menu.addAction("Delete Marker", partial(self._delete_marker, index))
        menu.popup(self.mapToGlobal(point.toPoint()))

    def _paint_scale(self, painter: QPainter) -> None:
        session = self.document.session
        painter.fillRect(self.rect(), theme.PANEL)
        if session.loop:
            colour = theme.ACCENT if self.transport.looping else theme.FAINT
            self._paint_loop(painter, session.loop, colour)
        painter.setFont(theme.font(10))
        self._paint_ticks(painter)
        for index, flag in reversed(self.flags().items()):
            painter.fillRect(flag, theme.WARNING)
            painter.fillRect(QRectF(flag.left(), 1, 1, HEIGHT), theme.WARNING)
            name = elided(painter, session.markers[index].name, flag.width() - 6)
            paint_text(painter, flag, name, theme.GROUND, 10, CENTRE | ONE_LINE)

    def _paint_loop(self, painter: QPainter, loop: tuple[float, float], colour: QColor) -> None:
        left, right = (min(max(self.view.x(s), -9), self.width() + 9) for s in loop)
        painter.fillRect(QRectF(left, 0, right - left, HEIGHT), theme.faded(colour, 0.25))
        for edge in (left, right - 2):
            painter.fillRect(QRectF(edge, 0, 2, HEIGHT), colour)

    def _paint_ticks(self, painter: QPainter) -> None:
        view = self.view
        painter.setPen(theme.DIM)
        for seconds, is_labelled in view.grid.lines(view.left_s, view.left_s + view.span_s):
            x = round(view.x(seconds))
            if not is_labelled:
                painter.fillRect(x, HEIGHT - 5, 1, 5, theme.LINE)
                continue
            painter.fillRect(x, 16, 1, HEIGHT, theme.FAINT)
            text = self._label(seconds)
            if 0 <= x + 4 <= self.width() - painter.fontMetrics().horizontalAdvance(text):
                painter.drawText(x + 4, 25, text)
        painter.fillRect(0, HEIGHT - 1, self.width(), 1, theme.LINE)

    def _label(self, seconds: float) -> str:
        """A time, with no more digits than tell it from the next label."""
        tempo, apart_s = self.document.session.tempo, self.view.grid.label_s
        if not self.view.in_bars:
            return clock(seconds, 0 if apart_s >= 1 else 1 if apart_s >= 0.099 else 2)
        beats = round(apart_s * tempo.bpm / 60, 3)
        return bars(tempo, seconds, 1 if beats >= tempo.beats_per_bar else 2 if beats >= 1 else 3)

    def _marker_at(self, point: QPointF) -> int | None:
        flags = self.flags().items()
        return next((i for i, flag in flags if flag.adjusted(-2, -1, 0, 1).contains(point)), None)

    def _other_end(self, x: float) -> float | None:
        """If `x` is on an edge of the loop, the time of the opposite one."""
        loop = self.document.session.loop or ()
        near = (i for i, seconds in enumerate(loop) if abs(x - self.view.x(seconds)) <= _GRIP)
        return next((loop[1 - index] for index in near), None)
