"""How each band dies away: as measured down to its noise, and along a straight line after that."""

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import smooth_rise
from cupola.room.bands import CENTRES_HZ, EDGES_S, MIDDLES_S, WIDTHS_S, ThirdOctaveBank, to_db
from cupola.room.model import LEAD_S, LONGEST_S, Decay, Shaping
from cupola.room.noise_floor import STEP_S, find_floor

RT60_RANGE_S = (0.02, 30.0)

_MARGIN_DB = 3.0  # the last of the decay is more noise than room
_SHORTEST_LIMIT_S = 0.13  # sparse early reflections can look like a noise floor
_RESOLUTION_DB = 0.25  # finer levels would only make the file larger
_NEPERS = np.log(10) / 10
_SLOWEST_LATE = 1.5  # times the whole decay's reverberation time
_DEPTH_DB = 60.0
_SHORTEST_S = 0.15
_SCALES_HZ = (250.0, 1000.0, 4000.0)


def measure_decay(pressure: Samples, rate: int) -> Decay:
    bank, length_s = ThirdOctaveBank(len(pressure), rate), len(pressure) / rate - LEAD_S
    floors = [find_floor(row) for row in bank.powers(pressure, np.arange(0, length_s, STEP_S))]
    slopes = [floor.slope_db_per_s for floor in floors if floor] or [60 / length_s]
    rt60s = np.array([60 / (f.slope_db_per_s if f else np.median(slopes)) for f in floors])
    limits = np.array([f.time_s - _MARGIN_DB / f.slope_db_per_s if f else 0.0 for f in floors])
    last = np.searchsorted(EDGES_S, np.maximum(limits, _SHORTEST_LIMIT_S), "right") - 1
    levels = to_db(bank.powers(pressure))[:, : last.max() + 1]
    for row, floor, index in zip(levels, floors, last, strict=True):
        if floor:  # the line starts from the fit, not from one segment's chance
            row[index] = floor.level_db + floor.slope_db_per_s * (floor.time_s - MIDDLES_S[index])
            row[index] = min(row[index], row[max(index - 3, 0) : index].max())
        row[index:] = row[index]
    # A floor that sinks slowly, as a sweep's does, can pass for a late decay of many seconds.
    falls_db = np.maximum(levels[:, 1:].max(axis=1) - levels[:, -1], 1)
    rt60s = np.minimum(rt60s, _SLOWEST_LATE * 60 * MIDDLES_S[last] / falls_db)
    return Decay(
        (np.round(levels / _RESOLUTION_DB) * _RESOLUTION_DB).astype(np.float32),
        MIDDLES_S[last].astype(np.float32),
        np.clip(rt60s, *RT60_RANGE_S).astype(np.float32),
    )


def levels_db(decay: Decay) -> Floats:
    """The decay's levels (bands, segments), carried on to the end of the grid."""
    missing = len(MIDDLES_S) - decay.levels_db.shape[1]
    held = np.pad(decay.levels_db, [(0, 0), (0, missing)], "edge")
    beyond_s = np.maximum(MIDDLES_S - decay.limits_s[:, None], 0)
    levels: Floats = held - 60 * beyond_s / decay.late_rt60_s[:, None]
    return levels


def measured_gains(decay: Decay) -> Floats:
    """The gains (bands, segments) that fade each band of the measurement out before its noise."""
    return np.sqrt(smooth_rise((1 - MIDDLES_S / decay.limits_s[:, None]) * 10))


def remaining_db(levels: Floats) -> Floats:
    """Schroeder's integral: the energy that is yet to come as each segment begins."""
    energies = levels * _NEPERS + np.log(WIDTHS_S)
    remaining: Floats = np.logaddexp.accumulate(energies[:, ::-1], axis=1)[:, ::-1] / _NEPERS
    return remaining


def stretch_db(decay: Decay, shaping: Shaping) -> Floats:
    """The gains (bands, segments) that stretch each band's decay curve in time.

    Unlike a rising exponential, they suit a curve of any shape, and never make one grow.
    """
    curves = remaining_db(levels_db(decay))[:, 1:]
    octaves = np.log2(np.maximum(CENTRES_HZ[: len(curves)], 1))
    tilt = np.interp(octaves, np.log2(_SCALES_HZ), (shaping.low_decay, 1, shaping.high_decay))
    starts = EDGES_S[1:-1]
    return np.array(
        [
            np.interp(MIDDLES_S / scale, starts, curve) - np.interp(MIDDLES_S, starts, curve)
            for curve, scale in zip(curves, shaping.decay * tilt, strict=True)
        ]
    )


def length_s(levels: Floats) -> float:
    """The time until no audible band has anything left that would be missed."""
    centres = CENTRES_HZ[: len(levels)]
    curves = remaining_db(levels)[(centres > 50) & (centres < 17_000)]
    # A band that is weak beside the others, or beside its direct sound, is not followed so far.
    starts = np.maximum(curves[:, 1], np.maximum(curves[:, 0] - 6, curves[:, 1].max() - 10))
    heard = int((curves > starts[:, None] - _DEPTH_DB).sum(axis=1).max())
    return float(np.clip(EDGES_S[heard], _SHORTEST_S, LONGEST_S))
