"""Correction filters, such as a headphone equaliser, from an impulse response."""

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Samples
from cupola.dsp import fourier
from cupola.dsp.levels import smooth_rise

_LENGTH_S = 0.04
_MIDDLE_HZ = (200, 2000)
_MOST_BOOST = 4.0
_INVERTED_HZ = (30, 14_000)
_SMOOTHING_OCTAVES = 1 / 6


def design_correction(response: Floats, response_rate: int, rate: int, invert: bool) -> Samples:
    """Minimum-phase taps (channels, length) with the response's magnitude, or with its inverse.

    The gain is 1 in the middle of the spectrum. An inverse is smoothed, boosts by 12 dB at most,
    and is level where headphones cannot be measured well.
    """
    length = 256 * max(1, round(_LENGTH_S * rate / 256))
    size = 8 * length
    hertz = fft.rfftfreq(size, 1 / rate)
    response_size = fourier.fast_size(max(response.shape[1], response_rate))
    response_hz = fft.rfftfreq(response_size, 1 / response_rate)
    powers = np.square(np.abs(fft.rfft(response, response_size)))
    if invert:
        at = np.clip(hertz, *_INVERTED_HZ)
        powers = np.array([_band_means(power, response_hz, at) for power in powers])
    else:
        at = np.minimum(hertz, 0.49 * response_rate)
        powers = np.array([np.interp(at, response_hz, power) for power in powers])
    logs = np.log(powers + 1e-10 * powers.max()) / 2
    logs -= np.interp(np.geomspace(*_MIDDLE_HZ, 100), hertz, logs.mean(axis=0)).mean()
    if invert:
        logs = np.minimum(-logs, np.log(_MOST_BOOST))
    cepstra = fft.irfft(logs, size)
    cepstra[:, 1 : size // 2] *= 2
    cepstra[:, size // 2 + 1 :] = 0
    taps = fft.irfft(np.exp(fft.rfft(cepstra)), size)[:, :length]
    return np.asarray(taps * smooth_rise(np.linspace(4, 0, length)), np.float32)


def _band_means(power: Floats, hertz: Floats, centres: Floats) -> Floats:
    below, edges = np.cumsum(power), hertz + hertz[1] / 2
    low, high = (centres * 2 ** (side * _SMOOTHING_OCTAVES / 2) for side in (-1, 1))
    means: Floats = (np.interp(high, edges, below) - np.interp(low, edges, below)) / (high - low)
    return means


def correction_db(taps: Samples, rate: int, hertz: Floats) -> Floats:
    """The gain (channels, frequencies) of a correction filter (channels, length)."""
    size = 8 * taps.shape[1]
    gains = 20 * np.log10(np.abs(fft.rfft(taps, size)) + 1e-9)
    return np.array([np.interp(hertz, fft.rfftfreq(size, 1 / rate), gain) for gain in gains])
