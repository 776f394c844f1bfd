"""Carries an automix's result over to a session that has been edited since it ran."""

from dataclasses import dataclass

from msgspec.structs import replace

from cupola.session.automation.curves import (
    PLACE,
    lane,
    value_at,
    with_bypass,
    with_lane,
    with_value,
)
from cupola.session.edits import with_tracks
from cupola.session.model import Parameter, Session, Track
from cupola.session.track_matching import matched


@dataclass(frozen=True)
class _Aspect:
    """Settings that only make sense together."""

    fields: tuple[str, ...]
    lanes: tuple[Parameter, ...]

    def of(self, track: Track) -> list[object]:
        lanes = ((lane(track, name), name in track.automation.bypassed) for name in self.lanes)
        return [*(getattr(track, name) for name in self.fields), *lanes]

    def copied(self, source: Track, track: Track) -> Track:
        track = replace(track, **{name: getattr(source, name) for name in self.fields})
        for name in self.lanes:
            track = with_lane(track, name, lane(source, name))
            track = with_bypass(track, name, name in source.automation.bypassed)
        return track


_ASPECTS = (
    _Aspect(("spectral_pan",), ("phase",)),
    _Aspect(("position", "directivity", "through_points"), (*PLACE, "yaw", "pitch", "sharpness")),
)


def merged(original: Session, result: Session, now: Session) -> tuple[Session, list[int]]:
    """`now` with the changes from `original` to `result`, and the tracks that stay the user's.

    Those are the ones on which the user has since changed what the automix changed too. A fader's
    trim is added to wherever the fader is now.
    """
    if now == original:
        return result, []
    changed, disputed = {}, []
    for old, index in matched(original.tracks, now.tracks).items():
        was, mixed, track = original.tracks[old], result.tracks[old], now.tracks[index]
        if track == was:
            changed[index] = mixed
            continue
        aspects = [aspect for aspect in _ASPECTS if aspect.of(mixed) != aspect.of(was)]
        if any(aspect.of(track) != aspect.of(was) for aspect in aspects):
            disputed.append(index)
            continue
        for aspect in aspects:
            track = aspect.copied(mixed, track)
        if trim_db := value_at(mixed, "gain_db", 0) - value_at(was, "gain_db", 0):
            track = with_value(track, "gain_db", round(value_at(track, "gain_db", 0) + trim_db, 4))
        changed[index] = track
    if now.listening_points == original.listening_points:
        now = replace(now, listening_points=result.listening_points)
    return with_tracks(now, changed), sorted(disputed)
