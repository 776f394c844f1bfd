"""The rebuilt response in time, with its reflections to drag, and the diffuseness below it."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.phrases import with_minus
from cupola.room.model import DIRECT_S
from cupola.room.plot_data import RoomPlotData
from cupola.ui import theme
from cupola.ui.rooms.analysis import RoomAnalysis
from cupola.ui.rooms.axes import Axes, marks
from cupola.ui.rooms.reflections import claim_keys, nearest, paint_reflection
from cupola.ui.widgets.shapes import polygon

_USUAL_MS, _LEAST_MS = 110.0, 10.0
_LEFT, _BELOW, _GAP = 30, 17, 6
_TOP = 1.2
_MARKS_DB = (0, -12, -30)
_FINE = 0.1
_HINT = "Drag a reflection for its time and level; double-click resets it. The wheel zooms."


@dataclass(eq=False)
class _Drag:
    """A reflection's drag. It is relative, so that a click changes nothing."""

    pointer: QPointF
    place: QPointF


class WaveformView(QWidget):
    """The waveform, as the amplitude's square root, so the tail shows beside the direct sound."""

    def __init__(self, analysis: RoomAnalysis) -> None:
        super().__init__()
        self._analysis = analysis
        self._span_ms = _USUAL_MS
        self._drag: _Drag | None = None
        self.setMinimumSize(190, 130)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName("Waveform and reflections")
        self.setStatusTip(_HINT)
        claim_keys(self, analysis)
        analysis.changed.connect(self.update)

    def places(self) -> dict[int, QPointF]:
        """Each reflection's pixel as it is heard, with the pre-delay and the early level."""
        axes, shaping = self._axes()[0], self._analysis.shaping
        return {
            index: axes.point(
                1000 * own.time_s + shaping.pre_delay_ms,
                min(_height(own.level_db + shaping.early_db), _TOP),
            )
            for index, own in self._analysis.reflections.items()
        }

    def paintEvent(self, event: QPaintEvent) -> None:
        (upper, lower), plot_data = self._axes(), self._analysis.plot_data
        times = marks(0, upper.across[1] * 0.95, upper.box.width() / 50, " ms")
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            levels = {_height(db): with_minus(f"{db or '0 dB'}") for db in _MARKS_DB}
            upper.paint(painter, dict.fromkeys(times, ""), levels)
            lower.paint(painter, times, {0: "0", 1: "1"})
            if plot_data:
                painter.setClipRect(upper.box.united(lower.box).adjusted(0, -_GAP, 0, 0))
                _paint_waveform(painter, upper, plot_data)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._paint_diffuseness(painter, lower, plot_data)
                self._paint_mixing_time(painter, upper, lower, plot_data)
                self._paint_reflections(painter, upper)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            places = self.places()
            self._analysis.select(index := nearest(places, event.position()))
            self._drag = None if index is None else _Drag(event.position(), places[index])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if drag := self._drag:
            is_fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            drag.place += (event.position() - drag.pointer) * (_FINE if is_fine else 1)
            drag.pointer, shaping = event.position(), self._analysis.shaping
            time_ms, height = self._axes()[0].values(drag.place)
            level_db = 40 * math.log10(min(max(height, 0.01), _TOP)) - shaping.early_db
            self._analysis.move((time_ms - shaping.pre_delay_ms) / 1000, level_db, drag)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag = None
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._analysis.select(nearest(self.places(), event.position()))
        if self._analysis.selected is None:
            self._span_ms = _USUAL_MS
        else:
            self._analysis.reset()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if (plot_data := self._analysis.plot_data) and not self._drag:
            wanted_ms = self._span_ms * 1.4 ** (-event.angleDelta().y() / 120)
            self._span_ms = max(min(wanted_ms, 1000 * float(plot_data.times_s[-1])), _LEAST_MS)
            self.update()

    def _axes(self) -> tuple[Axes, Axes]:
        """The axes of the waveform and the diffuseness. The usual view holds every reflection."""
        shaping, span_ms = self._analysis.shaping, self._span_ms
        if span_ms == _USUAL_MS and not self._drag:
            reflections = self._analysis.reflections.values()
            span_ms = max([span_ms, *(1050 * each.time_s for each in reflections)])
        end_ms = span_ms + shaping.pre_delay_ms
        whole = QRectF(self.rect()).adjusted(_LEFT, _GAP, -_GAP, -_BELOW)
        strip, across = round(whole.height() / 4.5), (-0.03 * end_ms, end_ms)
        return (
            Axes(whole.adjusted(0, 0, 0, -strip - _GAP), across, (-1, _TOP)),
            Axes(whole.adjusted(0, whole.height() - strip, 0, 0), across, (0, 1)),
        )

    def _paint_diffuseness(self, painter: QPainter, axes: Axes, plot_data: RoomPlotData) -> None:
        times_ms = 1000 * plot_data.diffuseness_times_s + self._analysis.shaping.pre_delay_ms
        painter.setPen(QPen(theme.SIGNAL, 1.2))
        painter.drawPolyline(axes.line(times_ms, plot_data.diffuseness))
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(axes.box.adjusted(0, 0, -4, -1), corner, "Diffuseness")

    def _paint_mixing_time(
        self, painter: QPainter, upper: Axes, lower: Axes, plot_data: RoomPlotData
    ) -> None:
        own_ms = 1000 * plot_data.mixing_time_s
        top = upper.point(own_ms + self._analysis.shaping.pre_delay_ms, _TOP)
        painter.setPen(QPen(theme.DIM, 1, Qt.PenStyle.DashLine))
        painter.drawLine(top, QPointF(top.x(), lower.box.bottom()))
        text = f"Mixing time {own_ms:.0f} ms"
        width = painter.fontMetrics().horizontalAdvance(text)
        left = top.x() + 4 if top.x() + width + 6 < upper.box.right() else top.x() - width - 4
        painter.drawText(QPointF(left, upper.box.bottom() - 4), text)

    def _paint_reflections(self, painter: QPainter, axes: Axes) -> None:
        middle = axes.point(0, 0).y()
        for index, place in self.places().items():
            painter.setPen(theme.faded(theme.ACCENT, 0.45))
            painter.drawLine(place, QPointF(place.x(), middle))
            paint_reflection(painter, self._analysis, index, place, 3.5)


def _height(level_db: float) -> float:
    return float(10 ** (level_db / 40))


def _paint_waveform(painter: QPainter, axes: Axes, plot_data: RoomPlotData) -> None:
    """Paint each column of pixels from its lowest sample to its highest."""
    times_s, waveform = plot_data.times_s, plot_data.waveform
    edges_s = np.linspace(*axes.across, max(round(axes.box.width()), 2)) / 1000
    edges = np.unique(np.searchsorted(times_s, edges_s))
    shown, starts = waveform[: edges[-1]], edges[:-1]
    if not len(starts):
        return
    extremes = np.stack([np.minimum.reduceat(shown, starts), np.maximum.reduceat(shown, starts)], 1)
    direct = np.abs(waveform[: np.searchsorted(times_s, DIRECT_S)]).max()
    heights = np.clip(np.sign(extremes) * np.sqrt(np.abs(extremes) / (direct + 1e-12)), *axes.up)
    painter.setPen(theme.FAINT.lighter(130))
    painter.drawPolyline(polygon(axes.pixels(1000 * times_s[starts].repeat(2), heights.ravel())))
