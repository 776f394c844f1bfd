"""The pages of a test, in one listener's own order."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from random import Random
from typing import TypeVar

from cupola.listening_tests.answers import listener_key
from cupola.listening_tests.design import Design, Scale

_T = TypeVar("_T")


@dataclass(frozen=True)
class Trial:
    """One page of a test. `systems` are in the order shown, which in ABX is A, B and X.

    In the matching game, the field begins `offset` degrees to the left of the picture.
    """

    stimulus: str
    systems: tuple[str, ...]
    repeat: int = 1
    training: bool = False
    scale: Scale = "envelopment"
    offset: float = 0.0


def trials_for(design: Design, listener: str, group: int | None = None) -> list[Trial]:
    """A listener's pages in order: the same for the same seed and name, on any computer.

    A rating takes one scale at a time. All the pages of one repeat come before the next. With a
    `group`, 0 or 1, A/B pages are counterbalanced. With none, each page tosses a coin.
    """
    random = Random(f"{design.seed} {listener_key(listener)}")
    trials = []
    for scale in _shuffled(design.scales if design.kind == "rating" else design.scales[:1], random):
        pages = [replace(page, scale=scale) for page in _pages(design)]
        if design.training:
            trials += [replace(page, training=True) for page in _shuffled(pages, random)[:1]]
        for repeat in range(1, design.repeats + 1):
            trials += [replace(page, repeat=repeat) for page in _shuffled(pages, random)]
    trials = [_blinded(trial, design, random) for trial in trials]
    return trials if group is None else _counterbalanced(trials, design, group, random)


def page_count(design: Design) -> int:
    """The number of pages that count, which leaves out training."""
    scales = len(design.scales) if design.kind == "rating" else 1
    return scales * design.repeats * len(list(_pages(design)))


def _pages(design: Design) -> Iterator[Trial]:
    names = [system.name for system in design.systems]
    together = {"ab": 2, "abx": 2, "localisation": 1, "matching": 1}.get(design.kind, len(names))
    for stimulus in design.stimuli:
        for systems in combinations(names, together):
            yield Trial(stimulus.name, systems)


def _blinded(trial: Trial, design: Design, random: Random) -> Trial:
    systems = _shuffled(trial.systems, random)
    if design.kind == "abx":  # a fair coin each time: a balanced deck could be counted
        systems.append(systems[random.random() < 0.5])
    offset = round(360 * random.random() - 180, 1) if design.kind == "matching" else 0.0
    return replace(trial, systems=tuple(systems), offset=offset)


def _counterbalanced(
    trials: list[Trial], design: Design, group: int, random: Random
) -> list[Trial]:
    """The trials with each pair in either order for a random half of its repeats.

    An odd repeat has one order for group 0 and the other for group 1. That order also alternates
    from stimulus to stimulus and from pair to pair, so one listener's pages are even as a whole.
    """
    pairs = list(combinations((system.name for system in design.systems), 2))
    orders = {}
    for row, stimulus in enumerate(design.stimuli):
        for column, pair in enumerate(pairs):
            first = design.seed + group + row + column
            both = (pair[::-1] if (first + n) % 2 else pair for n in range(design.repeats))
            orders[stimulus.name, frozenset(pair)] = _shuffled(both, random)
    return [
        trial
        if trial.training
        else replace(trial, systems=orders[trial.stimulus, frozenset(trial.systems)].pop())
        for trial in trials
    ]


def _shuffled(items: Iterable[_T], random: Random) -> list[_T]:
    """A shuffled list. Python promises the same `random()` in every version, but not `shuffle`."""
    return sorted(items, key=lambda _: random.random())
