"""Measures an audio stream that FFmpeg reads, and makes the index that its decoder seeks by."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

import av
from av.container import InputContainer

from cupola.errors import FileError
from cupola.files.audio.decoders import opus
from cupola.files.audio.decoders.ffmpeg import (
    PREROLL_S,
    BadDataError,
    FfmpegSource,
    PacketIndex,
    StreamOpener,
    TimestampIndex,
    decode_frames,
    format_name,
)
from cupola.files.audio.decoders.interface import (
    AudioInfo,
    NoAudioError,
    ProbedSource,
    no_audio,
)
from cupola.files.containers import ogg
from cupola.session.values import MAX_SECONDS

_EXACTLY_TIMED = frozenset({"aac", "flac", "mov", "mp3", "wav", "wv"})

# FFmpeg takes these on the strength of a suffix, and only then finds nothing in them.
_BARE_STREAMS = frozenset({"aac", "ac3", "dts", "eac3", "flac", "loas", "mp3"})

# A streamed WAV leaves the size of its data at zero. So does an empty one, but tags follow.
_EMPTY_WAV = re.compile(rb"RIFF.*?data\0{4}(LIST|id3 |ID3 |bext|iXML|axml|chna|JUNK)", re.DOTALL)
_STREAMED_RF64 = re.compile(rb"RF64....WAVEds64....\0{16}", re.DOTALL)

_INDEX_SPACING_S = 0.25
_FRAMES_CHECKED = 32
_MAX_TAIL_FRAMES = 512
_NOT_AUDIO = "is not an audio file in a format that Cupola can read"


def examine(path: Path, head: bytes, stream: int = 1) -> ProbedSource:
    """Measure an audio stream of the file, which begins with `head` after any ID3 tag."""
    if _EMPTY_WAV.match(head):
        raise no_audio(path)
    options = {"ignore_length": "1"} if _STREAMED_RF64.match(head) else {}
    # FFmpeg guesses MP3 for whatever follows a long ID3 tag.
    file = StreamOpener(path, "flac" if head.startswith(b"fLaC") else None, options, stream)
    # A seek in a chained Ogg file leaves the decoder set up for the wrong link.
    seekable = not head.startswith(b"OggS") or ogg.read_pages(path).followed_by != "another stream"
    cause = _NOT_AUDIO
    try:
        with file.audio() as (container, audio):
            stated_s = _stated_seconds(container, audio)
            demixing = opus.demixing_of(path, audio.codec_context.extradata or b"")
            is_known = format_name(container) not in _BARE_STREAMS
            if is_known and (stated_s or _has_packets(container, audio)):
                codec = audio.codec_context.codec.canonical_name
                cause = f"has {codec} audio that cannot be decoded"
        if demixing:  # FFmpeg's parser drops every packet of a header that it does not know
            file = replace(file, options={"fflags": "+noparse"}, header=demixing.header)
        source = _examine_ends(file) or _examine_whole(file, seekable=seekable)
    except (av.FFmpegError, BadDataError) as error:
        raise NoAudioError(path, cause) from error
    if not source.info.frames and cause != _NOT_AUDIO:
        raise NoAudioError(path, cause)
    demixed = opus.DemixedSource(source, demixing.matrix) if demixing else source
    return ProbedSource(demixed, stated_s)


def stream_count(path: Path) -> int:
    try:
        with StreamOpener(path, None, {}, 1).open() as container:
            return len(container.streams.audio)
    except av.FFmpegError as error:
        raise FileError(path, _NOT_AUDIO) from error


def _has_packets(container: InputContainer, stream: av.AudioStream) -> bool:
    with suppress(av.FFmpegError):
        return any(packet.size for packet in container.demux(stream))
    return False


def _stated_seconds(container: InputContainer, stream: av.AudioStream) -> float | None:
    """The stream's stated length. Matroska has it in a tag, or else only the whole file's."""
    if format_name(container) != "matroska":
        return float((stream.duration or 0) * (stream.time_base or 0)) or None
    end_s = (container.duration or 0) / av.time_base
    with suppress(KeyError, ValueError):
        hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
        end_s = 3600 * hours + 60 * minutes + seconds
    start_s = float((stream.start_time or 0) * (stream.time_base or 0))
    return end_s - max(start_s, 0) if 0 < end_s < MAX_SECONDS else None


def _examine_ends(file: StreamOpener) -> FfmpegSource | None:
    """Decode the first and the last frames. None if the timestamps cannot be trusted."""
    with file.audio() as (container, stream):
        if format_name(container) not in _EXACTLY_TIMED or not stream.time_base:
            return None
        first = _next_frames(container, stream, _FRAMES_CHECKED)
        if len(first) < _FRAMES_CHECKED or first[0].pts is None or not stream.duration:
            return None
        rate = first[0].rate
        boundary = first[0].samples if stream.codec_context.name == "aac" else None
        clock = TimestampIndex(first[0].pts, stream.time_base * rate, boundary)
        if not _is_gapless(first, clock) or not _fills_its_duration(stream, first[-1], clock):
            return None
        try:
            # An MP3's or ADTS file's duration may be a guess, so aim past it. FFmpeg then counts
            # packets up to the end without decoding them.
            container.seek(clock.origin + stream.duration * 64, stream=stream)
            final = next(container.demux(stream))
            if final.pts is None:
                return None
            container.seek(max(0, final.pts - int(PREROLL_S / stream.time_base)), stream=stream)
            last = _next_frames(container, stream, _MAX_TAIL_FRAMES)
        except (av.FFmpegError, BadDataError):
            return None
        if not 1 < len(last) < _MAX_TAIL_FRAMES or not _is_gapless(last, clock):
            return None
        frames = clock.position_at(last[-1].pts or 0) + last[-1].samples
        if final.duration and final.pts == last[-1].pts and format_name(container) == "mov":
            frames = min(frames, clock.position_at(final.pts + final.duration))
        frames = _without_padding(container, stream, rate, frames)
        return FfmpegSource(file, AudioInfo(rate, first[0].layout.nb_channels, frames), clock)


def _next_frames(
    container: InputContainer, stream: av.AudioStream, count: int
) -> list[av.AudioFrame]:
    return [frame for frame, _ in islice(decode_frames(container, stream), count)]


def _is_gapless(frames: list[av.AudioFrame], clock: TimestampIndex) -> bool:
    return all(
        earlier.pts is not None
        and later.pts is not None
        and (later.pts - earlier.pts) * clock.frames_per_tick == earlier.samples
        for earlier, later in pairwise(frames)
    )


def _fills_its_duration(
    stream: av.AudioStream, frame: av.AudioFrame, clock: TimestampIndex
) -> bool:
    """Whether the samples keep up with the timestamps, as they do not after dropouts."""
    if not stream.frames or not stream.duration:
        return True
    return stream.duration * clock.frames_per_tick <= stream.frames * frame.samples


def _examine_whole(file: StreamOpener, *, seekable: bool) -> FfmpegSource:
    with file.audio() as (container, stream):
        index = PacketIndex([], [], {})
        position = due = rate = channels = 0
        for frame, offset in decode_frames(container, stream, skips_damage=True):
            if not position:
                rate, channels = frame.rate, frame.layout.nb_channels
            if seekable and position >= due and frame.pts is not None and offset is not None:
                index.ticks.append(frame.pts)
                index.positions.append(position)
                index.by_offset[offset] = position
                due = position + int(_INDEX_SPACING_S * rate)
            position += frame.samples
        if not position and format_name(container) in _BARE_STREAMS:
            raise BadDataError
        frames = _without_padding(container, stream, rate, position)
        return FfmpegSource(file, AudioInfo(rate, channels, frames), index)


def _without_padding(
    container: InputContainer, stream: av.AudioStream, rate: int, decoded: int
) -> int:
    """The length less an MP4 file's end padding. FFmpeg drops only the encoder's delay."""
    if format_name(container) != "mov" or not stream.time_base:
        return decoded
    stated = round((stream.duration or 0) * stream.time_base * rate)
    if decoded - stated <= rate / 1000:  # FFmpeg states the length in whole milliseconds
        stated = decoded
    with suppress(KeyError, IndexError, ValueError):
        stated = round(int(container.metadata["iTunSMPB"].split()[3], 16) * stream.time_base * rate)
    # Padding is short. A length that is further off belongs to a file that was edited since.
    return stated if max(0, decoded - 8192) < stated < decoded else decoded
