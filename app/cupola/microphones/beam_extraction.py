"""What a virtual microphone hears in an Ambisonic file, as a mono file."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

import numpy as np

from cupola.arrays import Floats
from cupola.errors import CupolaError, FileError
from cupola.microphones.field_file import FieldFile, open_field
from cupola.progress import Progress
from cupola.room.model import InputConvention
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.microphones.beams import beam_gains, beam_width
from cupola.spatial.microphones.microphone import BeamPattern

_BLOCK = 2**15


@dataclass(frozen=True, kw_only=True)
class BeamReport:
    """What a beam's file holds. The beam is `width` degrees between its half-power points."""

    file: Path
    order: int
    width: float
    peak_db: float
    warnings: tuple[str, ...]


def extract_beam(
    source: str | os.PathLike[str],
    path: str | os.PathLike[str],
    azimuth: float,
    elevation: float = 0.0,
    *,
    pattern: BeamPattern = "supercardioid",
    order: int | None = None,
    convention: InputConvention | None = None,
    progress: Progress | None = None,
) -> BeamReport:
    """Write the sound from a direction of `source` to `path`, at its own level and in step."""
    if not (math.isfinite(azimuth) and abs(elevation) <= 90):
        raise CupolaError("A beam needs an azimuth, and an elevation from -90 to 90.")
    field, direction = open_field(source, convention), to_vectors(azimuth, elevation)
    return write_beam(field, Path(path), direction, pattern, order, (0, None), progress)


def write_beam(
    field: FieldFile,
    path: Path,
    direction: Floats,
    pattern: BeamPattern,
    order: int | None,
    span: tuple[float, float | None],
    progress: Progress | None = None,
) -> BeamReport:
    """Write a beam over a `span` of the file's seconds, in which None is its end."""
    take, order = field.take, field.order if order is None else order
    if pattern not in get_args(BeamPattern):
        raise CupolaError(f'"{pattern}" is not one of {", ".join(get_args(BeamPattern))}.')
    if not 1 <= order <= field.order:
        raise FileError(take.files[0], f"is of order {field.order}, so it has no order {order}")
    first = round(span[0] * take.rate)
    end = take.frames if span[1] is None else min(math.ceil(span[1] * take.rate), take.frames)
    if end <= first:
        raise FileError(take.files[0], "ends before its clip begins")
    gains = beam_gains(pattern, order, direction, field.is_present)
    row = (gains @ field.matrix[: len(gains)]).astype(np.float32)[None]
    with take:
        blocks = (row @ take.read(at, min(_BLOCK, end - at)) for at in range(first, end, _BLOCK))
        peak_db, warnings = take.write(path, (1, end - first), blocks, progress)
    width = round(beam_width(pattern, order), 1)
    notes = *field.warnings, *warnings
    return BeamReport(file=path, order=order, width=width, peak_db=peak_db, warnings=notes)
