"""A meter for each output of the layout, with its number, its highest peak and a clip lamp."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QWidget

from cupola.arrays import Floats
from cupola.dsp.levels import to_decibels
from cupola.live.meters import Meters
from cupola.phrases import with_minus
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Speaker
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.visualisers.view import LiveView
from cupola.ui.widgets.level_meter import FLOOR_DB, paint_meter
from cupola.ui.widgets.primitives import RIGHT, paint_text

_SCALE_ROOM = 30
_NUMBER_ROOM = 13
_LAMP = 4
_WIDEST = 56
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip


@dataclass(frozen=True)
class MeterGrid:
    """Rows of meters, each meter `pitch` pixels from the next."""

    columns: int
    pitch: float
    row_height: float

    @classmethod
    def fitting(cls, count: int, width: float, height: float) -> "MeterGrid":
        """As few rows as leave room for every number, unless the bars would then be too short."""
        across = max(width - _SCALE_ROOM - 6, 1)
        rows = math.ceil(count / max(across // (14 if count < 100 else 20), 1))
        rows = max(min(rows, int(height // 36)), 1)
        columns = max(math.ceil(count / rows), 1)
        if count > 64:
            columns = 8 * math.ceil(columns / 8)  # as converters and patch bays count
        rows = max(math.ceil(count / columns), 1)
        return cls(columns, min(across / columns, _WIDEST), (height - 4) / rows)

    @property
    def has_readings(self) -> bool:
        return self.pitch >= 22 and self.row_height >= 80

    def bar(self, place: int) -> QRectF:
        row, column = divmod(place, self.columns)
        above = _LAMP + 3 + _NUMBER_ROOM * self.has_readings
        left, top = _SCALE_ROOM + column * self.pitch, row * self.row_height + above
        width, height = 0.8 * self.pitch - 1, self.row_height - above - _NUMBER_ROOM
        return QRectF(round(left), round(top), max(round(width), 1), max(round(height), 1))


class MeterBars(QWidget):
    """The meters. `levels` and `held` are linear, by output, and a click clears the holds."""

    cleared = Signal()
    pointer_moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.levels: Floats = np.zeros(MAX_OUTPUTS)
        self.held: Floats = np.zeros(MAX_OUTPUTS)
        self.speakers: list[Speaker] = []
        self.boxes: list[QRectF] = []
        self._grid = MeterGrid.fitting(1, 1, 1)
        self._pictures: tuple[QPixmap, QPixmap] | None = None
        self._pointer: QPointF | None = None
        self.setMinimumSize(200, 120)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setStatusTip("Click to clear the peak holds and the clip lamps")

    def set_speakers(self, speakers: list[Speaker]) -> None:
        if speakers != self.speakers:
            if self.speakers:  # what played before the meters were first opened still counts
                self.clear()
            self.speakers = speakers
            self._arrange()

    def take_levels(self, meters: Meters) -> None:
        self.levels = meters.speakers.copy()
        self.held = np.fmax(meters.speakers_held, self.levels)

    def clear(self) -> None:
        self.held.fill(0)
        self.cleared.emit()
        self.update()

    def pointed_at(self) -> Speaker | None:
        if (pointer := self._pointer) is None:
            return None
        cells = (box.adjusted(-1, -_LAMP, 1, _NUMBER_ROOM) for box in self.boxes)
        pairs = zip(self.speakers, cells, strict=True)
        return next((speaker for speaker, cell in pairs if cell.contains(pointer)), None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clear()
        event.ignore()  # the view has its caption to change

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        self.pointer_moved.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.pointer_moved.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint each bar as the lit picture, showing through the dark one."""
        ratio = self.devicePixelRatioF()
        if self._pictures is None or self._pictures[0].devicePixelRatio() != ratio:
            self._pictures = self._picture(is_lit=False), self._picture(is_lit=True)
        dark, lit = self._pictures
        peaks = np.array([self.levels, self.held])[:, [s.channel - 1 for s in self.speakers]]
        drops = np.clip(20 * np.log10(peaks + 1e-12) / FLOOR_DB, 0, 1)
        bars, holds, lamps = [], [], []
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, dark)
            painter.setFont(theme.font(9))
            each = zip(self.boxes, *drops.tolist(), peaks[1].tolist(), strict=True)
            for box, drop, held_drop, held in each:
                left, top, width, height = box.x(), box.y(), box.width(), box.height()
                if drop < 1:
                    bars.append(box.adjusted(0, round(drop * height), 0, 0))
                if held_drop < 1:
                    holds.append(QRectF(left, top + round(held_drop * (height - 1)), width, 1))
                if held > 1:
                    lamps.append(_lamp(box))
                if held_drop < 1 and self._grid.has_readings:
                    painter.setPen(theme.ERROR if held > 1 else theme.DIM)
                    above = QRectF(left, top - _LAMP - 2 - _NUMBER_ROOM, width, _NUMBER_ROOM)
                    painter.drawText(above, _CENTRED, decibels(held, int(width > 30)))
            painter.setPen(Qt.PenStyle.NoPen)
            for brush, boxes in ((lit, bars), (theme.TEXT, holds), (theme.ERROR, lamps)):
                painter.setBrush(brush)
                painter.drawRects(boxes)

    def _arrange(self) -> None:
        self._grid = MeterGrid.fitting(len(self.speakers), self.width(), self.height())
        self.boxes = [self._grid.bar(place) for place in range(len(self.speakers))]
        self._pictures = None
        self.update()

    def _picture(self, is_lit: bool) -> QPixmap:
        picture, grid = theme.canvas(self), self._grid
        digits = len(str(self.speakers[-1].channel)) if self.speakers else 1
        every = 2 ** max(math.ceil(math.log2((6 * digits + 2) / grid.pitch)), 0)
        with QPainter(picture) as painter:
            painter.setFont(theme.font(9 if grid.pitch < 22 else 11))
            for place, (speaker, box) in enumerate(zip(self.speakers, self.boxes, strict=True)):
                if is_lit:
                    paint_meter(painter, box, 1, upright=True)
                    continue
                for part in (box, _lamp(box)):
                    painter.fillRect(part, theme.RAISED)
                if place % grid.columns % every == 0:
                    colour = theme.ACCENT if speaker.role == "subwoofer" else theme.TEXT
                    painter.setPen(theme.FAINT if speaker.mute else colour)
                    below = QRectF(box.left(), box.bottom(), box.width(), _NUMBER_ROOM)
                    painter.drawText(below, _CENTRED, str(speaker.channel))
            for first in self.boxes[:: grid.columns]:
                _paint_scale(painter, first)
        return picture


class MetersView(LiveView):
    """The Meters tab. The holds begin afresh each time that playing does."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.bars = MeterBars()
        self.column.addWidget(self.bars, 1)
        self._was_playing = False
        self.bars.pointer_moved.connect(self._describe)
        self.bars.cleared.connect(lambda: studio.transport.meters.speakers_held.fill(0))
        studio.transport.state_changed.connect(self._follow_transport)
        studio.transport.metered.connect(self._read)

    def refresh(self) -> None:
        layout = self.studio.markers.markers.layout
        self.bars.set_speakers(sorted(layout.wired, key=lambda s: s.channel) if layout else [])
        self.bars.take_levels(self.studio.transport.meters)
        self._describe()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._describe()

    def _follow_transport(self) -> None:
        is_playing = self.studio.transport.playing
        if is_playing and not self._was_playing:
            self.bars.clear()
        self._was_playing = is_playing

    def _read(self) -> None:
        if self.is_in_sight:
            self.bars.take_levels(self.studio.transport.meters)
            if not self.analyser.is_skipping:
                self.bars.update()
                self._describe()

    def _describe(self) -> None:
        held, speakers = self.bars.held, self.bars.speakers
        highest = int(held.argmax())
        if speaker := self.bars.pointed_at():
            kind = "Subwoofer" if speaker.role == "subwoofer" else "Speaker"
            name = f"{kind} {speaker.channel} {speaker.name}".strip()
            text = f"{name}: highest peak {decibels(held[speaker.channel - 1])} dBFS"
        elif not speakers:
            text = "Choose a layout that can be played"
        elif to_decibels(held[highest]) <= FLOOR_DB:
            text = self.why_empty()
        else:
            text = f"Highest: {decibels(held[highest])} dBFS on {highest + 1}"
            if clipped := int((held > 1).sum()):
                text += f"  ·  {clipped} over full scale"
            if not self.analyser.is_on_speakers:
                text += "  ·  simulated"
        self.caption.say(text)


def decibels(peak: float, decimals: int = 1) -> str:
    level = to_decibels(peak)
    return "−∞" if level <= FLOOR_DB else with_minus(f"{level:+z.{decimals}f}")


def _lamp(bar: QRectF) -> QRectF:
    return QRectF(bar.left(), bar.top() - _LAMP - 1, bar.width(), _LAMP)


def _paint_scale(painter: QPainter, bar: QRectF) -> None:
    step = next((step for step in (6, 12, 30) if bar.height() * step / -FLOOR_DB >= 14), 60)
    for down in range(0, int(-FLOOR_DB), step):
        box = QRectF(0, bar.top() + bar.height() * down / -FLOOR_DB - 6, _SCALE_ROOM - 5, 12)
        paint_text(painter, box, f"−{down}" if down else "0", theme.DIM, 9, RIGHT)
