"""The metadata blocks of a FLAC file (RFC 9639)."""

import struct
from collections.abc import Iterator, Mapping
from typing import BinaryIO

COMMENTS = b"comments"
MASK_COMMENT = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK"

_PADDING, _APPLICATION, _VORBIS_COMMENT = 1, 2, 4
_IS_LAST = 0x80
_FOREIGN = b"riff"  # the application that holds a WAV file's chunks
_MOST_BLOCKS = 1000
_LENGTH = struct.Struct("<I")


def metadata(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """The block of `COMMENTS`, and each WAV chunk that is kept, under its name in lower case."""
    for kind, size in _blocks(file):
        if kind & ~_IS_LAST == _VORBIS_COMMENT:
            yield COMMENTS, file.read(size)
        elif kind & ~_IS_LAST == _APPLICATION and (block := file.read(size)).startswith(_FOREIGN):
            yield block[4:8].lower(), block[12:]


def comments(block: bytes) -> dict[str, str]:
    """A block's comments, by upper-case name. They follow the vendor's text and the count."""
    found, at = {}, 8 + int.from_bytes(block[:4], "little")
    while at + _LENGTH.size <= len(block):
        start = at + _LENGTH.size
        at = start + _LENGTH.unpack_from(block, at)[0]
        name, _, value = block[start:at].decode(errors="replace").partition("=")
        found[name.upper()] = value
    return found


def replace_comments(
    file: BinaryIO, values: Mapping[str, str], chunks: Mapping[bytes, bytes]
) -> None:
    """Write comments and WAV chunks over a block of comments that is longer than they are."""
    kind, room = next(each for each in _blocks(file) if each[0] & ~_IS_LAST == _VORBIS_COMMENT)
    start = file.tell() - 4
    vendor = _counted(file.read(_LENGTH.unpack(file.read(_LENGTH.size))[0]))
    lines = [_counted(f"{name}={value}".encode()) for name, value in values.items()]
    blocks = _block(_VORBIS_COMMENT, vendor + _LENGTH.pack(len(lines)) + b"".join(lines))
    for name, chunk in chunks.items():
        blocks += _block(_APPLICATION, _FOREIGN + name + _counted(chunk) + bytes(len(chunk) % 2))
    file.seek(start)
    file.write(blocks + _block(_PADDING | kind & _IS_LAST, bytes(room - len(blocks))))


def _blocks(file: BinaryIO) -> Iterator[tuple[int, int]]:
    """The first byte and the size of each block, with the file at its content."""
    at = 4
    for _ in range(_MOST_BLOCKS):
        file.seek(at)
        if len(header := file.read(4)) < 4:
            return
        size = int.from_bytes(header[1:], "big")
        yield header[0], size
        if header[0] & _IS_LAST:
            return
        at += 4 + size


def _block(kind: int, content: bytes) -> bytes:
    return bytes([kind]) + len(content).to_bytes(3, "big") + content


def _counted(content: bytes) -> bytes:
    return _LENGTH.pack(len(content)) + content
