"""Walking the chunks of a WAV, RF64, BW64, Wave64, CAF or AIFF file."""

import os
import struct
import uuid
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from cupola.errors import FileError
from cupola.files.disk.os_errors import blamed_on

MAX_CHUNK_BYTES = 256 * 2**20
B_FORMAT_GUID = uuid.UUID("00000000-0721-11d3-8644-c8c1ca000000").bytes_le[4:]
"""What marks a WAV file as B-format, after the four bytes that give the sample format."""
DS64 = struct.Struct("<QQQI")
"""The sizes of an RF64 file: its own, its data's, its frames, and the length of a table."""

_MAX_CHUNKS = 1000


class ChunkFormat(NamedTuple):
    """How a container lays its chunks out: where the first is, and the header of each.

    A chunk is padded to a multiple of `alignment` bytes. In Wave64, its size includes its header.
    """

    first: int
    header: struct.Struct
    alignment: int
    counts_header: bool = False


RIFF = ChunkFormat(12, struct.Struct("<4sI"), 2)
# A GUID begins with a name.
WAVE64 = ChunkFormat(40, struct.Struct("<4s12xQ"), 8, counts_header=True)
CAF = ChunkFormat(8, struct.Struct(">4sq"), 1)
AIFF = ChunkFormat(12, struct.Struct(">4sI"), 2)


def chunk_format(head: bytes) -> ChunkFormat | None:
    """The format that a file's first twelve bytes tell, or None if it is not made of chunks."""
    if head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE":
        return RIFF
    if head[:4] == b"FORM" and head[8:11] == b"AIF":
        return AIFF
    return {b"riff": WAVE64, b"caff": CAF}.get(head[:4])


def walk_chunks(file: BinaryIO) -> Iterator[tuple[bytes, int]]:
    """Each chunk's name and size, with the file at its first byte.

    The size is the one stated, which may be more than is there. CAF's -1 means "to the end".
    """
    if not (layout := chunk_format(file.read(12))):
        return
    at, length, data_size = layout.first, os.fstat(file.fileno()).st_size, None
    header = layout.header
    for _ in range(_MAX_CHUNKS):
        if at + header.size > length:
            return
        file.seek(at)
        name, size = header.unpack(file.read(header.size))
        size -= header.size * layout.counts_header
        if name == b"ds64" and at + header.size + DS64.size <= length:
            data_size = DS64.unpack(file.read(DS64.size))[1]
        else:
            size = data_size if name == b"data" and data_size is not None else size
            yield name, size
        if size < 0:
            return
        at += header.size + size + -size % layout.alignment


def read_chunks(path: Path, names: Collection[bytes]) -> dict[bytes, bytes]:
    """Those of the named chunks that the file has. One that is not made of chunks has none."""
    chunks = {}
    with blamed_on(path), path.open("rb") as file:
        length = os.fstat(file.fileno()).st_size
        for name, size in walk_chunks(file):
            if name not in names or name in chunks:
                continue
            if not 0 <= size <= length - file.tell():
                raise FileError(path, f"its {name.decode()} chunk is cut short")
            if size > MAX_CHUNK_BYTES:
                limit = MAX_CHUNK_BYTES >> 20
                raise FileError(path, f"its {name.decode()} chunk is over {limit} MB")
            chunks[name] = file.read(size)
    return chunks


def chunk_size(path: Path, name: bytes) -> int:
    """The size of a chunk, or 0 if there is no such chunk or no such file."""
    try:
        with path.open("rb") as file:
            return next((max(size, 0) for found, size in walk_chunks(file) if found == name), 0)
    except OSError:
        return 0
