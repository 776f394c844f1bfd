"""Where an export's files go."""

from collections.abc import Container, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.audio.reader import AUDIO_SUFFIXES
from cupola.files.disk.file_names import safe_name
from cupola.files.layouts.layout_file import is_preset
from cupola.session.delivery import FILE_FORMATS, Delivery
from cupola.session.edits import track_name
from cupola.session.mixing.groups import audible, with_none_switched
from cupola.session.model import Session
from cupola.session.parts.processing import Master


class Destination(NamedTuple):
    """A target's master file, its folder of stems, and the suffix of files that have none given."""

    master: Path
    stems: Path
    suffix: str


class Stem(NamedTuple):
    """The part of a session that it plays. That of a room plays the tracks `only_rooms`."""

    session: Session
    only_rooms: bool = False


def destinations(path: Path, deliveries: Sequence[Delivery]) -> list[Destination]:
    """The destination of each target.

    One target goes to `path`. Several add their names to it, or go into it if it is a folder.
    """
    given = path.suffix.lower()
    is_file = given[1:] in FILE_FORMATS or given in AUDIO_SUFFIXES
    if len(deliveries) == 1:
        (only,) = deliveries
        if not only.master:
            return [Destination(path, path, _suffix(only, ""))]
        if not path.name:
            raise FileError(path, "is a folder; give the file a name")
        suffix = _suffix(only, given if is_file else "")
        if only.format and given != suffix:
            path = path.with_name((path.stem if is_file else path.name) + suffix)
        return [_beside(path, suffix)]
    found = []
    for delivery, name in zip(deliveries, _names(deliveries), strict=True):
        is_shared = is_file and given != ".amb" and delivery.to not in ("fuma", "adm")
        suffix = _suffix(delivery, given if is_shared else "")
        file = path.with_name(f"{path.stem} {name}{suffix}") if is_file else path / (name + suffix)
        found.append(_beside(file, suffix))
    return found


def _beside(master: Path, suffix: str) -> Destination:
    return Destination(master, master.with_name(f"{master.stem} stems"), suffix)


def _suffix(delivery: Delivery, given: str) -> str:
    if delivery.format:
        return f".{delivery.format}"
    return given or (".amb" if delivery.to == "fuma" else ".wav")


def _names(deliveries: Sequence[Delivery]) -> list[str]:
    """The targets' kinds, and where two are of one kind, what tells them apart."""
    kinds = [delivery.to for delivery in deliveries]
    names = [_detailed(d) if kinds.count(d.to) > 1 else d.to for d in deliveries]
    folded = [name.casefold() for name in names]
    return [
        f"{name} {folded[: index + 1].count(key)}" if folded.count(key) > 1 else name
        for index, (name, key) in enumerate(zip(names, folded, strict=True))
    ]


def _detailed(delivery: Delivery) -> str:
    if delivery.uses_speakers and (layout := delivery.layout):
        if isinstance(layout, str):
            return safe_name(f"{delivery.to} {layout if is_preset(layout) else Path(layout).stem}")
        return safe_name(f"{delivery.to} {layout.name}")
    return f"{delivery.to} order {delivery.order}" if delivery.order else delivery.to


def numbered(names: Sequence[str]) -> list[str]:
    """File names that are safe, distinct, and in this order in any listing."""
    digits = max(2, len(str(len(names))))
    return [
        f"{number:0{digits}} {safe_name(name) if name else ''}".rstrip()
        for number, name in enumerate(names, 1)
    ]


def stems_of(session: Session, delivery: Delivery) -> dict[str, Stem]:
    """The stems by name, without the master's dynamics. A track in no group is one itself.

    One that is not heard is silent, so that the stems still sum to the master.
    """
    if not (by := delivery.stems):
        return {}
    members: dict[str | int, list[int]] = {}
    for index, track in enumerate(session.tracks):
        members.setdefault((by == "group" and track.group) or index, []).append(index)
    names = [k if isinstance(k, str) else track_name(session.tracks[k], k) for k in members]
    heard = audible(session)
    bare = with_none_switched(session, "solo")
    bare = replace(bare, master=Master(gain_db=session.master.gain_db))

    def part(tracks: Iterable[int], rooms: Container[int]) -> Session:
        return replace(
            bare,
            tracks=tuple(bare.tracks[index] for index in tracks if heard[index]),
            rooms=tuple(
                r if i in rooms else replace(r, mute=True) for i, r in enumerate(bare.rooms)
            ),
        )

    rooms = range(len(session.rooms))
    stems = [Stem(part(own, () if delivery.rooms_apart else rooms)) for own in members.values()]
    if delivery.rooms_apart:
        names += [bus.name for bus in session.rooms]
        stems += [Stem(part(range(len(heard)), [index]), only_rooms=True) for index in rooms]
    return dict(zip(numbered(names), stems, strict=True))
