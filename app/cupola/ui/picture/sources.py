"""The sources and their paths over the picture, and what the pointer does to them."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from cupola.arrays import Floats
from cupola.session.automation.curves import PLACE, Curves, value_at, with_value
from cupola.session.model import Parameter, Track
from cupola.spatial.coordinates import to_angles, to_vectors, wrapped
from cupola.ui import theme
from cupola.ui.drawing.floor import paint_arrowhead
from cupola.ui.drawing.labels import paint_names
from cupola.ui.drawing.paths import has_path, sample_times
from cupola.ui.drawing.readouts import readout
from cupola.ui.drawing.sources import DOT, paint_dot
from cupola.ui.projections.picture import PictureProjection
from cupola.ui.state.markers import SourceMarker
from cupola.ui.state.picture_tools import Overlay, PointerPosition, paint_path
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.shapes import as_array

_GRAB_RADIUS = DOT + 4
_EDGE = DOT + 9
_MOST_PATHS = 8
_SHIFT, _CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
_HINT = "Drag it onto what makes the sound  ·  Shift-drag: up and down  ·  Wheel: distance"


@dataclass(eq=False)
class _Hold:
    """One press on a source. It also stands for the drag in the history."""

    marker: SourceMarker
    grip: Floats
    turned: float = 0.0
    has_moved: bool = False


class SourcesOverlay(Overlay):
    """The sources' dots. One that is out of view waits at the edge, to be pulled in."""

    def __init__(self, studio: Studio) -> None:
        self._studio, self._document = studio, studio.document
        self._hold: _Hold | None = None
        self._wheeling: tuple[object, object, float] = None, None, 0.0
        self._paths: dict[int, tuple[object, Floats]] = {}
        self._lines: dict[int, tuple[PictureProjection, Floats, list[QPolygonF]]] = {}

    def places(
        self, projection: PictureProjection, seconds: float
    ) -> dict[int, tuple[QPointF, float | None]]:
        """Each track's pixel, and if it only waits there, Qt's angle of the way to it."""
        if not self._studio.picture.options.sources:
            return {}
        markers = [m for m in self._studio.markers.markers.at(seconds) if m.kind == "source"]
        directions = to_vectors(*np.reshape([m.place[:2] for m in markers], (-1, 2)).T)
        pixels = projection.pixels(directions)
        half = np.array([projection.width, projection.height]) / 2
        is_seen = (np.abs(pixels - half) <= half + 0.5).all(axis=1)
        behind = -(directions @ projection.axes[1:].T) + (1e-6, 0)
        outward = np.where(np.isnan(pixels), behind, pixels - half)
        beyond = np.abs(outward / np.maximum(half - _EDGE, 1)).max(axis=1, keepdims=True)
        pixels = np.where(is_seen[:, None], pixels, half + outward / np.maximum(beyond, 1e-12))
        angles = np.degrees(np.arctan2(-outward[:, 1], outward[:, 0])).tolist()
        return {
            marker.index: (QPointF(*pixels[row].tolist()), None if is_seen[row] else angles[row])
            for row, marker in enumerate(markers)
        }

    def paint(self, painter: QPainter, projection: PictureProjection, seconds: float) -> None:
        if self._studio.picture.options.paths:
            self._paint_paths(painter, projection)
        painter.setClipping(False)  # a dot on the seam is shown whole
        if not (places := self.places(projection, seconds)):
            return
        everyone = self._studio.markers.markers.at(seconds)
        selected = self._document.selected_tracks
        markers = [everyone[index] for index in sorted(places, key=lambda i: i in selected)]
        peaks = self._studio.transport.meters.tracks
        for marker in markers:
            (at, angle), colour = places[marker.index], theme.track_colour(marker.track)
            if marker.arc is not None and marker.index in selected and marker.place[2] > 0:
                painter.setPen(QPen(theme.faded(colour, 0.9), 2))
                for line in projection.lines(marker.arc):
                    painter.drawPolyline(line)
            if angle is not None:
                painter.setOpacity(0.7)
                tip = at + QLineF.fromPolar(DOT + 5, angle).p2()
                paint_arrowhead(painter, tip, angle, 4.5, colour)
            peak = float(peaks[marker.index]) if marker.index < len(peaks) else 0.0
            paint_dot(painter, marker, at, peak, marker.index in selected)
            painter.setOpacity(1.0)
        pixels = {index: at for index, (at, _) in places.items()}
        paint_names(painter, markers, pixels, selected[-1:], ())

    def hint(self, pointer: PointerPosition) -> str:
        if self._hold and self._hold.has_moved:
            track = self._document.session.tracks[self._hold.marker.index]
            return readout((each, value_at(track, each, pointer.seconds)) for each in PLACE)
        marker = self._under(pointer)
        return f"{marker.track.name}  ·  {_HINT}" if marker else ""

    def press(self, pointer: PointerPosition) -> bool:
        if not (marker := self._under(pointer)):
            return False
        at = self.places(pointer.projection, pointer.seconds)[marker.index][0]
        self._hold = _Hold(marker, as_array(at - pointer.pixel))
        if not pointer.keys & _CTRL:
            self._document.focus_track(marker.index)
        return True

    def drag(self, pointer: PointerPosition) -> None:
        if not (hold := self._hold) or self._studio.audition.refuses_drag(hold.marker.index):
            return
        if not hold.has_moved:
            hold.has_moved = True
            self._document.focus_track(hold.marker.index)
        pixel = as_array(pointer.pixel) + hold.grip
        azimuth, elevation = to_angles(pointer.projection.directions(pixel))
        hold.turned += wrapped(float(azimuth - hold.marker.place[0]) - hold.turned)
        shifts: dict[Parameter, float] = {"elevation": float(elevation - hold.marker.place[1])}
        if not pointer.keys & _SHIFT:
            shifts["azimuth"] = hold.turned
        self._studio.parameters.shift("Move source", shifts, hold)

    def release(self, pointer: PointerPosition) -> None:
        hold, self._hold = self._hold, None
        if hold and not hold.has_moved and pointer.keys & _CTRL:
            self._document.toggle_track(hold.marker.index)
        elif hold and not hold.has_moved:
            self._document.select([hold.marker.index])

    def cancel(self) -> None:
        self._hold = None

    def double_click(self, pointer: PointerPosition) -> bool:
        """Put the source in the middle of the picture."""

        def centred(track: Track) -> Track:
            lens = pointer.projection.lens
            track = with_value(track, "azimuth", lens.azimuth, pointer.seconds)
            return with_value(track, "elevation", lens.elevation, pointer.seconds)

        if marker := self._under(pointer):
            self._document.focus_track(marker.index)
            self._document.edit_selected("Reset position", centred)
        return marker is not None

    def wheel(self, pointer: PointerPosition, notches: float) -> bool:
        """Change the distance of a selected source, and say whether there was one."""
        marker = self._under(pointer)
        if not marker or marker.index not in self._document.selected_tracks:
            return False
        if not self._studio.audition.refuses_drag(marker.index):
            place, gesture, moved = self._wheeling
            if place != (pointer.pixel, self._document.session):
                gesture, moved = object(), 0.0
            moved += max(float(marker.place[2]), 0.1) * (1.06**notches - 1)
            self._studio.parameters.shift("Change distance", {"distance": moved}, gesture)
            self._wheeling = (pointer.pixel, self._document.session), gesture, moved
        return True

    def _under(self, pointer: PointerPosition) -> SourceMarker | None:
        """The source under the pointer. Of those that lie on each other, a selected one."""
        selected = self._document.selected_tracks
        near = [
            (gap - _GRAB_RADIUS / 2 * (index in selected), index)
            for index, (at, _) in self.places(pointer.projection, pointer.seconds).items()
            if (gap := QLineF(at, pointer.pixel).length()) <= _GRAB_RADIUS
        ]
        return self._studio.markers.markers.at(pointer.seconds)[min(near)[1]] if near else None

    def _paint_paths(self, painter: QPainter, projection: PictureProjection) -> None:
        """Paint the paths of the tracks selected last, working each out only when it changes."""
        markers = self._studio.markers.markers
        tracks, chosen = markers.session.tracks, self._document.selected_tracks[::-1]
        moving = (i for i in chosen if markers.kinds[i] == "source" and has_path(tracks[i]))
        paths, lines = {}, {}
        for index in islice(moving, _MOST_PATHS):
            track, path = tracks[index], self._paths.get(index)
            if path is None or path[0] != (track.automation, track.position):
                azimuth, elevation, _ = Curves([track], PLACE).at(sample_times(track))[:, :, 0]
                path = (track.automation, track.position), to_vectors(azimuth, elevation)
            drawn = self._lines.get(index)
            if drawn is None or drawn[0] != projection or drawn[1] is not path[1]:
                drawn = projection, path[1], projection.lines(path[1])
            paths[index], lines[index] = path, drawn
            paint_path(painter, drawn[2], theme.track_colour(track))
        self._paths, self._lines = paths, lines
