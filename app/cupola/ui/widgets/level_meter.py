"""Peak meters, on one scale everywhere."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from cupola.dsp.levels import to_decibels
from cupola.ui import theme

FLOOR_DB = -60.0
_ZONES = ((FLOOR_DB, -12.0, theme.SIGNAL), (-12.0, -3.0, theme.WARNING), (-3.0, 0.0, theme.ERROR))


def deflection(peak: float, floor_db: float = FLOOR_DB, top_db: float = 0.0) -> float:
    """How far a peak moves a meter, from 0 at the floor to 1 at the top."""
    return min(max((to_decibels(peak) - floor_db) / (top_db - floor_db), 0.0), 1.0)


def paint_meter(
    painter: QPainter, rect: QRectF, peak: float, upright: bool = False, held: float = 0.0
) -> None:
    """Paint a meter's bar, with a line at the peak that is `held`."""

    def paint(low: float, high: float, colour: QColor) -> None:
        if upright:
            height = rect.height()
            painter.fillRect(rect.adjusted(0, (1 - high) * height, 0, -low * height), colour)
        else:
            width = rect.width()
            painter.fillRect(rect.adjusted(low * width, 0, (high - 1) * width, 0), colour)

    painter.fillRect(rect, theme.GROUND)
    level, mark = deflection(peak), deflection(held)
    for low_db, high_db, colour in _ZONES:
        low, high = 1 - low_db / FLOOR_DB, 1 - high_db / FLOOR_DB
        if level > low:
            paint(low, min(high, level), colour)
        if low < mark <= high:
            paint(max(mark - 2 / (rect.height() if upright else rect.width()), 0), mark, colour)
