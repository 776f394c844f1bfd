"""Automation that follows the clips above it.

All the lanes concerned are one table, as a drag of every clip moves hundreds at each step.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.session.automation.curves import ALL_PARAMETERS, BEND_PIECES, STEEPEST_BEND, lane
from cupola.session.clips.clip_edits import FileSeconds, Placed
from cupola.session.clips.crossfades import clip_length
from cupola.session.edits import ClipKey, with_tracks
from cupola.session.model import Lane, Parameter, Session
from cupola.session.values import MAX_SECONDS

_SLACK_S = 1e-6  # a point that was snapped to a clip's edge stays with it, despite rounding
_INSET_S = 0.001  # so that clips which meet can each have a value of their own there
_SAME = 1e-3

_Span = tuple[float, float, float]
"""Where a clip began and ended, and how much later it or its copy is now."""


def with_points_carried(
    before: Session, keys: Sequence[ClipKey], placed: Placed, file_s: FileSeconds
) -> Session:
    """Move or copy points as the clips at `keys` were `placed`, unless those changed track."""
    after, new_keys = placed
    origins: dict[int, dict[int, int]] = defaultdict(dict)
    for (index, old), (new_index, new) in zip(keys, new_keys, strict=True):
        if index == new_index:
            origins[index][new] = old
    owners: list[tuple[int, Parameter]] = []
    spans: list[list[_Span]] = []
    for index, origin in origins.items():
        track, were = after.tracks[index], before.tracks[index].clips
        if used := [(index, each) for each in ALL_PARAMETERS if lane(track, each)]:
            olds = [were[origin[i]] if i in origin else clip for i, clip in enumerate(track.clips)]
            own = [
                (old.start, old.start + clip_length(old, file_s(old)), clip.start - old.start)
                for old, clip in zip(olds, track.clips, strict=True)
            ]
            if any(by for _, _, by in own):
                owners += used
                spans += [own] * len(used)
    if not owners:
        return after
    lanes = [lane(after.tracks[index], parameter) for index, parameter in owners]
    are_copies = [len(after.tracks[i].clips) > len(before.tracks[i].clips) for i, _ in owners]
    changes: dict[int, dict[str, Lane]] = defaultdict(dict)
    for number, points in _carried(lanes, spans, np.array(are_copies)).items():
        index, parameter = owners[number]
        changes[index][parameter] = points
    tracks = {
        i: replace(after.tracks[i], automation=replace(after.tracks[i].automation, **new))
        for i, new in changes.items()
    }
    return with_tracks(after, tracks)


def _carried(
    lanes: Sequence[Lane], spans: Sequence[Sequence[_Span]], are_copies: NDArray[np.bool]
) -> dict[int, Lane]:
    """The points under the clips replace those where they land. Lanes with none are left out."""
    old = _Points.of(lanes)
    above = np.repeat(np.arange(len(lanes)), [len(own) for own in spans])
    firsts, lasts, shifts = np.fromiter(chain(*chain(*spans)), float).reshape(-1, 3).T
    moves = shifts != 0
    by = np.zeros(len(lanes))
    by[above[moves]] = shifts[moves]  # the clips of one edit all go as far
    begins = np.sort(_keys(above, firsts - _SLACK_S)[moves])
    ends = np.sort(_keys(above, lasts + _SLACK_S)[moves])

    def held(numbers: NDArray[np.intp], seconds: Floats) -> NDArray[np.bool]:
        """Whether each time, in the lane of that number, was under a moving clip."""
        keys = _keys(numbers, seconds)
        return np.asarray(begins.searchsorted(keys, "right") > ends.searchsorted(keys))

    is_carried = held(old.numbers, old.times)
    is_covered = held(old.numbers, old.times - by[old.numbers])
    is_kept = (are_copies[old.numbers] | ~is_carried) & ~is_covered
    landed = old.table[:, is_carried]
    landed[1] = _tidy(landed[1] + by[old.numbers[is_carried]])
    new = _Points(old.table[:, is_kept], landed)

    # A point's new neighbour would tilt the curve under a clip, so each edge gets its value back.
    numbers, shifts = above.repeat(2), shifts.repeat(2)
    then = np.column_stack([firsts + _INSET_S, lasts - _INSET_S]).ravel()
    matters = (shifts != 0) | ~held(numbers, then - by[numbers])
    numbers, then, now = numbers[matters], then[matters], _tidy(then + shifts)[matters]
    _, once = np.unique(_keys(numbers, now), return_index=True)
    wanted = np.array([numbers, now, old.at(numbers, then), np.zeros(len(now))])[:, once]
    changed = np.unique(old.numbers[is_carried])
    return _through(new, wanted[:, np.isin(wanted[0], changed)]).lanes(changed)


class _Points:
    """The points of many lanes, as rows of a lane's number, the time, the value and the bend."""

    def __init__(self, *tables: Floats) -> None:
        table = np.hstack(tables)
        keys = _keys(table[0], table[1])
        order = keys.argsort(kind="stable")
        self.table, self._keys = table[:, order], keys[order]
        self.numbers, self.times = self.table[0].astype(np.intp), self.table[1]

    @classmethod
    def of(cls, lanes: Sequence[Lane]) -> "_Points":
        points = list(chain(*lanes))
        sizes = np.fromiter(map(len, points), np.intp)
        flat, starts = np.fromiter(chain.from_iterable(points), float), sizes.cumsum() - sizes
        numbers = np.repeat(np.arange(len(lanes)), [len(each) for each in lanes])
        bends = np.where(sizes > 2, flat[starts + sizes - 1], 0)
        return cls(np.array([numbers, flat[starts], flat[starts + 1], bends]))

    def at(self, numbers: NDArray[np.intp] | Floats, seconds: Floats) -> Floats:
        """The values that play, which are those of `curves.polyline`."""
        first = self.table[0].searchsorted(numbers)
        last = self.table[0].searchsorted(numbers, "right") - 1
        later = self._keys.searchsorted(_keys(numbers, seconds), "right")
        _, start, value, bend = self.table[:, np.clip(later - 1, first, last)]
        _, end, target, _ = self.table[:, np.clip(later, first, last)]
        progress = (seconds - start) / np.where(end > start, end - start, np.inf)
        piece, within = np.divmod(progress * BEND_PIECES, 1)
        rate = STEEPEST_BEND * np.where(bend, bend, 1e-9)
        low, high = np.expm1(rate * np.array([piece, piece + 1]) / BEND_PIECES) / np.expm1(rate)
        return np.asarray(value + (target - value) * (low + (high - low) * within))

    def lanes(self, numbers: NDArray[np.intp]) -> dict[int, Lane]:
        points: list[tuple[float, ...]] = list(zip(*self.table[1:3].tolist(), strict=True))
        bent = np.flatnonzero(self.table[3])
        for index, bend in zip(bent.tolist(), self.table[3, bent].tolist(), strict=True):
            points[index] += (bend,)
        bounds = list(pairwise([0, *np.bincount(self.numbers).cumsum().tolist()]))
        return {number: tuple(points[slice(*bounds[number])]) for number in numbers.tolist()}


def _through(points: _Points, wanted: Floats) -> _Points:
    """The points, with those columns of the table `wanted` that their curves miss."""
    while (missed := np.abs(points.at(wanted[0], wanted[1]) - wanted[2]) > _SAME).any():
        added, wanted = wanted[:, missed], wanted[:, ~missed]
        added[2] = added[2].round(4)
        points = _Points(points.table, added)
    return points


def _keys(numbers: NDArray[np.intp] | Floats, seconds: Floats) -> NDArray[np.complex128]:
    """Sort keys by lane and then by time, as complex numbers sort part by part."""
    return np.asarray(numbers + 1j * seconds)


def _tidy(seconds: Floats) -> Floats:
    return np.asarray(seconds.round(9).clip(0, MAX_SECONDS))
