"""The objects over the picture, and the tool that draws a box round a new one."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from cupola.arrays import Floats
from cupola.session.parts.picture import SeenObject
from cupola.session.video.objects import boxes_at, in_view, object_at, span_of
from cupola.ui import theme
from cupola.ui.projections.picture import PictureProjection
from cupola.ui.state.picture import PictureModel
from cupola.ui.state.picture_tools import Overlay, PointerPosition, Tool, paint_path
from cupola.ui.tracking.model import TrackingModel

_PATH_S = 10.0  # of a selected object's path, to either side of the playhead
_WIDEST_TAG = 140
_LEAST_DRAG = 6


def colour_of(seen: SeenObject) -> QColor:
    return QColor(seen.colour) if seen.colour else theme.ACCENT


def name_of(seen: SeenObject) -> str:
    return seen.name or seen.label


class BoxOverlay(Overlay):
    """The objects' boxes. A selected one shows its path, and where it waits while unseen."""

    def __init__(self, model: TrackingModel, picture: PictureModel) -> None:
        self.is_shown = True
        self._model, self._picture = model, picture

    def toggle(self) -> None:
        self.is_shown = not self.is_shown
        self._picture.repaint()

    def paint(self, painter: QPainter, projection: PictureProjection, seconds: float) -> None:
        if not (self.is_shown and (video := self._picture.video)):
            return
        now, present = seconds - video.start, in_view(video, seconds)
        selected = [index for index in self._model.selected if index < len(video.objects)]
        for index in (*(index for index in present if index not in selected), *selected):
            seen = video.objects[index]
            pen = QPen(colour_of(seen), 2.5 if index in selected else 1.2)
            if index in selected:
                times = np.clip(now + np.linspace(-_PATH_S, _PATH_S, 300), *span_of(seen))
                path = projection.lines(projection.lens.directions(boxes_at(seen, times)[:, :2]))
                paint_path(painter, path, colour_of(seen))
            if index not in present:
                pen = QPen(colour_of(seen), 1.2, Qt.PenStyle.DashLine)
            _paint_box(painter, projection, box := boxes_at(seen, now), pen)
            _paint_tag(painter, projection, box, seen, index in selected)

    def hint(self, pointer: PointerPosition) -> str:
        if (index := self._under(pointer)) is None:
            return ""
        name = name_of(self._model.objects[index])
        return f"{name}: click to select it, or double-click to make the selected track follow it"

    def press(self, pointer: PointerPosition) -> bool:
        model, adds = self._model, pointer.keys & Qt.KeyboardModifier.ControlModifier
        if (index := self._under(pointer)) is None:
            model.select(model.selected if adds else ())
            return False
        others = [each for each in model.selected if each != index] if adds else []
        model.select(others if adds and index in model.selected else [*others, index])
        return True

    def double_click(self, pointer: PointerPosition) -> bool:
        if (index := self._under(pointer)) is not None:
            self._model.select([index])
            self._model.automate(on_new_tracks=False)
        return index is not None

    def _under(self, pointer: PointerPosition) -> int | None:
        video, (x, y) = self._picture.video, pointer.place.tolist()
        return object_at(video, (x, y), pointer.seconds) if video and self.is_shown else None


class BoxTool(Tool):
    """Draws a box to follow, which belongs to the frame at which the drag began."""

    text = "Box"
    icon = "selection-drag"
    advice = "Drag a box round the thing to follow"
    is_dragged = True

    def __init__(self, model: TrackingModel, picture: PictureModel) -> None:
        self._model, self._picture = model, picture
        self._first: PointerPosition | None = None
        self._box: Floats | None = None

    def paint(self, painter: QPainter, projection: PictureProjection, seconds: float) -> None:
        if self._box is not None:
            _paint_box(painter, projection, self._box, QPen(theme.TEXT, 1.5, Qt.PenStyle.DashLine))

    def press(self, pointer: PointerPosition) -> bool:
        self._first, self._box = pointer, None
        return True

    def drag(self, pointer: PointerPosition) -> None:
        if not self._first:
            return
        corners = np.array([self._first.place, pointer.place])
        moved = pointer.pixel - self._first.pixel
        reach = np.inf if pointer.projection.lens.wraps else 0
        corners = np.clip(corners, (-reach, 0), (1 + reach, 1))
        box = np.concatenate([corners.mean(axis=0), np.ptp(corners, axis=0)])
        is_box = min(abs(moved.x()), abs(moved.y())) >= _LEAST_DRAG and (box[2:] > 0).all()
        self._box = box if is_box else None

    def release(self, pointer: PointerPosition) -> None:
        self.drag(pointer)
        first, box, info = self._first, self._box, self._picture.info
        self.cancel()
        if box is None or not (first and info):
            return
        self._picture.choose(None)
        if self._model.is_searching:
            self._model.say("Another search is running. Draw the box again after it.", "warning")
            self._model.show_requested.emit()
            return
        x, y, width, height = box.tolist()
        self._model.follow((x % 1, y, width, height), min(max(first.video_s, 0), info.seconds))

    def cancel(self) -> None:
        self._first = self._box = None


def _paint_box(painter: QPainter, projection: PictureProjection, box: Floats, pen: QPen) -> None:
    """Paint a box on a dark line, so that it shows on any picture."""
    lines = projection.outline(*(box[:2] - box[2:] / 2), *(box[:2] + box[2:] / 2))
    for each in (QPen(theme.faded(theme.GROUND, 0.45), pen.widthF() + 2), pen):
        painter.setPen(each)
        for line in lines:
            painter.drawPolyline(line)


def _paint_tag(
    painter: QPainter,
    projection: PictureProjection,
    box: Floats,
    seen: SeenObject,
    is_selected: bool,
) -> None:
    top = np.array([box[0], max(box[1] - box[3] / 2, 1e-3)])
    if (at := projection.point(projection.lens.directions(top))) is None:
        return
    painter.setFont(theme.font(11, bold=is_selected))
    metrics, room = painter.fontMetrics(), projection.box
    text = metrics.elidedText(name_of(seen), Qt.TextElideMode.ElideRight, _WIDEST_TAG)
    tag = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height() + 1)
    left = min(max(at.x() - tag.width() / 2, room.left()), room.right() - tag.width())
    tag.moveTo(QPointF(left, max(at.y() - tag.height(), room.top())))
    painter.fillRect(tag, colour_of(seen) if is_selected else theme.faded(theme.GROUND, 0.75))
    painter.setPen(theme.GROUND if is_selected else colour_of(seen))
    painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
