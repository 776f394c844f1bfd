"""Where the sound at a moment comes from, by steered response power (Piller, 2023, section 5.2).

Piller sums the power over 50 ms, in which a room's reflections pull the peak aside. So the
direction is taken from the first arrival, and the 50 ms give the other peaks and their levels.
"""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.fourier import fast_size
from cupola.dsp.onset import find_onset
from cupola.spatial.ambisonics.harmonics import channel_degrees, channel_orders, order_of
from cupola.spatial.ambisonics.plane_waves import (
    Steering,
    powers,
    steering_for,
    strongest,
    unexplained,
    with_more_waves,
)

SEARCH_S = 0.5
"""How far from the given moment a sound may begin."""
MARGIN_S = SEARCH_S + 0.15
"""How much audio is needed on either side of it."""

_WINDOW_S = 0.05
_STEADY_S = 0.2
_BACKGROUND_S = 0.06
_SHORTEST_S = 0.0007
_BAND_HZ = 300.0, 5000.0  # above the rumble, and below where most microphones alias
_NO_HEIGHT = 1e-4
_EMPTY_ORDER = 1e-2
_ONE_WAVE = 0.15
_NONE = np.zeros((0, 3))


@dataclass(frozen=True, eq=False)
class Location:
    """A sound's `directions` (peaks, 3), strongest first, with `levels_db` relative to that.

    `onset` is a frame, or None for a steady sound. `clarity` is the share of the power that the
    peaks explain, beyond what they would of diffuse sound.
    """

    directions: Floats
    levels_db: Floats
    onset: int | None
    clarity: float
    steering: Steering
    covariance: Floats

    def response_db(self, directions: Floats) -> Floats:
        """The steered response power towards unit vectors (..., 3), under that of its top."""
        top = self.steering.response_power(self.covariance, self.steering.grid).max()
        power = self.steering.response_power(self.covariance, directions)
        return np.asarray(10 * np.log10(np.clip(power / top, 1e-6, 1)))


def locate_in(field: Samples, near: int, rate: int, is_present: Floats) -> Location | None:
    """Locate the sound near a frame of AmbiX `field`, which may lack channels. None in silence."""
    signals = _band_limited(field, rate)
    steering = _steering(np.square(signals).sum(axis=1), is_present)
    signals = signals[steering.channels] * steering.scales[:, None]
    onset = find_onset(np.square(signals).sum(axis=0), near, round(SEARCH_S * rate), rate)
    if onset is None:
        start = near - round(_STEADY_S * rate / 2)
        first = whole = _covariance(signals, start, _STEADY_S * rate)
    else:
        start = onset - round((_BACKGROUND_S + _SHORTEST_S) * rate)
        background = _covariance(signals, start, _BACKGROUND_S * rate)
        first = _first_arrival(signals, onset, background, rate)
        whole = _above(_covariance(signals, onset, _WINDOW_S * rate), background)
    if np.trace(whole) <= max(1e-10 * np.square(signals).mean(), 1e-20):
        return None
    trim = _order_trim(steering, first)
    first, whole = first * trim, whole * trim
    direct = with_more_waves(steering, first, strongest(steering, first, _NONE)[None], refit=True)
    directions = with_more_waves(steering, whole, direct, refit=False)
    own, _ = powers(steering, whole, directions)
    # What comes later may well be a reflection, so it never takes the first place.
    own = np.minimum(own, own[: len(direct)].max())
    ranks = np.argsort(-own, kind="stable")
    by_chance = 1 - len(direct) / len(first)
    return Location(
        directions[ranks],
        10 * np.log10(own[ranks] / own.max()),
        onset,
        1 - unexplained(steering, first, direct) / max(by_chance, 1e-9),
        steering,
        first / np.trace(first) + whole / np.trace(whole),
    )


def _band_limited(field: Samples, rate: int) -> Floats:
    """The field through Butterworth filters: causal, so no reflection leaks back in time."""
    size = fast_size(field.shape[1] + rate // 20)
    low, high = (1j * np.fft.rfftfreq(size, 1 / rate) / hertz for hertz in _BAND_HZ)
    response = low**2 / (low**2 + 2**0.5 * low + 1) / ((high + 1) * (high**2 + high + 1))
    return np.fft.irfft(np.fft.rfft(field.astype(float), size) * response)[:, : field.shape[1]]


def _steering(energies: Floats, is_present: Floats) -> Steering:
    """The steering, without the height of a horizontal recording or orders that are padding."""
    order = order_of(len(energies)) or 0
    orders = channel_orders(order)
    is_vertical = (orders + channel_degrees(order)) % 2 == 1
    is_flat = energies[is_vertical].sum() <= _NO_HEIGHT * energies[0]
    filled = np.flatnonzero(np.bincount(orders, energies) >= _EMPTY_ORDER * energies[0])
    return steering_for(max(int(filled[-1]), 1), is_present, bool(is_flat))


def _covariance(signals: Floats, start: int, frames: float) -> Floats:
    part = signals[:, max(start, 0) : max(start + round(frames), 0)]
    return part @ part.T / max(round(frames), 1)


def _above(covariance: Floats, background: Floats) -> Floats:
    """The covariance without what was sounding already, such as a fan."""
    values, vectors = np.linalg.eigh(covariance - background)
    return np.asarray((vectors * np.maximum(values, 0)) @ vectors.T)


def _first_arrival(signals: Floats, onset: int, background: Floats, rate: int) -> Floats:
    """The covariance over the length of time that promises the least error.

    Whatever is not the main signal scatters the direction, but less the longer it is averaged.
    What has been added since the onset is reflections, which also bias it.
    """

    def expected_error(seconds: float) -> float:
        covariance = _covariance(signals, onset, seconds * rate)
        total = np.trace(covariance) + 1e-300
        stray = max(1 - np.linalg.eigvalsh(covariance)[-1] / total, 1e-9)
        reflected = max(stray - np.trace(background) / total, 0)
        return float(stray / (seconds * np.ptp(_BAND_HZ)) + reflected**2)

    seconds = min(np.geomspace(_SHORTEST_S, _WINDOW_S, 20).tolist(), key=expected_error)
    covariance = _covariance(signals, onset, seconds * rate)
    rest = _above(covariance, background)
    return rest if np.trace(rest) > 0.1 * np.trace(covariance) else covariance


def _order_trim(steering: Steering, covariance: Floats) -> Floats:
    """Factors for a covariance that level its orders, if that reveals a single plane wave.

    A real microphone's higher orders are weak, which would otherwise look like further sources.
    """
    # Of a mixed order, the level that is to be expected depends on the direction.
    ideal = np.square(steering.vectors(strongest(steering, covariance, _NONE))) + 1e-9
    modes = steering.modes
    shares = np.bincount(modes, np.diag(covariance)) / np.bincount(modes, ideal)
    gains = np.clip(shares / max(shares[0], 1e-300), _EMPTY_ORDER, 1 / _EMPTY_ORDER)[modes] ** -0.5
    trim = np.outer(gains, gains)
    wave = strongest(steering, covariance * trim, _NONE)[None]
    is_single = unexplained(steering, covariance * trim, wave) < _ONE_WAVE
    return trim if is_single else np.ones_like(trim)
