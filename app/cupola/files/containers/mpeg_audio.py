"""The frames of MP2, MP3 (ISO 11172-3 and 13818-3) and ADTS, as far as they tell a length."""

import re
import struct
from itertools import accumulate
from typing import BinaryIO, NamedTuple

_FIRST_BYTES, _TAIL_BYTES = 256, 2**15
_HEADER_BYTES = 6
_FRAMES_IN_A_RUN = 3  # fewer could be chance, in a tag's picture
_SYNC = re.compile(rb"\xff(?=[\xe0-\xff])")
_RATES = (44_100, 48_000, 32_000)
_KILOBITS = {
    "MP2": (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    "MP3": (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    "low rates": (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_XING = re.compile(rb"(?:Xing|Info)\0\0\0([\0-\x0f])")
_XING_FIELDS = (4, 4, 100, 4)  # frames, bytes, a table for seeking, and the quality
_VBRI = struct.Struct(">36x4s6xII")


class _Frame(NamedTuple):
    """A frame's size in bytes, and the samples that it codes."""

    size: int
    samples: int


def is_frame(head: bytes) -> bool:
    return _frame(head) is not None


def declared_frames(file: BinaryIO, length: int) -> int:
    """The audio frames that a Xing, Info or VBRI header states, where the file stands.

    It is 0 if there is none, or if all the bytes that it states are there.
    """
    present = length - file.tell()
    first = file.read(_FIRST_BYTES).ljust(_FIRST_BYTES, b"\0")
    if not (frame := _frame(first)):
        return 0
    name, size, count = _VBRI.unpack_from(first)
    trimmed = 0
    if xing := _XING.search(first, 0, 48):
        widths = [width * (xing[1][0] >> bit & 1) for bit, width in enumerate(_XING_FIELDS)]
        ends = list(accumulate(widths, initial=xing.end()))
        count, size = (int.from_bytes(first[ends[n] : ends[n + 1]], "big") for n in (0, 1))
        if (encoder := first[ends[-1] :]).startswith((b"LAME", b"Lavc", b"Lavf")):
            trimmed = sum(divmod(int.from_bytes(encoder[21:24], "big"), 2**12))  # at both ends
    elif name != b"VBRI":
        return 0
    if not size:
        count -= 1  # some count this frame too
    return 0 if 0 < size <= present else max(int(count) * frame.samples - trimmed, 0)


def ends_in_a_frame(file: BinaryIO, length: int) -> bool:
    """Whether the last run of frames goes past the end of the file."""
    file.seek(max(0, length - _TAIL_BYTES))
    tail = file.read()
    reached = 0
    for sync in _SYNC.finditer(tail):
        at, count = sync.start(), 0
        while at >= reached and (frame := _frame(tail[at : at + _HEADER_BYTES])):
            at, count = at + frame.size, count + 1
        if count >= _FRAMES_IN_A_RUN:
            reached = at
    is_in_a_header = 0 < len(tail) - reached < _HEADER_BYTES and tail[reached] == 0xFF
    return reached > len(tail) or is_in_a_header


def _frame(header: bytes) -> _Frame | None:
    if len(header) < _HEADER_BYTES or not _SYNC.match(header):
        return None
    version, layer = header[1] >> 3 & 3, header[1] >> 1 & 3
    if layer == 0:  # ADTS
        size = int.from_bytes(header[3:6], "big") >> 5 & 0x1FFF
        return _Frame(size, 0) if version >= 2 and size > _HEADER_BYTES else None
    speed, rate_index, padding = header[2] >> 4, header[2] >> 2 & 3, header[2] >> 1 & 1
    if version == 1 or layer == 3 or not 0 < speed < 15 or rate_index == 3:
        return None
    rate = _RATES[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    table = "low rates" if version < 3 else "MP3" if layer == 1 else "MP2"
    samples = 576 if version < 3 and layer == 1 else 1152
    return _Frame(125 * samples * _KILOBITS[table][speed - 1] // rate + padding, samples)
