"""Converts a microphone array's recording to an AmbiX file, block by block."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from cupola.arrays import Samples, keep_freed_memory
from cupola.dsp import fourier
from cupola.errors import CupolaError, FileError
from cupola.files.audio.channel_tags import ambix_tags
from cupola.files.audio.take import Take
from cupola.files.channels.split_files import parts_of
from cupola.files.text.reading import validated
from cupola.phrases import numbered
from cupola.progress import Progress
from cupola.room.conventions import NAMES
from cupola.spatial.microphones.array_encoders import Encoder, design_encoder
from cupola.spatial.microphones.microphone import PRESETS, Microphone

_TRANSFORM = 2**15


@dataclass(frozen=True, kw_only=True)
class ArrayReport:
    """What a conversion wrote. Directions hold up to `aliasing_hz`, or with None throughout."""

    file: Path
    order: int
    channels: int
    sample_rate: int
    frames: int
    aliasing_hz: float | None
    peak_db: float
    warnings: tuple[str, ...]


def convert_array(
    files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    path: str | os.PathLike[str],
    microphone: Microphone | str,
    *,
    channels: Sequence[int] = (),
    progress: Progress | None = None,
) -> ArrayReport:
    """Write an array's recording to `path` as AmbiX, at the same rate and in step with it.

    The channels of `files` are the capsules, in that order, unless `channels` picks them, counted
    from 1. `microphone` may be a preset's name. The file appears only once it is complete.
    """
    given = [Path(files)] if isinstance(files, str | os.PathLike) else [*map(Path, files)]
    take = Take(parts_of(given[0]) if len(given) == 1 else given)
    rows = _rows(take, channels)
    microphone, notes = checked_microphone(microphone), take.mismatches
    if microphone.kind == "ambisonic" and not microphone.convention:
        microphone = replace(microphone, convention=(guess := take.likely_convention()))
        notes.append(f"It is taken to be {NAMES[guess]}.")
    try:
        encoder = design_encoder(microphone, len(rows))
    except CupolaError as error:
        raise FileError(take.files[0], f"cannot be converted. {error}") from error
    keep_freed_memory()
    is_heard = np.zeros(len(rows), bool)
    with take:
        blocks = _encoded(take, rows, encoder, is_heard)
        shape = len(encoder.matrix), take.frames
        peak_db, overload = take.write(Path(path), shape, blocks, progress, ambix_tags(shape[0]))
    if not is_heard.any():
        notes.append("The recording is silent.")
    elif len(encoder.capsules) and not is_heard.all():
        silent = numbered("channel", [rows[index] + 1 for index in np.flatnonzero(~is_heard)])
        notes.append(f"Directions will be wrong, as there is only silence in {silent}.")
    return ArrayReport(
        file=Path(path),
        order=encoder.order,
        channels=len(encoder.matrix),
        sample_rate=take.rate,
        frames=take.frames,
        aliasing_hz=round(encoder.aliasing_hz) if math.isfinite(encoder.aliasing_hz) else None,
        peak_db=peak_db,
        warnings=(*encoder.notes, *notes, *overload),
    )


def checked_microphone(microphone: Microphone | str) -> Microphone:
    if isinstance(microphone, str):
        if microphone.lower() not in PRESETS:
            raise CupolaError(f'"{microphone}" is not one of {", ".join(PRESETS)}.')
        return PRESETS[microphone.lower()].microphone
    return validated(microphone, Microphone)


def _rows(take: Take, channels: Sequence[int]) -> list[int]:
    for number in channels:
        if not 1 <= number <= take.channels:
            cause = f"the recording has no channel {number}; its last is {take.channels}"
            raise FileError(take.files[0], cause)
    return [number - 1 for number in channels] or list(range(take.channels))


def _encoded(
    take: Take, rows: list[int], encoder: Encoder, is_heard: NDArray[np.bool_]
) -> Iterator[Samples]:
    """The AmbiX blocks, by overlap-save. Reading ahead by the filters' delay cancels it."""
    matrix, taps = encoder.matrix.astype(np.float32), encoder.taps(take.rate)
    length = taps.shape[1]
    size = max(_TRANSFORM, 4 * length)
    spectra = np.fft.rfft(taps, size).astype(np.complex64)
    hop = size - length + 1
    for start in range(0, take.frames, hop):
        capsules = take.read(start + length // 2 - (length - 1), size)[rows]
        is_heard |= capsules.any(axis=1)
        block = matrix @ capsules
        if length > 1:
            block = fourier.inverse(fourier.forward(block) * spectra, size)[:, length - 1 :]
        yield block[:, : take.frames - start]
