"""The stretches of a video in which the camera stands still, or only shakes."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np

from cupola.arrays import Floats
from cupola.files.video.reader import Frame, Pixels

_MOST_SHAKE = 0.025  # of the picture's width
_GRID = (16, 10)
_MOST_SAMPLES = 32


class Shot:
    """A stretch with a still camera. `samples` span it evenly, lined up with its first frame."""

    def __init__(self, frame: Frame, wraps: bool) -> None:
        self.start = self.end = frame.time
        self.samples = [frame.pixels]
        self.shakes = False
        self._border = cv2.BORDER_WRAP if wraps else cv2.BORDER_REPLICATE
        self._grey = self._latest = _grey(frame.pixels)
        width = self._grey.shape[1]
        corners = cv2.goodFeaturesToTrack(self._grey, 200, 0.005, width / 30)
        self._corners = np.asarray([] if corners is None else corners, np.float32).reshape(-1, 2)
        self._count, self._stride = 1, 1

    def try_add(self, frame: Frame) -> bool:
        """Add the frame, unless the camera has moved or the picture has cut."""
        shift = self.shift(frame.pixels)
        if _reach(shift, self._grey) > _MOST_SHAKE * self._grey.shape[1]:
            return False
        pixels = self.stabilised(frame.pixels, shift)
        before, self._latest = self._latest, _grey(pixels)
        if _is_another(before, self._latest):
            return False
        self.end, self.shakes = frame.time, self.shakes or shift is not None
        if self._count % self._stride == 0:
            self.samples.append(pixels)
        if len(self.samples) > _MOST_SAMPLES:
            self.samples, self._stride = self.samples[::2], 2 * self._stride
        self._count += 1
        return True

    def shift(self, pixels: Pixels) -> Floats | None:
        """The matrix (2, 3) from the first frame to this one, or None if nothing shows a move."""
        if len(self._corners) < 12:
            return None
        grey, guesses = _grey(pixels), self._corners.copy()
        moved, found, _ = cv2.calcOpticalFlowPyrLK(
            self._grey, grey, self._corners, guesses, winSize=(15, 15), maxLevel=4
        )
        is_found = found.ravel() > 0
        stayed = is_found & (np.hypot(*(moved - self._corners).T) < 0.4)
        if is_found.sum() < 12 or stayed.mean() > 0.3 or self._is_spread(self._corners[stayed]):
            return None
        matrix, agree = cv2.estimateAffinePartial2D(
            self._corners[is_found], moved[is_found], ransacReprojThreshold=1.5
        )
        if matrix is None or not self._is_spread(self._corners[is_found][agree.ravel() > 0]):
            return None
        return np.asarray(matrix, float)

    def _is_spread(self, corners: Floats) -> bool:
        """Whether corners cover the picture. Those in one part only are a thing, not the scene."""
        if len(corners) < max(10, len(self._corners) / 10):
            return False
        low, high = np.percentile(corners, [5, 95], axis=0)
        return bool(((high - low) / self._grey.shape[::-1] > (0.5, 0.25)).all())

    def stabilised(self, pixels: Pixels, shift: Floats | None) -> Pixels:
        if shift is None:
            return pixels
        flags, size = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, self._grey.shape[::-1]
        return np.asarray(cv2.warpAffine(pixels, shift, size, None, flags, self._border), np.uint8)


def shots(frames: Iterable[Frame], wraps: bool) -> Iterator[Shot]:
    """Split frames into shots. While the camera moves, they are very short."""
    shot = None
    for frame in frames:
        if shot is None:
            shot = Shot(frame, wraps)
        elif not shot.try_add(frame):
            yield shot
            shot = Shot(frame, wraps)
    if shot:
        yield shot


def is_everywhere(mask: Pixels) -> bool:
    cells = cv2.resize(mask * np.uint8(255), _GRID, interpolation=cv2.INTER_AREA)
    return bool((cells > 40).mean() > 0.75)


def _is_another(grey: Pixels, other: Pixels) -> bool:
    gain = np.median((grey[::8, ::8] + 4.0) / (other[::8, ::8] + 4.0))
    exposed = cv2.convertScaleAbs(other, alpha=gain)
    change = cv2.absdiff(cv2.blur(grey, (3, 3)), cv2.blur(exposed, (3, 3)))
    return is_everywhere((change > 16).view(np.uint8))


def _grey(pixels: Pixels) -> Pixels:
    return np.asarray(cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY), np.uint8)


def _reach(shift: Floats | None, grey: Pixels) -> float:
    """How far the shift moves a corner of the picture, at most."""
    if shift is None:
        return 0.0
    corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * grey.shape[::-1]
    return float(np.abs(corners @ shift[:, :2].T + shift[:, 2] - corners).max())
