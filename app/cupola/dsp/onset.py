"""The moment at which a clap, a word or a footstep begins."""

import numpy as np

from cupola.arrays import Floats, Indices

_RISE = 4.0  # in power, over what came before. Steady noise does not wander so far.
_ATTACK_S = 0.004
_BEFORE_S = 0.03
_DB_PER_S = 60.0  # by which a farther sound has to be louder, to be the one that is meant
_CLOSE_S = 0.15
_FIRST_ARRIVAL_S = 0.04  # reflections that arrive together may be louder than the direct sound
_FIRST_ARRIVAL_SHARE = 0.03
_GRAIN_S = 0.0005


def find_onset(power: Floats, near: int, radius: int, rate: int) -> int | None:
    """The frame at which the sound nearest to frame `near` starts, within `radius` frames.

    `power` is the squared signal. None means that the sound there is steady.
    """
    total = np.concatenate([[0], np.cumsum(power, dtype=float)])

    def mean(first: Indices | int, seconds: float) -> Floats:
        length = max(round(seconds * rate), 1)
        ends = np.clip([first, np.add(first, length)], 0, len(power))
        return np.asarray((total[ends[1]] - total[ends[0]]) / length)

    frames = np.arange(near - radius, near + radius)
    lead = round((_BEFORE_S + _ATTACK_S) * rate)
    after, before = mean(frames, _ATTACK_S), mean(frames - lead, _BEFORE_S)
    away_s = np.abs(frames - near) / rate
    scores = (after - _RISE * before) * 10 ** (-_DB_PER_S * away_s / 10)
    present = mean(near - round(_BEFORE_S * rate / 2), _BEFORE_S)
    scores[(away_s > _CLOSE_S) & (after < _RISE * present)] = 0
    if scores[best := int(scores.argmax())] <= 1e-9 * after.max():
        return None
    event, grain = int(frames[best]), max(round(_GRAIN_S * rate), 1)
    earlier = np.arange(event - round(_FIRST_ARRIVAL_S * rate), event + round(_ATTACK_S * rate))
    levels = mean(earlier - grain, _GRAIN_S)
    background = float(mean(int(earlier[0]) - lead, _BEFORE_S))
    threshold = max(_FIRST_ARRIVAL_SHARE * levels.max(), 2 * _RISE * background)
    return int(earlier[np.argmax(levels >= min(threshold, levels.max() / 2))]) - grain // 2
