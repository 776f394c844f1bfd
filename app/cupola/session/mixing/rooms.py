"""Edits to the rooms that tracks send to. A room is known by its index."""

import re
from itertools import count
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import CupolaError
from cupola.room.model import ReflectionEdit
from cupola.session.model import PLACING_PANNERS, RoomBus, RoomPreset, Session, Track
from cupola.session.values import MAX_ROOMS

Source = RoomPreset | Path


def room_of(session: Session, track: Track, as_bed: bool = False) -> int | None:
    """The room that the track's mono and stereo clips send to, or else its beds.

    A bed brings a space of its own, and a head-locked or direct track is outside the scene, so
    these send only to a room that they name.
    """
    if track.room is not None:
        return next((i for i, bus in enumerate(session.rooms) if bus.name == track.room), None)
    is_in_scene = not as_bed and track.panner in PLACING_PANNERS
    return 0 if session.rooms and is_in_scene else None


def add_room(session: Session, source: Source) -> Session:
    """Add a room last, named after its source. The first room takes in the whole mix."""
    if len(session.rooms) >= MAX_ROOMS:
        raise CupolaError(f"A session holds up to {MAX_ROOMS} rooms. Remove one first.")
    bus = _from_source(RoomBus(name=_free_name(session, source)), source)
    return replace(session, rooms=(*session.rooms, bus))


def remove_room(session: Session, index: int) -> Session:
    """Remove a room. The tracks that named it are left with no name, like a new track."""
    return replace(
        session,
        rooms=session.rooms[:index] + session.rooms[index + 1 :],
        tracks=_redirected(session, session.rooms[index].name, None),
    )


def make_first(session: Session, index: int) -> Session:
    """Move a room to the top, so that the tracks that name no room send to it."""
    rooms = session.rooms
    return replace(session, rooms=(rooms[index], *rooms[:index], *rooms[index + 1 :]))


def set_room(session: Session, index: int, /, **values: object) -> Session:
    """Change a room. Its tracks follow a new name, which no other room may have."""
    old = session.rooms[index]
    new = replace(old, **values)
    if new.name != old.name:
        if not new.name or any(bus.name == new.name for bus in session.rooms):
            return session
        session = replace(session, tracks=_redirected(session, old.name, new.name))
    return replace(session, rooms=(*session.rooms[:index], new, *session.rooms[index + 1 :]))


def set_source(session: Session, index: int, source: Source) -> Session:
    """Put another room on the bus. A name that came from the old source follows the new."""
    old = session.rooms[index]
    new = _from_source(old, source)
    is_own_name = not re.fullmatch(rf"{re.escape(_name(old.file or old.preset))}( \d+)?", old.name)
    name = old.name if is_own_name else _free_name(remove_room(session, index), source)
    shaping = replace(old.shaping, reflections=())
    changes = {"preset": new.preset, "file": new.file, "convention": None, "shaping": shaping}
    return set_room(session, index, name=name, **changes)


def shape_room(session: Session, index: int, /, **values: object) -> Session:
    """Change fields of a room's `Shaping`."""
    return set_room(session, index, shaping=replace(session.rooms[index].shaping, **values))


def edit_reflection(session: Session, index: int, reflection: int, /, **values: object) -> Session:
    """Change fields of one `ReflectionEdit`. An edit that changes nothing is dropped."""
    edits = {edit.index: edit for edit in session.rooms[index].shaping.reflections}
    edits[reflection] = replace(edits.get(reflection, ReflectionEdit(index=reflection)), **values)
    kept = (edit for k, edit in sorted(edits.items()) if edit != ReflectionEdit(index=k))
    return shape_room(session, index, reflections=tuple(kept))


def _from_source(bus: RoomBus, source: Source) -> RoomBus:
    if isinstance(source, Path):
        return replace(bus, preset=RoomBus().preset, file=source)
    return replace(bus, preset=source, file=None)


def _name(source: Source) -> str:
    if isinstance(source, Path):
        return source.stem.encode(errors="replace").decode() or RoomBus().name
    return source.title()


def _free_name(session: Session, source: Source) -> str:
    taken, wanted = {bus.name for bus in session.rooms}, _name(source)
    names = (f"{wanted} {number}" if number > 1 else wanted for number in count(1))
    return next(name for name in names if name not in taken)


def _redirected(session: Session, old: str, new: str | None) -> tuple[Track, ...]:
    return tuple(replace(t, room=new) if t.room == old else t for t in session.tracks)
