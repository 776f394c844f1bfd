"""What a video file holds, found from its headers and its first frame."""

import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

import av
from av.container import InputContainer
from av.sidedata.sidedata import Type as SideData

from cupola.errors import FileError
from cupola.files.containers.ffmpeg import open_container
from cupola.files.disk.os_errors import blamed_on
from cupola.files.text.reading import require_file
from cupola.files.video.framing import framing_from
from cupola.files.video.info import NoPictureError, VideoInfo
from cupola.files.video.tags import VideoTags, matroska_tags, mp4_tags, v1_tags
from cupola.spatial.video.framing import Packing

if TYPE_CHECKING:
    Packet = av.Packet[av.VideoStream]

MAX_PIXELS = 16_384 * 8192

_MAX_BAD_PACKETS = 600  # a stream that was cut may begin this long before a key frame
_STILLS = av.stream.Disposition.attached_pic | av.stream.Disposition.timed_thumbnails
# By FFmpeg's AVStereo3DType, and then whether the eyes are inverted.
_CODED_PACKINGS: dict[int, tuple[Packing, Packing]] = {
    1: ("left_right", "right_left"), 2: ("top_bottom", "bottom_top"),
}  # fmt: skip


def probe(path: Path) -> VideoInfo:
    require_file(path)
    try:
        with open_container(path) as container:
            stream = picture_stream(path, container)
            first = next(decoded(stream, packets(container, stream)), None)
            if first is None:
                raise FileError(path, "is damaged: none of its pictures can be decoded")
            return _described(path, container, stream, first)
    except av.FFmpegError as error:
        raise unreadable(path, error) from error


def unreadable(path: Path, error: av.FFmpegError) -> FileError:
    if isinstance(error, FileNotFoundError | PermissionError):
        return FileError(path, error)
    return FileError(path, "is damaged, or is not a video in a format that Cupola can read")


def picture_stream(path: Path, container: InputContainer) -> av.VideoStream:
    """The first moving picture. No other stream is read from the disk after this."""
    moving = [stream for stream in container.streams.video if not stream.disposition & _STILLS]
    if not moving:
        art = ", only cover art" if container.streams.video else ""
        raise NoPictureError(path, f"has no picture{art}")
    picture = moving[0]
    if picture.codec_context is None:
        raise FileError(path, "has a picture in a codec that Cupola cannot decode; convert it")
    if picture.codec_context.width * picture.codec_context.height > MAX_PIXELS:
        raise FileError(path, "has a picture larger than 16K; make a smaller copy")
    picture.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
    for stream in container.streams:
        if stream is not picture:
            stream.discard = av.stream.Discard.all
    return picture


def packets(container: InputContainer, stream: av.VideoStream) -> Iterator["Packet | None"]:
    """The packets from where the container stands, and then None, which drains a decoder."""
    with suppress(av.FFmpegError):  # a file that was cut short ends here
        yield from (packet for packet in container.demux(stream) if packet.size)
    yield None


def decoded(stream: av.VideoStream, source: Iterable["Packet | None"]) -> Iterator[av.VideoFrame]:
    """The frames in some packets. Damaged frames are passed over."""
    bad = 0
    for packet in source:
        try:
            frames = stream.codec_context.decode(packet)
        except av.FFmpegError:
            frames = []
        bad = 0 if frames else bad + 1
        if bad > _MAX_BAD_PACKETS:
            return
        yield from frames


def clock_time(frame: av.VideoFrame, stream: av.VideoStream) -> float | None:
    """The container's own time of a frame."""
    # AVI stamps frames only in the order of decoding, and FFmpeg's guess at the rest wavers.
    tick = frame.dts if stream.container.format.name == "avi" else frame.best_effort_timestamp
    return None if tick is None or not stream.time_base else float(tick * stream.time_base)


def _described(
    path: Path, container: InputContainer, stream: av.VideoStream, first: av.VideoFrame
) -> VideoInfo:
    side = {kind: bytes(data) for kind, data in first.side_data.items()}
    rotation, mirrored = _orientation(side.get(SideData.DISPLAYMATRIX))
    pixel_aspect = min(max(float(stream.sample_aspect_ratio or 1), 0.1), 10.0)
    width = round(first.width * max(pixel_aspect, 1))  # stretched, so that no detail is lost
    height = round(first.height / min(pixel_aspect, 1))
    if rotation % 180:
        width, height = height, width
    rate = float(stream.average_rate or stream.guessed_rate or 25)
    origin = clock_time(first, stream) or 0.0
    tags = _tags(path, stream, side.get(SideData.STEREO3D))
    framing, notes = framing_from(tags, path.stem, width / height)
    return VideoInfo(
        width=width,
        height=height,
        seconds=max(_end(container, stream, rate) - origin, 1 / rate),
        rate=rate,
        rotation=rotation,
        mirrored=mirrored,
        pixel_aspect=pixel_aspect,
        codec=stream.codec_context.codec.canonical_name,
        tags=tags,
        framing=framing,
        framing_notes=notes,
        origin=origin,
        sound_starts=tuple(
            _sound_start(path, index, origin) for index in range(len(container.streams.audio))
        ),
    )


def _orientation(matrix: bytes | None) -> tuple[int, bool]:
    """The rotation and mirroring of a matrix that takes (x, y down) to (ax + cy, bx + dy)."""
    if matrix is None:
        return 0, False
    a, b, _, c, d = struct.unpack_from("=5i", matrix)
    if mirrored := a * d - b * c < 0:
        a = -a
    if abs(a) >= abs(b):
        return (0 if a >= 0 else 180), mirrored
    return (90 if b < 0 else 270), mirrored


def _end(container: InputContainer, stream: av.VideoStream, rate: float) -> float:
    """When the last frame ends. Headers may not say, or may tell of what has been cut off."""
    tick = float(stream.time_base or 0)
    stated = ((stream.start_time or 0) + (stream.duration or 0)) * tick
    has_edits = stream.duration and container.format.name.startswith("mov")
    for place in (2**48, 0):
        with suppress(av.FFmpegError):
            container.seek(place, stream=stream)
        found = None
        for packet in filter(None, packets(container, stream)):
            stamp = packet.dts if packet.pts is None else packet.pts
            begins = found if stamp is None else stamp * tick
            if begins is not None:
                found = max(begins + ((packet.duration or 0) * tick or 1 / rate), found or begins)
        if found is not None:
            return min(found, stated) if has_edits else found
    return stated


def _sound_start(path: Path, index: int, origin: float) -> float | None:
    """When the first decoded sample, a clip's first, is heard. FFmpeg may drop some before it."""
    with open_container(path) as container:
        stream = container.streams.audio[index]
        if stream.codec_context is None:
            return None
        with suppress(av.FFmpegError):
            for packet in islice(container.demux(stream), _MAX_BAD_PACKETS):
                with suppress(av.FFmpegError):
                    for frame in stream.decode(packet):
                        return 0.0 if frame.time is None else round(frame.time - origin, 6)
    return None


def _tags(path: Path, stream: av.VideoStream, stereo: bytes | None) -> VideoTags:
    """The container's tags, and failing them the packing that the codec states as `stereo`."""
    tags, size, container = VideoTags(), (stream.width, stream.height), stream.container.format.name
    with blamed_on(path), path.open("rb") as file:
        if container.startswith("mov"):
            tags = mp4_tags(file, stream.id, size)
        elif container.startswith("matroska"):
            texts = {key.lower(): text for key, text in stream.metadata.items()}
            tags = matroska_tags(file).over(v1_tags(texts.get("spherical-video", ""), size))
    kind, flags = struct.unpack_from("=2i", stereo or bytes(8))
    coded = _CODED_PACKINGS.get(kind)
    return tags.over(VideoTags(coded[flags & 1])) if coded else tags
