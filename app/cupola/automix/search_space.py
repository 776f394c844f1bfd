"""What a placement may change: the stage, the locks and the groups, as the bounds of a swarm."""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.automix.linked_tracks import LinkedTracks
from cupola.automix.listener_models import STEP_DEG, SourcePoses
from cupola.automix.settings import AutomixSettings
from cupola.automix.sources import MixSources
from cupola.automix.swarm import Bounds
from cupola.session.automation.curves import PLACE, extremes, is_automated, value_at
from cupola.session.model import Parameter, Track
from cupola.session.parts.imaging import Directivity
from cupola.spatial.coordinates import wrapped

PARAMETERS: tuple[Parameter, ...] = (*PLACE, "yaw", "pitch", "sharpness")
AZIMUTH, ELEVATION, DISTANCE, YAW, PITCH, SHARPNESS = range(6)

_PITCH_LIMIT_DEG = 45.0
_BASS_HZ, _BASS_SHARE = 150.0, 0.7
_RANGE_SHARES = 1, 0.5, 0, 0, 0, 0  # half as far in height as round
_BASS_RANGE_DEG, _LEAD_RANGE_DEG = 60.0, 15.0


class SearchSpace:
    """The bounds of a swarm's places, and the poses that they stand for.

    A place has a row for each unit, whose sources keep their angles from its first. `origin` and
    `is_free` are (sources, parameters). A source `moves` if it may change at all, and `turns` if it
    has the template.
    """

    def __init__(self, mix: MixSources, linked: LinkedTracks, settings: AutomixSettings) -> None:
        self._linked, tracks = linked, mix.tracks
        typical = zip(tracks, mix.typical_s.tolist(), strict=True)
        self.origin = np.array([[value_at(t, name, s) for name in PARAMETERS] for t, s in typical])
        self.origin[[track.directivity is None for track in tracks], SHARPNESS] = 1
        self.moves = (linked.unit_of >= 0) & ~np.array([travels(track) for track in tracks])
        self.turns = self.moves & np.array([_has_plain_template(track) for track in tracks])
        is_locked = [[settings.is_locked(i, name) for name in PARAMETERS] for i in mix.indices]
        has_lane = [[is_automated(track, name) for name in PARAMETERS] for track in tracks]
        self.is_free = ~np.logical_or(is_locked, has_lane)
        self.is_free &= np.transpose([self.moves] * len(PLACE) + [self.turns] * 3)
        self.is_free[:, DISTANCE] &= bool(settings.points)
        right, left = settings.azimuth
        left += 360 * (left < right)
        turn = 180.0 if settings.points else 90.0  # to one listener, front and back are alike
        self._stage = np.transpose(
            [(right, min(left, right + 360)), sorted(settings.elevation), sorted(settings.distance),
             (-turn, turn), (-_PITCH_LIMIT_DEG, _PITCH_LIMIT_DEG), (1, 10)]
        )  # fmt: skip
        self._offsets = np.zeros_like(self.origin)
        for members in linked.members:
            self.is_free[members, :DISTANCE] = self.is_free[members, :DISTANCE].all(axis=0)
            offsets = self.origin[members, :DISTANCE] - self.origin[members[0], :DISTANCE]
            self._offsets[members, :DISTANCE] = wrapped(offsets)
        ranges_deg = _ranges_deg(mix, linked.lead)
        limits = [self._of_unit(members, ranges_deg[members].min()) for members in linked.members]
        low, high = np.transpose(limits, (1, 0, 2))
        self.bounds = Bounds(low, high, (high - low == 360))

    def pose(self, places: Floats) -> SourcePoses:
        """The sources' poses for places (particles, units, parameters)."""
        values = places[:, self._linked.unit_of].copy()
        values[..., :DISTANCE] = np.rint(values[..., :DISTANCE] / STEP_DEG) * STEP_DEG
        values += self._offsets
        is_circular = self._stage[1] - self._stage[0] == 360
        values = np.where(is_circular, values, np.clip(values, *self._stage))
        return SourcePoses(*np.moveaxis(np.where(self.is_free, values, self.origin), -1, 0))

    def _of_unit(self, members: list[int], range_deg: float) -> Floats:
        """A unit's bounds (2, parameters): on the stage, and within `range_deg` of where it is."""
        own, offsets = self.origin[members[0]].copy(), self._offsets[members]
        low, high = self._stage - [offsets.min(axis=0), offsets.max(axis=0)]
        if np.ptp(self._stage[:, AZIMUTH]) == 360:
            low[AZIMUTH], high[AZIMUTH] = own[AZIMUTH] - 180, own[AZIMUTH] + 180
        middle = (low + high) / 2
        low, high = np.minimum(low, middle), np.maximum(high, middle)
        own[AZIMUTH] += 360 * np.rint((middle - own)[AZIMUTH] / 360)
        near = np.clip(own, low, high) + np.outer([-range_deg, range_deg], _RANGE_SHARES)
        bounds = np.array([low, high])
        bounds[:, :DISTANCE] = np.clip(near, low, high)[:, :DISTANCE]
        return np.where(self.is_free[members].any(axis=0), bounds, own)


def travels(track: Track) -> bool:
    """Whether the track has a path of the user's own, which is kept."""
    return any(np.ptp(extremes(track, name)) > 0 for name in PLACE)


def _has_plain_template(track: Track) -> bool:
    own, plain = track.directivity or Directivity(), Directivity()
    alike = ("model", "facing", "amount", "rear_db", "bypass")
    return all(getattr(own, key) == getattr(plain, key) for key in alike)


def _ranges_deg(mix: MixSources, lead: int | None) -> NDArray[np.float64]:
    """How far each source may go. A listener expects the lead and the bass to stay put."""
    powers = mix.mean_powers
    bass = powers[:, mix.bands.hertz < _BASS_HZ].sum(axis=1) / powers.sum(axis=1)
    ranges_deg = np.where(bass > _BASS_SHARE, _BASS_RANGE_DEG, 360.0)
    if lead is not None:
        ranges_deg[lead] = _LEAD_RANGE_DEG
    return ranges_deg
