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
from cupola.spatial.sources.distance import SPEED_OF_SOUND
from cupola.upmix.pairs import Pair
from cupola.upmix.tiles import RunningAverage, across_bins, frequencies, power

TOP_HZ = 16_000.0
"""Higher bins are not analysed."""
FLOOR = 1e-20

_AZIMUTHS = 91
_VOTERS = 64  # the bins of each step that say where the sources are
_SHARPNESS = 60.0  # a vote falls by 1/e at about 10° on the sphere of states
_DOUBT = 0.06  # keeps even the purest tile from outweighing the others without limit
_TILE_WEIGHT, _NEIGHBOUR_WEIGHT, _ONSET_WEIGHT, _SCENE_WEIGHT = 8.0, 15.0, 30.0, 8.0
_BAND_BINS = 8  # bins


class Cues(NamedTuple):
    """Cues for each tile (steps, bins). States are (3, steps, bins), and azimuths are indices."""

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
    hz = hz[: np.count_nonzero(hz <= TOP_HZ) // _BAND_BINS * _BAND_BINS]
    azimuths = np.linspace(-pair.reach, pair.reach, _AZIMUTHS)
    coherence = 0.9 * pair.coherence(hz)  # real microphones have noise, and are not quite alike
    scales = (np.stack([1 + coherence, 1 - coherence])[:, None] ** -0.5).astype(np.float32)
    energy, state = stokes(pair.response(to_vectors(azimuths, 0.0), hz), scales)
    states = np.ascontiguousarray((state / energy).transpose(2, 0, 1), np.float32)
    return Steering(read_only(hz), read_only(azimuths), read_only(scales), read_only(states))


class CueFinder:
    """Finds the cues in stereo tiles (2, steps, bins), block after block.

    A tile's azimuth is weighed from four sources of evidence: the tile, the bands round it, their
    last onsets, and the whole scene. In a room a held note is pure and yet points anywhere, so the
    more live the moment, the more the scene counts, and the onsets, which the room had not yet
    answered.
    """

    def __init__(self, pair: Pair, rate: int) -> None:
        self.steering = steering(pair, rate)
        self._steady_energy, self._steady_state = RunningAverage(0.02), RunningAverage(0.02)
        self._recent, self._liveness = RunningAverage(0.15), RunningAverage(0.02)
        self._onset_fits, self._onset_weights = RunningAverage(0.4), RunningAverage(0.4)
        self._scene = RunningAverage(1.0)
        wavelengths = self.steering.hz[::_BAND_BINS, None, None] * pair.spacing_m / SPEED_OF_SOUND
        self._wrapping = np.minimum(wavelengths / 4, 1.5).astype(np.float32)

    def process(self, tiles: Spectra) -> Cues:
        energy, state = stokes(tiles[..., : len(self.steering.hz)], self.steering.scales)
        near_energy, near_state = across_bins(energy), across_bins(state)
        steady = self._steady_state(near_state) / (self._steady_energy(near_energy) + FLOOR)
        recent = self._recent(near_energy)
        rise, amplitude = np.square(near_energy / (recent + FLOOR)), np.sqrt(near_energy)
        impurity = 1 - np.minimum(np.square(steady).sum(axis=0), 1)
        impure, total = self._liveness(np.sum([amplitude * impurity, amplitude], 2, keepdims=True))
        liveness = impure / (total + FLOOR)
        clarity = 1 / (_DOUBT + liveness)

        scene = self._scene(clarity * self._votes(near_energy, near_state, rise)) + FLOOR
        scene /= scene.max(axis=1, keepdims=True)
        point = state / (energy + FLOOR)
        onsets = clarity * amplitude * np.square(np.square(rise))
        weights = self._onset_weights(_banded(onsets).sum(axis=2, keepdims=True)) + FLOOR
        fits = self._onset_fits(self._band_fits(point * onsets))
        context = _across_bands(fits, 1) * (_ONSET_WEIGHT * liveness / _across_bands(weights, 1))
        fits = self._band_fits(point * (_NEIGHBOUR_WEIGHT / _BAND_BINS))
        # Where the phase wraps, neighbours agree on false delays too. The whole spectrum does not.
        context += _across_bands(fits, 2) + self._wrapping * fits.mean(axis=0)
        context += _SCENE_WEIGHT * (liveness + 0.02) * np.log(scene + 0.02)
        evidence = _TILE_WEIGHT * point + steady / (_DOUBT + liveness + impurity)
        return Cues(energy, state, steady, recent, self._likeliest(evidence, context), scene)

    def _votes(self, energy: Floats, state: Floats, rise: Floats) -> Floats:
        """Votes (steps, azimuths) from the bins that are loud, pure and rising."""
        hz, _, _, states = self.steering
        state = state / (energy + FLOOR)
        purity = np.square(state).sum(axis=0)
        weights = (energy * hz.astype(np.float32)) ** 0.15 * rise * np.square(purity)
        count = min(_VOTERS, len(hz))
        voters = np.argpartition(weights, -count, axis=1)[:, -count:]
        steps = np.arange(len(voters))[:, None]
        lengths = np.sqrt(purity[steps, voters] + FLOOR)
        points = np.moveaxis(state[:, steps, voters] / lengths, 0, -1)
        fits = (points[:, :, None] @ states[voters])[:, :, 0]
        fits = np.exp(np.maximum(_SHARPNESS * (fits - 1), -30))
        # A bin that fits many azimuths shares its vote out, and one that fits none has no say.
        shares = weights[steps, voters] / (fits.sum(axis=2) + 2)
        votes: Floats = (shares[:, None] @ fits)[:, 0]
        return votes

    def _band_fits(self, state: Floats) -> Floats:
        """The fit to each azimuth (bands, steps, azimuths), summed over each band's bins."""
        rows = _banded(np.moveaxis(state, 0, -1))
        return rows @ self.steering.states.reshape(len(rows), -1, _AZIMUTHS)

    def _likeliest(self, evidence: Floats, context: Floats) -> Indices:
        evidence = np.ascontiguousarray(evidence.T)
        best = np.empty(evidence.shape[:2], np.intp)
        for band, heard in enumerate(context):  # one at a time, to stay in the processor's cache
            bins = slice(band * _BAND_BINS, (band + 1) * _BAND_BINS)
            scores = evidence[bins] @ self.steering.states[bins]
            scores += heard
            scores.argmax(axis=2, out=best[bins])
        return np.ascontiguousarray(best.T)


def stokes(tiles: Spectra, scales: Floats) -> tuple[Floats, Floats]:
    """The energy (...) and state (3, ...) of tiles (2, ...), given the scales of mid and side."""
    mid, side = (tiles[0] + tiles[1]) * scales[0], (tiles[0] - tiles[1]) * scales[1]
    cross, in_mid, in_side = 2 * mid * side.conj(), power(mid), power(side)
    return in_mid + in_side, np.stack([in_mid - in_side, cross.real, cross.imag])


def _banded(values: Floats) -> Floats:
    """Regroup (steps, bins, ...) as (bands, steps, all that a band holds)."""
    return values.reshape(len(values), values.shape[1] // _BAND_BINS, -1).swapaxes(0, 1)


def _across_bands(values: Floats, half_width: int) -> Floats:
    return across_bins(values.T, half_width).T
