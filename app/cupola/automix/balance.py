"""The stereo balance (Tom, 2019, 4.4.2): from 0 at the right to 1 at the left."""

import numpy as np

from cupola.arrays import Floats
from cupola.automix.bands import Bands

LIMITS = 0.45, 0.55
BANDS_HZ = ((500, 1000), (1000, 2000), (2000, 3000), (5000, 10_000), (10_000, 20_000))

_SHARES_OF_LIMIT = 0.4, 0.75  # for his bands and the others, as the model is not the renderer


def balances(energies: Floats, bands: Bands) -> Floats:
    """The balance over all (of RMS) and in each of `BANDS_HZ` (of energy), from (bands, 2).

    A silent band is in balance.
    """
    sums = np.array([energies.sum(axis=0), *(bands.share_within(*b) @ energies for b in BANDS_HZ)])
    sums += 1e-30
    sums[0] = np.sqrt(sums[0])
    balance: Floats = np.arctan2(sums[:, 0], sums[:, 1]) * (2 / np.pi)
    return balance


class BalanceLimits:
    """How far a mix may lean to one side, over all and in each band.

    Unless it `is_centred`, it may stay as lopsided as at the `start` (bands, 2). The octave about
    each band's centre is held too, so that the balance does not hang on where a band ends.
    """

    def __init__(self, start: Floats, bands: Bands, is_centred: bool) -> None:
        centres = np.mean(BANDS_HZ, axis=1)
        spans = [(0, np.inf), *BANDS_HZ, (2000, 5000), *(centres[:, None] * [0.5**0.5, 2**0.5])]
        self._sums = np.array([bands.share_within(*span) for span in spans])
        self._floor = start.sum() * 1e-9 + 1e-30  # what is not heard has no balance
        limits_db = np.full(len(spans), 10 * np.log10(np.tan(LIMITS[1] * np.pi / 2)))
        limits_db[0] *= 2  # of RMS, not of energy
        limits_db *= np.where(np.arange(len(spans)) <= len(BANDS_HZ), *_SHARES_OF_LIMIT)
        before_db = self.imbalance_db(start) * (not is_centred)
        self._low_db = np.minimum(-limits_db, before_db)
        self._high_db = np.maximum(limits_db, before_db)

    def imbalance_db(self, energies: Floats) -> Floats:
        """The level of the left over the right (..., spans), from energies (..., bands, 2)."""
        sums = self._sums @ energies + self._floor
        leanings: Floats = 10 * np.log10(sums[..., 0] / sums[..., 1])
        return leanings

    def excess_db(self, energies: Floats) -> Floats:
        """How far the imbalance (..., spans) of energies (..., bands, 2) is out of bounds."""
        leanings = self.imbalance_db(energies)
        return leanings - np.clip(leanings, self._low_db, self._high_db)
