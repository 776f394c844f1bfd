"""Playing a phrase into an audio file."""

import io
from functools import cache
from pathlib import Path

import numpy as np
import soundfile

from cupola.arrays import Samples
from cupola.demo.notation import BAR_S, Note
from cupola.demo.score import Phrase
from cupola.demo.synthesis import SAMPLE_RATE, faded, frames, plate, without_dc
from cupola.files.disk.atomic import write_atomically


def render_phrase(phrase: Phrase) -> Samples:
    """The phrase as (channels, frames). It fills its bars exactly, so that clips butt together."""

    @cache  # most notes come round many times
    def play(note: Note) -> Samples:
        return without_dc(np.atleast_2d(phrase.instrument(note)))

    sounds = [(frames(start_s), play(note)) for start_s, note in phrase.part]
    audio = np.zeros((len(sounds[0][1]), frames(phrase.bars * BAR_S)), np.float32)
    for start, sound in sounds:
        audio[:, start : start + sound.shape[1]] += sound
    if phrase.plate_db is None:
        return audio
    # Notes end within the phrase, but the plate may still be ringing.
    return faded(plate(audio, phrase.plate_db), 0.001, 0.1)


def write_phrase(phrase: Phrase, path: Path) -> None:
    # Encoded in memory, so that a full disk is reported in words and not by libsndfile.
    encoded = io.BytesIO()
    soundfile.write(
        encoded,
        render_phrase(phrase).T,
        SAMPLE_RATE,
        "PCM_24",
        format="FLAC",
        compression_level=0.0,
    )
    write_atomically(path, encoded.getvalue())
