"""The tracks that are heard in a session, at their faders' levels. Each is a *source*."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.automix.spectra import MixSpectra
from cupola.dsp.levels import to_gain
from cupola.render.mixer import track_trims
from cupola.render.output.output import Output
from cupola.session.automation.curves import Curves
from cupola.session.model import Session

_RANGE_DB = 60.0  # below a track's loudest tile, it is taken to be resting


class MixSources:
    """The audible tracks as band powers (sources, frames, bands), before the panner.

    `indices` has the track of each source.
    """

    def __init__(self, session: Session, mix_spectra: MixSpectra) -> None:
        self.session, self.time_grid = session, mix_spectra.time_grid
        self.bands = self.time_grid.bands
        faders = np.square(fader_gains(session, self.time_grid.seconds), dtype=np.float32)
        powers = {i: own.powers * faders[:, i, None] for i, own in mix_spectra.tracks.items()}
        self.indices = [i for i, own in powers.items() if (own > self.bands.quiet).any()]
        self.spectra = [mix_spectra.tracks[index] for index in self.indices]
        self.tracks = [session.tracks[index] for index in self.indices]
        shape = len(self), len(faders), len(self.bands.hertz)
        self.powers: Floats = np.array([powers[i] for i in self.indices], np.float32).reshape(shape)
        self.gain_cache: dict[Output, Floats] = {}
        """What `transfer_functions.starting_gains` has found."""

    def __len__(self) -> int:
        return len(self.indices)

    @cached_property
    def active(self) -> NDArray[np.bool]:
        """Whether each source is audible in each tile (sources, frames, bands)."""
        floors = self.powers.max(axis=(1, 2), keepdims=True, initial=0) * 10 ** (-_RANGE_DB / 10)
        is_active: NDArray[np.bool] = self.powers > np.maximum(floors, self.bands.quiet)
        return is_active

    @cached_property
    def mean_powers(self) -> Floats:
        """The mean of `powers` over time, (sources, bands)."""
        means: Floats = self.powers.mean(axis=1, dtype=float)
        return means

    @cached_property
    def loud_powers(self) -> Floats:
        """The mean powers (sources, bands), weighted for loudness."""
        return self.mean_powers * self.bands.mean(self.bands.loudness)

    @cached_property
    def typical_s(self) -> Floats:
        """The time (sources,) by which half of each source's energy has played."""
        played = self.powers.sum(axis=2, dtype=float).cumsum(axis=1)
        middles: Floats = self.time_grid.seconds[(played < played[:, -1:] / 2).sum(axis=1)]
        return middles

    def coherence(self, source: int) -> Floats:
        """The covariance (channels, channels, bands) of a source's channels, at unit power."""
        pooled = self.spectra[source].covariance @ self.bands.members
        pooled += np.eye(len(pooled))[..., None] * 1e-30
        shares: Floats = pooled / np.trace(pooled)
        return shares

    def sections(self, seconds: float, most: int) -> list[slice]:
        """The frames, in equal stretches of at least about this length."""
        frames = self.powers.shape[1]
        count = int(np.clip(round(frames * self.time_grid.frame_s / seconds), 1, most))
        return [slice(n * frames // count, (n + 1) * frames // count) for n in range(count)]


def fader_gains(session: Session, seconds: Floats) -> Floats:
    """The linear gains (times, tracks) of the faders, with the groups' and the master's."""
    faders_db = Curves(session.tracks, ["gain_db"]).at(seconds)[0]
    gains: Floats = to_gain(faders_db) * track_trims(session)
    return gains
