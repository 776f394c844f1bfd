"""What an editor draws of a room, as plain data."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.room.bands import CENTRES_HZ, EDGES_S, ThirdOctaveBank, to_db
from cupola.room.decay import levels_db, remaining_db
from cupola.room.measures import measure
from cupola.room.model import (
    DIFFUSENESS_STEP_S,
    OCTAVES_HZ,
    Measures,
    Reflection,
    Room,
    Shaping,
    times_of,
    to_length,
)
from cupola.room.synthesis import edited_reflections, whole_response


@dataclass(frozen=True, eq=False)
class RoomPlotData:
    """The curves and figures of a room. Times are in seconds from the direct sound.

    `waveform` is the rebuilt W at `times_s`, with the shaping. `reflections` are by their index in
    the room, with their own edits, and without the muted ones; they and `mixing_time_s` lie earlier
    than the waveform by the pre-delay. The decay curves (octaves, `decay_times_s`) are Schroeder's,
    in dB from each octave's whole energy; an octave that the rate cannot hold is NaN.
    """

    times_s: Floats
    waveform: Samples
    reflections: dict[int, Reflection]
    mixing_time_s: float
    diffuseness_times_s: Floats
    diffuseness: Floats
    decay_times_s: Floats
    measured_decay_db: Floats
    rebuilt_decay_db: Floats
    measured: Measures
    rebuilt: Measures


def make_plot_data(room: Room, shaping: Shaping, ears: Samples) -> RoomPlotData:
    """The plot data of a shaped room. `ears` is as for `measures.measure`."""
    field = whole_response(room, 1, shaping)
    times = times_of(field.shape[1], room.rate)
    count = int(np.searchsorted(EDGES_S[:-1], times[-1]))
    # The low bands ring round the bank's circle, from before the direct sound into its far end.
    padded = to_length(field[0], round(1.1 * len(times)) + room.rate)
    powers = ThirdOctaveBank(len(padded), room.rate).powers(padded)
    rebuilt = to_db(powers * (np.arange(powers.shape[1]) < count))
    return RoomPlotData(
        times_s=times,
        waveform=field[0],
        reflections=edited_reflections(room, shaping),
        mixing_time_s=room.mixing_time_s,
        diffuseness_times_s=np.arange(len(room.diffuseness)) * DIFFUSENESS_STEP_S,
        diffuseness=room.diffuseness,
        decay_times_s=np.maximum(EDGES_S[:count], 0),
        measured_decay_db=_octave_curves(levels_db(room.decay))[:, :count],
        rebuilt_decay_db=_octave_curves(rebuilt)[:, :count],
        measured=room.measured,
        rebuilt=measure(field, room.rate, ears),
    )


def _octave_curves(levels: Floats) -> Floats:
    apart = np.log2(np.maximum(CENTRES_HZ[: len(levels)], 1) / np.array(OCTAVES_HZ)[:, None])
    members = np.abs(apart) < 0.45
    curves = to_db(members @ 10 ** (remaining_db(levels) / 10))
    return np.where(members.any(axis=1, keepdims=True), curves - curves[:, :1], np.nan)
