"""The video that a session is mixed to."""

from pathlib import Path
from typing import Annotated

from msgspec import Meta

from cupola.schema import MAX_NAME, Value
from cupola.session.values import MAX_SECONDS, Azimuth, Colour, Elevation, Seconds
from cupola.spatial.lens import Lens, Projection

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
    left to right. "top_bottom" is an equirectangular picture for each eye; the upper one is used.
    """

    file: Path
    start: Annotated[float, Meta(ge=-MAX_SECONDS, le=MAX_SECONDS)] = 0.0
    projection: Projection = "flat"
    field_of_view: Annotated[float, Meta(ge=MIN_FIELD_OF_VIEW, le=MAX_FIELD_OF_VIEW)] = 60.0
    azimuth: Azimuth = 0.0
    elevation: Elevation = 0.0
    objects: Annotated[tuple[SeenObject, ...], Meta(max_length=MAX_OBJECTS)] = ()


def lens_of(video: Video, aspect: float) -> Lens:
    """`aspect` is the picture's width over its height, as it is displayed."""
    return Lens(video.projection, video.field_of_view, aspect, video.azimuth, video.elevation)
