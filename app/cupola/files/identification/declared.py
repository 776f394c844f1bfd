"""Reading what a file says of its own channels, in each container's way."""

import re
import struct
import uuid
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from cupola.errors import FileError
from cupola.files.audio import ixml
from cupola.files.audio.decoders.sndfile import SndfileSource
from cupola.files.audio.reader import source_of
from cupola.files.channels import core_audio
from cupola.files.channels.bed_formats import as_matrix
from cupola.files.channels.labels import HEAD_LOCKED, ambisonic_labels
from cupola.files.channels.speaker_labels import mask_labels
from cupola.files.containers import flac
from cupola.files.containers.chunks import B_FORMAT_GUID, walk_chunks
from cupola.files.identification.declaration import (
    BY_MASK,
    USUAL_MASKS,
    Declaration,
    layout_declaration,
    mask_in_comment,
    of_opus,
)
from cupola.session.values import MAX_ORDER
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.ambisonics.transforms import FUMA_CHANNELS

_EXTENSIBLE = b"\xfe\xff"
_AMBIX_UUIDS = uuid.UUID("1ad318c3-00e5-5576-be2d-0dca2460bc89").bytes, b"IEM.AT/AMBIX/XML"
_DESCRIBING = b"fmt ", b"iXML", b"ixml", b"bext", b"desc", b"chan", b"CHAN", b"info", b"uuid"
_MOST_CHUNK_BYTES = 2**20
_VORBIS_ORDER = {
    3: "L C R", 4: "L R Ls Rs", 5: "L C R Ls Rs", 6: "L C R Ls Rs LFE",
    7: "L C R Ls Rs Cs LFE", 8: "L C R Lss Rss Lrs Rrs LFE",
}  # fmt: skip
_ALAC_ORDER = {
    3: "C L R", 4: "C L R Cs", 5: "C L R Ls Rs", 6: "C L R Ls Rs LFE",
    7: "C L R Ls Rs Cs LFE", 8: "C Lc Rc L R Ls Rs LFE",
}  # fmt: skip


def declarations(path: Path, stream: int = 1) -> list[Declaration]:
    """A stream's declarations, the most telling first.

    Damaged metadata is passed over, as the sound may still be good.
    """
    source = source_of(path, stream)
    channels = source.info.channels
    found: list[Declaration] = []
    try:
        if isinstance(source, SndfileSource):
            found.extend(_of_sndfile(path, channels))
        else:
            from cupola.files.identification.declared_ffmpeg import (
                of_ffmpeg,  # PyAV is slow to load
            )

            found.extend(of_ffmpeg(path, stream, channels))
    except struct.error:
        pass
    except OSError as error:
        raise FileError(path, error) from error
    return [
        replace(each, labels=(each.labels + ("",) * channels)[:channels])
        for each in found
        if any(each.labels)
    ]


def _of_sndfile(path: Path, channels: int) -> Iterator[Declaration]:
    """The declarations of a file that libsndfile reads, which keeps the stored order."""
    with path.open("rb") as file:
        head = file.read(64)
        file.seek(0)
        if head.startswith(b"fLaC"):
            yield from _of_flac(dict(flac.metadata(file)), channels)
        elif head.startswith(b"OggS"):
            yield from _of_ogg(head[28:], channels)
        else:
            chunks: dict[bytes, bytes] = {}
            for name, size in walk_chunks(file):
                if name in _DESCRIBING and size > 0:
                    chunk = file.read(min(size, _MOST_CHUNK_BYTES))
                    if name != b"uuid" or chunk.startswith(_AMBIX_UUIDS):
                        chunks.setdefault(name.lower(), chunk)
            # In AIFF, FFmpeg leaves no name, but it alone puts the layout first.
            is_by_ffmpeg = head[12:16] == b"CHAN" or b"\0Lavf" in chunks.get(b"info", b"")
            yield from _of_chunks(path, chunks, channels, is_by_ffmpeg)


def _of_ogg(packet: bytes, channels: int) -> Iterator[Declaration]:
    yield from of_opus(packet, channels)
    if not packet.startswith(b"OpusHead") or packet[18] == 1:
        labels = _VORBIS_ORDER.get(channels, "").split()
        yield layout_declaration(labels, "Ogg's order of channels", is_implied=True)


def _of_flac(blocks: dict[bytes, bytes], channels: int) -> Iterator[Declaration]:
    yield from _of_track_lists(blocks, channels)
    mask = mask_in_comment(flac.comments(blocks.get(flac.COMMENTS, b"")).get(flac.MASK_COMMENT, ""))
    if mask is not None:
        yield layout_declaration(mask_labels(mask), BY_MASK)
    else:
        labels = mask_labels(USUAL_MASKS.get(channels, 0))
        yield layout_declaration(labels, "FLAC's order of channels", is_implied=True)


def _of_chunks(
    path: Path, chunks: dict[bytes, bytes], channels: int, is_by_ffmpeg: bool
) -> Iterator[Declaration]:
    form = chunks.get(b"fmt ", b"")
    is_extensible = form.startswith(_EXTENSIBLE) and len(form) >= 40
    if b"uuid" in chunks:
        yield from _of_adaptor(chunks[b"uuid"], channels)
    if is_extensible and form[28:40] == B_FORMAT_GUID and channels in FUMA_CHANNELS:
        yield Declaration(ambisonic_labels("fuma", channels), "its B-format GUID")
    yield from _of_track_lists(chunks, channels)
    if is_extensible:
        (mask,) = struct.unpack_from("<I", form, 20)
        yield layout_declaration(mask_labels(mask), BY_MASK)
    if chunks.get(b"desc", b"")[8:12] == b"alac":
        yield layout_declaration(_ALAC_ORDER.get(channels, "").split(), "ALAC's order", True)
    elif b"chan" in chunks and is_by_ffmpeg and channels > 2:
        from cupola.files.identification.declared_ffmpeg import (
            in_mask_order,  # PyAV is slow to load
        )

        yield from in_mask_order(path, chunks[b"chan"], channels)
    elif b"chan" in chunks:
        yield layout_declaration(core_audio.layout_labels(chunks[b"chan"], channels), "its layout")


def _of_track_lists(chunks: dict[bytes, bytes], channels: int) -> Iterator[Declaration]:
    bext = chunks.get(b"bext", b"")
    position = re.search(rb"Mic Position=(Upside Down|Endfire(?: Invert)?)", bext)
    of_names = Declaration((), "its track names", mounting=position[1].decode() if position else "")
    tracks = ixml.read_track_list(chunks.get(b"ixml", b""), channels)
    yield replace(of_names, labels=tracks.labels, family=tracks.family)
    yield replace(of_names, labels=ixml.recorder_names(bext, channels))
    mode = re.search(rb"Rec Mode=(FuMa|AmbiX|Ambisonics A)", bext, re.I)
    if mode and channels == 4:
        labels = {b"fuma": "W X Y Z", b"ambix": "W Y Z X"}.get(mode[1].lower(), "FLU FRD BLD BRU")
        yield replace(of_names, labels=tuple(labels.split()), basis="its recorder's tags")


def _of_adaptor(chunk: bytes, channels: int) -> Iterator[Declaration]:
    """Extended AmbiX: a matrix from the first channels to a whole order. Others may follow.

    Its numbers have the byte order of the samples, so the order in which its size fits is taken.
    """
    for order in "><":
        rows, columns = struct.unpack_from(f"{order}II", chunk, 16)
        fits = 0 < columns <= channels and len(chunk) >= 24 + 4 * rows * columns
        if fits and 0 < (order_of(rows) or 0) <= MAX_ORDER:
            matrix = np.frombuffer(chunk, f"{order}f4", rows * columns, 24).reshape(rows, columns)
            if (np.abs(matrix) < 1e3).all():
                is_pair = channels - columns == len(HEAD_LOCKED)
                spare = 0 if is_pair else channels - columns
                adaptor = as_matrix(np.pad(matrix.astype(float), ((0, 0), (0, spare))))
                yield Declaration(
                    tuple(f"matrix input {n + 1}" for n in range(columns)) + HEAD_LOCKED * is_pair,
                    "its AmbiX adaptor matrix",
                    bed=BedFormat("ambix", adaptor=adaptor, head_locked=is_pair),
                    doubt="Its two extra channels are taken to be head-locked stereo." * is_pair,
                )
                return
