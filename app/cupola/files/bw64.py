"""The BW64 container (ITU-R BS.2088): WAV with 64-bit sizes, and chunks that describe it."""

import io
import os
import struct
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np
from numpy.typing import NDArray

from cupola.errors import FileError

MAX_CHUNK_BYTES = 256 * 2**20

_MAX_CHUNKS = 1000
_RIFF_LIMIT = _SEE_DS64 = 0xFFFF_FFFF
_HEADER = struct.Struct("<4sI")
_DS64 = struct.Struct("<QQQI")
_PCM = 1


def read_chunks(path: Path, names: Collection[bytes]) -> dict[bytes, bytes]:
    """Those of the named chunks that the file has. One that is no kind of WAV has none."""
    chunks = {}
    try:
        with path.open("rb") as file:
            length = os.fstat(file.fileno()).st_size
            for name, size in walk_chunks(file):
                if name not in names or name in chunks:
                    continue
                if file.tell() + size > length:
                    raise FileError(path, f"its {name.decode()} chunk is cut short")
                if size > MAX_CHUNK_BYTES:
                    limit = MAX_CHUNK_BYTES >> 20
                    raise FileError(path, f"its {name.decode()} chunk is over {limit} MB")
                chunks[name] = file.read(size)
    except OSError as error:
        raise FileError(path, error) from error
    return chunks


def chunk_size(path: Path, name: bytes) -> int:
    """0 if there is no such chunk, or no such file."""
    try:
        with path.open("rb") as file:
            return next((size for found, size in walk_chunks(file) if found == name), 0)
    except OSError:
        return 0


def walk_chunks(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """Each chunk's name and size, with the file at its first byte."""
    head = file.read(12)
    if head[:4] not in (b"RIFF", b"RF64", b"BW64") or head[8:] != b"WAVE":
        return
    at, length, data_size = 12, os.fstat(file.fileno()).st_size, None
    for _ in range(_MAX_CHUNKS):
        if at + _HEADER.size > length:
            return
        file.seek(at)
        name, size = _HEADER.unpack(file.read(_HEADER.size))
        if name == b"ds64" and at + _HEADER.size + _DS64.size <= length:
            data_size = _DS64.unpack(file.read(_DS64.size))[1]
        else:
            size = data_size if name == b"data" and data_size is not None else size
            yield name, size
        at += _HEADER.size + size + size % 2


class AsRf64(io.BufferedReader):
    """A BW64 file as libsndfile can read it. The two differ in their first four bytes."""

    @classmethod
    def of(cls, path: Path) -> Self | None:
        """None for any other file, and for one that cannot be read."""
        with suppress(OSError):
            with path.open("rb") as file:
                is_bw64 = file.read(4) == b"BW64"
            if is_bw64:
                return cls(io.FileIO(path), 2**18)
        return None

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """A damaged size must not raise within libsndfile, which sees that it has not moved."""
        with suppress(OSError, OverflowError, ValueError):
            return super().seek(offset, whence)
        return self.tell()

    def readinto(self, buffer: Any) -> int:
        at, count = self.tell(), super().readinto(buffer)
        if patch := b"RF64"[at : at + count]:
            buffer[: len(patch)] = patch
        return count


def write_bw64(
    path: Path,
    blocks: Iterable[NDArray[np.int32]],
    channels: int,
    rate: int,
    bits: int,
    chunks: Mapping[bytes, bytes],
) -> None:
    """Write `chunks`, then blocks (channels, frames) as PCM. Up to 4 GiB, that is a plain WAV."""
    frame_bytes = channels * bits // 8
    layout = struct.pack("<HHIIHH", _PCM, channels, rate, rate * frame_bytes, frame_bytes, bits)
    with path.open("wb") as file:
        file.write(_HEADER.pack(b"RIFF", 0) + b"WAVE")
        # The JUNK keeps a place for the sizes, should they outgrow 32 bits.
        for name, content in {b"JUNK": bytes(_DS64.size), b"fmt ": layout, **chunks}.items():
            file.write(_HEADER.pack(name, len(content)) + content + bytes(len(content) % 2))
        data_at = file.tell()
        file.write(_HEADER.pack(b"data", _SEE_DS64))
        data_size = sum(file.write(_pcm(block, bits)) for block in blocks)
        file.write(bytes(data_size % 2))
        riff_size = file.tell() - _HEADER.size
        file.seek(0)
        if riff_size < _RIFF_LIMIT:
            file.write(_HEADER.pack(b"RIFF", riff_size))
            file.seek(data_at)
            file.write(_HEADER.pack(b"data", data_size))
        else:
            file.write(_HEADER.pack(b"BW64", _SEE_DS64) + b"WAVE")
            file.write(_HEADER.pack(b"ds64", _DS64.size))
            file.write(_DS64.pack(riff_size, data_size, data_size // frame_bytes, 0))


def _pcm(block: NDArray[np.int32], bits: int) -> bytes:
    octets = block.T.astype("<i4", order="C").reshape(-1, 1).view(np.uint8)
    packed = np.empty((len(octets), bits // 8), np.uint8)
    for place in range(bits // 8):  # a few long copies are quicker than a short one per sample
        packed[:, place] = octets[:, place]
    return packed.tobytes()
