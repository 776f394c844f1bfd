"""Where a clip and its handles are, and how its waveform, fades and fault are painted."""

from functools import lru_cache
from typing import Literal

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen, QPolygonF, QTransform

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import FadeShape, fade, to_gain
from cupola.files.audio.waveforms import Peaks
from cupola.files.identification.channel_map import channel_count
from cupola.session.clips.channel_lists import channels_text
from cupola.session.model import Clip, Track
from cupola.ui import theme
from cupola.ui.state.media import Media
from cupola.ui.timeline.viewport import Viewport
from cupola.ui.widgets.primitives import (
    CENTRE,
    ONE_LINE,
    elided,
    fill_polygon,
    paint_plate,
    paint_text,
)
from cupola.ui.widgets.quantity import GAIN
from cupola.ui.widgets.shapes import polygon

ClipPart = Literal["body", "start", "end", "fade_in", "fade_out", "gain"]

_EDGE = 6
_HANDLE = 6
_FADES_FROM, _GAIN_FROM = 24, 64  # pixels of width
_TWO_LANES_FROM = 56
_LEAST_LANE = 6  # pixels of height, so that the tallest track shows 64
_DETAIL_FROM = 6  # pixels of width
_MARGIN = 8


def clip_box(view: Viewport, row: QRectF, clip: Clip, end_s: float) -> QRectF:
    left = view.x(clip.start)
    return QRectF(left, row.top() + 1, max(view.x(end_s) - left, 2), row.height() - 3)


def handles(view: Viewport, clip: Clip, box: QRectF) -> dict[ClipPart, QRectF]:
    """The handles along a clip's top: where the fades end, and between them the gain."""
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


def paint_clip(
    painter: QPainter,
    view: Viewport,
    media: Media,
    track: Track,
    clip: Clip,
    box: QRectF,
    colour: QColor,
    selected: bool,
) -> None:
    """Paint the part in view of a clip, whose whole extent is `box`.

    Its body lets through what is under it, so that both sides of a crossfade show.
    """
    shown = box.intersected(QRectF(-_MARGIN, box.top(), view.width + 2 * _MARGIN, box.height()))
    problem = media.fault(track, clip)
    colour = theme.ERROR if problem else colour
    if box.width() < _DETAIL_FROM:
        painter.fillRect(box, theme.TEXT if selected else theme.faded(colour, 0.6))
        return
    paint_plate(painter, shown, theme.faded(colour, 0.36 if selected else 0.2))
    if problem:
        painter.fillRect(shown, QBrush(theme.faded(colour, 0.3), Qt.BrushStyle.BDiagPattern))
    elif peaks := media.peaks(clip.file, clip.stream):
        _paint_waveform(painter, view, peaks, clip, box, shown.adjusted(0, 1, 0, -1), colour)
    _paint_fades(painter, view, clip, box)
    painter.setPen(QPen(theme.TEXT if selected else theme.faded(colour, 0.5), 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(shown.adjusted(0.5, 0.5, -0.5, -0.5), 3, 3)
    words = [GAIN.text(clip.gain_db)] if clip.gain_db else []
    if problem or box.height() >= _TWO_LANES_FROM:
        name = clip.file.name + (f", stream {clip.stream}" if clip.stream > 1 else "")
        name += f" [{channels_text(clip.channels)}]" if clip.channels else ""
        words.append(f"{name}: {problem}" if problem else name)
    _paint_caption(painter, shown, "  ".join(words))


def paint_handles(painter: QPainter, view: Viewport, clip: Clip, box: QRectF) -> None:
    for handle in handles(view, clip, box).values():
        if -_MARGIN < handle.left() < view.width:
            painter.fillRect(handle, theme.TEXT)


def _gains(clip: Clip, since: Floats, length_s: float) -> Samples:
    gains = np.full(len(since), to_gain(clip.gain_db))
    if clip.fade_in:
        gains *= fade(since / clip.fade_in, clip.fade_in_shape)
    if clip.fade_out:
        gains *= fade((length_s - since) / clip.fade_out, clip.fade_out_shape)
    return gains.astype(np.float32)


def _paint_fades(painter: QPainter, view: Viewport, clip: Clip, box: QRectF) -> None:
    for seconds, shape, foot, way in (
        (clip.fade_in, clip.fade_in_shape, box.left(), 1),
        (clip.fade_out, clip.fade_out_shape, box.right(), -1),
    ):
        length = seconds * view.scale
        tip = foot + way * min(length, box.width())
        ends = [min(max(x, -1), view.width + 1) for x in (foot, tip)]
        if abs(ends[1] - ends[0]) < 2:
            continue
        first, last = (round(way * (x - foot) / length, 9) for x in ends)
        to_pixels = QTransform(way * length, 0, 0, -box.height(), foot, box.bottom())
        line = to_pixels.map(_fade_curve(shape, first, last))
        painter.setPen(QPen(theme.faded(theme.TEXT, 0.8), 1))
        painter.drawPolyline(line)
        line.append(QPointF(ends[0], box.top()))
        fill_polygon(painter, line, theme.faded(theme.GROUND, 0.4))


@lru_cache(maxsize=16)
def _fade_curve(shape: FadeShape, first: float, last: float) -> QPolygonF:
    """The gain against the share of the fade that has passed. Most are in view from 0 to 1."""
    shares = np.linspace(first, last, 24)
    return polygon(np.column_stack([shares, fade(shares, shape)]))


def _paint_caption(painter: QPainter, shown: QRectF, text: str) -> None:
    left = max(shown.left(), 0) + 8
    if not text or (room := int(shown.right() - left - 10)) < 30:
        return
    painter.setFont(theme.font(10))
    text = elided(painter, text, room)
    plate = QRectF(left, shown.top() + 2, painter.fontMetrics().horizontalAdvance(text) + 6, 13)
    painter.fillRect(plate, theme.faded(theme.GROUND, 0.65))
    paint_text(painter, plate, text, theme.TEXT, 10, CENTRE | ONE_LINE)


_envelope = lru_cache(maxsize=256)(Peaks.envelope)  # a new fade or gain leaves it the same


def _is_kept(peaks: Peaks, clip: Clip, merged: bool) -> bool:
    """Whether to cache an outline: a few hundred of 64 lanes would take hundreds of megabytes."""
    return merged or channel_count(clip, peaks.info) <= 2


@lru_cache(maxsize=256)
def _outline(
    peaks: Peaks, clip: Clip, span: tuple[float, float], column_s: float, columns: int, merged: bool
) -> Samples:
    """The waveform as drawn, (lanes, 2, columns). `span` is (first time shown, length) in the clip.

    It is kept, as moving, selecting or muting a clip leaves it the same.
    """
    begins_s, length_s = span
    gains = _gains(clip, begins_s + (np.arange(columns) + 0.5) * column_s, length_s)
    start_s = clip.offset + begins_s
    measure = _envelope if _is_kept(peaks, clip, merged) else Peaks.envelope
    envelope = gains * measure(peaks, start_s, column_s, columns, clip.channels, merged)
    # A square-root scale: on a linear one, most stems are a flat line in so low a row.
    scaled: Samples = np.sign(envelope) * np.sqrt(np.abs(envelope))
    return scaled


def _paint_waveform(
    painter: QPainter,
    view: Viewport,
    peaks: Peaks,
    clip: Clip,
    whole: QRectF,
    box: QRectF,
    colour: QColor,
) -> None:
    """Paint it as an image built in numpy: a line per column is a thousand calls into Qt."""
    ratio = painter.device().devicePixelRatioF()
    if (columns := int(box.width() * ratio)) < 1:
        return
    span = (box.left() - whole.left()) / view.scale, round(whole.width() / view.scale, 9)
    column_s = 1 / (view.scale * ratio)
    merged = box.height() < max(_TWO_LANES_FROM, _LEAST_LANE * channel_count(clip, peaks.info))
    outline = _outline if _is_kept(peaks, clip, merged) else _outline.__wrapped__
    envelope = outline(peaks, replace(clip, start=0.0), span, column_s, columns, merged)
    rows = int(box.height() * ratio / len(envelope))
    levels, pixel = np.linspace(1, -1, rows, dtype=np.float32)[:, None], 1 / rows
    inside = (levels >= envelope[:, :1] - pixel) & (levels <= envelope[:, 1:] + pixel)
    pixels = inside.reshape(-1, columns) * np.uint32(colour.rgba())
    image = QImage(pixels.data, columns, len(pixels), QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    spare = int(box.height() * ratio) - len(pixels)  # as all lanes are of one height
    painter.drawImage(box.topLeft() + QPointF(0, spare // 2 / ratio), image)
