"""Listening points on the stage, and edits to them."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.session.automation.curves import limited
from cupola.session.edits import set_tracks
from cupola.session.model import Position, Session, Track
from cupola.spatial.coordinates import to_vectors, wrapped

RING_METRES = 1.5
USUAL_POINTS = 4


def ring_of_points(count: int) -> tuple[Position, ...]:
    """Points evenly round the listener, with a pair on either side of the front."""
    azimuths = (round(wrapped((index + 0.5) * 360 / count), 1) for index in range(count))
    return tuple(Position(azimuth=azimuth, distance=RING_METRES) for azimuth in azimuths)


def point_places(points: Sequence[Position]) -> Floats:
    """The places (points, 3) in metres. One in the very middle keeps its direction."""
    azimuth, elevation, metres = np.transpose(
        [(p.azimuth, p.elevation, p.distance) for p in points] or np.zeros((0, 3))
    )
    places: Floats = to_vectors(azimuth, elevation) * np.maximum(metres, 1e-3)[:, None]
    return places


def goes_through_points(track: Track, session: Session) -> bool:
    """Whether a track is heard through listening points, which the session must have."""
    return track.through_points and bool(session.listening_points)


def with_through_points(session: Session, tracks: Sequence[int], is_on: bool) -> Session:
    """Switch tracks to or from the points. A session with none gets a ring of them."""
    if is_on and not session.listening_points:
        session = replace(session, listening_points=ring_of_points(USUAL_POINTS))
    return set_tracks(session, tracks, through_points=is_on)


def with_new_point(points: Sequence[Position]) -> tuple[Position, ...]:
    """The points with one more, in the widest gap round the listener."""
    if not points:
        return (Position(distance=RING_METRES),)
    azimuths = np.sort([point.azimuth % 360 for point in points])
    gaps = np.diff(azimuths, append=azimuths[0] + 360)
    azimuth = float((azimuths + gaps / 2)[gaps.argmax()])
    return (*points, tidy_point(azimuth, 0, points[-1].distance))


def tidy_point(azimuth: float, elevation: float, distance: float) -> Position:
    return Position(
        azimuth=round(wrapped(azimuth), 1),
        elevation=round(limited("elevation", elevation), 1),
        distance=round(limited("distance", distance), 2),
    )
