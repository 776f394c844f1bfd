"""Unmasking by place, orientation and sharpness (Tom, 2019, chapter 5)."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.automix import speed_limit
from cupola.automix.cost import MaskingCost
from cupola.automix.linked_tracks import LinkedTracks
from cupola.automix.listener_models import (
    ListenerModel,
    ListeningPointsModel,
    MonitorModel,
    SourcePoses,
)
from cupola.automix.place_model import PlaceModel
from cupola.automix.search_space import AZIMUTH, ELEVATION, PARAMETERS, SHARPNESS, YAW, SearchSpace
from cupola.automix.section_automation import eased_lane
from cupola.automix.settings import AutomixSettings
from cupola.automix.similarity import unit_order
from cupola.automix.sources import MixSources
from cupola.automix.swarm import CostProgress, Swarm
from cupola.render.output.output import Output
from cupola.session.automation.curves import TURNING, with_bypass, with_lane, with_value
from cupola.session.model import Track
from cupola.session.parts.imaging import Directivity
from cupola.spatial.coordinates import wrapped

_EVALUATIONS_PER_UNIT, _MOST_EVALUATIONS, _FULL_EFFORT_SOURCES = 50, 520, 26
_SECTION_S, _MOST_SECTIONS = 8.0, 12
_SHARE_FIXED = 0.5  # of the work, when it goes on to move
_GOLDEN = (5**0.5 - 1) / 2


class PositionSearch:
    """One search for poses. With `settings.points`, the session must have those points."""

    def __init__(
        self,
        mix: MixSources,
        linked: LinkedTracks,
        outputs: Sequence[Output],
        settings: AutomixSettings,
        random: np.random.Generator,
    ) -> None:
        self._mix, self._linked = mix, linked
        self._settings, self._random = settings, random
        self._cost = MaskingCost(mix, linked.lead, random)
        self._space = SearchSpace(mix, linked, settings)
        listeners: list[ListenerModel] = (
            [ListeningPointsModel(mix, outputs[0])]
            if settings.points
            else [MonitorModel(mix, output, self._cost.bands) for output in outputs]
        )
        self._hidden = self._cost.shares(listeners[0].before[None, :, self._cost.bands])[0]
        self._model = PlaceModel(
            mix, listeners, self._cost.bands, self._space, settings.treble_loss_db
        )
        locked = [settings.is_locked(index, "gain_db") for index in mix.indices]
        self._trims_db: Floats = np.where(locked, 0, np.nan)

    def run(self, report: CostProgress) -> dict[int, Track]:
        """The tracks that change, by their index. Their faders are left to the caller."""
        mix, space = self._mix, self._space
        report(0.0, self._model.cost_before(self._cost))
        if not space.is_free.any():
            return {}
        sections = mix.sections(_SECTION_S, _MOST_SECTIONS if self._settings.over_time else 1)
        share = _SHARE_FIXED if len(sections) > 1 else 1.0
        evaluations = min(_EVALUATIONS_PER_UNIT * len(self._linked), _MOST_EVALUATIONS)
        evaluations = round(evaluations * min(_FULL_EFFORT_SOURCES / len(mix), 1) ** 2)
        swarm = Swarm(partial(self._costs, self._cost), space.bounds, self._random)
        place = swarm.search_from_several(
            self._opposed(), evaluations, lambda done, cost: report(done * share, cost)
        )
        places = place[None]
        if len(sections) > 1:
            places = self._moving(place, sections, lambda d, c: report(share + d * (1 - share), c))
        poses = self._scaled_by_amount(places)
        turns_s = [frames.start * mix.time_grid.frame_s for frames in sections[1:]]
        return {
            mix.indices[source]: self._placed(source, poses[:, source], turns_s)
            for source in np.flatnonzero(space.is_free.any(axis=1)).tolist()
        }

    def _opposed(self) -> Floats:
        """The starting place: alike units on opposite sides, and the most masked ones sharpest."""
        bounds, linked = self._space.bounds, self._linked
        shares = np.full(bounds.low.shape, 0.5)
        for rank, unit in enumerate(unit_order(self._mix, linked)):
            pair, side = divmod(rank, 2)
            shares[unit, AZIMUTH] += (0.5 - side) * ((0.5 + pair * _GOLDEN) % 1)
            shares[unit, ELEVATION] = pair * 2**0.5 % 1
            shares[unit, SHARPNESS] = self._hidden[linked.members[unit]].max() / 2
        start: Floats = bounds.low + shares * (bounds.high - bounds.low)
        return start

    def _costs(self, cost: MaskingCost, places: Floats) -> Floats:
        return self._model.costs(cost, self._space.pose(places), self._trims_db)

    def _moving(self, place: Floats, sections: list[slice], report: CostProgress) -> Floats:
        """A place for each section, from the one before. Faders stay, so the loudness must too."""
        mix, linked, fixed = self._mix, self._linked, place
        held_db = self._model.trims_db(self._space.pose(place[None]))[0]
        self._trims_db = np.where(np.isnan(self._trims_db), held_db, self._trims_db)
        section_s = (mix.powers.shape[1] // len(sections)) * mix.time_grid.frame_s
        overall, places = float(self._costs(self._cost, place[None])[0]), list[Floats]()

        def meanwhile(done: float, _: float) -> None:
            report((len(places) + done) / len(sections), overall)

        for frames in sections:
            cost = MaskingCost(mix, linked.lead, self._random, frames)
            is_present = np.array([cost.is_present[members].any() for members in linked.members])
            bounds = speed_limit.within_reach(self._space, place, section_s, is_present)
            starts = np.array([place, bounds.hold(place + self._space.bounds.way(place, fixed))])
            score = partial(self._costs, cost)
            swarm = Swarm(score, bounds, self._random)
            place = swarm.search(starts[np.argmin(score(starts))], 0, meanwhile)
            still, moved = score(np.array([fixed, place])).tolist()
            overall += (moved - still) / len(sections)
            places.append(place)
        report(1.0, overall)
        return np.array(places)

    def _scaled_by_amount(self, places: Floats) -> Floats:
        """The poses (sections, sources, parameters), only `placing_amount` of the way there."""
        origin = self._space.origin
        way = np.stack(self._model.limit_treble_loss(self._space.pose(places))[0], axis=-1) - origin
        for angle in (AZIMUTH, YAW):
            way[..., angle] = np.unwrap(wrapped(way[..., angle]), period=360, axis=0)
        pose = SourcePoses(*np.moveaxis(origin + self._settings.placing_amount * way, -1, 0))
        return np.stack(self._model.limit_treble_loss(pose)[0], axis=-1).round(2)

    def _placed(self, source: int, poses: Floats, turns_s: list[float]) -> Track:
        track, is_free = self._mix.tracks[source], self._space.is_free[source]
        if track.directivity is None and is_free[YAW:].any():
            track = replace(track, directivity=Directivity(sharpness=1.0))
        track = replace(track, through_points=bool(self._settings.points))
        lengths_s = speed_limit.move_lengths_s(poses, turns_s[0]).tolist() if turns_s else []
        for column in np.flatnonzero(is_free).tolist():
            name, values = PARAMETERS[column], poses[:, column]
            if name in TURNING:
                values = values - values[0] + round(wrapped(float(values[0])), 2)
            track = with_value(track, name, float(values[0]))
            if lane := eased_lane(values, turns_s, lengths_s):
                track = with_bypass(with_lane(track, name, lane), name, False)
        return track
