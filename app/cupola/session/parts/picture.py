"""The video that a session is mixed to."""

from pathlib import Path
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from cupola.schema import MAX_NAME, Value
from cupola.session.values import MAX_SECONDS, Azimuth, Colour, Elevation, Seconds
from cupola.spatial.video.framing import SPHERE, Coverage, Framing, Packing
from cupola.spatial.video.lens import Lens, Projection

MIN_FIELD_OF_VIEW = 5.0
MAX_FIELD_OF_VIEW = 170.0
MAX_OBJECTS = 2000

_Across = Annotated[float, Meta(ge=-1e5, le=1e5)]
_Down = Annotated[float, Meta(ge=0, le=1)]
_Extent = Annotated[float, Meta(gt=0, le=10)]
Box = tuple[Seconds, _Across, _Down, _Extent, _Extent]
"""The video's own seconds, then the centre's x and y, the width and the height, as shares of the
picture from its top left. Across the seam of a 360° picture, x runs on past 0 or 1."""


class SeenObject(Value, frozen=True, kw_only=True):
    """A thing that was followed through the picture, whose width over height is `aspect`.

    It is kept in the picture's terms, so it stays on the thing when the video is moved or turned.
    """

    name: Annotated[str, Meta(max_length=MAX_NAME)] = ""
    label: Annotated[str, Meta(max_length=MAX_NAME)] = "object"
    colour: Colour | None = None
    aspect: Annotated[float, Meta(ge=1e-4, le=1e4)] = 16 / 9
    boxes: Annotated[tuple[Box, ...], Meta(min_length=1)]


class Video(Value, frozen=True, kw_only=True):
    """A file whose first frame is at `start` seconds on the timeline, which may be negative.

    Its centre faces `azimuth` and `elevation`. A "flat" picture spans `field_of_view` degrees from
    left to right. An "equirectangular" one has the edges of its `coverage`, or is the whole sphere.
    With a `packing`, the frame holds a picture for each eye, and the left eye's is used.
    "top_bottom" is short for an equirectangular picture with that packing.
    """

    file: Path
    start: Annotated[float, Meta(ge=-MAX_SECONDS, le=MAX_SECONDS)] = 0.0
    projection: Projection = "flat"
    field_of_view: Annotated[float, Meta(ge=MIN_FIELD_OF_VIEW, le=MAX_FIELD_OF_VIEW)] = 60.0
    azimuth: Azimuth = 0.0
    elevation: Elevation = 0.0
    objects: Annotated[tuple[SeenObject, ...], Meta(max_length=MAX_OBJECTS)] = ()
    packing: Packing | None = None
    coverage: Coverage | None = None


def framing_of(video: Video) -> Framing:
    packing = video.packing or ("top_bottom" if video.projection == "top_bottom" else "mono")
    return Framing(packing, None if video.projection == "flat" else video.coverage or SPHERE)


def with_framing(video: Video, framing: Framing, *, is_chosen: bool = False) -> Video:
    """The video so framed, in the fewest keys.

    A framing that `is_chosen` always states its packing, and so overrules the file's own tags.
    """
    projection: Projection = "equirectangular" if framing.coverage else "flat"
    if framing == Framing("top_bottom", SPHERE):
        projection = "top_bottom"
    plain = replace(video, projection=projection, packing=None, coverage=None)
    if framing_of(plain) == framing and not is_chosen:
        return plain
    coverage = None if framing.coverage == SPHERE else framing.coverage
    return replace(plain, packing=framing.packing, coverage=coverage)


def lens_of(video: Video, aspect: float) -> Lens:
    """The video's lens. `aspect` is one eye's width over its height, as it is displayed."""
    facing, coverage = (video.azimuth, video.elevation), framing_of(video).coverage or SPHERE
    return Lens(video.projection, video.field_of_view, aspect, *facing, coverage)
