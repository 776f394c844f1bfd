"""The masking cost that the swarm lowers (Tom, 2019, 4.4.2, as mended)."""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.automix.bands import Bands
from cupola.automix.sources import MixSources
from cupola.spatial.panners.spectral import MID_HZ, drawn_curve, erb_number

_HEARD_HZ = 100.0, 16_000.0
_MID_WEIGHT = 1.5
_OFFSETS_DB = (1000.0, -15.0), (10_000.0, -4.0)
"""How far below the rest a sound is half hidden. Treble is mostly noise, which hides easily."""
_SLOPES_DB = 20.0, 8.0  # per ERB, by which masking falls off downwards and upwards
_WIDTH_POWER = 2 / 3  # at 0 every ERB would count alike, and at 1 every hertz
_FAIRNESS = 0.03
_TILES = 384  # per band, over all sources
_CLEAREST = 3


def maskers(powers: Floats, bands: Bands) -> Floats:
    """The power (..., bands) at which each band is half masked by `powers` (..., bands)."""
    away = erb_number(bands.hertz) - erb_number(bands.hertz)[:, None]
    spread = 10 ** (np.minimum(away * _SLOPES_DB[0], -away * _SLOPES_DB[1]) / 10)
    spread *= spread > 1e-6
    spread /= spread.sum(axis=1, keepdims=True)
    spread *= 10 ** (drawn_curve(bands.hertz, _OFFSETS_DB) / 10)
    return powers @ spread.astype(np.float32)


class MaskingCost:
    """Scores a swarm's gains by how much the sources mask each other.

    A source's masking is the share rest / (rest + own), at the output where it is clearest. It is
    the mean over a sample of the tiles in which that source is active, so a long song costs no more
    than a short one, and a rare sound is sampled as well as a constant one.
    """

    def __init__(
        self,
        mix: MixSources,
        lead: int | None,
        random: np.random.Generator,
        frames: slice = slice(None),
    ) -> None:
        bands, sources = mix.bands, len(mix)
        self.bands = bands.one_per_erb(*_HEARD_HZ)
        powers, active = mix.powers[:, frames], mix.active[:, frames][..., self.bands]
        masking = maskers(powers, bands)[..., self.bands]
        count = int(np.clip(_TILES // sources, 4, 64))
        self._ratios = np.zeros((len(self.bands), sources, count, sources), np.float32)
        for band, source in np.argwhere(active.any(axis=1).T):
            tiles = _stratified_sample(active[source, :, band], count, random)
            own = powers[source, tiles, self.bands[band]]
            self._ratios[band, source] = (masking[:, tiles, band] / own).T
            self._ratios[band, source, :, source] = 0
        self._ratios[self._ratios < 1e-6] = 0  # before their products become denormal
        is_mid = (bands.hertz[self.bands] >= MID_HZ[0]) & (bands.hertz[self.bands] <= MID_HZ[1])
        importance = np.where(is_mid, _MID_WEIGHT, 1) * bands.widths[self.bands] ** _WIDTH_POWER
        tiles_per_band = active.sum(axis=1) * importance
        presence = tiles_per_band.sum(axis=1)
        self._band_weights = (tiles_per_band.T / np.maximum(presence, 1) / count).astype(np.float32)
        self.is_present = presence > 0
        weights = presence.copy()
        if lead is not None and presence[lead]:
            weights[lead] = 2 * weights.sum()
        self._weights = weights / max(weights.sum(), 1e-9)

    def shares(self, gains: Floats) -> Floats:
        """Masked shares (particles, sources), of gains (particles, sources, `bands`, outputs)."""
        particles, sources, bands, outputs = gains.shape
        own = np.ascontiguousarray(gains.transpose(2, 1, 3, 0), np.float32)
        own += np.float32(1e-9)
        if outputs <= _CLEAREST + 1:
            flat = self._ratios.reshape(bands, -1, sources) @ own.reshape(bands, sources, -1)
        else:  # far from its loudest speakers, a source is clear only in theory
            loudest = np.argsort(own.sum(axis=0), axis=1)[:, -_CLEAREST:]
            picks = (loudest * particles + np.arange(particles)).reshape(sources, -1)
            at_each = own.reshape(bands, sources, -1).take(picks, axis=2).transpose(0, 2, 1, 3)
            flat = self._ratios @ at_each
            own = at_each[:, range(sources), range(sources)].reshape(bands, sources, -1, particles)
        rest = flat.reshape(bands, sources, -1, *own.shape[2:])
        rest *= 1 / own[:, :, None]
        least = rest[..., 0, :].copy()  # `min` along so short an axis takes five times as long
        for output in range(1, rest.shape[3]):
            np.minimum(least, rest[..., output, :], out=least)
        least /= least + 1
        shares: Floats = np.einsum("bvtp,bv->pv", least, self._band_weights)
        return shares

    def __call__(self, gains: Floats) -> Floats:
        """Costs (particles,): the shares' RMS, and some of their range so none pays for others."""
        shares = self.shares(gains)
        unfairness = np.ptp(shares[:, self.is_present], axis=1) if self.is_present.any() else 0
        costs: Floats = np.sqrt(np.square(shares) @ self._weights) + _FAIRNESS * unfairness
        return costs


def _stratified_sample(
    is_active: NDArray[np.bool], count: int, random: np.random.Generator
) -> NDArray[np.intp]:
    frames = np.flatnonzero(is_active)
    return frames[((np.arange(count) + random.random(count)) * len(frames) / count).astype(np.intp)]
