"""The plots of a report. Names run down the side, where long ones have room."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from cupola.arrays import Floats
from cupola.listening_tests.results.drawing import Axis, Plot, Point, round_ticks
from cupola.listening_tests.results.estimates import Box, CircularMean, Mean
from cupola.phrases import with_minus

WIDTH = 460
HALF_TURNS = [-180.0, -90.0, 0.0, 90.0, 180.0]
SHARES = [0.0, 25.0, 50.0, 75.0, 100.0]
_TOP, _ROW_HEIGHT, _BOTTOM, _LETTER_WIDTH = 26, 24, 28, 7
_LONGEST_NAME = 24
_OVERHANG = 6


def ticks_for(values: Sequence[float]) -> list[float]:
    return round_ticks(min(values), max(values))


def interval_ticks(means: Iterable[Mean], values: Floats) -> list[float]:
    """Ticks for scores and their intervals, within the usual scale.

    A few listeners have intervals far wider than the scale, which would squeeze the rest.
    """
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    floor, ceiling = 0 if low >= 0 else -math.inf, 100 if high <= 100 else math.inf
    ends = [end for each in means for end in (each.low, each.high) if end is not None]
    return ticks_for([low, high, *np.clip(ends, floor, ceiling).tolist()])


def interval_plot(
    title: str, means: Mapping[str, Mean], ticks: list[float], reference: float | None = None
) -> Plot:
    plot, x, rows = _rows(title, list(means), ticks)
    if reference is not None:
        plot.line((x(reference), _TOP), (x(reference), plot.height - _BOTTOM), "second")
    for y, each in zip(rows, means.values(), strict=True):
        if each.low is not None and each.high is not None:
            _whisker(plot, x, each.low, each.high, y)
        plot.dot((x(each.mean), y), radius=4)
    return plot


def box_plot(title: str, boxes: Mapping[str, Box], ticks: list[float]) -> Plot:
    plot, x, rows = _rows(title, list(boxes), ticks)
    for y, box in zip(rows, boxes.values(), strict=True):
        _whisker(plot, x, box.lowest, box.highest, y)
        plot.bar(x(box.lower_quartile), x(box.upper_quartile), y, 14)
        plot.line((x(box.median), y - 7), (x(box.median), y + 7), "text", 2)
        for value in set(box.outliers):
            plot.dot((x(value), y), radius=2.5, hollow=True)
    return plot


def bar_plot(title: str, counts: Mapping[str, int]) -> Plot:
    plot, x, rows = _rows(title, list(counts), ticks_for([0, 5, *counts.values()]))
    for y, count in zip(rows, counts.values(), strict=True):
        plot.bar(x(0), x(count), y, 14)
    return plot


def scatter_plot(title: str, points: Sequence[tuple[float, float, bool]]) -> Plot:
    """A scatter plot of points: an IACC, a score, and whether they stand apart from the rest."""
    plot, x, y = _plane(title, round_ticks(0, 1), ticks_for([point[1] for point in points]))
    for across, up, is_apart in points:
        plot.dot((x(across), y(up)), "second" if is_apart else "mark")
    return plot


def scree_plot(eigenvalues: Sequence[float], limit: float) -> Plot:
    numbers = [float(number) for number in range(1, len(eigenvalues) + 1)]
    plot, x, y = _plane("Eigenvalue of each component", numbers, ticks_for([0, *eigenvalues]))
    plot.line((x.start, y(limit)), (x.end, y(limit)), "second")
    points = [(x(number), y(value)) for number, value in zip(numbers, eigenvalues, strict=True)]
    for point, following in zip(points, points[1:] + points[-1:], strict=True):
        plot.line(point, following, "mark", 1.5)
        plot.dot(point)
    return plot


def direction_plot(title: str, misses: Iterable[tuple[Point, Point]]) -> Plot:
    """A map with a line from each target's azimuth and elevation to those that were heard."""
    plot, x, y = _plane(title, HALF_TURNS[::-1], [-90.0, -45.0, 0.0, 45.0, 90.0])
    pairs = [((x(a), y(b)), (x(c), y(d))) for (a, b), (c, d) in misses]
    for target, heard in pairs:
        if abs(target[0] - heard[0]) <= (x.end - x.start) / 2:  # the short way is off the map
            plot.line(target, heard, "wash")
    for _, heard in pairs:
        plot.dot(heard, radius=2)
    for target in sorted({target for target, _ in pairs}):
        plot.dot(target, "second", 4)
    return plot


def compass_plot(name: str, degrees: Iterable[float], mean: CircularMean) -> Plot:
    """Angles seen from above. The hand is their mean, and reaches the rim if all agree."""
    plot, radius = Plot(_shortened(name, 30), WIDTH // 2 - 8, 216), 70

    def at(angle: float, length: float) -> Point:
        turned = math.radians(angle)
        return plot.width / 2 - length * math.sin(turned), 120 - length * math.cos(turned)

    plot.dot(at(0, 0), "grid", radius, hollow=True)
    for angle in (0, 90, 180, -90):
        plot.line(at(0, 0), at(angle, radius), "grid")
        across, down = at(angle, radius + (22 if angle % 180 else 14))
        plot.text((across, down + 4), f"{angle}°")
    for each in degrees:
        plot.dot(at(each, radius), radius=3)
    if mean.mean_deg is not None:
        plot.line(at(0, 0), at(mean.mean_deg, radius * mean.resultant_length), "second", 2.5)
    return plot


def _shortened(name: str, most: int) -> str:
    """A name cut in the middle, as names often differ only at their ends."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def _whisker(plot: Plot, x: Axis, low: float, high: float, y: float) -> None:
    """Draw an interval. An end that is off the axis has no bar across it."""
    left, right = max(x(low), x.start - _OVERHANG), min(x(high), x.end + _OVERHANG)
    plot.line((left, y), (right, y), "mark", 1.5)
    for end in {left, right} & {x(low), x(high)}:
        plot.line((end, y - 4), (end, y + 4), "mark", 1.5)


def _rows(title: str, names: list[str], ticks: list[float]) -> tuple[Plot, Axis, list[float]]:
    names = [_shortened(name, _LONGEST_NAME) for name in names]
    plot = Plot(_shortened(title, 66), WIDTH, _TOP + _ROW_HEIGHT * len(names) + _BOTTOM)
    x = Axis(ticks, 20 + _LETTER_WIDTH * max(map(len, names)), WIDTH - 24)
    _verticals(plot, x)
    rows = [_TOP + _ROW_HEIGHT * (index + 0.5) for index in range(len(names))]
    for y, name in zip(rows, names, strict=True):
        plot.text((x.start - 10, y + 4), name, "text", "end")
    return plot, x, rows


def _plane(title: str, across: list[float], up: list[float]) -> tuple[Plot, Axis, Axis]:
    plot = Plot(_shortened(title, 66), WIDTH, 250)
    x, y = Axis(across, 44, WIDTH - 24), Axis(up, plot.height - _BOTTOM, _TOP)
    _verticals(plot, x)
    for tick in up:
        plot.line((x.start, y(tick)), (x.end, y(tick)), "grid")
        plot.text((x.start - 8, y(tick) + 4), with_minus(f"{tick:g}"), anchor="end")
    return plot, x, y


def _verticals(plot: Plot, x: Axis) -> None:
    for tick in x.ticks:
        plot.line((x(tick), _TOP), (x(tick), plot.height - _BOTTOM), "grid")
        plot.text((x(tick), plot.height - _BOTTOM + 16), with_minus(f"{tick:g}"))
