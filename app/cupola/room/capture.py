"""A recording made ready for analysis: found, checked, converted, turned and scaled."""

from dataclasses import dataclass

import numpy as np
from numpy import fft
from numpy.lib.stride_tricks import sliding_window_view

from cupola.arrays import Floats, Indices, Samples, read_only
from cupola.dsp.levels import smooth_rise
from cupola.errors import CupolaError
from cupola.room.bands import to_db
from cupola.room.conventions import NAMES, Covariances, directional_gain, guess_convention, to_sn3d
from cupola.room.model import (
    DIRECT_S,
    LEAD_S,
    LONGEST_S,
    InputConvention,
    Origin,
    direct_window,
    lead_frames,
    times_of,
    to_length,
)
from cupola.room.peaks import find_peaks
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.ambisonics.transforms import rotation_matrix
from cupola.spatial.coordinates import to_angles

EARLY_RANGE_S = (0.02, 0.1)

_MOST_EARLY_FRAMES = 9600  # so that a combined room is small at any rate
_WEAKEST_DIRECT = 0.18  # of the highest peak: a focused reflection can be louder
_LEAST_PEAK_SHARE = 0.6  # of a peak within the next millisecond
_SHORTEST_S = 0.2  # a shorter response is padded
_FAINTEST_ROOM = 1e-6
_BLOCK_S = 0.01
_LEAST_FALL = 10 ** (15 / 10)
_LEAST_CREST = 10 ** (23 / 10)
_MIDDLE_HZ = (200.0, 4000.0)  # where real microphones keep to their patterns
_TAIL_S = (0.01, 0.25)
_TOLERATED_DB = 1.0


class NoResponseError(CupolaError):
    """A recording that is no usable room response. The message goes on from the file's name."""


@dataclass(frozen=True, eq=False)
class Capture:
    """An AmbiX `field` on the axes of `room.model`, whose direct sound comes from `elevation`.

    `peaks` are the frames of its reflections.
    """

    field: Samples
    rate: int
    elevation: float
    peaks: Indices
    origin: Origin
    notes: tuple[str, ...]


def capture(
    recording: Samples, rate: int, convention: InputConvention | None, hint: str = ""
) -> Capture:
    """Prepare a recording (channels, frames). With no `convention`, its name `hint` helps guess."""
    signals = _trimmed(recording)
    onset, lead = _onset(signals[0], rate), lead_frames(rate)
    _require_decay(signals[0, onset:], rate)
    frames = np.clip(signals.shape[1] - onset + lead, _SHORTEST_S * rate, LONGEST_S * rate)
    signals = to_length(np.pad(signals, [(0, 0), (lead, 0)])[:, onset:], round(frames))
    times = times_of(signals.shape[1], rate)
    signals[:, :lead] *= smooth_rise(2 * (times[:lead] / LEAD_S + 1))
    direct = signals[:, times < DIRECT_S] * direct_window(times[times < DIRECT_S])
    tail = signals[:, (times > _TAIL_S[0]) & (times < _TAIL_S[1])]
    covariances = Covariances(_covariance(direct, rate), _covariance(tail, rate))
    _require_directions(covariances)

    notes = []
    if convention is None:
        convention = guess_convention(covariances, hint)
        notes.append(f"It was read as {NAMES[convention]}, which is a guess.")
    matrix = to_sn3d(convention, len(signals))
    w_gain_db = float(-20 * np.log10(directional_gain(covariances, matrix)))
    if abs(w_gain_db) > _TOLERATED_DB:
        matrix[1:] *= 10 ** (w_gain_db / 20)
        way = "louder" if w_gain_db > 0 else "quieter"
        notes.append(
            f"W is {abs(w_gain_db):.1f} dB {way} than {NAMES[convention]} has it, "
            "so the other channels were matched to it."
        )
    else:
        w_gain_db = 0.0
    if np.ptp(highest := np.abs(recording).max(axis=1)) < 1e-3 * highest[0]:
        notes.append("Each channel seems to have been normalised alone, which distorts directions.")
    if recording.shape[1] - onset > LONGEST_S * rate:
        notes.append(f"Only the first {LONGEST_S:g} s were used.")

    peaks = find_peaks(np.asarray(matrix[:4], np.float32) @ signals, rate, early_limit_s(rate))
    direct = matrix[:4] @ signals[:, times < DIRECT_S]
    direct *= direct_window(times[times < DIRECT_S], times[peaks])
    azimuth, elevation = map(float, to_angles(direct[[3, 1, 2]] @ direct[0]))
    gain = float(np.sqrt(_covariance(direct, rate)[0, 0]))
    matrix = yaw_matrix(order_of(len(matrix)) or 0, -azimuth) @ matrix / gain
    origin = Origin(
        convention=convention,
        onset=onset,
        frames=recording.shape[1],
        gain=gain,
        azimuth=azimuth,
        w_gain_db=round(w_gain_db, 2),
    )
    field = read_only(matrix.astype(np.float32) @ signals)
    return Capture(field, rate, elevation, peaks, origin, tuple(notes))


def early_limit_s(rate: int) -> float:
    """The latest that a reflection or the mixing time can be."""
    return float(np.clip(_MOST_EARLY_FRAMES / rate, *EARLY_RANGE_S))


def yaw_matrix(order: int, azimuth: float) -> Samples:
    return rotation_matrix(order, np.array(azimuth), np.array(0.0)).astype(np.float32)


def _trimmed(recording: Samples) -> Samples:
    """The recording without an offset, or padding that would pass for a perfect noise floor."""
    if not (sounding := np.flatnonzero(np.abs(recording[0]) > 1e-12)).size:
        raise NoResponseError("is silent" + " in its first channel, W" * bool(recording.any()))
    signals = recording[:, : sounding[-1] + 1]
    end = signals[:, -max(signals.shape[1] // 10, 1) :]
    offsets = end.mean(axis=1, keepdims=True)
    is_offset = (np.abs(offsets) > end.std(axis=1, keepdims=True)) & (end.shape[1] > 100)
    return np.asarray(signals - offsets * is_offset, np.float32)


def _onset(pressure: Samples, rate: int) -> int:
    """The first peak that neither leads into a higher one, nor is far below the highest."""
    sizes, span = np.abs(pressure), round(0.001 * rate)
    first = int(np.argmax(sizes >= _WEAKEST_DIRECT * sizes.max()))
    ahead = sliding_window_view(np.pad(sizes[first : first + 20 * span], (0, span)), span + 1)
    is_peak = ahead[:, : span // 4 + 1].argmax(axis=1) == 0
    return first + int(np.argmax(is_peak & (ahead[:, 0] >= _LEAST_PEAK_SHARE * ahead.max(axis=1))))


def _require_decay(pressure: Samples, rate: int) -> None:
    energies = np.square(pressure, dtype=float)
    if energies[round(DIRECT_S * rate) :].sum() < _FAINTEST_ROOM * energies.sum():
        raise NoResponseError("holds no room: nothing follows its first sound")
    block = min(round(_BLOCK_S * rate), len(pressure) // 10)
    powers = energies[: len(energies) // block * block].reshape(-1, block).mean(axis=1)
    end = powers[-max(len(powers) // 10, 1) :].mean()
    # A decay has spent half its energy in under a third of the time that nine tenths take.
    spent = np.maximum.accumulate(np.cumsum(powers - min(end, np.median(powers))))
    half_s, most_s = np.searchsorted(spent, spent[-1] * np.array([0.5, 0.9])) * block / rate
    levels = to_db(np.convolve(powers, np.ones(5))[: len(powers)])
    rises = levels - np.minimum.accumulate(np.where(np.arange(len(levels)) < 5, np.inf, levels))
    # A short simulation has not fallen far when it is cut off, but is far peakier than noise.
    falls = powers.max() > _LEAST_FALL * end or energies.max() > _LEAST_CREST * np.median(energies)
    if not falls or half_s > max(0.25, 0.43 * most_s):
        cause = "it does not die away"
    elif ((rises > 12) & (levels > levels.max() - 6))[round(0.4 / _BLOCK_S) :].any():
        cause = "it holds more than one sound"
    else:
        return
    raise NoResponseError(
        f"is not an impulse response: {cause}. A sweep has to be deconvolved first"
    )


def _require_directions(covariances: Covariances) -> None:
    both = covariances.direct + covariances.tail
    powers = np.diag(both)[:4]
    if powers[0] < 1e-24:
        raise NoResponseError("has no sound between 200 Hz and 4 kHz")
    if powers[1:].sum() < 1e-3 * powers[0]:
        raise NoResponseError("is not B-format: all its channels but the first are nearly silent")
    if np.allclose(both, both[0, 0], 1e-4, 0):
        raise NoResponseError("is not B-format: all its channels are the same")


def _covariance(signals: Floats, rate: int) -> Floats:
    """The channels' covariance, as a mean over the middle frequencies: 1 for a unit impulse."""
    size = max(signals.shape[1], rate // 50)
    hertz = fft.rfftfreq(size, 1 / rate)
    spectra = fft.rfft(signals.astype(float), size)
    spectra = spectra[:, (hertz >= _MIDDLE_HZ[0]) & (hertz <= _MIDDLE_HZ[1])]
    covariance: Floats = (spectra @ spectra.conj().T).real / spectra.shape[1]
    return covariance
