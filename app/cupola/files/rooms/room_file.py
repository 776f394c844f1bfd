"""The `.room` file: a signature, then one zlib stream with a JSON header and plain arrays."""

import struct
import zlib
from itertools import pairwise
from math import prod
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from cupola.arrays import read_only
from cupola.errors import FileError
from cupola.files.disk.atomic import write_atomically
from cupola.files.disk.os_errors import blamed_on
from cupola.files.text.reading import convert, decoded, parse_json, read_bytes
from cupola.room import sirr
from cupola.room.balance import GAIN_RANGE
from cupola.room.bands import MIDDLES_S, band_count
from cupola.room.decay import RT60_RANGE_S
from cupola.room.model import (
    LONGEST_S,
    MAX_REFLECTIONS,
    Decay,
    Measures,
    Method,
    Origin,
    Reflection,
    Room,
)
from cupola.schema import MAX_NAME, Value
from cupola.spatial.ambisonics.harmonics import order_of

FORMAT = 1
SIGNATURE = b"CUPOLA ROOM\n"
RATE_RANGE = (8000, 768_000)
MAX_CHANNELS = 121
MAX_SAMPLES = 2**26
"""In all channels together."""

_MAX_HEADER_BYTES = 2**16
_LENGTH = struct.Struct("<I")
_LOUDEST = 1e4  # times the direct sound
_Text = Annotated[str, Meta(max_length=MAX_NAME)]


class _Header(Value, frozen=True, kw_only=True):
    """The JSON header, which also gives the shapes of the arrays."""

    format: int
    name: _Text
    method: Method
    rate: Annotated[int, Meta(ge=RATE_RANGE[0], le=RATE_RANGE[1])]
    origin: Origin
    direct: Reflection
    reflections: Annotated[tuple[Reflection, ...], Meta(max_length=MAX_REFLECTIONS)]
    mixing_time_s: Annotated[float, Meta(ge=0.005, le=0.11)]
    measured: Measures
    notes: Annotated[tuple[_Text, ...], Meta(max_length=16)]
    diffuseness_steps: Annotated[int, Meta(ge=1, le=1000)]
    segments: Annotated[int, Meta(ge=1, le=len(MIDDLES_S))]
    channels: Annotated[int, Meta(ge=1, le=MAX_CHANNELS)]
    frames: Annotated[int, Meta(ge=0, le=MAX_SAMPLES)]


_SHARED = [name for name in _Header.__struct_fields__ if name in Room.__dataclass_fields__]


def save_room(room: Room, path: Path) -> None:
    """Write a room file. If that fails, the old file is intact."""
    write_atomically(path, room_bytes(room))


def room_bytes(room: Room) -> bytes:
    header = _Header(
        format=FORMAT,
        diffuseness_steps=len(room.diffuseness),
        segments=room.decay.levels_db.shape[1],
        channels=len(room.signals),
        frames=room.signals.shape[1],
        **{name: getattr(room, name) for name in _SHARED},
    )
    text, decay = msgspec.json.encode(header), room.decay
    arrays = room.diffuseness, decay.levels_db, decay.limits_s, decay.late_rt60_s
    content = [_LENGTH.pack(len(text)), text]
    kept = room.balance, room.signals, room.tiles
    for array, (kind, _) in zip((*arrays, *kept), _layout(header), strict=True):
        content.append(np.asarray(array, kind).tobytes())
    return SIGNATURE + zlib.compress(b"".join(content))


def is_room_file(path: Path) -> bool:
    """Whether it is a room file, by its name or its content."""
    with blamed_on(path), path.open("rb") as file:
        return path.suffix.lower() == ".room" or file.read(len(SIGNATURE)) == SIGNATURE


def read_room(path: Path) -> Room:
    content = read_bytes(path, 5 * MAX_SAMPLES)
    if not content.startswith(SIGNATURE):
        raise FileError(path, "is not a Cupola room file")
    stream = _Stream(path, content[len(SIGNATURE) :])
    header = _read_header(path, stream)
    diffuseness, levels, limits, rt60s, balance, signals, tiles = (
        np.frombuffer(stream.take(prod(shape) * np.dtype(kind).itemsize), kind).reshape(shape)
        for kind, shape in _layout(header)
    )
    stream.finish()

    def checked(what: str, array: NDArray[Any], least: float, most: float) -> NDArray[np.float32]:
        with np.errstate(invalid="ignore"):
            values = array.astype(np.float32)
        if not ((values >= np.float32(least)) & (values <= np.float32(most))).all():
            raise FileError(path, f"is damaged: its {what} is out of range")
        return read_only(values)

    decay = Decay(
        checked("decay", levels, -400, 120),
        checked("noise floor", limits, 0.001, MIDDLES_S[-1]),
        checked("reverberation time", rt60s, *RT60_RANGE_S),
    )
    return Room(
        diffuseness=checked("diffuseness", diffuseness, 0, 1),
        decay=decay,
        signals=checked("response", signals, -_LOUDEST, _LOUDEST),
        tiles=tiles,
        balance=checked("balance", balance, *GAIN_RANGE),
        **{name: getattr(header, name) for name in _SHARED},
    )


def _layout(header: _Header) -> list[tuple[str, tuple[int, ...]]]:
    """The type and the shape of each array, in the order of the file."""
    bands, has_tiles = band_count(header.rate), header.method in ("sirr", "combined")
    return [
        ("<f2", (header.diffuseness_steps,)),
        ("<f2", (bands, header.segments)),
        ("<f4", (bands,)),
        ("<f4", (bands,)),
        ("<f2", (2, 3, bands)),
        ("<f2" if header.method == "combined" else "<f4", (header.channels, header.frames)),
        ("u1", sirr.tile_shape(header.frames, header.rate) if has_tiles else (3, 0, 0)),
    ]


class _Stream:
    """Unpacks no more than it is asked for, however much the file would swell to."""

    def __init__(self, path: Path, packed: bytes) -> None:
        self._path, self._packed, self._inflater = path, packed, zlib.decompressobj()

    def take(self, count: int) -> bytes:
        if len(content := self._inflated(count) if count else b"") < count:
            raise FileError(self._path, "is cut short")
        return content

    def finish(self) -> None:
        if self._inflated(1):
            raise FileError(self._path, "is damaged: it holds more than its header says")
        if not self._inflater.eof:
            raise FileError(self._path, "is cut short")

    def _inflated(self, most: int) -> bytes:
        try:
            content = self._inflater.decompress(self._packed, most)
        except zlib.error as error:
            raise FileError(self._path, "is damaged") from error
        self._packed = self._inflater.unconsumed_tail
        return content


def _read_header(path: Path, stream: _Stream) -> _Header:
    (length,) = _LENGTH.unpack(stream.take(_LENGTH.size))
    if not 0 < length <= _MAX_HEADER_BYTES:
        raise FileError(path, "is damaged: its header has an impossible length")
    document = parse_json(path, decoded(path, stream.take(length)))
    if isinstance(version := document.get("format"), int) and version > FORMAT:
        raise FileError(path, "was saved by a newer version of Cupola; update to open it")
    header = convert(path, document, _Header)
    times = [reflection.time_s for reflection in header.reflections]
    is_kept = header.method == "convolution"
    faults = {
        "format": header.format != FORMAT,
        "channel count": not order_of(header.channels) if is_kept else header.channels != 1,
        "length": header.channels * header.frames > MAX_SAMPLES
        or header.frames > (LONGEST_S + 1) * header.rate
        or (header.method != "rsao" and header.frames < 0.01 * header.rate),
        "onset": header.origin.onset >= header.origin.frames,
        "direct sound": header.direct.time_s != 0,
        "list of reflections": any(a > b for a, b in pairwise([0.0003, *times, 0.11])),
    }
    for what, is_wrong in faults.items():
        if is_wrong:
            raise FileError(path, f"is damaged: its {what} is impossible")
    return header
