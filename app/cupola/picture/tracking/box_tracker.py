"""Following whatever is in a box, from frame to frame.

A template is matched by normalised correlation at three sizes. Each pixel counts by how much more
its colour belongs to the thing than to its surroundings (Bertinetto et al. 2016, Staple), so the
background within the box does not hold it back. The template adapts, and the first one corrects its
drift whenever that still fits (Matthews et al. 2004).
"""

from dataclasses import dataclass

import cv2
import numpy as np

from cupola.arrays import Floats, Indices
from cupola.files.video.reader import Pixels
from cupola.picture.tracking.detections import WorkingFrame, area, moved

_SIDE = 36  # of a square box, in the template's pixels
_MARGIN = 1.3  # the outline is all that a plain thing has
_STEP = 1.05
_HOLD_SCORE, _CLEAR_SCORE, _RECOVERY_SCORE = 0.55, 0.7, 0.72
_BINS = 16
_ROUND = 1.5 * np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])


@dataclass(frozen=True)
class _Match:
    """A box, and how well the template correlates with what is in it."""

    score: float
    box: Floats


class BoxTracker:
    """Follows one box through frames that come in order, forwards or backwards."""

    def __init__(self, canvas: WorkingFrame, seconds: float, pixels: Pixels, box: Floats) -> None:
        self.seen_at, self._canvas, self._box = seconds, canvas, box
        self._velocity: Floats = np.zeros(2)
        self._is_missing = False
        shape = np.clip(box[2:] / np.sqrt(area(box)) * _SIDE * _MARGIN, 12, 120)
        self._shape: Indices = shape.round().astype(np.intp)
        pixels = self._softened(pixels)
        self._colours = self._histograms(pixels, box)
        self._first = self._cut(pixels, box)
        self._template = self._features(self._first)
        beside = (moved(box, way * box[2:]) for way in _ROUND)
        self.is_camouflaged = any(
            self._search(pixels, self._template, place, 0.3).score > _HOLD_SCORE for place in beside
        )

    @property
    def is_featureless(self) -> bool:
        return bool(self._first.std(axis=(0, 1)).max() < 2)

    @property
    def is_leaving(self) -> bool:
        return bool(self._canvas.edges_met(self._box).any())

    def find(self, seconds: float, pixels: Pixels) -> Floats | None:
        """The thing's box in the next frame, or None if it cannot be seen."""
        pixels, passed = self._softened(pixels), seconds - self.seen_at
        expected = moved(self._box, np.clip(passed, -1, 1) * self._velocity)
        match = self._match(pixels, self._template, expected, 1)
        needed = _RECOVERY_SCORE if self._is_missing else _HOLD_SCORE
        first = self._features(self._first)
        if match.score < max(needed, _CLEAR_SCORE):  # it has jumped, or is hidden and may come out
            reach = min(2 + 6 * abs(passed), 6)
            for template in (self._template, first):
                far = self._match(pixels, template, expected, reach)
                if far.score > max(_RECOVERY_SCORE, match.score + 0.1):
                    match = far
        x, y = match.box[:2] / self._canvas.size
        is_inside = 0 <= y <= 1 and (self._canvas.wraps or 0 <= x <= 1)
        self._is_missing = match.score < needed or not is_inside
        if self._is_missing:
            return None
        anchored = self._match(pixels, first, match.box, 0.12)
        box = anchored.box if anchored.score > max(_CLEAR_SCORE, match.score - 0.12) else match.box
        self._velocity += 0.5 * ((box[:2] - self._box[:2]) / passed - self._velocity)
        self._box, self.seen_at = box, seconds
        if match.score > _CLEAR_SCORE - 0.05:  # or else something may be passing in front
            share = min(1.5 * abs(passed), 0.2)
            self._colours += share / 2 * (self._histograms(pixels, box) - self._colours)
            self._template += share * (self._features(self._cut(pixels, box)) - self._template)
        return box

    def _softened(self, pixels: Pixels) -> Pixels:
        """The frame blurred to the template's resolution, or it would alias."""
        side = max(round(np.sqrt(area(self._box)) / _SIDE), 1) | 1
        return np.asarray(cv2.blur(pixels, (side, side)), np.uint8) if side > 1 else pixels

    def _cut(self, pixels: Pixels, box: Floats, border: int = 0) -> Pixels:
        """The box and its margin as large as the template, and `border` pixels all round."""
        width, height = self._shape + 2 * border
        size = box[2:] * _MARGIN * (width, height) / self._shape
        return self._canvas.cut(pixels, np.concatenate([box[:2], size]), (int(width), int(height)))

    def _histograms(self, pixels: Pixels, box: Floats) -> Floats:
        """Histograms (2, colours) of the box's middle, and of what is round the box."""
        bins = _bins(self._canvas.cut(pixels, box * [1, 1, 2, 2], (64, 64)))
        steps = np.abs(np.arange(64) - 31.5) / 16
        inside = np.outer(*[np.maximum(1 - steps**2, 0)] * 2)
        outside = np.maximum.outer(steps, steps) > 1.05
        counts = [
            np.bincount(bins.ravel(), w.ravel() / w.sum(), _BINS**3) for w in (inside, outside)
        ]
        cubes: Floats = np.array(counts, float).reshape(2, _BINS, _BINS, _BINS)
        for axis in (1, 2, 3):
            cubes = 0.6 * cubes + 0.2 * (np.roll(cubes, 1, axis) + np.roll(cubes, -1, axis))
        return cubes.reshape(2, -1)

    def _features(self, patch: Pixels) -> Floats:
        own, others = self._colours
        belonging = ((own + 2e-5) / (own + others + 1e-4)).astype(np.float32)[_bins(patch)]
        colours = (patch.astype(np.float32) - 128) / 100 * (belonging[..., None] + 0.05)
        features = cv2.GaussianBlur(np.dstack([colours, belonging]), (3, 3), 0.7)
        return np.asarray(features, np.float32)

    def _search(self, pixels: Pixels, template: Floats, box: Floats, reach: float) -> _Match:
        """The best place within `reach` times its size. Of two that are alike, the nearer."""
        border = max(round(reach * _SIDE), 2)
        features = self._features(self._cut(pixels, box, border))
        scores = np.nan_to_num(cv2.matchTemplate(features, template, cv2.TM_CCOEFF_NORMED))
        away = np.linspace(-1, 1, 2 * border + 1) ** 2
        favoured = (scores - 0.15 * min(reach, 1) * np.add.outer(away, away))[1:-1, 1:-1]
        row, column = np.add(np.unravel_index(favoured.argmax(), favoured.shape), 1)
        x = column + _parabolic_peak(*scores[row, column - 1 : column + 2]) - border
        y = row + _parabolic_peak(*scores[row - 1 : row + 2, column]) - border
        step = np.array([x, y]) * box[2:] * _MARGIN / self._shape
        # Correlation ignores contrast, by which a faint stain would pass for the thing.
        seen = features[row : row + self._shape[1], column : column + self._shape[0]]
        contrast = np.sqrt(seen.var(axis=(0, 1)).sum() / (template.var(axis=(0, 1)).sum() + 1e-9))
        score = float(scores[row, column] * min(contrast / 0.6, 1))
        return _Match(score, moved(box, step))

    def _match(self, pixels: Pixels, template: Floats, box: Floats, reach: float) -> _Match:
        """The best place, as `_search` finds it, and then the best size there."""
        match, scores = self._search(pixels, template, box, reach), []
        for scale in (1 / _STEP, 1, _STEP):
            features = self._features(self._cut(pixels, match.box * [1, 1, scale, scale]))
            scores.append(cv2.matchTemplate(features, template, cv2.TM_CCOEFF_NORMED)[0, 0])
        scale = _STEP ** (_parabolic_peak(*scores) * (match.score > _CLEAR_SCORE - 0.05))
        sizes = match.box[2:]
        scale = np.clip(scale, min(3 / sizes.min(), 1), max(min(self._canvas.size / sizes), 1))
        return _Match(match.score, match.box * [1, 1, scale, scale])


def _bins(patch: Pixels) -> Indices:
    blue, green, red = np.moveaxis(patch // (256 // _BINS), -1, 0).astype(np.intp)
    bins: Indices = (blue * _BINS + green) * _BINS + red
    return bins


def _parabolic_peak(before: float, middle: float, after: float) -> float:
    """Where the parabola through three values peaks, from -1 to 1."""
    bend = max(2 * middle - before - after, 1e-4)
    return float(np.clip((after - before) / (2 * bend), -1, 1))
