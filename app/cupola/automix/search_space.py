"""What a placement may change: the stage, the locks and the groups, as the bounds of a swarm."""

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats
from cupola.automix.linked_tracks import LinkedTracks
from cupola.automix.listener_models import STEP, SourcePoses
from cupola.automix.settings import AutomixSettings
from cupola.automix.sources import MixSources
from cupola.automix.swarm import Bounds
from cupola.session.automation.curves import PLACE, extremes, is_automated, value_at
from cupola.session.model import Parameter, Track
from cupola.session.panning.imaging import Directivity
from cupola.spatial.coordinates import wrapped

PARAMETERS: tuple[Parameter, ...] = (*PLACE, "yaw", "pitch", "sharpness")
AZIMUTH, ELEVATION, DISTANCE, YAW, PITCH, SHARPNESS = range(6)

_PITCH = 45.0
_BASS_HZ, _BASS_SHARE = 150.0, 0.7
_REACH_SHARES = 1, 0.5, 0, 0, 0, 0  # half as far in height as round
_BASS_REACH, _LEAD_REACH = 60.0, 15.0


class SearchSpace:
    """A swarm's place has a row for each unit. Its voices keep their angles from its first.

    `origin` and `is_free` are (voices, parameters). A voice `moves` if it may change at all, and
    `turns` if it has the template.
    """

    def __init__(
        self, ensemble: MixSources, units: LinkedTracks, settings: AutomixSettings
    ) -> None:
        self._units, tracks = units, ensemble.tracks
        self.origin = np.array(
            [
                [value_at(track, name, seconds) for name in PARAMETERS]
                for track, seconds in zip(tracks, ensemble.typical_s.tolist(), strict=True)
            ]
        )
        self.origin[[track.directivity is None for track in tracks], SHARPNESS] = 1
        self.moves = (units.of_voice >= 0) & ~np.array([travels(track) for track in tracks])
        self.turns = self.moves & np.array([_has_plain_template(track) for track in tracks])
        self.is_free = np.array(
            [
                [
                    not settings.is_locked(index, n) and not is_automated(track, n)
                    for n in PARAMETERS
                ]
                for index, track in zip(ensemble.indices, tracks, strict=True)
            ]
        )
        self.is_free &= np.transpose([self.moves] * len(PLACE) + [self.turns] * 3)
        self.is_free[:, DISTANCE] &= bool(settings.points)
        right, left = settings.azimuth
        left += 360 * (left < right)
        turn = 180.0 if settings.points else 90.0  # to one listener, front and back are alike
        self._stage = np.transpose(
            [(right, min(left, right + 360)), sorted(settings.elevation), sorted(settings.distance),
             (-turn, turn), (-_PITCH, _PITCH), (1, 10)]
        )  # fmt: skip
        self._offsets = np.zeros_like(self.origin)
        for members in units.members:
            self.is_free[members, :DISTANCE] = self.is_free[members, :DISTANCE].all(axis=0)
            offsets = self.origin[members, :DISTANCE] - self.origin[members[0], :DISTANCE]
            self._offsets[members, :DISTANCE] = wrapped(offsets)
        reaches = _reaches(ensemble, units.lead)
        low, high = np.transpose(
            [self._of_unit(m, reaches[m].min()) for m in units.members], (1, 0, 2)
        )
        self.bounds = Bounds(low, high, (high - low == 360))

    def pose(self, places: Floats) -> SourcePoses:
        values = places[:, self._units.of_voice].copy()
        values[..., :DISTANCE] = np.rint(values[..., :DISTANCE] / STEP) * STEP
        values += self._offsets
        is_round = self._stage[1] - self._stage[0] == 360
        values = np.where(is_round, values, np.clip(values, *self._stage))
        return SourcePoses(*np.moveaxis(np.where(self.is_free, values, self.origin), -1, 0))

    def _of_unit(self, members: list[int], reach: float) -> Floats:
        """(2, parameters). A unit with a `reach` stays near where it is, on the stage."""
        own, offsets = self.origin[members[0]].copy(), self._offsets[members]
        low, high = self._stage - [offsets.min(axis=0), offsets.max(axis=0)]
        if np.ptp(self._stage[:, AZIMUTH]) == 360:
            low[AZIMUTH], high[AZIMUTH] = own[AZIMUTH] - 180, own[AZIMUTH] + 180
        middle = (low + high) / 2
        low, high = np.minimum(low, middle), np.maximum(high, middle)
        own[AZIMUTH] += 360 * np.rint((middle - own)[AZIMUTH] / 360)
        near = np.clip(own, low, high) + np.outer([-reach, reach], _REACH_SHARES)
        bounds = np.array([low, high])
        bounds[:, :DISTANCE] = np.clip(near, low, high)[:, :DISTANCE]
        return np.where(self.is_free[members].any(axis=0), bounds, own)


def travels(track: Track) -> bool:
    """Its path is the user's own, and is kept."""
    return any(np.ptp(extremes(track, name)) > 0 for name in PLACE)


def _has_plain_template(track: Track) -> bool:
    own, plain = track.directivity or Directivity(), Directivity()
    alike = ("model", "facing", "amount", "rear_db", "bypass")
    return all(getattr(own, key) == getattr(plain, key) for key in alike)


def _reaches(ensemble: MixSources, lead: int | None) -> NDArray[np.float64]:
    """A listener expects the lead and the bass to stay about where the mixer put them."""
    powers = ensemble.mean_powers
    bass = powers[:, ensemble.bands.hertz < _BASS_HZ].sum(axis=1) / powers.sum(axis=1)
    reaches = np.where(bass > _BASS_SHARE, _BASS_REACH, 360.0)
    if lead is not None:
        reaches[lead] = _LEAD_REACH
    return reaches
