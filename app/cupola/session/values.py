"""The ranges that a session's numbers keep to."""

from typing import Annotated

from msgspec import Meta

MAX_ORDER = 10
MAX_SECONDS = 86_400.0
MAX_DISTANCE = 1000.0
MAX_GAIN_DB = 40.0
MAX_LISTENING_POINTS = 16
MAX_ROOMS = 8
MAX_STREAMS = 256

Seconds = Annotated[float, Meta(ge=0, le=MAX_SECONDS)]
Decibels = Annotated[float, Meta(ge=-1000, le=MAX_GAIN_DB)]
Hertz = Annotated[float, Meta(ge=10, le=24_000)]
Share = Annotated[float, Meta(ge=0, le=1)]
Azimuth = Annotated[float, Meta(ge=-1e8, le=1e8)]
Elevation = Annotated[float, Meta(ge=-90, le=90)]
Distance = Annotated[float, Meta(ge=0, le=MAX_DISTANCE)]
Arc = Annotated[float, Meta(ge=0, le=360)]
Width = Annotated[float, Meta(ge=-360, le=360)]
Colour = Annotated[str, Meta(pattern="^#[0-9a-fA-F]{6}$")]
