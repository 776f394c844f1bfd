"""The boxes of an MP4 or QuickTime file, and spatial metadata put into a finished one.

FFmpeg writes no SA3D box (Spatial Audio RFC), and cannot be asked for new st3d and sv3d boxes
(Spherical Video V2 RFC). The index, `moov`, is last in the file, so it can grow with no sample
being moved.
"""

import struct
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import BinaryIO

Box = tuple[bytes, bytes]
"""A type, and what follows the header."""

FULL = bytes(4)
"""How a full box begins: version 0, and no flags."""
TO_ENTRIES = b"mdia", b"minf", b"stbl", b"stsd"
"""The way from a track to its sample entries."""
VISUAL_FIELDS = 78
"""The bytes of a picture's sample entry before its boxes."""

_AFTER_SPHERE = b"clap", b"pasp"
_SPATIAL = b"st3d", b"sv3d", b"vexu"
_MAX_INDEX_BYTES = 256 << 20


def add_spatial_boxes(file: BinaryIO, picture: tuple[Box, ...], order: int | None) -> None:
    """Tags a file of one picture and then one sound, which is AmbiX of that `order`, if any.

    The `picture` boxes take the place of those that FFmpeg wrote.
    """
    if (found := find_index(file)) is None:
        raise OSError("could not be written to the end; is the disk full?")
    start, index = found
    changes = [partial(_spherical, new=picture), partial(_ambisonic, order=order)]

    def described(table: bytes) -> bytes:
        change = changes.pop(0)
        return table[:8] + joined((kind, change(entry)) for kind, entry in split(table[8:]))

    file.seek(start)
    file.write(joined([(b"moov", _changed(index, (b"trak", *TO_ENTRIES), described))]))
    file.truncate()


def find_index(file: BinaryIO) -> tuple[int, bytes] | None:
    """Where the `moov` box starts, and what it holds. None if there is no whole one."""
    end = file.seek(0, 2)
    start = file.seek(0)
    while start + 16 <= end:
        size, kind, long_size = struct.unpack(">I4sQ", file.read(16))
        header, size = (16, long_size) if size == 1 else (8, size or end - start)
        if not header <= size <= end - start:
            break
        if kind == b"moov":
            file.seek(start + header)
            return start, file.read(min(size - header, _MAX_INDEX_BYTES))
        start = file.seek(start + size)
    return None


def split(content: bytes) -> Iterator[Box]:
    start = 0
    while start + 8 <= len(content):
        size, kind = struct.unpack_from(">I4s", content, start)
        if size < 8:  # QuickTime may end a list with zeros
            return
        yield kind, content[start + 8 : start + size]
        start += size


def joined(boxes: Iterable[Box]) -> bytes:
    return b"".join(struct.pack(">I4s", 8 + len(body), kind) + body for kind, body in boxes)


def inside(content: bytes, *path: bytes) -> bytes:
    """What the first box at the end of a path of types holds. Empty if there is none."""
    for wanted in path:
        content = next((body for kind, body in split(content) if kind == wanted), b"")
    return content


def _changed(content: bytes, path: tuple[bytes, ...], change: Callable[[bytes], bytes]) -> bytes:
    if not path:
        return change(content)
    return joined(
        (k, _changed(b, path[1:], change) if k == path[0] else b) for k, b in split(content)
    )


def _ambisonic(entry: bytes, order: int | None) -> bytes:
    if order is None:
        return entry
    count = (order + 1) ** 2
    # The zeros are version 0, periphonic, ACN and SN3D.
    body = struct.pack(f">BBIBBI{count}I", 0, 0, order, 0, 0, count, *range(count))
    return entry + joined([(b"SA3D", body)])


def _spherical(entry: bytes, new: tuple[Box, ...]) -> bytes:
    replaced = {*_SPATIAL, *dict(new)}
    boxes = [box for box in split(entry[VISUAL_FIELDS:]) if box[0] not in replaced]
    place = next((n for n, (kind, _) in enumerate(boxes) if kind in _AFTER_SPHERE), len(boxes))
    return entry[:VISUAL_FIELDS] + joined([*boxes[:place], *new, *boxes[place:]])
