"""Tom's speed limit (2019, 5.4): no point of a source moves fast enough to bend its pitch."""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.automix.listener_models import STEP_DEG
from cupola.automix.search_space import AZIMUTH, DISTANCE, ELEVATION, PITCH, YAW, SearchSpace
from cupola.automix.section_automation import PEAK_SPEED
from cupola.automix.swarm import Bounds

SPEED_LIMIT = 0.77
SOURCE_RADIUS = 0.25

_STRIDES = np.array([40.0, 20.0, 0.3, 30.0, 15.0, 2.0])
_SHORTEST_S = 2.0
_USABLE_SHARE = 0.95  # of a section, so that one move ends before the next begins


def move_s(changes: Floats, metres: Floats | float) -> Floats:
    """How long changes (..., parameters) take, for a source at most so far away.

    It faces the listener, so it turns about itself as it goes round.
    """
    angles = np.radians(np.abs(changes))
    round_ = angles[..., AZIMUTH] + angles[..., ELEVATION]
    turned = round_ + angles[..., YAW] + angles[..., PITCH]
    path = metres * round_ + np.abs(changes[..., DISTANCE]) + SOURCE_RADIUS * turned
    seconds: Floats = path * PEAK_SPEED / (SPEED_LIMIT * _USABLE_SHARE)
    return seconds


def move_lengths_s(poses: Floats, section_s: float) -> Floats:
    """The time of each move between poses (sections, parameters). A short one is not hurried."""
    needed = move_s(np.diff(poses, axis=0), poses[:, DISTANCE].max())
    return np.maximum(needed, min(_SHORTEST_S, section_s * _USABLE_SHARE))


def within_reach(
    space: SearchSpace, place: Floats, section_s: float, is_present: NDArray[np.bool]
) -> Bounds:
    """Where each unit can get to in a section's time. One that is silent there stays."""
    stage = space.bounds
    metres = max(stage.high[:, DISTANCE].max(), space.origin[space.moves, DISTANCE].max())
    strides = _STRIDES * (stage.high > stage.low) * is_present[:, None]
    needed_s = np.maximum(move_s(strides, metres), 1e-9)
    strides *= np.minimum(section_s * _USABLE_SHARE / needed_s, 1)[:, None]
    strides[:, :DISTANCE] = strides[:, :DISTANCE] // STEP_DEG * STEP_DEG  # as the poses are rounded
    low, high = (
        np.where(stage.is_circular, edge, np.clip(edge, stage.low, stage.high))
        for edge in (place - strides, place + strides)
    )
    return Bounds(low, high, np.zeros_like(stage.is_circular))
