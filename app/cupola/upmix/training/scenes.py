"""Scenes that are heard by a stereo pair and an Ambisonic microphone at once (Turner, 6.3)."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from cupola.arrays import Floats, Samples, Spectra
from cupola.dsp import fourier, stft
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.sources.distance import SPEED_OF_SOUND
from cupola.upmix.pairs import PAIRS, Pair
from cupola.upmix.tiles import frequencies, hop_at
from cupola.upmix.training import rooms
from cupola.upmix.training.sounds import FRAMES, RATE, synthetic

HOP = hop_at(RATE)


class Fold(IntEnum):
    """A split of the data, with its own azimuths and its own stream of rooms and sounds."""

    TRAINING = 0
    VALIDATION = 1
    TEST = 2

    def generator(self, seed: int) -> np.random.Generator:
        return np.random.default_rng([self, seed])

    def azimuth(self, rng: np.random.Generator, reach: float) -> float:
        """A random azimuth. The test has the multiples of 5°, and validation those halfway."""
        step = rng.integers(-round(reach / 5), round(reach / 5) + (self is Fold.TEST))
        if self is Fold.TRAINING:
            return float(5 * step + rng.choice([0, 2.5]) + rng.uniform(0.5, 2))
        return float(5 * step + 2.5 * (self is Fold.VALIDATION))


class Source(NamedTuple):
    """A sound (FRAMES,), that turns by `travel` degrees in the course of the scene."""

    sound: Samples
    azimuth: float
    elevation: float = 0.0
    travel: float = 0.0


class Scene(NamedTuple):
    """A scene's tiles: of the pair, of first-order AmbiX, and of the same without the room."""

    pair: Pair
    stereo: Spectra
    field: Spectra
    direct: Spectra


def record(
    sources: Sequence[Source], pair: Pair, room: rooms.ShoeboxRoom | None, rng: np.random.Generator
) -> Scene:
    """Simulate a scene. A moving source keeps the reflections of the place where it began."""
    hz, size = frequencies(RATE), FRAMES + rooms.FRAMES
    tiles = np.zeros((6, FRAMES // HOP, len(hz)), np.complex64)
    wet = np.zeros((6, size // 2 + 1), np.complex64)
    for sound, azimuth, elevation, travel in sources:
        dry = _tiles(sound[None])[0]
        path = to_vectors(azimuth + np.linspace(0, travel, len(dry) if travel else 1), elevation)
        # The wave is spherical, so it is a little louder at the nearer microphone.
        nearness = 1 / (1 + pair.delays_s(path)[..., None] * SPEED_OF_SOUND / rng.uniform(1.2, 6))
        tiles[:2] += (nearness * pair.response(path, hz)).astype(np.complex64) * dry
        tiles[2:] += harmonics(1, path.astype(np.float32))[..., None] * dry
        if room:
            response = rooms.reflections(room, path[0], pair, rng)
            wet += _spectrum(response, size) * _spectrum(sound[None], size) * size**0.5
    direct = tiles[2:].copy()
    if room:
        dulling = 1 / np.hypot(1, np.fft.rfftfreq(size, 1 / RATE) / rng.uniform(4000, 20_000))
        tiles += _tiles(fourier.inverse(wet * dulling.astype(np.float32), size)[:, :FRAMES])
    return Scene(pair, tiles[:2], tiles[2:], direct)


def random_scene(fold: Fold, recordings: Sequence[Samples], rng: np.random.Generator) -> Scene:
    """One to four sources, mostly in front and in a room, through imperfect microphones."""
    pair = list(PAIRS.values())[rng.choice(len(PAIRS), p=[0.2, 0.17, 0.08, 0.17, 0.07, 0.08, 0.23])]
    count = rng.choice([1, 2, 3, 4], p=[0.35, 0.45, 0.12, 0.08])
    sources = [_random_source(fold, recordings, pair, rng) for _ in range(count)]
    # Some are nearly all reverberation, or the model would never hear pure ambience.
    direct_db = rng.triangular(-10, -2, 16) if rng.random() < 0.92 else rng.uniform(-30, -12)
    room = rooms.random_room(rng, direct_db) if rng.random() < 0.75 else None
    scene = record(sources, pair, room, rng)
    stereo = scene.stereo * (10 ** rng.normal(0, 0.1 / 20, (2, 1, 1))).astype(np.float32)
    if rng.random() < 0.5:
        level = float(np.abs(stereo).std() * 10 ** (-rng.uniform(20, 60) / 20))
        hiss = level * rng.standard_normal((6, *stereo.shape[1:], 2), np.float32).view("c8")[..., 0]
        return Scene(pair, stereo + hiss[:2], scene.field + hiss[2:], scene.direct)
    return scene._replace(stereo=stereo)


def _random_source(
    fold: Fold, recordings: Sequence[Samples], pair: Pair, rng: np.random.Generator
) -> Source:
    recorded = recordings and rng.random() < 0.55
    sound = recordings[int(rng.integers(len(recordings)))] if recorded else synthetic(rng)
    sound = sound * float(10 ** rng.uniform(-0.4, 0))
    if pair.reach == 90 and rng.random() < 0.04:
        return Source(sound, fold.azimuth(rng, 180), np.degrees(np.arcsin(rng.uniform(-1, 1))))
    azimuth = fold.azimuth(rng, pair.reach if rng.random() < 0.6 else 60)
    end = np.clip(azimuth + rng.uniform(-60, 60), -pair.reach, pair.reach)
    return Source(sound, azimuth, 0.0, end - azimuth if rng.random() < 0.15 else 0.0)


def _tiles(signals: Samples) -> Spectra:
    return stft.Analyser(len(signals), 2 * HOP, HOP).process(signals)


def _spectrum(signals: Floats, size: int) -> Spectra:
    return fourier.forward(np.pad(signals, [(0, 0), (0, size - signals.shape[1])]).astype("f4"))
