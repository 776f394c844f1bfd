"""What a head sees of a picture: the part of it that lies behind a flat window."""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.spatial.video.framing import SPHERE
from cupola.spatial.video.lens import Lens

_Words = NDArray[np.uint32]
_EVEN = np.uint32(0x00FF00FF)
_PIECE = 16_384  # pixels at a time, which stay in the cache: twice as fast as all at once


class Warp:
    """Bilinear resampling from a picture of `source` (width, height) to a window of `size`.

    The window is a flat picture as `window` gives it, seen along `axes` (ahead, left and up).
    """

    def __init__(
        self, lens: Lens, source: tuple[int, int], window: Lens, axes: Floats, size: tuple[int, int]
    ) -> None:
        (wide, high), (width, height) = window.screen, source
        left = (wide * (0.5 - (np.arange(size[0]) + 0.5) / size[0])).astype(np.float32)
        up = (high * (0.5 - (np.arange(size[1]) + 0.5) / size[1])).astype(np.float32)[:, None]
        turn = (lens.axes @ axes.T).astype(np.float32)
        x, y = lens.places_from_camera(*((a + b * left + c * up).ravel() for a, b, c in turn))
        self._size = size
        self._outside = None
        if lens.is_flat or lens.coverage != SPHERE:
            self._outside = ~((lens.wraps | (abs(x - 0.5) <= 0.5)) & (abs(y - 0.5) <= 0.5))
            x[self._outside] = y[self._outside] = 0
        x = x * width - 0.5
        x = np.where(x < 0, x + width, x) if lens.wraps else np.clip(x, 0, width - 1)
        y = np.clip(y * height - 0.5, 0, height - 1)
        # In fixed point, with eight bits of fraction.
        across, down = (x * 256).astype(np.uint32), (y * 256).astype(np.uint32)
        self._shares = across & np.uint32(255), down & np.uint32(255)
        column, row = np.minimum(across >> 8, width - 1), down >> 8
        beside = np.where(column == width - 1, 0, column + 1)
        rows = row * width, np.minimum(row + 1, height - 1) * width
        self._corners = [first + each for first in rows for each in (column, beside)]

    def apply(self, pixels: NDArray[np.uint8], blank: int) -> _Words:
        """Resample (height, width, 4) bytes to (height, width) words, `blank` off the picture."""
        words = pixels.view(np.uint32).ravel()
        seen = np.empty(self._size[0] * self._size[1], np.uint32)
        for first in range(0, len(seen), _PIECE):
            piece = slice(first, first + _PIECE)
            a, b, c, d = (words.take(corner[piece]) for corner in self._corners)
            across, down = (share[piece] for share in self._shares)
            seen[piece] = _between(_between(a, b, across), _between(c, d, across), down)
        if self._outside is not None:
            seen[self._outside] = blank
        return seen.reshape(self._size[::-1])


def _between(first: _Words, second: _Words, share: _Words) -> _Words:
    """Blend pixels by `share` 256ths. Every other byte of a word has room for its product."""
    rest = 256 - share
    even = (first & _EVEN) * rest + (second & _EVEN) * share
    odd = (first >> 8 & _EVEN) * rest + (second >> 8 & _EVEN) * share
    return np.asarray(even >> 8 & _EVEN | odd & ~_EVEN)
