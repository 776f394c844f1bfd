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
from cupola.spatial.coordinates import frames, normalised, to_angles, to_vectors

Projection = Literal["flat", "equirectangular", "top_bottom"]


@dataclass(frozen=True)
class Lens:
    """How a picture lies on the sphere, with its centre at `azimuth` and `elevation`.

    A flat one spans `field_of_view` degrees from left to right. `aspect` is width over height.
    """

    projection: Projection = "equirectangular"
    field_of_view: float = 60.0
    aspect: float = 16 / 9
    azimuth: float = 0.0
    elevation: float = 0.0

    @property
    def wraps(self) -> bool:
        """Whether the left and the right edge are one seam."""
        return self.projection != "flat"

    @cached_property
    def axes(self) -> Floats:
        """Rows (3, 3) of the camera's ahead, left and up."""
        return frames(self.azimuth, self.elevation)

    def directions(self, places: ArrayLike) -> Floats:
        """Unit vectors (..., 3) of places (..., 2), which may lie beyond the edges."""
        x, y = np.moveaxis(0.5 - np.asarray(places, float), -1, 0)
        if self.wraps:
            return to_vectors(360 * x, 180 * y) @ self.axes
        wide, high = self.screen
        return normalised(np.stack([np.ones_like(x), wide * x, high * y], axis=-1)) @ self.axes

    def angles(self, places: ArrayLike) -> tuple[Floats, Floats]:
        """The azimuth and the elevation (...) of places (..., 2)."""
        return to_angles(self.directions(places))

    def places(self, directions: ArrayLike) -> Floats:
        """Places (..., 2) of vectors (..., 3).

        Beside a flat picture they are outside 0 to 1, and behind its camera they are NaN.
        """
        seen = np.asarray(directions, float) @ self.axes.T
        return np.stack(self.places_from_camera(*np.moveaxis(seen, -1, 0)), axis=-1)

    def places_from_camera(self, ahead: Floats, left: Floats, up: Floats) -> tuple[Floats, Floats]:
        """The x and the y of vectors along the camera's own axes, in their precision."""
        if self.wraps:
            level = np.sqrt(ahead * ahead + left * left)
            return 0.5 - np.arctan2(left, ahead) / math.tau, 0.5 - np.arctan2(up, level) / math.pi
        (wide, high), depth = self.screen, np.where(ahead > 1e-9, ahead, np.nan)
        return 0.5 - left / depth / wide, 0.5 - up / depth / high

    @property
    def screen(self) -> tuple[float, float]:
        """The width and the height of a flat picture that stands at a distance of 1."""
        wide = 2 * math.tan(math.radians(self.field_of_view / 2))
        return wide, wide / self.aspect
