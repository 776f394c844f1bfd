"""How alike the voices are, and the order in which that pairs them (Tom, 2019, 3.6 and 4.3)."""

import numpy as np

from cupola.arrays import Floats
from cupola.automix.linked_tracks import LinkedTracks
from cupola.automix.sources import MixSources

_LEAST_ALIKE = 0.005
_HEARD_HZ = 300.0, 16_000.0  # the bass is not panned
_MOST_PRODUCTS = 2**26


def likeness(first: Floats, second: Floats) -> Floats:
    """Ψ of two powers: 1 where they are equal, and 0 where one is silent."""
    alike: Floats = 2 * np.sqrt(first) * np.sqrt(second) / (first + second + np.float32(1e-30))
    return alike


def similarities(ensemble: MixSources, frames: slice = slice(None)) -> Floats:
    """(voices, voices): the mean of Ψ over the tiles in which either of the two is active."""
    bands, voices = ensemble.bands.one_per_erb(*_HEARD_HZ), len(ensemble)
    first, last, _ = frames.indices(ensemble.powers.shape[1])
    frames = slice(first, last, voices**2 * (last - first) * len(bands) // _MOST_PRODUCTS + 1)
    active = ensemble.active[:, frames][..., bands]
    active = active.reshape(voices, active.shape[1] * len(bands))
    powers = ensemble.powers[:, frames][..., bands].reshape(active.shape) * active
    sums = np.zeros((voices, voices))
    for voice, own in enumerate(active):
        sums[voice, voice:] = likeness(powers[voice, own], powers[voice:, own]).sum(axis=1)
    counted = active.astype(np.float32)
    either = counted.sum(axis=1) + counted.sum(axis=1)[:, None] - counted @ counted.T
    means: Floats = np.maximum(sums, sums.T) / np.maximum(either, 1)
    return means


def opposition_order(similarity: Floats, least: float, first: int | None = None) -> list[int]:
    """As they first come up, when pairs are taken from the most alike down to `least`.

    Neighbours in it are panned against each other. The pairs of `first` come before all others.
    """
    rows, columns = np.triu_indices(len(similarity), 1)
    alike = similarity[rows, columns]
    ranks = np.argsort(-alike, kind="stable")[: (alike >= least).sum()]
    pairs = np.transpose([rows[ranks], columns[ranks]]).tolist()
    leading: list[int] = next((pair for pair in pairs if first in pair), [])
    return list(dict.fromkeys(index for pair in (leading, *pairs) for index in pair))


def unit_order(ensemble: MixSources, units: LinkedTracks, frames: slice = slice(None)) -> list[int]:
    """Two units are as alike as their most alike voices. One that resembles none is left out.

    One that resembles only voices that stay as they are has no partner, and comes last.
    """
    alike = similarities(ensemble, frames) * (units.of_voice != units.of_voice[:, None])
    rows = np.array([alike[members].max(axis=0) for members in units.members])
    between = np.array([rows[:, members].max(axis=1) for members in units.members])
    lead = None if units.lead is None else int(units.of_voice[units.lead])
    lone = np.flatnonzero(rows.max(axis=1) >= _LEAST_ALIKE).tolist()
    return list(dict.fromkeys([*opposition_order(between, _LEAST_ALIKE, lead), *lone]))
