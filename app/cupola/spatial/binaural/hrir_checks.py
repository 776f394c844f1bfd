"""What a set of head-related responses shows of itself: its distances, and which ear is which."""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.spatial.binaural.magls import Hrirs

_SAME_DISTANCE = 1.02
_NEIGHBOUR = np.cos(np.radians(20))
_COVERED_SHARE = 0.6
_MOST_SHELLS = 64
_MOST_PROBES = 500
_LEAST_LEVEL_DB = 1.0  # for a source at the side, where a head gives 10 dB and 0.7 ms
_LEAST_TIME_S = 1e-4
_ONSET_SHARE = 0.25


def far_set(directions: Floats, distances: Floats) -> NDArray[np.bool]:
    """Which of the measurements to use, where directions (M, 3) repeat at several distances (M,).

    It is the farthest shell that covers most directions of the others. Shells are not mixed, as
    they differ in level and in travel time. An array that is merely not round is kept whole.
    """
    ordered = np.sort(distances)
    edges = ordered[1:][ordered[1:] > _SAME_DISTANCE * ordered[:-1]]
    shells = np.searchsorted(edges, distances, side="right")
    kept = np.ones(len(distances), bool)
    for shell in range(len(edges), -1, -1)[:_MOST_SHELLS] if len(edges) else ():
        own, others = directions[shells == shell], directions[shells != shell]
        # In a fixed order, so that the order of the rows makes no difference.
        probes = others[np.lexsort(others.T)][:: len(others) // _MOST_PROBES + 1]
        if len(own) >= 4 and np.mean((probes @ own.T).max(axis=1) > _NEIGHBOUR) >= _COVERED_SHARE:
            kept = shells == shell
            break
    _, direction = np.unique(directions.round(3) + 0.0, axis=0, return_inverse=True)
    farthest = np.zeros(len(distances))
    np.maximum.at(farthest, direction.ravel(), distances * kept)
    return kept & (distances * _SAME_DISTANCE >= farthest[direction.ravel()])


def first_ear_side(hrirs: Hrirs) -> tuple[int, int]:
    """The side that the first ear favours, by level and by time: 1 is left, -1 right, 0 neither.

    Each is the slope of the ears' difference over the sources' leftness, so a microphone with more
    gain or delay than the other does not count.
    """
    leftness = hrirs.directions[:, 1] - hrirs.directions[:, 1].mean()
    if np.ptp(leftness) < 0.2:
        return 0, 0
    sizes = np.abs(hrirs.responses)
    levels_db = 10 * np.log10(np.square(sizes).sum(axis=2) + 1e-30)
    onsets = (sizes >= _ONSET_SHARE * sizes.max(axis=2, keepdims=True)).argmax(axis=2)
    arrivals_s = onsets / hrirs.rate + hrirs.delays_s

    def side(lead: Floats, least: float) -> int:
        slope = leftness @ (lead[:, 0] - lead[:, 1]) / (leftness @ leftness)
        return int(np.sign(slope)) if abs(slope) > least else 0

    return side(levels_db, _LEAST_LEVEL_DB), side(-arrivals_s, _LEAST_TIME_S)
