"""What an ADM file says of a Cartesian object, beyond the place and size that its lanes hold."""

from bisect import bisect
from operator import attrgetter
from typing import Annotated

from msgspec import Meta

from cupola.schema import Value
from cupola.session.identity_cache import identity_cache
from cupola.session.values import Seconds, Share

MAX_EXCLUDED_ZONES = 64
ANY_DISTANCE = 4.0
"""Further than any two places in the cube are apart."""

_Bound = Annotated[float, Meta(ge=-1e9, le=1e9)]


class ExcludedZone(Value, frozen=True, kw_only=True):
    """The speakers whose directions are within all of these ranges.

    `x` (right), `y` (front) and `z` are the ADM's, of unit vectors. `azimuth` runs to the left.
    """

    x: tuple[_Bound, _Bound] = (-1.0, 1.0)
    y: tuple[_Bound, _Bound] = (-1.0, 1.0)
    z: tuple[_Bound, _Bound] = (-1.0, 1.0)
    azimuth: tuple[_Bound, _Bound] = (-180.0, 180.0)
    elevation: tuple[_Bound, _Bound] = (-90.0, 90.0)


class CartesianBlock(Value, frozen=True, kw_only=True):
    """How the allocentric panner plays a track from `time` until the next block.

    For the first `fade` seconds the speakers crossfade, from what they played at `time` to what
    they will play then, and the way in between is not travelled. `shape` is the share of the
    spread that the ADM's width, height and depth each have. With `channel_lock`, the source goes
    to the nearest speaker within that distance. `divergence` moves power to two copies of it,
    `divergence_range` to either side. Distances are in the cube, which is 2 wide.
    """

    time: Seconds = 0.0
    fade: Seconds = 0.0
    shape: tuple[Share, Share, Share] = (1.0, 1.0, 1.0)
    channel_lock: Annotated[float, Meta(ge=0, le=ANY_DISTANCE)] | None = None
    divergence: Share = 0.0
    divergence_range: Annotated[float, Meta(ge=0, le=ANY_DISTANCE)] = 0.0
    excluded: Annotated[tuple[ExcludedZone, ...], Meta(max_length=MAX_EXCLUDED_ZONES)] = ()


PLAIN = CartesianBlock()


def block_at(blocks: tuple[CartesianBlock, ...], seconds: float) -> CartesianBlock:
    """The block that counts at that time. The first also holds before its time."""
    return blocks[max(bisect(blocks, seconds, key=attrgetter("time")) - 1, 0)] if blocks else PLAIN


@identity_cache
def kinds_in(blocks: tuple[CartesianBlock, ...]) -> list[str]:
    """What these blocks ask for, in words."""
    present = {
        "crossfades": any(block.fade for block in blocks),
        "a shape": any(block.shape != PLAIN.shape for block in blocks),
        "channel lock": any(block.channel_lock is not None for block in blocks),
        "divergence": any(block.divergence for block in blocks),
        "excluded zones": any(block.excluded for block in blocks),
    }
    return [kind for kind, is_present in present.items() if is_present]
