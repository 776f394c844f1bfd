"""When the distinct reflections arrive."""

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Indices, Samples
from cupola.dsp.fourier import fast_size
from cupola.room.model import DIRECT_S, MAX_REFLECTIONS, lead_frames

_BASS_HZ = 300.0  # below this, arrivals overlap too much to have a time or a direction
_HALF_WINDOW_S = 0.00005
_SURROUNDINGS_S = 0.004
_PROMINENCE = 10.0
_FAINTEST = 10 ** (-42 / 10)  # of the direct sound
_RINGING_S = 0.00015  # what an arrival leaves falls with the square of the time, from here
_LEAST_GAP_S = 0.0003
_SOONEST_S = 0.0004
_PLANE = 0.97
_ELSEWHERE = np.cos(np.radians(10))
_FAINTEST_NEIGHBOUR = 0.08  # a sinc's first side lobe is just below this
_ALWAYS_KEPT = 10


def high_passed(field: Samples, rate: int, limit_s: float) -> Floats:
    """The beginning of the first order, without its bass."""
    head = field[:4, : lead_frames(rate) + round((limit_s + 2 * _SURROUNDINGS_S) * rate)]
    size = 2 * fast_size(head.shape[1])
    gains = 1 - np.exp(-np.square(fft.rfftfreq(size, 1 / rate) / _BASS_HZ))
    return fft.irfft(fft.rfft(head.astype(float), size) * gains)[:, : head.shape[1]]


def find_peaks(field: Samples, rate: int, limit_s: float) -> Indices:
    """The frames of the first reflections, and of the strongest of the others, in order.

    As in DYPSA, the candidates are where W's energy-weighted group delay falls through zero. One is
    kept if it stands out from its surroundings, and from the ringing of every stronger one. A clean
    plane wave from another direction is not ringing, however close it comes.
    """
    sharp, lead = high_passed(field, rate, limit_s), lead_frames(rate)
    half_width, around = max(round(_HALF_WINDOW_S * rate), 1), round(_SURROUNDINGS_S * rate)
    lags, powers = np.arange(-half_width, half_width + 1), np.square(sharp[0])
    shape = np.cos(np.pi / 2 * lags / (half_width + 1)) ** 2
    energies, whole, *intensity = (
        np.convolve(row, shape, "same")
        for row in (powers, np.square(sharp).sum(axis=0), *(sharp[0] * sharp[1:]))
    )
    flows = 2 * np.transpose(intensity) / (whole[:, None] + 1e-30)  # of length 1 for a plane wave
    delays = np.correlate(powers, lags * shape, "same")
    candidates = np.flatnonzero((delays[:-1] > 0) & (delays[1:] <= 0))
    candidates += powers[candidates + 1] > powers[candidates]
    seconds = (candidates - lead) / rate
    candidates = candidates[(seconds >= _SOONEST_S) & (seconds <= limit_s)]

    found = [lead]
    for frame in candidates[np.argsort(-energies[candidates])]:
        usual = np.median(energies[frame - around : frame + around])
        if energies[frame] < max(_PROMINENCE * usual, _FAINTEST * energies[lead]):
            continue
        gaps_s, shares = np.abs(frame - np.array(found)) / rate, energies[frame] / energies[found]
        may_ring = (gaps_s < _LEAST_GAP_S) | (shares * gaps_s**2 < _RINGING_S**2)
        may_ring[0] |= gaps_s[0] < DIRECT_S
        purity, purities = np.linalg.norm(flows[frame]), np.linalg.norm(flows[found], axis=1)
        is_apart = flows[found] @ flows[frame] < _ELSEWHERE * purity * purities
        are_plane = np.minimum(purities, purity) > _PLANE
        is_other = is_apart & (shares > _FAINTEST_NEIGHBOUR) & are_plane
        if not (may_ring & ~is_other).any():
            found.append(frame)
    in_time = sorted(found[1:])
    strongest = sorted(in_time[_ALWAYS_KEPT:], key=lambda frame: -energies[frame])
    return np.sort(np.array([*in_time[:_ALWAYS_KEPT], *strongest][:MAX_REFLECTIONS], np.intp))
