"""Checking an Ogg file's pages (RFC 3533) before trusting them to seek by."""

import struct
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from cupola.errors import FileError

# Granule position, stream serial number, checksum, count of segments.
_PAGE_HEADER = struct.Struct("<6xqI4xIB")
_BEGINS_STREAM = 2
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
    try:
        with path.open("rb", buffering=2**18) as file:
            while header := file.read(_PAGE_HEADER.size):
                if len(header) < _PAGE_HEADER.size:
                    return Pages(ends, "a fragment")
                granule, serial, checksum, segments = _PAGE_HEADER.unpack(header)
                sizes = file.read(segments)
                body = sizes + file.read(sum(sizes))
                if checksum != _checksum(header[:22] + bytes(4) + header[26:] + body):
                    resumes = b"OggS" in body + file.read(16 * _LONGEST_PAGE_BYTES)
                    return Pages(ends, "damage" if resumes else "a fragment")
                serials.add(serial)
                if len(serials) > 1 or (granule == 0 and ends and ends[-1] > 0):
                    return Pages(ends, "another stream")
                if granule != _NO_PACKET_ENDS_HERE:
                    ends.append(granule)
    except OSError as error:
        raise FileError(path, error) from error
    return Pages(ends, "nothing")


def has_one_stream(head: bytes) -> bool:
    """Whether a file that begins so is Ogg, and its second page does not begin another stream."""
    if not head.startswith(b"OggS") or len(head) < _PAGE_HEADER.size:
        return False
    segments = head[_PAGE_HEADER.size - 1]
    second = _PAGE_HEADER.size + segments + sum(head[_PAGE_HEADER.size :][:segments])
    return len(head) > second + 5 and not head[second + 5] & _BEGINS_STREAM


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
