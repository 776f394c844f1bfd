"""Particle swarms (Tom, 2019, appendix A).

A place is an array (units, parameters). The first two parameters say where a unit is heard.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.spatial.coordinates import wrapped

Scorer = Callable[[Floats], Floats]
"""The costs (particles,) of a whole swarm's places."""

CostProgress = Callable[[float, float], None]
"""Told the share of the work that is done, and the lowest cost so far."""

_PARTICLES = 24
_INERTIA, _ACCELERATION = 0.73, 1.5
_UNIT_MOVES = 2
_SHARE_MOVED = 0.7
_STARTS, _SHARE_OF_STARTS = 4, 0.6
_LEAST_IMPROVEMENT = 1e-4  # a smaller fall in cost is not worth a change


@dataclass(frozen=True, eq=False)
class Bounds:
    """The limits of a place. Equal ones lock a parameter, and a circular one wraps at 360."""

    low: Floats
    high: Floats
    is_circular: NDArray[np.bool]

    def hold(self, places: Floats) -> Floats:
        turned = (places - self.low) % 360 + self.low
        return np.where(self.is_circular, turned, np.clip(places, self.low, self.high))

    def way(self, origin: Floats, goal: Floats) -> Floats:
        return np.where(self.is_circular, wrapped(goal - origin), goal - origin)


@dataclass(frozen=True)
class Swarm:
    """Particle swarm optimisation: lowers a `score` within `bounds`."""

    score: Scorer
    bounds: Bounds
    random: np.random.Generator

    def search_from_several(self, start: Floats, evaluations: int, report: CostProgress) -> Floats:
        """Search from the best of several short searches, as the loudest unit decides the rest."""
        bounds, done, lowest = self.bounds, 0.0, np.inf

        def part(place: Floats, share: float) -> Floats:
            def tell(own_done: float, cost: float) -> None:
                nonlocal lowest
                lowest = min(lowest, cost)
                report(done + own_done * share, lowest)

            nonlocal done
            found = self.search(place, round(evaluations * share), tell)
            done += share
            return found

        others = self.random.uniform(bounds.low, bounds.high, (_STARTS - 1, *start.shape))
        ends = np.array([part(each, _SHARE_OF_STARTS / _STARTS) for each in (start, *others)])
        return part(ends[np.argmin(self.score(ends))], 1 - _SHARE_OF_STARTS)

    def search(self, start: Floats, evaluations: int, report: CostProgress) -> Floats:
        """The best place that about so many `evaluations` find. It is never worse than `start`.

        One swarm moves everything at once, as Tom's does. In scores of dimensions it soon settles,
        so each unit then gets small swarms of its own (van den Bergh and Engelbrecht, 2004).
        """
        is_free = self.bounds.high > self.bounds.low
        units, together = np.flatnonzero(is_free.any(axis=1)), evaluations // 10
        best, done = self.bounds.hold(start), 0
        if not len(units):
            return best
        runs = [(is_free, together)] if together > _UNIT_MOVES else []
        turns = max((evaluations - together) // _UNIT_MOVES, len(units))
        for unit in np.resize(self.random.permutation(units), turns):
            runs.append((is_free & (np.arange(len(start)) == unit)[:, None], _UNIT_MOVES))
        total = sum(moves for _, moves in runs)

        def tell(cost: float) -> None:
            nonlocal done
            done += 1
            report(done / total, cost)

        for moving, moves in runs:
            best = self._run(best, moving, moves, tell)
        return best

    def _run(
        self, start: Floats, moving: NDArray[np.bool], moves: int, tell: Callable[[float], None]
    ) -> Floats:
        bounds, random = self.bounds, self.random
        places = bounds.hold(self._scattered(start, moving))
        velocities = np.zeros(shape := places.shape)
        personal_best, personal_costs = places.copy(), self.score(places)
        personal_costs[0] -= _LEAST_IMPROVEMENT
        for _ in range(moves - 1):
            tell(float(personal_costs.min()))
            goals = personal_best, personal_best[np.argmin(personal_costs)]
            pulls = sum(random.random(shape) * bounds.way(places, goal) for goal in goals)
            velocities = _INERTIA * velocities + _ACCELERATION * pulls
            places = bounds.hold(places + velocities)
            costs = self.score(places)
            better = costs < personal_costs
            personal_best[better], personal_costs[better] = places[better], costs[better]
        tell(float(personal_costs.min()))
        found: Floats = personal_best[np.argmin(personal_costs)]
        return found

    def _scattered(self, start: Floats, moving: NDArray[np.bool]) -> Floats:
        """The first swarm: one particle at the start, and the others ever farther from it.

        If one unit moves, a few trade its place for another's, where it could not go by itself.
        """
        bounds, random, shape = self.bounds, self.random, (_PARTICLES, *start.shape)
        reach = np.minimum(np.linspace(0, 2, _PARTICLES), 1)[:, None, None] ** 2
        reach = reach * moving * (random.random(shape) < _SHARE_MOVED)
        goals = random.uniform(bounds.low, bounds.high, shape)
        places: Floats = start + reach * bounds.way(start, goals)
        if len(units := np.flatnonzero(moving.any(axis=1))) == 1:
            others = random.permutation(np.flatnonzero((bounds.high > bounds.low).any(axis=1)))
            for particle, other in zip(range(2, _PARTICLES, 4), others, strict=False):
                places[particle] = start
                places[particle, [units[0], other], :2] = start[[other, units[0]], :2]
        return places
