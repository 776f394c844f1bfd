"""Writing audio files through libsndfile, with dither and channel tags."""

import io
import os
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
import soundfile

from cupola.arrays import Samples
from cupola.dsp.dither import dithered
from cupola.errors import FileError
from cupola.files.audio.channel_tags import (
    NO_TAGS,
    ChannelTags,
    tag_caf,
    tag_flac,
    tag_wav,
    tag_wave64,
)
from cupola.files.disk.descriptors import DescriptorGuard, reopening

_CONTAINERS = {
    "": "WAV", ".wav": "WAV", ".amb": "WAVEX", ".rf64": "RF64", ".caf": "CAF", ".w64": "W64",
    ".flac": "FLAC",
}  # fmt: skip
_SUBTYPES = {16: "PCM_16", 24: "PCM_24", 32: "FLOAT"}
_WAV_LIMIT = 2**32 - 2**16  # libsndfile writes past it without a word, and the file reads short
_FLAC_CHANNELS = 8


@dataclass(frozen=True)
class Encoding:
    """How a file holds its audio. `container` is libsndfile's name, and 32 `bits` are float."""

    container: str
    channels: int
    rate: int
    frames: int
    bits: int
    tags: ChannelTags = NO_TAGS
    is_b_format: bool = False

    @property
    def size(self) -> int:
        """The bytes of audio, before any compression."""
        return self.channels * self.frames * self.bits // 8


def encoding_for(
    path: Path,
    channels: int,
    rate: int,
    frames: int,
    bits: int | None = None,
    tags: ChannelTags = NO_TAGS,
) -> Encoding:
    """The encoding that the name asks for, or FileError if it cannot hold this audio."""
    suffix = path.suffix.lower()
    if (container := _CONTAINERS.get(suffix)) is None:
        raise FileError(path, f"cannot be written as {path.suffix}; use .wav, .caf, .flac or .w64")
    bits = bits or (24 if container == "FLAC" else 32)
    if container == "FLAC":
        _check_flac(path, channels, rate, bits)
    elif (
        container.startswith("WAV")
        and channels * frames * bits // 8 + tags.reserved_bytes > _WAV_LIMIT
    ):
        container = "RF64"
    elif container == "WAV" and tags.mask:
        container = "WAVEX"
    return Encoding(container, channels, rate, frames, bits, tags, suffix == ".amb")


def _check_flac(path: Path, channels: int, rate: int, bits: int) -> None:
    if channels > _FLAC_CHANNELS:
        cause = f"FLAC holds {_FLAC_CHANNELS} channels at most, and this has {channels}"
        raise FileError(path, f"{cause}; use .wav, .caf or mono files")
    if bits == 32:
        raise FileError(path, "FLAC cannot hold float samples; choose 16 or 24 bits")
    try:  # libFLAC takes only the rates that a frame's header can spell
        with soundfile.SoundFile(io.BytesIO(), "w", rate, 1, format="FLAC") as test_file:
            test_file.write(np.zeros(1))
    except soundfile.LibsndfileError as error:
        raise FileError(path, f"FLAC cannot hold a rate of {rate} Hz") from error


class AudioWriter:
    """Writes blocks (channels, frames) to `temporary`. Errors name `path`, its final name."""

    def __init__(self, path: Path, temporary: Path, encoding: Encoding) -> None:
        self._path, self._temporary, self._encoding = path, temporary, encoding
        # The same export gives the same file, and no two stems have the same dither.
        seed = zlib.crc32(os.fsencode(Path(*path.parts[-2:])))
        self._random = np.random.default_rng(seed) if encoding.bits < 32 else None
        with self._explained(), ExitStack() as opened:
            self._raw: Any = opened.enter_context(temporary.open("wb+", buffering=0))
            if spare := reopening(temporary, path):
                self._raw.close()
                self._raw = spare
            self._file = soundfile.SoundFile(
                spare or self._raw.fileno(),
                "w",
                encoding.rate,
                encoding.channels,
                _SUBTYPES[encoding.bits],
                format=encoding.container,
                closefd=False,
            )
            self._reserved_frames = self._reserve_space()
            opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with suppress(FileError) if failure else ExitStack(), self._explained(), self._raw:
            self._file.close()
            if not failure:
                with self._temporary.open("rb+", buffering=0) as self._raw:
                    self._finish()

    def write(self, block: Samples) -> None:
        bits = self._encoding.bits
        samples = dithered(block, bits, self._random) << (32 - bits) if self._random else block
        with self._explained():
            self._file.write(samples.T)

    def _reserve_space(self) -> int:
        """Keep space for tags before the audio. Gives the frames of silence that hold it."""
        encoding = self._encoding
        if encoding.container == "FLAC" and encoding.tags.reserved_bytes:
            self._file.comment = "-" * encoding.tags.reserved_bytes
        if encoding.container != "W64":
            return 0
        frames = 8 * -(-encoding.tags.reserved_bytes // (encoding.channels * encoding.bits))
        self._file.write(np.zeros((frames, encoding.channels), np.int16))
        return frames

    def _tag(self, file: BinaryIO) -> None:
        encoding, tags = self._encoding, self._encoding.tags
        if encoding.container in ("WAV", "WAVEX", "RF64"):
            tag_wav(file, tags, encoding.is_b_format)
        elif tags.labels and encoding.container == "W64":
            kept = self._reserved_frames * encoding.channels * encoding.bits // 8
            tag_wave64(file, tags, kept, encoding.frames)
        elif tags.labels:
            (tag_caf if encoding.container == "CAF" else tag_flac)(file, tags)

    def _finish(self) -> None:
        encoding = self._encoding
        # Unlike the raw file, a buffered one raises if only a part of a write fits.
        with os.fdopen(self._raw.fileno(), "rb+", closefd=False) as file:
            self._tag(file)
        os.fsync(self._raw.fileno())
        # FLAC's last frames are written on closing, and libsndfile does not say if that failed.
        self._raw.seek(0)
        with soundfile.SoundFile(self._raw.fileno(), closefd=False) as written:
            written.seek(encoding.frames - 1)
            if len(written.read(1)) != 1:
                raise AssertionError

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            with DescriptorGuard():
                yield
        except OSError as error:
            raise FileError(self._path, error) from error
        # soundfile asserts that all frames were written, which is how a full disk shows.
        except (soundfile.LibsndfileError, AssertionError) as error:
            cause = "could not be written to the end; is the disk full?"
            raise FileError(self._path, cause) from error
