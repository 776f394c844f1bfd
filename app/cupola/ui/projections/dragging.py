"""What a drag in the scene does to a place, or to the way that a source faces."""

import numpy as np

from cupola.arrays import Floats
from cupola.live.pose import Angles
from cupola.session.model import Parameter
from cupola.spatial.coordinates import normalised, to_angles, to_vectors, wrapped
from cupola.ui.projections.camera import Camera

_DEGREES_PER_PIXEL = 0.5
_PIXELS_PER_DOUBLING = 90.0
_NEAR_POLE = 70.0
_SMALLEST_M = 0.1


class PlaceDrag:
    """Follows the pointer from a `place` (azimuth, elevation, distance), and says how far it went.

    On a tilted sphere a pixel stands for two directions, so in the 3D view a plain drag goes
    round the listener, and the handles do the rest. In the flat views it moves over the sphere.
    """

    def __init__(
        self, camera: Camera, place: Floats, pixel: Floats, only: Parameter | None
    ) -> None:
        self._camera, self._pressed, self._only = camera, pixel, only
        self._from = place
        azimuth, elevation, distance = self._from.tolist()
        self._radius = max(distance, _SMALLEST_M)
        self._point = to_vectors(azimuth, elevation) * self._radius
        self._grip = camera.project(self._point)[0] - pixel
        self._near_side = camera.is_near_side(self._point)
        self._turned = 0.0

    def shifts(self, pixel: Floats) -> dict[Parameter, float]:
        right, down = (pixel - self._pressed).tolist()
        azimuth, elevation, distance = self._from.tolist()
        if self._only == "elevation":
            return {"elevation": _lift(elevation, down)}
        if self._only == "distance":
            return {"distance": self._distance_after(right, down) - distance}
        camera, target = self._camera, pixel + self._grip
        on_ring = not camera.is_flat and abs(elevation) < _NEAR_POLE
        point = camera.on_plane(target, float(self._point[2])) if on_ring else None
        if point is None:
            point, on_ring = camera.on_sphere(target, self._radius, self._near_side), False
        new_azimuth, new_elevation = (float(angle) for angle in to_angles(point))
        self._turned += wrapped(new_azimuth - azimuth - self._turned)
        if on_ring:
            return {"azimuth": self._turned}
        return {"azimuth": self._turned, "elevation": new_elevation - elevation}

    def _distance_after(self, right: float, down: float) -> float:
        """The distance after a drag. Away from the listener on the screen is farther."""
        outward = self._pressed + self._grip - self._camera.centre
        length = float(np.linalg.norm(outward))
        pulled = float(outward @ (right, down)) / length if length > 10 else right - down
        doublings = min(pulled / _PIXELS_PER_DOUBLING, 20)
        return float((self._from[2] + _SMALLEST_M) * 2**doublings - _SMALLEST_M)


class AimDrag:
    """Points a source's axis at the pointer, which is measured from the source's own pixel.

    Seen from above it swings about the vertical, as a player turns. Seen from the front or the
    side, it moves over a sphere of `reach` pixels. `frame` is what yaw and pitch are measured in.
    """

    def __init__(
        self, camera: Camera, axis: Floats, frame: Floats, reach: float, only_pitch: bool
    ) -> None:
        self._camera, self._axis, self._frame = camera, axis, frame
        self._reach, self._only_pitch = reach, only_pitch
        self._yaw, self._pitch = (float(angle) for angle in to_angles(frame @ axis))
        self._turned = 0.0

    def shifts(self, moved: Floats) -> dict[Parameter, float]:
        """The changes of yaw and pitch, after the pointer has `moved` so many pixels."""
        if self._only_pitch:
            return {"pitch": _lift(self._pitch, float(moved[1]))}
        yaw, pitch = (float(angle) for angle in to_angles(self._frame @ self._aimed(moved)))
        self._turned += wrapped(yaw - self._yaw - self._turned)
        return {"yaw": self._turned, "pitch": pitch - self._pitch}

    def _aimed(self, moved: Floats) -> Floats:
        camera, axis = self._camera, self._axis
        step = moved / self._reach
        elevation = to_angles(axis)[1]
        if camera.sees_floor and abs(elevation) < _NEAR_POLE:
            x, y = axis[:2] + np.linalg.solve(camera.axes[:2, :2], step)
            return to_vectors(np.degrees(np.arctan2(y, x)), elevation)
        seen = camera.axes[:2] @ axis + step
        depth = np.sqrt(max(1 - float(seen @ seen), 0))
        side = 1 if camera.is_near_side(axis) else -1
        return normalised(np.append(seen, side * depth) @ camera.axes)


def head_turned(angles: Angles, moved: Floats, only_roll: bool) -> Angles:
    """Yaw, pitch and roll, after the pointer has `moved` so many pixels since the press."""
    (yaw, pitch, roll), (right, down) = angles, moved.tolist()
    if only_roll:
        return yaw, pitch, roll + right * _DEGREES_PER_PIXEL
    return yaw - right * 2 * _DEGREES_PER_PIXEL, pitch + _lift(pitch, down), roll


def _lift(angle: float, down: float) -> float:
    return min(max(-down * _DEGREES_PER_PIXEL, -90 - angle), 90 - angle)
