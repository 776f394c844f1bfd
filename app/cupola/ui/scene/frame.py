"""One frame of the scene: what is painted, and what of it the pointer can take hold of."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter, QPen

from cupola.arrays import Floats
from cupola.live.meters import Meters
from cupola.session.automation.waypoints import Waypoint
from cupola.session.mixing.groups import with_linked_tracks
from cupola.session.panning.listening_points import point_places
from cupola.ui import theme
from cupola.ui.drawing import floor, labels, sources, speakers
from cupola.ui.drawing.paths import POINT, ScenePath
from cupola.ui.projections.camera import Camera
from cupola.ui.scene import balloon
from cupola.ui.state.markers import Markers, SourceMarker
from cupola.ui.widgets.painting import paint_listening_point
from cupola.ui.widgets.shapes import as_array

Part = Literal["dot", "elevation", "distance", "aim", "front", "waypoint", "path", "head", "point"]


@dataclass(frozen=True)
class HitTarget:
    """A part of the track at `index`. On its path, there is a time or a waypoint too.

    The head and a listening `point` belong to no track, and their index is -1.
    """

    index: int
    part: Part = "dot"
    seconds: float = 0.0
    waypoint: Waypoint | None = None
    point: int = 0


HEAD = HitTarget(-1, "head")


@dataclass(frozen=True)
class SceneFrame:
    """The scene at one moment. The track `selected` last has the handles and the `path`."""

    camera: Camera
    tracks: Markers
    seconds: float
    selected: tuple[int, ...]
    path: ScenePath | None
    is_drawing: bool
    held_point: int | None = None

    @property
    def markers(self) -> list[SourceMarker]:
        return self.tracks.at(self.seconds)

    @property
    def chosen(self) -> SourceMarker | None:
        return self.markers[self.selected[-1]] if self.selected else None

    @cached_property
    def places(self) -> dict[int, QPointF]:
        return sources.places(self.camera, self.markers, self.tracks.layout)

    @cached_property
    def points(self) -> list[QPointF]:
        """The listening points' pixels."""
        pixels = self.camera.project(point_places(self.tracks.session.listening_points))[0]
        return [sources.in_view(self.camera, QPointF(x, y)) for x, y in pixels.tolist()]

    @cached_property
    def handles(self) -> Mapping[Part, QPointF]:
        marker = self.chosen
        if marker and marker.kind == "bed":
            return {"front": sources.front_handle(self.camera, marker)}
        if marker is None or marker.kind != "source" or self.is_drawing:
            return {}
        at = self.places[marker.index]
        beside = sources.handles(at)
        found: dict[Part, QPointF] = {
            "elevation": beside["elevation"],
            "distance": beside["distance"],
        }
        if marker.axis is not None:
            found["aim"] = balloon.knob(self.camera, marker.axis, at)
        return found

    def under(self, pointer: QPointF) -> HitTarget | None:
        def gap(point: QPointF) -> float:
            return QLineF(point, pointer).length()

        chosen = self.selected[-1] if self.selected else -1
        part = min(self.handles, key=lambda part: gap(self.handles[part]), default=None)
        if part and gap(self.handles[part]) <= sources.HANDLE + 2 * (part == "front"):
            return HitTarget(chosen, part)
        # Of two in one place, the selected one is meant: it was picked in the timeline for this.
        gaps = {index: gap(at) - 3 * (index == chosen) for index, at in self.places.items()}
        nearest = min(reversed(gaps), key=gaps.__getitem__, default=None)
        if self.is_drawing:
            return None
        if nearest is None or gaps[nearest] > sources.DOT - 1:
            for number, at in enumerate(self.points):
                if gap(at) <= sources.HANDLE + 1:
                    return HitTarget(-1, "point", point=number)
        is_on_head = gap(QPointF(*self.camera.centre.tolist())) <= floor.head_radius(self.camera)
        if is_on_head and (nearest is None or gaps[nearest] > sources.DOT):
            return HEAD
        if nearest is None:
            return None
        if self.path and gaps[nearest] > sources.DOT - 1:
            for waypoint, at in self.path.waypoints.items():
                if gap(at) <= POINT + 4:
                    return HitTarget(chosen, "waypoint", waypoint.seconds, waypoint)
        if gaps[nearest] < 2 * sources.DOT:
            return HitTarget(nearest)
        for bed in (marker for marker in self.markers if marker.kind == "bed"):
            if labels.bed_name_box(bed, self.places[bed.index]).contains(pointer):
                return HitTarget(bed.index)
        seconds = self.path.time_under(as_array(pointer)) if self.path else None
        return None if seconds is None else HitTarget(chosen, "path", seconds)

    def named(self, hover: HitTarget | None) -> set[int]:
        """The tracks that are labelled, however crowded the scene is."""
        return {*self.selected[-1:], *([hover.index] if hover else [])}

    def paint(self, painter: QPainter, meters: Meters, hover: HitTarget | None) -> None:
        camera, markers, at, chosen = self.camera, self.markers, self.places, self.chosen
        for marker in markers:
            if marker.spread:
                sources.paint_halo(painter, camera, marker, marker is chosen)
        if self.tracks.layout:
            speakers.paint_speakers(painter, camera, self.tracks.layout, meters.speakers)
        if chosen:
            self._paint_about(painter, chosen, hover)
        avoided = [*self.handles.values(), *self.points]
        selected = set(self.selected)
        sources.paint_plumb_lines(painter, camera, markers, at, selected)
        sources.paint_arcs(painter, camera, markers, selected | self.named(hover))
        for index in sorted(at, key=selected.__contains__):
            marker, is_selected = markers[index], index in selected
            if marker.axis is not None:
                paint_axis = balloon.paint_knob if marker is chosen else balloon.paint_arrow
                paint_axis(painter, camera, marker, at[index])
                avoided.append(balloon.arrow_tip(camera, marker.axis, at[index]))
            sources.paint_dot(painter, marker, at[index], meters.track(index), is_selected)
        taken = labels.paint_names(painter, markers, at, self.named(hover), avoided)
        self._paint_points(painter)
        if self.path:
            self.path.paint_times(painter, np.hstack([taken, self._speaker_boxes()]))
        if chosen and "elevation" in self.handles:
            sources.paint_handles(painter, at[chosen.index])
        elif chosen and chosen.kind == "bed":
            sources.paint_front(painter, camera, chosen)

    def _paint_points(self, painter: QPainter) -> None:
        """Paint the listening points, joined to the selected source that they hear, or dim."""
        if not self.points:
            return
        if (chosen := self.chosen) and chosen.kind == "source" and chosen.track.through_points:
            colour = theme.faded(theme.track_colour(chosen.track), 0.6)
            painter.setPen(QPen(colour, 1, Qt.PenStyle.DotLine))
            painter.drawLines([QLineF(self.places[chosen.index], at) for at in self.points])
        colour = theme.TEXT if any(m.track.through_points for m in self.markers) else theme.DIM
        for index, at in enumerate(self.points):
            paint_listening_point(painter, at, index + 1, colour, index == self.held_point)

    def _speaker_boxes(self) -> Floats:
        layout = self.tracks.layout
        pixels = speakers.speaker_pixels(self.camera, layout)[0].T if layout else np.zeros((2, 0))
        return np.vstack([pixels - 8, pixels + 8])

    def _paint_about(
        self, painter: QPainter, chosen: SourceMarker, hover: HitTarget | None
    ) -> None:
        at = self.places[chosen.index]
        for index in with_linked_tracks(self.tracks.session, [chosen.index]):
            marker = self.markers[index]
            if index != chosen.index and {chosen.kind, marker.kind} <= {"source", "bed"}:
                is_joined = chosen.kind == marker.kind == "source"
                sources.paint_link(painter, at if is_joined else None, self.places[index])
        if chosen.axis is not None:
            balloon.paint_balloon(painter, self.camera, chosen, at, self.seconds)
        if self.path:
            self.path.paint_waypoints(painter)
            if hover and hover.part in ("waypoint", "path"):
                self.path.paint_hover(painter, hover.seconds)
