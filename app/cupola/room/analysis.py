"""From a measured response to a room, by any of the methods."""

from dataclasses import replace

import numpy as np

from cupola.arrays import Samples, read_only
from cupola.room import rsao, sirr
from cupola.room.balance import measure_balance
from cupola.room.bands import ThirdOctaveBank
from cupola.room.capture import EARLY_RANGE_S, Capture, early_limit_s
from cupola.room.decay import measure_decay, measured_gains
from cupola.room.measures import measure
from cupola.room.model import HANDOVER_S, Decay, Method, Room, early_end_s, lead_frames, to_length


def analyse(capture: Capture, method: Method, name: str, ears: Samples) -> Room:
    """The room in a capture. All methods find the same reflections. For `ears`, see `measure`."""
    field, rate = capture.field, capture.rate
    direct, reflections = rsao.describe_arrivals(capture)
    diffuseness, decay = sirr.diffuseness_curve(field, rate), measure_decay(field[0], rate)
    mixing_s = (
        rsao.mixing_time_s(field[0], rate) if method == "rsao" else sirr.mixing_time_s(diffuseness)
    )
    mixing_s = round(float(np.clip(mixing_s, EARLY_RANGE_S[0], early_limit_s(rate))), 4)

    if method == "rsao":
        kept = field[:1, :0]
    elif method == "combined":
        end_s = early_end_s(mixing_s, reflections)
        kept = to_length(field[:4], lead_frames(rate) + round((end_s + HANDOVER_S) * rate))
    else:
        kept = _without_noise(field if method == "convolution" else field[:4], decay, rate)
    tiles = np.zeros((3, 0, 0), np.uint8)
    if method in ("sirr", "combined"):
        _, windows = rsao.strong_arrivals(direct, reflections, rate)
        tiles = sirr.analyse_tiles(sirr.without_arrivals(kept, windows), rate)
        # As the file will hold it, so that a room sounds the same once it is saved.
        kept = kept[:1].astype(np.float16 if method == "combined" else np.float32)
    room = Room(
        name=name,
        method=method,
        rate=rate,
        origin=capture.origin,
        direct=direct,
        reflections=reflections,
        mixing_time_s=mixing_s,
        measured=measure(field, rate, ears),
        diffuseness=diffuseness,
        decay=decay,
        signals=read_only(kept.astype(np.float32)),
        tiles=tiles,
        balance=np.ones((2, 3, len(decay.limits_s)), np.float32),
        notes=capture.notes,
    )
    return replace(room, balance=measure_balance(room, field)) if tiles.size else room


def _without_noise(field: Samples, decay: Decay, rate: int) -> Samples:
    seconds = max(float(decay.limits_s.max()), 2 * EARLY_RANGE_S[1])
    frames = lead_frames(rate) + round(seconds * rate)
    return ThirdOctaveBank(frames, rate).scaled(field, measured_gains(decay))
