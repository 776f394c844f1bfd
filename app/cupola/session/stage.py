"""Listening points on the stage: edits to them, and what they hear."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats, Spectra
from cupola.session.automation import OF_DIRECTIVITY, PLACE, Curves, limited
from cupola.session.edits import set_tracks
from cupola.session.imaging import Directivity
from cupola.session.model import Position, Session, Track
from cupola.session.radiation import Orientations, Radiators, Smoothing, working_directivity
from cupola.spatial.coordinates import swung, to_vectors, wrapped
from cupola.spatial.distance import NEAR
from cupola.spatial.stage import heard_from

RING_METRES = 1.5
USUAL_POINTS = 4


def ring_of_points(count: int) -> tuple[Position, ...]:
    """Evenly round the listener, with a pair on either side of the front."""
    azimuths = (round(wrapped((index + 0.5) * 360 / count), 1) for index in range(count))
    return tuple(Position(azimuth=azimuth, distance=RING_METRES) for azimuth in azimuths)


def point_places(points: Sequence[Position]) -> Floats:
    """(points, 3), in metres. One in the very middle keeps its direction."""
    azimuth, elevation, metres = np.transpose(
        [(p.azimuth, p.elevation, p.distance) for p in points] or np.zeros((0, 3))
    )
    places: Floats = to_vectors(azimuth, elevation) * np.maximum(metres, 1e-3)[:, None]
    return places


def goes_through_points(track: Track, session: Session) -> bool:
    """With no points in the session, it is panned as usual."""
    return track.through_points and bool(session.listening_points)


def with_through_points(session: Session, tracks: Sequence[int], is_on: bool) -> Session:
    """A session that has no points yet is given a ring of them."""
    if is_on and not session.listening_points:
        session = replace(session, listening_points=ring_of_points(USUAL_POINTS))
    return set_tracks(session, tracks, through_points=is_on)


def with_new_point(points: Sequence[Position]) -> tuple[Position, ...]:
    """The new one is last, and in the widest gap round the listener."""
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


class Pickup:
    """The way from each channel of some tracks to each point, at the frequencies `hertz`.

    Each of `sources` is a track with its one or two channels, and `owners` has each channel's.
    """

    def __init__(
        self,
        sources: Sequence[tuple[Track, int]],
        points: Sequence[Position],
        hertz: Floats,
        smooth: Smoothing | None = None,
    ) -> None:
        tracks, counts = zip(*sources, strict=True)
        self.owners = np.repeat(range(len(tracks)), counts)
        self._sides = np.array([(n - 1) / 2 - channel for n in counts for channel in range(n)])
        self._places = point_places(points)
        models = [working_directivity(tracks[owner]) for owner in self.owners]
        self._is_directed = np.array([model is not None for model in models])
        self._radiators = Radiators(
            [model or Directivity() for model in models for _ in points], hertz, smooth
        )
        self._curves = Curves(tracks, (*PLACE, "width", *OF_DIRECTIVITY))
        self._orientations = Orientations(tracks)
        self.moving = self._curves.moving

    def at(self, seconds: Floats) -> tuple[Floats, Floats | Spectra]:
        """The gains (times, channels, points) of distance, and directivity's with hertz last."""
        values = self._curves.at(seconds)[..., self.owners]
        azimuth, elevation, distance, width, _, _, sharpness, amount = values
        sources = swung(azimuth, elevation, width * self._sides) * distance[..., None]
        axes = self._orientations.axes(seconds)[:, self.owners]
        cosine, metres, gains = heard_from(self._places, sources, axes)
        responses = self._radiators.responses(
            cosine.reshape(len(seconds), -1),
            np.maximum(metres, NEAR).reshape(len(seconds), -1),
            sharpness.repeat(len(self._places), axis=1),
            (amount * self._is_directed).repeat(len(self._places), axis=1),
        )
        return gains.astype(np.float32), responses.reshape(*gains.shape, -1)
