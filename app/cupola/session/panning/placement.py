"""First places for new tracks: apart from each other, and where a mixer would look for them."""

import re
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from cupola.session.automation.curves import value_at
from cupola.session.model import Position, Track
from cupola.spatial.coordinates import to_vectors

_FOUNDATION = {"kick", "bass", "sub"}
_ANCHORS = {"snare", "lead", "vox", "vocal", "vocals", "voice", "dialogue"}
_AIRY = {
    "air", "bell", "bells", "crash", "cymbal", "cymbals", "effect", "fx", "hat", "hats", "hh",
    "hihat", "overheads", "pad", "ride", "shaker", "sweep", "sweeps", "texture", "tops",
}  # fmt: skip
_FIRST_POSITIONS = np.array(
    [
        (sign * azimuth, elevation)
        for elevation, step in ((0, 15), (15, 15), (30, 15), (45, 30), (60, 45))
        for azimuth in range(0, 181, step)
        for sign in (1, -1)
    ],
    float,
)
_CENTRE_LINE = (0.0, 8.0, 16.0, 24.0)


def first_positions(names: Sequence[str], present: Sequence[Track] = ()) -> list[Position]:
    """A position for each name.

    Kick and bass are in the centre, voices keep to the front, cymbals and effects go up, and the
    others fill the widest gaps round the listener. A lone track goes straight ahead.
    """
    if len(names) + len(present) == 1:
        return [Position() for _ in names]
    candidates = to_vectors(*_FIRST_POSITIONS.T)
    taken = [to_vectors(value_at(t, "azimuth", 0), value_at(t, "elevation", 0)) for t in present]
    azimuths, elevations = np.abs(_FIRST_POSITIONS.T)
    zones = [(azimuths <= 30) & (elevations <= 15), elevations <= 30, elevations >= 30]
    roles = [_role(name) for name in names]
    positions = {}
    central = [index for index, name in enumerate(names) if _words(name) & _FOUNDATION]
    for index, elevation in zip(central, cycle(_CENTRE_LINE)):
        positions[index] = Position(elevation=elevation)
        taken.append(to_vectors(0, elevation))
    for index in sorted(set(range(len(names))) - set(central), key=lambda i: (roles[i], i)):
        others = np.reshape(taken, (-1, 3))
        crowding = (1 / (1.01 - candidates @ others.T)).sum(axis=1)
        lopsided = np.abs(others[:, 1].sum() + candidates[:, 1])
        behind = 1 - candidates[:, 0]
        cost = crowding + lopsided + behind * (30 if roles[index] == 0 else 1.5)
        best = np.argmin(np.where(zones[roles[index]], cost.round(6), np.inf))
        taken.append(candidates[best])
        azimuth, elevation = _FIRST_POSITIONS[best].tolist()
        positions[index] = Position(azimuth=azimuth, elevation=elevation)
    return [positions[index] for index in range(len(names))]


def _role(name: str) -> int:
    words = _words(name)
    return 0 if words & _ANCHORS else 2 if words & _AIRY else 1


def _words(name: str) -> set[str]:
    return set(re.findall("[a-z]+", name.lower()))
