"""What a swarm of placements sounds like, with each source's loudness and treble held."""

from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats, Indices
from cupola.automix.cost import MaskingCost
from cupola.automix.listener_models import ListenerModel, SourcePoses
from cupola.automix.search_space import SHARPNESS, SearchSpace
from cupola.automix.sources import MixSources

_BASS_AND_TREBLE_HZ = np.array([0, *np.geomspace(4000, 16_000, 5)], np.float32)
_SOFTENINGS = np.array([1, 0.6, 0.35, 0.2, 0.1, 0.04, 0], np.float32)
_SLACK_DB = 0.8  # by which a source's loudness may differ from monitor to monitor, either way
_BINAURAL_WEIGHT = 2.2
_PER_DB = 0.03
_BASS_HZ = 150.0
_IMBALANCE_LIMITS = 0.3, 0.15  # of the whole mix and of its bass, where 1 is all at one side
_PER_IMBALANCE = 0.3


class PlaceModel:
    """Scores poses on the listener models. Fixed sources keep the renderer's present gains."""

    def __init__(
        self,
        mix: MixSources,
        listeners: Sequence[ListenerModel],
        bands: Indices,
        space: SearchSpace,
        treble_loss_db: float,
    ) -> None:
        self._listeners, self._move, self._turn = listeners, space.moves, space.turns
        self._soften = space.is_free[:, SHARPNESS]
        # Two ears separate less than a dome does, and would otherwise have little say.
        self._importance = [
            _BINAURAL_WEIGHT if each.before.shape[2] == 2 else 1 for each in listeners
        ]
        self._least_treble = 10 ** (-treble_loss_db / 10) - 1e-6
        hertz = mix.bands.hertz
        self._hertz = hertz[bands].astype(np.float32)
        nearest = np.abs(np.log(hertz[:, None] / self._hertz)).argmin(axis=1)
        loud = mix.loud_powers / mix.loud_powers.sum(axis=1, keepdims=True)
        self._loud = (loud @ np.eye(len(bands))[nearest]).astype(np.float32)
        self._before = [each.before[:, bands].astype(np.float32) for each in listeners]
        self._levels = [(each.before.sum(axis=2) * loud).sum(axis=1) + 1e-12 for each in listeners]
        bass = mix.mean_powers[:, hertz < _BASS_HZ].sum(axis=1)
        weights = np.array([mix.loud_powers.sum(axis=1), bass]) * self._levels[0]
        totals = np.maximum(weights.sum(axis=1, keepdims=True), weights.sum() / 100)
        self._weights = (weights / totals).T

    def cost_before(self, cost: MaskingCost) -> float:
        costs = [cost(gains[None])[0] for gains in self._before]
        return float(np.average(costs, weights=self._importance))

    def limit_treble_loss(self, pose: SourcePoses) -> tuple[SourcePoses, Floats]:
        """The pose, its sharpness lowered to keep the treble in bounds, and any excess in dB."""
        softer = np.where(self._soften, _SOFTENINGS[:, None, None], 1)
        tried = 1 + (pose.sharpness - 1) * self._turn * softer
        powers = self._listeners[0].radiated(pose._replace(sharpness=tried), _BASS_AND_TREBLE_HZ)
        treble = powers[..., 1:, :].mean(axis=(-1, -2)) / powers[..., 0, :].mean(axis=-1)
        first = np.argmax(treble >= self._least_treble, axis=0)[None]
        sharpness, kept = (np.take_along_axis(each, first, 0)[0] for each in (tried, treble))
        excess_db = np.maximum(10 * np.log10(self._least_treble / kept), 0)
        return pose._replace(sharpness=sharpness), excess_db

    def trims_db(self, pose: SourcePoses) -> Floats:
        """The gains (particles, sources) that hold each source's loudness."""
        trims: Floats = self._heard(self.limit_treble_loss(pose)[0])[1].mean(axis=0)
        return trims

    def costs(self, cost: MaskingCost, pose: SourcePoses, trims_db: Floats) -> Floats:
        """Each particle's cost. Where `trims_db` (sources,) is NaN, the fader holds loudness."""
        pose, excess_db = self.limit_treble_loss(pose)
        gains, losses_db = self._heard(pose)
        trims_db = np.where(np.isnan(trims_db), losses_db.mean(axis=0), trims_db)
        excess_db += np.maximum(np.abs(losses_db - trims_db) - _SLACK_DB, 0).max(axis=0)
        trims = (10 ** (trims_db / 10)).astype(np.float32)[..., None, None]
        costs = []
        for heard, before in zip(gains, self._before, strict=True):
            heard *= trims
            heard[:, ~self._move] = before[~self._move]
            costs.append(cost(heard))
        # Unchecked, the swarm would put the bass on one side, or the whole mix.
        lefts = np.sin(np.radians(pose.azimuth)) * np.cos(np.radians(pose.elevation))
        leaning = np.maximum(np.abs(lefts @ self._weights) - _IMBALANCE_LIMITS, 0).sum(axis=1)
        penalty = _PER_DB * excess_db[:, self._move & cost.is_present].sum(axis=1)
        total: Floats = np.average(costs, 0, self._importance) + penalty + _PER_IMBALANCE * leaning
        return total

    def _heard(self, pose: SourcePoses) -> tuple[list[Floats], Floats]:
        """For each listener model, the gains, and the level in dB that each source has lost."""
        gains, losses_db = [], []
        radiated = self._listeners[0].radiated(pose, self._hertz)
        for listener, level in zip(self._listeners, self._levels, strict=True):
            gains.append(heard := listener.panned(pose) * radiated)
            now = (self._loud[:, None] @ heard).sum(axis=(2, 3))
            losses_db.append(10 * np.log10(level / (now + 1e-12)))
        return gains, np.array(losses_db)
