"""The equaliser's curve and handles, over the track's spectrum."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu

from cupola.dsp.equaliser import Shape
from cupola.session.parts.processing import MAX_EQ_BANDS, EqBand, Equaliser
from cupola.ui import theme
from cupola.ui.state.studio import Studio
from cupola.ui.state.track_spectrum import HERTZ
from cupola.ui.strip.equaliser import HIGH_PASS, SHAPES, EqualiserEdits, Q, curve_db, has_gain
from cupola.ui.widgets.controls import show_hint
from cupola.ui.widgets.frequency_plot import LOWEST_HZ, FrequencyPlot
from cupola.ui.widgets.keys import DELETE, KeyClaim
from cupola.ui.widgets.painting import paint_dot
from cupola.ui.widgets.primitives import fill_polygon, paint_text
from cupola.ui.widgets.shapes import polygon

_RADIUS, _HIT_RADIUS = 7.0, 11.0
_FINE = 0.15
_Q_PER_NOTCH = 1.2
_RANGE_DB, _WIDE_RANGE_DB = 18, 24
_SHELVES_BEYOND_HZ = (50, 10_000)
_EMPTY = "Double-click to add a band"
_LABELS = {-12.0: "−12", -6.0: "−6", 0.0: "0  ", 6.0: "+6", 12.0: "+12"}


@dataclass(eq=False)
class _Drag:
    """A drag of a handle. It is relative, so that taking hold does not move the handle."""

    handle: QPointF
    pointer: QPointF

    def follow(self, event: QMouseEvent) -> QPointF:
        is_fine = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self.handle += (event.position() - self.pointer) * (_FINE if is_fine else 1)
        self.pointer = event.position()
        return self.handle


class EqPlot(FrequencyPlot):
    """The EQ graph. Its curve is cached, so that playing draws only the spectrum."""

    def __init__(self, studio: Studio, edits: EqualiserEdits) -> None:
        super().__init__(-_RANGE_DB, _RANGE_DB, _LABELS)
        self._studio, self._edits = studio, edits
        self._colour = theme.ACCENT
        self._picture: QPixmap | None = None
        self._drag: _Drag | None = None
        self._turning = object()  # notches of the wheel are one step, until the pointer moves
        self.setAccessibleName("Equaliser curve")
        KeyClaim(self, DELETE, self._remove)
        studio.transport.metered.connect(self.update)
        studio.transport.state_changed.connect(self.update)
        studio.spectrum.changed.connect(self.update)
        studio.document.selection_changed.connect(self._let_go)
        studio.document.interrupting.connect(self._let_go)

    def show_curve(self, colour: QColor) -> None:
        if not self._drag:
            is_wide = any(abs(band.gain_db) > _RANGE_DB for band in self._edits.eq.bands)
            self.top = _WIDE_RANGE_DB if is_wide else _RANGE_DB
            self.bottom = -self.top
        self._colour, self._picture = colour, None
        self.update()

    def handles(self) -> dict[int, QPointF]:
        """Each filter's pixel. A high-pass that is off waits at the left edge."""
        eq = self._edits.eq
        places = {HIGH_PASS: (eq.high_pass_hz or LOWEST_HZ, 0.0)}
        places |= {i: (band.hz, band.gain_db * has_gain(band)) for i, band in enumerate(eq.bands)}
        return {i: self.point(*self.reading(self.point(*place))) for i, place in places.items()}

    def paint_contents(self, painter: QPainter) -> None:
        spectrum = self._studio.spectrum
        levels = spectrum.live()
        if levels is None and (dry := spectrum.long_term()) is not None:
            levels = dry + curve_db(self._edits.eq, HERTZ, self._rate)
        if levels is not None:
            self.paint_spectrum(painter, HERTZ, levels, theme.faded(theme.DIM, 0.2))
        if self._picture is None:
            self._picture = self._draw_filters()
        painter.drawPixmap(0, 0, self._picture)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._picture = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._pick(event.position()) and event.button() == Qt.MouseButton.LeftButton:
            self._drag = _Drag(self.handles()[self._edits.index], event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._drag:
            self._hover(event.position())
            return
        hertz, gain_db = self._rounded_reading(self._drag.follow(event))
        if (band := self._edits.band) is None:
            self._edits.set_high_pass(hertz if hertz > LOWEST_HZ else None, self._drag)
        else:
            gain_db = gain_db if has_gain(band) else band.gain_db
            self._edits.change(self._drag, hz=hertz, gain_db=gain_db)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._let_go()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._let_go()
        if self._pick(event.position()):
            self._edits.reset()
        elif not self._edits.is_full:
            hertz, gain_db = self._rounded_reading(event.position())
            low, high = _SHELVES_BEYOND_HZ
            shape: Shape = "low_shelf" if hertz < low else "high_shelf" if hertz > high else "bell"
            self._drag = _Drag(event.position(), event.position())
            self._edits.add(EqBand(shape=shape, hz=hertz, gain_db=gain_db), self._drag)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Change the Q of the band under the pointer, or else of the selected one."""
        if not self._drag:
            self._pick(event.position())
        if band := self._edits.band:
            notches = event.angleDelta().y() / 120
            # A touchpad turns by so little that rounding to the shown digits would undo it.
            q = Q.limited(round(band.q * _Q_PER_NOTCH**notches, 4))
            self._edits.change(self._drag or self._turning, q=q)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        edits = self._edits
        if not self._pick(QPointF(event.pos())):
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if band := edits.band:
            for shape, text in SHAPES.items():
                menu.addAction(text, partial(edits.set_shape, shape))
            menu.addSeparator()
            text = "Switch On" if band.bypass else "Bypass"
            menu.addAction(text, partial(edits.change, None, bypass=not band.bypass))
        menu.addAction("Remove", edits.remove).setEnabled(bool(band or edits.eq.high_pass_hz))
        menu.popup(event.globalPos())

    @property
    def _rate(self) -> int:
        return self._studio.document.session.sample_rate

    def _let_go(self) -> None:
        self._drag, self._turning = None, object()

    def _remove(self) -> None:
        self._let_go()
        self._edits.remove()

    def _under(self, point: QPointF) -> int | None:
        """The handle at a pixel. Of those that lie on each other, it is the selected one."""
        away = {index: QLineF(point, at).length() for index, at in self.handles().items()}
        nearest = min(away, key=lambda index: (away[index], index != self._edits.index))
        return nearest if away[nearest] <= _HIT_RADIUS else None

    def _pick(self, point: QPointF) -> bool:
        if (index := self._under(point)) is not None:
            self._edits.pick(index)
        return index is not None

    def _rounded_reading(self, point: QPointF) -> tuple[float, float]:
        hertz, gain_db = self.reading(point)
        return float(round(float(f"{hertz:.3g}"))), round(gain_db, 1) + 0.0

    def _hover(self, point: QPointF) -> None:
        self._turning = object()
        index = self._under(point)
        if index == HIGH_PASS:
            hint = "High-pass, 24 dB per octave: drag it. At the left edge it is off."
        elif index is not None:
            hint = "Drag for frequency and gain  ·  Wheel for Q  ·  Double-click resets"
        elif self._edits.is_full:
            hint = f"An equaliser has {MAX_EQ_BANDS} bands at most. Remove one to add another."
        else:
            hint = f"Double-click to add a band at {self._rounded_reading(point)[0]:.0f} Hz"
        show_hint(self, hint)
        shapes = Qt.CursorShape
        self.setCursor(shapes.ArrowCursor if index is None else shapes.SizeAllCursor)

    def _draw_filters(self) -> QPixmap:
        eq, band, area = self._edits.eq, self._edits.band, self.area
        colour = theme.FAINT if eq.bypass else self._colour
        # With the centres among the points, a narrow bell is drawn to its full height.
        hertz = np.union1d(HERTZ, np.clip([b.hz for b in eq.bands], HERTZ[0], HERTZ[-1]))
        picture = theme.canvas(self)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(area)
            alone = Equaliser(bands=(band,)) if band else Equaliser(high_pass_hz=eq.high_pass_hz)
            share = np.pad(curve_db(alone, hertz, self._rate), 1)
            under = polygon(self._pixels(np.pad(hertz, 1, "edge"), share))
            fill_polygon(painter, under, theme.faded(colour, 0.18))
            whole = curve_db(replace(eq, bypass=False), hertz, self._rate)
            self.paint_curve(painter, hertz, whole, colour)
            painter.setClipping(False)
            for index, at in sorted(
                self.handles().items(), key=lambda h: h[0] == self._edits.index
            ):
                self._paint_handle(painter, index, at, colour)
            if eq.bypass or not eq.bands:
                text, ink = ("Bypassed", theme.WARNING) if eq.bypass else (_EMPTY, theme.DIM)
                top = Qt.AlignmentFlag.AlignHCenter
                paint_text(painter, area.adjusted(0, 6, 0, 0), text, ink, 12, top)
        return picture

    def _paint_handle(self, painter: QPainter, index: int, at: QPointF, colour: QColor) -> None:
        eq = self._edits.eq
        is_on = eq.high_pass_hz is not None if index == HIGH_PASS else not eq.bands[index].bypass
        text = "H" if index == HIGH_PASS else str(index + 1)
        paint_dot(painter, at, _RADIUS, colour, text, is_on, index == self._edits.index)
