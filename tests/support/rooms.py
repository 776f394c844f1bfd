"""Room responses whose answers are known, and ISO 3382 by another route than Cupola's."""

from itertools import product

import numpy as np
from scipy import signal

from support.signals import RATE, ambix_gains

OCTAVES = 125 * 2 ** np.arange(7)
FUMA = np.array([[0.5**0.5, 0, 0, 0], [0, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]])
"""From AmbiX."""
ARRIVALS = [(0.0, 1.0, 30, 10), (0.008, 0.5, 100, 0), (0.015, 0.4, -70, 20), (0.026, 0.3, 170, -30)]


def decaying(rt60=0.5, seconds=0.8, rate=RATE, order=1, arrivals=ARRIVALS, floor_db=-200, seed=0):
    """Arrivals (time, gain, azimuth, elevation) from 10 ms on, and a diffuse tail from 30 ms later.

    The tail has the energy of the direct sound.
    """
    random, times = np.random.default_rng(seed), np.arange(round(seconds * rate)) / rate - 0.01
    envelope = 10 ** (-3 * times / rt60) * (times > 0.03)
    shares = (2 * np.sqrt(np.arange((order + 1) ** 2)).astype(int)[:, None] + 1) ** -0.5
    noise, floor = random.standard_normal((2, len(shares), len(times))) * shares
    field = (noise * envelope + floor * 10 ** (floor_db / 20)) / np.linalg.norm(envelope)
    for time, gain, azimuth, elevation in arrivals:
        field[:, round((time + 0.01) * rate)] += gain * gains(order, azimuth, elevation)
    return (field / 2).astype(np.float32)


def gains(order, azimuth, elevation):
    return np.ravel(ambix_gains(order, np.array([azimuth]), np.array([elevation])))


def shoebox(size, source, listener, rate=RATE, reflectance=0.8, seconds=0.2):
    """First-order AmbiX, and its images' delays after the direct sound and directions, in order."""
    size, source = np.array(size), np.array(source)
    cells = np.array(list(product(range(-9, 10), repeat=3)))
    offsets = cells * size + np.where(cells % 2, size - source, source) - listener
    distances = np.linalg.norm(offsets, axis=1)
    heard = np.argsort(distances)[: np.count_nonzero(distances < 343 * (seconds - 0.001))]
    delays, directions = distances[heard] / 343, offsets[heard] / distances[heard, None]
    levels = reflectance ** np.abs(cells[heard]).sum(axis=1) / distances[heard]
    frames = np.rint(delays * rate).astype(int)[:, None] + np.arange(-16, 17)
    lags = frames - delays[:, None] * rate
    pulses = levels[:, None] * np.sinc(lags) * np.cos(np.pi * lags / 34) ** 2
    field = np.zeros((4, round(seconds * rate) + 17))
    for channel, gain in zip(field, (np.ones(len(heard)), *directions.T[[1, 2, 0]]), strict=True):
        np.add.at(channel, frames, gain[:, None] * pulses)
    return field.astype(np.float32), delays - delays[0], directions


def onset(pressure):
    return int(np.argmax(np.abs(pressure) > 0.1 * np.abs(pressure).max()))


def direction(field, rate=RATE, at=None):
    """Of the intensity within 1 ms of a frame, or else of the direct sound."""
    at = onset(field[0]) if at is None else at
    part = field[:, max(at - rate // 1000, 0) : at + rate // 1000].astype(float)
    intensity = part[[3, 1, 2]] @ part[0]
    return intensity / np.linalg.norm(intensity)


def degrees_between(one, other):
    return np.degrees(np.arccos(np.clip(np.dot(one, other), -1, 1)))


def octave(pressure, hertz, rate=RATE):
    edges = hertz / 2**0.5, hertz * 2**0.5
    return signal.sosfilt(signal.butter(3, edges, "band", fs=rate, output="sos"), pressure)


def iso_figures(pressure, rate=RATE, octaves=OCTAVES):
    """T20, EDT and C50 (3, octaves), with the noise of the last tenth subtracted (Chu)."""
    figures = []
    for hertz in octaves:
        power = octave(pressure[onset(pressure) :].astype(float), hertz, rate) ** 2
        left = np.cumsum((power - power[-len(power) // 10 :].mean())[::-1])[::-1]
        curve = 10 * np.log10(np.maximum(left / left[0], 1e-12))
        spans = [
            slice(np.argmax(curve <= a), np.argmax(curve < b)) for a, b in ((-5, -25), (0, -10))
        ]
        slopes = [np.polyfit(np.arange(len(curve[s])) / rate, curve[s], 1)[0] for s in spans]
        late = left[rate // 20]
        figures.append([-60 / slopes[0], -60 / slopes[1], 10 * np.log10((left[0] - late) / late)])
    return np.transpose(figures)


def early_correlation(measured, rebuilt, rate=RATE):
    """The peak of the normalised cross-correlation of two W's first 50 ms."""
    one, other = (w[max(onset(w) - rate // 1000, 0) :][: rate // 20] for w in (measured, rebuilt))
    return np.abs(signal.correlate(one, other)).max() / np.linalg.norm(one) / np.linalg.norm(other)


def summed(response):
    """The early and late parts of a `Response`."""
    whole = response.late.copy()
    whole[:, : response.early.shape[1]] += response.early
    return whole
