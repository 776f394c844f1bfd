"""Power's reductions: 9.0 folded down to 5.0, stereo or mono, and a virtual Blumlein pair."""

from functools import cache

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.coordinates import degrees_between, to_angles, to_vectors
from cupola.spatial.panners.vbap import Vbap

_HALF_POWER = 0.5**0.5
_FIVE = (30, -30, 0, 110, -110)
_NINE = to_vectors([*_FIVE, 30, -30, 110, -110], [0] * 5 + [60] * 4)
_NINE_TO_FIVE = np.hstack([np.eye(5), _HALF_POWER * np.eye(5)[:, [0, 1, 3, 4]]])
_FIVE_TO_STEREO = np.hstack([np.eye(2), _HALF_POWER * np.array([[1, 1, 0], [1, 0, 1]])])
_FARTHEST_FROM_FIVE_DEG = 30.0


@cache
def nine_panner() -> Vbap:
    """VBAP for L, R, C, Ls and Rs, and the four speakers at 60° above L, R, Ls and Rs."""
    return Vbap(_NINE)


def fold_down(speakers: Floats) -> Floats | None:
    """The matrix (speakers, 9), or None unless these unit vectors are mono, stereo or 5.0."""
    stereo: Floats = _FIVE_TO_STEREO @ _NINE_TO_FIVE
    if len(speakers) == 1:
        return np.ones((1, 2)) @ stereo
    if sides := _sides(speakers):
        return stereo[sides]
    angles = degrees_between(speakers[:, None], _NINE[:5])
    places = np.argmin(angles, axis=1)
    is_five = sorted(places) == [*range(5)] and angles.min(axis=1).max() <= _FARTHEST_FROM_FIVE_DEG
    return _NINE_TO_FIVE[places] if is_five else None


def blumlein(speakers: Floats) -> Floats | None:
    """The matrix (speakers, 4) of figures of eight at ±45°, or W for mono. Otherwise None."""
    if len(speakers) == 1:
        return np.eye(1, 4)
    sides = _sides(speakers)
    return _HALF_POWER * np.array([[0.0, 1, 0, 1], [0, -1, 0, 1]])[sides] if sides else None


class FoldedPanner:
    """VBAP on 9.0, and then `fold`. Its power varies with direction, as a downmix's does."""

    def __init__(self, fold: Floats) -> None:
        self.fold = fold

    def gains(self, directions: Floats) -> Floats:
        return np.tensordot(self.fold, nine_panner().gains(directions), 1)


def _sides(speakers: Floats) -> list[int] | None:
    """Each speaker's side, 0 for the left and 1 for the right, if they are a pair."""
    lefts = np.sin(np.radians(to_angles(speakers)[0]))
    if len(speakers) != 2 or lefts.max() < 1e-6 or lefts.min() > -1e-6:
        return None
    return [int(left < 0) for left in lefts]
