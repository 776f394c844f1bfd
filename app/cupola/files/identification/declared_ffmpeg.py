"""What a file that FFmpeg decodes says of its channels, in the order in which they are decoded."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import av

from cupola.files.channels import core_audio
from cupola.files.channels.labels import BINAURAL, HEAD_LOCKED, UNUSED, bed_of
from cupola.files.channels.speaker_labels import MASK_BITS, mask_labels, standard_label
from cupola.files.containers.ffmpeg import open_container
from cupola.files.containers.flac import MASK_COMMENT
from cupola.files.containers.mp4_boxes import find_index, inside, split
from cupola.files.identification.declaration import (
    BY_COUNT,
    BY_MASK,
    USUAL_MASKS,
    Declaration,
    layout_declaration,
    mask_in_comment,
    of_opus,
)

_SA3D = struct.Struct(">BBIBBI")
_HAS_HEAD_LOCKED = 0x80
_FIRST_TO_KEEP_ORDER = 61  # the version of FFmpeg's libavformat
_OTHER_NAMES = {"DL": "Lt", "DR": "Rt", "BIL": BINAURAL[0], "BIR": BINAURAL[1], "UNSD": UNUSED}


def of_ffmpeg(path: Path, number: int, channels: int) -> Iterator[Declaration]:
    with suppress(av.InvalidDataError), open_container(path) as container:
        stream = container.streams.audio[number - 1]
        codec, tags = stream.codec_context, container.metadata | stream.metadata
        is_mov = container.format.name.startswith("mov")
        description = _sound_description(path, number) if is_mov else b""
        if sa3d := _box(description, b"SA3D"):
            yield from _of_sa3d(sa3d, channels, _labels(stream))
        yield from of_opus(codec.extradata or b"", channels)
        if channels == 2 and tags.get("comment", "").startswith("Binaural"):
            yield Declaration(BINAURAL, "its comment")
        if (layout := _box(description, b"chan")[4:]) and codec.name.startswith("pcm"):
            writer = re.match(r"Lavf(\d+)", container.metadata.get("encoder", ""))
            if writer and int(writer[1]) < _FIRST_TO_KEEP_ORDER:
                yield _sorted(_labels(stream))
            else:
                yield layout_declaration(core_audio.layout_labels(layout, channels), "its layout")
        elif any(labels := _labels(stream)):
            is_implied = codec.name in ("flac", "vorbis", "opus", "alac")
            is_implied &= _places(labels) == _places(mask_labels(USUAL_MASKS.get(channels, 0)))
            yield layout_declaration(labels, "its layout", is_implied)
        elif mask := mask_in_comment(tags.get(MASK_COMMENT, "")):
            yield layout_declaration(mask_labels(mask), BY_MASK)
        elif codec.name != "opus" and container.format.name not in ("wav", "w64"):
            mask = 0x2D63F if channels == 12 else USUAL_MASKS.get(channels, 0)
            yield layout_declaration(mask_labels(mask), BY_COUNT, is_implied=True)


def in_mask_order(path: Path, layout: bytes, channels: int) -> Iterator[Declaration]:
    """The layout of FFmpeg's CAF file. It picks a tag by the speakers, and keeps its own order."""
    labels = core_audio.layout_labels(layout, channels)
    with suppress(av.InvalidDataError), open_container(path) as container:
        if (bed := bed_of(labels)) and not bed.is_ambisonic:
            yield _sorted(_labels(container.streams.audio[0]))
    yield layout_declaration(labels, "its layout")


def _labels(stream: av.AudioStream) -> list[str]:
    def label(name: str) -> str:
        return f"ACN {name[4:]}" if name.startswith("AMBI") else standard_label(name) or ""

    labels = [_OTHER_NAMES.get(c.name) or label(c.name) for c in stream.layout.channels]
    is_with_pair = labels[:1] == ["ACN 0"] and labels[-2:] == ["L", "R"]
    return [*labels[:-2], *HEAD_LOCKED] if is_with_pair else labels


def _places(labels: list[str]) -> object:
    return (bed := bed_of(labels)) and {(s.azimuth, s.elevation) for s in bed.speakers if s}


def _sorted(labels: list[str]) -> Declaration:
    ranks = {label: bit for bit, label in enumerate(MASK_BITS)}
    ordered = sorted(labels, key=lambda label: ranks.get(label, len(ranks)))
    return layout_declaration(ordered, "its layout")


def _sound_description(path: Path, number: int) -> bytes:
    with path.open("rb") as file:
        _, index = find_index(file) or (0, b"")
    media = (inside(track, b"mdia") for kind, track in split(index) if kind == b"trak")
    sounds = [each for each in media if inside(each, b"hdlr")[8:12] == b"soun"]
    return inside(sounds[number - 1], b"minf", b"stbl", b"stsd") if number <= len(sounds) else b""


def _box(description: bytes, name: bytes) -> bytes:
    """Find a box by its name, as sound descriptions differ in length by version and codec."""
    if (at := description.find(name)) < 4:
        return b""
    return description[at + 4 : at - 4 + int.from_bytes(description[at - 4 : at], "big")]


def _of_sa3d(box: bytes, channels: int, coded: list[str]) -> Iterator[Declaration]:
    """Read an SA3D box (Google's Spatial Audio RFC), whose map gives the channel of each ACN."""
    _, kind, order, ordering, normalisation, count = _SA3D.unpack_from(box)
    if kind & ~_HAS_HEAD_LOCKED or ordering or normalisation or count > channels:
        return
    components = (order + 1) ** 2
    if count - components not in (0, len(HEAD_LOCKED)):
        return
    places = struct.unpack_from(f">{count}I", box, _SA3D.size)
    parts = [*(f"ACN {acn}" for acn in range(components)), *HEAD_LOCKED]
    by_channel = dict(zip(places, parts, strict=False))
    if len(by_channel) == count and max(places) < channels:
        labels = tuple(by_channel.get(channel, "") for channel in range(channels))
        lost = labels[coded.index("LFE")] if "LFE" in coded and len(coded) == channels else ""
        doubt = f"Its encoder took {lost} for an LFE, and may have kept only its bass."
        yield Declaration(labels, "its SA3D box", doubt=doubt if lost else "")
