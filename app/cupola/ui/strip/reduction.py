"""Gain reduction, on one scale everywhere."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.live.meters import MAX_METERED_TRACKS, Meters
from cupola.ui import theme
from cupola.ui.widgets.primitives import RIGHT
from cupola.ui.widgets.quantity import GAIN

_RANGE_DB = 18.0
_READING_WIDTH = 68


def track_reduction_db(meters: Meters, index: int) -> float:
    return float(meters.compression_db[index]) if index < MAX_METERED_TRACKS else 0.0


def paint_reduction(painter: QPainter, rect: QRectF, decibels: float) -> None:
    """Paint a reduction, from the top of an upright bar or from the right of a lying one."""
    unlit = 1 - min(max(decibels / _RANGE_DB, 0), 1)
    if rect.height() > rect.width():
        lit = rect.adjusted(0, 0, 0, -unlit * rect.height())
    else:
        lit = rect.adjusted(unlit * rect.width(), 0, 0, 0)
    painter.fillRect(rect, theme.GROUND)
    if unlit < 1:
        painter.fillRect(lit, theme.ACCENT)


class ReductionMeter(QWidget):
    """A gain reduction meter: a bar and its reading."""

    def __init__(self) -> None:
        super().__init__()
        self.decibels = 0.0
        self.setMinimumSize(_READING_WIDTH + 30, 16)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setToolTip(f"Gain reduction. The whole bar is {_RANGE_DB:.0f} dB.")

    def show_reduction(self, decibels: float) -> None:
        if round(decibels, 1) != self.decibels:
            self.decibels = round(decibels, 1)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            bar = QRectF(0, self.height() // 2 - 3, self.width() - _READING_WIDTH, 6)
            paint_reduction(painter, bar, self.decibels)
            painter.setPen(theme.ACCENT if self.decibels else theme.FAINT)
            painter.drawText(self.rect().adjusted(0, 0, -6, 0), RIGHT, GAIN.text(-self.decibels))
