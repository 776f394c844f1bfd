"""Stereo recordings with known directions, made with none of Cupola's code, and their measures.

Unlike the scenes that the model is trained on, each microphone has its own place in the room, so
the waves are spherical, and the whole response comes from image sources.
"""

import numpy as np
from scipy.signal import fftconvolve, resample_poly, stft, welch

import cupola
from support.signals import RATE, read, write

# The share of omni in the pattern, the turn outwards in degrees, and the spacing in metres.
MICROPHONES = {
    "xy": (0.5, 45, 0),
    "blumlein": (0, 45, 0),
    "ortf": (0.5, 55, 0.17),
    "din": (0.5, 45, 0.2),
    "nos": (0.5, 45, 0.3),
    "ab40": (1, 0, 0.4),
}
_FINE = 8


def unit(azimuth, elevation=0.0):
    a, e = np.radians(azimuth), np.radians(elevation)
    return np.array([np.cos(a) * np.cos(e), np.sin(a) * np.cos(e), np.sin(e)])


def degrees_between(one, other):
    cosine = one @ other / (np.linalg.norm(one) * np.linalg.norm(other) + 1e-300)
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def pan_gains(azimuth):
    ratio = np.tan(np.radians(azimuth)) / np.tan(np.radians(60))
    gains = np.array([1 + ratio, 1 - ratio])
    return gains / np.linalg.norm(gains)


def response(pair, azimuth, elevation=0.0, room=None, distance=2.0, rate=RATE):
    """(2, taps). A room is its size in metres and its reverberation time by Eyring's formula."""
    if pair == "panned":  # with the room as a reverberator's return
        taps = response("ab40", azimuth, elevation, room, distance, rate) * np.sqrt(0.5)
        taps[:, : round((distance + 0.6) / 343 * rate)] = 0
        taps[:, round(distance / 343 * rate)] = pan_gains(azimuth)
        return taps
    omni, splay, spacing = MICROPHONES[pair]
    images, strengths = distance * unit(azimuth, elevation)[None], np.ones(1)
    seconds = distance / 343 + 0.005
    if room:
        size, t60 = np.array(room[0], float), room[1]
        seconds += 0.6 * t60
        middle = np.array([0.42 * size[0], 0.47 * size[1], 1.5])
        counts = np.ceil(343 * seconds / size).astype(int)
        cells = np.stack(np.meshgrid(*(np.arange(-n, n + 1) for n in counts)), -1).reshape(-1, 3)
        source = middle + images[0]
        images = cells * size + np.where(cells % 2, size - source, source) - middle
        wall = np.exp(-0.161 * size.prod() / (4 * size @ np.roll(size, 1) * t60))
        bounces = np.abs(cells).sum(axis=1)
        # Late images of one sign would pile up into a boom that no real room has.
        signs = np.where(bounces > 2, np.random.default_rng(0).choice([-1, 1], len(cells)), 1)
        strengths = signs * wall**bounces
    length, taps = round(seconds * rate) * _FINE, []
    for side in (1, -1):
        paths = images - [0, side * spacing / 2, 0]
        metres = np.linalg.norm(paths, axis=1)
        gains = (omni + (1 - omni) * paths @ unit(side * splay) / metres) * distance / metres
        frames = np.rint(metres / 343 * rate * _FINE).astype(int)
        taps.append(np.bincount(frames, gains * strengths, length)[:length])
    return resample_poly(taps, 1, _FINE, axis=1) * _FINE


def recorded(sound, pair, azimuth, **options):
    return fftconvolve(sound[None], response(pair, azimuth, **options))[:, : len(sound)]


def upmixed(folder, stereo, rate=RATE, **settings):
    source = write(folder / "stereo.wav", stereo, rate)
    return read(cupola.upmix_stereo(source, folder / "ambix.wav", cupola.Upmixing(**settings)).file)


def intensity(ambix):
    """x, y and z of the whole signal."""
    return ambix[[3, 1, 2]].astype(float) @ ambix[0]


def intensity_of_each(ambix, recordings):
    """For each source, over the tiles in which its own recording is the loudest."""
    tiles = stft(ambix[:4], nperseg=2048)[2]
    flows = (tiles[0].conj() * tiles[[3, 1, 2]]).real
    powers = (np.abs(stft(np.array(recordings), nperseg=2048)[2]) ** 2).sum(axis=1)
    return [flows[:, own == powers.max(axis=0)].sum(axis=1) for own in powers]


def third_octaves_db_off(actual, expected):
    """In the power of all channels together, from 25 Hz to half the rate."""
    return _third_octaves_db(actual) - _third_octaves_db(expected)


def _third_octaves_db(channels):
    hertz, powers = welch(channels.astype(float), RATE, nperseg=2**15)
    bands = np.rint(3 * np.log2(hertz[1:] / 1000)).astype(int) + 16
    return 10 * np.log10(np.bincount(bands[bands >= 0], powers.sum(axis=0)[1:][bands >= 0]))
