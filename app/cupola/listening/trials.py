"""The pages of a test, in one listener's own order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from random import Random
from typing import TypeVar

from cupola.listening.answers import listener_key
from cupola.listening.design import Design, Scale

_T = TypeVar("_T")


@dataclass(frozen=True)
class Trial:
    """`systems` are in the order shown. In ABX they are A, B and X.

    In the matching game, the field begins `offset` degrees to the left of the picture.
    """

    stimulus: str
    systems: tuple[str, ...]
    repeat: int = 1
    training: bool = False
    scale: Scale = "envelopment"
    offset: float = 0.0


def trials_for(design: Design, listener: str) -> list[Trial]:
    """The same for the same seed and name, on any computer.

    A rating takes one scale at a time. All the pages of one repeat come before the next.
    """
    chance = Random(f"{design.seed} {listener_key(listener)}")
    trials = []
    for scale in _shuffled(design.scales if design.kind == "rating" else design.scales[:1], chance):
        pages = [replace(page, scale=scale) for page in _pages(design)]
        if design.training:
            trials += [replace(page, training=True) for page in _shuffled(pages, chance)[:1]]
        for repeat in range(1, design.repeats + 1):
            trials += [replace(page, repeat=repeat) for page in _shuffled(pages, chance)]
    return [_disguised(trial, design, chance) for trial in trials]


def page_count(design: Design) -> int:
    """Of those that count."""
    scales = len(design.scales) if design.kind == "rating" else 1
    return scales * design.repeats * len(list(_pages(design)))


def _pages(design: Design) -> Iterator[Trial]:
    names = [system.name for system in design.systems]
    together = {"ab": 2, "abx": 2, "localisation": 1, "matching": 1}.get(design.kind, len(names))
    for stimulus in design.stimuli:
        for systems in combinations(names, together):
            yield Trial(stimulus.name, systems)


def _disguised(trial: Trial, design: Design, chance: Random) -> Trial:
    systems = _shuffled(trial.systems, chance)
    if design.kind == "abx":  # a fair coin each time: a balanced deck could be counted
        systems.append(systems[chance.random() < 0.5])
    offset = round(360 * chance.random() - 180, 1) if design.kind == "matching" else 0.0
    return replace(trial, systems=tuple(systems), offset=offset)


def _shuffled(items: Iterable[_T], chance: Random) -> list[_T]:
    """Python promises the same `random()` in every version, but not the same `shuffle`."""
    return sorted(items, key=lambda _: chance.random())
