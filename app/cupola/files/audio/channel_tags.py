"""Writing into a file what its channels are, so that it opens again as the same thing.

Every container gets an iXML track list, and its own means as well where it has one: a channel
mask, the B-format GUID, or a CAF layout.
"""

import os
import struct
import uuid
from dataclasses import dataclass
from typing import BinaryIO

from cupola.files.audio.ixml import track_list_xml
from cupola.files.channels import core_audio
from cupola.files.channels.labels import ambisonic_labels
from cupola.files.containers import flac
from cupola.files.containers.chunks import B_FORMAT_GUID, CAF, RIFF, WAVE64, walk_chunks

_WAVE64_SUFFIX = uuid.UUID("00000000-acf3-11d3-8cd1-00c04f8edb8a").bytes_le[4:]
_FLAC_SPARE = 128  # bytes, for the mask and the headers of the blocks


@dataclass(frozen=True)
class ChannelTags:
    """What is written into a file about its channels.

    `names` are shown to people in the place of `labels`. Mono files can share a `family`.
    """

    labels: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    family: str = ""
    mask: int = 0

    @property
    def xml(self) -> bytes:
        return track_list_xml(self.labels, self.names or self.labels, self.family)

    @property
    def reserved_bytes(self) -> int:
        """The bytes to keep free before the audio, in FLAC and Wave64."""
        return len(self.xml) + _FLAC_SPARE if self.labels else 0


NO_TAGS = ChannelTags()


def ambix_tags(channels: int) -> ChannelTags:
    """The tags of an AmbiX file."""
    return ChannelTags(ambisonic_labels("ambix", channels))


def tag_wav(file: BinaryIO, tags: ChannelTags, is_b_format: bool) -> None:
    """Tag a WAV file, in which libsndfile's guess at a mask would call first-order AmbiX quad."""
    file.seek(0)
    head = file.read(256)
    if (form := head.find(b"fmt \x28\0\0\0")) >= 0:
        _put(file, form + 28, struct.pack("<I", tags.mask))
        if is_b_format:
            _put(file, form + 36, B_FORMAT_GUID)
    if tags.labels:
        xml = tags.xml
        file.write(bytes(file.seek(0, os.SEEK_END) % 2))
        file.write(RIFF.header.pack(b"iXML", len(xml)) + xml + bytes(len(xml) % 2))
        size = file.tell() - RIFF.header.size
        if head.startswith(b"RF64"):
            _put(file, head.index(b"ds64") + RIFF.header.size, struct.pack("<Q", size))
        else:
            _put(file, 4, struct.pack("<I", size))


def tag_caf(file: BinaryIO, tags: ChannelTags) -> None:
    """Tag a CAF file. The chunks follow the audio, in the place of any padding."""
    start, size = _chunk(file, b"data")
    file.seek(start + size)
    chunks = {b"chan": core_audio.layout_for(tags.labels, tags.mask), b"iXML": tags.xml}
    for name, chunk in chunks.items():
        if chunk:
            file.write(CAF.header.pack(name, len(chunk)) + chunk)


def tag_flac(file: BinaryIO, tags: ChannelTags) -> None:
    """Tag a FLAC file, over the comment that reserves the space. Mask 0 means no usual speakers."""
    values = {flac.MASK_COMMENT: f"0x{tags.mask:04X}"} if len(tags.labels) > 2 else {}
    flac.replace_comments(file, values, {b"iXML": tags.xml})


def tag_wave64(file: BinaryIO, tags: ChannelTags, kept: int, frames: int) -> None:
    """Tag Wave64 over its first `kept` bytes of audio. Libsndfile would play a later chunk."""
    header = WAVE64.header.size
    start, size = _chunk(file, b"data")
    xml = tags.xml.ljust(kept - header)
    ixml = b"ixml" + _WAVE64_SUFFIX + struct.pack("<Q", kept) + xml
    data = b"data" + _WAVE64_SUFFIX + struct.pack("<Q", header + size - kept)
    _put(file, start - header, ixml + data)
    if count_at := _chunk(file, b"fact")[0]:
        _put(file, count_at, struct.pack("<Q", frames))


def _chunk(file: BinaryIO, name: bytes) -> tuple[int, int]:
    """Where a chunk's content starts, and its size. Zeros if there is none."""
    file.seek(0)
    return next(((file.tell(), size) for found, size in walk_chunks(file) if found == name), (0, 0))


def _put(file: BinaryIO, at: int, content: bytes) -> None:
    file.seek(at)
    file.write(content)
