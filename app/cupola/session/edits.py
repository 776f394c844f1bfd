"""Edits to tracks. Each is a function from a value to a new value."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import Any, TypeVar

from msgspec.structs import replace

from cupola.schema import Value
from cupola.session.mixing.groups import without_empty_groups
from cupola.session.model import Session, Track

_V = TypeVar("_V", bound=Value)

ClipKey = tuple[int, int]
"""The index of a track, and of a clip on it."""

# Told apart on a dark ground, with neighbours in the list far apart in hue.
PALETTE = (
    "#f2a541", "#4fb6f0", "#f0718b", "#6fd18c", "#b591f5", "#e8d85a",
    "#45d0c5", "#f5875a", "#8aa2ff", "#b5d95e", "#ec8fdc", "#c9ab8b",
)  # fmt: skip


def track_name(track: Track, index: int) -> str:
    return track.name or (track.clips[0].file.stem if track.clips else f"Track {index + 1}")


def labelled(session: Session) -> Session:
    """Give every track a name and a colour, so that they stay with it when tracks move."""
    tracks = (
        t
        if t.name and t.colour
        else replace(t, name=track_name(t, i), colour=t.colour or PALETTE[i % len(PALETTE)])
        for i, t in enumerate(session.tracks)
    )
    return replace(session, tracks=tuple(tracks))


def add_tracks(session: Session, tracks: Iterable[Track]) -> Session:
    return labelled(replace(session, tracks=(*session.tracks, *tracks)))


def remove_tracks(session: Session, indices: Collection[int]) -> Session:
    kept = (track for index, track in enumerate(session.tracks) if index not in indices)
    return without_empty_groups(replace(session, tracks=tuple(kept)))


def change_tracks(
    session: Session, indices: Collection[int], change: Callable[[Track], Track]
) -> Session:
    tracks = (change(t) if i in indices else t for i, t in enumerate(session.tracks))
    return replace(session, tracks=tuple(tracks))


def with_tracks(session: Session, changed: Mapping[int, Track]) -> Session:
    return replace(session, tracks=tuple(changed.get(i, t) for i, t in enumerate(session.tracks)))


def setting(value: Value, path: str) -> Any:
    """What is at a dotted name such as "compressor.ratio", or None if the way there ends."""
    found: Any = value
    for name in path.split("."):
        found = getattr(found, name, None)
    return found


def with_setting(value: _V, path: str, new: object) -> _V:
    """The value with a new one at a dotted name, or unchanged if the way there ends."""
    name, _, rest = path.partition(".")
    if rest and getattr(value, name) is None:
        return value
    return replace(value, **{name: with_setting(getattr(value, name), rest, new) if rest else new})


def set_tracks(session: Session, indices: Collection[int], **values: object) -> Session:
    return change_tracks(session, indices, lambda track: replace(track, **values))


def move_tracks(session: Session, indices: Sequence[int], before: int) -> tuple[Session, list[int]]:
    """Gather tracks above the one at `before`. Their new indices come back too."""
    moving = set(indices)
    staying = [index for index in range(len(session.tracks)) if index not in moving]
    at = bisect_left(staying, before)
    order = [*staying[:at], *sorted(moving), *staying[at:]]
    moved = replace(session, tracks=tuple(session.tracks[index] for index in order))
    return moved, [order.index(index) for index in indices]


def duplicate_tracks(session: Session, indices: Collection[int]) -> tuple[Session, list[int]]:
    """Put a copy of each below it, under a name of its own. The copies' indices come back too."""
    names = {track.name for track in session.tracks}
    tracks, copies = [], []
    for index, track in enumerate(session.tracks):
        tracks.append(track)
        if index in indices:
            numbered = (f"{track_name(track, index)} {number}" for number in count(2))
            names.add(name := next(name for name in numbered if name not in names))
            copies.append(len(tracks))
            tracks.append(replace(track, name=name))
    return replace(session, tracks=tuple(tracks)), copies
