"""The filters that split a channel into virtual sources, for spread and spectral panning."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Spectra, read_only
from cupola.dsp.zero_phase import FftGrid
from cupola.session.automation.curves import extremes
from cupola.session.model import Track
from cupola.session.parts.imaging import SpectralPan, pans
from cupola.spatial.panners.spectral import balance_gains, split_by_angle
from cupola.spatial.panners.spread import ICOSAHEDRON, decorrelation_filters
from cupola.spatial.sources.distance import NEAR

NO_CORNER = -1
"""In the place of a corner: the virtual source does not spread."""

PHASES = read_only(np.arange(0.0, 360, 15))
"""A sinusoid whose phase moves is designed at these, and is faded between them."""

_STEP_DEG = 15.0  # between two sources this far apart, order 10 loses half a decibel


@dataclass(frozen=True, eq=False)
class SplitFilters:
    """How one channel splits: its share of the width, and each virtual source's offset and corner.

    The corners are of `ICOSAHEDRON`. `filters` are (phases, sources, hertz), with one phase unless
    it moves. A plain channel has none.
    """

    side: float
    offsets_deg: Floats
    corners: list[int]
    filters: Spectra | None

    @property
    def phase_moves(self) -> bool:
        return self.filters is not None and len(self.filters) > 1


def split_filters(
    track: Track, channels: int, grid: FftGrid, may_spread: bool = True
) -> list[SplitFilters]:
    """The split of each channel of a mono or stereo clip. Not every panner spreads by splitting."""
    pan = None if track.spectral_pan is None or track.spectral_pan.bypass else track.spectral_pan
    spreads = extremes(track, "spread")[1] > 0 or extremes(track, "distance")[0] < NEAR
    spreads = spreads and may_spread
    lowest, highest = extremes(track, "phase") if pan and pan.model == "sinusoid" else (0.0, 0.0)
    if lowest == highest:
        return _fixed_design(pan, lowest, spreads, channels, grid)
    return _moving_design(pan, None, spreads, channels, grid)


def _design(
    pan: SpectralPan | None, phase: float | None, spreads: bool, channels: int, grid: FftGrid
) -> list[SplitFilters]:
    sides = [(channels - 1) / 2 - channel for channel in range(channels)]
    angles: Floats = np.zeros(1)
    filters: Floats = np.ones((1, 1, len(grid.hertz)))
    if pan:
        phases = PHASES if phase is None else [phase]
        pan_curves = np.array([pans(pan, grid.hertz, each) for each in phases])
        if channels == 2 and pan.stereo == "balance":
            by_side = zip(sides, balance_gains(pan_curves), strict=True)
            return [
                SplitFilters(side, *_split(angles, gains[None], spreads, grid))
                for side, gains in by_side
            ]
        angles, filters = split_by_angle(pan_curves * (pan.width / 2), _STEP_DEG * (1 + spreads))
    split = _split(angles, filters, spreads, grid)
    return [SplitFilters(side, *split) for side in sides]


_fixed_design = lru_cache(maxsize=256)(_design)
_moving_design = lru_cache(maxsize=64)(_design)  # each is as large as one for every phase


def _split(
    angles: Floats, filters: Floats | Spectra, spreads: bool, grid: FftGrid
) -> tuple[Floats, list[int], Spectra | None]:
    """A split's offsets, corners and filters, from the responses (angles, phases, hertz)."""
    if not spreads and np.allclose(filters, 1, rtol=1e-9):
        return angles, [NO_CORNER], None
    corners = [NO_CORNER] * len(angles)
    if spreads:
        parts = fft.rfft(decorrelation_filters(grid.rate, grid.size))
        filters = (filters[:, None] * parts[:, None]).reshape(-1, *filters.shape[1:])
        corners = list(range(len(ICOSAHEDRON))) * len(angles)
        angles = angles.repeat(len(ICOSAHEDRON))
    designed = grid.shortened(filters.transpose(1, 0, 2)).astype(np.complex64)
    return angles, corners, read_only(designed)


@lru_cache(maxsize=128)
def pink_noise_mixes(split: SplitFilters, grid: FftGrid) -> Floats:
    """For each phase, the `noise_mix` of one channel's virtual sources when it plays pink noise."""
    if split.filters is None:
        return np.ones((1, 1, 1))
    pink = ((grid.hertz > 60) & (grid.hertz < 16_000)) / np.maximum(grid.hertz, 1)
    return noise_mix(split.filters, pink)


def noise_mix(filters: Floats | Spectra, powers: Floats) -> Floats:
    """The matrices (..., n, n) that make n filtered copies of a noise out of n unrelated ones.

    `filters` are (..., n, hertz), and `powers` is the spectrum of the noise.
    """
    shared = ((filters * (powers / powers.sum())) @ filters.conj().swapaxes(-1, -2)).real
    strengths, noises = np.linalg.eigh(shared)
    mix: Floats = noises * np.sqrt(np.maximum(strengths, 0))[..., None, :]
    return mix
