"""A decoder that is tuned from AllRAD, for direction and even loudness where there are speakers."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from cupola.arrays import Floats
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics, order_of
from cupola.spatial.coordinates import to_angles
from cupola.spatial.decoders.measures import measure_gains, speaker_gains
from cupola.spatial.decoders.objective import Objective
from cupola.spatial.decoders.symmetry import Symmetry
from cupola.spatial.grids import even_rings
from cupola.spatial.panners.coverage import SpeakerCoverage

_AIM, _FOCUS, _HOLD, _EVEN, _PHASE = 1.0, 0.5, 20.0, 0.003, 1.0  # the terms of `Objective`
_UNCOVERED = 0.25  # what the whole sphere weighs beside the covered directions
_FRONT = 2.0
_LEEWAY = 0.2  # of AllRAD's range, to either side
_NARROWEST_DB, _WIDEST_DB = 0.01, 0.6
_TIE = 1e-3  # degrees or decibels
_RE_PER_DEGREE = 0.01  # what may be given up of |rE| for each degree won, and one more
_STEPS, _ROUNDS = 200, 4
_CHECK_STEP_DEG = 2.5
_NEPERS_PER_DB = np.log(10) / 10


def optimise(start: Floats, speakers: Floats, coverage: SpeakerCoverage) -> Floats:
    """Improve an AllRAD matrix (speakers, channels). Channels that it leaves out stay out.

    The result is checked on a finer grid, region by region. Where it does not clearly beat
    `start` in both mean direction error and loudness range, that part of the cost is raised for
    another round. A round that loses anywhere, or pays with a much shorter rE, is never returned,
    so at worst `start` is.
    """
    order = order_of(start.shape[1]) or 0
    if not order or np.ptp(speakers, axis=0).max() < 0.01:
        return start
    # More threads only wait for each other on a busy machine, and change the rounding.
    with threadpool_limits(1):
        check = _RegionGrid(speakers, coverage, _CHECK_STEP_DEG)
        fit = _RegionGrid(speakers, coverage, min(7.5, 42 / (order + 1)))
        symmetry, before = Symmetry(speakers, order), check.scores(start)
        goals = _clear_wins(before, check.least_errors)
        objective, matrix = _objective(start, fit, before[1]), start
        best, reference = start, before  # the reference is the last clear winner on direction
        for _ in range(_ROUNDS):
            matrix = _descend(objective, matrix, symmetry, np.linalg.norm(start, axis=0) > 0)
            scores = check.scores(matrix)
            misses = scores[:2] > goals + _TIE
            degrees_won, _, re_lost = (reference - scores)[:, 0]
            is_sharp = re_lost < _RE_PER_DEGREE * (1 + degrees_won)
            if is_sharp and (scores[:2] <= before[:2] + _TIE).all():
                best, reference = matrix, reference if misses[0].any() else scores
            if not misses.any():
                break
            objective = replace(
                objective,
                aim=objective.aim + _AIM / 2 * misses[0] @ fit.weights,
                even=objective.even * np.where(fit.regions[misses[1]].any(axis=0), 8, 1),
            )
    return best


def _clear_wins(before: Floats, least_errors: Floats) -> Floats:
    """Errors and ranges (2, regions) that would still be wins on someone else's grid."""
    errors, ranges, _ = before
    gain = np.clip(0.25 * (errors - least_errors), 0, 0.04 * errors)
    return np.array([errors - gain, np.maximum(0.8 * ranges, ranges - 0.1)])


class _RegionGrid:
    """Directions all round, and the regions over which a decoder is commonly judged.

    They are what the layout covers, the speakers' span of elevations, the upper hemisphere and the
    whole sphere. `weights` (regions, P) make a mean over each. All come twice: by area, and then
    as on a flat map, where the poles count for more.
    """

    def __init__(self, speakers: Floats, coverage: SpeakerCoverage, step: float) -> None:
        grid, areas = even_rings(step)
        # Errors peak on the edge of what is covered, and a ring is nothing but edge.
        outside = coverage.degrees_outside(grid)
        beyond = (outside > 0.01) & (outside <= step)
        self.speakers = speakers
        self.directions = np.vstack([grid, coverage.nearest(grid[beyond]), speakers[:1]])
        areas = np.concatenate([areas, areas[beyond] / 2, [1e-9]])
        outside = coverage.degrees_outside(self.directions)
        elevations, heights = to_angles(self.directions)[1], to_angles(speakers)[1]
        regions = np.array(
            [
                outside < 0.1,
                (elevations > heights.min() - 0.1) & (elevations < heights.max() + 0.1),
                elevations > -0.1,
                elevations > -91,
            ]
        )
        stretch = 1 / np.maximum(np.cos(np.radians(elevations)), np.radians(step) / 8)
        weights = np.vstack([regions * areas, regions * areas * stretch])
        self.regions: NDArray[np.bool] = weights > 0
        self.weights = weights / weights.sum(axis=1, keepdims=True)
        self.least_errors = self.weights @ outside  # rE cannot point beyond the speakers

    def scores(self, matrix: Floats) -> Floats:
        """The mean direction error, the loudness range and the mean |rE|, (3, regions)."""
        gains = speaker_gains(matrix, self.directions)
        measures = measure_gains(gains, self.speakers, self.directions)
        ranges = [np.ptp(measures.level_db[region]) for region in self.regions]
        errors, lengths = self.weights @ measures.error_deg, self.weights @ measures.re_length
        return np.array([errors, ranges, lengths])


def _objective(start: Floats, fit: _RegionGrid, ranges_db: Floats) -> Objective:
    directions, (covered, _, _, sphere, *_) = fit.directions, fit.weights
    encoded = harmonics(order_of(start.shape[1]) or 0, directions)
    # A layout that crowds to the front, as 5.0 does, says what matters to its listeners.
    priority = np.exp(_FRONT * max(fit.speakers[:, 0].mean(), 0) * directions[:, 0])
    covered = covered * priority / (covered @ priority)
    weights = covered + _UNCOVERED * sphere
    leeways_db = np.clip(_LEEWAY * ranges_db, _NARROWEST_DB, _WIDEST_DB)
    return Objective(
        fit.speakers,
        directions,
        encoded.astype(np.float32),
        aim=_AIM * weights,
        focus=_FOCUS * weights,
        hold=_HOLD * weights,
        lengths=measure_gains(start @ encoded, fit.speakers, directions).re_length,
        even=_EVEN * (covered + sphere),
        leeway=np.where(fit.regions, leeways_db[:, None], np.inf).min(axis=0) * _NEPERS_PER_DB,
        phase=_PHASE * (covered + sphere),
    )


def _descend(
    objective: Objective, start: Floats, symmetry: Symmetry, used: NDArray[np.bool]
) -> Floats:
    from scipy.optimize import minimize  # slow to import

    # In N3D every channel has the same power, so that equal steps have equal effects.
    scale = np.sqrt(2 * channel_orders(order_of(len(used)) or 0) + 1) * used
    start = symmetry.imposed(start) * used

    def cost(change: Floats) -> tuple[float, Floats]:
        value, gradient = objective(start + change.reshape(start.shape) * scale)
        return value, (symmetry.imposed(gradient) * scale).ravel()

    result = minimize(
        cost,
        np.zeros(start.size),
        jac=True,
        method="L-BFGS-B",
        options={"maxiter": _STEPS, "maxfun": 2 * _STEPS, "ftol": 1e-8, "gtol": 1e-7},
    )
    return symmetry.imposed(start + result.x.reshape(start.shape) * scale) * used
