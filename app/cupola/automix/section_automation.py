"""Settings that differ from section to section, as smooth automation."""

from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats
from cupola.dsp.levels import smooth_rise
from cupola.session.model import Lane

PEAK_SPEED = np.pi / 2
"""Of an eased move, over its mean speed."""

_ALONG = np.linspace(0, 1, 7)


def eased_lane(values: Floats, turns_s: Sequence[float], lengths_s: Sequence[float]) -> Lane:
    """A lane that holds each value and eases to the next at a turn. Empty if none differs."""
    points: list[tuple[float, float]] = []
    moves = zip(values, values[1:], turns_s, lengths_s, strict=False)
    for before, after, turn_s, length_s in moves:
        if abs(after - before) > 1e-3:
            times = turn_s + (_ALONG - 0.5) * length_s
            eased = before + (after - before) * smooth_rise(_ALONG).astype(float)
            points += zip(times.round(3).tolist(), eased.round(3).tolist(), strict=True)
    return tuple(points)
