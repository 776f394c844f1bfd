"""A stretch of a mono or stereo file, read as two channels."""

from math import isfinite, sqrt
from pathlib import Path
from typing import Self

import numpy as np

from cupola.arrays import Samples
from cupola.errors import FileError
from cupola.files.audio.reader import AudioReader, probe

Span = tuple[float, float | None] | None
"""Start and end in seconds. An end of None is the file's."""


class StereoFile:
    """Reads a span of a file as stereo, at its own rate. A mono file is panned to the centre."""

    def __init__(self, path: Path, span: Span = None) -> None:
        info = probe(path)
        if info.channels > 2:
            raise FileError(path, f"has {info.channels} channels, and only stereo is upmixed")
        start, end = span or (0.0, None)
        end = info.seconds if end is None else min(end, info.seconds)
        if not (isfinite(start + end) and 0 <= round(start * info.rate) < round(end * info.rate)):
            raise FileError(path, f"lasts {info.seconds:g} s, and has no audio in the span {span}")
        self._first = round(start * info.rate)
        self.rate, self.frames = info.rate, round(end * info.rate) - self._first
        self._reader = AudioReader(path, info.rate)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._reader.close()

    @property
    def flaw(self) -> str | None:
        return self._reader.flaw

    def read(self, start: int, frames: int) -> Samples:
        """Samples (2, frames) from a frame of the span, with silence after its end."""
        block = self._reader.read_rows(self._first + start, frames)
        block[:, max(self.frames - start, 0) :] = 0
        return block if len(block) == 2 else np.repeat(block * sqrt(0.5), 2, axis=0)
