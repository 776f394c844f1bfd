"""What passes between the engine process and whoever started it.

The engine is sent its whole state, never a change to it. So messages that pile up can be skipped,
and a restarted engine needs only the last one.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

from msgspec import structs

from cupola.files.settings import Monitor
from cupola.session.model import Session, Track


@dataclass(frozen=True)
class TransportState:
    """The transport. Each play, stop and seek has a new `serial`, which jumps to `position_s`."""

    serial: int = 0
    playing: bool = False
    position_s: float = 0.0
    looping: bool = False


@dataclass(frozen=True)
class EngineState:
    """All that the engine is asked to do. A new `reload` makes it look at the files again.

    `probe` is the track whose signal goes to the meters' scope, and with `watching` the whole bus
    goes there too. `noise` is the layout's output that plays pink noise, and its RMS level in dB.
    `prelisten` is a track to be heard once over the mix, after a number that is new each time.
    """

    session: Session = field(default_factory=Session)
    monitor: Monitor = field(default_factory=Monitor)
    transport: TransportState = TransportState()
    reload: int = 0
    probe: int | None = None
    watching: bool = False
    noise: tuple[int, float] | None = None
    prelisten: tuple[int, Track] | None = None


@dataclass(frozen=True)
class Device:
    """An audio output. It is remembered by `label`, as its index changes when it is replugged."""

    name: str
    host: str
    channels: int
    rate: int
    is_default: bool

    @property
    def label(self) -> str:
        return f"{self.name} ({self.host})"


@dataclass(frozen=True)
class Problem:
    """Why nothing is heard. The `kind` tells the window which remedy to offer."""

    kind: Literal["no device", "device", "channels", "design", "engine"]
    message: str


@dataclass(frozen=True)
class Status:
    """What the engine reports. `device` is None while it runs silently on a clock.

    While it is `optimising` a decoder, AllRAD stands in. While it is `preparing_rooms`, each plays
    as it was before, and one that is new is not yet heard.
    """

    devices: tuple[Device, ...] = ()
    device: Device | None = None
    rate: int = 0
    channels: int = 0
    latency_s: float = 0.0
    problem: Problem | None = None
    file_problems: tuple[str, ...] = ()
    optimising: bool = False
    preparing_rooms: bool = False
    room_problems: tuple[str, ...] = ()


Packed = tuple[EngineState, list[Track | int]]


def pack(state: EngineState, before: EngineState) -> Packed:
    """The state as it goes down the pipe, where a track that has not changed is its old index.

    Dragging one source of two hundred would otherwise make the engine unpickle all the rest.
    """
    known = {id(track): index for index, track in enumerate(before.session.tracks)}
    return _with_tracks(state, ()), [known.get(id(t), t) for t in state.session.tracks]


def unpack(packed: Packed, before: EngineState) -> EngineState:
    state, tracks = packed
    known = before.session.tracks
    return _with_tracks(state, tuple(known[t] if isinstance(t, int) else t for t in tracks))


def _with_tracks(state: EngineState, tracks: tuple[Track, ...]) -> EngineState:
    return replace(state, session=structs.replace(state.session, tracks=tracks))
