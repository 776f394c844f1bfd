"""A mono or stereo source on the sphere: its place, pair, spread and spectral pan."""

from functools import partial

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPen

from cupola.arrays import Floats
from cupola.render.sources.allocentric import cube_directions
from cupola.session.model import Parameter, Track
from cupola.session.panning.listening_points import point_places
from cupola.session.parts.imaging import pans
from cupola.spatial.coordinates import angle_between, normalised, offset_vectors, to_vectors
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.ui import theme
from cupola.ui.panning.overlay import Drag, Grip, TrackOverlay
from cupola.ui.state.studio import Studio
from cupola.ui.state.track_spectrum import HERTZ
from cupola.ui.widgets.painting import paint_dot, paint_listening_point
from cupola.ui.widgets.projections import rim
from cupola.ui.widgets.quantity import PARAMETERS
from cupola.ui.widgets.sphere_view import SphereView

_CAP_OPACITY = 0.16
_CAP_EDGE = 4.0  # degrees: soft enough to hide the cells that it is shaded in


class SourceOverlay(TrackOverlay):
    """A mono or stereo source. `_sides` are its channels' shares of the width, left first."""

    def __init__(self, studio: Studio, track: Track, channels: int) -> None:
        super().__init__(studio, track)
        self._sides = np.array([0.5, -0.5] if channels == 2 else [0.0])
        self._points = studio.document.session.listening_points if track.through_points else ()
        self._offsets = self._sides * self.value("width")
        self._spread = 0.0 if self._points else self.value("spread")
        self._channels = self._directions(self._offsets)

    def paint_under(self, view: SphereView, painter: QPainter) -> None:
        if self._spread:
            view.paint_field(painter, self._cap_opacity, self.colour)
        for edge in self._rims():
            view.paint_line(painter, edge, QPen(theme.faded(self.colour, 0.7), 1))
        pen = QPen(theme.faded(self.colour, 0.4), 9, c=Qt.PenCapStyle.RoundCap)
        for offsets in self.spectral_offsets():
            view.paint_line(painter, self._arc(offsets.min(), offsets.max()), pen)
        if len(self._sides) == 2:
            view.paint_line(painter, self._arc(*self._offsets), QPen(self.colour, 1.5))

    def spectral_offsets(self) -> list[Floats]:
        """The degrees to the left of each frequency, for each channel or for their balance."""
        if (pan := self.track.spectral_pan) is None or pan.bypass or self._points:
            return []
        shares = pans(pan, HERTZ, self.value("phase"))
        if pan.stereo == "balance" and len(self._sides) == 2:
            return [shares * self._offsets[0]]
        return [offset + shares * pan.width / 2 for offset in self._offsets]

    def paint_over(self, view: SphereView, painter: QPainter) -> None:
        for number, way in enumerate(normalised(point_places(self._points)), 1):
            paint_listening_point(painter, view.point(way), number)
        if len(self._sides) == 2:
            for name, direction in zip("LR", self._channels, strict=True):
                paint_dot(painter, view.point(direction), 6.5, self.colour, name, filled=False)
        paint_dot(painter, view.point(self.axes[0]), 8, self.colour)

    def grips(self) -> list[Grip]:
        grips = [self.place_grip("Drag to move. Ctrl keeps the elevation, and Shift the azimuth.")]
        if len(self._sides) == 2:
            for side, direction in zip(self._sides.tolist(), self._channels, strict=True):
                begin_drag, hint = partial(self._widening, side), "Drag to set the width."
                grips.append(Grip(direction[None], hint, begin_drag, partial(self._reset, "width")))
        for centre, edge in zip(self._channels, self._rims(), strict=False):
            spreading, hint = partial(self._spreading, centre), "Drag to set the spread."
            grips.append(Grip(edge, hint, spreading, partial(self._reset, "spread")))
        return grips

    def press(self, direction: Floats, speaker: Speaker | None) -> Drag:
        move = self.moving()
        move(self._towards(speaker) if speaker else direction)
        return move

    def _towards(self, speaker: Speaker) -> Floats:
        """The direction in which this track plays from that speaker alone."""
        layout = self.studio.media.layout(self.studio.document.session.layout)
        if self.track.panner == "allocentric" and isinstance(layout, Layout):
            return np.asarray(cube_directions(layout.speakers)[layout.speakers.index(speaker)])
        return to_vectors(speaker.azimuth, speaker.elevation)

    def hint(self) -> str:
        return "Click to put the source here."

    def _directions(self, offsets: Floats) -> Floats:
        return offset_vectors(self.value("azimuth"), self.value("elevation"), offsets)

    def _arc(self, first: float, last: float) -> Floats:
        return self._directions(np.linspace(first, last, 2 + int(abs(last - first) / 2)))

    def _rims(self) -> list[Floats]:
        return [rim(centre, self._spread) for centre in self._channels if 0 < self._spread < 360]

    def _cap_opacity(self, directions: Floats) -> Floats:
        nearest = np.min([angle_between(directions, centre) for centre in self._channels], axis=0)
        inside: Floats = np.clip((self._spread / 2 - nearest) / _CAP_EDGE + 0.5, 0, 1)
        return _CAP_OPACITY * inside

    def _widening(self, side: float) -> Drag:
        def widen(direction: Floats) -> None:
            ahead, left, _ = self.axes @ direction
            width = float(np.degrees(np.arctan2(left, ahead))) / side
            self.studio.parameters.set("width", round(width, 1), widen)

        return widen

    def _spreading(self, centre: Floats) -> Drag:
        def spread(direction: Floats) -> None:
            across = 2 * float(angle_between(direction, centre))
            self.studio.parameters.set("spread", round(across, 1), spread)

        return spread

    def _reset(self, parameter: Parameter) -> None:
        self.studio.parameters.set(parameter, PARAMETERS[parameter][1].default)


class DirectOverlay(TrackOverlay):
    """A head-locked track or a direct out. The speakers' gains say all there is to say."""

    def press(self, direction: Floats, speaker: Speaker | None) -> None:
        if speaker and self.track.panner == "direct":
            self.studio.document.edit_selected(
                "Change output", lambda track: replace(track, output=speaker.channel)
            )

    def hint(self) -> str:
        is_direct = self.track.panner == "direct"
        return "Click a speaker to play from it." if is_direct else "It has no position to drag."
