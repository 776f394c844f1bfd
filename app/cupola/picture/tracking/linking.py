"""Links the detections of each frame into tracklets, each of one thing.

Detections go to tracklets by the Hungarian method, on predicted place, size and colours. Doubtful
detections lengthen a tracklet but do not prove it (Zhang et al. 2022, ByteTrack). Things that cross
may give a single detection; it belongs to neither, and both coast until they part.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from cupola.arrays import Floats
from cupola.picture.tracking.detections import (
    Detection,
    WorkingFrame,
    area,
    hellinger_distance,
    moved,
)

_PATIENCE_S = 1.0
_LONGEST_HIDDEN_S = 8.0
_SPECK = 0.04
_POOR_COST, _FORBIDDEN_COST = 1.6, 4.0
_MOST_DETECTIONS = 40


class Tracklet:
    """One thing's `boxes` at `times`, with x unwrapped. A doubtful box has a low weight."""

    def __init__(self, seconds: float, detection: Detection, fit_s: float) -> None:
        self._fit_s = fit_s
        self.times, self.boxes, self.weights = [seconds], [detection.box], [1.0]
        self.first_histogram = self.histogram = detection.histogram
        self.labels = Counter([detection.label])
        self.sure = int(detection.is_sure)
        self.velocity: Floats = np.zeros(2)
        self.box, self.placed_at = detection.box, seconds  # seen or not

    @property
    def label(self) -> str:
        return self.labels.most_common(1)[0][0]

    def expected(self, seconds: float) -> Floats:
        return moved(self.box, self.velocity * (seconds - self.placed_at))

    def add(self, seconds: float, box: Floats, detection: Detection, is_clear: bool) -> None:
        self.times.append(seconds)
        self.boxes.append(box)
        self.weights.append(1.0 if is_clear else 0.3)
        self.labels[detection.label] += 1
        self.sure += detection.is_sure
        if is_clear or len(self.times) < 4:
            self.histogram = self.histogram + (detection.histogram - self.histogram) * max(
                1 / len(self.times), 0.15
            )
            self.first_histogram = self.histogram if len(self.times) < 10 else self.first_histogram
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
    """Links detections into tracklets. With `outlines`, one encloses all things that touch."""

    def __init__(self, canvas: WorkingFrame, outlines: bool) -> None:
        self.tracklets: list[Tracklet] = []
        self.merged_boxes: list[MergedBox] = []
        self._canvas, self._outlines = canvas, outlines
        self._active: list[Tracklet] = []
        self._expected: dict[Tracklet, Floats] = {}  # the box of each active one, in this frame
        self._before = 0.0
        self._fit_s = 0.45 if outlines else 0.9  # a detector's boxes jitter

    def add(self, seconds: float, detections: Sequence[Detection]) -> None:
        ranked = sorted(detections, key=lambda each: (not each.is_sure, -area(each.box)))
        detections = ranked[:_MOST_DETECTIONS]
        self._active = [each for each in self._active if self._is_awaited(each, seconds)]
        self._expected = {each: each.expected(seconds) for each in self._active}
        owners = self._assigned(seconds, detections)
        hidden = self._hidden(detections, owners)
        for index, detection in enumerate(detections):
            owner = owners.get(index)
            members = ([owner] if owner else []) + hidden[index]
            if len(members) > 1:
                self._share(seconds, detection, members)
            elif owner:
                others = (
                    box
                    for tracklet, box in self._expected.items()
                    if tracklet is not owner and tracklet.sure > 2 and tracklet.label == owner.label
                )
                is_clear = self._outlines or all(
                    self._canvas.overlap(detection.box, other) < 0.1 for other in others
                )
                box = self._canvas.beside(detection.box, owner.box)
                owner.add(seconds, box, detection, is_clear)
            elif detection.is_sure or not self._is_taken(detection):
                self.tracklets.append(Tracklet(seconds, detection, self._fit_s))
                self._active.append(self.tracklets[-1])
        self._before = seconds

    def _is_taken(self, detection: Detection) -> bool:
        boxes = self._expected.values()
        return any(self._canvas.covered(detection.box, box) > 0.3 for box in boxes)

    def _is_awaited(self, tracklet: Tracklet, seconds: float) -> bool:
        patience = _PATIENCE_S if len(tracklet.times) > 2 else _PATIENCE_S / 3
        is_recent = tracklet.placed_at == self._before or seconds - tracklet.placed_at < patience
        return is_recent and self._before - tracklet.times[-1] < _LONGEST_HIDDEN_S

    def _assigned(self, seconds: float, detections: Sequence[Detection]) -> dict[int, Tracklet]:
        rows = [[self._cost(seconds, each, found) for found in detections] for each in self._active]
        costs = np.array(rows).reshape(len(self._active), len(detections))
        # Two poor pairs must not outbid a good one that leaves a tracklet without a detection.
        capped = np.minimum(costs, _POOR_COST) + 0.1 * np.minimum(costs, _FORBIDDEN_COST)
        pairs = zip(*linear_sum_assignment(capped), strict=True)
        return {int(s): self._active[t] for t, s in pairs if costs[t, s] < _FORBIDDEN_COST}

    def _cost(self, seconds: float, tracklet: Tracklet, detection: Detection) -> float:
        canvas, expected = self._canvas, self._expected[tracklet]
        unseen = seconds - tracklet.times[-1]
        size, miss = np.sqrt(area(expected)), canvas.distance(detection.box, expected)
        doubt = 0.6 * np.hypot(*tracklet.velocity) + 0.5 * size + 0.1 * canvas.width
        doubt = canvas.width if len(tracklet.times) == 1 else doubt
        if miss > 0.75 * max(size, np.sqrt(area(detection.box))) + doubt * min(unseen, 1.0):
            return _FORBIDDEN_COST
        overlap = canvas.overlap(detection.box, expected)
        unlike = hellinger_distance(tracklet.histogram, detection.histogram)
        growth = abs(np.log(area(detection.box) / area(expected)))
        is_other_kind = detection.label != tracklet.label
        if overlap < (0.7 if is_other_kind else 0 if detection.is_sure else 0.2):
            return _FORBIDDEN_COST
        is_continuous = tracklet.times[-1] == self._before and (
            overlap > 0.25 or canvas.covered(expected, detection.box) > 0.6
        )
        if not is_continuous and overlap < 0.6 and (unlike > 0.65 or growth > 1.6):
            return _FORBIDDEN_COST
        away = min(miss / (size + doubt * min(unseen, 0.3)), 1.5)
        penalties = 0.3 * (is_other_kind + (not detection.is_sure) + (tracklet.sure < 3))
        return float(away + 2 * unlike + 0.3 * min(growth, 2) + penalties)

    def _hidden(
        self, detections: Sequence[Detection], owners: dict[int, Tracklet]
    ) -> dict[int, list[Tracklet]]:
        """By detection, the tracklets that were just seen and are now within or behind it."""
        hidden = defaultdict(list)
        for tracklet, box in self._expected.items():
            is_recent = self._before - tracklet.placed_at <= 0.25
            if tracklet in owners.values() or tracklet.sure < 3 or not is_recent:
                continue
            shares = [
                self._canvas.covered(box, s.box) * (s.label == tracklet.label) for s in detections
            ]
            if max(shares, default=0) > 0.35:
                hidden[int(np.argmax(shares))].append(tracklet)
        return hidden

    def _share(self, seconds: float, detection: Detection, members: list[Tracklet]) -> None:
        *lesser, largest = sorted(members, key=lambda tracklet: area(tracklet.box))
        if seconds - largest.times[-1] > _LONGEST_HIDDEN_S - _PATIENCE_S:  # they are one, then
            self._active = [tracklet for tracklet in self._active if tracklet not in lesser]
            lesser = []
        if all(area(tracklet.box) < _SPECK * area(largest.box) for tracklet in lesser):
            box = self._canvas.beside(detection.box, largest.box)
            largest.add(seconds, box, detection, is_clear=True)
            return
        coasting = []
        for tracklet in members:
            merged, box = self._canvas.beside(detection.box, tracklet.box), self._expected[tracklet]
            is_in_front = tracklet is members[0] and (
                np.abs(merged[2:] / tracklet.boxes[-1][2:] - 1).max() < 0.1
                and all(area(merged) > 1.5 * area(other.box) for other in members[1:])
                if self._outlines
                else self._canvas.overlap(merged, box) > 0.7
            )
            if is_in_front:
                tracklet.add(seconds, merged, detection, is_clear=False)
                continue
            tracklet.box = within(box, merged) if self._outlines else box
            tracklet.placed_at = seconds
            coasting.append(tracklet)
        if len(coasting) == len(members):
            self.merged_boxes.append(MergedBox(seconds, detection.box, tuple(members)))


def velocity(times: Sequence[float], boxes: Sequence[Floats], span: float) -> Floats:
    """The velocity (2,) in pixels a second, from the first two boxes and more within `span`."""
    count = max(int((np.abs(np.subtract(times, times[0])) <= span).sum()), 2)
    offsets = np.array(times[:count]) - np.mean(times[:count])
    fitted: Floats = offsets @ np.array(boxes[:count])[:, :2] / max(offsets @ offsets, 1e-9)
    return fitted


def within(box: Floats, outer: Floats) -> Floats:
    """The box, pushed inside the other as far as it fits."""
    room = np.maximum(outer[2:] - box[2:], 0) / 2
    return np.concatenate([np.clip(box[:2], outer[:2] - room, outer[:2] + room), box[2:]])
