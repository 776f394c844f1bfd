"""Simulated rooms: the images of a shoebox, then a tail of plane waves from all round."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.coordinates import normalised
from cupola.spatial.sources.distance import SPEED_OF_SOUND
from cupola.upmix.pairs import Pair, PanPot
from cupola.upmix.training.sounds import RATE

FRAMES = 32 * 1024
"""The length of a response."""

_CELLS = np.array([c for c in product(range(-3, 4), repeat=3) if 0 < sum(map(abs, c)) <= 3])
_WAVES = 8000
_REVERBERATOR = Pair("Two unrelated outputs", 1.0, 0.0, 3.0)


@dataclass(frozen=True)
class ShoeboxRoom:
    """A room to simulate. `direct_db` is the direct sound over the rest, at an omni microphone."""

    size_m: Floats
    listener: Floats
    t60_s: float
    direct_db: float


def random_room(rng: np.random.Generator, direct_db: float) -> ShoeboxRoom:
    size = rng.uniform([5, 5, 2.6], [18, 14, 7])
    listener = np.append(size[:2] * rng.uniform(0.35, 0.6, 2), rng.uniform(1.2, 1.8))
    return ShoeboxRoom(size, listener, rng.uniform(0.2, 1.2), direct_db)


def reflections(
    room: ShoeboxRoom, direction: Floats, pair: Pair, rng: np.random.Generator
) -> Samples:
    """All but the direct sound (6, FRAMES): left and right, then first-order AmbiX."""
    source = np.clip(room.listener + rng.uniform(1, 2.5) * direction, 0.1, room.size_m - 0.1)
    images = _CELLS * room.size_m + np.where(_CELLS % 2, room.size_m - source, source)
    paths = np.linalg.norm(images - room.listener, axis=1)
    nearest = np.linalg.norm(source - room.listener)
    # Sabine's absorption sets how much a wall gives back, and how loud the tail is.
    volume, surface = room.size_m.prod(), 2 * room.size_m @ np.roll(room.size_m, 1)
    kept = np.exp(-0.161 * volume / (surface * room.t60_s))
    early = kept ** (np.abs(_CELLS).sum(axis=1) / 2) / paths
    late_s = rng.uniform(0.01, FRAMES / RATE - 0.02, _WAVES)
    late = rng.standard_normal(_WAVES) * 1000 ** (-late_s / room.t60_s) * np.minimum(late_s, 0.05)
    late *= np.sqrt(16 * np.pi * kept**3 / (surface * (1 - kept)) / (late @ late))

    gains = np.concatenate([early, late])
    gains *= 10 ** (-room.direct_db / 20) / np.linalg.norm(gains)
    times = np.concatenate([(paths - nearest) / SPEED_OF_SOUND, late_s])
    ways = normalised(np.concatenate([images - room.listener, rng.standard_normal((_WAVES, 3))]))
    if isinstance(pair, PanPot):
        pair, pickup = _REVERBERATOR, np.full((2, len(ways)), np.sqrt(0.5))
    else:
        pickup = pair.gains(ways)
    delays = np.concatenate([pair.delays_s(ways), np.zeros((4, len(ways)))])
    frames = np.clip(np.rint((times + delays) * RATE).astype(int), 0, FRAMES - 1)
    heard = gains * np.concatenate([pickup, harmonics(1, ways)])
    return np.array([np.bincount(*row, FRAMES) for row in zip(frames, heard, strict=True)], "f4")
