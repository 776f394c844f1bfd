"""Grids of time or of bars, and the moments that an edit is drawn to."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cupola.session.model import Tempo

# Seconds between labels, each with the number of steps that it divides into.
_CLOCK_STEPS = (
    (0.01, 5), (0.02, 4), (0.05, 5), (0.1, 5), (0.2, 4), (0.5, 5), (1, 4), (2, 4), (5, 5), (10, 5),
    (15, 3), (30, 6), (60, 6), (120, 4), (300, 5), (600, 5), (1800, 6), (3600, 6), (21600, 6),
)  # fmt: skip
_MOST_STEPS = 6  # in the room that a label needs


@dataclass(frozen=True)
class SnapGrid:
    """Lines `step_s` apart, through `origin_s`. Every so many `steps`, one has a label."""

    step_s: float
    steps: int
    origin_s: float = 0.0

    @property
    def label_s(self) -> float:
        return self.step_s * self.steps

    def nearest(self, seconds: float) -> float:
        return self._line(round((seconds - self.origin_s) / self.step_s))

    def lines(self, first_s: float, last_s: float) -> Iterator[tuple[float, bool]]:
        """The lines and whether each has a label, from the last label before `first_s`."""
        first = math.floor((first_s - self.origin_s) / self.label_s) * self.steps
        last = math.floor((last_s - self.origin_s) / self.step_s)
        return ((self._line(n), n % self.steps == 0) for n in range(first, last + 1))

    def _line(self, number: int) -> float:
        return round(self.origin_s + number * self.step_s, 10)


def clock_grid(label_room_s: float) -> SnapGrid:
    """The finest grid of seconds whose labels are at least so far apart."""
    label_s, steps = next((s for s in _CLOCK_STEPS if s[0] >= label_room_s), _CLOCK_STEPS[-1])
    return SnapGrid(label_s / steps, steps)


def bar_grid(tempo: Tempo, label_room_s: float) -> SnapGrid:
    """A grid of halvings of a beat, or of doublings of a bar."""
    beat_s = 60 / tempo.bpm
    spans = [beat_s / 2**n for n in range(6, -1, -1)]
    spans += [beat_s * tempo.beats_per_bar * 2**n for n in range(20)]
    label_s = next(span for span in spans[4:] if span >= label_room_s)
    step_s = next(span for span in spans if span >= label_room_s / _MOST_STEPS)
    return SnapGrid(step_s, round(label_s / step_s), tempo.start)


def bar_and_beat(tempo: Tempo, seconds: float) -> tuple[int, float]:
    """The bar and the beat at a time, both counted from 1."""
    bars, beats = divmod(round((seconds - tempo.start) * tempo.bpm / 60, 4), tempo.beats_per_bar)
    return int(bars) + 1, beats + 1


def snapped_shift(
    edges: Sequence[float], shift: float, grid: SnapGrid, anchors: Sequence[float], reach_s: float
) -> float:
    """How far to move `edges` that are dragged by `shift`.

    Any of them goes to one of the sorted `anchors` within reach. Failing that, the first goes to
    the grid. Where they were is an anchor too, so that a drag can always be taken back.
    """
    shifts = [0.0]
    for edge in edges:
        after = bisect(anchors, edge + shift)
        shifts += [anchor - edge for anchor in anchors[max(after - 1, 0) : after + 1]]
    nearest = min(shifts, key=lambda each: abs(each - shift))
    if abs(nearest - shift) <= reach_s:
        return nearest
    return grid.nearest(edges[0] + shift) - edges[0]
