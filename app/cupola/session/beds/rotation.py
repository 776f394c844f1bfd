"""Where a bed's sounds are heard in the room, and turning the bed to put one of them elsewhere.

A sound's `direction` is a unit vector in the bed's own file, before the track's mirrors, roll and
position.
"""

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.session.automation.curves import (
    cut_at,
    is_automated,
    lane,
    value_at,
    with_lane,
    with_value,
)
from cupola.session.model import Parameter, Track
from cupola.session.parts.imaging import own_axes
from cupola.spatial.ambisonics.transforms import roll_axes
from cupola.spatial.coordinates import local_axes, to_angles, wrapped


def room_axes(track: Track, seconds: float) -> Floats:
    """The axes by which a sound of the file is heard from `direction @ axes` in the room."""
    return own_axes(track.bed) @ _front(track, seconds)


def heard_at(track: Track, direction: Floats, seconds: float) -> tuple[float, float]:
    """The azimuth and the elevation in the room of a direction in the bed's file."""
    azimuth, elevation = to_angles(direction @ room_axes(track, seconds))
    return float(azimuth), float(elevation)


def turned_to(
    track: Track, direction: Floats, seconds: float, azimuth: float, elevation: float | None = None
) -> Track:
    """The track, turned so that at that time the sound is heard from `azimuth`.

    The bed only turns about the vertical, unless there is an `elevation`: then it also tilts, by
    as little as it takes. Automation is shifted as a whole, so the bed moves as it did.
    """
    now = heard_at(track, direction, seconds)
    if elevation is None:
        front = value_at(track, "azimuth", seconds) + azimuth - now[0]
        return _reading(track, "azimuth", wrapped(front), seconds)
    turn = local_axes(*now).T @ local_axes(azimuth, elevation)
    axes = roll_axes(track.bed.roll) @ _front(track, seconds) @ turn
    front, tilt = map(float, to_angles(axes[0]))
    _, level, up = local_axes(front, tilt) @ axes[1]
    roll = round(float(np.degrees(np.arctan2(up, level))), 2) + 0.0
    track = replace(track, bed=replace(track.bed, roll=roll))
    return _reading(_reading(track, "azimuth", front, seconds), "elevation", tilt, seconds)


def _front(track: Track, seconds: float) -> Floats:
    return local_axes(value_at(track, "azimuth", seconds), value_at(track, "elevation", seconds))


def _reading(track: Track, parameter: Parameter, value: float, seconds: float) -> Track:
    value = round(value, 2) + 0.0
    shifted = with_value(track, parameter, value, seconds)
    is_off = abs(wrapped(value_at(shifted, parameter, seconds) - value)) > 0.01
    if is_off and is_automated(track, parameter):  # a neighbouring point has stopped at the pole
        pinned = with_lane(track, parameter, cut_at(lane(track, parameter), seconds))
        return with_value(pinned, parameter, value, seconds)
    return shifted
