"""Two channels as one, with all their energy and no comb filter."""

import numpy as np

from cupola.arrays import Spectra
from cupola.upmix.cues import FLOOR
from cupola.upmix.tiles import RunningAverage, across_bins, power


class Downmix:
    """Mixes stereo tiles (2, steps, bins) down to those of W, block after block.

    The right channel is turned into phase with the left before they are added. The sum is then
    brought to the energy of both, which is how a loudness meter adds channels.
    """

    def __init__(self) -> None:
        self._slowly, self._quickly = RunningAverage(0.25), RunningAverage(0.03)

    def __call__(self, tiles: Spectra) -> Spectra:
        left, right = tiles
        powers, cross = power(tiles), left * right.conj()
        means = self._slowly(across_bins(np.stack([*powers, cross.real, cross.imag]), 2))
        balance = means / (means[0] + means[1] + FLOOR)
        # Channels that have little in common are left as they are.
        turn = _unit(balance[2] + 0.4 * np.sqrt(balance[0] * balance[1]) + 1j * balance[3])
        # The sum keeps the left's phase, unless the right is clearly the stronger.
        anchor = _unit((3 * balance[0]) ** 2 + balance[1] ** 2 * turn.conj())
        summed = anchor * (left + turn * right)
        wanted, reached = self._quickly(across_bins(np.stack([powers.sum(axis=0), power(summed)])))
        pressure: Spectra = summed * np.sqrt(wanted / (np.maximum(reached, 1e-3 * wanted) + FLOOR))
        return pressure


def _unit(values: Spectra) -> Spectra:
    nudged = values + 1e-9  # so that zero turns nothing
    phasors: Spectra = nudged / np.maximum(np.abs(nudged), FLOOR)
    return phasors
