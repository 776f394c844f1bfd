"""Decoding through FFmpeg: MP3, AAC, ALAC, the sound of videos, and what libsndfile refuses.

A frame's place in the file is the number of samples decoded before it. After a seek that number
comes from the frame's timestamp where timestamps count samples. Where they do not (Matroska rounds
them to milliseconds) it comes from an index, made while decoding the whole file once.
"""

import errno
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import InputContainer

from cupola.arrays import Samples
from cupola.errors import FileError
from cupola.files.audio.decoders.interface import (
    AudioInfo,
    NoAudioError,
    damaged,
)
from cupola.files.containers.ffmpeg import open_container

# Decoders need a preroll. MP3 needs longest: its bit reservoir can reach back a second.
PREROLL_S = 0.5
_MP3_PREROLL_S = 1.5
_MAX_BAD_PACKETS = 64
_TAGS = (b"ID3", b"TAG", b"APETAGEX")


class _Decoded(NamedTuple):
    """A decoded frame, and where in the file it came from."""

    frame: av.AudioFrame
    offset: int | None
    """In bytes, if this is the first frame to come from a page, block or packet of the file."""


@dataclass(frozen=True)
class TimestampIndex:
    """Places frames by timestamps that count samples."""

    origin: int
    frames_per_tick: Fraction
    boundary: int | None
    """Where some frame starts, if all frames are of one size."""

    def tick_before(self, position: int) -> int:
        return self.origin + int(position / self.frames_per_tick)

    def position_at(self, tick: int) -> int:
        return round((tick - self.origin) * self.frames_per_tick)

    def position(self, decoded: _Decoded) -> int | None:
        frame = decoded.frame
        if frame.pts is None:
            return None
        position = self.position_at(frame.pts)
        if self.boundary is None:
            return position
        # A phone stamps frames by the time of day, which wavers.
        return self.boundary + round((position - self.boundary) / frame.samples) * frame.samples


@dataclass(frozen=True)
class PacketIndex:
    """Knows some frames by their offset. A timestamp only gets a seek near to one."""

    ticks: list[int]
    positions: list[int]
    by_offset: dict[int, int]

    def tick_before(self, position: int) -> int | None:
        index = bisect_right(self.positions, position) - 1
        return self.ticks[index] if index > 0 else None

    def position(self, decoded: _Decoded) -> int | None:
        return None if decoded.offset is None else self.by_offset.get(decoded.offset)


@dataclass(frozen=True)
class StreamOpener:
    """One audio stream of a file, and how FFmpeg is to open it."""

    path: Path
    format: str | None
    options: dict[str, str]
    stream: int
    header: bytes | None = None
    """What the decoder is given in place of the stream's own."""

    def open(self) -> InputContainer:
        try:
            return open_container(self.path, self.format, self.options)
        except OSError as error:
            if error.errno in (errno.EMFILE, errno.ENFILE):  # no fault of the file's
                raise FileError(self.path, error) from error
            raise

    @contextmanager
    def audio(self) -> Iterator[tuple[InputContainer, av.AudioStream]]:
        with self.open() as container:
            if not container.streams.audio:
                raise NoAudioError(self.path, "has no audio track")
            if self.stream > (last := len(container.streams.audio)):
                raise FileError(self.path, f"has no audio stream {self.stream}; its last is {last}")
            if container.streams.audio[self.stream - 1].codec_context is None:
                raise NoAudioError(self.path, "has audio in a codec that Cupola cannot decode")
            yield container, _audio_stream(container, self)


@dataclass(frozen=True)
class FfmpegSource:
    """A file that FFmpeg reads, and the means to find a place in it."""

    file: StreamOpener
    info: AudioInfo
    seek_index: TimestampIndex | PacketIndex

    def open(self) -> "_Decoder":
        return _Decoder(self)


def format_name(container: InputContainer) -> str:
    return container.format.name.partition(",")[0]


def _audio_stream(container: InputContainer, file: StreamOpener) -> av.AudioStream:
    audio = container.streams.audio[file.stream - 1]
    if file.header:
        audio.codec_context.extradata = file.header
    audio.codec_context.thread_count = 1  # dozens of files are open at once
    for stream in container.streams:
        if stream is not audio:
            stream.discard = av.stream.Discard.all  # or every picture would be read from disk
    return audio


class BadDataError(Exception):
    """Packets that cannot be decoded, with audio before and after them."""


def decode_frames(
    container: InputContainer, stream: av.AudioStream, *, skips_damage: bool = False
) -> Iterator[_Decoded]:
    """Decode from where the container stands.

    Bad packets are normal before the first frame (a seek, a cut stream) and after the last (tags,
    truncation). Elsewhere they raise BadDataError, unless `skips_damage`.
    """
    previous: av.AudioFrame | None = None
    joins: list[av.AudioFrame] = []
    bad_packets = 0
    latest_offset = -1
    packets = container.demux(stream)
    # MP4 hands over the half packet at which it was cut, and Opus would decode that as noise.
    drops_halves = format_name(container) == "mov" and stream.codec_context.name == "opus"
    while bad_packets <= _MAX_BAD_PACKETS or (previous and skips_damage):
        try:
            packet = next(packets)
        except (StopIteration, av.InvalidDataError):
            return
        if packet.is_corrupt and drops_halves:
            continue
        offset = packet.pos
        if offset is not None and offset > latest_offset:
            latest_offset = offset
        else:
            offset = None
        try:
            frames = stream.decode(packet)
        except av.FFmpegError:
            # Where two files were joined, a tag spoils the one packet that it is stuck to.
            if previous and not joins and bytes(packet).startswith(_TAGS):
                joins.append(_silence_like(previous, packet.pts))
            else:
                bad_packets += 1
            continue
        if not frames:
            continue
        if previous and bad_packets and not skips_damage:
            break
        previous, bad_packets = frames[-1], 0
        if joins:
            yield _Decoded(joins.pop(), None)
        for frame in frames:
            yield _Decoded(frame, offset)
            offset = None
    raise BadDataError


def _silence_like(original: av.AudioFrame, pts: int | None) -> av.AudioFrame:
    frame = av.AudioFrame(original.format.name, original.layout.name, original.samples)
    for plane in frame.planes:
        plane.update(bytes(plane.buffer_size))
    frame.rate, frame.pts = original.rate, pts
    return frame


class _Decoder:
    """The `AudioDecoder` of an `FfmpegSource`."""

    def __init__(self, source: FfmpegSource) -> None:
        self._source = source
        self._opened: tuple[InputContainer, av.AudioStream] | None = None
        self._frames: Iterator[_Decoded] = iter(())
        self._queue = av.AudioFifo()
        self._position: int | None = None  # of the head of the queue; None when it is not known

    def decode(self, start: int, frames: int) -> Samples:
        info = self._source.info
        samples = np.zeros((info.channels, frames), np.float32)
        wanted = min(frames, info.frames - start)
        if wanted <= 0:
            return samples
        path = self._source.file.path
        position, self._position = self._position, None
        try:
            if position is None or not 0 <= start - position <= info.rate:
                position = self._seek(start)
            while position < start and (skipped := self._pull(min(start - position, 65_536))):
                position += skipped.samples
            frame = self._pull(wanted)
        except (av.FFmpegError, BadDataError) as error:
            raise damaged(path, start / info.rate) from error
        if frame is not None:
            if frame.layout.nb_channels != info.channels or frame.rate != info.rate:
                raise self._changes_format()
            _convert(frame, samples[:, : frame.samples])
        self._position = start + wanted
        return samples

    def close(self) -> None:
        self._frames = iter(())
        if self._opened is not None:
            self._opened[0].close()
            self._opened = None

    def _pull(self, count: int) -> av.AudioFrame | None:
        """The next `count` samples, or fewer at the end. The queue joins frames in C."""
        queue = self._queue
        while queue.samples < count and (decoded := next(self._frames, None)):
            decoded.frame.pts = None  # or the queue insists on timestamps that start at zero
            try:
                queue.write(decoded.frame)
            except ValueError as error:
                raise self._changes_format() from error
        return queue.read(count, partial=True)

    def _changes_format(self) -> FileError:
        cause = "changes its sample rate or its channels midway; convert it to WAV"
        return FileError(self._source.file.path, cause)

    def _seek(self, target: int) -> int:
        """Go to somewhere far enough before `target` for the decoder to settle, and say where."""
        seek_index, rate = self._source.seek_index, self._source.info.rate
        self._queue = av.AudioFifo()
        container, stream = self._opened or self._reopen()
        is_mp3 = stream.codec_context.name.startswith("mp3")
        preroll = int(rate * (_MP3_PREROLL_S if is_mp3 else PREROLL_S))
        # A container may land later than it was asked to, or refuse; then aim earlier.
        for lead in (preroll, 4 * preroll, 16 * preroll):
            tick = seek_index.tick_before(target - lead) if target > lead + preroll else None
            if tick is None:
                break
            with suppress(av.FFmpegError, BadDataError):
                container.seek(tick, stream=stream)
                frames = decode_frames(container, stream)
                # The first frame after a seek may be trimmed, or stamped as its neighbour.
                for decoded in islice(frames, 1, None):
                    position = seek_index.position(decoded)
                    if position is None:
                        continue
                    if position > target - preroll // 4:
                        break
                    self._frames = chain([decoded], frames)
                    return position
        # Only a fresh start is sure to drop the encoder's delay as it did when measured.
        self._frames = decode_frames(*self._reopen())
        return 0

    def _reopen(self) -> tuple[InputContainer, av.AudioStream]:
        self.close()
        container = self._source.file.open()
        self._opened = container, _audio_stream(container, self._source.file)
        return self._opened


def _convert(frame: av.AudioFrame, out: Samples) -> None:
    """Write a frame of any sample format to `out` (channels, frames), with full scale at 1."""
    raw = frame.to_ndarray()
    if not frame.format.is_planar:
        raw = raw.reshape(-1, len(out)).T
    with np.errstate(over="ignore", invalid="ignore"):
        out[:] = raw
    if raw.dtype.kind == "u":
        out -= 128
    if raw.dtype.kind != "f":
        out *= 2.0 ** (1 - frame.format.bits)
