"""The tool that turns a freehand stroke into a trajectory."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from cupola.arrays import Floats
from cupola.session.automation.trajectories import (
    SHORTEST_S,
    Span,
    span_from,
    stroke_trajectory,
    with_trajectory,
)
from cupola.session.edits import change_tracks
from cupola.session.values import MAX_SECONDS
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.sources.distance import NEAR
from cupola.ui import theme
from cupola.ui.projections.camera import Camera
from cupola.ui.scene.card import Card
from cupola.ui.state.markers import SourceMarker
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.controls import Choice
from cupola.ui.widgets.primitives import paint_circle
from cupola.ui.widgets.quantity import TIME, Quantity
from cupola.ui.widgets.shapes import polygon

DURATION = Quantity(
    "s", (SHORTEST_S, MAX_SECONDS), 8, (1, 4, 8, 16, 60, 300), 2, other_units=TIME.other_units
)

_SHORTEST_STROKE = 12.0
_SMOOTHING = np.hanning(13) / np.hanning(13).sum()  # over pixels: a hand shakes, a mouse steps
_MOST_PIXELS = 4000
_TURN = np.linspace(0, 360, 73)


class DrawingSurface:
    """What is drawn on. It passes through the source, so a stroke can begin right on it.

    A plane is level where the floor is in view, and otherwise faces the eye.
    """

    def __init__(self, camera: Camera, through: Floats, is_sphere: bool) -> None:
        self._camera, self._through, self._is_sphere = camera, through, is_sphere
        self._radius = float(np.linalg.norm(through)) or NEAR

    def point(self, pixel: Floats) -> Floats:
        camera, through = self._camera, self._through
        if self._is_sphere:
            return camera.on_sphere(pixel, self._radius, camera.is_near_side(through))
        level = camera.on_plane(pixel, float(through[2]))
        if level is None:
            return camera.on_screen(pixel, float(through @ camera.axes[2]))
        return np.append(level[:2], through[2])

    def paint(self, painter: QPainter, colour: QColor) -> None:
        camera = self._camera
        if self._is_sphere:
            steps = np.arange(0, 180, 30)[:, None]
            lines = [*to_vectors(steps, _TURN), *to_vectors(_TURN, steps - 90)]
            wires = np.array(lines) * self._radius
        else:
            *sides, normal = np.eye(3) if camera.sees_floor else camera.axes
            ticks = np.linspace(-1.5, 1.5, 13) / camera.zoom
            ends = np.array([[[tick, ticks[0]], [tick, ticks[-1]]] for tick in ticks])
            wires = np.vstack([ends, ends[..., ::-1]]) @ sides + normal * (normal @ self._through)
        painter.setPen(QPen(theme.faded(colour, 0.18), 1))
        for wire in camera.project(wires)[0]:
            painter.drawPolyline(polygon(wire))


class Pen(Card):
    """A card with the tool's choices. The tool is in hand while the card is shown."""

    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._stroke: tuple[DrawingSurface, Span, list[Floats]] | None = None
        self._seconds = DURATION.default
        self.shape = Choice([(False, "On a plane"), (True, "On the sphere")])
        self.shape.setToolTip("On the sphere, the source keeps its distance")
        self.when = Choice()
        self.form.addRow(self.shape)
        self.form.addRow(self.when)
        self.duration = self.add_entry("Duration", DURATION, self._set_duration)
        self.when.chosen.connect(self._show_range)
        self._document.changed.connect(self._show_range)
        self._show_range()

    @property
    def is_down(self) -> bool:
        return self._stroke is not None

    def span(self) -> Span:
        if self._stroke:
            return self._stroke[1]
        if (loop := self._document.session.loop) and self.when.value == "loop":
            return span_from(loop[0], loop[1] - loop[0])
        return span_from(self._studio.transport.position_s, self._seconds)

    def surface(self, camera: Camera, marker: SourceMarker) -> DrawingSurface:
        if self._stroke:
            return self._stroke[0]
        return DrawingSurface(camera, marker.point, bool(self.shape.value))

    def put_down(self, camera: Camera, marker: SourceMarker, pixel: Floats) -> None:
        self.duration.commit()
        self._stroke = self.surface(camera, marker), self.span(), [pixel]

    def move_to(self, pixel: Floats) -> None:
        if self._stroke:
            self._stroke[2].append(pixel)

    def abandon(self) -> None:
        self._stroke = None

    def lift(self) -> bool:
        """Write the stroke to the selected track, and say whether there was enough of one."""
        stroke, self._stroke = self._stroke, None
        if stroke is None or (pixels := _smoothed(np.array(stroke[2]))) is None:
            return False
        surface, span, _ = stroke
        trajectory = stroke_trajectory(np.array([surface.point(p) for p in pixels]), span)
        self._studio.parameters.finish()
        document, draw = self._document, partial(with_trajectory, trajectory=trajectory)
        drawn = change_tracks(document.session, document.selected_tracks[-1:], draw)
        document.edit("Draw path", drawn)
        return True

    def paint(self, painter: QPainter, camera: Camera, marker: SourceMarker) -> None:
        colour = theme.track_colour(marker.track)
        self.surface(camera, marker).paint(painter, colour)
        if self._stroke:
            surface, _, pixels = self._stroke
            line = camera.project(np.array([surface.point(pixel) for pixel in pixels]))[0]
            painter.setPen(QPen(colour, 2))
            painter.drawPolyline(polygon(line))
            paint_circle(painter, QPointF(*line[0].tolist()), 3, painter.pen())

    def _set_duration(self, seconds: float) -> None:
        self._seconds = seconds
        self._show_range()

    def _show_range(self) -> None:
        """Show the stretch of time. A new loop range is taken to be the one that is meant."""
        loop = [("loop", "Over the loop range")] if self._document.session.loop else []
        self.when.set_options([*loop, ("playhead", "From the playhead")])
        start, end = self.span()
        self.duration.setEnabled(self.when.value == "playhead")
        self.duration.show_value(end - start)


def _smoothed(pixels: Floats) -> Floats | None:
    """The stroke evenly spaced and smoothed, with its ends in place. None if it is too short."""
    along = np.concatenate([[0], np.linalg.norm(np.diff(pixels, axis=0), axis=1).cumsum()])
    if along[-1] < _SHORTEST_STROKE:
        return None
    even = np.linspace(0, along[-1], min(round(along[-1]), _MOST_PIXELS))
    resampled = (np.interp(even, along, axis) for axis in pixels.T)
    padded = (np.pad(a, len(_SMOOTHING) // 2, "reflect", reflect_type="odd") for a in resampled)
    return np.column_stack([np.convolve(axis, _SMOOTHING, "valid") for axis in padded])
