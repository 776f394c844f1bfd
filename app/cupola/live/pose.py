"""Which way the listener's head is turned, as angles and as axes."""

import math

from cupola.arrays import Floats
from cupola.spatial.ambisonics.transforms import roll_axes
from cupola.spatial.coordinates import local_axes

Angles = tuple[float, float, float]
AHEAD: Angles = (0.0, 0.0, 0.0)


def head_axes(yaw: float, pitch: float, roll: float) -> Floats:
    """Rows of ahead, left and up. Yaw is to the left, pitch is up, and roll lifts the left ear."""
    return roll_axes(roll) @ local_axes(yaw, pitch)


def head_angles(axes: Floats, decimals: int = 9) -> Angles:
    """The inverse of `head_axes`. Straight up or down, yaw and roll are one, and it is all yaw."""
    ahead, left, up = axes.tolist()
    level = math.hypot(ahead[0], ahead[1])
    if level < 1e-7:
        yaw, roll = math.atan2(-left[0], left[1]), 0.0
    else:
        yaw, roll = math.atan2(ahead[1], ahead[0]), math.atan2(left[2], up[2])
    angles = yaw, math.atan2(ahead[2], level), roll
    yaw, pitch, roll = (round(math.degrees(angle), decimals) + 0.0 for angle in angles)
    return yaw, pitch, roll


class TrackerZero:
    """What a tracker gave when the head was level and faced the front.

    Its heading is where the front of the room is. Its tilt is how the tracker sits
    on the head. So the one is taken off the room's side, and the other off the head's.
    """

    def __init__(self, axes: Floats) -> None:
        yaw, pitch, roll = head_angles(axes)
        self._tilt, self._heading = head_axes(0, pitch, roll), head_axes(yaw, 0, 0)

    def head(self, axes: Floats) -> Angles:
        """The head's angles when the tracker gives these axes."""
        return head_angles(self._tilt.T @ axes @ self._heading.T, decimals=3)
