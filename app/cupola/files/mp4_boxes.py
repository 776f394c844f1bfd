"""Google's spatial metadata, put into a finished MP4 or QuickTime file.

FFmpeg writes no SA3D box (Spatial Audio RFC), and cannot be asked for new st3d and sv3d boxes
(Spherical Video V2 RFC). The index, `moov`, is last in the file, so it can grow with no sample
being moved.
"""

import struct
from collections.abc import Callable, Iterator
from functools import partial
from typing import BinaryIO

from cupola.spatial.lens import Projection

Box = tuple[bytes, bytes]
"""A type, and what follows the header."""

_TO_ENTRIES = b"trak", b"mdia", b"minf", b"stbl", b"stsd"
_VISUAL_FIELDS = 78
_AFTER_SPHERE = b"clap", b"pasp"
_FULL = bytes(4)  # version 0, and no flags
_MONO, _TOP_BOTTOM, _LEFT_RIGHT = b"\0", b"\1", b"\2"


def add_spatial_boxes(file: BinaryIO, projection: Projection, order: int | None) -> None:
    """To a file of one picture and then one sound, which is AmbiX of that `order`, if any."""
    start = _index_start(file)
    file.seek(start)
    ((_, index),) = _split(file.read())
    changes = [partial(_spherical, projection=projection), partial(_ambisonic, order=order)]

    def described(table: bytes) -> bytes:
        change = changes.pop(0)
        return table[:8] + _joined([(kind, change(entry)) for kind, entry in _split(table[8:])])

    file.seek(start)
    file.write(_joined([(b"moov", _changed(index, _TO_ENTRIES, described))]))
    file.truncate()


def _index_start(file: BinaryIO) -> int:
    start = file.seek(0)
    while True:
        size, kind, long_size = struct.unpack(">I4sQ", file.read(16).ljust(16, b"\0"))
        if kind == b"moov":
            return start
        if (size := long_size if size == 1 else size) < 8:
            raise OSError("could not be written to the end; is the disk full?")
        start = file.seek(start + size)


def _split(content: bytes) -> Iterator[Box]:
    start = 0
    while start + 8 <= len(content):
        size, kind = struct.unpack_from(">I4s", content, start)
        if size < 8:  # QuickTime may end a list with zeros
            return
        yield kind, content[start + 8 : start + size]
        start += size


def _joined(boxes: list[Box]) -> bytes:
    return b"".join(struct.pack(">I4s", 8 + len(body), kind) + body for kind, body in boxes)


def _changed(content: bytes, path: tuple[bytes, ...], change: Callable[[bytes], bytes]) -> bytes:
    if not path:
        return change(content)
    boxes = _split(content)
    return _joined([(k, _changed(b, path[1:], change) if k == path[0] else b) for k, b in boxes])


def _ambisonic(entry: bytes, order: int | None) -> bytes:
    if order is None:
        return entry
    count = (order + 1) ** 2
    # The zeros are version 0, periphonic, ACN and SN3D.
    body = struct.pack(f">BBIBBI{count}I", 0, 0, order, 0, 0, count, *range(count))
    return entry + _joined([(b"SA3D", body)])


def _spherical(entry: bytes, projection: Projection) -> bytes:
    """The source's own projection is kept, but not its pose: the mix was made without it."""
    boxes = list(_split(entry[_VISUAL_FIELDS:]))
    own = dict(boxes)
    if projection != "flat" or own.keys() & {b"st3d", b"sv3d"}:
        # FFmpeg 8 says the same again in Apple's box, and then cannot read its own file.
        boxes = [box for box in boxes if box[0] != b"vexu"]
    if projection == "flat":
        return entry[:_VISUAL_FIELDS] + _joined(boxes)
    mode = _LEFT_RIGHT if own.get(b"st3d") == _FULL + _LEFT_RIGHT else _MONO
    projected = _joined([(b"prhd", b""), (b"equi", _FULL + bytes(16))])
    sphere = own.get(b"sv3d") or _joined([(b"svhd", _FULL + b"Cupola\0"), (b"proj", projected)])
    new = [
        (b"st3d", _FULL + (_TOP_BOTTOM if projection == "top_bottom" else mode)),
        (b"sv3d", _changed(sphere, (b"proj", b"prhd"), lambda _: _FULL + bytes(12))),
    ]
    boxes = [box for box in boxes if box[0] not in (b"st3d", b"sv3d")]
    place = next((n for n, (kind, _) in enumerate(boxes) if kind in _AFTER_SPHERE), len(boxes))
    return entry[:_VISUAL_FIELDS] + _joined([*boxes[:place], *new, *boxes[place:]])
