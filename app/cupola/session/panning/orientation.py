"""Which way sources face."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from cupola.arrays import Floats, read_only
from cupola.session.automation.curves import PLACE, Curves, curve, polyline
from cupola.session.model import Lane, Track
from cupola.spatial.coordinates import local_axes, to_angles, to_vectors

_HEADINGS_PER_S = 20
_MOST_HEADINGS = 40_000
_STANDING_M = 1e-5


class Orientations:
    """Where the axes of some tracks point."""

    def __init__(self, tracks: Sequence[Track]) -> None:
        self._curves = Curves(tracks, ("azimuth", "elevation", "yaw", "pitch"))
        facings = [track.directivity.facing if track.directivity else "" for track in tracks]
        self._free = np.array([facing == "free" for facing in facings], bool)
        self._headings = [
            (index, headings)
            for index, track in enumerate(tracks)
            if facings[index] == "path"
            and (headings := _headings(*(curve(track, parameter) for parameter in PLACE)))
            is not None
        ]

    def references(self, seconds: Floats) -> Floats:
        """The frames (times, tracks, 3, 3) that yaw and pitch are measured in: ahead, left, up."""
        return local_axes(*self._headings_at(seconds, self._curves.at(seconds)))

    def axes(self, seconds: Floats) -> Floats:
        """The axes as unit vectors (times, tracks, 3), in the room."""
        _, _, yaw, pitch = self._curves.at(seconds)
        axes: Floats = (to_vectors(yaw, pitch)[..., None, :] @ self.references(seconds))[..., 0, :]
        return axes

    def cosines(self, seconds: Floats) -> Floats:
        """The cosines (times, tracks) between each axis and the way to the listener."""
        values = self._curves.at(seconds)
        heading, climb = self._headings_at(seconds, values)
        # The axis and the source's direction, both seen with the heading turned to the front.
        angles = np.radians([values[0] - heading, values[1], values[2], values[3], climb])
        (c_round, c_up, c_yaw, c_pitch, c_climb) = np.cos(angles)
        (s_round, s_up, s_yaw, s_pitch, s_climb) = np.sin(angles)
        ahead = c_yaw * c_pitch
        x, z = ahead * c_climb - s_pitch * s_climb, ahead * s_climb + s_pitch * c_climb
        cosines: Floats = -(c_up * (x * c_round + s_yaw * c_pitch * s_round) + z * s_up)
        return cosines

    def _headings_at(self, seconds: Floats, values: Floats) -> tuple[Floats, Floats]:
        azimuth = np.where(self._free, 0, values[0]) + 180
        elevation = np.where(self._free, 0, -values[1])
        for index, (times, round_, up) in self._headings:
            azimuth[:, index] = np.interp(seconds, times, round_)
            elevation[:, index] = np.interp(seconds, times, up)
        return azimuth, elevation


@lru_cache(maxsize=256)
def _headings(azimuth: Lane, elevation: Lane, distance: Lane) -> Floats | None:
    """Rows of times, and the azimuth and elevation of travel. It is held through a pause."""
    lines = [polyline(points) for points in (azimuth, elevation, distance)]
    corners = np.concatenate([line[:, 0] for line in lines if len(line) > 1] or [np.zeros(1)])
    count = min(int(np.ptp(corners) * _HEADINGS_PER_S), _MOST_HEADINGS) + 2
    times = np.linspace(corners.min(), corners.max(), count)
    round_, up, far = (np.interp(times, line[:, 0], line[:, 1]) for line in lines)
    steps = np.diff(to_vectors(round_, up) * far[:, None], axis=0)
    moves = np.flatnonzero(np.linalg.norm(steps, axis=1) > _STANDING_M)
    if not len(moves):
        return None
    latest = moves[np.maximum(np.searchsorted(moves, np.arange(len(steps)), "right") - 1, 0)]
    heading, climb = to_angles(steps[latest])
    middles = (times[1:] + times[:-1]) / 2
    return read_only(np.array([middles, np.unwrap(heading, period=360), climb]))
