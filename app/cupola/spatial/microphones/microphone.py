"""What a microphone array is, and the usual ones."""

from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

from cupola.schema import Value
from cupola.spatial.microphones.capsule_tables import EM32, EM64, ZM_1

Kind = Literal["tetrahedral", "ring", "sphere", "mid_side", "ambisonic"]
Mounting = Literal["upright", "inverted", "endfire"]
RingMethod = Literal["least_squares", "summation"]
BeamPattern = Literal["cardioid", "supercardioid", "hypercardioid"]
Capsule = tuple[Annotated[float, Meta(ge=-720, le=720)], Annotated[float, Meta(ge=-90, le=90)]]

MAX_RADIUS = 2.0
MAX_RING = 64
PATTERNS = {
    "omni": 1.0, "subcardioid": 0.7, "cardioid": 0.5, "supercardioid": 0.37,
    "hypercardioid": 0.25, "figure-8": 0.0,
}  # fmt: skip
"""The share of each that is omnidirectional. The rest is a figure of eight."""


class Microphone(Value, frozen=True, kw_only=True):
    """A microphone array, and how its channels are to become Ambisonics.

    `radius` is in metres, and `pattern` is the capsules' omnidirectional share: 0.5 is a cardioid.
    Its front pointed `rotation` degrees to the left. The equalisers raise the capsules' noise by
    `max_boost_db` at most. With no `order`, it yields the highest that it can.
    """

    kind: Kind = "tetrahedral"
    radius: Annotated[float, Meta(ge=0, le=MAX_RADIUS)] = 0.015
    pattern: Annotated[float, Meta(ge=0, le=1)] = 0.5
    capsule_order: str = "FLU,FRD,BLD,BRU"
    capsules: Annotated[tuple[Capsule, ...], Meta(max_length=256)] = ()
    count: Annotated[int, Meta(ge=3, le=MAX_RING)] | None = None
    clockwise: bool = False
    method: RingMethod = "least_squares"
    convention: Literal["fuma", "sn3d", "n3d"] | None = None
    mounting: Mounting = "upright"
    rotation: Annotated[float, Meta(ge=-360, le=360)] = 0.0
    order: Annotated[int, Meta(ge=1, le=10)] | None = None
    equalise: bool = True
    max_boost_db: Annotated[float, Meta(ge=0, le=60)] = 20.0


SETTINGS: dict[Kind, tuple[str, ...]] = {
    "tetrahedral": ("radius", "pattern", "capsule_order", "mounting", "rotation", "equalise"),
    "ring": (
        "radius", "pattern", "count", "clockwise", "method", "rotation", "order", "equalise",
        "max_boost_db",
    ),
    "sphere": ("capsules", "radius", "mounting", "rotation", "order", "max_boost_db"),
    "mid_side": ("pattern", "rotation"),
    "ambisonic": ("convention", "mounting", "rotation"),
}  # fmt: skip
"""The fields that make a difference to each kind."""


class Preset(NamedTuple):
    """A known microphone, with the `title` that the window gives it."""

    title: str
    microphone: Microphone


PRESETS = {
    "a-format": Preset("A-format, any tetrahedron", Microphone()),
    "ambeo": Preset("Sennheiser Ambeo VR", Microphone(radius=0.014)),
    "tetramic": Preset("Core Sound TetraMic", Microphone(radius=0.02)),
    "sps200": Preset("SoundField SPS200", Microphone(radius=0.02)),
    "h3-vr": Preset("Zoom H3-VR, in A-format", Microphone(radius=0.012)),
    "ring": Preset("Ring of microphones", Microphone(kind="ring", radius=0.1)),
    "zm-1": Preset("Zylia ZM-1", Microphone(kind="sphere", radius=0.049, capsules=ZM_1)),
    "em32": Preset("Eigenmike em32", Microphone(kind="sphere", radius=0.042, capsules=EM32)),
    "em64": Preset("Eigenmike em64", Microphone(kind="sphere", radius=0.042, capsules=EM64)),
    "sphere": Preset("Rigid sphere, from a table", Microphone(kind="sphere", radius=0.05)),
    "mid-side": Preset("Mid/side, or double mid/side", Microphone(kind="mid_side")),
    "ambisonic": Preset("Ambisonics, in several files", Microphone(kind="ambisonic")),
}


def likely_preset(channels: int) -> str:
    """The likeliest preset for a recording of which only the number of channels is known."""
    usual = {2: "mid-side", 3: "mid-side", 4: "a-format", 19: "zm-1", 32: "em32", 64: "em64"}
    is_whole_order = channels in (9, 16, 25, 36, 49, 81, 100, 121)
    return usual.get(channels, "ambisonic" if is_whole_order else "ring")
