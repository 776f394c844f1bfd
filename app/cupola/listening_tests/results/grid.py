"""Scores arranged by listener, system and stimulus."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from cupola.arrays import Floats
from cupola.errors import CupolaError
from cupola.listening_tests.results.panel import Score, distinct, grouped

MOST_SYSTEMS = 100
_MOST_CELLS = 2_000_000


@dataclass(frozen=True)
class ScoreGrid:
    """Scores (listeners, systems, stimuli) as means over repeats, with NaN where missing."""

    listeners: list[str]
    systems: list[str]
    stimuli: list[str]
    scores: Floats

    def of_system(self, index: int) -> Floats:
        """The mean of each listener who has scored it."""
        scores = self.scores[:, index]
        means: Floats = np.nanmean(scores[~np.isnan(scores).all(axis=1)], axis=1)
        return means

    def of_condition(self, system: int, stimulus: int) -> Floats:
        scores = self.scores[:, system, stimulus]
        given: Floats = scores[~np.isnan(scores)]
        return given

    def condition(self, system: int, stimulus: int) -> str:
        name = self.systems[system]
        return f"{name} with {self.stimuli[stimulus]}" if len(self.stimuli) > 1 else name


def grid_of(rows: Sequence[Score]) -> ScoreGrid:
    cells = grouped(rows, lambda row: (row.listener, row.system, row.stimulus))
    listeners, systems, stimuli = axes = [distinct(names) for names in zip(*cells, strict=True)]
    if len(systems) > MOST_SYSTEMS or len(listeners) * len(systems) * len(stimuli) > _MOST_CELLS:
        raise CupolaError(
            f"has {len(listeners)} listeners, {len(systems)} systems and {len(stimuli)} stimuli, "
            "too many to compare; check that each column is under its own heading"
        )
    places = [{name: index for index, name in enumerate(names)} for names in axes]
    scores = np.full([len(names) for names in axes], np.nan)
    for key, repeats in cells.items():
        at = tuple(place[name] for place, name in zip(places, key, strict=True))
        scores[at] = fmean(row.score for row in repeats)
    return ScoreGrid(listeners, systems, stimuli, scores)
