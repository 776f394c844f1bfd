"""From the sightings of each frame to trails, each of one thing.

Sightings go to trails by the Hungarian method, on predicted place, size and colours. Doubtful
sightings lengthen a trail but do not prove it (Zhang et al. 2022, ByteTrack). Things that cross
may give a single sighting; it belongs to neither, and both coast until they part.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from cupola.arrays import Floats
from cupola.picture.tracking.detections import Canvas, Detection, area, moved, unlikeness

_PATIENCE_S = 1.0
_LONGEST_HIDDEN_S = 8.0
_SPECK = 0.04
_POOR, _NEVER = 1.6, 4.0
_MOST_SIGHTINGS = 40


class Tracklet:
    """`boxes` at `times`, with x unwrapped. A box that may be two things' has a low weight."""

    def __init__(self, seconds: float, sighting: Detection, fit_s: float) -> None:
        self._fit_s = fit_s
        self.times, self.boxes, self.weights = [seconds], [sighting.box], [1.0]
        self.first_look = self.look = sighting.look
        self.labels = Counter([sighting.label])
        self.sure = int(sighting.is_sure)
        self.velocity: Floats = np.zeros(2)
        self.box, self.placed_at = sighting.box, seconds  # seen or not

    @property
    def label(self) -> str:
        return self.labels.most_common(1)[0][0]

    def expected(self, seconds: float) -> Floats:
        return moved(self.box, self.velocity * (seconds - self.placed_at))

    def add(self, seconds: float, box: Floats, sighting: Detection, is_clear: bool) -> None:
        self.times.append(seconds)
        self.boxes.append(box)
        self.weights.append(1.0 if is_clear else 0.3)
        self.labels[sighting.label] += 1
        self.sure += sighting.is_sure
        if is_clear or len(self.times) < 4:
            self.look = self.look + (sighting.look - self.look) * max(1 / len(self.times), 0.15)
            self.first_look = self.look if len(self.times) < 10 else self.first_look
            self.velocity = velocity(self.times[:-16:-1], self.boxes[:-16:-1], self._fit_s)
        else:  # the less the size is its own, the less the box tells of its place
            expected = self.expected(seconds)
            trust = 0.6 if np.abs(np.log(box[2:] / expected[2:])).max() < 0.15 else 0.1
            box = expected + trust * (box - expected) * [1, 1, 0.3, 0.3]
        self.box, self.placed_at = box, seconds


@dataclass(frozen=True)
class MergedBox:
    """One box round several things."""

    seconds: float
    box: Floats
    members: tuple[Tracklet, ...]


class Linker:
    """With `outlines`, a sighting encloses all that touch, as a patch of motion does."""

    def __init__(self, canvas: Canvas, outlines: bool) -> None:
        self.trails: list[Tracklet] = []
        self.crowds: list[MergedBox] = []
        self._canvas, self._outlines = canvas, outlines
        self._active: list[Tracklet] = []
        self._before = 0.0
        self._fit_s = 0.45 if outlines else 0.9  # a detector's boxes jitter

    def add(self, seconds: float, sightings: Sequence[Detection]) -> None:
        sightings = sorted(sightings, key=lambda s: (not s.is_sure, -area(s.box)))[:_MOST_SIGHTINGS]
        self._active = [trail for trail in self._active if self._is_awaited(trail, seconds)]
        expected = {trail: trail.expected(seconds) for trail in self._active}
        owners = self._assigned(seconds, expected, sightings)
        hidden = self._hidden(expected, sightings, owners)
        for index, sighting in enumerate(sightings):
            owner = owners.get(index)
            members = ([owner] if owner else []) + hidden[index]
            if len(members) > 1:
                self._share(seconds, sighting, members, expected)
            elif owner:
                others = (
                    box
                    for trail, box in expected.items()
                    if trail is not owner and trail.sure > 2 and trail.label == owner.label
                )
                is_clear = self._outlines or all(
                    self._canvas.overlap(sighting.box, other) < 0.1 for other in others
                )
                owner.add(seconds, self._canvas.beside(sighting.box, owner.box), sighting, is_clear)
            elif sighting.is_sure or not self._is_taken(sighting, expected):
                self.trails.append(Tracklet(seconds, sighting, self._fit_s))
                self._active.append(self.trails[-1])
        self._before = seconds

    def _is_taken(self, sighting: Detection, expected: dict[Tracklet, Floats]) -> bool:
        return any(self._canvas.covered(sighting.box, box) > 0.3 for box in expected.values())

    def _is_awaited(self, trail: Tracklet, seconds: float) -> bool:
        patience = _PATIENCE_S if len(trail.times) > 2 else _PATIENCE_S / 3
        is_recent = trail.placed_at == self._before or seconds - trail.placed_at < patience
        return is_recent and self._before - trail.times[-1] < _LONGEST_HIDDEN_S

    def _assigned(
        self, seconds: float, expected: dict[Tracklet, Floats], sightings: Sequence[Detection]
    ) -> dict[int, Tracklet]:
        costs = np.array(
            [[self._cost(seconds, t, box, s) for s in sightings] for t, box in expected.items()]
        ).reshape(len(expected), len(sightings))
        # Two poor pairs must not outbid a good one that leaves a trail without a sighting.
        capped = np.minimum(costs, _POOR) + 0.1 * np.minimum(costs, _NEVER)
        pairs = zip(*linear_sum_assignment(capped), strict=True)
        return {int(s): self._active[t] for t, s in pairs if costs[t, s] < _NEVER}

    def _cost(
        self, seconds: float, trail: Tracklet, expected: Floats, sighting: Detection
    ) -> float:
        canvas, unseen = self._canvas, seconds - trail.times[-1]
        size, miss = np.sqrt(area(expected)), canvas.distance(sighting.box, expected)
        doubt = 0.6 * np.hypot(*trail.velocity) + 0.5 * size + 0.1 * canvas.width
        doubt = canvas.width if len(trail.times) == 1 else doubt
        if miss > 0.75 * max(size, np.sqrt(area(sighting.box))) + doubt * min(unseen, 1.0):
            return _NEVER
        overlap, unlike = (
            canvas.overlap(sighting.box, expected),
            unlikeness(trail.look, sighting.look),
        )
        growth = abs(np.log(area(sighting.box) / area(expected)))
        is_other_kind = sighting.label != trail.label
        if overlap < (0.7 if is_other_kind else 0 if sighting.is_sure else 0.2):
            return _NEVER
        is_continuous = trail.times[-1] == self._before and (
            overlap > 0.25 or canvas.covered(expected, sighting.box) > 0.6
        )
        if not is_continuous and overlap < 0.6 and (unlike > 0.65 or growth > 1.6):
            return _NEVER
        away = min(miss / (size + doubt * min(unseen, 0.3)), 1.5)
        penalties = 0.3 * (is_other_kind + (not sighting.is_sure) + (trail.sure < 3))
        return float(away + 2 * unlike + 0.3 * min(growth, 2) + penalties)

    def _hidden(
        self,
        expected: dict[Tracklet, Floats],
        sightings: Sequence[Detection],
        owners: dict[int, Tracklet],
    ) -> dict[int, list[Tracklet]]:
        """By sighting, the trails that were there a moment ago and are now within or behind it."""
        hidden = defaultdict(list)
        for trail, box in expected.items():
            if trail in owners.values() or trail.sure < 3 or self._before - trail.placed_at > 0.25:
                continue
            shares = [
                self._canvas.covered(box, s.box) * (s.label == trail.label) for s in sightings
            ]
            if max(shares, default=0) > 0.35:
                hidden[int(np.argmax(shares))].append(trail)
        return hidden

    def _share(
        self,
        seconds: float,
        sighting: Detection,
        members: list[Tracklet],
        expected: dict[Tracklet, Floats],
    ) -> None:
        *lesser, largest = sorted(members, key=lambda trail: area(trail.box))
        if seconds - largest.times[-1] > _LONGEST_HIDDEN_S - _PATIENCE_S:  # they are one, then
            self._active = [trail for trail in self._active if trail not in lesser]
            lesser = []
        if all(area(trail.box) < _SPECK * area(largest.box) for trail in lesser):
            box = self._canvas.beside(sighting.box, largest.box)
            largest.add(seconds, box, sighting, is_clear=True)
            return
        coasting = []
        for trail in members:
            crowd, box = self._canvas.beside(sighting.box, trail.box), expected[trail]
            is_in_front = trail is members[0] and (
                np.abs(crowd[2:] / trail.boxes[-1][2:] - 1).max() < 0.1
                and all(area(crowd) > 1.5 * area(other.box) for other in members[1:])
                if self._outlines
                else self._canvas.overlap(crowd, box) > 0.7
            )
            if is_in_front:
                trail.add(seconds, crowd, sighting, is_clear=False)
                continue
            trail.box, trail.placed_at = within(box, crowd) if self._outlines else box, seconds
            coasting.append(trail)
        if len(coasting) == len(members):
            self.crowds.append(MergedBox(seconds, sighting.box, tuple(members)))


def velocity(times: Sequence[float], boxes: Sequence[Floats], span: float) -> Floats:
    """Pixels a second, fitted to the first two boxes and any more within `span` of the first."""
    count = max(int((np.abs(np.subtract(times, times[0])) <= span).sum()), 2)
    offsets = np.array(times[:count]) - np.mean(times[:count])
    fitted: Floats = offsets @ np.array(boxes[:count])[:, :2] / max(offsets @ offsets, 1e-9)
    return fitted


def within(box: Floats, outer: Floats) -> Floats:
    """The box, pushed inside the other as far as it fits."""
    room = np.maximum(outer[2:] - box[2:], 0) / 2
    return np.concatenate([np.clip(box[:2], outer[:2] - room, outer[:2] + room), box[2:]])
