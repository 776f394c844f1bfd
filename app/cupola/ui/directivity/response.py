"""The response that reaches the listener, with the chosen frequency and the bands as handles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QMenu

from cupola.analysis.radiation_plots import HeardAtPoints, HeardResponse
from cupola.arrays import Floats
from cupola.render.sources.radiation import radiated
from cupola.session.model import Position, Track
from cupola.session.panning.directivity_edits import Bands, narrowing
from cupola.session.parts.imaging import Directivity, PatternBand
from cupola.spatial.sources.directivity import PATTERNS
from cupola.ui import theme
from cupola.ui.directivity import marks
from cupola.ui.directivity.model import DEFAULT_HZ, DirectivityModel
from cupola.ui.state.track_spectrum import HERTZ as SPECTRUM_HERTZ
from cupola.ui.widgets.controls import show_hint
from cupola.ui.widgets.frequency_plot import HIGHEST_HZ, LOWEST_HZ, FrequencyPlot
from cupola.ui.widgets.keys import DELETE, KeyClaim
from cupola.ui.widgets.painting import paint_listening_point
from cupola.ui.widgets.primitives import fill_polygon, paint_circle
from cupola.ui.widgets.quantity import FREQUENCY
from cupola.ui.widgets.shapes import polygon

HERTZ = np.geomspace(LOWEST_HZ, HIGHEST_HZ, 400)

_FULL_DB = -30.0  # where the handle of a band with an amount of 1 hangs
_SLACK = 3  # pixels that a click may slip
_ROUND = np.linspace(0, 360, 49)


@dataclass(eq=False)
class _BandDrag:
    """A band's drag. It keeps to its first direction, so a move does not change the amount."""

    index: int
    pressed: QPointF
    handle: QPointF
    is_sideways: bool | None = None


class ResponsePlot(FrequencyPlot):
    """Plots directivity and air over the track's spectrum. A narrower band hangs lower.

    Through listening points, `levels_db` is of them all, and `at_points_db` of each.
    """

    def __init__(self, model: DirectivityModel) -> None:
        super().__init__(-36, 6, {0: "0 dB", -12: "−12", -24: "−24", -36: "−36"})
        self.levels_db: Floats = np.zeros(len(HERTZ))
        self.at_points_db: Floats = np.zeros((0, len(HERTZ)))
        self._model = model
        self._heard: tuple[object, HeardResponse | HeardAtPoints] | None = None
        self._shown: tuple[Bands, float, QColor] = (), model.hertz, theme.DIM
        self._drag: _BandDrag | None = None
        self._is_choosing_frequency = False
        self.setAccessibleName("Response at the listener")
        self.menu = QMenu(self)
        KeyClaim(self, DELETE, self._remove_band)
        model.studio.spectrum.changed.connect(self.update)
        model.studio.document.selection_changed.connect(self.update)

    @property
    def area(self) -> QRectF:
        return super().area.adjusted(0, 14, -4, 0)

    @property
    def bands(self) -> Bands:
        return self._shown[0]

    def handle(self, band: PatternBand) -> QPointF:
        return self.point(FREQUENCY.limited(band.hz), _FULL_DB * narrowing(band))

    def show_track(self, track: Track, points: Sequence[Position], colour: QColor) -> None:
        """Show a track's response. `points` are the listening points that it goes through."""
        studio, directivity = self._model.studio, self._model.directivity
        rate = studio.document.session.sample_rate
        channels = 1 + (2 in studio.media.channels(track))
        key = track, points, rate, channels
        if self._heard is None or self._heard[0] != key:
            heard = HeardAtPoints(track, channels, points, HERTZ, rate) if points else None
            self._heard = key, heard or HeardResponse(track, HERTZ, rate)
        levels = np.atleast_2d(self._heard[1].levels_db(studio.transport.position_s))
        before = np.vstack([self.levels_db, self.at_points_db])
        shown = directivity.bands if directivity.model == "bands" else (), self._model.hertz, colour
        if shown != self._shown or len(levels) != len(before) or abs(levels - before).max() > 0.005:
            self._shown, self.levels_db, self.at_points_db = shown, levels[0], levels[1:]
            self.update()

    def paint_contents(self, painter: QPainter) -> None:
        (bands, hertz, colour), area = self._shown, self.area
        level = float(np.interp(hertz, HERTZ, self.levels_db))
        if (spectrum := self._model.studio.spectrum.long_term()) is not None:
            self.paint_spectrum(painter, SPECTRUM_HERTZ, spectrum, theme.faded(theme.DIM, 0.14))
        self.paint_curve(painter, HERTZ, self.levels_db.clip(self.bottom), colour)
        self._paint_points(painter, colour)
        cursor = self.point(hertz, max(level, self.bottom))
        x, top = cursor.x(), area.top()
        painter.fillRect(QRectF(x - 0.5, top, 1, area.height()), theme.faded(theme.TEXT, 0.6))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.TEXT)
        painter.drawPolygon([QPointF(x - 5, top), QPointF(x + 5, top), QPointF(x, top + 7)])
        painter.drawEllipse(cursor, 2.5, 2.5)
        painter.setClipping(False)
        for index, band in enumerate(bands):
            self._paint_band(painter, band, colour, index == self._model.band_index)
        reading = f"{marks.level_text(level)} at {marks.hertz_text(hertz)}"
        title = "At the points, together" if len(self.at_points_db) else "At the listener"
        marks.paint_heading(painter, self.width(), title, reading)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, is_left = event.position(), event.button() == Qt.MouseButton.LeftButton
        if (index := self._band_at(at)) is not None:
            band = self.bands[index]
            self._drag = _BandDrag(index, at, self.handle(band)) if is_left else None
            self._model.set_frequency(band.hz)
        elif is_left:
            self._is_choosing_frequency = True
            self._model.set_frequency(self._hertz_at(at))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._drag:
            self._drag_band(self._drag, at - self._drag.pressed)
        elif self._is_choosing_frequency:
            self._model.set_frequency(self._hertz_at(at))
        elif self._band_at(at) is not None:
            self.setCursor(Qt.CursorShape.SizeAllCursor)
            show_hint(self, "Drag sideways to move, down to narrow  ·  Right-click: pattern")
        else:
            self.setCursor(Qt.CursorShape.SplitHCursor)
            adding = "  ·  Double-click adds a band" if self.bands else ""
            show_hint(self, f"Drag to choose the frequency that the other plots show{adding}")

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag, self._is_choosing_frequency = None, False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self.bands:
            self._model.set_frequency(DEFAULT_HZ)
        elif self._band_at(event.position()) is None:
            self._model.add_band(self._hertz_at(event.position()))
        elif self._model.band.pattern != "omni":
            self._model.narrow_band(1.0)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (index := self._band_at(QPointF(event.pos()))) is None:
            return
        self._model.set_frequency(self.bands[index].hz)
        self.menu.clear()
        for pattern in PATTERNS:
            entry = self.menu.addAction(pattern.title())
            entry.setCheckable(True)
            entry.setChecked(pattern == self._model.band.pattern)
            entry.triggered.connect(partial(self._model.set_pattern, pattern))
        self.menu.addSeparator()
        self.menu.addAction("Remove", self._model.remove_band).setEnabled(len(self.bands) > 1)
        self.menu.popup(event.globalPos())

    def _remove_band(self) -> None:
        self._drag = None
        if self.bands:
            self._model.remove_band()

    def _drag_band(self, drag: _BandDrag, by: QPointF) -> None:
        if drag.is_sideways is None:
            if by.manhattanLength() <= _SLACK:
                return
            drag.is_sideways = abs(by.x()) >= abs(by.y())
        if drag.is_sideways:
            self._model.move_band(drag.index, self._hertz_at(drag.handle + by), drag)
        else:
            self._model.narrow_band(self.reading(drag.handle + by)[1] / _FULL_DB, drag)

    def _hertz_at(self, point: QPointF) -> float:
        return float(round(float(f"{self.reading(point)[0]:.3g}")))

    def _band_at(self, point: QPointF) -> int | None:
        near = {
            index: (handle - point).manhattanLength()
            for index, band in enumerate(self.bands)
            if marks.is_near(handle := self.handle(band), point)
        }
        return min(near, key=near.__getitem__, default=None)

    def _paint_points(self, painter: QPainter, colour: QColor) -> None:
        """Paint each point's curve, with its number in the treble, where the curves part."""
        curves = self.at_points_db.clip(self.bottom)
        for levels in curves:
            self.paint_curve(painter, HERTZ, levels, theme.faded(colour, 0.5), 1)
        for index, hertz in enumerate(np.geomspace(16_000, 5500, len(curves)).tolist()):
            at = self.point(hertz, float(np.interp(hertz, HERTZ, curves[index])))
            paint_listening_point(painter, at, index + 1, theme.DIM)

    def _paint_band(
        self, painter: QPainter, band: PatternBand, colour: QColor, is_chosen: bool
    ) -> None:
        """Paint a disc with the band's own pattern on it."""
        at = self.handle(band)
        painter.setPen(QPen(theme.faded(colour, 0.5), 1, Qt.PenStyle.DotLine))
        painter.drawLine(QPointF(at.x(), self.point(LOWEST_HZ, 0).y()), at)
        rim = QPen(theme.TEXT, 1.5) if is_chosen else QPen(theme.FAINT, 1)
        paint_circle(painter, at, 10, rim, theme.PANEL)
        alone = Directivity(model="bands", bands=(band,))
        gains = radiated(alone, np.cos(np.radians(_ROUND)), np.array([band.hz]))
        outline = 7.5 * gains * marks.on_screen(_ROUND) + (at.x(), at.y())
        fill_polygon(painter, polygon(outline), colour)
