"""Where the parts of a strip lie, and the picture of all that stands still while playing."""

import re
from functools import lru_cache

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen, QPixmap, QPolygonF

from cupola.dsp.levels import to_decibels
from cupola.phrases import with_minus
from cupola.session.parts.processing import Equaliser, Master, is_flat, working
from cupola.ui import theme
from cupola.ui.mixer.channels import Send, StripAppearance
from cupola.ui.strip.equaliser import curve_db
from cupola.ui.widgets.level_meter import FLOOR_DB
from cupola.ui.widgets.painting import paint_switch
from cupola.ui.widgets.primitives import CENTRE, RIGHT, elided, paint_plate, paint_text
from cupola.ui.widgets.quantity import GAIN
from cupola.ui.widgets.shapes import polygon

WIDTH = 66
CAP = 12
"""The height of a fader's cap."""

_THUMBNAIL = QRectF(5, 5, WIDTH - 11, 32)
_SEND = QRectF(5, 41, WIDTH - 11, 25)
_LINK = _THUMBNAIL.adjusted(0, 7, 0, -7)
_LAMPS = QRectF(5, 5, WIDTH - 11, 25), QRectF(5, 33, WIDTH - 11, 25)
_THUMBNAIL_DB = 15
_THUMBNAIL_HERTZ = np.geomspace(20, 20_000, 56)
_MARKS_DB = (12, 0, -10, -20, -36)


@lru_cache(maxsize=8)
def parts(height: int, has_sends: bool) -> dict[str, QRectF]:
    """The boxes of a strip's parts, by name. The fader takes the height that is left."""
    switches = _SEND.bottom() + 4 if has_sends else _SEND.top()
    top = switches + 26
    travel = height - top - 52
    return {
        "thumbnail": _THUMBNAIL,
        "send": _SEND if has_sends else QRectF(),
        "mute": QRectF(5, switches, 26, 17),
        "solo": QRectF(34, switches, 26, 17),
        "held": QRectF(33, switches + 19, 30, 12),
        "fader": QRectF(3, top, 41, travel),
        "meter": QRectF(46, top + CAP / 2, 7, travel - CAP),
        "reduction": QRectF(55, top + CAP / 2, 3, travel - CAP),
        "gain": QRectF(3, height - 51, WIDTH - 7, 17),
        "name": QRectF(2, height - 33, WIDTH - 5, 28),
        "colour": QRectF(0, height - 4, WIDTH - 1, 4),
    }


def outline(boxes: dict[str, QRectF], control: str) -> QRectF:
    """The outline of the control that the keyboard is on, among a strip's `parts`."""
    match control:
        case "fader":
            return boxes["fader"].united(boxes["gain"]).adjusted(-1, -2, 1, 0)
        case "name":
            return boxes["name"].adjusted(-1, 0, 1, 0)
        case "linked":
            box = _LINK
        case "dynamics":
            box = _LAMPS[0].united(_LAMPS[1])
        case _:
            box = boxes.get(control, _THUMBNAIL)
    return box.adjusted(-2, -2, 2, 2)


def picture(
    strip: StripAppearance, height: int, has_sends: bool, rate: int, ratio: float
) -> QPixmap:
    boxes, colour = parts(height, has_sends), QColor(strip.colour)
    made = QPixmap(QSize(WIDTH, height) * ratio)
    made.setDevicePixelRatio(ratio)
    made.fill(theme.SELECTED if strip.is_selected else theme.PANEL if strip.eq else theme.RAISED)
    with QPainter(made) as painter:
        painter.fillRect(WIDTH - 1, 0, 1, height, theme.GROUND)
        painter.fillRect(boxes["colour"], colour)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if strip.master:
            _paint_master(painter, strip.master)
        else:
            paint_switch(painter, boxes["mute"], "M", theme.ERROR if strip.mute else None)
            if strip.is_room:
                paint_switch(painter, _THUMBNAIL, "Room…", None)
            else:
                paint_switch(painter, boxes["solo"], "S", theme.WARNING if strip.solo else None)
        if strip.eq and has_sends:
            _paint_send(painter, strip.send, colour)
        if strip.eq:
            _paint_thumbnail(painter, strip, strip.eq, rate)
        if strip.linked is not None:
            paint_switch(painter, _LINK, "Linked", theme.DIM if strip.linked else None)
        cap = colour if strip.is_heard else theme.FAINT
        _paint_fader(painter, boxes["fader"], strip.gain_db, cap)
        ink = theme.ACCENT if strip.is_automated else theme.DIM
        paint_text(painter, boxes["gain"], GAIN.text(strip.gain_db), ink, 11)
        painter.setFont(theme.font(10, bold=not strip.eq))
        painter.setPen(theme.TEXT if strip.is_heard else theme.FAINT)
        name = _two_lines(strip.name, painter.fontMetrics(), int(boxes["name"].width()))
        painter.drawText(boxes["name"], CENTRE, name)
    return made


def paint_held(painter: QPainter, box: QRectF, peak: float) -> None:
    """Paint the held peak: nothing in silence, and red over full scale."""
    if (decibels := to_decibels(peak)) > FLOOR_DB:
        painter.setFont(theme.font(9, bold=peak > 1))
        painter.setPen(theme.ERROR if peak > 1 else theme.DIM)
        painter.drawText(box, CENTRE, with_minus(f"{decibels:+.1f}"))


def _paint_fader(painter: QPainter, box: QRectF, gain_db: float, colour: QColor) -> None:
    def y(decibels: float) -> int:
        return round(box.bottom() - CAP / 2 - GAIN.travel(decibels) * (box.height() - CAP))

    x = box.left() + 25
    painter.fillRect(QRectF(x - 2, box.top() + CAP / 2, 4, box.height() - CAP), theme.GROUND)
    for mark in _MARKS_DB:
        painter.fillRect(QRectF(x - 7, y(mark), 14, 1), theme.LINE if mark else theme.FAINT)
        beside = QRectF(0, y(mark) - 5, x - 13, 11)
        paint_text(painter, beside, str(abs(mark)), theme.FAINT, 8, RIGHT)
    paint_plate(painter, QRectF(x - 11, y(gain_db) - CAP / 2, 22, CAP + 1), colour)
    painter.fillRect(QRectF(x - 8, y(gain_db), 16, 1), theme.GROUND)


def _paint_send(painter: QPainter, send: Send | None, colour: QColor) -> None:
    """Paint the room's name over the level, on a bar that is as long as a fader's travel."""
    paint_plate(painter, _SEND, theme.GROUND)
    if send is None:
        paint_text(painter, _SEND, "No room", theme.FAINT, 9)
        return
    unfilled = (1 - GAIN.travel(send.level_db)) * _SEND.width()
    paint_plate(painter, _SEND.adjusted(0, 0, -unfilled, 0), theme.faded(colour, 0.22))
    painter.setFont(theme.font(9))
    name = elided(painter, " ".join(send.room.split()), _SEND.width() - 4)
    ink = theme.ACCENT if send.is_automated else theme.TEXT
    paint_text(painter, _SEND, f"{name}\n{GAIN.text(send.level_db)}", ink, 9)


def _paint_thumbnail(painter: QPainter, strip: StripAppearance, eq: Equaliser, rate: int) -> None:
    """Paint the EQ curve and the compressor's lamp, in grey if they are bypassed."""
    colour = QColor(strip.colour)
    paint_plate(painter, _THUMBNAIL, theme.GROUND)
    painter.setPen(QPen(theme.FAINT if is_flat(eq) else colour, 1.3))
    if eq.bands or eq.high_pass_hz:
        painter.setClipRect(_THUMBNAIL)
        painter.drawPolyline(_thumbnail_curve(replace(eq, bypass=False), rate))
        painter.setClipping(False)
    else:
        painter.setFont(theme.font(10))
        painter.drawText(_THUMBNAIL, CENTRE, "EQ")
    if strip.compressor:
        corner = _THUMBNAIL.bottomRight() - QPointF(13, 13)
        lit = colour if working(strip.compressor) else None
        paint_switch(painter, QRectF(corner.x(), corner.y(), 12, 12), "C", lit)


@lru_cache(maxsize=64)
def _thumbnail_curve(eq: Equaliser, rate: int) -> QPolygonF:
    box, shares = _THUMBNAIL, curve_db(eq, _THUMBNAIL_HERTZ, rate) / _THUMBNAIL_DB
    across = np.linspace(box.left(), box.right(), len(shares))
    down = box.center().y() - np.clip(shares, -2, 0.95) * box.height() / 2
    return polygon(np.stack([across, down], 1))


def _paint_master(painter: QPainter, master: Master) -> None:
    lamps = {"Comp": working(master.compressor) is not None, "Limit": master.ceiling_db is not None}
    for box, (text, is_on) in zip(_LAMPS, lamps.items(), strict=True):
        paint_switch(painter, box, text, theme.ACCENT if is_on else None)


def _two_lines(name: str, metrics: QFontMetrics, room: int) -> str:
    """A name broken between words. Stems tend to differ at the end, so the middle gives way."""
    name = " ".join(name.split())
    if metrics.horizontalAdvance(name) <= room:
        return name
    gaps = [gap.span() for gap in re.finditer(r"(?<=.)[ _-]+(?=.)", name)]
    fitting = [gap for gap in gaps if metrics.horizontalAdvance(name[: gap[0]]) <= room]
    end, start = fitting[-1] if fitting else gaps[0] if gaps else (len(name) // 2,) * 2
    lines = (name[:end], name[start:])
    return "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, room) for line in lines)
