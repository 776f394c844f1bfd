"""Thins a sampled path to the few points that matter (Douglas and Peucker, 1973)."""

from collections.abc import Callable

import numpy as np

from cupola.arrays import Floats, Indices

_HALVING_FROM_ROUND = 10
_SHORT = 32


def douglas_peucker(
    kept: Indices, errors: Callable[[Indices, Indices], Floats], *, is_huge: bool = False
) -> Indices:
    """Add the worst point between each two `kept` ones, until no error is over 1.

    `kept` starts with the first and the last index of the path. `errors(kept, others)` gives the
    error at each of the `others`, for a path through the kept points alone.

    The worst point of many turns can be next to an end, round after round. So where the path
    `is_huge`, long stretches are also halved, which costs a few points and bounds the time.
    """
    is_kept = np.zeros(kept[-1] + 1, bool)
    is_kept[kept] = True
    others, rounds = np.flatnonzero(~is_kept), 0
    while len(others):
        kept, rounds = np.flatnonzero(is_kept), rounds + 1
        spans, error = np.searchsorted(kept, others), errors(kept, others)
        firsts = np.flatnonzero(np.diff(spans, prepend=-1))
        worst = np.repeat(np.maximum.reduceat(error, firsts), np.diff(firsts, append=len(spans)))
        splits = np.flatnonzero((error == worst) & (worst > 1))
        splits = splits[np.diff(spans[splits], prepend=-1) > 0]
        is_kept[others[splits]] = True
        if is_huge and rounds > _HALVING_FROM_ROUND:
            left, right = kept[spans[splits] - 1], kept[spans[splits]]
            is_kept[((left + right) // 2)[right - left > _SHORT]] = True
        others = others[(worst > 1) & ~is_kept[others]]
    return np.flatnonzero(is_kept)


def corners(
    times: Floats,
    values: Floats,
    errors: Callable[[Floats, Floats], Floats],
    *,
    is_huge: bool = False,
) -> Indices:
    """The points of `values` (times, ...) between which straight lines will do.

    `errors(lines, values)` is over 1 at each point where they will not.
    """

    def from_lines(kept: Indices, others: Indices) -> Floats:
        spans = np.searchsorted(kept, others)
        left, right = kept[spans - 1], kept[spans]
        share = (times[others] - times[left]) / np.maximum(times[right] - times[left], 1e-12)
        return errors(values[left] + (share * (values[right] - values[left]).T).T, values[others])

    return douglas_peucker(np.array([0, len(times) - 1]), from_lines, is_huge=is_huge)


def subdivided(counts: Indices) -> tuple[Indices, Floats]:
    """Cut stretches into so many steps each. For every point: its stretch, and how far along."""
    stretch = np.repeat(np.arange(len(counts)), counts + 1)
    firsts = np.cumsum(counts + 1) - (counts + 1)
    return stretch, (np.arange(len(stretch)) - firsts[stretch]) / counts[stretch]
