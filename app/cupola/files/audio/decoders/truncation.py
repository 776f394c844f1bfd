"""Telling that a file is cut short, from what its container declares. Nothing is decoded."""

import os
import re
import struct
from pathlib import Path
from typing import BinaryIO, NamedTuple

from cupola.files.audio.decoders.interface import AudioInfo
from cupola.files.containers import mpeg_audio, ogg
from cupola.files.containers.chunks import chunk_format, walk_chunks
from cupola.files.disk.os_errors import blamed_on

# What SoX, GStreamer, arecord, FFmpeg and others put for a size when they write to a pipe. Some
# round it to whole frames.
_PLACEHOLDERS = (0x7F00_0000, 0x7FFF_0000, 0x7FFF_F000, 2**31, 2**32)
_PLACEHOLDER_SLACK = 1024
_UNBOUNDED = 2**60
_FIELD_BYTES = 32  # as much of a chunk as tells a length
_UNCOMPRESSED = (1, 3, 6, 7, 0xFFFE)  # WAV's format tags

_MP4 = re.compile(rb"....(ftyp|moov|mdat|wide|free|skip)", re.DOTALL)
_EBML, _SEGMENT, _CLUSTER = b"\x1a\x45\xdf\xa3", b"\x18\x53\x80\x67", b"\x1f\x43\xb6\x75"
_HOLDS_AUDIO = (_CLUSTER, b"\xa3", b"\xa0")  # or a block of either kind
_WAVPACK_BLOCK = struct.Struct("<4sI")


class DeclaredLength(NamedTuple):
    """What a container gives reason to expect, to be held against what can be decoded."""

    is_broken: bool
    """It is seen to end early."""
    frames: int = 0
    """How many it should hold, where it says so itself."""
    is_by_stream: bool = False
    """The stream's stated length decides, as what is lost may be only picture or tags."""


def declared_length(path: Path, start: int = 0) -> DeclaredLength | None:
    """What the container at byte `start` declares, or None if it is whole or does not tell."""
    with blamed_on(path), path.open("rb") as file:
        length = os.fstat(file.fileno()).st_size
        file.seek(start)
        head = file.read(_FIELD_BYTES)
        file.seek(start)
        return _of_container(file, head, length)


def shortfall(declared: DeclaredLength, info: AudioInfo, stated_s: float | None) -> str | None:
    """How much of a stream is there, unless all is. It goes on from the file's name.

    `stated_s` is the length that the file's header gives the stream.
    """
    declared_s, slack_s, is_cut = declared.frames / info.rate, 0.5 / info.rate, declared.is_broken
    if declared.is_by_stream and stated_s:
        # MP4 and Matroska may count in milliseconds.
        declared_s, slack_s, is_cut = stated_s, 0.001 if is_cut else slack_s, False
    if declared_s > info.seconds + slack_s:
        digits = next(n for n in range(2, 9) if f"{declared_s:.{n}f}" != f"{info.seconds:.{n}f}")
        return (
            f"is cut short: it has {info.seconds:.{digits}f} s of the {declared_s:.{digits}f} s "
            "that its header promises"
        )
    return f"is cut short: it breaks off after {info.seconds:.2f} s" if is_cut else None


def _of_container(file: BinaryIO, head: bytes, length: int) -> DeclaredLength | None:
    if chunk_format(head):
        return None if file.tell() else _of_chunks(file, length)
    if _MP4.match(head):
        return _of_mp4(file, length)
    if mpeg_audio.is_frame(head):
        frames = mpeg_audio.declared_frames(file, length)
        is_broken = mpeg_audio.ends_in_a_frame(file, length)
        return DeclaredLength(is_broken, frames) if is_broken or frames else None
    if head.startswith(b"OggS"):
        return DeclaredLength(is_broken=True) if ogg.lacks_its_end(file) else None
    if head.startswith(_EBML):
        return _of_matroska(file, length)
    if head.startswith(b"wvpk") and head[12:16] == b"\xff" * 4:
        return _of_streamed_wavpack(file, length)
    is_counted_flac = head.startswith(b"fLaC") and any(head[22:26])
    if is_counted_flac or head.startswith((b"wvpk", b"MAC ", b"TTA1")):
        return DeclaredLength(is_broken=False, is_by_stream=True)
    return None


def _of_chunks(file: BinaryIO, length: int) -> DeclaredLength | None:
    """Whether the chunk of samples runs past the end, in WAV and its kin, AIFF and CAF."""
    fields: dict[bytes, bytes] = {}
    for name, size in walk_chunks(file):
        if name in (b"data", b"SSND"):
            present = length - file.tell()
            is_placeholder = any(abs(size - n) <= _PLACEHOLDER_SLACK for n in _PLACEHOLDERS)
            # Some writers count padding that they leave out, or give the size of the whole file.
            is_miscounted = size == present + present % 2 or size in (length, length - 8)
            if size <= present or size >= _UNBOUNDED or is_placeholder or is_miscounted:
                return None
            return DeclaredLength(is_broken=True, frames=_frames_in(size, fields))
        fields[name] = file.read(_FIELD_BYTES).ljust(_FIELD_BYTES, b"\0")
    return None


def _frames_in(size: int, fields: dict[bytes, bytes]) -> int:
    """The frames in `size` bytes of samples, by the chunks before them. 0 if they do not tell."""
    if b"COMM" in fields:
        return int.from_bytes(fields[b"COMM"][2:6], "big")
    if b"pakt" in fields:
        return int.from_bytes(fields[b"pakt"][8:16], "big")
    if b"desc" in fields:
        packet_bytes, packet_frames = struct.unpack_from(">16xII", fields[b"desc"])
        return int((size - 4) // packet_bytes * packet_frames) if packet_bytes else 0
    tag, frame_bytes = struct.unpack_from("<H10xH", fields.get(b"fmt ", bytes(_FIELD_BYTES)))
    if tag in _UNCOMPRESSED and frame_bytes:
        return int(size // frame_bytes)
    return int.from_bytes(fields.get(b"fact", b"")[:4], "little")


def _of_mp4(file: BinaryIO, length: int) -> DeclaredLength | None:
    """Whether the last box runs past the end. Cameras append data of their own, which is no box."""
    at, kinds = 0, set()
    while at + 8 <= length:
        file.seek(at)
        size, kind, long_size = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\xff"))
        kinds.add(kind)
        if (size := long_size if size == 1 else size) < 8:
            break
        if (at := at + size) > length and kind in (b"mdat", b"moov", b"moof"):
            # A file in fragments states no length but that of the fragments that are there.
            return DeclaredLength(is_broken=True, is_by_stream=b"moof" not in kinds)
    return DeclaredLength(is_broken=True) if b"mdat" in kinds and b"moov" not in kinds else None


def _of_matroska(file: BinaryIO, length: int) -> DeclaredLength | None:
    """Whether an element runs past the end (RFC 8794). One that was written live has no size."""
    declared, has_audio = None, False
    while header := file.read(12):
        name = header[: 9 - header[0].bit_length()]
        rest = header[len(name) :]
        if len(name) > 4 or not rest or not rest[0]:
            break
        width = 9 - rest[0].bit_length()
        unknown = (1 << 7 * width) - 1
        size = int.from_bytes(rest[:width], "big") & unknown
        inside = file.tell() - len(rest) + width
        overruns = size != unknown and inside + size > length
        if name == _SEGMENT and size != unknown:
            if not overruns:
                return None
            declared = DeclaredLength(is_broken=True, is_by_stream=True)
        elif overruns:
            if name in _HOLDS_AUDIO:
                return declared or DeclaredLength(is_broken=True)
            return None if has_audio else declared  # an index or tags come after the last audio
        has_audio |= name == _CLUSTER
        file.seek(inside if name == _SEGMENT or size == unknown else inside + size)
    return declared


def _of_streamed_wavpack(file: BinaryIO, length: int) -> DeclaredLength | None:
    """Whether the last block runs past the end, in WavPack that states no length."""
    while len(header := file.read(_WAVPACK_BLOCK.size)) == _WAVPACK_BLOCK.size:
        name, size = _WAVPACK_BLOCK.unpack(header)
        if name != b"wvpk":
            break
        if file.seek(size, os.SEEK_CUR) > length:
            return DeclaredLength(is_broken=True)
    return None
