"""The scene widget. It is drawn with QPainter, so it needs no OpenGL."""

from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QHideEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QWidget

from cupola.live.pose import head_axes
from cupola.session.automation.curves import PLACE
from cupola.session.automation.trajectories import to_places
from cupola.session.panning.listening_points import point_places
from cupola.ui.drawing import floor
from cupola.ui.drawing.paths import ScenePath, has_path
from cupola.ui.drawing.pixmap_cache import PixmapCache
from cupola.ui.drawing.readouts import readout
from cupola.ui.feature import Command, Offer
from cupola.ui.projections.camera import SPEAKER_SHELL_M, VIEWS, Camera
from cupola.ui.scene import hints
from cupola.ui.scene.buttons import SceneButtons
from cupola.ui.scene.frame import HEAD, HitTarget, SceneFrame
from cupola.ui.scene.frame_limiter import FrameLimiter
from cupola.ui.scene.overlays import AnalyserOverlays
from cupola.ui.scene.path_commands import PathCommands
from cupola.ui.scene.path_editor import PathEditor
from cupola.ui.scene.point_editor import PointEditor
from cupola.ui.scene.pointer import Drag, Pointer
from cupola.ui.state.markers import Markers
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import show_hint
from cupola.ui.widgets.keys import DELETE, ESCAPE, KeyClaim
from cupola.ui.widgets.shapes import as_array

_MOST_PATHS = 8  # more are a tangle, and slow to draw


class SceneView(QWidget):
    """The listener, the speakers and the sources. It hands the mouse to the pen or the pointer."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.camera = Camera()
        self.paths = PathCommands(studio, self)
        self.path_editor = PathEditor(studio)
        self.point_editor = PointEditor(studio)
        self.overlays = AnalyserOverlays(studio)
        self._limiter = FrameLimiter(self, studio, self._draw, self._prepare)
        self._studio, self._document = studio, studio.document
        self._pointer = Pointer(studio, self.path_editor, self.point_editor)
        self._markers: Markers | None = None
        self._paths: dict[int, ScenePath] | None = None
        self._cache = PixmapCache(self)
        self._focus_s = 0.0
        self._hover: HitTarget | None = None
        self._pressed: QPointF | None = None
        self._drag: Drag | None = None
        self._has_moved = False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(360, 180)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.buttons = SceneButtons(self.paths, self.set_view, self.fit, self._switch_points)
        cards = self.paths.pen, self.path_editor, self.point_editor
        self.buttons.lay_over(self, cards, self.overlays.buttons.values())
        KeyClaim(self, ESCAPE, self._escape, lambda: self.paths.is_drawing or self._holds())
        KeyClaim(self, DELETE, self._delete_held, self._holds)
        for changed in (self._document.changed, studio.audition.changed, studio.media.changed):
            changed.connect(self._follow_markers)
        for editor in (self.path_editor, self.point_editor):
            editor.changed.connect(self._refresh)
        self._document.selection_changed.connect(self._refresh)
        self.paths.changed.connect(self._change_tool)
        self._document.interrupting.connect(self._let_go)
        studio.transport.moved.connect(self._follow_playhead)
        studio.transport.state_changed.connect(self._follow_playhead)
        studio.transport.metered.connect(self._next_frame)
        studio.head.changed.connect(self._follow_head)
        self.overlays.changed.connect(self._limiter.update)
        self._refresh()

    def offer(self) -> Offer:
        editor = self.point_editor
        views = [
            Command(view, f"{view} View", partial(self.set_view, view), str(number))
            for number, view in enumerate(VIEWS, 1)
        ]
        points = Command(
            "points", "Listening Points", self._switch_points, checked=lambda: editor.is_open
        )
        menus = {"View": [*views, points], "Automation": self.paths.commands}
        return Offer("Scene", menus, hints.GESTURES)

    def set_view(self, name: str) -> None:
        azimuth, elevation = VIEWS[name]
        self._set_camera(replace(self.camera, azimuth=azimuth, elevation=elevation))

    def fit(self) -> None:
        """Zoom so that the farthest source is in view, and the paths that are shown."""
        points = [marker.point for marker in self.frame().markers]
        points += [point for path in self._shown_paths().values() for point in path.points]
        points += list(point_places(self.point_editor.points))
        reach = np.linalg.norm(np.reshape(points, (-1, 3)), axis=1).max(initial=SPEAKER_SHELL_M)
        self._set_camera(replace(self.camera, zoom=SPEAKER_SHELL_M / float(reach)))

    def frame(self) -> SceneFrame:
        selected, now = self._document.selected_tracks, self._studio.transport.position_s
        path = self._shown_paths().get(selected[-1]) if selected else None
        tools = self.paths.is_drawing, self.point_editor.held
        return SceneFrame(self.camera, self._tracks(), now, selected, path, *tools)

    def places(self) -> dict[int, QPointF]:
        return self.frame().places

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Do nothing, where Qt would repaint a scene that looks no different."""

    def focusOutEvent(self, event: QFocusEvent) -> None:
        """Release the waypoint, which is shown as held only while Del would delete it."""
        if (focus := QApplication.focusWidget()) and not self.isAncestorOf(focus):
            self.path_editor.release()

    def paintEvent(self, event: QPaintEvent) -> None:
        self._limiter.paint(event.region())

    def showEvent(self, event: QShowEvent) -> None:
        self._limiter.update()
        self.overlays.set_in_sight(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.overlays.set_in_sight(False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_camera(replace(self.camera, width=self.width(), height=self.height()))
        self.buttons.fit_into(self.width())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._let_go()  # the menu takes the release
        if (target := self._under(QPointF(event.pos()))) and target.index >= 0:
            self._document.focus_track(target.index)
        self.paths.menu.popup(event.globalPos())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, is_left = event.position(), event.button() == Qt.MouseButton.LeftButton
        if self._pressed is not None:
            return
        target = self._under(at) if is_left else None
        if is_left and self.paths.is_drawing and (marker := self.frame().chosen):
            self.paths.pen.put_down(self.camera, marker, as_array(at))
        elif is_left:
            self._pointer.press(target, event.modifiers())
        self._hover, self._pressed, self._has_moved = target, at, False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self.paths.pen.is_down:
            self.paths.pen.move_to(as_array(at))
            self._limiter.update()
        elif self._pressed is None:
            self._set_hover(self._under(at))
        elif self._has_moved or (
            (at - self._pressed).manhattanLength() >= QApplication.startDragDistance() / 3
        ):
            self._pull(self._pressed, event)
        self._show_hint(at)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = self._pressed is not None and not self._has_moved
        if self.paths.pen.is_down:
            if self.paths.pen.lift():
                self.paths.drop_pen()
        elif is_click and event.button() == Qt.MouseButton.LeftButton:
            self._pointer.click(self._hover, event.modifiers())
        self._let_go()
        self._set_hover(self._under(event.position()))
        self._show_hint()

    def leaveEvent(self, event: QEvent) -> None:
        if self._pressed is None:
            self._set_hover(None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.paths.is_drawing or event.button() != Qt.MouseButton.LeftButton:
            self.mousePressEvent(event)
        elif target := self._under(event.position()):
            self._pointer.double_click(target, self.frame())
        else:
            self._set_camera(replace(self.camera, zoom=1.0))
            self.set_view("3D")

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = event.angleDelta().y() / 120
        if self._drag or self.paths.pen.is_down:
            return
        self._set_hover(self._hover or self._under(event.position()))
        if not (self._hover and self._pointer.wheel(self._hover, self.frame(), notches)):
            self._set_camera(self.camera.zoomed(1.12**notches))

    def _escape(self) -> None:
        self._let_go()
        self.paths.drop_pen()
        self.path_editor.release()
        self.point_editor.set_open(False)

    def _switch_points(self) -> None:
        is_open = self.point_editor.is_open
        self._escape()
        self.point_editor.set_open(not is_open)

    def _holds(self) -> bool:
        return bool(self.path_editor.held) or self.point_editor.is_open

    def _delete_held(self) -> None:
        self._let_go()
        (self.path_editor if self.path_editor.held else self.point_editor).delete()

    def _set_camera(self, camera: Camera) -> None:
        self.camera = camera
        for name, each in self.buttons.views.items():
            each.setChecked(name == camera.view)
        self._redraw()

    def _tracks(self) -> Markers:
        return self._studio.markers.markers

    def _shown_paths(self) -> dict[int, ScenePath]:
        """The paths of the tracks that were selected last."""
        if self._paths is None:
            tracks, kinds = self._document.session.tracks, self._tracks().kinds
            wanted = dict.fromkeys(
                (*self.paths.dialog.tracks, *self._document.selected_tracks)[::-1]
            )
            moving = (i for i in wanted if kinds[i] == "source" and has_path(tracks[i]))
            self._paths = {
                index: ScenePath(tracks[index], self.camera, self._focus_s, self.path_editor.held)
                for index in islice(moving, _MOST_PATHS)
            }
        return self._paths

    def _draw(self, painter: QPainter) -> None:
        frame, head = self.frame(), self._studio.head
        painter.drawPixmap(0, 0, self._backdrop(frame))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.overlays.paint(painter, frame, frame.named(self._hover))
        axes = head_axes(*head.angles) if head.is_turned else None
        floor.paint_listener(painter, self.camera, axes)
        frame.paint(painter, self._studio.transport.meters, self._hover)
        if self.paths.is_drawing and frame.chosen:
            self.paths.pen.paint(painter, self.camera, frame.chosen)

    def _backdrop(self, frame: SceneFrame) -> QPixmap:
        """The grid and the paths' lines, which stand still while the session plays or is mixed."""
        lines = {path: 0.85 if path is frame.path else 0.4 for path in self._shown_paths().values()}

        def paint(painter: QPainter) -> None:
            floor.paint_grid(painter, frame.camera)
            for path, strength in lines.items():
                path.paint_line(painter, strength)

        shown = [(p.track.automation, p.track.position, p.track.colour, lines[p]) for p in lines]
        return self._cache.whole((frame.camera, shown), paint)

    def _prepare(self) -> None:
        """The slow parts of drawing an edit, which are kept for `_draw`."""
        frame = self.frame()
        self._backdrop(frame)
        self._tracks().at(frame.seconds)

    def _redraw(self) -> None:
        self._paths = None
        self._limiter.update()

    def _follow_markers(self) -> None:
        if self._markers is self._tracks():
            return
        self._markers = self._tracks()
        layout = self._markers.layout
        lowest = min(speaker.elevation for speaker in layout.speakers) if layout else 0.0
        self.camera = replace(self.camera, floor=lowest)
        self._refresh()

    def _refresh(self) -> None:
        self._redraw()
        if hover := self._hover:
            is_stale = hover.waypoint and not self.path_editor.held
            is_gone = hover.part == "point" and hover.point >= len(self.point_editor.points)
            if is_stale or is_gone or hover.index >= len(self._document.session.tracks):
                self._let_go()
                self._set_hover(None)
        self.buttons.points.setChecked(self.point_editor.is_open)
        self.buttons.draw.setEnabled(self.paths.can_draw())
        self.buttons.generate.setEnabled(bool(self.paths.movable()))
        self._show_hint()

    def _follow_playhead(self) -> None:
        """Follow a seek. While it plays, the waypoints that are shown stay the same."""
        transport = self._studio.transport
        if not transport.playing and self._focus_s != transport.position_s:
            self._focus_s = transport.position_s
            if self._paths:
                self._redraw()
        if not transport.playing:
            self._limiter.update()

    def _next_frame(self) -> None:
        self._limiter.next_frame(may_pass=self._studio.transport.playing)

    def _follow_head(self) -> None:
        if self._drag or not self._studio.transport.playing:
            self._limiter.update()

    def _change_tool(self) -> None:
        self.buttons.draw.setChecked(self.paths.is_drawing)
        if self.paths.is_drawing:
            self.path_editor.release()
            self.point_editor.set_open(False)
            self.setFocus()
        self._hover = None
        self._show_cursor()
        self._refresh()

    def _under(self, at: QPointF) -> HitTarget | None:
        """The target at a pixel. Listening points that are only auditioned cannot be held."""
        target = self.frame().under(at)
        are_kept = self._tracks().session.listening_points == self.point_editor.points
        return None if target and target.part == "point" and not are_kept else target

    def _set_hover(self, hover: HitTarget | None) -> None:
        if hover != self._hover:
            self._hover = hover
            self._pointer.end_wheeling()
            self._show_cursor()
            self._show_hint()
            self._limiter.update()

    def _pull(self, pressed: QPointF, event: QMouseEvent) -> None:
        at, is_first = event.position(), not self._has_moved
        self._has_moved = True
        if self._hover is None:
            self._pressed = at
            self._set_camera(self.camera.orbited(at.x() - pressed.x(), at.y() - pressed.y()))
        elif is_first:
            keys = event.modifiers()
            self._drag = self._pointer.drag(self._hover, self.frame(), as_array(pressed), keys)
        if self._drag:
            self._drag(as_array(at))

    def _let_go(self) -> None:
        self._pressed = self._drag = None
        self.paths.pen.abandon()
        self._limiter.update()

    def _show_cursor(self) -> None:
        hover, shapes = self._hover, Qt.CursorShape
        if self.paths.is_drawing or (hover and hover.part == "path"):
            self.setCursor(shapes.CrossCursor)
        elif hover and (hover.part != "dot" or self._tracks().kinds[hover.index] == "source"):
            self.setCursor(shapes.OpenHandCursor)
        else:
            self.setCursor(shapes.ArrowCursor)

    def _show_hint(self, at: QPointF | None = None) -> None:
        hint = hints.RESTING if self._document.session.tracks else ""
        if self.paths.is_drawing and (marker := self.frame().chosen):
            hint = hints.drawing(marker.track, self.paths.pen.span())
            if at is not None:
                point = self.paths.pen.surface(self.camera, marker).point(as_array(at))
                place = to_places(point[None])[0].tolist()
                hint += f"  ·  {readout(zip(PLACE, place, strict=True))}"
        elif self._hover and self._drag:
            hint = self._pointer.readout(self._hover, self.frame())
        elif self._hover == HEAD:
            hint = hints.ON_HEAD
        elif self._hover and self._hover.part == "point":
            hint = hints.ON_POINT
        elif self._hover:
            marker = self.frame().markers[self._hover.index]
            hint = hints.about(self._hover, marker, self._document.session)
        show_hint(self, hint)
