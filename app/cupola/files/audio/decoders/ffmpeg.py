"""Decoding through FFmpeg: MP3, AAC, ALAC, the sound of videos, and what libsndfile refuses.

A frame's place in the file is the number of samples decoded before it. After a seek that number
comes from the frame's timestamp where timestamps count samples. Where they do not (Matroska rounds
them to milliseconds) it comes from an index, made while decoding the whole file once.
"""

import errno
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import InputContainer

from cupola.arrays import Samples
from cupola.errors import FileError
from cupola.files.audio.decoders import opus
from cupola.files.audio.decoders.interface import (
    AudioInfo,
    NoAudioError,
    ProbedSource,
    damaged,
    no_audio,
)
from cupola.files.containers import ogg
from cupola.files.containers.ffmpeg import open_container
from cupola.session.values import MAX_SECONDS

_EXACTLY_TIMED = frozenset({"aac", "flac", "mov", "mp3", "wav", "wv"})

# FFmpeg takes these on the strength of a suffix, and only then finds nothing in them.
_BARE_STREAMS = frozenset({"aac", "ac3", "dts", "eac3", "flac", "loas", "mp3"})

# A streamed WAV leaves the size of its data at zero. So does an empty one, but tags follow.
_EMPTY_WAV = re.compile(rb"RIFF.*?data\0{4}(LIST|id3 |ID3 |bext|iXML|axml|chna|JUNK)", re.DOTALL)
_STREAMED_RF64 = re.compile(rb"RF64....WAVEds64....\0{16}", re.DOTALL)

# Decoders need a preroll. MP3 needs longest: its bit reservoir can reach back a second.
_PREROLL_S = 0.5
_MP3_PREROLL_S = 1.5
_INDEX_SPACING_S = 0.25
_FRAMES_CHECKED = 32
_MAX_TAIL_FRAMES = 512
_MAX_BAD_PACKETS = 64
_TAGS = (b"ID3", b"TAG", b"APETAGEX")
_NOT_AUDIO = "is not an audio file in a format that Cupola can read"


class _Decoded(NamedTuple):
    """A decoded frame, and where in the file it came from."""

    frame: av.AudioFrame
    offset: int | None
    """In bytes, if this is the first frame to come from a page, block or packet of the file."""


@dataclass(frozen=True)
class _TimestampIndex:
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
class _PacketIndex:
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
class _StreamOpener:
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

    file: _StreamOpener
    info: AudioInfo
    seek_index: _TimestampIndex | _PacketIndex

    def open(self) -> "_Decoder":
        return _Decoder(self)


def examine(path: Path, head: bytes, stream: int = 1) -> ProbedSource:
    """Measure an audio stream of the file, which begins with `head` after any ID3 tag."""
    if _EMPTY_WAV.match(head):
        raise no_audio(path)
    options = {"ignore_length": "1"} if _STREAMED_RF64.match(head) else {}
    # FFmpeg guesses MP3 for whatever follows a long ID3 tag.
    file = _StreamOpener(path, "flac" if head.startswith(b"fLaC") else None, options, stream)
    # A seek in a chained Ogg file leaves the decoder set up for the wrong link.
    seekable = not head.startswith(b"OggS") or ogg.read_pages(path).followed_by != "another stream"
    cause = _NOT_AUDIO
    try:
        with file.audio() as (container, audio):
            stated_s = _stated_seconds(container, audio)
            demixing = opus.demixing_of(path, audio.codec_context.extradata or b"")
            is_known = _format_name(container) not in _BARE_STREAMS
            if is_known and (stated_s or _has_packets(container, audio)):
                codec = audio.codec_context.codec.canonical_name
                cause = f"has {codec} audio that cannot be decoded"
        if demixing:  # FFmpeg's parser drops every packet of a header that it does not know
            file = replace(file, options={"fflags": "+noparse"}, header=demixing.header)
        source = _examine_ends(file) or _examine_whole(file, seekable=seekable)
    except (av.FFmpegError, _BadDataError) as error:
        raise NoAudioError(path, cause) from error
    if not source.info.frames and cause != _NOT_AUDIO:
        raise NoAudioError(path, cause)
    demixed = opus.DemixedSource(source, demixing.matrix) if demixing else source
    return ProbedSource(demixed, stated_s)


def stream_count(path: Path) -> int:
    try:
        with _StreamOpener(path, None, {}, 1).open() as container:
            return len(container.streams.audio)
    except av.FFmpegError as error:
        raise FileError(path, _NOT_AUDIO) from error


def _has_packets(container: InputContainer, stream: av.AudioStream) -> bool:
    with suppress(av.FFmpegError):
        return any(packet.size for packet in container.demux(stream))
    return False


def _stated_seconds(container: InputContainer, stream: av.AudioStream) -> float | None:
    """The stream's stated length. Matroska has it in a tag, or else only the whole file's."""
    if _format_name(container) != "matroska":
        return float((stream.duration or 0) * (stream.time_base or 0)) or None
    end_s = (container.duration or 0) / av.time_base
    with suppress(KeyError, ValueError):
        hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
        end_s = 3600 * hours + 60 * minutes + seconds
    start_s = float((stream.start_time or 0) * (stream.time_base or 0))
    return end_s - max(start_s, 0) if 0 < end_s < MAX_SECONDS else None


def _examine_ends(file: _StreamOpener) -> FfmpegSource | None:
    """Decode the first and the last frames. None if the timestamps cannot be trusted."""
    with file.audio() as (container, stream):
        if _format_name(container) not in _EXACTLY_TIMED or not stream.time_base:
            return None
        first = _next_frames(container, stream, _FRAMES_CHECKED)
        if len(first) < _FRAMES_CHECKED or first[0].pts is None or not stream.duration:
            return None
        rate = first[0].rate
        boundary = first[0].samples if stream.codec_context.name == "aac" else None
        clock = _TimestampIndex(first[0].pts, stream.time_base * rate, boundary)
        if not _is_gapless(first, clock) or not _fills_its_duration(stream, first[-1], clock):
            return None
        try:
            # An MP3's or ADTS file's duration may be a guess, so aim past it. FFmpeg then counts
            # packets up to the end without decoding them.
            container.seek(clock.origin + stream.duration * 64, stream=stream)
            final = next(container.demux(stream))
            if final.pts is None:
                return None
            container.seek(max(0, final.pts - int(_PREROLL_S / stream.time_base)), stream=stream)
            last = _next_frames(container, stream, _MAX_TAIL_FRAMES)
        except (av.FFmpegError, _BadDataError):
            return None
        if not 1 < len(last) < _MAX_TAIL_FRAMES or not _is_gapless(last, clock):
            return None
        frames = clock.position_at(last[-1].pts or 0) + last[-1].samples
        if final.duration and final.pts == last[-1].pts and _format_name(container) == "mov":
            frames = min(frames, clock.position_at(final.pts + final.duration))
        frames = _without_padding(container, stream, rate, frames)
        return FfmpegSource(file, AudioInfo(rate, first[0].layout.nb_channels, frames), clock)


def _next_frames(
    container: InputContainer, stream: av.AudioStream, count: int
) -> list[av.AudioFrame]:
    return [frame for frame, _ in islice(_frames(container, stream), count)]


def _is_gapless(frames: list[av.AudioFrame], clock: _TimestampIndex) -> bool:
    return all(
        earlier.pts is not None
        and later.pts is not None
        and (later.pts - earlier.pts) * clock.frames_per_tick == earlier.samples
        for earlier, later in pairwise(frames)
    )


def _fills_its_duration(
    stream: av.AudioStream, frame: av.AudioFrame, clock: _TimestampIndex
) -> bool:
    """Whether the samples keep up with the timestamps, as they do not after dropouts."""
    if not stream.frames or not stream.duration:
        return True
    return stream.duration * clock.frames_per_tick <= stream.frames * frame.samples


def _examine_whole(file: _StreamOpener, *, seekable: bool) -> FfmpegSource:
    with file.audio() as (container, stream):
        index = _PacketIndex([], [], {})
        position = due = rate = channels = 0
        for frame, offset in _frames(container, stream, skips_damage=True):
            if not position:
                rate, channels = frame.rate, frame.layout.nb_channels
            if seekable and position >= due and frame.pts is not None and offset is not None:
                index.ticks.append(frame.pts)
                index.positions.append(position)
                index.by_offset[offset] = position
                due = position + int(_INDEX_SPACING_S * rate)
            position += frame.samples
        if not position and _format_name(container) in _BARE_STREAMS:
            raise _BadDataError
        frames = _without_padding(container, stream, rate, position)
        return FfmpegSource(file, AudioInfo(rate, channels, frames), index)


def _without_padding(
    container: InputContainer, stream: av.AudioStream, rate: int, decoded: int
) -> int:
    """The length less an MP4 file's end padding. FFmpeg drops only the encoder's delay."""
    if _format_name(container) != "mov" or not stream.time_base:
        return decoded
    stated = round((stream.duration or 0) * stream.time_base * rate)
    if decoded - stated <= rate / 1000:  # FFmpeg states the length in whole milliseconds
        stated = decoded
    with suppress(KeyError, IndexError, ValueError):
        stated = round(int(container.metadata["iTunSMPB"].split()[3], 16) * stream.time_base * rate)
    # Padding is short. A length that is further off belongs to a file that was edited since.
    return stated if max(0, decoded - 8192) < stated < decoded else decoded


def _format_name(container: InputContainer) -> str:
    return container.format.name.partition(",")[0]


def _audio_stream(container: InputContainer, file: _StreamOpener) -> av.AudioStream:
    audio = container.streams.audio[file.stream - 1]
    if file.header:
        audio.codec_context.extradata = file.header
    audio.codec_context.thread_count = 1  # dozens of files are open at once
    for stream in container.streams:
        if stream is not audio:
            stream.discard = av.stream.Discard.all  # or every picture would be read from disk
    return audio


class _BadDataError(Exception):
    """Packets that cannot be decoded, with audio before and after them."""


def _frames(
    container: InputContainer, stream: av.AudioStream, *, skips_damage: bool = False
) -> Iterator[_Decoded]:
    """Decode from where the container stands.

    Bad packets are normal before the first frame (a seek, a cut stream) and after the last (tags,
    truncation). Elsewhere they raise _BadDataError, unless `skips_damage`.
    """
    previous: av.AudioFrame | None = None
    joins: list[av.AudioFrame] = []
    bad_packets = 0
    latest_offset = -1
    packets = container.demux(stream)
    # MP4 hands over the half packet at which it was cut, and Opus would decode that as noise.
    drops_halves = _format_name(container) == "mov" and stream.codec_context.name == "opus"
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
    raise _BadDataError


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
        except (av.FFmpegError, _BadDataError) as error:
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
        preroll = int(rate * (_MP3_PREROLL_S if is_mp3 else _PREROLL_S))
        # A container may land later than it was asked to, or refuse; then aim earlier.
        for lead in (preroll, 4 * preroll, 16 * preroll):
            tick = seek_index.tick_before(target - lead) if target > lead + preroll else None
            if tick is None:
                break
            with suppress(av.FFmpegError, _BadDataError):
                container.seek(tick, stream=stream)
                frames = _frames(container, stream)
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
        self._frames = _frames(*self._reopen())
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
