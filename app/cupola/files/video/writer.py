"""Writing a video's picture as it is, with new sound."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice
from pathlib import Path
from typing import Self, TypeAlias

import av
import numpy as np
from av.container import InputContainer, OutputContainer

from cupola.arrays import Samples
from cupola.dsp.dither import dithered
from cupola.errors import FileError
from cupola.files.audio.writer import Encoding
from cupola.files.containers.ffmpeg import open_container
from cupola.files.containers.mp4_boxes import Box, add_spatial_boxes
from cupola.files.video.info import VideoInfo
from cupola.files.video.probe import packets, picture_stream, unreadable
from cupola.session.delivery import MP4_BITS_PER_S

BINAURAL_COMMENT = "Binaural: play on headphones."

# Noise substitution and intensity stereo keep a band's level and lose its phase, and so its place.
_AAC = {"aac_pns": "0", "aac_is": "0", "aac_coder": "fast", "cutoff": "20000"}
# AAC has no Ambisonic layout, so its decoders call the channels 4.0 whatever the SA3D box says.
# Opus has one (RFC 8486), in which each channel is coded by itself.
_OPUS = {"mapping_family": "2", "vbr": "constrained"}
_LAYOUTS = {2: "stereo", 4: "4.0"}
_SEEK_LEAD_S = 10.0
_MOST_REORDERED = 32

_Packet: TypeAlias = "av.Packet[av.VideoStream]"


@dataclass(frozen=True)
class Footage:
    """The frames of `file` from `start` to `end`, in seconds from its first.

    The new sound begins with `lead` frames of silence. It is AmbiX of this `order`, or else
    binaural. `boxes` say how the picture is framed.
    """

    file: Path
    info: VideoInfo
    boxes: tuple[Box, ...]
    start: float
    end: float
    lead: int
    order: int | None

    def size(self) -> int:
        """About how many bytes the picture takes."""
        share = (self.end - self.start) / self.info.seconds
        return round(self.file.stat().st_size * share)


def can_hold(container: str, video: Path) -> bool:
    """Whether an "mp4" or a "mov" file takes this video's picture as it is."""
    with suppress(av.FFmpegError, ValueError), open_container(video) as source:
        picture = picture_stream(video, source)
        is_h26x = picture.codec_context.codec.canonical_name in ("h264", "hevc")
        if source.format.name == "avi" and is_h26x and picture.codec_context.has_b_frames:
            return False  # AVI does not say in which order such frames are shown
        with av.open(io.BytesIO(), "w", container) as test_file:
            _copy_of(picture, test_file)
            test_file.start_encoding()
        return True
    return False


def _copy_of(source: av.VideoStream, container: OutputContainer) -> av.VideoStream:
    """Add a stream like `source`, which brings its rotation and its colours along."""
    stream = container.add_stream_from_template(source, opaque=True)
    if source.codec_context.codec.canonical_name == "hevc":
        stream.codec_context.codec_tag = "hvc1"  # Apple's players take no other
    return stream


class VideoWriter:
    """Writes blocks (channels, frames) to `temporary`, and the picture's packets in step with them.

    Errors name `path`, which it is to become. An encoding of 32 `bits` is AAC or Opus.
    """

    def __init__(self, path: Path, temporary: Path, encoding: Encoding, footage: Footage) -> None:
        self._path, self._temporary = path, temporary
        self._encoding, self._footage = encoding, footage
        self._frames, self._random = 0, np.random.default_rng(0)
        with ExitStack() as opened:
            try:
                source = opened.enter_context(
                    open_container(footage.file, None, {"fflags": "+genpts"})
                )
            except av.FFmpegError as error:
                raise unreadable(footage.file, error) from error
            picture = picture_stream(footage.file, source)
            with self._explained():
                # "unofficial" keeps the boxes of Dolby Vision. Edits are timed in samples.
                options = {"strict": "unofficial", "movie_timescale": str(encoding.rate)}
                self._output = av.open(f"file:{temporary}", "w", encoding.container, options)
                opened.callback(self._abandon)
                if footage.order is None:
                    self._output.metadata["comment"] = BINAURAL_COMMENT
                self._picture = _copy_of(picture, self._output)
                self._sound = self._sound_stream()
                self._packets = _excerpt(source, picture, footage)
                self._next = next(self._packets, None)
                for start in range(0, footage.lead, encoding.rate):
                    frames = min(encoding.rate, footage.lead - start)
                    self.write(np.zeros((encoding.channels, frames), np.float32))
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._opened, self._explained():
            if failure:
                return
            self._output.mux(self._sound.encode())
            self._copy_until(np.inf)
            self._output.close()
            with self._temporary.open("rb+") as file:
                add_spatial_boxes(file, self._footage.boxes, self._footage.order)
                file.flush()
                os.fsync(file.fileno())

    def write(self, block: Samples) -> None:
        bits, rate, layout = self._encoding.bits, self._encoding.rate, _LAYOUTS[len(block)]
        if bits == 32:
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(block), "fltp", layout)
        else:
            whole = np.ascontiguousarray(dithered(block, bits, self._random) << (32 - bits))
            frame = av.AudioFrame.from_ndarray(whole, "s32p", layout)
        # The encoder stamps its delay before time 0, and the muxer then edits it out.
        frame.rate, frame.time_base, frame.pts = rate, Fraction(1, rate), self._frames
        self._frames += block.shape[1]
        with self._explained():
            self._output.mux(self._sound.encode(frame))
            self._copy_until(self._frames / rate)

    def _sound_stream(self) -> av.AudioStream:
        bits, channels = self._encoding.bits, self._encoding.channels
        lossy = ("libopus", _OPUS) if self._footage.order else ("aac", _AAC)
        codec, options = lossy if bits == 32 else (f"pcm_s{bits}le", {})
        stream = self._output.add_stream(codec, self._encoding.rate, dict(options))
        assert isinstance(stream, av.AudioStream)
        stream.layout = _LAYOUTS[channels]
        if bits == 32:
            stream.bit_rate = MP4_BITS_PER_S[channels]
            stream.format = "flt" if self._footage.order else "fltp"  # Opus would take 16 bits
        return stream

    def _copy_until(self, seconds: float) -> None:
        while (packet := self._next) and (packet.dts or 0) * (packet.time_base or 0) <= seconds:
            packet.stream = self._picture
            self._output.mux(packet)
            self._next = next(self._packets, None)

    def _abandon(self) -> None:
        with suppress(av.FFmpegError, OSError):
            self._output.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise FileError(self._path, error) from error
        except av.FFmpegError as error:
            cause = "has a picture that cannot be copied as it is; convert it to H.264"
            raise FileError(self._footage.file, cause) from error


def _excerpt(source: InputContainer, stream: av.VideoStream, footage: Footage) -> Iterator[_Packet]:
    """The packets that the frames need, with the first frame at time 0.

    They go back to a key frame. What lies before 0 is decoded and not shown, by an edit list.
    """
    base = stream.time_base or Fraction(1)
    first, last = (round((footage.info.origin + s) / base) for s in (footage.start, footage.end))
    if footage.start > _SEEK_LEAD_S and source.format.name.startswith(("mov", "matroska")):
        source.seek(first - round(_SEEK_LEAD_S / base), stream=stream)
    is_to_end = footage.end >= footage.info.seconds
    held: list[_Packet] = []
    has_key = False
    for packet in _in_order(packets(source, stream), max(round(1 / footage.info.rate / base), 1)):
        assert packet.pts is not None
        assert packet.dts is not None
        if packet.dts >= last and not is_to_end:
            return
        is_wanted = (
            first <= packet.pts and (packet.pts < last or is_to_end) and not packet.is_discard
        )
        packet.pts, packet.dts = packet.pts - first, packet.dts - first
        if packet.is_keyframe and (packet.pts <= 0 or not has_key):
            held, has_key = [], True
        held.append(packet)
        if is_wanted and has_key:
            yield from held
            held = []


def _in_order(source: "Iterator[_Packet | None]", step: int) -> Iterator[_Packet]:
    """The packets with both times, and a rising time of decoding, which MP4 demands.

    Matroska stores none, so FFmpeg leaves it out until it has seen a few packets.
    """
    rest = filter(None, source)
    head = list(islice(rest, _MOST_REORDERED))
    stamps = ((p.pts if p.dts is None else p.dts, place) for place, p in enumerate(head))
    latest = min((dts - place * step for dts, place in stamps if dts is not None), default=0) - step
    for packet in chain(head, rest):
        packet.dts = latest = latest + step if packet.dts is None else max(packet.dts, latest + 1)
        packet.pts = latest if packet.pts is None else max(packet.pts, latest)
        yield packet
