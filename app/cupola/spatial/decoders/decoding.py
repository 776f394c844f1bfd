"""How Ambisonics is to be decoded to speakers: the choices, and the form of the result."""

from dataclasses import dataclass
from typing import Annotated, Literal, Protocol, get_args

from msgspec import Meta

from cupola.arrays import Floats
from cupola.schema import Value
from cupola.spatial.ambisonics.weights import Weights
from cupola.spatial.layouts.layout import Crossover

Method = Literal[
    "auto", "allrad", "optimised", "sampling", "mode_matching", "epad", "imported", "downmix",
    "blumlein",
]  # fmt: skip
Dimensions = Literal["auto", "2d", "3d"]
METHODS: tuple[Method, ...] = get_args(Method)


class Decoding(Value, frozen=True, kw_only=True):
    """The settings of a decoder.

    The method "auto" is AllRAD, or the file's matrix where the file has nothing else. `order` and
    `vertical_order` decode less than the session has. With `dual_band_hz`, basic weights are used
    below it. `near_field` compensates for the speakers' distance. `dimensions` is for rings, where
    "auto" is 3D for AllRAD and 2D for the textbook methods.
    """

    method: Method = "auto"
    weights: Weights = "max_re"
    order: Annotated[int, Meta(ge=0, le=10)] | None = None
    vertical_order: Annotated[int, Meta(ge=0, le=10)] | None = None
    dimensions: Dimensions = "auto"
    dual_band_hz: Crossover | None = None
    near_field: bool = False


class Panner(Protocol):
    """An amplitude panner."""

    def gains(self, directions: Floats) -> Floats:
        """Gains (speakers, ...) for unit vectors (..., 3)."""


@dataclass(frozen=True, eq=False)
class DecoderDesign:
    """A decoder `matrix` (main speakers, AmbiX channels), and the `panner` of VBAP tracks.

    With two bands, `low_matrix` takes its place below `crossover_hz`.
    """

    matrix: Floats
    panner: Panner
    low_matrix: Floats | None = None
    crossover_hz: float = 400.0
