"""Ways to lay all directions flat: from unit vectors to pixels, and back. Left is on the left."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.spatial.coordinates import local_axes, to_angles, to_vectors

Caption = tuple[str, float, float]
"""Text, and the pixel at its middle."""

_ROUND = np.linspace(-180, 180, 121)
_UP = np.linspace(-90, 90, 61)
_EDGE = 1e-6  # degrees: what is on a seam is drawn on one side of it, whatever the rounding


class Projection(ABC):
    """A map of the sphere that fills `width` by `height` pixels as far as its shape allows."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height

    @property
    @abstractmethod
    def scale(self) -> float:
        """Pixels per degree of elevation."""

    @abstractmethod
    def pixels(self, directions: Floats) -> Floats:
        """The pixels (..., 2) of vectors (..., 3)."""

    @abstractmethod
    def directions(self, pixels: Floats, coming_from: Floats | None = None) -> Floats:
        """The unit vectors (..., 3) at pixels. Off the map, a drag keeps to the part it was in."""

    @abstractmethod
    def outlines(self) -> list[Floats]:
        """The closed edge of each part of the picture, in pixels."""

    @abstractmethod
    def captions(self) -> list[Caption]: ...

    @abstractmethod
    def _is_cut(self, line: Floats) -> NDArray[np.bool]:
        """For each step along a line of directions, whether it crosses a seam."""

    def strokes(self, line: Floats) -> list[Floats]:
        """A line of closely spaced directions as runs of pixels, broken at the seams."""
        runs = np.split(self.pixels(line), np.flatnonzero(self._is_cut(line)) + 1)
        return [run for run in runs if len(run) > 1]

    def graticule(self) -> list[Floats]:
        """The grid's lines as runs of pixels, every 45° of azimuth and 30° of elevation."""
        lines = [to_vectors(azimuth, _UP * (1 - _EDGE)) for azimuth in range(-135, 181, 45)]
        lines += [parallel(elevation) for elevation in (-60, -30, 30, 60)]
        return [run for line in lines for run in self.strokes(line)]


class FlatMap(Projection):
    """An equirectangular map, like 360° video: the front in the middle, the back at both ends."""

    @property
    def scale(self) -> float:
        return max(min((self.width - 20) / 360, (self.height - 26) / 180), 0.01)

    def pixels(self, directions: Floats) -> Floats:
        azimuth, elevation = to_angles(directions)
        azimuth = np.where(azimuth < _EDGE - 180, 180, azimuth)
        return self._middle - np.stack([azimuth, elevation], -1) * self.scale

    def directions(self, pixels: Floats, coming_from: Floats | None = None) -> Floats:
        angles = (self._middle - pixels) / self.scale
        return to_vectors(angles[..., 0], np.clip(angles[..., 1], _EDGE - 90, 90 - _EDGE))

    def outlines(self) -> list[Floats]:
        corners = np.array([(-180, -90), (180, -90), (180, 90), (-180, 90), (-180, -90)])
        return [self._middle + corners * self.scale]

    def captions(self) -> list[Caption]:
        x, y = self._middle.tolist()
        names = {"Back": 166, "Left": 90, "Front": 0, "Right": -90, "Back ": -166}
        return [(name, x - a * self.scale, y + 90 * self.scale + 9) for name, a in names.items()]

    @property
    def _middle(self) -> Floats:
        return np.array([self.width / 2, self.height / 2 - 5])

    def _is_cut(self, line: Floats) -> NDArray[np.bool]:
        return np.abs(np.diff(self.pixels(line)[:, 0])) > 180 * self.scale


class Hemispheres(Projection):
    """The sphere from above, with the front at the top. Its lower half is beside it, smaller.

    Each rim is the horizon, and elevation is even from there to the middle.
    """

    _LOWER = 0.55
    _MARGIN, _CAPTION = 18.0, 12.0

    def __init__(self, width: float, height: float) -> None:
        super().__init__(width, height)
        across = (width - 3.5 * self._MARGIN) / (2 + 2 * self._LOWER)
        upper = max(min(across, (height - self._CAPTION) / 2 - 12), 1)
        lower, gap = upper * self._LOWER, 1.5 * self._MARGIN
        left, y = (width - gap) / 2 - upper - lower, (height + self._CAPTION) / 2
        self._radii = np.array([upper, lower])
        self._middles = np.array(
            [(left + upper, y), (left + 2 * upper + gap + lower, y + upper - lower)]
        )

    @property
    def scale(self) -> float:
        return float(self._radii[0] / 90)

    def pixels(self, directions: Floats) -> Floats:
        azimuth, elevation = to_angles(directions)
        half, turn = self._half(directions), np.radians(azimuth)
        radius = self._radii[half] * (1 - np.abs(elevation) / 90)
        pixels: Floats = self._middles[half] - np.stack(
            [radius * np.sin(turn), radius * np.cos(turn)], -1
        )
        return pixels

    def directions(self, pixels: Floats, coming_from: Floats | None = None) -> Floats:
        beyond = np.linalg.norm(pixels[..., None, :] - self._middles, axis=-1) - self._radii
        half = beyond.argmin(axis=-1)
        if coming_from is not None:
            half = np.where(beyond.min(axis=-1) > 0, self._half(coming_from), half)
        left, front = np.moveaxis(self._middles[half] - pixels, -1, 0)
        height = np.clip(90 * (1 - np.hypot(left, front) / self._radii[half]), 0, 90 - _EDGE)
        return to_vectors(np.degrees(np.arctan2(left, front)), np.where(half, -height, height))

    def outlines(self) -> list[Floats]:
        ring = to_vectors(_ROUND, 0)[:, :2]
        return [middle + r * ring for middle, r in zip(self._middles, self._radii, strict=True)]

    def captions(self) -> list[Caption]:
        (x, y), (lower_x, lower_y) = self._middles.tolist()
        upper, lower = self._radii.tolist()
        return [("Front", x, y - upper - 16), ("Below", lower_x, lower_y - lower - 12)]

    @staticmethod
    def _half(directions: Floats) -> NDArray[np.intp]:
        return np.asarray(directions[..., 2] < -_EDGE, np.intp)

    def _is_cut(self, line: Floats) -> NDArray[np.bool]:
        return np.diff(self._half(line)).astype(bool)


def parallel(elevation: float) -> Floats:
    """Directions right round at one elevation."""
    return to_vectors(_ROUND * (1 - _EDGE), elevation)


def rim(centre: Floats, width: float) -> Floats:
    """Directions right round the edge of a cap that is `width` degrees across."""
    about_the_pole = parallel(90 - width / 2)
    edge: Floats = about_the_pole[:, [2, 0, 1]] @ local_axes(*to_angles(centre))
    return edge
