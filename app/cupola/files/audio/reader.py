"""Reading audio files of any format as one kind of stream, at any sample rate."""

import re
from functools import lru_cache
from math import ceil
from pathlib import Path
from typing import Self

import numpy as np

from cupola.arrays import Samples, read_only
from cupola.errors import FileError
from cupola.files.audio.decoders import sndfile, truncation
from cupola.files.audio.decoders.interface import (
    AudioDecoder,
    AudioSource,
    NoAudioError,
    SafeDecoder,
    check_limits,
)
from cupola.files.audio.decoders.interface import AudioInfo as AudioInfo
from cupola.files.audio.resample import ResampledDecoder
from cupola.files.containers import ogg
from cupola.files.disk.os_errors import blamed_on
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.session.values import MAX_STREAMS

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".bwf", ".amb", ".rf64", ".bw64", ".w64", ".aif", ".aiff", ".aifc", ".caf"}
    | {".au", ".flac", ".ape", ".wv", ".mka", ".m4a", ".m4b", ".mp4"}
    | {".ogg", ".oga", ".opus", ".mp2", ".mp3", ".aac", ".ac3", ".wma"}
)
"""For file dialogs and for searching folders. A file is read by its content, whatever its name."""

_HEAD_BYTES = 4096
_ID3_HEADER_BYTES = 10
_RECENT_S = 1.5
# Formats that hold one stream. The last is the sync word of MP3 and ADTS, after that of AC-3.
_ONE_STREAM = re.compile(
    rb"(RIFF|RIFX|RF64|BW64)....WAVE|FORM|riff|caff|fLaC|wvpk|MAC |TTA1|\.snd|dns\.|NIST_1A"
    rb"|\x0b\x77|\xff[\xe0-\xff]",
    re.DOTALL,
)


def probe(path: Path, stream: int = 1) -> AudioInfo:
    """Measure a file, or raise FileError. Cached until the file changes; safe on any thread."""
    return source_of(path, stream).info


def probe_or_error(file: Path, stream: int = 1) -> AudioInfo | FileError:
    """What an audio stream holds, or why it cannot play."""
    try:
        return probe(file, stream)
    except FileError as error:
        return error


def probe_streams(file: Path) -> list[AudioInfo | FileError]:
    """What each audio stream holds, or why it cannot play. There is always at least one."""
    try:
        streams = min(stream_count(file), MAX_STREAMS)
    except FileError:
        streams = 1
    return [probe_or_error(file, number) for number in range(1, max(streams, 1) + 1)]


def source_of(path: Path, stream: int = 1) -> AudioSource:
    """One of a file's audio streams, counted from 1, with the decoder that suits it."""
    return _examine(path, path.absolute(), stamp_of(path), stream)[0]


def cut_short(path: Path, stream: int = 1) -> str | None:
    """How much is there of a file that ends before it should. It goes on from the file's name."""
    return _examine(path, path.absolute(), stamp_of(path), stream)[1]


def stream_count(path: Path) -> int:
    """How many audio streams a file has, such as 0 for a silent video. Nothing is decoded.

    Raises FileError if it is neither audio nor video.
    """
    return _stream_count(path, path.absolute(), stamp_of(path))


@lru_cache(maxsize=1024)
def _stream_count(path: Path, absolute: Path, stamp: Stamp) -> int:
    head, _ = _head(path)
    if _ONE_STREAM.match(head) or ogg.has_one_stream(head):
        return 1
    from cupola.files.audio.decoders import ffmpeg_probe

    return ffmpeg_probe.stream_count(path)


def seeks_exactly(path: Path, stream: int = 1) -> bool:
    """Whether a file's samples are the same after a seek as in a play from the start."""
    if not _ONE_STREAM.match(_head(path)[0]):  # Ogg, or a container that FFmpeg reads
        return False
    return isinstance(source_of(path, stream), sndfile.SndfileSource)


@lru_cache(maxsize=1024)
def _examine(
    path: Path, absolute: Path, stamp: Stamp, stream: int
) -> tuple[AudioSource, str | None]:
    """The source, and how it is cut short. `absolute` and `stamp` are here to key the cache."""
    if not stamp.size:
        raise FileError(path, "is empty")
    head, start = _head(path)
    declared = truncation.declared_length(path, start)
    try:
        # Behind a tag, libsndfile cannot seek to the end of a FLAC file.
        examined = None if start or stream > 1 else sndfile.examine(path, head)
        if examined is None:
            from cupola.files.audio.decoders import ffmpeg_probe  # PyAV is slow to load

            examined = ffmpeg_probe.examine(path, head, stream)
        source, stated_s = examined
        check_limits(path, source.info)
    except NoAudioError as error:
        if declared:
            fault = "cut short" if declared.is_broken else "cut short or damaged"
            raise FileError(path, f"is {fault}, and what is left cannot be played") from error
        raise
    return source, truncation.shortfall(declared, source.info, stated_s) if declared else None


def _head(path: Path) -> tuple[bytes, int]:
    """The first bytes after any ID3 tag, and where they are."""
    start = 0
    with blamed_on(path), path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        if head.startswith(b"ID3"):
            size = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[9:5:-1]))
            start = file.seek(_ID3_HEADER_BYTES + size)
            head = file.read(_HEAD_BYTES)
    return head, start


class AudioReader:
    """Streams a file at `rate`, for one thread at a time. `info` is at the file's own rate.

    The file is decoded in chunks on a fixed grid, so the samples do not depend on how they are
    asked for.
    """

    def __init__(
        self, path: Path, rate: int, source: AudioSource | None = None, stream: int = 1
    ) -> None:
        """A `source` is read in the place of the whole file."""
        if rate <= 0:
            raise ValueError(f"a sample rate must be positive, not {rate}")
        self.path = path
        self.rate = rate
        self._stamp = stamp_of(path)
        is_whole = source is None  # another source draws on a reader, and so is safe already
        self._shortfall = None
        if source is None:
            source, self._shortfall = _examine(path, path.absolute(), self._stamp, stream)
        self.info = source.info
        self._frames = self.info.frames_at(rate)
        # Shorter chunks keep a wide file within the processor's cache while it is transposed.
        self._chunk_frames = 8192 if self.info.channels <= 16 else 2048
        if self.info.channels <= 2 and rate == self.info.rate and seeks_exactly(path, stream):
            self._chunk_frames *= 4  # it decodes so fast that the calls are most of the cost
        self._chunks: dict[int, Samples] = {}  # by index, oldest first
        self._chunks_kept = ceil(_RECENT_S * rate / self._chunk_frames) + 1
        self._safe = SafeDecoder(source.open()) if is_whole else None
        decoder = self._safe or source.open()
        if rate != self.info.rate:
            decoder = ResampledDecoder(decoder, self.info, rate, self._chunk_frames)
        self._decoder: AudioDecoder | None = decoder

    @property
    def flaw(self) -> str | None:
        """A phrase to follow the file's name, if it is cut short or samples had to be mended.

        It goes on from the file's name.
        """
        if self._safe is None or self._safe.first_invalid is None:
            return self._shortfall
        mended = (
            f"has invalid samples, the first at {self._safe.first_invalid / self.info.rate:.3f} s. "
            "NaN and infinity play as silence, and levels over +60 dBFS are clipped"
        )
        return f"{self._shortfall}. It also {mended}" if self._shortfall else mended

    def read(self, start: int, frames: int) -> Samples:
        """Samples (channels, frames) from `start`, zero outside the file. It may be read-only.

        Raises FileError if the file is damaged there, or has changed or gone since it was opened.
        """
        size = self._chunk_frames
        index, offset = divmod(start, size)
        chunk = self._chunks.get(index)
        if chunk is not None and 0 <= frames <= size - offset:
            return chunk[:, offset : offset + frames]
        return self.read_rows(start, frames)

    def read_rows(self, start: int, frames: int, rows: list[int] | None = None) -> Samples:
        """As `read`, but a new array, and of these channels only."""
        size = self._chunk_frames
        samples = np.empty((len(rows) if rows else self.info.channels, frames), np.float32)
        at, end = max(start, 0), min(start + frames, self._frames)
        if end - at < frames:
            samples.fill(0)
        while at < end:
            index, offset = divmod(at, size)
            count = min(size - offset, end - at)
            part = self._chunk(index)[rows or slice(None), offset : offset + count]
            samples[:, at - start : at - start + count] = part
            at += count
        return samples

    def close(self) -> None:
        decoder, self._decoder = self._decoder, None
        self._chunks.clear()
        if decoder is not None:
            decoder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _chunk(self, index: int) -> Samples:
        if index in self._chunks:
            return self._chunks[index]
        if self._decoder is None:
            raise ValueError("the reader is closed")
        start = index * self._chunk_frames
        # An open file outlives its name, and one that is being rewritten reads as silence or noise.
        if stamp_of(self.path) != self._stamp:
            raise FileError(self.path, "was changed while it was being read")
        chunk = self._decoder.decode(start, self._chunk_frames)
        chunk[:, self._frames - start :] = 0  # the resampler rings on past the end
        if len(self._chunks) >= self._chunks_kept:
            del self._chunks[next(iter(self._chunks))]
        self._chunks[index] = read_only(chunk)
        return chunk
