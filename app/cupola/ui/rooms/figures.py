"""The decay and ISO 3382's measures, measured beside rebuilt: a chart by octave, and the means."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from cupola.phrases import with_minus
from cupola.room.model import OCTAVES_HZ
from cupola.room.plot_data import RoomPlotData
from cupola.ui import theme
from cupola.ui.rooms.analysis import RoomAnalysis
from cupola.ui.rooms.axes import Axes, marks
from cupola.ui.widgets.boxes import grid_in
from cupola.ui.widgets.controls import label
from cupola.ui.widgets.painting import paint_caption


class Figure(NamedTuple):
    """How a field of `Measures` is named, written and explained."""

    name: str
    unit: str
    decimals: int
    about: str

    def text(self, value: float | None) -> str:
        number = "–" if value is None else f"{value:z.{self.decimals}f}{self.unit}"
        return with_minus(number)


MEASURES = {
    "rt60_s": Figure("RT60", " s", 2, "Reverberation time"),
    "edt_s": Figure("EDT", " s", 2, "Early decay time: how reverberant it seems"),
    "c50_db": Figure("C50", " dB", 1, "Clarity: the first 50 ms against the rest"),
    "lateral_fraction": Figure("Lateral fraction", "", 2, "Early sound from the sides"),
    "iacc": Figure("IACC", "", 2, "How alike the ears are in the first 80 ms. Lower is wider."),
}
CHARTS = ((None, "Decay per octave"), *((k, m.name) for k, m in MEASURES.items()))

_OCTAVES = [f"{hertz:g}" if hertz < 1000 else f"{hertz / 1000:g}k" for hertz in OCTAVES_HZ]
_HUES = [QColor.fromHsvF(hue, 0.55, 0.95) for hue in np.linspace(0, 0.75, len(_OCTAVES)).tolist()]
_FLOOR_DB = -60.0
_DASHED = Qt.PenStyle.DashLine


class OctaveChart(QWidget):
    """Plots the decay curves, or one of `MEASURES`. Measured is dashed, and rebuilt is solid."""

    def __init__(self, analysis: RoomAnalysis) -> None:
        super().__init__()
        self._analysis = analysis
        self._measure: str | None = None
        self.setMinimumSize(190, 70)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setStatusTip("Dashed is as measured, and solid is as rebuilt, with your edits.")
        analysis.changed.connect(self.update)

    def show_measure(self, measure: str | None) -> None:
        self._measure = measure
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        box = QRectF(self.rect()).adjusted(34, 8, -6, -17)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.GROUND)
            if (plot_data := self._analysis.plot_data) and self._measure:
                _paint_measure(painter, box, plot_data, self._measure)
            elif plot_data:
                _paint_decay(painter, box.adjusted(0, 0, -20, 0), plot_data)


def _paint_decay(painter: QPainter, box: QRectF, plot_data: RoomPlotData) -> None:
    times_s = plot_data.decay_times_s
    both = np.vstack([plot_data.measured_decay_db, plot_data.rebuilt_decay_db])
    end_s = float(times_s[(both > _FLOOR_DB).any(axis=0)].max(initial=0.05)) * 1.05
    axes = Axes(box, (0, end_s), (_FLOOR_DB, 0))
    axes.paint(painter, marks(0, end_s, box.width() / 36, " s"), marks(_FLOOR_DB, 0, 3, " dB"))
    for octave, (text, colour) in enumerate(zip(_OCTAVES, _HUES, strict=True)):
        painter.setPen(colour)
        down = octave * min((box.height() + 8) / (len(_OCTAVES) - 1), 14)
        paint_caption(painter, QPointF(box.right() + 14, box.top() + down), text)
    painter.setClipRect(box)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for octave, colour in enumerate(_HUES):
        for curves, pen in (
            (plot_data.measured_decay_db, QPen(theme.faded(colour, 0.55), 1, _DASHED)),
            (plot_data.rebuilt_decay_db, QPen(colour, 1)),
        ):
            painter.setPen(pen)
            painter.drawPolyline(axes.line(times_s, np.maximum(curves[octave], 2 * _FLOOR_DB)))


def _paint_measure(painter: QPainter, box: QRectF, plot_data: RoomPlotData, name: str) -> None:
    both = np.array([getattr(own, name) for own in (plot_data.measured, plot_data.rebuilt)], float)
    known = both[np.isfinite(both)]
    low, high = 1.15 * float(known.min(initial=0)), 1.15 * float(known.max(initial=0.1))
    axes = Axes(box, (-0.4, len(_OCTAVES) - 0.6), (low, high))
    levels = marks(low, high, box.height() / 16, MEASURES[name].unit)
    axes.paint(painter, dict(enumerate(_OCTAVES)), levels)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    pens = QPen(theme.DIM, 1.2, _DASHED), QPen(theme.ACCENT, 1.5)
    for values, pen in zip(both, pens, strict=True):
        painter.setPen(pen)
        painter.drawPolyline(line := axes.line(np.arange(len(values), dtype=float), values))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(pen.color())
        for point in line.toList():
            painter.drawEllipse(point, 2.2, 2.2)


class FigureTable(QWidget):
    """A table of the means over the octaves. `cells` has each measure's two labels."""

    def __init__(self, analysis: RoomAnalysis) -> None:
        super().__init__()
        self._analysis = analysis
        self.cells = {name: (label(), label()) for name in MEASURES}
        grid = grid_in(self, (4, 0, 4, 0), down=0)
        right = Qt.AlignmentFlag.AlignRight
        for column, heading in enumerate(("Measured", "Rebuilt"), 1):
            grid.addWidget(label(heading, "dim"), 0, column, right)
        for line, (name, measure) in enumerate(MEASURES.items(), 1):
            grid.addWidget(title := label(measure.name, "dim"), line, 0)
            title.setToolTip(measure.about)
            for column, cell in enumerate(self.cells[name], 1):
                grid.addWidget(cell, line, column, right)
        analysis.changed.connect(self._show)

    def _show(self) -> None:
        plot_data = self._analysis.plot_data
        both = (plot_data.measured.means(), plot_data.rebuilt.means()) if plot_data else ({}, {})
        for name, cells in self.cells.items():
            for cell, means in zip(cells, both, strict=True):
                cell.setText(MEASURES[name].text(means.get(name)))
            theme.set_role(cells[1], "dim" if self._analysis.is_busy else "")
