"""What the headphone EQ does, over frequency."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from cupola.arrays import Floats, Samples
from cupola.dsp.inverse import correction_db
from cupola.ui import theme
from cupola.ui.widgets.frequency_plot import HIGHEST_HZ, LOWEST_HZ, FrequencyPlot

_HERTZ = np.geomspace(LOWEST_HZ, HIGHEST_HZ, 300)
_LABELS = {12.0: "+12", 6.0: "+6", 0.0: "0 dB", -6.0: "−6", -12.0: "−12"}


class HeadphoneCurve(FrequencyPlot):
    """`gains_db` has a row for each ear, or one if they are the same, or none with no EQ."""

    def __init__(self) -> None:
        super().__init__(-16, 16, _LABELS)
        self.gains_db: Floats = np.zeros((0, len(_HERTZ)))
        self.setMinimumHeight(130)

    def show_taps(self, taps: Samples | None, rate: int) -> None:
        if taps is None:
            self.gains_db = self.gains_db[:0]
        else:
            self.gains_db = correction_db(taps[:1] if np.array_equal(*taps) else taps, rate, _HERTZ)
        self.update()

    def paint_contents(self, painter: QPainter) -> None:
        if not len(self.gains_db):
            painter.setFont(theme.font(12))
            words = "Choose an impulse response for your headphones.\n"
            painter.drawText(self.area, Qt.AlignmentFlag.AlignCenter, words)
        for ear, gains_db in enumerate(self.gains_db):
            self.paint_curve(painter, _HERTZ, gains_db, (theme.ACCENT, theme.ERROR)[ear], 1.5)
            if len(self.gains_db) == 2:
                corner = self.area.adjusted(6 + 30 * ear, 0, 0, 0)
                painter.drawText(corner, Qt.AlignmentFlag.AlignLeft, ("Left", "Right")[ear])
