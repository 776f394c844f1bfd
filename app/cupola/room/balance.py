"""How unevenly the diffuse sound comes from the sides, from above and below, and from the ends.

Reflections from opposite walls cancel in the intensity, so SIRR takes them for diffuse and would
play them from all round. That loses up to half of a narrow room's lateral fraction.
"""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Samples
from cupola.room import rsao, sirr
from cupola.room.bands import MIDDLES_S, SILENCE, WIDTHS_S, ThirdOctaveBank
from cupola.room.model import DIRECT_S, Room, early_end_s, lead_frames

GAIN_RANGE = (0.25, 2.0)

_MEASURED_S = 0.5


def measure_balance(room: Room, field: Samples) -> Floats:
    """The gains for `Room.balance`, from the measured `field` and the otherwise complete room."""
    frames = min(field.shape[1], lead_frames(room.rate) + round(_MEASURED_S * room.rate))
    bank = ThirdOctaveBank(frames, room.rate)
    _, windows = rsao.strong_arrivals(room.direct, room.reflections, room.rate)
    field = sirr.without_arrivals(field[:4, :frames], windows)
    pressure = sirr.without_arrivals(room.signals[0, :frames], windows)
    tiles = room.tiles[:, : sirr.tile_shape(len(pressure), room.rate)[1]]
    planes = sirr.plane_waves(pressure, tiles, 1, room.rate)
    rest = sirr.diffuse_sound(pressure, tiles, 1, room.rate)
    measured, plane, diffuse = (
        np.array([bank.powers(channel) for channel in signals[1:4]])
        for signals in (field, planes, rest)
    )
    is_late = _is_late(room)
    if room.method == "combined":
        plane, diffuse = plane * ~is_late, np.where(is_late, bank.powers(field[0]) / 3, diffuse)
    weights = WIDTHS_S * (MIDDLES_S > DIRECT_S) * (room.decay.limits_s[:, None] > MIDDLES_S)
    gains = []
    for part in (~is_late, is_late):
        target, given = ((p * weights * part).sum(axis=2) for p in (measured - plane, diffuse))
        gains.append(np.sqrt((np.maximum(target, 0) + SILENCE) / (given + SILENCE)))
    return np.asarray(np.clip(gains, *GAIN_RANGE).astype(np.float16), np.float32)


def apply_balance(diffuse: Samples, room: Room, rate: int) -> None:
    """Apply a room's balance to the first order of an even diffuse field, in place."""
    if (room.balance != 1).any():
        bank, (early, late) = ThirdOctaveBank(diffuse.shape[1], rate), room.balance[..., None]
        for channel, gains in zip(diffuse[1:4], np.where(_is_late(room), late, early), strict=True):
            channel[:] = bank.scaled(channel, gains)


def _is_late(room: Room) -> NDArray[np.bool_]:
    return early_end_s(room.mixing_time_s, room.reflections) < MIDDLES_S
