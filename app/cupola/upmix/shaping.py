"""What width, wrap-around and height do to the sources and to the ambience."""

import numpy as np

from cupola.arrays import Floats
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.grids import even_rings
from cupola.upmix.pairs import Pair
from cupola.upmix.settings import Upmixing

_WRAPPED = 150.0  # where full wrap-around takes the edge of the image
_RAISED = 45.0  # where full height takes the treble
_RISE_HZ = (500.0, 8000.0)
_LEAN = 0.15  # any more, and ambience all round would lift the image in a live room


def placed(directions: Floats, hz: Floats, pair: Pair, settings: Upmixing) -> Floats:
    """Unit vectors (..., bins, 3), moved from where they were heard to where they are wanted."""
    if settings.width == 1 and not settings.wrap and settings.height <= 0.5:
        return directions
    azimuth, elevation = to_angles(directions)
    edge = np.clip(azimuth / pair.reach, -1, 1)
    azimuth = settings.width * azimuth + settings.wrap * (_WRAPPED - pair.reach) * edge * abs(edge)
    treble = np.interp(np.log(hz + 1), np.log(_RISE_HZ), (0, 1))
    elevation = elevation + max(2 * settings.height - 1, 0) * _RAISED * treble
    return to_vectors(np.clip(azimuth, -180, 180), np.minimum(elevation, 90))


def ambience_speakers(settings: Upmixing) -> tuple[Floats, Floats]:
    """The virtual loudspeakers (L, 3) that play the ambience, and the share of each."""
    directions, areas = even_rings(10.0)
    up = directions[:, 2]
    spreads = areas * np.array([np.abs(up) < 0.01, 1 + _LEAN * up, np.maximum(up, 0)])
    blend = np.maximum(1 - np.abs(2 * settings.height - np.arange(3)), 0)
    return directions, blend @ (spreads / spreads.sum(axis=1, keepdims=True))
