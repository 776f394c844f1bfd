"""What clicks, drags and the wheel do to the tracks in the scene."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt

from cupola.arrays import Floats
from cupola.session.automation.curves import PLACE, value_at, with_value
from cupola.session.model import Parameter, Track
from cupola.ui.drawing.readouts import head_readout, readout
from cupola.ui.drawing.sources import FRONT_M
from cupola.ui.projections.dragging import AimDrag, PlaceDrag, head_turned
from cupola.ui.scene import balloon
from cupola.ui.scene.frame import HEAD, HitTarget, Part, SceneFrame
from cupola.ui.scene.path_editor import PathEditor
from cupola.ui.scene.point_editor import PointEditor
from cupola.ui.state.studio import Studio
from cupola.ui.widgets.quantity import PARAMETERS

Drag = Callable[[Floats], None]
"""Follows the pointer to a pixel."""

_SHIFT, _CTRL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier
_CHANGED_BY: dict[Part, tuple[Parameter, ...]] = {
    "elevation": ("elevation",),
    "distance": ("distance",),
    "aim": ("yaw", "pitch"),
    "front": ("azimuth", "elevation"),
}


class Pointer:
    """Edits what is under the pointer. A drag, or a run of the wheel on one target, is one step."""

    def __init__(self, studio: Studio, path_editor: PathEditor, points: PointEditor) -> None:
        self._studio, self._document, self._path_editor = studio, studio.document, path_editor
        self._points = points
        self.end_wheeling()

    def press(self, target: HitTarget | None, keys: Qt.KeyboardModifier) -> None:
        if target == HEAD:
            return
        if target and target.part == "point":
            self._path_editor.release()
            self._points.hold(target.point)
            return
        self._points.set_open(self._points.is_open and target is None)
        if target and not keys & _CTRL:
            self._document.focus_track(target.index)
        if target:
            self._path_editor.hold(target.waypoint)

    def click(self, target: HitTarget | None, keys: Qt.KeyboardModifier) -> None:
        if target is None and self._path_editor.held:
            self._path_editor.release()
        elif target is None and self._points.is_open:
            self._points.set_open(False)
        elif target is None:
            self._document.select()
        elif target.part == "dot" and keys & _CTRL:
            self._document.toggle_track(target.index)
        elif target.part == "dot":
            self._document.select([target.index])

    def double_click(self, target: HitTarget, frame: SceneFrame) -> None:
        def reset(track: Track) -> Track:
            for parameter in _CHANGED_BY.get(target.part, PLACE):
                default = PARAMETERS[parameter][1].default
                track = with_value(track, parameter, default, frame.seconds)
            return track

        if target == HEAD:
            self._studio.head.recentre()
        elif target.part == "point":
            self._points.reset(target.point)
        elif target.part == "path":
            self._path_editor.add(target.seconds)
        elif target.part == "waypoint":
            self._path_editor.hold(target.waypoint)
            self._path_editor.delete()
        elif frame.markers[target.index].kind in ("source", "bed"):
            self._document.edit_selected(
                "Reset orientation" if target.part == "aim" else "Reset position", reset
            )

    def drag(
        self, target: HitTarget, frame: SceneFrame, pressed: Floats, keys: Qt.KeyboardModifier
    ) -> Drag | None:
        """Begin to drag a target, or give None if it cannot be dragged."""
        if target == HEAD:
            head, angles, rolls = self._studio.head, self._studio.head.angles, bool(keys & _SHIFT)
            return lambda pixel: head.set(*head_turned(angles, pixel - pressed, rolls))
        if target.part == "point":
            place, number = self._points.place(target.point), target.point
            held = PlaceDrag(frame.camera, place, pressed, _alone(target.part, keys))
            return lambda pixel: self._points.move_by(number, held.shifts(pixel), held)
        if self._studio.audition.refuses_drag(target.index):
            return None
        self._document.focus_track(target.index)
        marker, shift = frame.markers[target.index], self._studio.parameters.shift
        if target.part == "aim" and marker.axis is not None:
            axes = frame.tracks.frame(target.index, frame.seconds)
            aim = AimDrag(frame.camera, marker.axis, axes, balloon.REACH, bool(keys & _SHIFT))
            return lambda pixel: shift("Turn source", aim.shifts(pixel - pressed), aim)
        if marker.kind != "source" and target.part != "front":
            return None
        only = _alone(target.part, keys)
        if frame.path and target.part in ("waypoint", "path"):
            place = frame.path.places(np.array([target.seconds]))[0]
            point = PlaceDrag(frame.camera, place, pressed, only)
            if target.part == "path":
                self._path_editor.add(target.seconds, point)
            return lambda pixel: self._path_editor.move_by(point.shifts(pixel), point)
        reach = FRONT_M if target.part == "front" else 1.0
        source = PlaceDrag(frame.camera, marker.place * (1, 1, reach), pressed, only)
        name = "Turn bed" if target.part == "front" else "Move source"
        return lambda pixel: shift(name, source.shifts(pixel), source)

    def wheel(self, target: HitTarget, frame: SceneFrame, notches: float) -> bool:
        """Change the distance of a selected source or a waypoint, and say whether it was one."""
        if target.index < 0:
            return False
        track, is_source = self._document.track, frame.markers[target.index].kind == "source"
        if not (track and is_source and target.index in frame.selected) or target.part == "path":
            return False
        if self._studio.audition.refuses_drag(target.index):
            return True
        seconds = target.seconds if target.waypoint else frame.seconds
        self._wheeled += max(value_at(track, "distance", seconds), 0.1) * (1.06**notches - 1)
        shifts: dict[Parameter, float] = {"distance": self._wheeled}
        if target.waypoint:
            self._path_editor.hold(target.waypoint)
            self._path_editor.move_by(shifts, self._wheel_gesture)
        else:
            self._studio.parameters.shift("Change distance", shifts, self._wheel_gesture)
        return True

    def end_wheeling(self) -> None:
        self._wheel_gesture, self._wheeled = object(), 0.0

    def readout(self, target: HitTarget, frame: SceneFrame) -> str:
        """The values that dragging the target changes."""
        if target == HEAD:
            return head_readout(self._studio.head.angles)
        if target.part == "point":
            return readout(zip(PLACE, self._points.place(target.point).tolist(), strict=True))
        track = frame.markers[target.index].track
        seconds = target.seconds if target.part in ("waypoint", "path") else frame.seconds
        shown = _CHANGED_BY[target.part] if target.part in ("aim", "front") else PLACE
        return readout((each, value_at(track, each, seconds)) for each in shown)


def _alone(part: Part, keys: Qt.KeyboardModifier) -> Parameter | None:
    if keys & _SHIFT:
        return "elevation"
    if keys & _CTRL and part != "front":
        return "distance"
    return _CHANGED_BY[part][0] if part in PLACE else None
