"""Finds clips again in a later version of a session, as they carry no identity."""

from collections import defaultdict
from collections.abc import Collection

from cupola.session.clips.crossfades import audio_of
from cupola.session.edits import ClipKey
from cupola.session.model import Clip, Session
from cupola.session.track_matching import matched


def followed(old: Session, keys: Collection[ClipKey], new: Session) -> list[ClipKey]:
    """Where those clips are now, though moved, trimmed or relinked. A split gives both halves.

    A clip that has changed descends from the likest of those that are no longer as they were.
    So a copy of a clip that is still there is not followed.
    """
    tracks = matched(old.tracks, new.tracks)
    unclaimed = defaultdict[tuple[int | None, Clip], list[ClipKey]](list)
    for index, track in enumerate(old.tracks):
        for number, clip in enumerate(track.clips):
            unclaimed[tracks.get(index), clip].append((index, number))
    origins: dict[ClipKey, ClipKey] = {}
    changed: list[tuple[ClipKey, Clip]] = []
    for index, track in enumerate(new.tracks):
        for number, clip in enumerate(track.clips):
            if same := unclaimed.get((index, clip)):
                origins[index, number] = same.pop(0)
            else:
                changed.append(((index, number), clip))
    gone = [(key, home, clip) for (home, clip), left in unclaimed.items() for key in left]
    if any(key in keys for key, _, _ in gone):
        for key, clip in changed:
            kin = [
                (_unlikeness(was, clip), home != key[0], abs(was.start - clip.start), origin)
                for origin, home, was in gone
                if audio_of(was) == audio_of(clip)
                or (home, was.start, was.offset) == (key[0], clip.start, clip.offset)
            ]
            if kin:
                origins[key] = min(kin)[-1]
    return sorted(key for key, origin in origins.items() if origin in keys)


def _unlikeness(was: Clip, now: Clip) -> tuple[bool, bool, float]:
    begins_within = was.offset <= now.offset and (
        was.length is None or now.offset < was.offset + was.length
    )
    is_in_step = abs((was.start - was.offset) - (now.start - now.offset)) < 1e-6
    is_moved = (was.offset, was.length) == (now.offset, now.length)
    apart = 0.0 if begins_within else abs(was.offset - now.offset)
    return audio_of(was) != audio_of(now), not (is_in_step or is_moved), apart
