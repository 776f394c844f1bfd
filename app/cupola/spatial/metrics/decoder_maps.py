"""How a decoder plays every direction: the tables behind the maps and the polar cuts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from cupola.arrays import Floats, read_only
from cupola.spatial.decoders.decoding import DecoderDesign, Panner
from cupola.spatial.decoders.measures import Summary, measure, speaker_gains, summarise
from cupola.spatial.grids import map_grid
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.advice import BLURRED_RE, MISPLACED_DEG, UNEVEN_DB
from cupola.spatial.panners.coverage import SpeakerCoverage

Seat = tuple[float, float, float]
"""Metres from the centre: to the front, to the left, and up."""

Measure = Literal["error", "energy", "re", "rv", "width"]
Values = dict[Measure, Floats]


class MeasureScale(NamedTuple):
    """A measure's name and unit, and the `spans` that it may be drawn on, narrowest first."""

    name: str
    unit: str
    spans: tuple[tuple[float, float], ...]


MEASURE_SCALES: dict[Measure, MeasureScale] = {
    "error": MeasureScale(
        "Direction error", "°", tuple((0, n) for n in (4, 8, 12, 20, 40, 60, 100, 180))
    ),
    "energy": MeasureScale("Energy", "dB", tuple((-n, n) for n in (1, 2, 4, 6, 12, 24))),
    "re": MeasureScale("|rE|", "", ((0.8, 1), (0.6, 1), (0.4, 1), (0.2, 1), (0, 1))),
    "rv": MeasureScale("|rV|", "", ((0.8, 1.2), (0.6, 1.4), (0.4, 1.6), (0, 2))),
    "width": MeasureScale("Width", "°", tuple((0, n) for n in (20, 40, 60, 80, 120))),
}

GRID = map_grid(3)
EDGE_DEG = 1.6
"""What is this near to the speakers counts as covered. A ring is as near to a row of `GRID`."""

PLANES = {
    "Horizontal": ((1, 0, 0), (0, 1, 0)),
    "Median": ((0, 0, 1), (1, 0, 0)),
    "Frontal": ((0, 0, 1), (0, 1, 0)),
}
"""Each one's direction at 0°, and at 90°."""

CUT_DEGREES = read_only(np.arange(360.0))
_TURN = np.stack([np.cos(np.radians(CUT_DEGREES)), np.sin(np.radians(CUT_DEGREES))], -1)
CUTS = read_only(_TURN @ np.array(list(PLANES.values()), float))
"""Directions (planes, degrees, 3)."""


@dataclass(frozen=True, eq=False)
class DecoderMaps:
    """A decoder's measures: `maps` on `GRID` and `cuts` on `CUTS`. Energy is in dB from its mean.

    That mean, `summary`, and each measure's least and greatest in `extremes` are over the covered
    directions. `gains` (speakers, planes, degrees) are signed.
    """

    name: str
    summary: Summary
    maps: Values
    cuts: Values
    extremes: dict[Measure, tuple[float, float]]
    gains: Floats

    @property
    def weakness(self) -> Floats:
        """A score on `GRID`, over 1 where a source is misplaced, uneven or hard to place."""
        shares = (
            self.maps["error"] / MISPLACED_DEG,
            np.abs(self.maps["energy"]) / UNEVEN_DB,
            (1 - self.maps["re"]) / (1 - BLURRED_RE),
        )
        worst: Floats = np.max(shares, axis=0)
        return worst


class CoverageMap(NamedTuple):
    """The degrees by which `GRID` and `CUTS` lie beyond a layout's speakers."""

    coverage: SpeakerCoverage
    on_grid: Floats
    on_cuts: Floats


@lru_cache(maxsize=2)
def coverage_map(layout: Layout) -> CoverageMap:
    coverage = SpeakerCoverage(layout.directions())
    return CoverageMap(coverage, coverage.degrees_outside(GRID), coverage.degrees_outside(CUTS))


def map_decoder(
    name: str, layout: Layout, design: DecoderDesign | Panner, seat: Seat | None = None
) -> DecoderMaps:
    """The maps of a decoder or a panner. With two bands, |rV| is of the low, where it is heard."""
    decoder = design.matrix if isinstance(design, DecoderDesign) else design
    low = design.low_matrix if isinstance(design, DecoderDesign) else None
    covered, weights = coverage_map(layout).coverage.samples
    summary = summarise(measure(layout, decoder, covered, seat), weights)

    def values(directions: Floats) -> Values:
        measures = measure(layout, decoder, directions, seat)
        bass = measures if low is None else measure(layout, low, directions, seat)
        return {
            "error": measures.error_deg,
            "energy": measures.level_db - summary.mean_level_db,
            "re": measures.re_length,
            "rv": bass.rv_length,
            "width": measures.width_deg,
        }

    extremes = {which: (float(v.min()), float(v.max())) for which, v in values(covered).items()}
    gains = speaker_gains(decoder, CUTS)
    return DecoderMaps(name, summary, values(GRID), values(CUTS), extremes, gains)


def common_span(maps: Sequence[DecoderMaps], which: Measure) -> tuple[float, float]:
    """The narrowest scale that holds every covered direction of them all, or else the widest."""
    lows, highs = np.round([each.extremes[which] for each in maps], 6).T
    spans = MEASURE_SCALES[which].spans
    return next((s for s in spans if s[0] <= lows.min() and highs.max() <= s[1]), spans[-1])
