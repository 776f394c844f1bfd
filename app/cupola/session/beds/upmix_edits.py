"""Putting upmixed beds in the place of stereo clips."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count, pairwise
from math import ceil, log10

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.dsp.levels import SILENT_DB
from cupola.session.automation.curves import (
    curve,
    extremes,
    is_automated,
    limited,
    polyline,
    with_lane,
    with_value,
)
from cupola.session.clips.clip_edits import Placed
from cupola.session.edits import ClipKey, track_name
from cupola.session.mixing.rooms import room_of
from cupola.session.model import (
    PLACING_PANNERS,
    Automation,
    Clip,
    Parameter,
    Position,
    Session,
    Track,
)
from cupola.spatial.sources.distance import NEAR

Beds = Mapping[ClipKey, Sequence[Clip]]
"""The clips that stand in for each stereo clip."""

_LEVELS: tuple[Parameter, ...] = ("gain_db", "lfe_db", "room_db")
_TURNS: tuple[Parameter, ...] = ("azimuth", "elevation")
_DISTANCE_STEP_DB = 0.5


def bed_track(session: Session, track: Track, clips: Sequence[Clip]) -> Track:
    """A track for beds, with all of `track` that means something to a bed.

    Its front is turned to where the stereo was. A bed has no distance, so the fader takes over
    what distance did to the level.
    """
    is_placed = track.panner in PLACING_PANNERS
    carried = (*_LEVELS, *_TURNS) if is_placed else _LEVELS
    lanes = {name: getattr(track.automation, name) for name in carried}
    bypassed = tuple(name for name in track.automation.bypassed if name in carried)
    room = room_of(session, track)
    bed = Track(
        colour=track.colour,
        height=track.height,
        group=track.group,
        gain_db=track.gain_db,
        mute=track.mute,
        solo=track.solo,
        position=replace(track.position, distance=1.0) if is_placed else Position(),
        lfe_db=track.lfe_db,
        room=None if room is None else session.rooms[room].name,
        room_db=track.room_db,
        eq=track.eq,
        compressor=track.compressor,
        clips=tuple(clips),
        automation=Automation(**lanes, bypassed=bypassed),
    )
    if not is_placed or extremes(track, "distance") == (1, 1):
        return bed
    bed = _with_distance(bed, "gain_db", track, -1)
    # The send comes after the fader, and distance never touched it.
    return bed if room is None else _with_distance(bed, "room_db", track, 1)


def with_beds_heard(session: Session, beds: Beds) -> Session:
    """The session to audition. Beds take over a track or come last, so indices hold."""
    tracks = list(session.tracks)
    for index, chosen in _by_track(beds).items():
        track, clips = tracks[index], [clip for n in chosen for clip in beds[index, n]]
        bed, name = bed_track(session, track, clips), track_name(track, index)
        if others := _others(track, chosen):
            tracks[index] = replace(track, clips=others)
            tracks += [replace(bed, name=f"{name} upmix")] * bool(clips)
        else:
            tracks[index] = replace(bed, name=name)
    return replace(session, tracks=tuple(tracks))


def with_beds_kept(session: Session, beds: Beds) -> Placed:
    """The session with each track's beds on a new track below it, and the stereo muted.

    That is their own track, unless it has other clips to play.
    """
    names, by_track = {track.name for track in session.tracks}, _by_track(beds)
    tracks: list[Track] = []
    keys: list[ClipKey] = []
    for index, track in enumerate(session.tracks):
        if not (chosen := by_track.get(index)):
            tracks.append(track)
            continue
        name, muted = track_name(track, index), replace(track, mute=True, solo=False)
        if others := _others(track, chosen):
            tracks.append(replace(track, clips=others))
            originals = tuple(track.clips[n] for n in chosen)
            muted = replace(muted, name=_claimed(f"{name} stereo", names), clips=originals)
        bed = bed_track(session, track, [clip for n in chosen for clip in beds[index, n]])
        keys += [(len(tracks) + 1, n) for n in range(len(bed.clips))]
        tracks += [muted, replace(bed, name=_claimed(f"{name} upmix", names))]
    return replace(session, tracks=tuple(tracks)), keys


def _by_track(beds: Beds) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for track, clip in sorted(beds):
        found.setdefault(track, []).append(clip)
    return found


def _others(track: Track, chosen: Collection[int]) -> tuple[Clip, ...]:
    return tuple(clip for index, clip in enumerate(track.clips) if index not in chosen)


def _claimed(name: str, taken: set[str]) -> str:
    numbered = (f"{name} {number}" if number > 1 else name for number in count(1))
    taken.add(free := next(each for each in numbered if each not in taken))
    return free


def _with_distance(bed: Track, level: Parameter, source: Track, sign: int) -> Track:
    """Add the decibels that the source loses by its distance, or take them off."""
    if extremes(bed, level)[1] <= SILENT_DB:
        return bed
    if not is_automated(source, "distance"):
        loss_db = 20 * log10(max(source.position.distance, NEAR))
        return with_value(bed, level, curve(bed, level)[0][1] + sign * loss_db)
    moments, metres = polyline(curve(source, "distance")).T
    own = polyline(curve(bed, level)).T
    walks = map(_on_the_way, pairwise(moments), pairwise(metres))
    times = np.unique(np.concatenate([moments, own[0], *walks]))
    losses_db = 20 * np.log10(np.maximum(np.interp(times, moments, metres), NEAR))
    values = (np.interp(times, own[0], own[1]) + sign * losses_db).tolist()
    points = ((t, limited(level, round(v, 3))) for t, v in zip(times.tolist(), values, strict=True))
    return with_lane(with_lane(bed, level, ()), level, tuple(points))


def _on_the_way(times: tuple[float, float], metres: tuple[float, float]) -> Floats:
    """The moments of a straight move at which its level has changed by even steps in dB."""
    first, last = (max(each, NEAR) for each in metres)
    steps = ceil(abs(20 * log10(last / first)) / _DISTANCE_STEP_DB)
    if not steps:
        return np.zeros(0)
    shares = (np.geomspace(first, last, steps + 1) - metres[0]) / (metres[1] - metres[0])
    return np.round(times[0] + shares * (times[1] - times[0]), 6)
