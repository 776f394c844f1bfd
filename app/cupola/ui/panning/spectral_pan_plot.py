"""The spectral pan of each frequency, over the track's spectrum. Up is to the left."""

from collections.abc import Callable

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QWheelEvent

from cupola.arrays import Floats
from cupola.session.automation.curves import value_at, with_value
from cupola.session.model import Track
from cupola.session.panning import spectral_pan_edits as edits
from cupola.session.panning.spectral_pan_edits import CurvePoint
from cupola.session.parts.imaging import SpectralPan, envelope_edges, outline
from cupola.spatial.panners.spectral import bass_envelope
from cupola.ui import theme
from cupola.ui.editors.selection import edit_shown_track
from cupola.ui.panning.press import Press
from cupola.ui.state.studio import Studio
from cupola.ui.state.track_spectrum import HERTZ
from cupola.ui.widgets.controls import show_hint
from cupola.ui.widgets.frequency_plot import FrequencyPlot
from cupola.ui.widgets.keys import DELETE, KeyClaim
from cupola.ui.widgets.painting import paint_dot
from cupola.ui.widgets.primitives import CENTRE, fill_polygon, paint_text
from cupola.ui.widgets.quantity import FREQUENCY, SHARE, Quantity
from cupola.ui.widgets.shapes import polygon

BASS = Quantity("Hz", (20, 2000), 200, decimals=0, step=10, other_units=FREQUENCY.other_units)
LOBES = Quantity("", edits.LOBES, 6, decimals=2, step=0.25)

_Drag = Callable[[QPointF], None]  # it stands for the gesture as well
_HIT_RADIUS = 7.0
_HINTS = {
    None: "Drag to draw where each frequency goes. Up is to the left.",
    "sinusoid": "Drag sideways for the phase, and up or down for the depth. "
    "Ctrl-drag or scroll for the lobes.",
    "curve": "Drag to draw, or click to add a point. Up is to the left.",
}
_ON_ENVELOPE = "Drag to draw the nearer edge of the envelope, or click to add a point to it."


class SpectralPanPlot(FrequencyPlot):
    """The spectral pan's graph. `picked` indexes `points`, a curve's or an edited envelope's."""

    picked_changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__(-1, 1, {})
        self.picked: int | None = None
        self.edits_envelope = False
        self.is_balance = False
        self._studio = studio
        self._pan: SpectralPan | None = None
        self._phase = 0.0
        self._colour = theme.DIM
        self._drag: _Drag | None = None
        self._press = Press()
        KeyClaim(self, DELETE, self._remove_picked)
        studio.spectrum.changed.connect(self.update)
        studio.document.selection_changed.connect(self._start_over)

    @property
    def points(self) -> tuple[CurvePoint, ...]:
        return edits.curve_points(self._pan) if self._pan and self._is_drawn_on else ()

    @property
    def full_scale(self) -> float:
        """The top of the plot, in degrees or in per cent of the balance.

        Where there are points the depth is in this, to keep the line on them.
        """
        pan = self._pan or SpectralPan()
        return (100 if self.is_balance else pan.width / 2) * (pan.depth if self._is_drawn_on else 1)

    def show_track(self, track: Track, is_balance: bool) -> None:
        phase = value_at(track, "phase", self._studio.transport.position_s)
        shown = track.spectral_pan, phase, theme.track_colour(track), is_balance
        if shown != (self._pan, self._phase, self._colour, self.is_balance):
            self._pan, self._phase, self._colour, self.is_balance = shown
            self._rescale()

    def edit_envelope(self, is_on: bool) -> None:
        self.edits_envelope, self.picked = is_on, None
        self._rescale()
        self.picked_changed.emit()

    def move_picked(self, point: CurvePoint) -> None:
        if self._pan and self.picked is not None:
            self._put(edits.with_point_moved(self._pan, self.picked, point))

    def paint_contents(self, painter: QPainter) -> None:
        if (levels := self._studio.spectrum.long_term()) is not None:
            self.paint_spectrum(painter, HERTZ, levels, theme.faded(self._colour, 0.14))
        if (pan := self._pan) is None:
            text = "Swing each frequency to the left or right.\nChoose the sinusoid, or draw here."
            upper = self.area.adjusted(0, 0, 0, -self.area.height() / 2)
            paint_text(painter, upper, text, theme.DIM, 12, CENTRE | Qt.TextFlag.TextWordWrap)
            return
        self._paint_bass(painter, pan)
        colour = theme.FAINT if pan.bypass else self._colour
        scale = bass_envelope(HERTZ, pan.bass_hz) * (1 if self._is_drawn_on else pan.depth)
        if pan.model == "sinusoid" and (pan.envelope or self.edits_envelope):
            self._paint_corridor(painter, envelope_edges(pan, HERTZ), scale, colour)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        heights = outline(pan, HERTZ, self._phase)
        if pan.model == "curve":  # as drawn, which differs from what plays in the bass
            self.paint_curve(painter, HERTZ, heights, theme.FAINT, 1)
        self.paint_curve(painter, HERTZ, heights * scale, colour)
        for index, point in enumerate(self.points):
            is_picked = index == self.picked
            paint_dot(
                painter, self.point(*point), 3.5 + is_picked, theme.TEXT if is_picked else colour
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, pan, index = event.position(), self._pan, self._point_at(event.position())
        if event.button() == Qt.MouseButton.RightButton and index is not None and not self._drag:
            self._remove(index)
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._press = Press(at, is_on_a_grip=True)
        self._pick(index)
        if pan and index is not None:
            self._drag = self._moving_point(pan, index)
        elif pan and self._is_on_bass(at):
            self._drag = self._moving_bass(pan)
        elif pan and not self._is_drawn_on:
            stretches = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
            self._drag = self._shaping_sinusoid(pan, at, stretches)
        else:
            self._drag = self._drawing(pan or SpectralPan(model="curve"), at)
            self._press = Press(at)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._drag is None:
            self._show_hint(at)
        elif self._press.drags_to(at):
            self._drag(at)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if self._drag and self._pan and not (self._press.is_on_a_grip or self._press.is_drag):
            self._put(edits.with_curve_point(self._pan, self.reading(self._press.at)))
        self._drag = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        pan, usual, self._drag = self._pan, SpectralPan(), None
        is_left = event.button() == Qt.MouseButton.LeftButton
        if pan is None or not (is_left and self._press.is_on_a_grip):
            return
        if self.picked is not None:
            home = 0.0 if pan.model == "curve" else (-1.0, 1.0)[self.picked % 2]
            self.move_picked((self.points[self.picked][0], home))
        elif self._is_on_bass(event.position()):
            self._edit("Change bass limit", replace(pan, bass_hz=usual.bass_hz))
        elif not self._is_drawn_on and (track := self._studio.document.track):
            track = replace(track, spectral_pan=replace(pan, lobes=usual.lobes, depth=usual.depth))
            now = self._studio.transport.position_s
            self._edit_wave("Reset sinusoid", with_value(track, "phase", usual.phase, now))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if (pan := self._pan) and pan.model == "sinusoid":
            lobes = LOBES.limited(round(pan.lobes + LOBES.step * event.angleDelta().y() / 120, 2))
            self._edit("Change lobes", replace(pan, lobes=lobes))

    @property
    def _is_drawn_on(self) -> bool:
        return self._pan is not None and (self._pan.model == "curve" or self.edits_envelope)

    def _rescale(self) -> None:
        if self.picked is not None and self.picked >= len(self.points):
            self.picked = None
        unit = "" if self.is_balance else "°"
        reach = f"{self.full_scale:.0f}{unit}"
        self.labels = {1: f"L {reach}", 0: f"0{unit}", -1: f"R {reach}"}
        self.update()

    def _point_at(self, at: QPointF) -> int | None:
        distances = [QLineF(self.point(*point), at).length() for point in self.points]
        return int(np.argmin(distances)) if min(distances, default=np.inf) <= _HIT_RADIUS else None

    def _is_on_bass(self, at: QPointF) -> bool:
        return bool(
            self._pan and abs(self.point(self._pan.bass_hz, 0).x() - at.x()) <= _HIT_RADIUS - 2
        )

    def _moving_point(self, pan: SpectralPan, index: int) -> _Drag:
        offset = self.point(*self.points[index]) - self._press.at

        def move(at: QPointF) -> None:
            self._put(edits.with_point_moved(pan, index, self.reading(at + offset)), move)

        return move

    def _moving_bass(self, pan: SpectralPan) -> _Drag:
        def move(at: QPointF) -> None:
            hertz = float(BASS.limited(round(self.reading(at)[0])))
            self._edit("Change bass limit", replace(pan, bass_hz=hertz), move)

        return move

    def _shaping_sinusoid(self, pan: SpectralPan, start: QPointF, stretches: bool) -> _Drag:
        (from_hz, from_height), label = self.reading(start), "Shape sinusoid"
        outwards, from_phase = 1 if from_height >= 0 else -1, self._phase
        document, parameters = self._studio.document, self._studio.parameters
        track, seconds = document.track, self._studio.transport.position_s

        def shape(at: QPointF) -> None:
            assert track
            hertz, height = self.reading(at)
            if stretches:
                self._edit(label, edits.stretched_sinusoid(pan, from_hz, hertz), shape)
                return
            depth = SHARE.limited(round(pan.depth + outwards * (height - from_height), 2))
            phase = round(from_phase + edits.phase_slide(pan, from_hz, hertz), 1)
            deeper = replace(pan, depth=depth)
            if parameters.records(track, "phase"):
                parameters.set("phase", phase, shape, document.selected_tracks[-1:])
                self._edit(label, deeper, shape)
            elif document.track:
                lanes = replace(document.track.automation, phase=track.automation.phase)
                shaped = replace(document.track, spectral_pan=deeper, automation=lanes)
                self._edit_wave(label, with_value(shaped, "phase", phase, seconds), shape)

        return shape

    def _drawing(self, pan: SpectralPan, start: QPointF) -> _Drag:
        stroke = [self.reading(start)]

        def draw(at: QPointF) -> None:
            stroke.append(self.reading(at))
            if pan.model == "curve":
                self._edit("Draw panning curve", edits.with_stroke(pan, stroke), draw)
            else:
                self._edit("Draw envelope", edits.with_edge_stroke(pan, stroke), draw)

        return draw

    def _put(self, edited: tuple[SpectralPan, int], gesture: object = None) -> None:
        pan, index = edited
        self._edit(
            "Change panning curve" if pan.model == "curve" else "Change envelope", pan, gesture
        )
        self._pick(index)

    def _remove_picked(self) -> None:
        if self.picked is not None:
            self._drag = None
            self._remove(self.picked)

    def _remove(self, index: int) -> None:
        assert self._pan
        self.picked = None
        self._edit("Remove point", edits.without_curve_point(self._pan, index))

    def _edit(self, label: str, pan: SpectralPan, gesture: object = None) -> None:
        step = self._studio.parameters.step_for(gesture)
        edit_shown_track(self._studio.document, label, step, spectral_pan=pan)

    def _edit_wave(self, label: str, track: Track, gesture: object = None) -> None:
        """Store the sinusoid with the automation, as its phase may be in a lane."""
        changes = {"spectral_pan": track.spectral_pan, "automation": track.automation}
        edit_shown_track(self._studio.document, label, gesture, **changes)

    def _pick(self, index: int | None) -> None:
        if index != self.picked:
            self.picked = index
            self.picked_changed.emit()
            self.update()

    def _start_over(self) -> None:
        self._drag = None
        self._pick(None)

    def _show_hint(self, at: QPointF) -> None:
        model = self._pan.model if self._pan else None
        hint, cursor = _HINTS[model], Qt.CursorShape.CrossCursor
        if self._point_at(at) is not None:
            hint = "Drag the point. Double-click resets it, and right-click removes it."
            cursor = Qt.CursorShape.OpenHandCursor
        elif self._is_on_bass(at):
            hint = "Drag the bass limit. Nothing below it moves."
            cursor = Qt.CursorShape.SizeHorCursor
        elif model == "sinusoid" and self.edits_envelope:
            hint = _ON_ENVELOPE
        elif model == "sinusoid":
            cursor = Qt.CursorShape.SizeAllCursor
        show_hint(self, hint)
        self.setCursor(cursor)

    def _paint_corridor(
        self, painter: QPainter, edges: Floats, scale: Floats, colour: QColor
    ) -> None:
        """Shade the envelope as it plays. While it is edited, its edges are as they were drawn."""
        right, left = edges * scale
        around = self._pixels(np.append(HERTZ, HERTZ[::-1]), np.append(right, left[::-1]))
        fill_polygon(painter, polygon(around), theme.faded(colour, 0.16))
        for edge in edges if self.edits_envelope else (right, left):
            self.paint_curve(painter, HERTZ, edge, theme.faded(colour, 0.55), 1)

    def _paint_bass(self, painter: QPainter, pan: SpectralPan) -> None:
        area, x = self.area, self.point(pan.bass_hz, 0).x()
        held = QRectF(area.left(), area.top(), x - area.left(), area.height())
        painter.fillRect(held, theme.faded(theme.GROUND, 0.5))
        painter.setPen(QPen(theme.DIM, 1, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(held.topRight(), held.bottomRight()))
        if held.width() > 64:
            corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
            painter.drawText(held.adjusted(0, 3, -7, 0), corner, "Bass stays")
        painter.fillRect(QRectF(x - 2, area.top(), 4, 18), theme.DIM)
