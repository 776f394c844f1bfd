"""What every decoder of audio files offers, and the limits on what one may deliver."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from cupola.arrays import Samples
from cupola.errors import FileError

MAX_CHANNELS = 256
MIN_RATE = 1_000
MAX_RATE = 1_536_000

MAX_MAGNITUDE = 1024.0
"""+60 dBFS: above what a float recorder writes, and far below where a filter would overflow."""


@dataclass(frozen=True)
class AudioInfo:
    """A file's own sample rate, channel count and length, without encoder delay or padding."""

    rate: int
    channels: int
    frames: int

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    def frames_at(self, rate: int) -> int:
        """The length after resampling, to the nearest frame."""
        return (2 * self.frames * rate + self.rate) // (2 * self.rate)


class AudioDecoder(Protocol):
    """An open file. It is quickest when each read starts where the last one ended."""

    def decode(self, start: int, frames: int) -> Samples:
        """A new array (channels, frames) from `start` >= 0, with zeros where the data has ended."""

    def close(self) -> None: ...


class AudioSource(Protocol):
    """A file that has been examined and can be decoded. It holds nothing open."""

    @property
    def info(self) -> AudioInfo: ...

    def open(self) -> AudioDecoder: ...


class ProbedSource(NamedTuple):
    """A source, and the length that its file's header gives it, if it gives one."""

    source: AudioSource
    stated_s: float | None


def check_limits(path: Path, info: AudioInfo) -> None:
    if info.frames <= 0:
        raise no_audio(path)
    if not 1 <= info.channels <= MAX_CHANNELS:
        raise FileError(path, f"has {info.channels} channels, and the limit is {MAX_CHANNELS}")
    if not MIN_RATE <= info.rate <= MAX_RATE:
        raise FileError(path, f"has a sample rate of {info.rate} Hz, which cannot be played")


class SafeDecoder:
    """Turns NaN and infinity to zero, and bounds the rest. Sane samples keep every bit.

    `first_invalid` is the earliest frame that it has had to mend.
    """

    def __init__(self, decoder: AudioDecoder) -> None:
        self.first_invalid: int | None = None
        self._decoder = decoder

    def decode(self, start: int, frames: int) -> Samples:
        samples = self._decoder.decode(start, frames)
        # NaN fails both comparisons, so two passes clear the usual chunk.
        if not (samples.max() <= MAX_MAGNITUDE and samples.min() >= -MAX_MAGNITUDE):
            first = start + int((np.abs(samples) <= MAX_MAGNITUDE).all(axis=0).argmin())
            if self.first_invalid is None or first < self.first_invalid:
                self.first_invalid = first
            samples[~np.isfinite(samples)] = 0
            np.clip(samples, -MAX_MAGNITUDE, MAX_MAGNITUDE, out=samples)
        return samples

    def close(self) -> None:
        self._decoder.close()


class NoAudioError(FileError):
    """A file in which nothing was found to play, for no known reason."""


def no_audio(path: Path) -> FileError:
    return NoAudioError(path, "holds no audio: its length is zero")


def damaged(path: Path, seconds: float) -> FileError:
    return FileError(path, f"is damaged at about {seconds:.1f} s; replace it with a good copy")
