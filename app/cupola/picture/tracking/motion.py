"""The things that move in a still shot."""

import cv2
import numpy as np

from cupola.arrays import Floats
from cupola.files.video.reader import Pixels
from cupola.picture.tracking.background import BackgroundModel
from cupola.picture.tracking.detections import (
    Detection,
    WorkingFrame,
    area,
    colour_histogram,
    union,
)
from cupola.picture.tracking.shots import Shot, is_everywhere

LABEL = "object"

_LEAST_PIXELS = 14
_MOST_PATCHES = 60
_SQUARE = np.ones((3, 3), np.uint8)


class MotionDetector:
    """Detects moving things by background subtraction, in one shot's frames in order."""

    def __init__(self, canvas: WorkingFrame, shot: Shot) -> None:
        self._canvas, self._shot, self._background = canvas, shot, BackgroundModel(shot.samples)

    def detections(self, pixels: Pixels) -> list[Detection]:
        shift = self._shot.shift(pixels) if self._shot.shakes else None
        pixels = self._shot.stabilised(pixels, shift)
        mask, firm = self._background.differences(pixels)
        if is_everywhere(mask):  # a flash, or a bump
            return []
        found = []
        patches = self._patches(mask, firm)
        new = [box for box in patches if not self._background.explains(self._canvas, pixels, box)]
        for box in self._gathered(new):
            histogram = colour_histogram(self._canvas, pixels, box, mask)
            if shift is not None:
                box = np.concatenate([shift @ [*box[:2], 1], box[2:]])
            found.append(Detection(box, histogram, LABEL))
        return found

    def _patches(self, mask: Pixels, firm: Pixels) -> list[Floats]:
        """A box round the firm part of each patch, the largest first."""
        # A 360° picture is cut open where nothing is, so that no patch lies across the seam.
        busy = np.tile(mask.sum(axis=0, dtype=float), 2)
        turn = int(np.convolve(busy, np.ones(15), "valid").argmin()) + 7
        turn = turn if self._canvas.wraps else 0
        mask, firm = (np.roll(each, -turn, axis=1) for each in (mask, firm))
        grown = cv2.dilate(mask, _SQUARE, iterations=2)
        _, patches, figures, _ = cv2.connectedComponentsWithStats(grown)
        boxes = []
        for index in 1 + np.argsort(-figures[1:, cv2.CC_STAT_AREA])[:_MOST_PATCHES]:
            left, top, width, height, _ = figures[index]
            part = np.s_[top : top + height, left : left + width]
            own = firm[part] * (patches[part] == index)
            if own.sum() >= _LEAST_PIXELS:
                (x, wide), (y, high) = _extent(own.sum(axis=0)), _extent(own.sum(axis=1))
                if min(wide, high) >= 3:
                    boxes.append(np.array([left + turn + x, top + y, wide, high]))
        return boxes

    def _gathered(self, boxes: list[Floats]) -> list[Floats]:
        """Join the pieces into which a thing falls where it has the background's colour."""
        wholes: list[Floats] = []
        for box in boxes:
            for index, whole in enumerate(wholes):
                near = self._canvas.beside(box, whole)
                gaps = np.abs(near[:2] - whole[:2]) - (near[2:] + whole[2:]) / 2
                is_stacked = gaps[0] < -0.6 * min(near[2], whole[2])
                is_piece = is_stacked or area(near) < 0.25 * area(whole) or gaps.max() < 0
                if is_piece and gaps.max() < 0.15 * np.sqrt(area(whole)):
                    is_speck = area(near) < 0.01 * area(whole)
                    wholes[index] = whole if is_speck else union(whole, near)
                    break
            else:
                wholes.append(box)
        return wholes


def _extent(counts: Floats) -> tuple[float, float]:
    """The middle and the length of a profile, without any faint fringe."""
    inside = np.flatnonzero(counts > 0.06 * counts.max())
    return (inside[0] + inside[-1] + 1) / 2, float(inside[-1] + 1 - inside[0])
