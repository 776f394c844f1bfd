"""The second pass: joins tracklets across gaps, places things in merged boxes, and drops noise."""

from bisect import bisect
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from cupola.arrays import Floats
from cupola.picture.tracking.detections import WorkingFrame, area, hellinger_distance, moved, union
from cupola.picture.tracking.linking import MergedBox, Tracklet, velocity, within

_LONGEST_GAP_S = 5.0
_LONGEST_WAIT_S = 60.0  # of something that is found again just where it stood
_RETURN_S = 1.5
_SHORTEST_S = 0.4


def merge_tracklets(
    canvas: WorkingFrame,
    tracklets: Sequence[Tracklet],
    merged_boxes: Sequence[MergedBox],
    outlines: bool,
) -> list[Tracklet]:
    """Join and clean tracklets, which come and go in order of their first detection."""
    tracklets = [tracklet for tracklet in tracklets if len(tracklet.times) > 2 and tracklet.sure]
    roots = _joined(canvas, tracklets)
    whole = [tracklet for tracklet in tracklets if roots[tracklet] is tracklet]
    for tracklet in whole if not outlines else ():
        _distrust_overlaps(tracklet)
    placed = [each for merged in merged_boxes for each in _placed(canvas, merged, roots, outlines)]
    for tracklet, seconds, box in placed:
        at = bisect(tracklet.times, seconds)
        tracklet.times.insert(at, seconds)
        tracklet.boxes.insert(at, canvas.beside(box, tracklet.boxes[max(at - 1, 0)]))
        tracklet.weights.insert(at, 0.3)
    seen_s = {each: np.minimum(np.diff(each.times), 0.25).sum() for each in whole}
    whole = [each for each in whole if each.sure > 2 and seen_s[each] >= _SHORTEST_S]
    if outlines:
        longest_first = sorted(whole, key=lambda tracklet: -len(tracklet.times))
        for index, piece in enumerate(longest_first):
            if any(t in whole and _absorbs(canvas, t, piece) for t in longest_first[:index]):
                whole.remove(piece)
    return whole


def _absorbs(canvas: WorkingFrame, tracklet: Tracklet, piece: Tracklet) -> bool:
    """Grow a tracklet by one that keeps just above or below it, as a head does over a pale coat."""
    if piece.times[0] < tracklet.times[0] - 0.5 or piece.times[-1] > tracklet.times[-1] + 0.5:
        return False
    _, here, there = np.intersect1d(tracklet.times, piece.times, return_indices=True)
    if len(there) < len(piece.times) / 2:
        return False
    boxes = np.array(tracklet.boxes)[here]
    pieces = np.array([canvas.beside(piece.boxes[i], b) for i, b in zip(there, boxes, strict=True)])
    offsets, reach = pieces[:, :2] - boxes[:, :2], (pieces[:, 2:] + boxes[:, 2:]) / 2
    usual, (wide, high) = np.median(offsets, axis=0), np.median(reach, axis=0)
    stray = np.percentile(np.abs(offsets - usual) / (wide, high), 75, axis=0).max()
    if abs(usual[0]) > 0.6 * wide or abs(usual[1]) > 2.2 * high or stray > 0.3:
        return False
    if len(there) > len(tracklet.times) / 2:
        growth = np.array(list(map(union, boxes, pieces))) - boxes
        for index in range(len(tracklet.times)):
            nearest = min(np.searchsorted(here, index), len(here) - 1)
            tracklet.boxes[index] = tracklet.boxes[index] + growth[nearest]
    return True


def _distrust_overlaps(tracklet: Tracklet) -> None:
    """Weigh down boxes of odd width beside another thing: they hold both, or only a part."""
    times, widths = np.array(tracklet.times), np.array(tracklet.boxes)[:, 2]
    is_clear = np.equal(tracklet.weights, 1)
    usual = np.interp(times, times[is_clear], median_filter(widths[is_clear], 15, mode="mirror"))
    is_odd = ~is_clear & (np.abs(widths / usual - 1) > 0.15)
    tracklet.weights = np.where(is_odd, 1e-4, tracklet.weights).tolist()


def _joined(canvas: WorkingFrame, tracklets: Sequence[Tracklet]) -> dict[Tracklet, Tracklet]:
    """Append each tracklet to the one that it continues. Gives the root of each."""
    starts, links = [tracklet.times[0] for tracklet in tracklets], []
    for index, tracklet in enumerate(tracklets):
        end = tracklet.times[-1]
        for later in range(bisect(starts, end), bisect(starts, end + _LONGEST_WAIT_S)):
            if (cost := _cost(canvas, tracklet, tracklets[later])) is not None:
                links.append((cost, index, later))
    before: dict[int, int] = {}
    continued = set()
    for _, index, later in sorted(links):
        if index not in continued and later not in before:
            before[later] = index
            continued.add(index)
    roots: dict[Tracklet, Tracklet] = {}
    for index, tracklet in enumerate(tracklets):
        root = roots[tracklet] = roots[tracklets[before[index]]] if index in before else tracklet
        if root is not tracklet:
            first = tracklet.boxes[0]
            turns = canvas.beside(first, root.expected(tracklet.times[0])) - first
            root.times += tracklet.times
            root.boxes += [box + turns for box in tracklet.boxes]
            root.weights += tracklet.weights
            root.labels += tracklet.labels
            root.sure += tracklet.sure
            root.box, root.placed_at = tracklet.box + turns, tracklet.placed_at
            root.velocity = tracklet.velocity
    return roots


def _cost(canvas: WorkingFrame, tracklet: Tracklet, later: Tracklet) -> float | None:
    gap = later.times[0] - tracklet.times[-1]
    unlike = hellinger_distance(tracklet.histogram, later.first_histogram)
    if tracklet.label != later.label or unlike > 0.55:
        return None
    last, first = tracklet.boxes[-1], canvas.beside(later.boxes[0], tracklet.boxes[-1])
    # At its ends a thing is often half hidden, so its size and its speed are taken from further in.
    sizes = [np.sqrt(max(map(area, boxes))) for boxes in (tracklet.boxes[-15:], later.boxes[:15])]
    leaving = velocity(tracklet.times[:-20:-1], tracklet.boxes[:-20:-1], 1.0)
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
    canvas: WorkingFrame, merged: MergedBox, roots: dict[Tracklet, Tracklet], outlines: bool
) -> list[tuple[Tracklet, float, Floats]]:
    """Where the members of a merged box are, now that it is known where they came out."""
    members = list(dict.fromkeys(roots[each] for each in merged.members if each in roots))
    lasting = [tracklet for tracklet in members if tracklet.times[-1] > merged.seconds]
    if not lasting:  # they leave together, or the video ends
        members = [each for each in members if each.sure * 4 > max(t.sure for t in members)]
    members = lasting or members
    members = [t for t in members if t.times[bisect(t.times, merged.seconds) - 1] != merged.seconds]
    if len(members) == 1:  # the others were only parts of it
        return [(members[0], merged.seconds, merged.box)]
    if not members or not outlines:
        return []
    guesses = [canvas.beside(_between(each, merged.seconds), merged.box) for each in members]
    boxes = np.array([within(box, merged.box) for box in guesses])
    for axis in (0, 1):  # each side of the outline is that of the outermost member
        room = np.maximum(merged.box[2 + axis] - boxes[:, 2 + axis], 0) / 2
        offsets = np.array(guesses)[:, axis] - merged.box[axis]
        low, high = (offsets + room).argmin(), (offsets - room).argmax()
        if low != high:
            boxes[[low, high], axis] = merged.box[axis] + np.array([-room[low], room[high]])
    return [(tracklet, merged.seconds, box) for tracklet, box in zip(members, boxes, strict=True)]


def _between(tracklet: Tracklet, seconds: float) -> Floats:
    at = bisect(tracklet.times, seconds)
    box, since = tracklet.boxes[at - 1], seconds - tracklet.times[at - 1]
    if at == len(tracklet.times):
        return moved(box, tracklet.velocity * since)
    return box + (tracklet.boxes[at] - box) * since / (tracklet.times[at] - tracklet.times[at - 1])
