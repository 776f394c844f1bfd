"""Where a clip and its handles are."""

from typing import Literal

from PySide6.QtCore import QPointF, QRectF

from cupola.session.model import Clip
from cupola.ui.timeline.viewport import Viewport

ClipPart = Literal["body", "start", "end", "fade_in", "fade_out", "gain"]

_EDGE = 6
_HANDLE = 6
_FADES_FROM, _GAIN_FROM = 24, 64  # pixels of width


def clip_box(view: Viewport, row: QRectF, clip: Clip, end_s: float) -> QRectF:
    left = view.x(clip.start)
    return QRectF(left, row.top() + 1, max(view.x(end_s) - left, 2), row.height() - 3)


def handles(view: Viewport, clip: Clip, box: QRectF) -> dict[ClipPart, QRectF]:
    """Along the top: where the fades end, and between them the gain."""
    if box.width() < _FADES_FROM:
        return {}
    rise = min(box.left() + clip.fade_in * view.scale, box.right() - _HANDLE)
    fall = max(box.right() - clip.fade_out * view.scale, box.left() + _HANDLE)
    found: dict[ClipPart, QRectF] = {
        "fade_in": QRectF(rise, box.top(), _HANDLE, _HANDLE),
        "fade_out": QRectF(fall - _HANDLE, box.top(), _HANDLE, _HANDLE),
    }
    left, right = max(rise, 0), min(fall, view.width)
    if right - left >= _GAIN_FROM:
        found["gain"] = QRectF((left + right) / 2 - 11, box.top(), 22, 4)
    return found


def part_at(view: Viewport, clip: Clip, box: QRectF, point: QPointF) -> ClipPart:
    for part, handle in handles(view, clip, box).items():
        if handle.adjusted(-3, -2, 3, 3).contains(point):
            return part
    edge = min(_EDGE, box.width() / 4)
    if point.x() < box.left() + edge:
        return "start"
    return "end" if point.x() > box.right() - edge else "body"
