"""Playing a take into an audio file."""

import io
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from cupola.arrays import Samples
from cupola.demo.notation import BAR_S, Note
from cupola.demo.score import Phrase
from cupola.demo.synthesis import SAMPLE_RATE, centred, faded, frames, plate
from cupola.files.disk.atomic import write_atomically


def perform(take: Phrase) -> Samples:
    """The take as (channels, frames). It fills its bars exactly, so that clips butt together."""

    @cache  # most notes come round many times
    def play(note: Note) -> Samples:
        return centred(np.atleast_2d(take.instrument(note)))

    sounds = [(frames(start_s), play(note)) for start_s, note in take.part]
    audio = np.zeros((len(sounds[0][1]), frames(take.bars * BAR_S)), np.float32)
    for start, sound in sounds:
        audio[:, start : start + sound.shape[1]] += sound
    if take.plate_db is None:
        return audio
    # Notes end within the take, but the plate may still be ringing.
    return faded(plate(audio, take.plate_db), 0.001, 0.1)


def record(take: Phrase, path: Path) -> None:
    # Encoded in memory, so that a full disk is reported in words and not by libsndfile.
    encoded = io.BytesIO()
    soundfile.write(
        encoded, perform(take).T, SAMPLE_RATE, "PCM_24", format="FLAC", compression_level=0.0
    )
    write_atomically(path, encoded.getvalue())
