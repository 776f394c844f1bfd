"""Rooms of our own: a shoebox's images, and noise with a decay for each octave."""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Samples
from cupola.dsp.fourier import fast_size
from cupola.room.bands import CENTRES_HZ, MIDDLES_S, SILENCE, ThirdOctaveBank, band_count
from cupola.room.model import OCTAVES_HZ, direct_window, lead_frames, times_of
from cupola.spatial.ambisonics.harmonics import channel_orders, harmonics
from cupola.spatial.sources.distance import SPEED_OF_SOUND

RATE = 48_000

_IMAGES_S = 0.12
_BOUNCES = 6
_AIR_HZ, _AIR_SCALE = 16_000.0, 0.5  # the top octave decays this much faster than the last given


class Shoebox(NamedTuple):
    """A room: places in metres from a corner, the share a bounce scatters, and RT60 by octave."""

    size: tuple[float, float, float]
    listener: tuple[float, float, float]
    source: tuple[float, float, float]
    scattering: float
    rt60_s: tuple[float, ...]


# Each source stands well inside the critical distance, so that a full send is wet, not drowned.
SHOEBOXES = {
    "studio": Shoebox(
        (7.3, 5.6, 3.4), (2.7, 2.5, 1.3), (4.1, 2.5, 1.3), 0.3,
        (0.42, 0.38, 0.35, 0.35, 0.33, 0.3, 0.25),
    ),
    "chamber": Shoebox(
        (15.0, 9.7, 6.3), (5.6, 4.2, 1.5), (7.6, 4.2, 1.5), 0.25,
        (1.25, 1.2, 1.15, 1.1, 1.0, 0.85, 0.6),
    ),
    "hall": Shoebox(
        (42.0, 21.0, 16.0), (17.0, 8.9, 1.7), (22.0, 8.9, 1.7), 0.2,
        (2.4, 2.2, 2.05, 2.0, 1.8, 1.45, 0.95),
    ),
    "church": Shoebox(
        (48.0, 17.0, 21.0), (19.0, 7.3, 1.7), (23.5, 7.3, 1.7), 0.3,
        (4.4, 4.3, 4.1, 3.8, 3.1, 2.2, 1.25),
    ),
}  # fmt: skip


def simulate(box: Shoebox) -> Samples:
    """A first-order AmbiX response at `RATE`.

    The room's power follows Barron's revised theory. The images carry what has not yet been
    scattered, and the noise the rest.
    """
    frames = lead_frames(RATE) + round(1.3 * max(box.rt60_s) * RATE)
    bank, specular = ThirdOctaveBank(frames, RATE), np.zeros((4, frames), np.float32)
    images = _images(box)
    specular[:, : images.shape[1]] = images
    distance = np.linalg.norm(np.subtract(box.source, box.listener))
    centres = CENTRES_HZ[: band_count(RATE)]
    widths = np.gradient(centres) * (centres < RATE / 2) / (RATE / 2)
    travelled_s = MIDDLES_S + distance / SPEED_OF_SOUND
    # As many images arrive each second as the room fits into a shell, and each is 1 / r as loud.
    powers = 4 * np.pi * SPEED_OF_SOUND * distance**2 / np.prod(box.size) * widths[:, None]
    powers = powers * 10 ** (-6 * travelled_s / _rt60_s(box, centres)[:, None])
    bounces = np.maximum(MIDDLES_S, 0) * SPEED_OF_SOUND / _mean_free_path(box)
    scattered = np.where(MIDDLES_S < _IMAGES_S, 1 - (1 - box.scattering) ** bounces, 1)
    scattered[bounces > _BOUNCES] = 1
    noise = bank.noise(powers * scattered, 4, seed=0)
    for _ in range(2):  # or chance would decide the decay of the bass
        gains = np.sqrt(powers * scattered / (bank.powers(noise[0]) + SILENCE))
        noise[0] = bank.scaled(noise[0], np.minimum(gains, 2))
    noise *= 1 - direct_window(times_of(frames, RATE))
    return np.asarray(specular + noise / np.sqrt(2 * channel_orders(1) + 1)[:, None], np.float32)


def _images(box: Shoebox) -> Floats:
    cells = np.array(list(product(range(-_BOUNCES, _BOUNCES + 1), repeat=3)))
    size, source = np.array(box.size), np.array(box.source)
    offsets = cells * size + np.where(cells % 2, size - source, source) - box.listener
    distances, bounces = np.linalg.norm(offsets, axis=1), np.abs(cells).sum(axis=1)
    delays = np.rint((distances - distances.min()) / SPEED_OF_SOUND * RATE) + lead_frames(RATE)
    heard = (delays < _IMAGES_S * RATE) & (bounces <= _BOUNCES)
    offsets, distances, bounces, delays = (a[heard] for a in (offsets, distances, bounces, delays))
    hertz = fft.rfftfreq(fast_size(round(1.25 * _IMAGES_S * RATE)), 1 / RATE)
    # Eyring: what one bounce has to leave, for the room to decay as it is meant to.
    left = 10 ** (-3 * _mean_free_path(box) / SPEED_OF_SOUND / _rt60_s(box, hertz))
    spectra = (left * np.sqrt(1 - box.scattering)) ** bounces[:, None]
    spectra = spectra * np.exp(-2j * np.pi * np.outer(delays / RATE, hertz))
    gains = harmonics(1, offsets / distances[:, None]) * (distances.min() / distances)
    return fft.irfft(gains @ spectra)


def _rt60_s(box: Shoebox, hertz: Floats) -> Floats:
    known = np.log([*OCTAVES_HZ, _AIR_HZ]), [*box.rt60_s, _AIR_SCALE * box.rt60_s[-1]]
    return np.interp(np.log(np.maximum(hertz, 1)), *known)


def _mean_free_path(box: Shoebox) -> float:
    length, width, height = box.size
    return 2 * length * width * height / (length * width + width * height + height * length)
