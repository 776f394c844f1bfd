"""With the whole video seen: join trails across gaps, place things in crowds, drop the noise."""

from bisect import bisect
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from cupola.arrays import Floats
from cupola.picture.tracking.detections import Canvas, area, moved, union, unlikeness
from cupola.picture.tracking.linking import MergedBox, Tracklet, velocity, within

_LONGEST_GAP_S = 5.0
_LONGEST_WAIT_S = 60.0  # of something that is found again just where it stood
_RETURN_S = 1.5
_SHORTEST_S = 0.4


def mended(
    canvas: Canvas, trails: Sequence[Tracklet], crowds: Sequence[MergedBox], outlines: bool
) -> list[Tracklet]:
    """Trails come and go in order of their first sighting."""
    trails = [trail for trail in trails if len(trail.times) > 2 and trail.sure]
    heirs = _joined(canvas, trails)
    whole = [trail for trail in trails if heirs[trail] is trail]
    for trail in whole if not outlines else ():
        _distrust_overlaps(trail)
    placed = [each for crowd in crowds for each in _placed(canvas, crowd, heirs, outlines)]
    for trail, seconds, box in placed:
        at = bisect(trail.times, seconds)
        trail.times.insert(at, seconds)
        trail.boxes.insert(at, canvas.beside(box, trail.boxes[max(at - 1, 0)]))
        trail.weights.insert(at, 0.3)
    whole = [
        trail
        for trail in whole
        if trail.sure > 2 and np.minimum(np.diff(trail.times), 0.25).sum() >= _SHORTEST_S
    ]
    if outlines:
        longest_first = sorted(whole, key=lambda trail: -len(trail.times))
        for index, piece in enumerate(longest_first):
            if any(t in whole and _absorbs(canvas, t, piece) for t in longest_first[:index]):
                whole.remove(piece)
    return whole


def _absorbs(canvas: Canvas, trail: Tracklet, piece: Tracklet) -> bool:
    """Grow a trail by one that keeps just above or below it, as a head does over a pale coat."""
    if piece.times[0] < trail.times[0] - 0.5 or piece.times[-1] > trail.times[-1] + 0.5:
        return False
    _, here, there = np.intersect1d(trail.times, piece.times, return_indices=True)
    if len(there) < len(piece.times) / 2:
        return False
    boxes = np.array(trail.boxes)[here]
    pieces = np.array([canvas.beside(piece.boxes[i], b) for i, b in zip(there, boxes, strict=True)])
    offsets, reach = pieces[:, :2] - boxes[:, :2], (pieces[:, 2:] + boxes[:, 2:]) / 2
    usual, (wide, high) = np.median(offsets, axis=0), np.median(reach, axis=0)
    stray = np.percentile(np.abs(offsets - usual) / (wide, high), 75, axis=0).max()
    if abs(usual[0]) > 0.6 * wide or abs(usual[1]) > 2.2 * high or stray > 0.3:
        return False
    if len(there) > len(trail.times) / 2:
        growth = np.array(list(map(union, boxes, pieces))) - boxes
        for index in range(len(trail.times)):
            nearest = min(np.searchsorted(here, index), len(here) - 1)
            trail.boxes[index] = trail.boxes[index] + growth[nearest]
    return True


def _distrust_overlaps(trail: Tracklet) -> None:
    """Beside another thing, a box of an unusual width holds both, or only a part of one."""
    times, widths = np.array(trail.times), np.array(trail.boxes)[:, 2]
    is_clear = np.equal(trail.weights, 1)
    usual = np.interp(times, times[is_clear], median_filter(widths[is_clear], 15, mode="mirror"))
    is_odd = ~is_clear & (np.abs(widths / usual - 1) > 0.15)
    trail.weights = np.where(is_odd, 1e-4, trail.weights).tolist()


def _joined(canvas: Canvas, trails: Sequence[Tracklet]) -> dict[Tracklet, Tracklet]:
    """Append each trail to the one that it continues. Gives the trail that each is now part of."""
    starts, links = [trail.times[0] for trail in trails], []
    for index, trail in enumerate(trails):
        end = trail.times[-1]
        for later in range(bisect(starts, end), bisect(starts, end + _LONGEST_WAIT_S)):
            if (cost := _cost(canvas, trail, trails[later])) is not None:
                links.append((cost, index, later))
    before: dict[int, int] = {}
    continued = set()
    for _, index, later in sorted(links):
        if index not in continued and later not in before:
            before[later] = index
            continued.add(index)
    heirs: dict[Tracklet, Tracklet] = {}
    for index, trail in enumerate(trails):
        heir = heirs[trail] = heirs[trails[before[index]]] if index in before else trail
        if heir is not trail:
            turns = canvas.beside(trail.boxes[0], heir.expected(trail.times[0])) - trail.boxes[0]
            heir.times += trail.times
            heir.boxes += [box + turns for box in trail.boxes]
            heir.weights += trail.weights
            heir.labels += trail.labels
            heir.sure += trail.sure
            heir.box, heir.placed_at = trail.box + turns, trail.placed_at
            heir.velocity = trail.velocity
    return heirs


def _cost(canvas: Canvas, trail: Tracklet, later: Tracklet) -> float | None:
    gap, unlike = later.times[0] - trail.times[-1], unlikeness(trail.look, later.first_look)
    if trail.label != later.label or unlike > 0.55:
        return None
    last, first = trail.boxes[-1], canvas.beside(later.boxes[0], trail.boxes[-1])
    # At its ends a thing is often half hidden, so its size and its speed are taken from further in.
    sizes = [np.sqrt(max(map(area, boxes))) for boxes in (trail.boxes[-15:], later.boxes[:15])]
    leaving = velocity(trail.times[:-20:-1], trail.boxes[:-20:-1], 1.0)
    arriving = velocity(later.times[:20], later.boxes[:20], 1.0)
    size, speed = max(sizes), max(np.hypot(*leaving), np.hypot(*arriving))
    if speed < 0.25 * size and canvas.overlap(last, first) > 0.5:
        return unlike + gap / _LONGEST_WAIT_S
    has_left = (canvas.edges_met(last) & (np.concatenate([-leaving, leaving]) > 0.1 * size)).any()
    if gap > (_RETURN_S if has_left else _LONGEST_GAP_S) or size > 2 * min(sizes):
        return None
    expected = moved(last, (leaving + arriving) / 2 * gap)
    miss = canvas.distance(first, expected) / (size + 0.5 * speed * gap)
    return float(miss + 2 * unlike + gap / _LONGEST_GAP_S) if miss < 1 else None


def _placed(
    canvas: Canvas, crowd: MergedBox, heirs: dict[Tracklet, Tracklet], outlines: bool
) -> list[tuple[Tracklet, float, Floats]]:
    """Where the members of a crowd are, now that it is known where they came out."""
    members = list(dict.fromkeys(heirs[trail] for trail in crowd.members if trail in heirs))
    lasting = [trail for trail in members if trail.times[-1] > crowd.seconds]
    if not lasting:  # they leave together, or the video ends
        members = [trail for trail in members if trail.sure * 4 > max(t.sure for t in members)]
    members = lasting or members
    members = [t for t in members if t.times[bisect(t.times, crowd.seconds) - 1] != crowd.seconds]
    if len(members) == 1:  # the others were only parts of it
        return [(members[0], crowd.seconds, crowd.box)]
    if not members or not outlines:
        return []
    guesses = [canvas.beside(_between(trail, crowd.seconds), crowd.box) for trail in members]
    boxes = np.array([within(box, crowd.box) for box in guesses])
    for axis in (0, 1):  # each side of the outline is that of the outermost member
        room = np.maximum(crowd.box[2 + axis] - boxes[:, 2 + axis], 0) / 2
        offsets = np.array(guesses)[:, axis] - crowd.box[axis]
        low, high = (offsets + room).argmin(), (offsets - room).argmax()
        if low != high:
            boxes[[low, high], axis] = crowd.box[axis] + np.array([-room[low], room[high]])
    return [(trail, crowd.seconds, box) for trail, box in zip(members, boxes, strict=True)]


def _between(trail: Tracklet, seconds: float) -> Floats:
    at = bisect(trail.times, seconds)
    box, since = trail.boxes[at - 1], seconds - trail.times[at - 1]
    if at == len(trail.times):
        return moved(box, trail.velocity * since)
    return box + (trail.boxes[at] - box) * since / (trail.times[at] - trail.times[at - 1])
