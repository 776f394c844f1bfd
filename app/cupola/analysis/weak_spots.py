"""The moments at which a mix passes through directions that its speakers play badly."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.files.layouts.decoder_cache import decoder_for
from cupola.files.layouts.layout_file import load_layout
from cupola.render.playlist.arrangement import Part, arrange
from cupola.render.sources.direct_outs import is_direct
from cupola.session.automation.curves import Curves
from cupola.session.edits import track_name
from cupola.session.mixing.groups import audible, group_gains_db
from cupola.session.model import Position, Session, Track
from cupola.session.panning.listening_points import point_places
from cupola.spatial.coordinates import offset_vectors, to_angles
from cupola.spatial.decoders.decoding import Panner
from cupola.spatial.decoders.measures import measure, summarise
from cupola.spatial.grids import map_grid
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.metrics.advice import BLURRED_RE, MISPLACED_DEG, UNEVEN_DB, place_in_words
from cupola.spatial.panners.coverage import SpeakerCoverage
from cupola.spatial.sources.distance import NEAR

Cause = Literal["uncovered", "quiet", "loud", "blurred", "misplaced"]
_WORDS: dict[Cause, str] = {
    "uncovered": "is {:.0f}° beyond the speakers",
    "quiet": "is {:.1f} dB too quiet",
    "loud": "is {:.1f} dB too loud",
    "blurred": "is hard to place, with |rE| at {:.2f}",
    "misplaced": "is heard {:.0f}° out of place",
}
_CAUSES = tuple(_WORDS)  # where several apply, the first is given

_STEP_S = 0.02
_JOINED_S = 0.25
_MAP_DEG = 2
_BEYOND_DEG = 15.0
_INAUDIBLE_DB = -60.0
_DIFFUSE_SPREAD_DEG = 120.0


@dataclass(frozen=True)
class WeakSpot:
    """A time from `start` to `end` seconds in which track number `track` is played badly.

    It is worst at `worst` seconds, and that is what the direction, `cause` and `text` describe.
    """

    track: int
    start: float
    end: float
    worst: float
    azimuth: float
    elevation: float
    cause: Cause
    text: str


def weak_spots(session: Session) -> list[WeakSpot]:
    """The session's weak spots, in order of time. A bad layout raises CupolaError.

    A track counts while one of its clips plays with the fader up. What is meant to have no one
    direction does not: beds, direct outs, and sources that are head-locked, widely spread or
    inside the head. It may design the decoder, so call it off the window's thread.
    """
    layout = load_layout(session.layout)
    design = decoder_for(layout, session.order, session.decoding)
    heard, trims_db = audible(session), group_gains_db(session)

    @cache
    def chart(is_ambisonic: bool) -> _Chart:
        return _Chart(layout, design.matrix if is_ambisonic else design.panner)

    spots: list[WeakSpot] = []
    for part in arrange(session, session.sample_rate).parts:
        track = session.tracks[part.track]
        if heard[part.track] and not part.bed and not is_direct(track, session):
            points = session.listening_points if track.through_points else ()
            for seconds in _stretches(part, session.sample_rate):
                own = chart(track.panner == "ambisonic")
                spots += _along(track, part, seconds, trims_db[part.track], own, points)
    return sorted(spots, key=lambda spot: (spot.start, spot.track))


class _Chart:
    """What is wrong in each direction, so that an hour of automation is only looked up.

    `causes` index `_CAUSES`, and `severity` is 0 where nothing is wrong.
    """

    def __init__(self, layout: Layout, decoder: Floats | Panner) -> None:
        grid, coverage = map_grid(_MAP_DEG), SpeakerCoverage(layout.directions())
        directions, weights = coverage.samples
        usual_db = summarise(measure(layout, decoder, directions), weights).mean_level_db
        measures = measure(layout, decoder, grid)
        over_db, outside = measures.level_db - usual_db, coverage.degrees_outside(grid)
        figures = np.array([outside, -over_db, over_db, measures.re_length, measures.error_deg])
        limits = np.array([_BEYOND_DEG, UNEVEN_DB, UNEVEN_DB, BLURRED_RE, MISPLACED_DEG])
        excess = figures / limits[:, None, None] - 1
        excess[_CAUSES.index("blurred")] *= -1
        # A speaker pair at 120° has an |rE| of just 0.5, and rounding should not condemn it.
        is_weak = excess > 1e-6
        self.causes = np.argmax(is_weak, axis=0)
        self.figures = np.take_along_axis(figures, self.causes[None], 0)[0]
        self.severity = np.take_along_axis(excess * is_weak, self.causes[None], 0)[0]

    def cells(self, azimuths: Floats, elevations: Floats) -> tuple[Indices, Indices]:
        rows, columns = np.rint([(elevations + 90) / _MAP_DEG, (azimuths + 180) / _MAP_DEG])
        return rows.astype(np.intp), columns.astype(np.intp)


def _stretches(part: Part, rate: int) -> Iterator[Floats]:
    """Close times through each run of clips that touch or overlap, both ends included."""
    runs: list[list[int]] = []
    for start, end in sorted((r.start, r.end) for r in part.regions if r.gain and r.end > r.start):
        if runs and start <= runs[-1][1]:
            runs[-1][1] = max(runs[-1][1], end)
        else:
            runs.append([start, end])
    for start, end in runs:
        yield np.linspace(start / rate, end / rate, math.ceil((end - start) / rate / _STEP_S) + 1)


def _along(
    track: Track,
    part: Part,
    seconds: Floats,
    trim_db: float,
    chart: _Chart,
    points: Sequence[Position],
) -> Iterator[WeakSpot]:
    curves = Curves([track], ("gain_db", "distance", "spread", "azimuth", "elevation", "width"))
    if not curves.moving:
        seconds = seconds[[0, -1]]
    gain_db, distance, spread, azimuth, elevation, width = curves.at(seconds)[..., 0]
    sides = np.array([[0.5], [-0.5]] if part.channels == 2 else [[0.0]])
    counts = gain_db + trim_db > _INAUDIBLE_DB
    if points:
        ways = point_places(points)[:, None].repeat(len(seconds), axis=1)
        kinds = [f"Listening point {number + 1} of " for number in range(len(points))]
    else:
        ways = offset_vectors(azimuth, elevation, width * sides)
        kinds = ["The left channel of ", "The right channel of "] if len(sides) > 1 else [""]
        counts &= (distance >= NEAR) & (spread < _DIFFUSE_SPREAD_DEG)
    azimuths, elevations = to_angles(ways)
    severity = chart.severity[chart.cells(azimuths, elevations)] * counts
    weak = np.flatnonzero(severity.any(axis=0))
    if not len(weak):
        return
    breaks = (np.diff(weak) > 1) & (np.diff(seconds[weak]) > _JOINED_S)
    for run in np.split(weak, np.flatnonzero(breaks) + 1):
        side, step = np.unravel_index(np.argmax(severity[:, run]), (len(ways), len(run)))
        worst = side, run[step]
        cell = chart.cells(azimuths[worst], elevations[worst])
        cause, place = (
            _CAUSES[chart.causes[cell]],
            (float(azimuths[worst]), float(elevations[worst])),
        )
        who = f"{kinds[side]}“{track_name(track, part.track)}”"
        text = f"{who}, {place_in_words(*place)}, {_WORDS[cause].format(chart.figures[cell])}."
        start, end, at = seconds[[run[0], run[-1], run[step]]].tolist()
        yield WeakSpot(part.track, start, end, at, *place, cause, text)
