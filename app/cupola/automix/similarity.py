"""How alike the sources are, and the order in which that pairs them (Tom, 2019, 3.6 and 4.3)."""

import numpy as np

from cupola.arrays import Floats
from cupola.automix.linked_tracks import LinkedTracks
from cupola.automix.sources import MixSources

_LEAST_ALIKE = 0.005
_HEARD_HZ = 300.0, 16_000.0  # the bass is not panned
_MOST_PRODUCTS = 2**26


def power_similarity(first: Floats, second: Floats) -> Floats:
    """Tom's Ψ of two powers: 1 where they are equal, and 0 where one is silent."""
    alike: Floats = 2 * np.sqrt(first) * np.sqrt(second) / (first + second + np.float32(1e-30))
    return alike


def similarities(mix: MixSources, frames: slice = slice(None)) -> Floats:
    """The mean Ψ (sources, sources), over the tiles in which either of the two is active."""
    bands, source_count = mix.bands.one_per_erb(*_HEARD_HZ), len(mix)
    first, last, _ = frames.indices(mix.powers.shape[1])
    frames = slice(first, last, source_count**2 * (last - first) * len(bands) // _MOST_PRODUCTS + 1)
    active = mix.active[:, frames][..., bands]
    active = active.reshape(source_count, active.shape[1] * len(bands))
    powers = mix.powers[:, frames][..., bands].reshape(active.shape) * active
    sums = np.zeros((source_count, source_count))
    for source, own in enumerate(active):
        alike = power_similarity(powers[source, own], powers[source:, own])
        sums[source, source:] = alike.sum(axis=1)
    counted = active.astype(np.float32)
    either = counted.sum(axis=1) + counted.sum(axis=1)[:, None] - counted @ counted.T
    means: Floats = np.maximum(sums, sums.T) / np.maximum(either, 1)
    return means


def opposition_order(similarity: Floats, least: float, first: int | None = None) -> list[int]:
    """The indices as they first come up, taking pairs from the most alike down to `least`.

    Neighbours in it are panned against each other. The pairs of `first` come before all others.
    """
    rows, columns = np.triu_indices(len(similarity), 1)
    alike = similarity[rows, columns]
    ranks = np.argsort(-alike, kind="stable")[: (alike >= least).sum()]
    pairs = np.transpose([rows[ranks], columns[ranks]]).tolist()
    leading: list[int] = next((pair for pair in pairs if first in pair), [])
    return list(dict.fromkeys(index for pair in (leading, *pairs) for index in pair))


def unit_order(mix: MixSources, linked: LinkedTracks, frames: slice = slice(None)) -> list[int]:
    """The units in opposition order. Two are as alike as their most alike sources.

    One that resembles none is left out. One that resembles only fixed sources comes last.
    """
    alike = similarities(mix, frames) * (linked.unit_of != linked.unit_of[:, None])
    rows = np.array([alike[members].max(axis=0) for members in linked.members])
    between = np.array([rows[:, members].max(axis=1) for members in linked.members])
    lead = None if linked.lead is None else int(linked.unit_of[linked.lead])
    lone = np.flatnonzero(rows.max(axis=1) >= _LEAST_ALIKE).tolist()
    return list(dict.fromkeys([*opposition_order(between, _LEAST_ALIKE, lead), *lone]))
