"""Turns a box in each frame into a smooth path with few points."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import make_smoothing_spline
from scipy.ndimage import median_filter

from cupola.arrays import Floats
from cupola.dsp.thinning import corners
from cupola.picture.tracking.detections import WorkingFrame
from cupola.session.parts.picture import SeenObject

_PLACE_HZ, _SIZE_HZ = 0.9, 0.4  # a walker's arms swing faster than this
_LONGEST_CURVE_S = 2.0  # a longer gap is crossed in a straight line
_STEP_S = 0.05
_TOLERANCE = 0.75


def seen_object(
    canvas: WorkingFrame,
    label: str,
    times: Sequence[float],
    boxes: Sequence[Floats],
    weights: Sequence[float] | None = None,
) -> SeenObject:
    """The stored path of boxes (n, 4) in pixels at `times`: completed, smoothed and thinned."""
    seconds, firsts = np.unique(np.maximum(times, 0).round(3), return_index=True)
    rows = _completed(canvas, seconds, np.array(boxes, float)[firsts])
    trust = np.ones(len(seconds)) if weights is None else np.array(weights)[firsts]
    trust = trust * _wholeness(seconds, rows)
    degree = canvas.width / (canvas.span or 60)  # about, in pixels
    if len(seconds) >= 5:
        even = np.linspace(seconds[0], seconds[-1], int(np.ptp(seconds) / _STEP_S) + 2)
        slack = float(np.clip(0.04 * np.sqrt(np.median(rows[:, 2:].prod(axis=1))), 0.5, degree))
        places = [_smooth(seconds, rows[:, i], trust, even, _PLACE_HZ, slack) for i in (0, 1)]
        sizes = [_smooth(seconds, np.log(rows[:, i]), trust, even, _SIZE_HZ, 0.15) for i in (2, 3)]
        seconds, rows = even, np.column_stack([*places, *np.exp(sizes)])
    # Scaled so that the tolerance is a sixth of a degree of position, and 3% of size.
    scaled = [*(rows[:, :2].T * 4.5 / degree), *(np.log(rows[:, 2:].T) * 25)]
    needed = [corners(seconds, each, lambda a, b: np.abs(a - b) / _TOLERANCE) for each in scaled]
    kept = np.unique(np.concatenate(needed))
    shares = rows[kept] / np.tile(canvas.size, 2)
    if canvas.wraps:
        shares[:, 0] -= np.floor(shares[0, 0])
    across = (-1e5, 1e5) if canvas.wraps else (0, 1)
    shares = np.clip(shares, [across[0], 0, 1e-4, 1e-4], [across[1], 1, 10, 10]).round(4)
    points = zip(seconds[kept].round(3).tolist(), *shares.T.tolist(), strict=True)
    aspect = round(canvas.width / canvas.height, 5)
    return SeenObject(label=label, aspect=aspect, boxes=tuple(points))


def _completed(canvas: WorkingFrame, seconds: Floats, boxes: Floats) -> Floats:
    """The boxes (n, 4), with those that the edge cuts off at the size they had when whole."""
    met, boxes = canvas.edges_met(boxes), boxes.copy()
    for axis in (0, 1):
        low, high, sizes = met[:, axis], met[:, 2 + axis], boxes[:, 2 + axis]
        if (is_whole := ~(low | high)).any():
            missing = np.maximum(np.interp(seconds, seconds[is_whole], sizes[is_whole]) - sizes, 0)
            boxes[:, axis] += missing / 2 * (high.astype(float) - low)
            boxes[:, 2 + axis] += missing
    return boxes


def _wholeness(seconds: Floats, boxes: Floats) -> Floats:
    """Weights (n,), near 0 where a box holds only a part: for a moment, or next to a gap."""
    trust, areas, steps = np.ones(len(seconds)), boxes[:, 2:].prod(axis=1), np.diff(seconds)
    shares = boxes[:, 2:] / median_filter(boxes[:, 2:], (21, 1), mode="nearest")
    trust[(shares < (0.6, 0.8)).any(axis=1)] = 1e-4  # a stride changes the width
    for gap in np.flatnonzero(steps > 2.5 * np.median(steps)).tolist() if len(steps) else ():
        for side in (np.arange(gap, max(gap - 24, -1), -1), np.arange(gap + 1, len(seconds))[:24]):
            is_whole = areas[side] > 0.85 * np.percentile(areas[side], 75)
            trust[side[: is_whole.argmax()]] = 1e-4
    return trust


def _smooth(
    seconds: Floats, values: Floats, trust: Floats, wanted: Floats, hertz: float, slack: float
) -> Floats:
    """A smoothing spline that halves `hertz`, but is drawn in wherever it would cut a corner."""
    steps = np.diff(seconds)
    speeds = np.diff(values) / steps
    between = values[:-2] + (values[2:] - values[:-2]) * steps[:-1] / (steps[:-1] + steps[1:])
    jumps = values[1:-1] - between
    noise = float(np.median(np.abs(np.diff(jumps))))  # a steady curve is no noise
    slack = max(slack, 3 * noise)
    # A stray box leaves and comes back, against the speed that its neighbours agree on.
    strays = (speeds - median_filter(speeds, 5, mode="nearest")) * steps
    out, back = strays[:-1], strays[1:]
    is_stray = (out * back < 0) & (np.minimum(np.abs(out), np.abs(back)) > slack)
    trust = trust * np.concatenate([[1], np.where(is_stray, 1e-3, 1), [1]])
    weights, stiffness = trust * np.median(steps), (2 * np.pi * hertz) ** -4
    for _ in range(6):
        spline = make_smoothing_spline(seconds, values, weights, stiffness)
        is_cut = (np.abs(spline(seconds) - values) > slack) & (trust > 0.1)
        if not is_cut.any():
            break
        weights = weights * np.where(np.convolve(is_cut, np.ones(5), "same") > 0, 4, 1)
    gaps = steps[np.clip(np.searchsorted(seconds, wanted) - 1, 0, len(steps) - 1)]
    straight = np.interp(wanted, seconds, spline(seconds))
    return np.where(gaps > _LONGEST_CURVE_S, straight, spline(wanted))
