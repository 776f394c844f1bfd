"""The video that a session is mixed to."""

from pathlib import Path
from typing import Annotated

from msgspec import Meta

from cupola.schema import Value
from cupola.session.values import MAX_SECONDS, Azimuth, Elevation
from cupola.spatial.lens import Lens, Projection

MIN_FIELD_OF_VIEW = 5.0
MAX_FIELD_OF_VIEW = 170.0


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


def lens_of(video: Video, aspect: float) -> Lens:
    """`aspect` is the picture's width over its height, as it is displayed."""
    return Lens(video.projection, video.field_of_view, aspect, video.azimuth, video.elevation)
