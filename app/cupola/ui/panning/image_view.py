"""The sphere with the layout's speakers, lit by one track, and that track's energy vector."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen

from cupola.analysis.track_image import SpeakerImage
from cupola.arrays import Floats
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.ui import theme
from cupola.ui.editors.panner import speaker_wording
from cupola.ui.panning.overlay import Drag, Grip, TrackOverlay
from cupola.ui.panning.press import Press
from cupola.ui.widgets.controls import show_hint
from cupola.ui.widgets.keys import DELETE, KeyClaim
from cupola.ui.widgets.painting import paint_caption
from cupola.ui.widgets.projections import Hemispheres
from cupola.ui.widgets.quantity import GAIN
from cupola.ui.widgets.shapes import as_array
from cupola.ui.widgets.sphere_view import SphereView

MIN_FOCUS = 0.1
"""An energy vector that is shorter points nowhere in particular."""

_DOT_HIT_RADIUS, _LINE_HIT_RADIUS = 9.0, 5.0
_LIT_RANGE_DB = 24.0
_MOST_FIGURES = 4
_FIGURE_HALF = np.array([14.0, 7.0])


class ImageView(SphereView):
    """The speakers as one track lights them. Its `overlay` paints it, and takes the mouse."""

    def __init__(self) -> None:
        super().__init__(Hemispheres)
        self.overlay: TrackOverlay | None = None
        self.image: SpeakerImage | None = None
        self._aim: Floats | None = None
        self._drag: Drag | None = None
        self._press, self._offset = Press(), QPointF()
        self._first = self._latest = np.eye(3)[0]
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMouseTracking(True)
        KeyClaim(self, DELETE, self._remove)

    def show_image(
        self, overlay: TrackOverlay, image: SpeakerImage | None, aim: Floats | None
    ) -> None:
        """Show a track. The energy vector is drawn if there is an `aim` to hold it against."""
        self.overlay, self.image, self._aim = overlay, image, aim
        self.update()

    def let_go(self) -> None:
        self._drag = None

    def paint_contents(self, painter: QPainter) -> None:
        if self.overlay is None:
            return
        self.overlay.paint_under(self, painter)
        if self.image:
            self._paint_speakers(painter, self.image)
        self.overlay.paint_over(self, painter)
        if self.image and self._aim is not None and self.image.focus > MIN_FOCUS:
            self._paint_energy_vector(painter, self.image)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at, grip = event.position(), self._grip_at(event.position())
        if event.button() == Qt.MouseButton.RightButton and grip and grip.remove and not self._drag:
            grip.remove()
        if event.button() != Qt.MouseButton.LeftButton or self.overlay is None:
            return
        self._press = Press(at, grip is not None)
        dot = grip.directions[0] if grip and len(grip.directions) == 1 else None
        self._offset = QPointF() if dot is None else self.point(dot) - at
        self._first = self._latest = self.direction(at) if dot is None else dot
        if grip:
            self._drag = grip.begin_drag()
        elif (index := self._speaker_at(at)) is not None and self.image:
            self._drag = self.overlay.press(self._first, self.image.layout.speakers[index])
        elif self._is_on_the_sphere(at):
            self._drag = self.overlay.press(self._first, None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._drag is None:
            self._show_hint(at)
        elif self._press.drags_to(at):
            self._latest = self.direction(at + self._offset, self._latest)
            (azimuth, elevation), first = to_angles(self._latest), to_angles(self._first)
            if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                elevation = first[1]
            elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                azimuth = first[0]
            self._drag(to_vectors(azimuth, elevation))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.let_go()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if event.button() != Qt.MouseButton.LeftButton or self.overlay is None:
            return
        # The first click may have brought the source here, which is no reason to reset it.
        if self._press.is_on_a_grip and (grip := self._grip_at(at)):
            grip.reset()
        elif self._is_on_the_sphere(at):
            self.overlay.double_click(self.direction(at))

    def _remove(self) -> None:
        if self.overlay and (remove := self.overlay.removal()):
            self.let_go()
            remove()

    def _is_on_the_sphere(self, at: QPointF) -> bool:
        return QLineF(self.point(self.direction(at)), at).length() < _DOT_HIT_RADIUS

    def _distances(self, directions: Floats, at: QPointF) -> Floats:
        distances: Floats = np.linalg.norm(
            self.projection.pixels(directions) - as_array(at), axis=1
        )
        return distances

    def _grip_at(self, at: QPointF) -> Grip | None:
        for grip in self.overlay.grips() if self.overlay else ():
            # A line's own points are a few degrees apart, which is many pixels in a large view.
            along_a_line = max(_LINE_HIT_RADIUS, 2 * self.projection.scale)
            reach = _DOT_HIT_RADIUS if len(grip.directions) == 1 else along_a_line
            if self._distances(grip.directions, at).min() <= reach:
                return grip
        return None

    def _speaker_at(self, at: QPointF) -> int | None:
        if self.image is None:
            return None
        distances = self._distances(self.image.layout.directions(), at)
        return int(distances.argmin()) if distances.min() <= self._speaker_half() + 1 else None

    def _show_hint(self, at: QPointF) -> None:
        grip, index = self._grip_at(at), self._speaker_at(at)
        hint = grip.hint if grip else self.overlay.hint() if self.overlay else ""
        if index is not None and self.image:
            speaker, gain = self.image.layout.speakers[index], _decibels(self.image.gains)[index]
            where = speaker_wording(speaker, self.image.layout)
            hint = f"Output {speaker.channel} ({where}): {GAIN.text(float(gain))}.  {hint}"
        show_hint(self, hint)
        self.setCursor(Qt.CursorShape.OpenHandCursor if grip else Qt.CursorShape.ArrowCursor)

    def _speaker_half(self) -> float:
        count = len(self.image.gains) if self.image else 1
        return min(max(self.projection.scale * 36 / count**0.5, 3.0), 6.5 + self.projection.scale)

    def _paint_speakers(self, painter: QPainter, image: SpeakerImage) -> None:
        half, levels = self._speaker_half(), _decibels(image.gains)
        lights = np.clip(1 + (levels - max(levels.max(), -20)) / _LIT_RANGE_DB, 0, 1) ** 2
        if self._aim is None and (lights > 0.3).sum() > _MOST_FIGURES:
            lights *= 0.4  # a bed lights them all, and must still be seen over them
        places = [QPointF(*p) for p in self.projection.pixels(image.layout.directions()).tolist()]
        painter.setFont(theme.font(9))
        for speaker, at, light in zip(image.layout.speakers, places, lights.tolist(), strict=True):
            painter.setPen(theme.blend(theme.FAINT, theme.TEXT, light))
            painter.setBrush(theme.blend(theme.PANEL, theme.TEXT, light))
            painter.drawRoundedRect(QRectF(at.x() - half, at.y() - half, 2 * half, 2 * half), 2, 2)
            if half >= 6:
                painter.setPen(
                    theme.GROUND if light > 0.45 else theme.TEXT if light > 0.1 else theme.DIM
                )
                paint_caption(painter, at, str(speaker.channel))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if self._aim is not None and len(loud := np.flatnonzero(lights > 0.2)) <= 2 * _MOST_FIGURES:
            self._paint_figures(painter, image, loud[np.argsort(-levels[loud])[:_MOST_FIGURES]])

    def _paint_figures(
        self, painter: QPainter, image: SpeakerImage, indices: Iterable[int]
    ) -> None:
        """Paint these speakers' gains in dB, each on the side of it that has the most room."""
        assert self.overlay
        speakers, half = self.projection.pixels(image.layout.directions()), self._speaker_half()
        dots = [grip.directions for grip in self.overlay.grips() if len(grip.directions) == 1]
        captions = [(x, y) for _, x, y in self.projection.captions()]
        taken = np.vstack([speakers, captions, *map(self.projection.pixels, dots)])
        sides = np.array([(0, 1), (0, -1), (1, 0), (-1, 0)]) * (half + _FIGURE_HALF)
        painter.setPen(theme.TEXT)
        for index in indices:
            places = speakers[index] + sides
            gaps = np.abs(places[:, None] - np.delete(taken, index, 0)) - _FIGURE_HALF - half
            room = np.minimum(gaps.max(axis=-1).min(axis=-1), 0)
            furthest = np.array([self.width(), self.height()]) - _FIGURE_HALF
            room[((places < _FIGURE_HALF) | (places > furthest)).any(axis=1)] = -np.inf
            taken = np.vstack([taken, place := places[room.argmax()]])
            figure = GAIN.text(float(_decibels(image.gains[index]))).removesuffix(" dB")
            paint_caption(painter, QPointF(*place.tolist()), figure)

    def _paint_energy_vector(self, painter: QPainter, image: SpeakerImage) -> None:
        """Paint a cross where rE points, with a line from where it should."""
        assert self._aim is not None
        heard = image.energy_vector / image.focus
        way = np.linspace(self._aim, heard, 40)
        self.paint_line(painter, way, QPen(theme.SIGNAL, 1, Qt.PenStyle.DotLine))
        at = self.point(heard)
        arms = [QLineF(at - arm, at + arm) for arm in (QPointF(3.5, 0), QPointF(0, 3.5))]
        for pen in (QPen(theme.GROUND, 3.5), QPen(theme.SIGNAL, 1.5)):
            painter.setPen(pen)
            painter.drawLines(arms)


def _decibels(gains: Floats) -> Floats:
    """Gains in dB. Mere rounding, as from a VBAP triangle's far corner, reads as silence."""
    return np.where(gains > 1e-4, 20 * np.log10(np.maximum(gains, 1e-4)), GAIN.limits[0])
