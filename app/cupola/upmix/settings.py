"""What can be chosen about an upmix."""

from typing import Annotated, Literal

from msgspec import Meta

from cupola.schema import Value
from cupola.session.values import MAX_ORDER, Share

Method = Literal["analytic", "learned"]
PairName = Literal["panned", "xy", "blumlein", "ortf", "din", "nos", "ab40"]


class Upmixing(Value, frozen=True, kw_only=True):
    """How stereo becomes AmbiX. The defaults leave each source at its true angle and level.

    With no `pair`, it is guessed from the audio. `width` multiplies every azimuth, and `wrap` draws
    the edges of the image round to the back. `height` takes the ambience from the horizon at 0,
    through all round at 0.5, to overhead at 1; above 0.5 the sources' treble rises with it.
    """

    method: Method = "analytic"
    pair: PairName | None = None
    order: Annotated[int, Meta(ge=1, le=MAX_ORDER)] = 3
    width: Annotated[float, Meta(ge=0, le=2)] = 1.0
    wrap: Share = 0.0
    height: Share = 0.5
    ambience_db: Annotated[float, Meta(ge=-24, le=12)] = 0.0
