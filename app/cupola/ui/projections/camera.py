"""From metres to pixels and back."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.coordinates import normalised, offset_vectors, to_vectors

VIEWS = {"3D": (198.0, 23.0), "Top": (180.0, 90.0), "Front": (180.0, 0.0), "Side": (-90.0, 0.0)}
"""Where the eye is. All but Side are from behind the listener, so that left is on the left.

3D looks over a shoulder, or else the listener would hide all that is on the centre line.
"""

SPEAKER_SHELL_M = 1.2
"""Speakers are drawn by direction, just outside the default distance, whatever the venue's size."""

_MARGIN = 28.0  # pixels beyond the speakers, for the names of the directions
_EYE_DISTANCE = 7.5  # in units of the radius that is in view


@dataclass(frozen=True)
class Camera:
    """An eye that looks at the listener. The flat views have no perspective.

    `floor` is the elevation of the lowest speaker, which the picture leaves room for. So it does
    for `headroom` pixels of buttons at the top.
    """

    azimuth: float = VIEWS["3D"][0]
    elevation: float = VIEWS["3D"][1]
    zoom: float = 1.0
    width: float = 1.0
    height: float = 1.0
    floor: float = 0.0
    headroom: float = 0.0

    @property
    def view(self) -> str:
        angles = (self.azimuth, self.elevation)
        return next((name for name, known in VIEWS.items() if known == angles), "3D")

    @property
    def is_flat(self) -> bool:
        return self.view != "3D"

    @property
    def sees_floor(self) -> bool:
        """Whether a level plane is seen steeply enough to point at places on it."""
        return abs(self.elevation) >= 8

    @property
    def nearness(self) -> float:
        """The speakers' distance from the listener, as a share of the eye's."""
        return SPEAKER_SHELL_M / self._eye

    @cached_property
    def axes(self) -> Floats:
        """Rows: to the right of the screen, down it, and out of it."""
        out = to_vectors(self.azimuth, self.elevation)
        right = offset_vectors(self.azimuth, self.elevation, 90.0)
        return np.array([right, np.cross(right, out), out])

    @cached_property
    def scale(self) -> float:
        """Pixels per metre, at the listener."""
        above, below = self._extent
        radius = min(self.width / 2 - 2 * _MARGIN, (self.height - self._margins) / (above + below))
        return self.zoom * max(radius, 1.0) / SPEAKER_SHELL_M

    @cached_property
    def centre(self) -> Floats:
        """The listener's pixel. It is low, as most sources are above the horizon."""
        above, below = self._extent
        down = (self.height - self._margins) * above / (above + below) + self._margins - _MARGIN
        return np.array([self.width / 2, down])

    def orbited(self, right: float, down: float) -> "Camera":
        elevation = min(max(self.elevation + down * 0.4, -89.0), 89.0)
        return replace(self, azimuth=self.azimuth - right * 0.4, elevation=elevation)

    def zoomed(self, factor: float) -> "Camera":
        return replace(self, zoom=min(max(self.zoom * factor, 0.002), 6.0))

    def project(self, points: Floats) -> tuple[Floats, Floats]:
        """Pixels (..., 2) of points (..., 3), and each one's depth: positive towards the eye."""
        seen = points @ self.axes.T
        magnified = self._eye / np.maximum(self._eye - seen[..., 2:], 0.05 * self._eye)
        return self.centre + seen[..., :2] * magnified * self.scale, seen[..., 2]

    def on_plane(self, pixel: Floats, height: float) -> Floats | None:
        """The point at that height under a pixel, unless the plane is seen edge on."""
        origin, direction = self._ray(pixel)
        if not self.sees_floor:
            return None
        slope = np.copysign(max(-direction[2] * np.sign(self.elevation), 0.02), -self.elevation)
        point: Floats = origin + direction * (height - origin[2]) / slope
        return point

    def on_screen(self, pixel: Floats, depth: float) -> Floats:
        """The point under a pixel, in the plane that faces the eye at that depth."""
        origin, direction = self._ray(pixel)
        point: Floats = origin + direction * depth / (direction @ self.axes[2])
        return point

    def is_near_side(self, point: Floats) -> bool:
        """Whether a point faces the eye. One on the outline goes over the top, and stays ahead."""
        return bool(point @ self.axes[2] > (1e-6 if self.view == "Front" else -1e-6))

    def through_sphere(self, pixels: Floats, radius: float) -> tuple[Floats, Floats]:
        """The near and the far point (2, ..., 3) under pixels (..., 2).

        And how close to the listener each line of sight comes, in radii: over 1, it misses.
        """
        origin, direction = self._ray(pixels)
        closest = origin - direction * (origin * direction).sum(axis=-1, keepdims=True)
        gap = np.linalg.norm(closest, axis=-1)
        half_chord = direction * np.sqrt(np.maximum(radius**2 - gap**2, 0))[..., None]
        return np.array([closest - half_chord, closest + half_chord]), gap / radius

    def on_sphere(self, pixel: Floats, radius: float, near_side: bool) -> Floats:
        """The point at that distance from the listener under a pixel, or else on the outline."""
        near, far = self.through_sphere(pixel, radius)[0]
        return radius * normalised(near if near_side else far)

    @property
    def _eye(self) -> float:
        return (1e4 if self.is_flat else _EYE_DISTANCE) * SPEAKER_SHELL_M / self.zoom

    @property
    def _extent(self) -> tuple[float, float]:
        """How far the picture reaches above and below the listener, in radii."""
        if self.is_flat or self.elevation < 0:
            return 1.0, 1.0
        tilt = np.radians(min(max(self.elevation - self.floor, 23.0), 90.0))
        return 1.0, float(np.sin(tilt) / (1 - np.cos(tilt) / _EYE_DISTANCE))

    @property
    def _margins(self) -> float:
        """The sum of the margins above and below. Only an overhead view has a name at the top."""
        return _MARGIN * (1.3 + 0.7 * abs(self.elevation) / 90) + self.headroom

    def _ray(self, pixel: Floats) -> tuple[Floats, Floats]:
        through = (pixel - self.centre) / self.scale @ self.axes[:2]
        return through, normalised(through - self._eye * self.axes[2])
