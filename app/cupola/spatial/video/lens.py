"""From places in a picture to directions in the room, and back.

A place is (x, y): 0 to 1 from the left and from the top, of the one eye that is used. A flat
picture is a pinhole camera's, so a place's offset from the centre is the tangent of its angle.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cupola.arrays import Floats
from cupola.spatial.coordinates import local_axes, normalised, to_angles, to_vectors
from cupola.spatial.video.framing import SPHERE, Coverage, spans

Projection = Literal["flat", "equirectangular", "top_bottom"]


@dataclass(frozen=True)
class Lens:
    """How a picture lies on the sphere, as it faces `azimuth` and `elevation`.

    A flat one spans `field_of_view` degrees from left to right. `aspect` is width over height.
    Any other is linear in angle between the edges of its `coverage`.
    """

    projection: Projection = "equirectangular"
    field_of_view: float = 60.0
    aspect: float = 16 / 9
    azimuth: float = 0.0
    elevation: float = 0.0
    coverage: Coverage = SPHERE

    @property
    def is_flat(self) -> bool:
        return self.projection == "flat"

    @property
    def wraps(self) -> bool:
        """Whether the left and the right edge are one seam."""
        return not self.is_flat and spans(self.coverage)[0] == 360

    @property
    def middle(self) -> tuple[float, float]:
        """The azimuth and the elevation of the middle of its coverage, from the way it faces."""
        left, right, top, bottom = self.coverage
        return (left + right) / 2, (top + bottom) / 2

    @property
    def sphere(self) -> Floats:
        """The places (2, 2) of the top left and the bottom right, were its coverage whole."""
        (wide, high), top = spans(self.coverage), self.coverage[2]
        top_left = 0.5 - 180 / wide, (top - 90) / high
        return np.array([top_left, (0.5 + 180 / wide, (top + 90) / high)])

    @cached_property
    def axes(self) -> Floats:
        """Rows (3, 3) of the camera's ahead, left and up."""
        return local_axes(self.azimuth, self.elevation)

    def directions(self, places: ArrayLike) -> Floats:
        """Unit vectors (..., 3) of places (..., 2), which may lie beyond the edges."""
        x, y = np.moveaxis(0.5 - np.asarray(places, float), -1, 0)
        if not self.is_flat:
            (wide, high), (across, above) = spans(self.coverage), self.middle
            return to_vectors(across + wide * x, above + high * y) @ self.axes
        wide, high = self.screen
        return normalised(np.stack([np.ones_like(x), wide * x, high * y], axis=-1)) @ self.axes

    def angles(self, places: ArrayLike) -> tuple[Floats, Floats]:
        """The azimuth and the elevation (...) of places (..., 2)."""
        return to_angles(self.directions(places))

    def places(self, directions: ArrayLike) -> Floats:
        """Places (..., 2) of vectors (..., 3).

        Beside the picture they are outside 0 to 1, and behind a flat one's camera they are NaN.
        """
        seen = np.asarray(directions, float) @ self.axes.T
        return np.stack(self.places_from_camera(*np.moveaxis(seen, -1, 0)), axis=-1)

    def places_from_camera(self, ahead: Floats, left: Floats, up: Floats) -> tuple[Floats, Floats]:
        """The x and the y of vectors along the camera's own axes, in their precision."""
        if not self.is_flat:
            wide, high, across, above = map(math.radians, (*spans(self.coverage), *self.middle))
            azimuth = np.arctan2(left, ahead)
            if across:
                azimuth = (azimuth - across + math.pi) % math.tau - math.pi
            elevation = np.arctan2(up, np.sqrt(ahead * ahead + left * left))
            return 0.5 - azimuth / wide, 0.5 + above / high - elevation / high
        (wide, high), depth = self.screen, np.where(ahead > 1e-9, ahead, np.nan)
        return 0.5 - left / depth / wide, 0.5 - up / depth / high

    @property
    def screen(self) -> tuple[float, float]:
        """The width and the height of a flat picture that stands at a distance of 1."""
        wide = 2 * math.tan(math.radians(self.field_of_view / 2))
        return wide, wide / self.aspect
