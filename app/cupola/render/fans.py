"""The filters that split a channel into rays, for spread and for panning by frequency."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Spectra, read_only
from cupola.dsp.zero_phase import Grid
from cupola.session.automation import extremes
from cupola.session.imaging import SpectralPan, pans
from cupola.session.model import Track
from cupola.spatial.distance import NEAR
from cupola.spatial.spectral import balance_gains, split_by_swing
from cupola.spatial.spread import ALL_ROUND, part_filters

WHOLE = -1
"""In the place of a corner: the ray does not spread."""

PHASES = read_only(np.arange(0.0, 360, 15))
"""A sinusoid whose phase moves is designed at these, and is faded between them."""

_SWING_STEP = 15.0  # between two rays this far apart, order 10 loses half a decibel


@dataclass(frozen=True, eq=False)
class Fan:
    """One channel's share of the width, and its rays: each one's swing in degrees, and corner.

    The corners are of `ALL_ROUND`. `filters` are (phases, rays, hertz), with one phase unless it
    moves. A plain channel has none.
    """

    side: float
    swings: Floats
    corners: list[int]
    filters: Spectra | None

    @property
    def turns(self) -> bool:
        return self.filters is not None and len(self.filters) > 1


def fans(track: Track, channels: int, grid: Grid) -> list[Fan]:
    """One for each channel of a mono or stereo clip."""
    pan = None if track.spectral_pan is None or track.spectral_pan.bypass else track.spectral_pan
    opens = extremes(track, "spread")[1] > 0 or extremes(track, "distance")[0] < NEAR
    lowest, highest = extremes(track, "phase") if pan and pan.model == "sinusoid" else (0.0, 0.0)
    phase = lowest if lowest == highest else None
    return [_fan(pan, phase, opens, (channels - 1) / 2 - c, grid) for c in range(channels)]


@lru_cache(maxsize=256)
def _fan(pan: SpectralPan | None, phase: float | None, opens: bool, side: float, grid: Grid) -> Fan:
    angles: Floats = np.zeros(1)
    filters: Floats | Spectra = np.ones((1, 1, len(grid.hertz)))
    if pan:
        wanted = np.array(
            [pans(pan, grid.hertz, p) for p in (PHASES if phase is None else [phase])]
        )
        if side and pan.stereo == "balance":
            filters = balance_gains(wanted)[[int(side < 0)]]
        else:
            angles, filters = split_by_swing(wanted * (pan.width / 2), _SWING_STEP * (1 + opens))
    if not opens and (filters == 1).all():
        return Fan(side, angles, [WHOLE], None)
    corners = [WHOLE] * len(angles)
    if opens:
        parts = fft.rfft(part_filters(grid.rate, grid.size))
        filters = (filters[:, None] * parts[:, None]).reshape(-1, *filters.shape[1:])
        corners = list(range(len(ALL_ROUND))) * len(angles)
        angles = angles.repeat(len(ALL_ROUND))
    designed = grid.shortened(filters.transpose(1, 0, 2)).astype(np.complex64)
    return Fan(side, angles, corners, read_only(designed))


@lru_cache(maxsize=8)
def ray_mix(rays: Fan, grid: Grid) -> Floats:
    """The matrix that makes one channel's rays out of independent noises of equal power."""
    filters = rays.filters
    if filters is None:
        return np.ones((1, 1))
    pink = ((grid.hertz > 60) & (grid.hertz < 16_000)) / np.maximum(grid.hertz, 1)
    shared = ((filters * pink) @ filters.conj().transpose(0, 2, 1)).real.mean(axis=0)
    powers, noises = np.linalg.eigh(shared)
    mix: Floats = noises * np.sqrt(np.maximum(powers, 0))
    return mix
