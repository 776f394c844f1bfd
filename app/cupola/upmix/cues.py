"""What the level and time differences of a stereo signal say about each tile.

Mid and side are scaled so that the pair hears sound from all round equally in both. A tile is then
an energy and a *state*, the three Stokes parameters of optics. Ambience averages to a state of
zero, and a plane wave has a point of its own on the unit sphere. So one dot product tests a
direction, whether the pair tells it by level, by time or by both.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cupola.arrays import Floats, Indices, Spectra, read_only
from cupola.spatial.coordinates import to_vectors
from cupola.upmix.pairs import Pair
from cupola.upmix.tiles import Memory, across_bins, frequencies, power

TOP_HZ = 20_000.0
"""Higher bins are not analysed."""
FLOOR = 1e-20

_AZIMUTHS = 121
_VOTERS = 64  # the bins of each step that say where the sources are
_SHARPNESS = 60.0  # a vote falls by 1/e at about 10° on the sphere of states
_DOUBT = 0.06  # keeps even the purest tile from outweighing the scene without limit
_BINS_AT_ONCE = 16


class Cues(NamedTuple):
    """Shaped (steps, bins), and states (3, steps, bins). Azimuths are indices into the pair's."""

    energy: Floats
    state: Floats
    steady_state: Floats
    """Averaged over the neighbours, and over their energy: its length is 1 for a plane wave."""
    recent_energy: Floats
    azimuth: Indices
    scene: Floats
    """(steps, azimuths): where sources have lately been heard, with 1 at the likeliest."""


class Steering(NamedTuple):
    """A pair at one rate: its azimuths, and the state (bins, 3, azimuths) that each gives."""

    hz: Floats
    azimuths: Floats
    scales: Floats
    states: Floats

    def fit(self, state: Floats, azimuth: Indices) -> Floats:
        """The part of each state that lies along that of its azimuth."""
        rows = np.arange(len(self.hz)) * self.states[0].size + azimuth
        along = (part * self.states.take(rows + n * _AZIMUTHS) for n, part in enumerate(state))
        return sum(along, np.zeros((), np.float32))


@lru_cache(maxsize=16)
def steering(pair: Pair, rate: int) -> Steering:
    hz = frequencies(rate)
    hz = hz[hz <= TOP_HZ]
    azimuths = np.linspace(-pair.reach, pair.reach, _AZIMUTHS)
    coherence = 0.9 * pair.coherence(hz)  # real microphones have noise, and are not quite alike
    scales = (np.stack([1 + coherence, 1 - coherence])[:, None] ** -0.5).astype(np.float32)
    energy, state = stokes(pair.response(to_vectors(azimuths, 0.0), hz), scales)
    states = np.ascontiguousarray((state / energy).transpose(2, 0, 1), np.float32)
    return Steering(read_only(hz), read_only(azimuths), read_only(scales), read_only(states))


class CueFinder:
    """Takes the tiles (2, steps, bins) of a signal, block after block."""

    def __init__(self, pair: Pair, rate: int) -> None:
        self.steering = steering(pair, rate)
        self._steady_energy, self._steady_state = Memory(0.02), Memory(0.02)
        self._recent = Memory(0.15)
        self._moment, self._scene = Memory(0.1), Memory(1.0)

    def process(self, tiles: Spectra) -> Cues:
        energy, state = stokes(tiles[..., : len(self.steering.hz)], self.steering.scales)
        near_energy, near_state = across_bins(energy), across_bins(state)
        steady = self._steady_state(near_state) / (self._steady_energy(near_energy) + FLOOR)
        recent = self._recent(near_energy)
        votes = self._votes(near_energy, near_state, recent)
        scene = self._scene(votes) + 0.3 * self._moment(votes) + FLOOR
        scene /= scene.max(axis=1, keepdims=True)
        return Cues(energy, state, steady, recent, self._likeliest(steady, scene), scene)

    def _votes(self, energy: Floats, state: Floats, recent: Floats) -> Floats:
        """(steps, azimuths). Onsets count most, as the room has not answered them yet."""
        hz, _, _, states = self.steering
        state = state / (energy + FLOOR)
        purity = np.linalg.norm(state, axis=0)
        onset = (energy / (recent + FLOOR)) ** 2
        weights = (energy * hz.astype(np.float32)) ** 0.25 * onset * purity**4
        count = min(_VOTERS, len(hz))
        voters = np.argpartition(weights, -count, axis=1)[:, -count:]
        steps = np.arange(len(voters))[:, None]
        points = np.moveaxis((state / (purity + FLOOR))[:, steps, voters], 0, -1)
        fits = np.exp(_SHARPNESS * ((points[:, :, None] @ states[voters])[:, :, 0] - 1))
        # A bin that fits many azimuths shares its vote out, and one that fits none has no say.
        shares = weights[steps, voters] / (fits.sum(axis=2) + 2)
        votes: Floats = (shares[:, None] @ fits)[:, 0]
        return votes

    def _likeliest(self, steady: Floats, scene: Floats) -> Indices:
        """A pure tile speaks for itself. The scene settles the rest, and phases that have wrapped."""
        certainty = 1 / (1 + _DOUBT - np.minimum((steady**2).sum(axis=0), 1))
        evidence = np.ascontiguousarray((steady * certainty).T)
        prior = np.log(scene + 0.02)
        best = np.empty(evidence.shape[:2], np.intp)
        for first in range(0, len(best), _BINS_AT_ONCE):
            some = slice(first, first + _BINS_AT_ONCE)
            scores = evidence[some] @ self.steering.states[some]
            scores += prior
            scores.argmax(axis=2, out=best[some])
        return np.ascontiguousarray(best.T)


def stokes(tiles: Spectra, scales: Floats) -> tuple[Floats, Floats]:
    """The energy and the state of tiles (2, ...), given the scales of mid and side."""
    mid, side = (tiles[0] + tiles[1]) * scales[0], (tiles[0] - tiles[1]) * scales[1]
    cross, in_mid, in_side = 2 * mid * side.conj(), power(mid), power(side)
    return in_mid + in_side, np.stack([in_mid - in_side, cross.real, cross.imag])
