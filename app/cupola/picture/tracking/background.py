"""What a still shot looks like with nothing in it, and what differs from that in a frame."""

from collections.abc import Sequence
from itertools import combinations

import cv2
import numpy as np
from cv2.typing import MatLike

from cupola.arrays import Floats
from cupola.files.video.reader import Pixels
from cupola.picture.tracking.detections import WorkingFrame

_LEAST_CHANGE = 16
_SQUARE = np.ones((3, 3), np.uint8)
_DISC = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 5))
_SWAY = 6


class BackgroundModel:
    """A shot's empty background, estimated from frames that are spread over it.

    What they agree on most would keep anything that stands still for long. Where a frame differs
    from that, the outline of the difference is an edge in whichever of the two holds the thing
    (Connell et al. 2004), so the other one shows what is behind.
    """

    def __init__(self, samples: Sequence[Pixels]) -> None:
        self._limit: Pixels = np.full(samples[0].shape[:2], _LEAST_CHANGE + 8, np.uint8)
        self._picture: Pixels = np.sort(samples[::3], axis=0)[len(samples) // 6]
        samples = [self._exposed(sample) for sample in samples]
        self._picture = _consensus(samples)
        # A slow thing touches its own ghost. Frames that are far apart agree on the ghost alone.
        half = len(samples) // 2
        far_apart = zip(samples[:half:2], samples[half::2], strict=False)
        for one, other in ((samples[0], samples[-1]), *far_apart):
            agree = _largest(cv2.absdiff(one, other)) < _LEAST_CHANGE
            self._uncover(one, [other], self._mask(self._change(one)) * agree, 300)
        for sample in (*samples, *samples[::-2]):
            self._uncover(sample, samples, self._mask(self._change(sample)), 30)
        # Leaves, water and noise differ all the time, and a little. A passer-by does so seldom.
        changes = np.sort([self._change(sample) for sample in samples], axis=0)
        restless = cv2.blur(changes[len(changes) // 2].clip(0, 16), (7, 7)).astype(np.float32)
        noise = float(np.median(restless))
        self._limit = np.maximum(2.5 * restless, _LEAST_CHANGE + noise).astype(np.uint8)
        self._running = self._picture.astype(np.float32)

    def differences(self, pixels: Pixels) -> tuple[Pixels, Pixels]:
        """Masks of all that differs, and of the part of it that is surely no shadow."""
        pixels = self._exposed(pixels)
        change = self._change(pixels)
        mask = self._mask(change)
        now, then = (cv2.cvtColor(each, cv2.COLOR_BGR2GRAY) for each in (pixels, self._picture))
        rows, columns = np.nonzero(mask)
        light = (now[rows, columns] + 1.0) / (then[rows, columns] + 1.0)
        tint = np.abs(pixels[rows, columns] - light[:, None] * self._picture[rows, columns])
        edges = cv2.morphologyEx(change, cv2.MORPH_GRADIENT, _SQUARE)[rows, columns]
        is_soft = edges < 0.5 * change[rows, columns]
        is_shade = (light > 0.5) & (light < 1.3) & (tint.max(axis=1, initial=0) < 18) & is_soft
        firm = mask.copy()
        firm[rows[is_shade], columns[is_shade]] = 0
        # The light may change slowly.
        is_empty = 1 - cv2.dilate(mask, _SQUARE, iterations=4)
        cv2.accumulateWeighted(pixels, self._running, 0.03, is_empty)
        self._picture = np.asarray(cv2.convertScaleAbs(self._running), np.uint8)
        return mask, firm

    def explains(self, canvas: WorkingFrame, pixels: Pixels, box: Floats) -> bool:
        """Whether a box only shows the background, in another light or shifted a little."""
        size = np.ceil(box[2:]).astype(int) + 4
        seen, around = (
            canvas.cut(picture, np.concatenate([box[:2], sides]), (int(sides[0]), int(sides[1])))
            for picture, sides in ((pixels, size), (self._picture, size + 2 * _SWAY))
        )
        is_plain = min(each.std(axis=(0, 1)).max() for each in (seen, around)) < 1
        return not is_plain and cv2.matchTemplate(around, seen, cv2.TM_CCOEFF_NORMED).max() > 0.9

    def _exposed(self, pixels: Pixels) -> Pixels:
        """The frame with the camera's changes of exposure and white balance undone."""
        now, then = (each[::8, ::8].reshape(-1, 3) + 4.0 for each in (pixels, self._picture))
        gains = np.median(then / now, axis=0).clip(0.33, 3)
        if np.abs(gains - 1).max() < 0.01:
            return pixels
        table = ((np.arange(256)[:, None] + 4) * gains - 4).clip(0, 255).round().astype(np.uint8)
        return np.asarray(cv2.LUT(pixels, table[None]), np.uint8)

    def _change(self, pixels: Pixels) -> Pixels:
        return _largest(cv2.absdiff(pixels, self._picture))

    def _mask(self, change: Pixels) -> Pixels:
        return np.asarray(cv2.medianBlur((change > self._limit).view(np.uint8), 3), np.uint8)

    def _uncover(
        self, sample: Pixels, others: Sequence[Pixels], differs: Pixels, least: int
    ) -> None:
        """Take patches of `least` pixels or more that show what is behind, if another agrees."""
        solid = cv2.morphologyEx(differs, cv2.MORPH_OPEN, _DISC)
        grown = cv2.dilate(solid, _DISC, iterations=2)
        _, patches, figures, _ = cv2.connectedComponentsWithStats(grown)
        for index in 1 + np.argsort(-figures[1:, cv2.CC_STAT_AREA])[:20]:
            left, top, width, height, _ = figures[index]
            part = np.s_[top : top + height, left : left + width]
            shown, held, is_own = sample[part], self._picture[part], patches[part] == index
            is_solid = is_own & (solid[part] > 0)
            outline = cv2.morphologyEx(is_solid.view(np.uint8), cv2.MORPH_GRADIENT, _SQUARE) > 0
            here, there = (_edges(each)[outline].sum() for each in (shown, held))
            if is_solid.sum() < least or here >= 0.7 * there:
                continue
            for other in others:
                agree = _largest(cv2.absdiff(shown, other[part])) < _LEAST_CHANGE
                if other is not sample and agree[is_solid].mean() > 0.9:
                    # Two frames seldom agree on a sharp edge.
                    closed = cv2.morphologyEx(
                        agree.view(np.uint8), cv2.MORPH_CLOSE, _DISC, iterations=2
                    )
                    is_own &= closed > 0
                    held[is_own] = shown[is_own]
                    break


def _consensus(samples: Sequence[Pixels]) -> Pixels:
    """Each pixel from the sample that the others agree with most."""
    halves = [cv2.pyrDown(sample) for sample in samples]
    discord = np.zeros((len(samples), *halves[0].shape[:2]), np.float32)
    for one, other in combinations(range(len(samples)), 2):
        discord[[one, other]] += np.minimum(_largest(cv2.absdiff(halves[one], halves[other])), 12)
    best = np.argmin([cv2.blur(each, (3, 3)) for each in discord], axis=0)
    best = best.repeat(2, axis=0).repeat(2, axis=1)[: len(samples[0]), : samples[0].shape[1]]
    picture: Pixels = np.take_along_axis(np.stack(samples), best[None, ..., None], axis=0)[0]
    return picture


def _edges(pixels: Pixels) -> Pixels:
    return _largest(cv2.morphologyEx(pixels, cv2.MORPH_GRADIENT, _SQUARE))


def _largest(colours: MatLike) -> Pixels:
    blue, green, red = cv2.split(colours)
    return np.asarray(np.maximum(np.maximum(blue, green), red), np.uint8)
