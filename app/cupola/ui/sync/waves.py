"""The recording's waveform over the camera's, on the recording's time axis."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.session.snapping import clock_grid
from cupola.ui import theme
from cupola.ui.state.media import Media
from cupola.ui.widgets.keys import ZOOMS
from cupola.ui.widgets.quantity import clock
from cupola.ui.widgets.shapes import polygon

_RULER = 20
_SHORTEST_S = 0.1  # the outlines are of 64 frames, so there is no more to see
_CLICK = 3
_NUDGES = {Qt.Key.Key_Left: -1e-3, Qt.Key.Key_Right: 1e-3}


@dataclass(frozen=True)
class Wave:
    """A waveform to draw. Second t of the file is at `zero + t * speed`."""

    file: Path
    stream: int
    colour: QColor
    zero: float = 0.0
    speed: float = 1.0


class Waves(QWidget):
    """Two waveforms. `nudged` gives the seconds to move the camera by, and `clicked` a time."""

    nudged = Signal(float)
    clicked = Signal(float)

    def __init__(self, media: Media) -> None:
        super().__init__()
        self.left_s, self.seconds = 0.0, 1.0
        self._media = media
        self._waves: list[Wave] = []
        self._playhead = math.nan
        self._held: tuple[QPointF, float] | None = None  # the press, and the last x
        self._has_moved = False
        self.setMinimumHeight(200)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Waveforms")
        self.setToolTip(
            "Drag the lower waveform, or press Left and Right, to nudge the camera by 1 ms\n"
            "(Shift: 10 ms, Ctrl: 0.1 ms). Drag the upper one to scroll. The wheel, + and − zoom."
        )
        media.changed.connect(self.update)

    def show_waves(self, waves: list[Wave]) -> None:
        self._waves = waves
        self.update()

    def show_playhead(self, seconds: float) -> None:
        if seconds != self._playhead:
            self._playhead = seconds
            self.update()

    def fit(self) -> None:
        first, last = self._extent()
        self.left_s, self.seconds = first, last - first
        self.update()

    def zoom(self, factor: float, x: float | None = None) -> None:
        """Zoom about a pixel, or else about the playhead if it is in view."""
        if x is None:
            x = self.pixel(self._playhead)
            x = x if 0 < x < self.width() else self.width() / 2
        (first, last), under = self._extent(), self.time(x)
        self.seconds = min(max(self.seconds * factor, _SHORTEST_S), last - first)
        self._scroll_to(under - x / self.width() * self.seconds)

    def pixel(self, seconds: float) -> float:
        return (seconds - self.left_s) / self.seconds * self.width()

    def time(self, x: float) -> float:
        return self.left_s + x / self.width() * self.seconds

    def event(self, event: QEvent) -> bool:
        """Claim the arrow keys, which would otherwise go to the transport."""
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and event.key() in _NUDGES:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, held = Qt.Key(event.key()), event.modifiers()
        if key in _NUDGES:
            is_fine = held & Qt.KeyboardModifier.ControlModifier
            scale = 10 if held & Qt.KeyboardModifier.ShiftModifier else 0.1 if is_fine else 1
            self.nudged.emit(scale * _NUDGES[key])
        elif key in ZOOMS:
            self.zoom(0.5 ** ZOOMS[key])
        elif key == Qt.Key.Key_0:
            self.fit()
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        self._scroll_to(self.left_s - turn.x() / 1200 * self.seconds)
        self.zoom(0.7 ** (turn.y() / 120), event.position().x())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._held, self._has_moved = (event.position(), event.position().x()), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._held:
            return
        (pressed, last), x = self._held, event.position().x()
        if not self._has_moved and abs(x - pressed.x()) < _CLICK:
            return
        self._held, self._has_moved, seconds = (pressed, x), True, self.time(x) - self.time(last)
        if self._lane(1).contains(pressed):
            self.nudged.emit(seconds)
        else:
            self._scroll_to(self.left_s - seconds)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held and not self._has_moved:
            self.clicked.emit(self.time(event.position().x()))
        self._held = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            painter.setFont(theme.font(11))
            self._paint_ruler(painter)
            for index, wave in enumerate(self._waves):
                self._paint_wave(painter, wave, self._lane(index))
            if 0 <= (x := self.pixel(self._playhead)) <= self.width():
                painter.fillRect(QRectF(x, 0, 1, self.height()), theme.TEXT)
            painter.setPen(theme.ACCENT if self.hasFocus() else theme.LINE)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _lane(self, index: int) -> QRectF:
        height = (self.height() - _RULER) / 2
        return QRectF(0, _RULER + index * height, self.width(), height)

    def _end(self, wave: Wave) -> float:
        info = self._media.info(wave.file, wave.stream)
        return wave.zero + wave.speed * (info.seconds if info else 0.0)

    def _extent(self) -> tuple[float, float]:
        first = min((wave.zero for wave in self._waves), default=0.0)
        return first, max(first + _SHORTEST_S, 0.0, *map(self._end, self._waves))

    def _scroll_to(self, left_s: float) -> None:
        first, last = self._extent()
        self.left_s = max(min(left_s, last - self.seconds), first)
        self.update()

    def _paint_ruler(self, painter: QPainter) -> None:
        step = clock_grid(90 * self.seconds / self.width()).label_s
        painter.setPen(theme.DIM)
        first, last = math.ceil(self.left_s / step), math.floor(self.time(self.width()) / step)
        for tick in range(first, last + 1):
            x, text = self.pixel(tick * step), clock(abs(tick * step), 2 if step < 1 else 0)
            painter.fillRect(QRectF(x, 0, 1, self.height()), theme.RAISED)
            text = "−" * (tick < 0) + text
            if x + 4 + painter.fontMetrics().horizontalAdvance(text) < self.width():
                painter.drawText(QPointF(x + 4, 14), text)

    def _paint_wave(self, painter: QPainter, wave: Wave, lane: QRectF) -> None:
        """Paint one, scaled to its highest peak in view, as a camera's level means nothing."""
        left, right = (self.pixel(seconds) for seconds in (wave.zero, self._end(wave)))
        body = QRectF(left, lane.top() + 1, right - left, lane.height() - 2) & lane
        painter.fillRect(body, theme.faded(wave.colour, 0.12))
        name = wave.file.name
        if peaks := self._media.peaks(wave.file, wave.stream):
            step_s = self.seconds / self.width() / wave.speed
            start_s = (self.left_s - wave.zero) / wave.speed
            (outline,) = peaks.envelope(start_s, step_s, self.width(), merged=True)
            lows, highs = outline
            scale = 0.46 * lane.height() / max(float(np.abs(outline).max()), 1e-4)
            columns = np.arange(self.width()) + 0.5
            xs = np.r_[columns, columns[::-1]]
            ys = lane.center().y() - scale * np.r_[highs, lows[::-1]]
            painter.setClipRect(body)
            painter.setPen(QPen(wave.colour, 1))
            painter.setBrush(wave.colour)
            painter.drawPolygon(polygon(np.column_stack([xs, ys])))
            painter.setClipping(False)
        else:
            is_unreadable = self._media.problem(wave.file, wave.stream)
            name += ": no sound to show" if is_unreadable else ": reading…"
        box = QRectF(painter.fontMetrics().boundingRect(name)).translated(8, lane.top() + 15)
        painter.fillRect(box.adjusted(-3, -1, 4, 1), theme.faded(theme.GROUND, 0.8))
        painter.setPen(theme.TEXT)
        painter.drawText(QPointF(8, lane.top() + 15), name)
