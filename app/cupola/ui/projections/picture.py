"""How the picture lies in its widget: whole, or behind a window that turns with the head."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPolygonF

from cupola.arrays import Floats
from cupola.files.video.reader import Frame
from cupola.live.pose import Angles, head_axes
from cupola.picture.viewport import Warp
from cupola.spatial.video.framing import spans
from cupola.spatial.video.lens import Lens
from cupola.ui import theme
from cupola.ui.widgets.shapes import polygon

_MOST_WARPED = 300_000  # pixels in each frame of the window; Qt scales them up from there
_SIDE = np.linspace(0, 1, 17)[:, None]


@dataclass(frozen=True)
class PictureProjection:
    """Maps directions in the room to a widget's pixels, and back. `lens` is the video's."""

    lens: Lens
    width: int
    height: int

    def pixels(self, directions: ArrayLike) -> Floats:
        """Pixels (..., 2) of vectors (..., 3), which may be off the widget. NaN behind it."""
        raise NotImplementedError

    def directions(self, pixels: ArrayLike) -> Floats:
        """Unit vectors (..., 3) of pixels (..., 2)."""
        raise NotImplementedError

    def place(self, pixel: Floats) -> Floats:
        """Where a pixel is in the picture, as `Lens.places` gives it."""
        return self.lens.places(self.directions(pixel))

    @property
    def axes(self) -> Floats:
        """The view's axes, as rows of ahead, left and up."""
        raise NotImplementedError

    @property
    def box(self) -> QRectF:
        """The pixels that stand for a direction."""
        return QRectF(0, 0, self.width, self.height)

    @property
    def seam(self) -> float:
        """The pixels in a whole turn, across an equirectangular picture. Otherwise 0."""
        return 0.0

    def point(self, direction: ArrayLike) -> QPointF | None:
        """The pixel of one direction, if it is in view."""
        at = QPointF(*self.pixels(direction).tolist())
        return at if 0 <= at.x() <= self.width and 0 <= at.y() <= self.height else None

    def lines(self, directions: ArrayLike) -> list[QPolygonF]:
        """Polylines through vectors (points, 3). They leave at one edge and enter at the other."""
        pixels = self.pixels(directions)
        is_near = np.abs(pixels).max(axis=1) < 50 * max(self.width, self.height)
        if not self.seam:
            runs = np.split(np.arange(len(pixels)), np.flatnonzero(np.diff(is_near)) + 1)
            return [polygon(pixels[run]) for run in runs if len(run) > 1 and is_near[run[0]]]
        turns = -np.round(np.diff(pixels[:, 0]) / self.seam)
        lines, first, entry = [], 0, pixels[:0]
        for last in np.flatnonzero(turns).tolist():
            jump = np.array([turns[last] * self.seam, 0])
            lines.append(np.vstack([entry, pixels[first : last + 1], pixels[last + 1] + jump]))
            first, entry = last + 1, pixels[last : last + 1] - jump
        return [polygon(line) for line in (*lines, np.vstack([entry, pixels[first:]]))]

    def outline(self, left: float, top: float, right: float, bottom: float) -> list[QPolygonF]:
        """Polylines round a box of the picture. One over the seam has an edge beyond 0 to 1."""
        corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
        if not self.lens.is_flat:  # a pole has no azimuth
            zenith, nadir = self.lens.sphere[:, 1]
            corners[:, 1] = np.clip(corners[:, 1], zenith + 1e-4, nadir - 1e-4)
        sides = corners[:, None] + _SIDE * (np.roll(corners, -1, axis=0) - corners)[:, None]
        return self.lines(self.lens.directions(sides.reshape(-1, 2)))


@dataclass(frozen=True)
class WholePicture(PictureProjection):
    """The picture as it is stored, `zoom` times the size that fits, about its place `centre`."""

    zoom: float = 1.0
    centre: tuple[float, float] = (0.5, 0.5)

    @cached_property
    def frame(self) -> QRectF:
        """The whole picture's pixels. Zoomed, it leaves no gap that it could fill."""
        across, down = spans(self.lens.coverage)
        aspect = self.lens.aspect if self.lens.is_flat else across / down
        wide = min(self.width, self.height * aspect) * self.zoom
        size = np.maximum(np.round([wide, wide / aspect]), 1)
        spare = np.array([self.width, self.height]) - size
        wanted = (spare + size) / 2 - size * self.centre
        corner = np.where(spare >= 0, spare // 2, np.clip(wanted, np.minimum(spare, 0), 0))
        return QRectF(*corner.tolist(), *size.tolist())

    @property
    def axes(self) -> Floats:
        return self.lens.axes

    @property
    def box(self) -> QRectF:
        if self.lens.is_flat:
            return super().box
        corner, size = self._layout
        first, last = (QPointF(*each) for each in (corner + self.lens.sphere * size).tolist())
        return QRectF(first, last) & super().box

    @property
    def seam(self) -> float:
        return 0.0 if self.lens.is_flat else self.frame.width() * 360 / spans(self.lens.coverage)[0]

    def pixels(self, directions: ArrayLike) -> Floats:
        corner, size = self._layout
        return np.asarray(corner + self.lens.places(directions) * size)

    def directions(self, pixels: ArrayLike) -> Floats:
        return self.lens.directions(self.place(np.asarray(pixels)))

    def place(self, pixel: Floats) -> Floats:
        corner, size = self._layout
        place: Floats = (pixel - corner) / size
        if self.lens.is_flat:
            return place
        first, last = self.lens.sphere
        reach = np.inf if self.lens.wraps else 0, 0
        return np.asarray(np.clip(place, first - reach, last + reach))

    @property
    def _layout(self) -> Floats:
        frame = self.frame
        return np.array([(frame.x(), frame.y()), (frame.width(), frame.height())])


@dataclass(frozen=True)
class HeadViewport(PictureProjection):
    """What a `head` sees through a flat window that is `field_of_view` degrees wide."""

    head: Angles = (0.0, 0.0, 0.0)
    field_of_view: float = 90.0

    @cached_property
    def pane(self) -> Lens:
        return Lens("flat", self.field_of_view, self.width / self.height)

    @cached_property
    def axes(self) -> Floats:
        return head_axes(*self.head)

    def pixels(self, directions: ArrayLike) -> Floats:
        return self.pane.places(np.asarray(directions) @ self.axes.T) * (self.width, self.height)

    def directions(self, pixels: ArrayLike) -> Floats:
        return self.pane.directions(np.divide(pixels, (self.width, self.height))) @ self.axes


class FrameWarper:
    """Resamples frames to what a `HeadViewport` sees. It caches the last warp and its image."""

    def __init__(self) -> None:
        self._warp: tuple[object, Warp] | None = None
        self._warped: tuple[Frame, Warp, QImage] | None = None

    def image(self, viewport: HeadViewport, frame: Frame) -> QImage:
        source = frame.pixels.shape[1], frame.pixels.shape[0]
        scale = min(math.sqrt(_MOST_WARPED / (viewport.width * viewport.height)), 1.0)
        size = max(round(viewport.width * scale), 1), max(round(viewport.height * scale), 1)
        if self._warp is None or self._warp[0] != (viewport, source):
            warp = Warp(viewport.lens, source, viewport.pane, viewport.axes, size)
            self._warp = (viewport, source), warp
        warp = self._warp[1]
        if self._warped is None or self._warped[0] is not frame or self._warped[1] is not warp:
            words = warp.apply(frame.pixels, theme.GROUND.rgb())
            image = QImage(words.data, *size, 4 * size[0], QImage.Format.Format_RGB32)
            self._warped = frame, warp, image.copy()
        return self._warped[2]
