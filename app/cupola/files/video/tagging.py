"""The boxes that tell a player how an exported picture is framed, and what they change."""

import struct
from collections.abc import Iterator

from cupola.files.containers.mp4_boxes import FULL, Box, joined, split
from cupola.files.video.tags import CUSTOM_PACKING, ST3D_MODES, VideoTags
from cupola.session.parts.picture import Video, framing_of
from cupola.spatial.video.framing import PACKINGS, Coverage, Framing, coverage_name

_CUSTOM_MODE = 3
_BOTH_EYES_REVERSED = b"\x0b"


def picture_boxes(video: Video, tags: VideoTags) -> tuple[Box, ...]:
    """The boxes for the sample entry of a picture whose source has these `tags`.

    A pose is reset, as the mix was made without it. Apple's boxes come last, since FFmpeg 8
    refuses a file that has `vexu` before `st3d`.
    """
    framing = _exported(video, tags)
    projection = tags.projection_box
    if not (tags.other_projection or (projection and framing.coverage == tags.coverage)):
        projection = framing.coverage and _equi(framing.coverage)
    mode = ST3D_MODES.get(framing.packing)
    if tags.other_packing == CUSTOM_PACKING and tags.other_projection:
        mode = _CUSTOM_MODE
    boxes: list[Box] = []
    if mode is not None and (mode or projection):
        boxes.append((b"st3d", FULL + bytes([mode])))
    if projection:
        projected = joined([(b"prhd", FULL + bytes(12)), projection])
        boxes.append((b"sv3d", joined([(b"svhd", FULL + b"Cupola\0"), (b"proj", projected)])))
    apple = dict(tags.apple_boxes)
    if usage := _usage(apple.pop(b"vexu", b""), _declared(tags), framing):
        apple[b"vexu"] = usage
    return (*boxes, *apple.items())


def tag_notes(video: Video, tags: VideoTags) -> Iterator[str]:
    """Where an export's tags are not the source's, or not what the mix was made to."""
    framing, declared, name = _exported(video, tags), _declared(tags), video.file.name
    was, now = [], []
    if (tags.coverage or tags.is_flat) and framing.coverage != declared.coverage:
        was.append(coverage_name(declared.coverage))
        now.append(coverage_name(framing.coverage))
    if (tags.packing or tags.coverage) and framing.packing != declared.packing:
        was.append(PACKINGS[declared.packing])
        now.append(PACKINGS[framing.packing])
    if was:
        yield (
            f"The picture is tagged {', '.join(now)}, as the session says, "
            f"but {name} is tagged {', '.join(was)}."
        )
    if tags.other_projection and (tags.projection_box or tags.apple_boxes):
        yield (
            f"The projection of {name} is {tags.other_projection}, and keeps its tags. Cupola "
            "cannot show it rightly, so check in a player that the sounds are in their places."
        )
    elif tags.other_projection:
        yield f"The projection of {name} is {tags.other_projection}, and its tag is lost."
    elif framing != (shown := framing_of(video)):
        yield (
            f"The picture keeps the tags of {name} ({framing}), but the session shows it as "
            f"{shown}. Choose which is right in Picture ▸ Video Settings."
        )
    if tags.other_packing and not (tags.other_packing == CUSTOM_PACKING and tags.other_projection):
        yield f"The eyes of {name} are packed as {tags.other_packing}, and that tag is lost."
    if framing.packing == "bottom_top":
        yield "Only Apple's tag can say that the right eye is on top, and few players read it."
    if tags.is_posed:
        yield f"The pose in the tags of {name} is reset, as the mix was made without it."


def _declared(tags: VideoTags) -> Framing:
    return Framing(tags.packing or "mono", tags.coverage)


def _exported(video: Video, tags: VideoTags) -> Framing:
    """The session's framing. One that has no packing or coverage never overruled the source's."""
    shown = framing_of(video)
    coverage = None if tags.other_projection else shown.coverage
    if video.packing or video.coverage:
        return Framing(shown.packing, coverage)
    packing = tags.packing if tags.packing and shown.packing == "mono" else shown.packing
    return Framing(packing, tags.coverage or coverage)


def _usage(own: bytes, declared: Framing, framing: Framing) -> bytes:
    """What is still true of the source's `vexu` box, and the one packing that `st3d` lacks."""
    stale: list[bytes] = []
    if framing.coverage != declared.coverage:
        stale += [b"proj"]
    if framing.packing != declared.packing:
        stale += [b"eyes", b"pack"]
    parts = {kind: body for kind, body in split(own) if kind not in stale}
    if framing.packing == "bottom_top" and b"pack" not in parts:
        parts[b"eyes"] = joined([(b"stri", FULL + _BOTH_EYES_REVERSED)])
        parts[b"pack"] = joined([(b"pkin", FULL + b"over")])
    return joined(parts.items())


def _equi(coverage: Coverage) -> Box:
    """An `equi` box. Its bounds are the shares cropped from each edge, in 0.32 fixed point."""
    left, right, top, bottom = coverage
    shares = (90 - top) / 180, (90 + bottom) / 180, (180 - left) / 360, (180 + right) / 360
    return b"equi", FULL + struct.pack(">4I", *(round(share * 2**32) for share in shares))
