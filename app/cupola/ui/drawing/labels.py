"""Paints the tracks' names, each beside its dot where there is room."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter

from cupola.arrays import Floats
from cupola.ui import theme
from cupola.ui.drawing.sources import DOT, HANDLE
from cupola.ui.state.markers import SourceMarker
from cupola.ui.widgets.primitives import paint_plate, paint_text, sprite

_LONGEST = 120
_HEIGHT = 14
_GAP = DOT + 4
# Where a name may go, the best first: pixels right, widths of the name to the left, pixels down.
_SLOTS = np.array(
    [
        (_GAP, 0, -7), (-_GAP, 1, -7), (0, 0.5, _GAP - 2), (0, 0.5, -_GAP - 13),
        (_GAP - 3, 0, 4), (_GAP - 3, 0, -19), (3 - _GAP, 1, 4), (3 - _GAP, 1, -19),
    ]
)  # fmt: skip


def paint_names(
    painter: QPainter,
    markers: Sequence[SourceMarker],
    at: Mapping[int, QPointF],
    wanted: Collection[int],
    avoided: Iterable[QPointF],
) -> Floats:
    """Paint the names that fit, and all of beds and the `wanted`. Returns the boxes taken."""
    markers = sorted(markers, key=lambda each: (each.kind != "bed", each.index not in wanted))
    texts = [_text(marker.track.name, marker.kind == "bed") for marker in markers]
    dots = _squares((at[marker.index] for marker in markers), DOT)
    widths = np.array([width for _, width in texts], np.float32)[:, None]
    left = dots[0, :, None] + DOT + _SLOTS[:, 0] - widths * _SLOTS[:, 1]
    top = dots[1, :, None] + DOT + _SLOTS[:, 2]
    slots = np.array([left, top, left + widths, top + _HEIGHT], np.float32)
    taken = [dots, _squares(avoided, HANDLE)]
    is_inside = _is_inside(slots, QRectF(painter.window()))
    is_inside[[marker.kind == "bed" for marker in markers], 1:] = False
    is_free = is_inside & ~overlaps_any(slots, np.hstack(taken))
    ratio = painter.device().devicePixelRatioF()
    is_wanted = np.array([each.index in wanted or each.kind == "bed" for each in markers], bool)
    for row in np.flatnonzero(is_free.any(axis=1) | is_wanted).tolist():
        marker, slot = markers[row], int(is_free[row].argmax())
        if is_free[row, slot] or is_wanted[row]:
            if not is_free[row, slot]:  # it covers something, but can at least be read
                slot = int(is_inside[row].argmax())
            taken.append(box := slots[:, row, slot, None])
            is_free &= ~overlaps_any(slots, box)
            x, y = box[:2, 0].tolist()
            label = _label(*texts[row], marker.track.colour, marker.is_heard, ratio)
            painter.drawImage(round(x), round(y), label)
    return np.hstack(taken)


def bed_name_box(marker: SourceMarker, at: QPointF) -> QRectF:
    """The box of a bed's name, to the right of its ring in the corner."""
    return QRectF(at.x(), at.y() - _HEIGHT / 2, _GAP + _text(marker.track.name, True)[1], _HEIGHT)


def overlaps_any(boxes: Floats, others: Floats) -> NDArray[np.bool]:
    """Whether each of `boxes` (4, ...) overlaps any of `others`. Rows: left, top, right, bottom."""
    left, top, right, bottom = boxes[..., None]
    overlaps = (left < others[2]) & (right > others[0]) & (top < others[3]) & (bottom > others[1])
    return np.asarray(overlaps.any(axis=-1))


def is_clear(boxes: Floats, window: QRectF, taken: Floats) -> NDArray[np.bool]:
    return _is_inside(boxes, window) & ~overlaps_any(boxes, taken)


def _is_inside(boxes: Floats, window: QRectF) -> NDArray[np.bool]:
    left, top, right, bottom = boxes
    width, height = window.width(), window.height()
    return np.asarray((left >= 0) & (top >= 0) & (right <= width) & (bottom <= height))


def _squares(centres: Iterable[QPointF], half: float) -> Floats:
    points = np.array([(centre.x(), centre.y()) for centre in centres], np.float32).reshape(-1, 2).T
    return np.vstack([points - half, points + half])


@lru_cache(maxsize=4096)
def _text(name: str, is_bed: bool) -> tuple[str, int]:
    metrics = QFontMetrics(theme.font(11))
    text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, _LONGEST) + " (bed)" * is_bed
    return text, metrics.horizontalAdvance(text) + 6


@lru_cache(maxsize=512)
def _label(text: str, width: int, colour: str | None, is_heard: bool, ratio: float) -> QImage:
    image, box = sprite(width, _HEIGHT, ratio), QRectF(0, 0, width, _HEIGHT)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint_plate(painter, box, theme.faded(theme.GROUND, 0.7 if is_heard else 0.85))
        ink = theme.blend(QColor(colour or theme.DIM), theme.TEXT, 0.4)
        muted = theme.blend(theme.FAINT, theme.DIM, 0.5)
        paint_text(painter, box, text, ink if is_heard else muted, 11)
    return image
