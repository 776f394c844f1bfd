"""Boxes in a picture that may wrap round, and what the things in them look like.

A box is the centre's x and y, the width and the height, in pixels from the top left corner.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cupola.arrays import Floats
from cupola.files.video.reader import Pixels

_PATCH_SIZE = (16, 32)
_LEVELS = 8
_SPILL = 0.7 * np.eye(_LEVELS) + 0.15 * (np.eye(_LEVELS, k=1) + np.eye(_LEVELS, k=-1))
_MIDDLE = np.outer(np.hanning(_PATCH_SIZE[1] + 8)[4:-4], np.hanning(_PATCH_SIZE[0] + 2)[1:-1])


@dataclass(frozen=True)
class WorkingFrame:
    """The picture at the size at which it is worked on."""

    width: int
    height: int
    wraps: bool
    span: float | None = None
    """The degrees across it, if it is equirectangular."""

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height

    def beside(self, box: Floats, other: Floats) -> Floats:
        """The box, moved by whole turns to lie nearest to the other."""
        if not self.wraps:
            return box
        return moved(box, (round((other[0] - box[0]) / self.width) * self.width, 0))

    def distance(self, box: Floats, other: Floats) -> float:
        return float(np.hypot(*(self.beside(box, other) - other)[:2]))

    def covered(self, box: Floats, other: Floats) -> float:
        """The share of a box that lies in the other."""
        box = self.beside(box, other)
        reach = (box[2:] + other[2:]) / 2 - np.abs(box[:2] - other[:2])
        return float(np.clip(reach, 0, np.minimum(box[2:], other[2:])).prod()) / area(box)

    def overlap(self, box: Floats, other: Floats) -> float:
        """Intersection over union."""
        shared = self.covered(box, other) * area(box)
        return shared / (area(box) + area(other) - shared)

    def edges_met(self, boxes: Floats) -> NDArray[np.bool_]:
        """Whether boxes (..., 4) reach the left, top, right and bottom, if it has no seam."""
        margin = 0.008 * self.width
        low, high = boxes[..., :2] - boxes[..., 2:] / 2, boxes[..., :2] + boxes[..., 2:] / 2
        met = np.concatenate([low < margin, high > np.array(self.size) - margin], axis=-1)
        return met & (not self.wraps)

    def cut(self, pixels: Pixels, box: Floats, size: tuple[int, int]) -> Pixels:
        """What is in a box, resampled to `size`."""
        steps = box[2:] / size
        x, y = box[:2] - box[2:] / 2 + steps / 2 - 0.5
        matrix = np.array([[steps[0], 0, x % self.width if self.wraps else x], [0, steps[1], y]])
        border = cv2.BORDER_WRAP if self.wraps else cv2.BORDER_REPLICATE
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return np.asarray(cv2.warpAffine(pixels, matrix, size, None, flags, border), np.uint8)


@dataclass(frozen=True)
class Detection:
    """A thing's box and colours in one frame. An object needs a few of which each `is_sure`."""

    box: Floats
    histogram: Floats
    label: str
    is_sure: bool = True


def area(box: Floats) -> float:
    return float(box[2] * box[3])


def moved(box: Floats, by: ArrayLike) -> Floats:
    return np.concatenate([box[:2] + np.asarray(by), box[2:]])


def union(box: Floats, other: Floats) -> Floats:
    low = np.minimum(box[:2] - box[2:] / 2, other[:2] - other[2:] / 2)
    high = np.maximum(box[:2] + box[2:] / 2, other[:2] + other[2:] / 2)
    return np.concatenate([(low + high) / 2, high - low])


def colour_histogram(
    canvas: WorkingFrame, pixels: Pixels, box: Floats, mask: Pixels | None = None
) -> Floats:
    """The colours of a box's upper and lower half, as histograms that sum to 1 together."""
    red, green, blue = canvas.cut(pixels, box, _PATCH_SIZE).T.astype(np.intp) * _LEVELS // 256
    is_lower = np.arange(_PATCH_SIZE[1]) >= _PATCH_SIZE[1] // 2
    bins = ((is_lower * _LEVELS + red) * _LEVELS + green) * _LEVELS + blue
    weights = _MIDDLE if mask is None else _MIDDLE * (canvas.cut(mask, box, _PATCH_SIZE) + 0.01)
    counts: Floats = np.bincount(bins.ravel(), weights.T.ravel(), 2 * _LEVELS**3).astype(float)
    counts = counts.reshape(2, _LEVELS, _LEVELS, _LEVELS)
    for _ in range(3):  # so that a colour on the border of two bins does not flicker
        counts = np.moveaxis(counts @ _SPILL, 3, 1)
    histogram: Floats = (counts.ravel() / counts.sum()).astype(np.float32)
    return histogram


def hellinger_distance(histogram: Floats, other: Floats) -> float:
    """Hellinger's distance: 0 for the same colours, and 1 for none in common."""
    return float(np.sqrt(max(1 - np.sqrt(histogram * other).sum(), 0)))
