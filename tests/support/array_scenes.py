"""Microphone arrays and claps in rooms, simulated without any of Cupola's own code."""

from itertools import product

import numpy as np
from scipy import signal, special

from support.signals import RATE, ambix_gains

SOUND = 343.0
CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 3**0.5


def unit(azimuth, elevation):
    a, e = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.cos(a) * np.cos(e), np.sin(a) * np.cos(e), np.sin(e)], -1)


def apart(one, other):
    cosines = (one * other).sum(-1) / np.linalg.norm(one, axis=-1) / np.linalg.norm(other, axis=-1)
    return np.degrees(np.arccos(np.clip(cosines, -1, 1)))


def circle(count, first=0.0, step=1):
    return unit(first + step * np.arange(count) * 360 / count, 0)


def in_the_open(capsules, radius, pattern):
    """A function from a source and frequencies to (capsules, hertz): a pattern and a delay."""

    def response(source, hertz):
        cosines = (capsules @ source)[:, None]
        early = np.exp(2j * np.pi * hertz * radius * cosines / SOUND)
        return (pattern + (1 - pattern) * cosines) * early

    return response


def on_a_sphere(capsules, radius):
    """The incident wave itself, plus the series for what a rigid sphere scatters."""

    def response(source, hertz):
        kr = np.maximum(2 * np.pi * hertz * radius / SOUND, 1e-3)
        n, cosines = np.arange(int(kr.max()) + 12)[:, None], capsules @ source
        slope = special.spherical_jn(n, kr, True)
        hankel = special.spherical_jn(n, kr) - 1j * special.spherical_yn(n, kr)
        terms = -slope / (slope - 1j * special.spherical_yn(n, kr, True)) * hankel
        scattered = special.eval_legendre(n, cosines).T @ ((2 * n + 1) * 1j**n * terms)
        return np.exp(1j * kr * cosines[:, None]) + scattered

    return response


def recorded(response, source, sound, rate=RATE):
    """What the capsules make of `sound`, which should begin and end in silence."""
    hertz = np.fft.rfftfreq(len(sound), 1 / rate)
    return np.fft.irfft(response(source, hertz) * np.fft.rfft(sound), len(sound))


def click(frames=8192):
    return np.eye(1, frames, frames // 2)[0] * 0.1


def intensity_errors(field, source, low_hz, high_hz, rate=RATE):
    """Degrees between the source and the active intensity, at each frequency of the range."""
    spectra, hertz = np.fft.rfft(field[:4]), np.fft.rfftfreq(field.shape[1], 1 / rate)
    spectra = spectra[:, (hertz >= low_hz) & (hertz <= high_hz)]
    return apart((spectra[[3, 1, 2]] * spectra[0].conj()).real.T, source)


def clap(seed=0, rate=RATE, decay_s=0.004):
    """A burst of noise between 500 Hz and 6 kHz, that peaks at 0.5."""
    times = np.arange(round(8 * decay_s * rate)) / rate
    burst = np.random.default_rng(seed).standard_normal(len(times)) * np.exp(-times / decay_s)
    burst = signal.sosfilt(signal.butter(2, (500, 6000), "bandpass", fs=rate, output="sos"), burst)
    return 0.5 * burst / np.abs(burst).max()


def placed(sound, at_s, order, azimuth, elevation, seconds=1.5, rate=RATE):
    line = np.zeros(round(seconds * rate))
    line[round(at_s * rate) :][: len(sound)] = sound
    return np.outer(ambix_gains(order, azimuth, elevation), line)


def diffuse(order, frames, level, seed=0):
    orders = np.sqrt(np.arange((order + 1) ** 2)).astype(int)[:, None]
    noise = np.random.default_rng(seed).standard_normal((len(orders), frames))
    return level * noise / np.sqrt(2 * orders + 1)


def clap_in_a_room(seed, order, noise_db=-30, at_s=0.6, seconds=1.5):
    """AmbiX of a random shoebox by image sources, and the clap's true direction.

    The noise is diffuse and white, `noise_db` under the first 5 ms of the direct sound.
    """
    rng = np.random.default_rng(seed)
    size = rng.uniform((4, 4, 2.7), (14, 10, 5))
    while True:
        source, listener = rng.uniform((0.8, 0.8, 1), size - (0.8, 0.8, 0.7), (2, 3))
        if 1 < np.linalg.norm(source - listener) < 6:
            break
    cells = np.array(list(product(range(-12, 13), repeat=3)))
    offsets = cells * size + np.where(cells % 2, size - source, source) - listener
    distances = np.linalg.norm(offsets, axis=1)
    levels = rng.uniform(0.75, 0.92) ** np.abs(cells).sum(axis=1) * distances.min() / distances
    frames = np.rint((at_s + (distances - distances.min()) / SOUND) * RATE).astype(int)
    heard = np.argsort(distances)[:3000]
    x, y, z = offsets[heard].T
    gains = ambix_gains(
        order, np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
    )
    length = round(seconds * RATE)
    response = np.array([np.bincount(frames[heard], g * levels[heard], length) for g in gains])
    sound = clap(seed, decay_s=rng.uniform(0.002, 0.008))
    field = signal.fftconvolve(response, sound[None])[:, :length]
    level = np.sqrt(np.mean(sound[: RATE // 200] ** 2)) * 10 ** (noise_db / 20)
    return field + diffuse(order, length, level, seed), offsets[heard[0]] / distances.min()
