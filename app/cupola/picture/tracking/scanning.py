"""Showing a frame to the detector, in as many views as it takes and no more often than needed.

A detector knows ordinary photographs of a few hundred pixels. So a 360° frame is shown to it as
pinhole views all round, which have no seam and no distortion, and a large flat one in pieces too.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import cv2
import numpy as np

from cupola.arrays import Floats
from cupola.files.video.info import VideoInfo
from cupola.files.video.reader import Pixels
from cupola.picture.tracking.detections import (
    Detection,
    WorkingFrame,
    area,
    colour_histogram,
    moved,
)
from cupola.picture.tracking.detector import Detector, LabelledBox
from cupola.spatial.coordinates import local_axes, normalised, to_angles
from cupola.spatial.video.framing import Framing, spans
from cupola.spatial.video.lens import Lens

SURE_SCORE = 0.42

_RING_HALF_ANGLE = 45.0
_THUMBNAIL = (104, 104)
_CHANGE, _STALE_S = 14, 2.0


@dataclass
class _View:
    """A view for the detector. `show` makes it of a frame, and `back` takes a box to the canvas.

    A box that meets one of its `open_sides` (left, top, right, bottom) may be part of a thing.
    """

    show: Callable[[Pixels], Pixels]
    back: Callable[[Floats], Floats]
    open_sides: tuple[bool, ...]
    trust: float = 1.0
    thumbnail: Pixels | None = None
    looked_at: float = 0.0
    found: list[tuple[LabelledBox, float, bool]] = field(default_factory=list)


class Scanner:
    """Runs a detector on views of frames, which come at `canvas` size, `rate` times a second."""

    def __init__(self, detector: Detector, info: VideoInfo, framing: Framing) -> None:
        self._detector = detector
        side = max(detector.size)
        if framing.coverage:
            sphere, span = Lens(coverage=framing.coverage), spans(framing.coverage)
            longest = round(side * max(max(span) / 90, 1))
            self.canvas = WorkingFrame(*info.size(framing, longest), framing.wraps, span[0])
            # Something very near is larger than any pinhole view.
            if framing.wraps:
                starts = (self.canvas.width * third // 3 for third in range(3))
                self._views = [self._piece(start, 0, self.canvas.height, 0.5) for start in starts]
            else:
                self._views = [_View(lambda pixels: pixels, lambda box: box, (False,) * 4, 0.5)]
            self._views += [self._pinhole(sphere, lens) for lens in _pinholes(sphere)]
        else:
            self.canvas = WorkingFrame(*info.size(framing, max(3 * side, 640)), wraps=False)
            self._views = [_View(lambda pixels: pixels, lambda box: box, (False,) * 4)]
            if max(info.size(framing)) >= 3 * side:
                short, spare = min(self.canvas.size), np.array(self.canvas.size)
                spare -= short
                count = min(int(np.ceil(spare.max() / (0.8 * short))) + 1, 6)
                corners = np.linspace(0, spare, count).astype(int) if count > 1 else ()
                self._views += [self._piece(left, top, short, 1.0) for left, top in corners]
        self.rate = 10.0 if len(self._views) == 1 else 7.5

    def detections(self, seconds: float, pixels: Pixels) -> list[Detection]:
        for view in self._views:
            self._refresh(view, seconds, view.show(pixels))
        found = self._merged([each for view in self._views for each in view.found])
        histogram = partial(colour_histogram, self.canvas, pixels)
        return [Detection(f.box, histogram(f.box), f.label, f.score >= SURE_SCORE) for f in found]

    def _refresh(self, view: _View, seconds: float, shown: Pixels) -> None:
        """Run the detector on a view, unless nothing in it has changed since the last run."""
        thumbnail = np.asarray(
            cv2.resize(shown, _THUMBNAIL, interpolation=cv2.INTER_AREA), np.uint8
        )
        is_fresh = seconds - view.looked_at < _STALE_S * len(self._views)
        before = view.thumbnail
        if before is not None and is_fresh and cv2.absdiff(thumbnail, before).max() < _CHANGE:
            return
        view.thumbnail, view.looked_at, view.found = thumbnail, seconds, []
        own = WorkingFrame(shown.shape[1], shown.shape[0], wraps=False)
        for each in self._detector.detect(shown):
            margins = np.tile(each.box[:2], 2) + np.outer([-0.5, 0.5], each.box[2:]).ravel()
            margins = np.abs(margins / np.tile(own.size, 2) - [0, 0, 1, 1])
            is_cut = bool((margins[list(view.open_sides)] < 0.02).any())
            placed = LabelledBox(view.back(each.box), each.score, each.label)
            view.found.append((placed, view.trust * each.score**2, is_cut))

    def _merged(self, found: list[tuple[LabelledBox, float, bool]]) -> list[LabelledBox]:
        """One box for each thing: the mean of the whole boxes that the views have of it."""
        groups: list[list[tuple[LabelledBox, float]]] = []
        for each, weight, is_cut in sorted(found, key=lambda row: (row[2], -row[1])):
            for group in groups:
                best = group[0][0]
                overlap = self.canvas.overlap(each.box, best.box)
                is_alike = each.label == best.label
                if overlap > (0.55 if is_alike else 0.75):
                    group += [(each, weight)] if is_alike and not is_cut else []
                    break
                if is_cut and self.canvas.covered(each.box, best.box) > (0.5 if is_alike else 0.8):
                    break
            else:
                score = min(each.score, SURE_SCORE * 0.99) if is_cut else each.score
                groups.append([(LabelledBox(each.box, score, each.label), weight)])
        merged = []
        for group in groups:
            best, (members, weights) = group[0][0], zip(*group, strict=True)
            box = np.average([self.canvas.beside(m.box, best.box) for m in members], 0, weights)
            merged.append(LabelledBox(box, max(m.score for m in members), best.label))
        return [each for each in merged if not any(self._is_part(each, other) for other in merged)]

    def _is_part(self, part: LabelledBox, whole: LabelledBox) -> bool:
        """Whether a box is a doubtful part of another, such as the upper half of a person."""
        return (
            part.label == whole.label
            and part.score < whole.score
            and area(part.box) > 0.2 * area(whole.box)
            and self.canvas.covered(part.box, whole.box) > 0.9
        )

    def _piece(self, left: int, top: int, side: int, trust: float) -> _View:
        canvas, columns = self.canvas, np.arange(left, left + side) % self.canvas.width
        right, bottom = left + side < canvas.width, top + side < canvas.height
        return _View(
            lambda pixels: pixels[top : top + side].take(columns, axis=1),
            lambda box: moved(box, (left, top)),
            (canvas.wraps or left > 0, top > 0, canvas.wraps or right, bottom),
            trust,
        )

    def _pinhole(self, sphere: Lens, lens: Lens) -> _View:
        side = min(self._detector.size)
        steps = (np.arange(side) + 0.5) / side
        places = sphere.places(lens.directions(np.stack(np.meshgrid(steps, steps), axis=-1)))
        x, y = (places * self.canvas.size - 0.5).astype(np.float32).transpose(2, 0, 1)
        y = y.clip(0, self.canvas.height - 1)
        whole, rest = cv2.convertMaps(x.clip(-1, self.canvas.width), y, cv2.CV_16SC2)
        beside = (np.abs(places - 0.5) > 0.5 + 1e-9).any(axis=-1).nonzero()
        border = cv2.BORDER_WRAP if self.canvas.wraps else cv2.BORDER_REPLICATE

        def show(pixels: Pixels) -> Pixels:
            shown = cv2.remap(pixels, whole, rest, cv2.INTER_LINEAR, borderMode=border)
            shown[beside] = 0
            return np.asarray(shown, np.uint8)

        def back(box: Floats) -> Floats:
            reach = np.array([[-1, 0], [1, 0], [0, -1], [0, 1]]) * box[2:] / 2
            sides = lens.directions((box[:2] + reach) / side)
            # The lens stretches a box's outer half, so the middle is found on the sphere.
            chords = np.linalg.norm(sides[::2] - sides[1::2], axis=1).repeat(2)
            middle = normalised(chords**2 @ sides)
            round_, up = to_angles(middle)
            wide, high = np.ptp(np.arcsin(sides @ local_axes(round_, up)[1:].T), axis=0)
            wide /= max(np.cos(np.radians(up)), 0.2)
            shares = [*sphere.places(middle), *np.degrees([wide, high]) / spans(sphere.coverage)]
            return np.asarray(np.tile(self.canvas.size, 2) * shares, float)

        return _View(show, back, (True,) * 4)


def _pinholes(sphere: Lens) -> list[Lens]:
    """A ring of views across the picture, and one of each pole that it comes near."""
    (across, above), (_, _, top, bottom) = sphere.middle, sphere.coverage
    level, reach = 0.0 if bottom < 0 < top else above, spans(sphere.coverage)[0] / 2
    turns = (turn for turn in range(0, 360, 60) if min(turn, 360 - turn) < reach + 15)
    ring = [Lens("flat", 2 * _RING_HALF_ANGLE, 1.0, across + turn, level) for turn in turns]
    poles = [pole for pole, edge in ((90.0, top), (-90.0, -bottom)) if edge > _RING_HALF_ANGLE]
    return ring + [Lens("flat", 120.0, 1.0, across, pole) for pole in poles]
