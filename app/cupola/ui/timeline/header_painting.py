"""How the header of a track or of a lane is laid out and painted."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from cupola.session.automation.curves import TURNING
from cupola.session.model import Parameter
from cupola.ui import theme
from cupola.ui.timeline.lane_view import stops_of
from cupola.ui.widgets.number_field import paint_slider
from cupola.ui.widgets.painting import paint_switch
from cupola.ui.widgets.primitives import (
    CENTRE,
    LEFT,
    ONE_LINE,
    RIGHT,
    elided,
    paint_plate,
    paint_text,
)
from cupola.ui.widgets.quantity import GAIN, PARAMETERS

WIDTH = 320
PARTS = {
    "clips": {
        "colour": QRectF(0, 0, 8, 26),
        "name": QRectF(13, 2, 130, 18),
        "lanes": QRectF(146, 3, 19, 17),
        "mute": QRectF(167, 3, 19, 17),
        "solo": QRectF(188, 3, 19, 17),
        "fader": QRectF(210, 2, 68, 19),
        "gain": QRectF(276, 2, 38, 19),
    },
    "lane": {
        "value": QRectF(24, 21, 140, 18),
        "bypass": QRectF(167, 5, 19, 17),
        "clear": QRectF(188, 5, 19, 17),
        "hide": QRectF(209, 5, 19, 17),
    },
    "more": {"more": QRectF(0, 0, WIDTH, 20)},
}
METER = QRectF(13, 22, WIDTH - 19, 3)

_GROUP_BELOW_FROM = 46  # pixels of height
_MIDDLE = Qt.TextElideMode.ElideMiddle


class TrackAppearance(NamedTuple):
    """All that a track's header shows, but its meter. A switch is the colour that it is lit in."""

    name: str
    group: str | None
    colour: QColor
    gain_db: float
    is_automated: bool
    lanes: QColor | None
    mute: QColor | None
    solo: QColor | None
    is_heard: bool
    is_selected: bool

    def paint(self, height: int, painter: QPainter) -> None:
        parts = PARTS["clips"]
        painter.fillRect(
            0, 0, WIDTH, height - 1, theme.SELECTED if self.is_selected else theme.PANEL
        )
        painter.fillRect(0, 0, 6, height - 1, self.colour)
        room = parts["name"].adjusted(self._paint_group(painter, height), 0, 0, 0)
        painter.setFont(theme.font(12))
        name = painter.fontMetrics().elidedText(self.name, _MIDDLE, int(room.width()))
        ink = theme.TEXT if self.is_heard else theme.FAINT
        paint_text(painter, room, name, ink, 12, LEFT | ONE_LINE)
        ink = theme.ACCENT if self.is_automated else theme.DIM
        gain = GAIN.text(self.gain_db).removesuffix(" dB")
        paint_text(painter, parts["gain"], gain, ink, 11, RIGHT)
        paint_slider(painter, parts["fader"], GAIN, self.gain_db, self.colour)
        for part, letter in (("lanes", "A"), ("mute", "M"), ("solo", "S")):
            paint_switch(painter, parts[part], letter, getattr(self, part))

    def _paint_group(self, painter: QPainter, height: int) -> float:
        """Paint the group before the name, or below if it fits. Returns the name's lost width."""
        if not self.group:
            return 0
        name, is_below = PARTS["clips"]["name"], height >= _GROUP_BELOW_FROM
        painter.setFont(theme.font(9))
        text = elided(painter, self.group, 200 if is_below else 36)
        width = painter.fontMetrics().horizontalAdvance(text) + 6
        chip = QRectF(name.left(), 29 if is_below else 5, width, 13)
        paint_plate(painter, chip, theme.GROUND)
        paint_text(painter, chip, text, theme.DIM, 9, CENTRE | ONE_LINE)
        return 0 if is_below else chip.width() + 3


class LaneAppearance(NamedTuple):
    """All that a lane's header shows, but the value at the playhead."""

    parameter: Parameter
    colour: QColor
    has_points: bool
    is_bypassed: bool
    is_recording: bool

    def paint(self, height: int, painter: QPainter) -> None:
        parts, (name, quantity) = PARTS["lane"], PARAMETERS[self.parameter]
        _paint_under_track(painter, height, self.colour)
        state = "recording" if self.is_recording else "bypassed" if self.is_bypassed else ""
        ink = theme.ERROR if self.is_recording else theme.DIM
        title = f"{name}, {state}" if state else name
        paint_text(painter, QRectF(24, 4, 140, 18), title, ink, 11, LEFT)
        if self.has_points:
            paint_switch(painter, parts["bypass"], "B", theme.WARNING if self.is_bypassed else None)
            _paint_icon(painter, parts["clear"], "eraser")
        _paint_icon(painter, parts["hide"], "eye-off-outline")
        low, *_, high = (quantity.text(v) for v in stops_of(self.parameter))
        if self.parameter in TURNING:
            low, high = "right 180°", "left 180°"
        for text, top in ((high, 1), (low, height - 14)):
            paint_text(painter, QRectF(0, top, WIDTH - 6, 12), text, theme.FAINT, 9, RIGHT)


class MoreAppearance(NamedTuple):
    """The header of the row that offers more lanes."""

    colour: QColor

    def paint(self, height: int, painter: QPainter) -> None:
        _paint_under_track(painter, height, self.colour)
        paint_text(painter, QRectF(24, 0, 200, height - 1), "+ More lanes", theme.DIM, 11, LEFT)


def _paint_icon(painter: QPainter, box: QRectF, name: str) -> None:
    paint_switch(painter, box, "", None)
    theme.icon(name, dim=True).paint(painter, box.adjusted(3, 2, -3, -2).toRect())


def _paint_under_track(painter: QPainter, height: int, colour: QColor) -> None:
    painter.fillRect(0, 0, WIDTH, height - 1, theme.blend(theme.GROUND, theme.PANEL, 0.6))
    painter.fillRect(0, height - 1, WIDTH, 1, theme.LINE)
    painter.fillRect(0, 0, 6, height, theme.faded(colour, 0.35))
