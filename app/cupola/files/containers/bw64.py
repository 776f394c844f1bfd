"""The BW64 container (ITU-R BS.2088): WAV with 64-bit sizes, and chunks that describe it."""

import io
import os
import struct
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupola.files.containers.chunks import DS64, RIFF
from cupola.files.disk.descriptors import reopening

_RIFF_LIMIT = _SEE_DS64 = 0xFFFF_FFFF
_HEADER = RIFF.header
_PCM = 1


class AsRf64(io.BufferedReader):
    """A BW64 file as libsndfile can read it. The two differ in their first four bytes."""

    @classmethod
    def of(cls, path: Path) -> io.BufferedReader | None:
        """What libsndfile is to read, or None if it can open `path` itself and keep it open."""
        raw = reopening(path)
        with suppress(OSError):
            with path.open("rb") as file:
                is_bw64 = file.read(4) == b"BW64"
            if is_bw64:
                return cls(raw or io.FileIO(path), 2**18)
        return io.BufferedReader(raw, 2**16) if raw else None

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Seek, or stay put. A damaged size must not raise within libsndfile, which checks."""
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
        for name, content in {b"JUNK": bytes(DS64.size), b"fmt ": layout, **chunks}.items():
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
            file.write(_HEADER.pack(b"ds64", DS64.size))
            file.write(DS64.pack(riff_size, data_size, data_size // frame_bytes, 0))


def _pcm(block: NDArray[np.int32], bits: int) -> bytes:
    octets = block.T.astype("<i4", order="C").reshape(-1, 1).view(np.uint8)
    packed = np.empty((len(octets), bits // 8), np.uint8)
    for place in range(bits // 8):  # a few long copies are quicker than a short one per sample
        packed[:, place] = octets[:, place]
    return packed.tobytes()
