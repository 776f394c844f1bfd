"""A headphone equaliser, from an impulse response in an audio file."""

from pathlib import Path

import numpy as np

from cupola.arrays import Samples, read_only
from cupola.dsp.inverse import design_correction
from cupola.errors import FileError
from cupola.files.audio.reader import AudioReader, probe

_LONGEST_S = 4.0
_GATHERED_S = 0.05


def read_headphone_eq(path: Path, rate: int, is_measured: bool) -> Samples:
    """Read taps (2, length), inverted if the file `is_measured` from the headphones."""
    info = probe(path)
    if info.channels > 2:
        raise FileError(path, f"has {info.channels} channels, and a headphone EQ has one or two")
    if info.seconds > _LONGEST_S:
        raise FileError(path, f"is {info.seconds:.0f} s long, so it is no headphone's response")
    with AudioReader(path, info.rate) as reader:
        response = reader.read(0, info.frames).astype(float)
    if not response.any(axis=1).all():
        raise FileError(path, "has a silent channel")
    energy = np.square(response).sum(axis=0)
    peak, half_window = int(energy.argmax()), round(_GATHERED_S * info.rate)
    if energy[max(peak - half_window, 0) : peak + half_window].sum() < 0.8 * energy.sum():
        raise FileError(path, "is not an impulse response: it does not die away after one peak")
    taps = design_correction(response, info.rate, rate, invert=is_measured)
    return read_only(np.broadcast_to(taps, (2, taps.shape[1])).copy())
