"""From a room and its shaping to an Ambisonic response, at any order and rate."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import soxr
from msgspec.structs import replace

from cupola.arrays import Floats, Samples, read_only
from cupola.dsp.levels import smooth_rise, to_gain
from cupola.room import rsao
from cupola.room.bands import ThirdOctaveBank
from cupola.room.capture import yaw_matrix
from cupola.room.decay import length_s, levels_db, measured_gains, stretch_db
from cupola.room.early import late_share, rebuilt_parts
from cupola.room.model import (
    DIRECT_S,
    HANDOVER_S,
    UNSHAPED,
    Reflection,
    ReflectionEdit,
    Room,
    Shaping,
    lead_frames,
    times_of,
    to_length,
)
from cupola.room.tail import diffuse_field, matched_tail, stretched_tail
from cupola.spatial.ambisonics.harmonics import channel_count, harmonics, order_of
from cupola.spatial.coordinates import to_vectors

LONGEST_EARLY_S = 0.12

_EDITED_S = 0.25  # beyond the latest that a reflection can be moved to
_GREATEST_STRETCH_DB = 70.0  # of a measured band: more would raise its rounding errors
_FADE = 0.05  # of the length


class Response(NamedTuple):
    """A rebuilt response, in AmbiX parts (channels, taps) of any length from the direct sound.

    `direct` is the unit impulse from azimuth 0 against which the others are scaled. `early` is at
    most `LONGEST_EARLY_S` long, and `late` fades in as it fades out.
    """

    direct: Samples
    early: Samples
    late: Samples


def rebuild(room: Room, order: int, rate: int, shaping: Shaping = UNSHAPED) -> Response:
    """The response, always the same for the same arguments. Only a new decay takes any time."""
    lead = lead_frames(rate)
    late, share = _shaped(room, order, rate, shaping, _seconds(room, _decay_of(shaping)))
    late, share = late[:, lead:], share[lead:]
    fade = round(_FADE * late.shape[1])
    late[:, -fade:] *= smooth_rise(np.linspace(1, 0, fade))
    # A long pre-delay would make the part that follows each source costly to play.
    seconds = np.arange(len(share)) / rate
    share = np.maximum(share, smooth_rise(1 + (seconds - LONGEST_EARLY_S) / HANDOVER_S))
    taps = int(np.argmax(share >= 1))
    early = late[:, :taps] * (1 - share[:taps])
    late[:, :taps] *= share[:taps]
    direct = harmonics(order, to_vectors(0.0, room.direct.elevation)).astype(np.float32)
    return Response(direct[:, None], early, late)


def whole_response(room: Room, order: int, shaping: Shaping = UNSHAPED) -> Samples:
    """The response with its own direct sound, at the room's rate and on the axes of `room.model`.

    Unless its decay is changed, it is as long as the measurement was.
    """
    seconds = _seconds(room, _decay_of(shaping))
    if _decay_of(shaping) == UNSHAPED:
        seconds = max((room.origin.frames - room.origin.onset) / room.rate, _EDITED_S)
        seconds = min(seconds, len(matched_tail(room)[0]) / room.rate)
    field, _ = _shaped(room, order, room.rate, shaping, seconds)
    direct, _ = rebuilt_parts(room, order)
    field[: len(direct), : direct.shape[1]] += direct
    return field


def as_recorded(room: Room, order: int) -> Samples:
    """AmbiX that lines up with the measured file in time, level and direction."""
    origin, lead = room.origin, lead_frames(room.rate)
    matrix = yaw_matrix(order, origin.azimuth) * np.float32(origin.gain)
    field = matrix @ whole_response(room, order)
    return np.pad(field, [(0, 0), (origin.onset, 0)])[:, lead : lead + origin.frames]


def edited_reflections(room: Room, shaping: Shaping) -> dict[int, Reflection]:
    """The reflections by index, as the edits to single ones leave them. Muted ones are absent."""
    edits = {edit.index: edit for edit in shaping.reflections}
    return {
        index: _edited(reflection, edit)
        for index, reflection in enumerate(room.reflections)
        if not (edit := edits.get(index, ReflectionEdit(index=index))).mute
    }


def _edited(reflection: Reflection, edit: ReflectionEdit) -> Reflection:
    earliest_s = min(reflection.time_s, DIRECT_S)
    return replace(
        reflection,
        time_s=max(reflection.time_s + edit.delay_ms / 1000, earliest_s),
        level_db=reflection.level_db + edit.gain_db,
        azimuth=reflection.azimuth if edit.azimuth is None else edit.azimuth,
        elevation=reflection.elevation if edit.elevation is None else edit.elevation,
    )


def _decay_of(shaping: Shaping) -> Shaping:
    return Shaping(decay=shaping.decay, low_decay=shaping.low_decay, high_decay=shaping.high_decay)


def _seconds(room: Room, decay: Shaping) -> float:
    return length_s(levels_db(room.decay) + stretch_db(room.decay, decay))


def _shaped(
    room: Room, order: int, rate: int, shaping: Shaping, seconds: float
) -> tuple[Samples, Samples]:
    """All but the direct sound, and for its first frames the share that is the late part."""
    plain = _reverberation(room, order, rate, _decay_of(shaping), seconds)
    delay, taps = round(shaping.pre_delay_ms / 1000 * rate), round(_EDITED_S * rate)
    frames = max(plain.shape[1], taps)
    field = np.zeros((len(plain), delay + frames), np.float32)
    late_gain, early_gain = (float(to_gain(db)) for db in (shaping.late_db, shaping.early_db))
    np.multiply(plain, late_gain, out=field[:, delay : delay + plain.shape[1]])
    head, share = to_length(plain, taps), late_share(room, times_of(taps, rate))
    early = _with_edits(head * (1 - share), room, rate, shaping)
    field[:, delay : delay + taps] = early * early_gain + head * (share * late_gain)
    return field, np.pad(share, (delay, 0))


def _with_edits(early: Samples, room: Room, rate: int, shaping: Shaping) -> Samples:
    """The early part, with each edited reflection cut out by a window and put back as it now is."""
    result, edited = early.copy(), edited_reflections(room, shaping)
    arrivals_s = np.array([reflection.time_s for reflection in room.reflections])
    changed = [(k, old) for k, old in enumerate(room.reflections) if edited.get(k) != old]
    windows = rsao.windows(arrivals_s, times_of(early.shape[1], rate)) if changed else early[:0]
    for index, old in changed:
        piece = early * windows[index]
        result -= piece
        if (new := edited.get(index)) is None:
            continue
        if (new.azimuth, new.elevation) != (old.azimuth, old.elevation):
            direction = to_vectors(new.azimuth, new.elevation)
            piece = np.outer(harmonics(order_of(len(early)) or 0, direction), piece[0])
        shift = round((new.time_s - old.time_s) * rate)
        result += np.roll(piece, shift, axis=1) * to_gain(new.level_db - old.level_db)
    return result


@lru_cache(maxsize=3)
def _reverberation(room: Room, order: int, rate: int, decay: Shaping, seconds: float) -> Samples:
    frames = lead_frames(rate) + round(seconds * rate)
    known = _resampled(rebuilt_parts(room, order)[1], room.rate, rate)[:, :frames]
    if decay == UNSHAPED:
        noise = matched_tail(room)[0]
    else:
        gains_db = stretch_db(room.decay, decay)
        noise = stretched_tail(room, gains_db, seconds)
        known = _stretched(known, room, gains_db, rate)
    noise = to_length(_resampled(noise[None], room.rate, rate)[0], frames)
    field = diffuse_field(room, noise, order_of(len(known)) or 0, rate)
    field[:, : known.shape[1]] += known
    if missing := channel_count(order) - len(field):
        field = np.pad(field, [(0, missing), (0, 0)])
    return read_only(field)


def _stretched(known: Samples, room: Room, gains_db: Floats, rate: int) -> Samples:
    gains = to_gain(np.minimum(gains_db, _GREATEST_STRETCH_DB))
    if room.method in ("sirr", "convolution"):
        gains = np.where(measured_gains(room.decay) > 0, gains, np.minimum(gains, 1))
    return ThirdOctaveBank(known.shape[1], rate).scaled(known, gains)


def _resampled(signals: Samples, rate: int, to_rate: int) -> Samples:
    """The signals resampled as filters, whose gain at each frequency stays the same."""
    if rate == to_rate:
        return signals
    resampled = np.array([soxr.resample(signal, rate, to_rate) for signal in signals])
    return np.asarray(resampled * (rate / to_rate), np.float32)
