"""The widget that shows the picture and its overlays, and hands them the mouse."""

import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import (
    QDragEnterEvent,
    QDragMoveEvent,
    QDropEvent,
    QHideEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from cupola.ui import theme
from cupola.ui.picture.crosshair import Crosshair
from cupola.ui.picture.energy import EnergyOverlay
from cupola.ui.picture.frame_source import FrameSource
from cupola.ui.picture.navigation import Navigation
from cupola.ui.picture.sources import SourcesOverlay
from cupola.ui.projections.picture import PictureProjection
from cupola.ui.state.picture_tools import Overlay, PointerPosition, Tool
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import paint_placeholder, show_hint
from cupola.ui.widgets.keys import ESCAPE, KeyClaim
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.shapes import as_array

_EMPTY = "Drop a video here, or choose Picture ▸ Add Video."
_FRAME_S = 0.045  # while frames come faster than this, the overlays move only with them


class Screen(QWidget):
    """The picture under its overlays. `on_drop` takes the drops that no overlay wants."""

    def __init__(self, studio: Studio, on_drop: QWidget) -> None:
        super().__init__()
        self._studio, self._model, self._on_drop = studio, studio.picture, on_drop
        self.frames = FrameSource(studio, self)
        self.navigation = Navigation(studio)
        self.sources = SourcesOverlay(studio)
        self.projection: PictureProjection | None = None
        self.crosshair = Crosshair(self, self, self._model)
        self._energy = EnergyOverlay(studio.analyser)
        self._is_seen = False
        self._holder: Overlay | None = None
        self._latest: PointerPosition | None = None
        self._has_moved = False
        self._painted_at = 0.0
        self.setMouseTracking(True)
        self.setAcceptDrops(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(240, 120)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        KeyClaim(self, ESCAPE, self._escape, lambda: self._holder or self._model.tool)
        document = studio.document
        for signal in (self._model.changed, self._model.options_changed, studio.head.changed):
            signal.connect(self._update_projection)
        for signal in (
            self.frames.changed,
            self._model.repaint_requested,
            document.changed,
            document.selection_changed,
            studio.audition.changed,
        ):
            signal.connect(self.update)
        for signal in (studio.transport.moved, studio.transport.metered, studio.analyser.measured):
            signal.connect(self._keep_up)
        self._model.tools_changed.connect(self._change_tool)
        document.interrupting.connect(self._let_go)
        document.replacing.connect(self.navigation.reset)

    @property
    def is_held(self) -> bool:
        """Whether a press has yet to be released."""
        return self._holder is not None

    def zoom(self, notches: float, about: QPointF) -> None:
        if self.projection:
            self.navigation.zoom(self.projection, about, notches)
            self._update_projection()

    def look_aside(self, by: QPointF) -> None:
        """Bring into view what lies so many pixels further."""
        if self.projection:
            middle = self.projection.box.center()
            self.navigation.pull(self.projection, middle, middle - by)
            self._update_projection()

    def press_at(self, pixel: QPointF, keys: Qt.KeyboardModifier) -> None:
        if pointer := self._pointer_at(pixel, keys):
            self._latest, self._has_moved = pointer, False
            self._holder = next((each for each in self._press_order() if each.press(pointer)), None)
            self.update()

    def move_to(self, pixel: QPointF, keys: Qt.KeyboardModifier) -> None:
        if not (pointer := self._pointer_at(pixel, keys)):
            return
        if (holder := self._holder) and self._latest:
            gone = (pointer.pixel - self._latest.pixel).manhattanLength()
            if self._has_moved or gone >= QApplication.startDragDistance() / 3:
                self._latest, self._has_moved = pointer, True
                holder.drag(pointer)
                self._update_projection()
        self._show_hint(pointer)

    def release_at(self, pixel: QPointF, keys: Qt.KeyboardModifier) -> None:
        if (holder := self._holder) and (pointer := self._pointer_at(pixel, keys)):
            self._holder = None
            holder.release(pointer)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        self._painted_at = time.monotonic()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
        if not (projection := self.projection) or self.frames.problem:
            text = self._model.problem or self.frames.problem or _EMPTY
            paint_placeholder(self, text, theme.WARNING if self._model.video else theme.DIM)
            return
        with QPainter(self) as painter:
            self.frames.paint(painter, projection)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for overlay in self._overlays():
                self._paint_overlay(painter, projection, overlay)
            self._paint_caption(painter)
            if self._model.tool:
                self._paint_overlay(painter, projection, self._model.tool)
                self.crosshair.paint(painter)

    def showEvent(self, event: QShowEvent) -> None:
        self._is_seen = True
        self._update_projection()

    def hideEvent(self, event: QHideEvent) -> None:
        self._is_seen = False  # `isVisible` is true of a minimised window
        self._let_go()
        self._update_projection()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._update_projection()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._let_go()
        self.crosshair.hide()
        if event.button() == Qt.MouseButton.LeftButton:
            self.press_at(event.position(), event.modifiers())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.crosshair.at is None:  # or a nudge of the mouse would spoil the keyboard's drag
            self.move_to(event.position(), event.modifiers())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.release_at(event.position(), event.modifiers())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._let_go()
        pointer = self._pointer_at(event.position(), event.modifiers())
        is_left = event.button() == Qt.MouseButton.LeftButton
        if pointer and is_left and any(each.double_click(pointer) for each in self._press_order()):
            self._update_projection()
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches, pointer = event.angleDelta().y() / 120, self._pointer_at(event.position())
        if pointer and not self._holder and not self.sources.wheel(pointer, notches):
            self.zoom(notches, event.position())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)  # a move would delete the user's files
        event.accept()  # whether it may land is said at each move

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        has_files = any(url.isLocalFile() for url in event.mimeData().urls())
        event.setAccepted(self._receiver(event) is not None or has_files)
        self.update()

    def dropEvent(self, event: QDropEvent) -> None:
        copy = Qt.DropAction.CopyAction
        event.setDropAction(copy)
        event.accept()
        if receiver := self._receiver(event):
            receiver[0].drop(event.mimeData(), receiver[1])
        else:
            nowhere = QPointF(-1, -1)
            passed = QDropEvent(nowhere, copy, event.mimeData(), event.buttons(), event.modifiers())
            self._on_drop.dropEvent(passed)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._update_projection()
        return super().event(event)

    def _overlays(self) -> list[Overlay]:
        return [self._energy, self.navigation, *self._model.overlays, self.sources]

    def _press_order(self) -> list[Overlay]:
        return [self._model.tool] if self._model.tool else self._overlays()[::-1]

    def _receiver(self, event: QDropEvent) -> tuple[Overlay, PointerPosition] | None:
        if pointer := self._pointer_at(event.position(), event.modifiers()):
            for overlay in self._overlays()[::-1]:
                if overlay.accepts(event.mimeData(), pointer):
                    return overlay, pointer
        return None

    def _pointer_at(
        self, pixel: QPointF, keys: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier
    ) -> PointerPosition | None:
        if not ((projection := self.projection) and (video := self._model.video)):
            return None
        at, seconds = as_array(pixel), self._studio.transport.position_s
        place, direction = projection.place(at), projection.directions(at)
        pointer = PointerPosition(
            projection, pixel, place, direction, seconds, seconds - video.start, keys
        )
        if self._holder and self._latest and projection.lens.wraps:
            turns = np.round(self._latest.place[0] - place[0])
            return replace(pointer, place=place + np.array([turns, 0]))
        return pointer

    def _update_projection(self) -> None:
        lens = self._model.lens
        size = max(self.width(), 1), max(self.height(), 1)
        self.projection = self.navigation.projection(lens, *size) if lens else None
        if not self.projection:
            self._let_go()
        seen = self.projection if self._is_seen else None
        self.frames.set_projection(seen, self.devicePixelRatioF())
        self._energy.switch(self._model.options.energy and self._is_seen and lens is not None)
        self.update()

    def _keep_up(self) -> None:
        info, is_playing = self._model.info, self._studio.transport.playing
        has_frames = is_playing and info and info.rate * _FRAME_S > 1
        if not has_frames or time.monotonic() - self._painted_at > 2 * _FRAME_S:
            self.update()

    def _paint_overlay(
        self, painter: QPainter, projection: PictureProjection, overlay: Overlay
    ) -> None:
        painter.save()
        painter.setClipRect(projection.box)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        overlay.paint(painter, projection, self._studio.transport.position_s)
        painter.restore()

    def _paint_caption(self, painter: QPainter) -> None:
        video, info, tool = self._model.video, self._model.info, self._model.tool
        if not (video and info):
            return
        now, text = self._studio.transport.position_s, ""
        if tool:
            text = f"{tool.advice}\n{self._keys_of(tool)}  ·  Esc ends"
        elif now < video.start - 1e-6:
            text = f"The video starts at {clock(video.start)}"
        elif now >= video.start + info.seconds:
            text = "The video has ended"
        if text:
            painter.setFont(theme.font(12))
            foot = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom  # over the tripod
            flags, room = foot | Qt.TextFlag.TextWordWrap, self.rect().adjusted(16, 0, -16, -10)
            box = painter.fontMetrics().boundingRect(room, flags, text)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.faded(theme.PANEL, 0.85))
            painter.drawRoundedRect(box.adjusted(-8, -4, 8, 4), 4, 4)
            painter.setPen(theme.TEXT)
            painter.drawText(room, flags, text)

    def _keys_of(self, tool: Tool) -> str:
        if self.crosshair.at is None:
            return "Or aim with the arrow keys"
        corner = "sets the opposite corner" if self.is_held else "sets a corner"
        enter = corner if tool.is_dragged else "clicks"
        return f"Enter {enter}  ·  Shift: faster  ·  Ctrl: finer  ·  +, −: zoom"

    def _show_hint(self, pointer: PointerPosition) -> None:
        tool = self._model.tool
        asked = [self._holder] if self._holder else self._press_order()
        owner, hint = next(((each, h) for each in asked if (h := each.hint(pointer))), (None, ""))
        show_hint(self, hint or (tool.advice if tool else ""))
        if not tool:
            shapes, is_idle = Qt.CursorShape, owner is self.navigation
            self.setCursor(shapes.ArrowCursor if is_idle else shapes.OpenHandCursor)

    def _change_tool(self) -> None:
        self._let_go()
        tool = self._model.tool
        show_hint(self, tool.advice if tool else "")
        self.setCursor(Qt.CursorShape.CrossCursor if tool else Qt.CursorShape.ArrowCursor)
        self.update()

    def _escape(self) -> None:
        self._let_go()
        self._model.choose(None)

    def _let_go(self) -> None:
        holder, self._holder = self._holder, None
        if holder:
            holder.cancel()
            self.update()
