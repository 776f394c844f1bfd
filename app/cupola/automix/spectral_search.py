"""Unmasking by panning by frequency (Tom, 2019, chapter 4): in opposition, or by the swarm."""

from functools import partial

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.automix import envelopes
from cupola.automix.cost import MaskingCost
from cupola.automix.pan_model import PLAIN, PanModel
from cupola.automix.section_automation import eased_lane
from cupola.automix.settings import AutomixSettings
from cupola.automix.similarity import unit_order
from cupola.automix.swarm import Bounds, CostProgress, Swarm
from cupola.session.automation.curves import with_bypass, with_lane
from cupola.session.model import Track
from cupola.session.parts.imaging import SpectralPan
from cupola.spatial.coordinates import wrapped

LOBES = 4.8, 7.2

_LOBES, _PHASE = 0, 1
_EVALUATIONS, _FULL_EFFORT_SOURCES = 1100, 26
_SHARE_FIRST = 0.7
_LOOSE_PER_DB, _FIRM_PER_DB = 0.004, 0.015  # of cost, for each decibel beyond the limits of balance
_SECTION_S, _GLIDE_S = 4.0, 1.0
_MOST_SECTIONS, _MOST_SEARCHED_SECTIONS = 150, 40


class SpectralSearch:
    """One search for spectral pans. Places are (sections, units, 2): lobes and phase."""

    def __init__(
        self, model: PanModel, settings: AutomixSettings, random: np.random.Generator
    ) -> None:
        self._model, self._settings, self._random = model, settings, random
        mix, linked = model.mix, model.linked
        self._cost = MaskingCost(mix, linked.lead, random)
        self._bounds = _bounds(model, settings)
        self._order = unit_order(mix, linked)
        self._is_panned = np.isin(linked.unit_of, self._order)
        hidden = self._cost.shares(model.unpanned[None, :, self._cost.bands])[0]
        self._envelope = envelopes.widest(model, hidden) * self._is_panned[:, None]
        self._pan_range = settings.panning_amount * envelopes.per_band(model, self._envelope)
        most = _MOST_SECTIONS if settings.method == "instant" else _MOST_SEARCHED_SECTIONS
        self._sections = mix.sections(_SECTION_S, most if settings.over_time else 1)
        powers = np.array([mix.powers[:, frames].sum(axis=1) for frames in self._sections])
        self._powers = powers / mix.powers.shape[1]

    def run(self, report: CostProgress) -> dict[int, Track]:
        """The tracks that change, by their index."""
        model = self._model
        report(0.0, float(self._cost(model.before[None, :, self._cost.bands])[0]))
        if not self._is_panned.any():
            return {}
        place = self._bounds.hold(np.tile([PLAIN.lobes, 0.0], (len(model.linked), 1)))
        is_instant = self._settings.method == "instant"
        places = self._opposed_by_section(place) if is_instant else self._searched(place, report)
        self._balance(places, self._powers)
        report(1.0, self._overall(places))
        turns_s = [frames.start * model.mix.time_grid.frame_s for frames in self._sections[1:]]
        panned = np.flatnonzero(self._is_panned).tolist()
        return {model.mix.indices[each]: self._panned(each, places, turns_s) for each in panned}

    def _balance(self, places: Floats, powers: Floats) -> None:
        model, depth = self._model, self._settings.panning_amount
        self._envelope = envelopes.balanced(model, self._envelope, depth, places, powers)
        self._pan_range = depth * envelopes.per_band(model, self._envelope)

    def _opposed_by_section(self, place: Floats) -> Floats:
        model, places = self._model, [place]
        for frames, powers in zip(self._sections, self._powers, strict=True):
            order = unit_order(model.mix, model.linked, frames)
            places.append(self._opposed(order, places[-1], powers))
        return np.array(places[1:])

    def _searched(self, place: Floats, report: CostProgress) -> Floats:
        """The swarm's places. Balance counts for little until the envelopes have mended it.

        A second search then holds it, for each section, with the lobes fixed if there are several.
        """
        model, sections, random, bounds = self._model, self._sections, self._random, self._bounds
        mix, linked, powers = model.mix, model.linked, model.mix.mean_powers
        effort = min(len(linked) / 10, 1, (_FULL_EFFORT_SOURCES / len(mix)) ** 2)
        start = self._opposed(self._order, place, powers)
        score = partial(self._costs, self._cost, _LOOSE_PER_DB, powers, 0.0)
        swarm, count = Swarm(score, bounds, random), round(_EVALUATIONS * effort)
        place = swarm.search_from_several(start, count, lambda d, c: report(d * _SHARE_FIRST, c))
        self._balance(place[None], powers[None])
        places, overall = np.array([place] * len(sections)), float(score(place[None])[0])
        is_whole, evaluations = len(sections) == 1, _EVALUATIONS * effort / (len(sections) + 2)
        for index, frames in enumerate(sections):
            cost = self._cost if is_whole else MaskingCost(mix, linked.lead, random, frames)
            others = np.arange(len(places)) != index
            gains = model.gains(places[others], self._pan_range)
            rest = model.energies(gains, self._powers[others])
            score = partial(self._costs, cost, _FIRM_PER_DB, self._powers[index], rest.sum(axis=0))
            is_free = np.array([(is_whole, cost.is_present[own].any()) for own in linked.members])
            low, high = (np.where(is_free, each, place) for each in (bounds.low, bounds.high))
            done = _SHARE_FIRST + (1 - _SHARE_FIRST) * index / len(sections)
            swarm = Swarm(score, Bounds(low, high, bounds.is_circular & is_free), random)
            standing = partial(_standing, report, done, overall)
            places[index] = swarm.search(place, round(evaluations), standing)
            overall += float(np.diff(score(np.array([place, places[index]])))[0]) / len(sections)
        return places

    def _costs(
        self, cost: MaskingCost, per_db: float, powers: Floats, rest: Floats | float, swarm: Floats
    ) -> Floats:
        """A swarm's costs. Balance is the whole song's: these `powers` and the `rest` of it."""
        model = self._model
        gains = model.gains(swarm, self._pan_range)
        excess_db = np.abs(model.limits.excess_db(model.energies(gains, powers) + rest)).sum(axis=1)
        costs: Floats = cost(gains[:, :, cost.bands]) + per_db * excess_db
        return costs

    def _overall(self, places: Floats) -> float:
        """The cost of the first place, less what each section gains by its own."""
        model, bands = self._model, self._cost.bands
        gains = model.gains(places, self._pan_range)[:, :, bands]
        overall = float(self._cost(gains[:1])[0])
        for index, frames in enumerate(self._sections[1:], 1):
            cost = MaskingCost(model.mix, model.linked.lead, self._random, frames)
            overall += float(np.diff(cost(gains[[0, index]]))[0]) / len(places)
        return overall

    def _opposed(self, order: list[int], place: Floats, powers: Floats) -> Floats:
        """Tom's instant method. Each pair's peaks fall half way between those that are taken.

        A pair can be either way round, and takes the way that leaves the mix so far better
        balanced. Units that are not in the `order` keep their `place`.
        """
        model = self._model
        for first in range(0, len(order), 2):
            pair, ways = order[first : first + 2], np.array([place, place])
            phases = _van_der_corput(first // 2) * 180 + np.array([[0, 180], [180, 0]])
            ways[:, pair, _PHASE] = phases[:, : len(pair)]
            ways = self._bounds.hold(ways)
            is_placed = np.isin(model.linked.unit_of, order[: first + 2])
            gains = model.gains(ways, self._pan_range * is_placed[:, None])
            energies = model.energies(gains, powers)
            place = ways[np.argmin(np.square(model.limits.imbalance_db(energies)).sum(axis=1))]
        return place

    def _panned(self, source: int, places: Floats, turns_s: list[float]) -> Track:
        model, settings = self._model, self._settings
        lobes, phases = places[:, model.linked.unit_of[source]].T
        pan = SpectralPan(
            depth=settings.panning_amount,
            lobes=round(float(lobes[0]), 2),
            phase=round(wrapped(float(phases[0])), 1),
            envelope=envelopes.as_points(self._envelope[:, source]),
            stereo="balance" if model.shifts_balance[source] else "pair",
        )
        track = replace(model.mix.tracks[source], spectral_pan=pan)
        if settings.is_locked(model.mix.indices[source], "phase"):
            return track
        lane = eased_lane(np.unwrap(phases, period=360), turns_s, [_GLIDE_S] * len(turns_s))
        return with_bypass(with_lane(track, "phase", lane), "phase", False)


def _standing(report: CostProgress, done: float, cost: float, *_: float) -> None:
    report(done, cost)


def _bounds(model: PanModel, settings: AutomixSettings) -> Bounds:
    low = np.tile([LOBES[0], -180.0], (len(model.linked), 1))
    high = np.tile([LOBES[1], 180.0], (len(model.linked), 1))
    for source in model.linked.sources:
        index, unit = model.mix.indices[source], model.linked.unit_of[source]
        pan = model.mix.tracks[source].spectral_pan or PLAIN
        if settings.is_locked(index, "lobes"):
            low[unit, _LOBES] = high[unit, _LOBES] = pan.lobes
        if settings.is_locked(index, "phase"):
            low[unit, _PHASE] = high[unit, _PHASE] = pan.phase
    return Bounds(low, high, high - low == 360)


def _van_der_corput(step: int) -> float:
    """0, 1/2, 1/4, 3/4, 1/8 and so on."""
    return int(f"{step:b}"[::-1], 2) / (1 << step.bit_length())
