"""What a video's container declares of its eyes and its projection.

FFmpeg passes over meshes, right-left packing and the cropping of Spherical V1, so the tags are read
here. The sources are Google's Spherical Video RFCs (V1 and V2), Matroska's StereoMode, and Apple's
Video Extended Usage box, `vexu`. Where they differ, V2 outranks `vexu`, which outranks V1.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import BinaryIO

from cupola.files.containers.mp4_boxes import (
    FULL,
    TO_ENTRIES,
    VISUAL_FIELDS,
    Box,
    find_index,
    inside,
    split,
)
from cupola.spatial.video.framing import HEMISPHERE, SPHERE, Coverage, Packing, coverage_fault

ST3D_MODES: dict[Packing, int] = {"mono": 0, "top_bottom": 1, "left_right": 2, "right_left": 4}
CUSTOM_PACKING = "a layout of their own"
"""Mode 3 of `st3d`, in which a mesh says where each eye is."""

_V1_UUID = bytes.fromhex("ffcc8263f8554a938814587a02521fdd")
_V1_MODES: dict[str, Packing] = {
    "mono": "mono", "left-right": "left_right", "top-bottom": "top_bottom",
}  # fmt: skip
_APPLE_BOXES = b"lhvC", b"vexu", b"hfov"  # lhvC describes the second eye of MV-HEVC
_APPLE_PACKINGS: dict[bytes, tuple[Packing, Packing]] = {
    b"side": ("left_right", "right_left"), b"over": ("top_bottom", "bottom_top"),
}  # fmt: skip
_APPLE_COVERAGES = {b"equi": SPHERE, b"hequ": HEMISPHERE}
_EYES_REVERSED = 8
_PROJECTIONS = {
    b"cbmp": "a cube map",
    b"mshp": "a mesh",
    b"fish": "a fisheye",
    b"prim": "a fisheye",
}
_UNKNOWN = "of an unknown kind"

_SEGMENT, _TRACKS, _TRACK_ENTRY, _VIDEO = 0x18538067, 0x1654AE6B, 0xAE, 0xE0
_STEREO_MODE, _PROJECTION, _TYPE, _PRIVATE = 0x53B8, 0x7670, 0x7671, 0x7672
_POSE = 0x7673, 0x7674, 0x7675
_MATROSKA_MODES: dict[int, Packing] = {
    0: "mono", 1: "left_right", 2: "bottom_top", 3: "top_bottom", 11: "right_left",
}  # fmt: skip
_MATROSKA_OTHERS = {
    "a checkerboard": (4, 5), "alternate rows": (6, 7), "alternate columns": (8, 9),
    "an anaglyph": (10, 12), "alternate frames": (13, 14), CUSTOM_PACKING: (15,),
}  # fmt: skip
_MATROSKA_TYPES = {1: b"equi", 2: b"cbmp", 3: b"mshp"}
_MAX_ELEMENT_BYTES = 16 << 20


@dataclass(frozen=True)
class VideoTags:
    """A picture's declared packing and projection. Whatever is not declared is None or empty."""

    packing: Packing | None = None
    coverage: Coverage | None = None
    is_flat: bool = False
    other_packing: str | None = None
    """In words, a packing that Cupola cannot take apart."""
    other_projection: str | None = None
    """In words, a projection that Cupola cannot show."""
    is_posed: bool = False
    """Whether a player is to turn the sphere."""
    projection_box: Box | None = None
    """The projection as V2 spells it, such as an `equi` or an `mshp` box."""
    apple_boxes: tuple[Box, ...] = ()

    @property
    def is_spherical(self) -> bool:
        return bool(self.coverage or self.other_projection)

    def over(self, lesser: "VideoTags") -> "VideoTags":
        """These tags, with whatever only the `lesser` ones declare."""
        eyes = self if self.packing or self.other_packing else lesser
        return replace(
            self if self.is_spherical or self.is_flat else lesser,
            packing=eyes.packing,
            other_packing=eyes.other_packing,
            apple_boxes=self.apple_boxes or lesser.apple_boxes,
        )


def mp4_tags(file: BinaryIO, track_id: int, size: tuple[int, int]) -> VideoTags:
    """The tags of a track whose stored frames are of this `size` (width, height)."""
    _, index = find_index(file) or (0, b"")
    tracks = (body for kind, body in split(index) if kind == b"trak")
    track = next((each for each in tracks if _id_of(each) == track_id), b"")
    _, entry = next(split(inside(track, *TO_ENTRIES)[8:]), (b"", b""))
    boxes = entry[VISUAL_FIELDS:]
    uuids = (body for kind, body in split(track) if kind == b"uuid")
    xml = next((body[16:] for body in uuids if body.startswith(_V1_UUID)), b"")
    return _v2_tags(boxes).over(_apple_tags(boxes)).over(v1_tags(xml.decode("latin-1"), size))


def matroska_tags(file: BinaryIO) -> VideoTags:
    """The tags in the header of the first video track."""
    spans = [(0, file.seek(0, 2))]
    for wanted in (_SEGMENT, _TRACKS, _TRACK_ENTRY, _VIDEO):
        found = (own for span in spans for kind, own in _elements(file, span) if kind == wanted)
        spans = list(found) if wanted == _TRACK_ENTRY else [next(found, (0, 0))]
    video = dict(_elements(file, spans[0]))
    video |= dict(_elements(file, video.get(_PROJECTION, (0, 0))))

    def content(kind: int) -> bytes:
        start, end = video.get(kind, (0, 0))
        file.seek(start)
        return file.read(min(end - start, _MAX_ELEMENT_BYTES))

    tags = VideoTags()
    if number := int.from_bytes(content(_TYPE)):
        kind = _MATROSKA_TYPES.get(number)
        tags = _projected((kind, content(_PRIVATE) or FULL + bytes(16)) if kind else None)
        # A float of zero may have its sign bit set.
        tags = replace(tags, is_posed=any(content(each).strip(b"\0\x80") for each in _POSE))
    if _STEREO_MODE not in video:
        return tags
    if (mode := int.from_bytes(content(_STEREO_MODE))) in _MATROSKA_MODES:
        return replace(tags, packing=_MATROSKA_MODES[mode])
    names = (name for name, modes in _MATROSKA_OTHERS.items() if mode in modes)
    return replace(tags, other_packing=next(names, "an unknown layout"))


def v1_tags(xml: str, size: tuple[int, int]) -> VideoTags:
    """The tags in Spherical V1's XML, which may be ill-formed, for frames of this `size`."""
    text = {key: value.strip().lower() for key, value in re.findall(r"<\w+:(\w+)>([^<]*)", xml)}
    if text.get("Spherical") not in ("true", "1"):
        return VideoTags()
    packing = _V1_MODES.get(text.get("StereoMode", ""))
    if (kind := text.get("ProjectionType", "equirectangular")) != "equirectangular":
        name = _PROJECTIONS[b"cbmp"] if kind == "cubemap" else _UNKNOWN
        return VideoTags(packing, other_projection=name)

    def pixels(key: str, default: int) -> int:
        return int(value) if re.fullmatch("[0-9]{1,9}", value := text.get(key, "")) else default

    def cropped(side: str, edge: str, whole: int) -> tuple[float, float]:
        full = pixels(f"FullPano{side}Pixels", whole) or whole
        share = pixels(f"CroppedAreaImage{side}Pixels", whole) / full
        before = pixels(f"CroppedArea{edge}Pixels", 0) / full
        return (before, max(1 - before - share, 0.0)) if share < 1 else (0.0, 0.0)

    coverage = _within(*cropped("Height", "Top", size[1]), *cropped("Width", "Left", size[0]))
    return VideoTags(packing, coverage or SPHERE)


def _id_of(track: bytes) -> int:
    header = inside(track, b"tkhd")
    return int.from_bytes(header[20:24] if header.startswith(b"\1") else header[12:16])


def _v2_tags(boxes: bytes) -> VideoTags:
    tags = VideoTags()
    if projection := inside(boxes, b"sv3d", b"proj"):
        data = (box for box in split(projection) if box[0] not in (b"prhd", b"free", b"skip"))
        tags = replace(
            _projected(next(data, None)), is_posed=any(inside(projection, b"prhd")[4:16])
        )
    if not (mode := inside(boxes, b"st3d")[4:5]):
        return tags
    packing = next((name for name, number in ST3D_MODES.items() if number == mode[0]), None)
    return replace(tags, packing=packing, other_packing=None if packing else CUSTOM_PACKING)


def _projected(box: Box | None) -> VideoTags:
    kind, body = box or (b"", b"")
    coverage = None
    if kind == b"equi" and len(body) >= 20:
        coverage = _within(*(bound / 2**32 for bound in struct.unpack_from(">4I", body, 4)))
    other = None if coverage else _PROJECTIONS.get(kind, _UNKNOWN)
    return VideoTags(coverage=coverage, other_projection=other, projection_box=box)


def _within(top: float, bottom: float, left: float, right: float) -> Coverage | None:
    """What is left of the sphere when these shares are cropped from its edges, if anything is."""
    edges = 180 - 360 * left, 360 * right - 180, 90 - 180 * top, 180 * bottom - 90
    west, east, north, south = (round(edge, 4) + 0.0 for edge in edges)
    return None if coverage_fault(coverage := (west, east, north, south)) else coverage


def _apple_tags(boxes: bytes) -> VideoTags:
    usage = inside(boxes, b"vexu")
    kind, packed = inside(usage, b"proj", b"prji")[4:8], inside(usage, b"pack", b"pkin")[4:8]
    is_reversed = bool(int.from_bytes(inside(usage, b"eyes", b"stri")[4:5]) & _EYES_REVERSED)
    is_known = kind in (b"", b"rect", *_APPLE_COVERAGES)
    packing: Packing | None = "mono" if inside(boxes, b"lhvC") else None  # an eye to a layer
    if packed in _APPLE_PACKINGS:
        packing = _APPLE_PACKINGS[packed][is_reversed]
    return VideoTags(
        packing=packing,
        coverage=_APPLE_COVERAGES.get(kind),
        is_flat=kind == b"rect",
        other_projection=None if is_known else _PROJECTIONS.get(kind, _UNKNOWN),
        apple_boxes=tuple(box for box in split(boxes) if box[0] in _APPLE_BOXES),
    )


def _elements(file: BinaryIO, span: tuple[int, int]) -> Iterator[tuple[int, tuple[int, int]]]:
    """The id of each EBML element in a span of the file, and the span of its content."""
    start, end = span
    while start < end:
        file.seek(start)
        head = file.read(16).ljust(17, b"\0")
        id_bytes = 9 - head[0].bit_length()
        size_bytes = 9 - head[id_bytes].bit_length()
        if id_bytes > 4 or size_bytes > 8:
            return
        most = (1 << 7 * size_bytes) - 1  # which stands for an unknown size
        size = int.from_bytes(head[id_bytes : id_bytes + size_bytes]) & most
        first = min(start + id_bytes + size_bytes, end)
        start = end if size == most else min(first + size, end)
        yield int.from_bytes(head[:id_bytes]), (first, start)
