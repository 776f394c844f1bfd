"""Two speakers that are a stereo pair, and the fold-down of a channel bed to them."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.coordinates import to_angles, to_vectors, wrapped
from cupola.spatial.layouts.layout import Layout, Speaker

_NOMINAL_DEG = 30.0
_NARROWEST_DEG, _WIDEST_DEG, _STEEPEST_DEG = 10.0, 60.0, 30.0
_HALF_POWER = 0.5**0.5


@dataclass(frozen=True)
class StereoPair:
    """A speaker at the front left and one at the front right, whatever their exact angles."""

    left: Speaker
    right: Speaker

    @property
    def rows(self) -> list[int]:
        """Their outputs, counted from 0."""
        return [self.left.channel - 1, self.right.channel - 1]

    def fitted(self, directions: Floats) -> Floats:
        """Unit vectors (..., 3), moved so that those at ±30° fall on the two speakers."""
        left, right = self.left, self.right
        azimuth, elevation = to_angles(directions)
        nominal = -180, -_NOMINAL_DEG, _NOMINAL_DEG, 180
        actual = -180, wrapped(right.azimuth), wrapped(left.azimuth), 180
        rise = np.interp(azimuth, nominal, (0, right.elevation, left.elevation, 0))
        raised = elevation + rise * np.cos(np.radians(elevation))
        return to_vectors(np.interp(azimuth, nominal, actual), raised)


def stereo_pair(layout: Layout) -> StereoPair | None:
    """The layout's main speakers, if they are such a pair."""
    if len(layout.speakers) != 2:
        return None
    right, left = sorted(layout.speakers, key=lambda speaker: wrapped(speaker.azimuth))
    is_pair = all(
        _NARROWEST_DEG <= side * wrapped(speaker.azimuth) <= _WIDEST_DEG
        and abs(speaker.elevation) <= _STEEPEST_DEG
        for side, speaker in ((1, left), (-1, right))
    )
    return StereoPair(left, right) if is_pair else None


def fold_down_gains(directions: Floats) -> Floats:
    """The left and right gains (2, ...) for a bed's channels at unit vectors (..., 3).

    They are those of ITU-R BS.775 at its speakers: 1 for left and right, 0.707 to both for the
    centre, 0.707 to its side for a surround, and 0.5 to both for a single one at the back. A height
    counts as a surround. In between they glide, so that a bed can turn.
    """
    azimuth, elevation = to_angles(directions)
    around, steep = np.abs(azimuth), np.abs(elevation)
    aside = np.interp(around, (0, _NOMINAL_DEG, 150, 180), (0, 1, 1, 0))
    aside *= np.sign(azimuth) * np.interp(steep, (60, 90), (1, 0))
    surround = np.interp(around, (60, 90), (1, _HALF_POWER))
    level = np.minimum(surround, np.interp(steep, (15, 30), (1, _HALF_POWER)))
    return np.asarray(level * np.sin(np.pi / 4 * np.array([1 + aside, 1 - aside])))
