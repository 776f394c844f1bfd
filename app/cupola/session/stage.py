"""Listening points on the stage."""

from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats
from cupola.session.model import Position, Session, Track
from cupola.spatial.coordinates import to_vectors, wrapped

RING_METRES = 1.5


def ring_of_points(count: int) -> tuple[Position, ...]:
    """Evenly round the listener, with a pair on either side of the front."""
    azimuths = (round(wrapped((index + 0.5) * 360 / count), 1) for index in range(count))
    return tuple(Position(azimuth=azimuth, distance=RING_METRES) for azimuth in azimuths)


def point_places(points: Sequence[Position]) -> Floats:
    """(points, 3), in metres. One in the very middle keeps its direction."""
    azimuth, elevation, metres = np.transpose(
        [(p.azimuth, p.elevation, p.distance) for p in points]
    )
    places: Floats = to_vectors(azimuth, elevation) * np.maximum(metres, 1e-3)[:, None]
    return places


def goes_through_points(track: Track, session: Session) -> bool:
    """With no points in the session, it is panned as usual."""
    return track.through_points and bool(session.listening_points)
