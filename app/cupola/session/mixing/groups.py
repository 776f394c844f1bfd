"""Mute, solo and groups: which tracks are heard, how loud, and which move together."""

import re
from collections.abc import Collection, Iterable
from itertools import count, takewhile
from typing import Literal

from msgspec.structs import replace

from cupola.session.model import Group, Session, Track

Switch = Literal["mute", "solo"]

_UNGROUPED = Group(name="-", linked=False)
_WORD = re.compile(r"[^\W\d_]+")


def audible(session: Session) -> list[bool]:
    """Per track, whether it is heard once its own and its group's mute and solo are applied."""
    solos = soloed(session)
    everyone = not any(solos)
    return [
        (everyone or solo) and not (track.mute or group.mute)
        for track, group, solo in zip(session.tracks, _groups(session), solos, strict=True)
    ]


def soloed(session: Session) -> list[bool]:
    """Per track, whether it or its group is in solo."""
    return [t.solo or group.solo for t, group in zip(session.tracks, _groups(session), strict=True)]


def with_none_switched(session: Session, switch: Switch) -> Session:
    """The session with no track and no group muted, or in solo."""
    off = {switch: False}
    return replace(
        session,
        tracks=tuple(replace(t, **off) if getattr(t, switch) else t for t in session.tracks),
        groups=tuple(replace(group, **off) for group in session.groups),
    )


def short_name(track: Track) -> str:
    """A track's name without its group's in front, for a place that shows both."""
    words = r"[\W_]+".join(map(re.escape, (track.group or "").split()))
    found = re.fullmatch(rf"{words}[\W_]+(\w.*)", track.name, re.IGNORECASE) if words else None
    return found[1] if found else track.name


def group_gains_db(session: Session) -> list[float]:
    """Per track, what its group's fader adds to its own."""
    return [group.gain_db for group in _groups(session)]


def members(session: Session, name: str) -> list[int]:
    return [index for index, track in enumerate(session.tracks) if track.group == name]


def with_linked_tracks(session: Session, indices: Iterable[int]) -> list[int]:
    """These tracks, and those that move with them."""
    groups, chosen = _groups(session), set(indices)
    names = {groups[index].name for index in chosen if groups[index].linked}
    return [i for i, track in enumerate(session.tracks) if i in chosen or track.group in names]


def grouped(session: Session, indices: Collection[int], name: str | None) -> Session:
    """Put tracks into a group, which is made if need be, or with no name into none."""
    tracks = (replace(t, group=name) if i in indices else t for i, t in enumerate(session.tracks))
    groups = session.groups
    if name and all(group.name != name for group in groups):
        groups = (*groups, Group(name=name))
    return without_empty_groups(replace(session, tracks=tuple(tracks), groups=groups))


def new_group_name(session: Session, indices: Collection[int]) -> str:
    """A free name for a group: the words that its tracks' names begin with, or a number."""
    taken = {group.name for group in session.groups}
    words = (_WORD.findall(session.tracks[index].name) for index in indices)
    alike = takewhile(lambda column: len(set(column)) == 1, zip(*words, strict=False))
    shared = " ".join(column[0] for column in alike)
    if shared and shared not in taken:
        return shared
    return next(name for number in count(1) if (name := f"Group {number}") not in taken)


def without_empty_groups(session: Session) -> Session:
    names = {track.group for track in session.tracks}
    return replace(session, groups=tuple(g for g in session.groups if g.name in names))


def set_group(session: Session, name: str, /, **values: object) -> Session:
    """Change a group. Its members follow a new name, which no other group may have."""
    new_name = values.get("name", name)
    if new_name != name and (not new_name or any(g.name == new_name for g in session.groups)):
        return session
    return replace(
        session,
        groups=tuple(replace(g, **values) if g.name == name else g for g in session.groups),
        tracks=tuple(replace(t, group=new_name) if t.group == name else t for t in session.tracks),
    )


def _groups(session: Session) -> list[Group]:
    by_name: dict[str | None, Group] = {group.name: group for group in session.groups}
    return [by_name.get(track.group, _UNGROUPED) for track in session.tracks]
