"""How a video's frame holds its picture: where the eyes are, and how much each one sees."""

from dataclasses import dataclass
from typing import Literal

Packing = Literal["mono", "left_right", "right_left", "top_bottom", "bottom_top"]
"""Where the left eye is in the frame, and then the right one."""

Coverage = tuple[float, float, float, float]
"""The azimuths of an equirectangular picture's left and right edges, then the elevations of its top
and bottom, in degrees from the way that it faces."""

SPHERE: Coverage = 180.0, -180.0, 90.0, -90.0
HEMISPHERE: Coverage = 90.0, -90.0, 90.0, -90.0
MIN_SPAN = 1.0

PACKINGS: dict[Packing, str] = {
    "mono": "mono",
    "left_right": "side by side",
    "right_left": "side by side, right eye first",
    "top_bottom": "top and bottom",
    "bottom_top": "top and bottom, right eye first",
}


@dataclass(frozen=True)
class Framing:
    """A frame's packing, and the coverage of each eye. A flat picture has no coverage."""

    packing: Packing = "mono"
    coverage: Coverage | None = None

    def __str__(self) -> str:
        return f"{coverage_name(self.coverage)}, {PACKINGS[self.packing]}"

    @property
    def grid(self) -> tuple[int, int]:
        """The columns and the rows of eyes in the frame."""
        if self.packing == "mono":
            return 1, 1
        return (2, 1) if self.packing in ("left_right", "right_left") else (1, 2)

    @property
    def is_reversed(self) -> bool:
        """Whether the right eye comes first."""
        return self.packing in ("right_left", "bottom_top")

    @property
    def wraps(self) -> bool:
        """Whether the picture's left and right edges are one seam."""
        return self.coverage is not None and spans(self.coverage)[0] == 360


FLAT = Framing()


def spans(coverage: Coverage) -> tuple[float, float]:
    """The degrees from left to right, and from top to bottom."""
    left, right, top, bottom = coverage
    return left - right, top - bottom


def coverage_fault(coverage: Coverage) -> str | None:
    """Why four angles are not the edges of a picture."""
    if not all(abs(edge) <= abs(limit) for edge, limit in zip(coverage, SPHERE, strict=True)):
        return "the left and right edges lie within ±180°, and the top and bottom within ±90°"
    if min(spans(coverage)) < MIN_SPAN:
        return f"the left edge must exceed the right by {MIN_SPAN:g}°, and the top the bottom"
    return None


def coverage_name(coverage: Coverage | None) -> str:
    if coverage is None:
        return "flat"
    wide, high = spans(coverage)
    return f"{wide:g}°" if coverage in (SPHERE, HEMISPHERE) else f"{wide:.4g}° by {high:.4g}°"
