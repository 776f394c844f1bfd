"""Unmasking by panning by frequency (Tom, 2019, chapter 4): in opposition, or by the swarm."""

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.automix import envelopes
from cupola.automix.cost import Cost
from cupola.automix.moves import eased_lane
from cupola.automix.pan_model import PLAIN, PanModel
from cupola.automix.settings import AutomixSettings
from cupola.automix.similarity import unit_order
from cupola.automix.swarm import Bounds, Watcher, search
from cupola.session.automation import with_bypass, with_lane
from cupola.session.imaging import SpectralPan
from cupola.session.model import Track
from cupola.spatial.coordinates import wrapped

LOBES = 4.8, 7.2

_LOBES, _PHASE = 0, 1
_SCORINGS = 900
_PER_DB = 0.01  # of cost, for a balance that is beyond its limits
_SECTION_S, _MOST_SECTIONS, _GLIDE_S = 4.0, 600, 1.0


def pan_apart(
    model: PanModel, settings: AutomixSettings, random: np.random.Generator, watch: Watcher
) -> dict[int, Track]:
    """The tracks that change, by their index."""
    ensemble, units, depth = model.ensemble, model.units, settings.panning_amount
    cost, bounds = Cost(ensemble, units.lead, random), _bounds(model, settings)
    watch(0.0, float(cost(model.before[None, :, cost.bands])[0]))
    is_panned = np.isin(units.of_voice, unit_order(ensemble, units))
    if not is_panned.any():
        return {}
    hidden = cost.shares(model.unpanned[None, :, cost.bands])[0]
    envelope = envelopes.widest(model, hidden) * is_panned[:, None]
    swing = depth * envelopes.per_band(model, envelope)
    is_instant = settings.method == "instant"
    follows = is_instant and settings.over_time
    sections = ensemble.sections(_SECTION_S, _MOST_SECTIONS if follows else 1)
    powers = np.array([ensemble.powers[:, frames].sum(axis=1) for frames in sections])
    powers /= ensemble.powers.shape[1]
    places = [bounds.hold(np.tile([PLAIN.lobes, 0.0], (len(units), 1)))]
    for frames, power in zip(sections, powers, strict=True):
        order = unit_order(ensemble, units, frames)
        places.append(_opposed(model, order, places[-1], swing, power, bounds))
    del places[0]

    def score(swarm: Floats) -> Floats:
        gains = model.gains(swarm, swing)
        excess_db = np.abs(model.limits.excess_db(model.energies(gains))).sum(axis=1)
        costs: Floats = cost(gains[:, :, cost.bands]) + _PER_DB * excess_db
        return costs

    if not is_instant:
        scorings = round(_SCORINGS * min(len(units) / 10, 1, (26 / len(ensemble)) ** 2))
        places = [search(score, places[0], bounds, scorings, random, watch)]
    envelope = envelopes.balanced(model, envelope, depth, np.array(places), powers)
    gains = model.gains(np.array(places), depth * envelopes.per_band(model, envelope))
    costs = [
        (Cost(ensemble, units.lead, random, frames) if follows else cost)(own[None, :, cost.bands])
        for frames, own in zip(sections, gains, strict=True)
    ]
    watch(1.0, float(np.average(np.ravel(costs), weights=powers.sum(axis=(1, 2)))))
    turns_s = [frames.start * ensemble.timeline.frame_s for frames in sections[1:]]
    return {
        ensemble.indices[voice]: _panned(
            model, voice, np.array(places), envelope[:, voice], turns_s, settings
        )
        for voice in np.flatnonzero(is_panned).tolist()
    }


def _bounds(model: PanModel, settings: AutomixSettings) -> Bounds:
    low = np.tile([LOBES[0], -180.0], (len(model.units), 1))
    high = np.tile([LOBES[1], 180.0], (len(model.units), 1))
    for voice in model.units.voices:
        index, unit = model.ensemble.indices[voice], model.units.of_voice[voice]
        pan = model.ensemble.tracks[voice].spectral_pan or PLAIN
        if settings.is_locked(index, "lobes"):
            low[unit, _LOBES] = high[unit, _LOBES] = pan.lobes
        if settings.is_locked(index, "phase"):
            low[unit, _PHASE] = high[unit, _PHASE] = pan.phase
    return Bounds(low, high, high - low == 360)


def _opposed(
    model: PanModel, order: list[int], place: Floats, swing: Floats, powers: Floats, bounds: Bounds
) -> Floats:
    """Tom's instant method. Each pair's peaks fall half way between those that are taken.

    A pair can be either way round, and takes the way that leaves the mix so far better balanced.
    Units that are not in the `order` keep their `place`.
    """
    for first in range(0, len(order), 2):
        pair, ways = order[first : first + 2], np.array([place, place])
        phases = _halving(first // 2) * 180 + np.array([[0, 180], [180, 0]])
        ways[:, pair, _PHASE] = phases[:, : len(pair)]
        ways = bounds.hold(ways)
        is_placed = np.isin(model.units.of_voice, order[: first + 2])
        energies = model.energies(model.gains(ways, swing * is_placed[:, None]), powers)
        place = ways[np.argmin(np.square(model.limits.leanings_db(energies)).sum(axis=1))]
    return place


def _halving(step: int) -> float:
    """0, 1/2, 1/4, 3/4, 1/8 and so on."""
    return int(f"{step:b}"[::-1], 2) / (1 << step.bit_length())


def _panned(
    model: PanModel,
    voice: int,
    places: Floats,
    envelope: Floats,
    turns_s: list[float],
    settings: AutomixSettings,
) -> Track:
    lobes, phases = places[:, model.units.of_voice[voice]].T
    pan = SpectralPan(
        depth=settings.panning_amount,
        lobes=round(float(lobes[0]), 2),
        phase=round(wrapped(float(phases[0])), 1),
        envelope=envelopes.as_points(envelope),
        stereo="balance" if model.shifts_balance[voice] else "pair",
    )
    track = replace(model.ensemble.tracks[voice], spectral_pan=pan)
    if settings.is_locked(model.ensemble.indices[voice], "phase"):
        return track
    lane = eased_lane(np.unwrap(phases, period=360), turns_s, [_GLIDE_S] * len(turns_s))
    return with_bypass(with_lane(track, "phase", lane), "phase", False)
