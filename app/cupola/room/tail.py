"""The seeded noise that makes up whatever a method does not rebuild.

Under RSAO that is the late part, and the sound between the reflections; under combined, the late
part; under SIRR and convolution, only what was hidden in the noise of the measurement.
"""

from functools import lru_cache

import numpy as np

from cupola.arrays import Floats, Samples, read_only
from cupola.room.balance import apply_balance
from cupola.room.bands import EDGES_S, MIDDLES_S, SILENCE, ThirdOctaveBank, to_db
from cupola.room.decay import length_s, levels_db, measured_gains
from cupola.room.early import late_share, rebuilt_parts
from cupola.room.model import (
    LEAD_S,
    LONGEST_S,
    Room,
    direct_window,
    lead_frames,
    times_of,
    to_length,
)
from cupola.spatial.ambisonics.harmonics import channel_orders

_ROUNDS = 8
_RESHAPING_ROUNDS = 2
_W_SEED, _AROUND_SEED = 1, 2
_STEADYING = 0.03  # of the target: noise that has little say in a segment is left alone there


@lru_cache(maxsize=4)
def matched_tail(room: Room) -> tuple[Samples, Floats]:
    """W's noise at the room's rate, and its levels in dB (bands, segments).

    Noise strays from its envelope by chance, most of all in the bass. So this very noise is
    measured and corrected, until the whole response has the measured power in every segment.
    """
    levels = levels_db(room.decay)
    recorded_s = (room.origin.frames - room.origin.onset) / room.rate
    seconds = min(max(1.1 * length_s(levels), recorded_s), LONGEST_S)
    bank = ThirdOctaveBank(lead_frames(room.rate) + round(seconds * room.rate) + 1, room.rate)
    if room.method in ("sirr", "convolution"):
        levels = levels + to_db(1 - measured_gains(room.decay).astype(float) ** 2)
        return _matched(room, bank, levels, _RESHAPING_ROUNDS), levels
    known = sum(to_length(part[0], bank.frames) for part in rebuilt_parts(room, 1))
    noise = _matched(room, bank, levels, _ROUNDS, np.asarray(known))
    return noise, np.where(min(0.2, seconds / 2) > MIDDLES_S, to_db(bank.powers(noise)), levels)


def stretched_tail(room: Room, gains_db: Floats, seconds: float) -> Samples:
    """W's noise with another decay."""
    bank = ThirdOctaveBank(lead_frames(room.rate) + round(seconds * room.rate) + 1, room.rate)
    return _matched(room, bank, matched_tail(room)[1] + gains_db, _RESHAPING_ROUNDS)


def diffuse_field(room: Room, pressure: Samples, order: int, rate: int) -> Samples:
    """A diffuse AmbiX field that has this W, and the room's balance.

    Unrelated noises on evenly spread loudspeakers encode to unrelated channels, so those are made
    directly.
    """
    bank, orders = ThirdOctaveBank(len(pressure), rate), channel_orders(order)
    field = np.empty((len(orders), len(pressure)), np.float32)
    field[0], field[1:] = pressure, bank.noise(bank.powers(pressure), len(orders) - 1, _AROUND_SEED)
    apply_balance(field, room, rate)
    gate = _gate(room, min(len(pressure), rate), rate)
    field[1:, : len(gate)] *= gate
    field *= ((2.0 * orders + 1) ** -0.5).astype(np.float32)[:, None]
    return field


def _matched(
    room: Room, bank: ThirdOctaveBank, levels: Floats, rounds: int, known: Samples | None = None
) -> Samples:
    """Noise that has the `levels`, together with what is `known`."""
    target = 10 ** (np.minimum(levels, 150) / 10)
    missing = target if known is None else np.maximum(target - bank.powers(known), 0.05 * target)
    gate = _gate(room, bank.frames, room.rate)
    noise = bank.noise(missing, 1, _W_SEED)[0] * gate
    is_whole = EDGES_S[1:] <= bank.frames / room.rate - LEAD_S
    for _ in range(rounds):
        own = bank.powers(noise)
        lacking = target - (own if known is None else bank.powers(known + noise))
        change = lacking * is_whole / (own + _STEADYING * target + SILENCE)
        noise = bank.scaled(noise, np.sqrt(np.clip(1 + change, 0.25, 4)))
        noise *= gate > 0
    return read_only(noise * np.minimum(4 * gate, 1))


def _gate(room: Room, frames: int, rate: int) -> Samples:
    """The gains that keep the noise out of what the method has exactly."""
    times = times_of(frames, rate)
    return (
        np.sqrt(late_share(room, times)) if room.method == "combined" else 1 - direct_window(times)
    )
