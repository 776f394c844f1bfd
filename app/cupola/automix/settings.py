"""What the user asks of an automix."""

from typing import Annotated, Literal, get_args

from msgspec import Meta

from cupola.schema import Value
from cupola.session.values import MAX_LISTENING_POINTS, Distance, Elevation, Share

Method = Literal["instant", "spectral", "directivity"]
METHODS: tuple[Method, ...] = get_args(Method)

Lockable = Literal[
    "all", "gain_db", "lobes", "phase",
    "azimuth", "elevation", "distance", "yaw", "pitch", "sharpness",
]  # fmt: skip
LOCKABLE: tuple[Lockable, ...] = get_args(Lockable)

_Round = Annotated[float, Meta(ge=-360, le=360)]


class AutomixSettings(Value, frozen=True, kw_only=True):
    """The options of an automix, with tracks given by index. See docs/reference/automix.md."""

    method: Method = "spectral"
    tracks: tuple[int, ...] | None = None
    lead: int | None = None
    locks: tuple[tuple[int, Lockable], ...] = ()
    groups: tuple[tuple[int, ...], ...] = ()
    amount: Share = 1.0
    blend: Share = 0.0
    over_time: bool = False
    seed: Annotated[int, Meta(ge=0)] = 0
    to: Literal["both", "binaural", "speakers"] = "both"
    azimuth: tuple[_Round, _Round] = (-180.0, 180.0)
    elevation: tuple[Elevation, Elevation] = (0.0, 60.0)
    distance: tuple[Distance, Distance] = (0.5, 3.0)
    treble_loss_db: Annotated[float, Meta(ge=0, le=24)] = 3.0
    points: Annotated[int, Meta(ge=0, le=MAX_LISTENING_POINTS)] = 0

    @property
    def panning_amount(self) -> float:
        """The depth of panning by frequency. It is 0 for listening points, which hear none."""
        if self.method != "directivity":
            return self.amount
        return 0.0 if self.points else self.amount * self.blend

    @property
    def placing_amount(self) -> float:
        return self.amount * (1 if self.method == "directivity" else self.blend)

    def is_locked(self, track: int, parameter: str) -> bool:
        return (track, parameter) in self.locks or (track, "all") in self.locks
