"""The ADM's room: a cube from −1 to 1, with X to the right, Y to the front and Z up.

Its places and our directions stand for each other by ITU-R BS.2127, section 10: the front corners
are at ±30°, the back ones at ±110°, and the ceiling's edge is 30° up.
"""

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.coordinates import wrapped

# Round the cube's wall from the front: its corners, and the azimuths that they stand for.
_CORNERS = np.array([(0.0, 1.0), (1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)])
_AZIMUTHS = np.array([0.0, 30.0, 110.0, 250.0])
_RISES, _ELEVATIONS = (-90, -45, 45, 90), (-90, -30, 30, 90)


def from_cube(x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
    """Azimuth, elevation and ADM distance, which is 1 on the walls."""
    side = np.abs(x)
    radius = np.maximum(np.maximum(side, np.abs(y)), 1e-12)
    wall = np.where(y >= side, 0, np.where(y > -side, 1, 2))
    ends = _CORNERS[wall], _CORNERS[wall + 1]
    along = ends[1] - ends[0]
    on_wall = np.stack([side, y], axis=-1) / radius[..., None]
    share = ((on_wall - ends[0]) * along).sum(axis=-1) / np.square(along).sum(axis=-1)
    # The azimuth at which VBAP between the two corners has the gains of a sine-law pan.
    balance = np.tan((share - 0.5) * np.pi / 2)
    half = (_AZIMUTHS[wall + 1] - _AZIMUTHS[wall]) / 2
    azimuth = _AZIMUTHS[wall] + half + np.degrees(np.arctan(balance * np.tan(np.radians(half))))
    rise = np.degrees(np.arctan2(z, radius))
    elevation = np.interp(rise, _RISES, _ELEVATIONS)
    return np.where(x > 0, -azimuth, azimuth), elevation, np.maximum(radius, np.abs(z))


def to_cube(azimuth: Floats, elevation: Floats) -> Floats:
    """The places (..., 3) on the walls, the floor and the ceiling."""
    azimuth = wrapped(azimuth)
    wall = np.searchsorted(_AZIMUTHS[1:3], np.abs(azimuth))
    half = (_AZIMUTHS[wall + 1] - _AZIMUTHS[wall]) / 2
    off_middle = np.abs(azimuth) - _AZIMUTHS[wall] - half
    share = 0.5 + np.arctan(np.tan(np.radians(off_middle)) / np.tan(np.radians(half))) * 2 / np.pi
    on_wall = _CORNERS[wall] + share[..., None] * (_CORNERS[wall + 1] - _CORNERS[wall])
    rise = np.radians(np.interp(elevation, _ELEVATIONS, _RISES))
    radius, z = np.cos(rise), np.sin(rise)
    x, y = -np.sign(azimuth) * on_wall[..., 0] * radius, on_wall[..., 1] * radius
    places = np.stack([x, y, z], -1)
    return np.asarray(places / np.maximum(radius, np.abs(z))[..., None])
