"""Mono sounds to build scenes from: excerpts of recordings, and synthetic ones."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.errors import FileError
from cupola.files.audio.reader import AUDIO_SUFFIXES, AudioReader

RATE = 48_000
FRAMES = 96 * 1024
"""The length of a scene."""

_EXCERPTS = 24
_QUIETEST = 1e-3


def recordings(folders: Iterable[Path]) -> list[Samples]:
    """Excerpts (FRAMES,) from all through each audio file, less the silent ones."""
    excerpts: list[Samples] = []
    for folder in folders:
        before = len(excerpts)
        for path in sorted(p for p in folder.rglob("*") if p.suffix.lower() in AUDIO_SUFFIXES):
            with AudioReader(path, RATE) as reader:
                length = reader.info.frames_at(RATE)
                starts = range(0, max(length - FRAMES, 1), max(FRAMES, length // _EXCERPTS))
                found = (reader.read(start, FRAMES)[0] for start in starts)
                excerpts += [levelled(sound) for sound in found if sound.std() > _QUIETEST]
        if len(excerpts) == before:
            raise FileError(folder, "holds no audio that can be heard")
    return excerpts


def synthetic(rng: np.random.Generator) -> Samples:
    """Coloured noise or a voice-like tone, steady, pulsing or in notes."""
    time = np.arange(FRAMES) / RATE
    notes = np.cumsum(rng.uniform(0.08, 0.6, 32)) - 0.6
    note = np.maximum(np.searchsorted(notes, time) - 1, 0)
    if rng.random() < 0.55:
        sound: Floats = rng.standard_normal(FRAMES)
    else:
        pitch = rng.uniform(70, 500) * 2 ** rng.uniform(-0.5, 0.5, 32)[note]
        pitch *= 1 + rng.uniform(0, 0.06) * np.sin(2 * np.pi * rng.uniform(1, 7) * time)
        sound = np.cumsum(pitch / RATE) % 1 - 0.5
    sound = _coloured(sound, rng)
    if rng.random() < 0.65:
        age = np.maximum(time - notes[note], 0)
        sound *= np.exp(-age * rng.uniform(2, 40)) * np.minimum(age / rng.uniform(0.001, 0.04), 1)
    elif rng.random() < 0.5:
        sound *= np.maximum(np.sin(2 * np.pi * rng.uniform(1, 6) * time + rng.uniform(0, 7)), 0.05)
    return levelled(sound)


def levelled(sound: Floats) -> Samples:
    return np.asarray(sound / (sound.std() + 1e-12), np.float32)


def _coloured(sound: Floats, rng: np.random.Generator) -> Floats:
    octaves = np.log2(np.fft.rfftfreq(FRAMES, 1 / RATE) / 20 + 1)
    gains_db = np.interp(octaves, np.arange(11), rng.normal(0, rng.uniform(0, 9), 11))
    gains_db -= rng.uniform(0, 4) * octaves
    if rng.random() < 0.3:
        gains_db -= 60 * np.maximum(np.abs(octaves - rng.uniform(3, 9)) - rng.uniform(0.5, 2), 0)
    return np.fft.irfft(np.fft.rfft(sound) * 10 ** (gains_db / 20))
