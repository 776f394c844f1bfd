"""Checking an Ogg file's pages (RFC 3533) before trusting them to seek by."""

import os
import struct
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

from cupola.files.disk.os_errors import blamed_on

# Granule position, stream serial number, count of segments.
_PAGE_HEADER = struct.Struct("<6xqI8xB")
_BEGINS_STREAM, _ENDS_STREAM = 2, 4
_NO_PACKET_ENDS_HERE = -1
_LONGEST_PAGE_BYTES = 65_307
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


@dataclass(frozen=True)
class Pages:
    """The first unbroken run of a file's pages, and what comes after it."""

    ends: list[int]
    """The granule position of each page that ends a packet: the samples coded up to there."""
    followed_by: Literal["nothing", "another stream", "damage", "a fragment"]


def read_pages(path: Path) -> Pages:
    ends: list[int] = []
    serials = set()
    with blamed_on(path), path.open("rb", buffering=2**18) as file:
        while header := file.read(_PAGE_HEADER.size):
            if len(header) < _PAGE_HEADER.size:
                return Pages(ends, "a fragment")
            granule, serial, segments = _PAGE_HEADER.unpack(header)
            sizes = file.read(segments)
            body = sizes + file.read(sum(sizes))
            if not _is_intact(header, body):
                resumes = b"OggS" in body + file.read(16 * _LONGEST_PAGE_BYTES)
                return Pages(ends, "damage" if resumes else "a fragment")
            serials.add(serial)
            if len(serials) > 1 or (granule == 0 and ends and ends[-1] > 0):
                return Pages(ends, "another stream")
            if granule != _NO_PACKET_ENDS_HERE:
                ends.append(granule)
    return Pages(ends, "nothing")


def lacks_its_end(file: BinaryIO) -> bool:
    """Whether the last whole page does not end its stream, or a broken one follows it."""
    file.seek(max(file.seek(0, os.SEEK_END) - 2 * _LONGEST_PAGE_BYTES, 0))
    tail = file.read()
    at = len(tail)
    while (at := tail.rfind(b"OggS", 0, at)) >= 0:
        end = at + _PAGE_HEADER.size + len(body := _body(tail[at:]))
        header = tail[at : at + _PAGE_HEADER.size]
        if end <= len(tail) and _is_intact(header, body):
            return not header[5] & _ENDS_STREAM or tail.startswith(b"OggS", end)
    return False


def first_packet(head: bytes) -> bytes:
    """As much of a stream's identification header as is in `head`. Empty unless it is Ogg."""
    if not head.startswith(b"OggS") or not (body := _body(head)):
        return b""
    return body[head[_PAGE_HEADER.size - 1] :]


def has_one_stream(head: bytes) -> bool:
    """Whether a file that begins so is Ogg, and its second page does not begin another stream."""
    flags = head[_PAGE_HEADER.size + len(_body(head)) :][5:6]
    return head.startswith(b"OggS") and bool(flags) and not flags[0] & _BEGINS_STREAM


def _body(page: bytes) -> bytes:
    """The sizes of the segments of the page that this begins with, and then the segments."""
    rest = page[_PAGE_HEADER.size :]
    segments = page[_PAGE_HEADER.size - 1] if rest else 0
    return rest[: segments + sum(rest[:segments])]


def _is_intact(header: bytes, body: bytes) -> bool:
    stated = int.from_bytes(header[22:26], "little")
    return stated == _checksum(header[:22] + bytes(4) + header[26:] + body)


def _checksum(page: bytes) -> int:
    """Ogg's CRC is zlib's in mirror image, without the inversions."""
    mirrored = zlib.crc32(page.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return int.from_bytes(mirrored.to_bytes(4, "little").translate(_MIRRORED), "big")


def exact_seconds(pages: Pages, head: bytes) -> float | None:
    """Where the pages end, or None unless they are stamped with exact sample counts.

    They are not in a file that was cut, or copied out of WebM, without being encoded again. `head`
    is the start of the file, with the Vorbis or Opus identification header.
    """
    packet = head[28:58]
    if len(pages.ends) < 2:
        return None
    if packet.startswith(b"OpusHead"):
        (delay,) = struct.unpack_from("<H", packet, 10)
        rate, step = 48_000, 120  # packets last a multiple of 2.5 ms
    elif packet.startswith(b"\x01vorbis"):
        (rate,) = struct.unpack_from("<I", packet, 12)
        delay, step = 0, max(1, 2 ** (packet[28] & 0x0F) // 4)  # a quarter of the short block
    else:
        return None
    if any(end < 0 or end % step for end in pages.ends[:-1]):  # the last page may end anywhere
        return None
    return float((pages.ends[-1] - delay) / rate)
