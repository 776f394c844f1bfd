"""What each method rebuilds from its own parameters, before any noise is added."""

from functools import lru_cache

import numpy as np

from cupola.arrays import Floats, Samples, read_only
from cupola.dsp.levels import smooth_rise
from cupola.room import rsao, sirr
from cupola.room.balance import apply_balance
from cupola.room.bands import MIDDLES_S, SILENCE, ThirdOctaveBank
from cupola.room.decay import levels_db
from cupola.room.model import (
    DIRECT_S,
    HANDOVER_S,
    Room,
    direct_window,
    early_end_s,
    lead_frames,
    times_of,
    to_length,
)
from cupola.spatial.ambisonics.harmonics import channel_count, harmonics
from cupola.spatial.coordinates import to_vectors


def late_share(room: Room, times: Floats) -> Samples:
    """The late part's share at each time, from 0 while the early part lasts, to 1."""
    return smooth_rise((times - early_end_s(room.mixing_time_s, room.reflections)) / HANDOVER_S)


@lru_cache(maxsize=2)
def rebuilt_parts(room: Room, order: int) -> tuple[Samples, Samples]:
    """The direct sound and the rest, as AmbiX at the room's rate, each of its own length.

    Convolution has no more channels than were measured.
    """
    rate = room.rate
    field = _arrivals(room, order) if room.method == "rsao" else room.signals
    field = field[: channel_count(order)]
    times = times_of(field.shape[1], rate)
    if room.method == "combined":
        field = field * np.sqrt(1 - late_share(room, times))
    window = direct_window(times, [reflection.time_s for reflection in room.reflections])
    direct = field[:, times < DIRECT_S] * window[times < DIRECT_S]
    if room.method in ("sirr", "combined"):
        gains = harmonics(order, to_vectors(0.0, room.direct.elevation)).astype(np.float32)
        direct, rest = gains[:, None] * direct, _spatialised(field[0], room, order)
    else:
        rest = field * (1 - window)
    return read_only(direct), read_only(rest)


def _spatialised(pressure: Samples, room: Room, order: int) -> Samples:
    directions, windows = rsao.strong_arrivals(room.direct, room.reflections, room.rate)
    windows = windows[:, : len(pressure)]
    rest = sirr.without_arrivals(pressure, windows)
    field = sirr.diffuse_sound(rest, room.tiles, order, room.rate)
    apply_balance(field, room, room.rate)
    field[:, : len(rest)] += sirr.plane_waves(rest, room.tiles, order, room.rate)
    head = pressure[: windows.shape[1]]
    field[:, : len(head)] += harmonics(order, directions[1:]) @ windows[1:] * head
    # The parts have W's energy, but would smear it. W itself is known, so it is kept.
    field[0] = to_length(pressure, field.shape[1])
    field[0, : len(head)] -= windows[0] * head
    return field


def _arrivals(room: Room, order: int) -> Samples:
    """RSAO's arrivals, with no more in any band than was measured.

    Eight poles cannot follow a loudspeaker's bass, and the noise can only add what is missing.
    """
    end_s = early_end_s(room.mixing_time_s, room.reflections) + 2 * HANDOVER_S
    frames = lead_frames(room.rate) + round(end_s * room.rate)
    bank, target = ThirdOctaveBank(frames, room.rate), 10 ** (levels_db(room.decay) / 10)
    field = rsao.synthesise((room.direct, *room.reflections), order, room.rate, frames)
    for _ in range(2):
        gains = np.sqrt(target / (bank.powers(field[0]) + SILENCE))
        # The direct sound has no noise to help it, so it may also be raised.
        most = np.where(MIDDLES_S < DIRECT_S, 2.0, 1.0)
        field = bank.scaled(field, np.minimum(gains, most))
    # The bass has rung out to both ends.
    from_ends = np.minimum(range(frames), range(frames, 0, -1))
    return field * smooth_rise(from_ends / lead_frames(room.rate))
