"""What a session is. These frozen values are also the schema of the session file."""

from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta

from cupola.dsp.levels import SILENT_DB, FadeShape
from cupola.room.model import UNSHAPED, InputConvention, Method, Shaping
from cupola.schema import Value
from cupola.session.parts.cartesian import CartesianBlock
from cupola.session.parts.imaging import Bed, Directivity, SpectralPan
from cupola.session.parts.picture import Video
from cupola.session.parts.processing import Compressor, Equaliser, Master
from cupola.session.values import (
    MAX_LISTENING_POINTS,
    MAX_ORDER,
    MAX_STREAMS,
    Arc,
    Azimuth,
    Colour,
    Decibels,
    Distance,
    Elevation,
    Seconds,
    Width,
)
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout

Panner = Literal["ambisonic", "vbap", "allocentric", "head_locked", "direct"]
PLACING_PANNERS: tuple[Panner, ...] = ("ambisonic", "vbap", "allocentric")
"""Those that play a track from its position."""
Parameter = Literal[
    "gain_db", "azimuth", "elevation", "distance", "width", "spread",
    "yaw", "pitch", "sharpness", "amount", "phase", "lfe_db", "room_db",
]  # fmt: skip
RoomPreset = Literal["studio", "chamber", "hall", "church"]
Channel = Annotated[int, Meta(ge=0, le=MAX_OUTPUTS)]
Point = Annotated[tuple[float, ...], Meta(min_length=2, max_length=3)]
"""(seconds, value), or (seconds, value, bend) where the way to the next point is curved."""
Lane = tuple[Point, ...]
"""Points in order of time. The value is held before the first and after the last."""


class Position(Value, frozen=True, kw_only=True):
    """A place, in degrees to the left of the front, degrees above the horizon, and metres."""

    azimuth: Azimuth = 0.0
    elevation: Elevation = 0.0
    distance: Distance = 1.0


class Automation(Value, frozen=True, kw_only=True):
    """A lane per parameter. It replaces the track's own value, unless it is `bypassed`."""

    gain_db: Lane = ()
    azimuth: Lane = ()
    elevation: Lane = ()
    distance: Lane = ()
    width: Lane = ()
    spread: Lane = ()
    yaw: Lane = ()
    pitch: Lane = ()
    sharpness: Lane = ()
    amount: Lane = ()
    phase: Lane = ()
    lfe_db: Lane = ()
    room_db: Lane = ()
    bypassed: tuple[Parameter, ...] = ()


class Clip(Value, frozen=True, kw_only=True):
    """A stretch of an audio file, placed at `start` seconds on the timeline.

    It begins `offset` seconds into the file and lasts for `length`, or to the file's end.
    It plays the file's `channels`, counted from 1 with 0 for a silent one, or else all of them.
    Where a file has several audio streams, as a video may, `stream` counts them from 1.
    """

    file: Path
    channels: Annotated[tuple[Channel, ...], Meta(max_length=MAX_OUTPUTS)] = ()
    start: Seconds = 0.0
    offset: Seconds = 0.0
    length: Seconds | None = None
    gain_db: Decibels = 0.0
    fade_in: Seconds = 0.0
    fade_out: Seconds = 0.0
    fade_in_shape: FadeShape = "power"
    fade_out_shape: FadeShape = "power"
    stream: Annotated[int, Meta(ge=1, le=MAX_STREAMS)] = 1


class Track(Value, frozen=True, kw_only=True):
    """Clips that share a place and a fader.

    A mono clip is a point at `position`, a stereo clip is a pair `width` degrees apart about it,
    and a clip of more channels is a bed, whose front is turned to it. The "direct" panner plays
    from the layout's `output`, and a stereo clip's right channel from the next. A track that goes
    `through_points` is heard only as the session's listening points hear it. The "allocentric"
    panner places it in a room whose walls are 0.5 m away, and heeds its `cartesian_blocks`.

    It sends to the `room` of that name, at `room_db`. With no name, it sends to the first room,
    unless it is a bed, head-locked or direct.
    """

    name: str = ""
    colour: Colour | None = None
    height: Annotated[int, Meta(ge=16, le=1000)] | None = None
    group: str | None = None
    gain_db: Decibels = 0.0
    mute: bool = False
    solo: bool = False
    panner: Panner = "ambisonic"
    output: Annotated[int, Meta(ge=1, le=MAX_OUTPUTS)] = 1
    position: Position = Position()
    width: Width = 60.0
    spread: Arc = 0.0
    air: bool = True
    doppler: bool = False
    through_points: bool = False
    lfe_db: Decibels = SILENT_DB
    room: str | None = None
    room_db: Decibels = 0.0
    eq: Equaliser = Equaliser()
    compressor: Compressor | None = None
    directivity: Directivity | None = None
    spectral_pan: SpectralPan | None = None
    bed: Bed = Bed()
    clips: tuple[Clip, ...] = ()
    automation: Automation = Automation()
    cartesian_blocks: tuple[CartesianBlock, ...] = ()


class Group(Value, frozen=True, kw_only=True):
    """A fader and switches over the tracks that name it. If `linked`, they move together."""

    name: Annotated[str, Meta(min_length=1)]
    gain_db: Decibels = 0.0
    mute: bool = False
    solo: bool = False
    linked: bool = True


class RoomBus(Value, frozen=True, kw_only=True):
    """A room that tracks send to: that of the `file`, or with no file the `preset`.

    The file is a `.room`, which keeps the method that made it, or an Ambisonic impulse response,
    whose `convention` is guessed unless it is given. `gain_db` and `mute` act on the return.
    """

    name: Annotated[str, Meta(min_length=1)] = "Room"
    preset: RoomPreset = "chamber"
    file: Path | None = None
    convention: InputConvention | None = None
    method: Method = "combined"
    shaping: Shaping = UNSHAPED
    gain_db: Decibels = 0.0
    mute: bool = False


class Marker(Value, frozen=True, kw_only=True):
    """A named moment."""

    time: Seconds
    name: str = ""


class Tempo(Value, frozen=True, kw_only=True):
    """The grid of bars. The first begins at `start` seconds."""

    bpm: Annotated[float, Meta(ge=10, le=999)] = 120.0
    beats_per_bar: Annotated[int, Meta(ge=1, le=32)] = 4
    start: Seconds = 0.0


class Session(Value, frozen=True, kw_only=True):
    """A whole mix. `layout` is a preset's name, a layout file's path, or the layout itself."""

    sample_rate: Annotated[int, Meta(ge=8000, le=384_000)] = 48_000
    order: Annotated[int, Meta(ge=1, le=MAX_ORDER)] = 5
    layout: str | Layout = "dome-24"
    decoding: Decoding = Decoding()
    loop: tuple[Seconds, Seconds] | None = None
    tempo: Tempo = Tempo()
    markers: tuple[Marker, ...] = ()
    video: Video | None = None
    master: Master = Master()
    listening_points: Annotated[tuple[Position, ...], Meta(max_length=MAX_LISTENING_POINTS)] = ()
    rooms: tuple[RoomBus, ...] = ()
    groups: tuple[Group, ...] = ()
    tracks: tuple[Track, ...] = ()
