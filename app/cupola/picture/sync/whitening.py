"""A file as the one channel that is compared: as it is, and with its spectrum whitened."""

import math
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp import stft
from cupola.errors import FileError
from cupola.files.audio.reader import AudioInfo, AudioReader, probe
from cupola.files.audio.resample import ResampledDecoder
from cupola.progress import Progress

RATE = 12_000
BAND_HZ = 90.0, 5400.0
"""Below it is wind, and above it a camera has little that a room has left alone."""
CELL = 384
"""Frames in a step of the level, and of the first, coarse search: 32 ms."""

_SIZE, _HOP = 2 * CELL, CELL
_AVERAGED = 31  # steps: a second follows a gust or a limiter, and still lets a clap stand out
_BLOCK = 512 * CELL
_DEPTH = 1e-8  # a bin this far under the strongest holds only leakage and rounding
_FADE = 2 * CELL
_SILENT = 1e-15
_EXCERPTS, _EXCERPT_FRAMES = 16, 8192


def mixdown_gains(path: Path, stream: int) -> list[Samples]:
    """Gains (channels) that make one channel of a file, the likeliest first.

    Ambisonics has its pressure in W. Other channels are summed, with any of opposite polarity
    turned over so that they do not cancel.
    """
    info = probe(path, stream)
    if info.channels == 1:
        return [np.ones(1, np.float32)]
    starts = np.unique(np.linspace(0, max(info.frames - _EXCERPT_FRAMES, 0), _EXCERPTS).astype(int))
    with AudioReader(path, info.rate, stream=stream) as reader:
        excerpts = (np.diff(reader.read(int(start), _EXCERPT_FRAMES)) for start in starts)
        products = np.sum([excerpt @ excerpt.T for excerpt in excerpts], axis=0, dtype=float)
    powers = products.diagonal()
    loudest = int(powers.argmax())
    is_opposed = products[loudest] < -0.5 * np.sqrt(powers * powers[loudest])
    summed = np.where(is_opposed, -1, 1).astype(np.float32)
    is_field = math.isqrt(info.channels) ** 2 == info.channels and powers[0] > powers.max() / 20
    return [np.eye(1, info.channels, dtype=np.float32)[0], summed] if is_field else [summed]


def band_shape(bins: int) -> Samples:
    """Gains (bins,) that are 1 within the band, with edges soft enough not to ring."""
    (low, high), hertz = BAND_HZ, np.linspace(0, RATE / 2, bins)
    edges = np.clip(hertz / low - 0.5, 0, 1) * np.clip((high - hertz) / 800, 0, 1)
    shape: Samples = (np.sin(np.pi / 2 * edges) ** 2).astype(np.float32)
    return shape


class _Mixdown:
    """A decoder of one channel, so that only one is resampled."""

    def __init__(self, reader: AudioReader, gains: Samples) -> None:
        self._reader, self._gains = reader, gains[None]

    def decode(self, start: int, frames: int) -> Samples:
        return self._gains @ self._reader.read(start, frames)

    def close(self) -> None:
        self._reader.close()


class WhitenedSound:
    """A file as one channel at `RATE`, both plain and whitened.

    The whitened version is kept in a temporary file, so a take of hours needs little memory. `peak`
    is that version's. `activity` is, for each cell, the mean of the spectrum's logarithm, which
    wind and hum hardly raise.
    """

    def __init__(self, path: Path, stream: int, gains: Samples) -> None:
        self.path = path
        info = probe(path, stream)
        self.frames = info.frames_at(RATE)
        mixdown = _Mixdown(AudioReader(path, info.rate, stream=stream), gains)
        self._decoder = ResampledDecoder(mixdown, AudioInfo(info.rate, 1, info.frames), RATE, 16384)
        self._file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115 - `close` closes it
        self.peak = 0.0
        self.activity: Floats = np.zeros(0)

    def close(self) -> None:
        self._decoder.close()
        self._file.close()

    def whiten(self, progress: Progress) -> None:
        """Apply the phase transform (Knapp and Carter 1976), by each bin's level over a second."""
        margin = (_AVERAGED // 2 + 2) * CELL
        activities = []

        def blocks() -> Iterator[Samples]:
            read = self.plain(-margin, 2 * margin)
            for start in range(0, self.frames, _BLOCK):
                frames = min(_BLOCK, self.frames - start + CELL - 1) // CELL * CELL
                read = np.concatenate([read[-2 * margin :], self.plain(start + margin, frames)])
                whitened, activity = _whitened(read)
                whitened[margin + self.frames - start :] = 0
                activities.append(activity[margin // CELL :][: frames // CELL])
                yield whitened[margin : margin + frames]
                progress(min((start + frames) / self.frames, 1.0))

        self.peak = _store(blocks(), self._file)
        self.activity = np.concatenate(activities)

    @contextmanager
    def replaced_by(self, blocks: Iterable[Samples]) -> Iterator[None]:
        """Stand these blocks in for the whitened version, from which they may be made."""
        own = self._file
        with tempfile.TemporaryFile() as other:
            _store(blocks, other)
            self._file = other
            try:
                yield
            finally:
                self._file = own

    def plain(self, start: int, frames: int) -> Samples:
        """Plain samples (frames,), zero outside the file. Ends fade, lest their clicks match."""
        before = min(max(-start, 0), frames)
        samples = np.pad(self._decoder.decode(max(start, 0), frames - before)[0], (before, 0))
        if start < _FADE or start + frames > self.frames - _FADE:
            samples *= np.sin(np.pi / 2 * self.edge_ramp(start, frames, _FADE)) ** 2
        return samples

    def edge_ramp(self, start: int, frames: int, depth: int) -> Samples:
        """A ramp (frames,) from 0 outside the file to 1 at `depth` frames from either end."""
        places = start + np.arange(frames)
        return (np.minimum(places, self.frames - places) / depth).clip(0, 1).astype(np.float32)

    def whitened(self, start: int, frames: int) -> Samples:
        """Whitened samples (frames,) of about unit power, and zero outside the file."""
        before = min(max(-start, 0), frames)
        self._file.seek(2 * max(start, 0))
        stored = np.frombuffer(self._file.read(2 * (frames - before)), np.float16)
        samples = np.zeros(frames, np.float32)
        samples[before : before + len(stored)] = stored
        return samples

    def most_active(self, span: range, frames: int, most: int) -> list[int]:
        """Starts of stretches that cover the span, or else the most active of each part of it."""
        starts = np.arange(span.start // CELL * CELL, span.stop, frames)
        if len(starts) <= most:
            return [int(start) for start in starts]
        starts = starts[:-1] if len(starts) > most + 1 else starts
        cells = (starts[:, None] + np.arange(0, frames, CELL)) // CELL
        cells = np.minimum(cells, len(self.activity) - 1)
        activities = self.activity[cells].mean(axis=1) + self.activity[cells].max(axis=1)
        parts = np.array_split(np.arange(len(starts)), most)
        return [int(starts[part[activities[part].argmax()]]) for part in parts]


def _store(blocks: Iterable[Samples], file: IO[bytes]) -> float:
    """Write blocks as half floats, and return their peak."""
    peak = 0.0
    for block in blocks:
        peak = max(peak, float(np.abs(block).max()))
        try:
            file.write(block.astype(np.float16).data)
            file.flush()
        except OSError as error:
            raise FileError(Path(tempfile.gettempdir()), error) from error
    return peak


def _whitened(signal: Samples) -> tuple[Samples, Floats]:
    """A signal (frames,) with a flat spectrum, and the activity of each of its cells."""
    tiles = stft.analyse(signal[None], _SIZE, _HOP)[0]
    power, shape = np.square(np.abs(tiles)), band_shape(tiles.shape[1])
    half_width = _AVERAGED // 2
    sums = np.pad(power, [(half_width + 1, half_width), (0, 0)]).cumsum(axis=0, dtype=float)
    level = np.maximum(sums[_AVERAGED:] - sums[:-_AVERAGED], 0).astype(np.float32) / _AVERAGED
    level += _DEPTH * level.max(axis=1, keepdims=True) + _SILENT
    whitened = stft.synthesise((tiles * (shape / np.sqrt(2 * level)))[None], _HOP)[0]
    return whitened, np.log(power[:, shape > 0.5] + _SILENT).mean(axis=1)
