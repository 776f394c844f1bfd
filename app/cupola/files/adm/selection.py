"""What a file plays: from its programmes, through their objects, to channels of the file."""

import math
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cupola.files.adm.blocks import (
    LOST_UNLESS_ZERO,
    AdmError,
    Channel,
    linear_gain,
    number,
    seconds,
    text,
)
from cupola.files.adm.document import MAX_DEPTH, AdmDocument, name_of, refs

MAX_USES = 2048
_SILENT_UID = "ATU_00000000"
_CHNA_ENTRY = struct.Struct("<H12s14s11sx")


class ChannelAssignment(NamedTuple):
    """A channel of the file, counted from 1, and what it carries."""

    number: int
    channel: Channel
    pack: Element | None


@dataclass(frozen=True)
class SelectedObject:
    """An audioObject, with what it inherits. `family` names the outermost that it is nested in."""

    key: str = ""
    name: str = ""
    family: tuple[str, str] = ("", "")
    start: float = 0.0
    end: float = math.inf
    gain: float = 1.0
    mute: bool = False
    head_locked: bool = False
    assignments: tuple[ChannelAssignment, ...] = ()
    lost: frozenset[str] = frozenset()


@dataclass
class Selection:
    """A file's `objects`. Those of the first programme come first, and all others are muted."""

    document: AdmDocument
    chna: dict[str, tuple[int, str, str]]
    objects: dict[str, SelectedObject] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _alternatives: set[str] = field(default_factory=set)
    _uses: int = 0

    def choose(self) -> None:
        elements = self.document.elements
        objects, programmes = elements["audioObject"], sorted(elements["audioProgramme"].items())
        if not objects:
            self.objects[""] = SelectedObject(assignments=self._assignments(self.chna))
            return
        self._alternatives = _all_refs(objects.values(), "audioComplementaryObjectID")
        contents = elements["audioContent"]
        members = {key: refs(content, "audioObjectID") for key, content in contents.items()}
        for index, (_, programme) in enumerate(programmes):
            for content in refs(programme, "audioContentID"):
                self.document.element("audioContent", content)
                for key in members.pop(content, ()):
                    self._visit(key, SelectedObject(mute=index > 0), ())
        heard = len(self.objects)
        nested = _all_refs(objects.values(), "audioObjectID")
        for key in sorted(objects, key=lambda key: key in nested):
            self._visit(key, SelectedObject(mute=bool(programmes)), ())
        if len(programmes) > 1:
            self.notes.append(
                f"of its {len(programmes)} programmes, “{name_of(programmes[0][1])}” plays. "
                "Tracks that only the others use are muted."
            )
        if programmes and len(self.objects) > heard:
            self.notes.append("objects that are in no programme are muted.")
        if self._alternatives:
            self.notes.append("of objects that are alternatives, all but the default are muted.")

    def _visit(self, key: str, parent: SelectedObject, ancestors: tuple[str, ...]) -> None:
        if key in ancestors:
            raise AdmError(f"the audioObject {key[:40]} contains itself")
        if len(ancestors) > MAX_DEPTH:
            raise AdmError(f"its objects are nested over {MAX_DEPTH} deep")
        if key in self.objects:
            return
        element = self.document.element("audioObject", key)
        # The first edition of BS.2076 calls it startTime.
        start = seconds(element.get("start", element.get("startTime", "0S1")))
        duration = seconds(element.get("duration"))
        gain, name = element.find("gain"), name_of(element)
        lost = {
            "interactivity": element.get("interact") == "1",
            "position offsets": any(map(number, element.iterfind("positionOffset"))),
            "alternative value sets": element.find("alternativeValueSet") is not None,
        }
        self.objects[key] = chosen = replace(
            parent,
            key=key,
            name=name,
            family=parent.family if ancestors else (key, name),
            start=start,
            end=math.inf if math.isnan(duration) else start + duration,
            gain=min(parent.gain * (1 if gain is None else abs(linear_gain(gain))), 1e9),
            mute=parent.mute or key in self._alternatives or bool(number(element.find("mute"))),
            head_locked=parent.head_locked or bool(number(element.find("headLocked"))),
            assignments=self._assignments(refs(element, "audioTrackUID")),
            lost=frozenset(what for what, is_lost in lost.items() if is_lost) | parent.lost,
        )
        for child in refs(element, "audioObjectID"):
            self._visit(child, chosen, (*ancestors, key))

    def _assignments(self, uids: Iterable[str]) -> tuple[ChannelAssignment, ...]:
        assignments = []
        for uid in uids:
            if (uses := self._uses + 1) > MAX_USES:
                raise AdmError(f"its objects have over {MAX_USES} channels in all")
            self._uses = uses
            if uid == _SILENT_UID:
                continue
            if uid not in self.chna:
                raise AdmError(f"the track {uid[:40]} is not in the chna chunk")
            row, channel, pack = self.chna[uid]
            if (said := self.document.elements["audioTrackUID"].get(uid)) is not None:
                links = refs(said, "audioTrackFormatID") + refs(said, "audioChannelFormatID")
                channel, pack = [*links, channel][0], [*refs(said, "audioPackFormatID"), pack][0]
            packs = self.document.elements["audioPackFormat"]
            described = self.document.channel(channel)
            assignments.append(ChannelAssignment(row, described, packs.get(pack)))
        return tuple(assignments)


def read_chna(chunk: bytes, channels: int) -> dict[str, tuple[int, str, str]]:
    """Each track UID's channel of the file, and the IDs of its format and its pack."""
    table, entries = {}, chunk[4 : 4 + int.from_bytes(chunk[2:4], "little") * _CHNA_ENTRY.size]
    if not entries or len(entries) % _CHNA_ENTRY.size:
        raise AdmError("its chna chunk is missing, empty or cut short")
    for row, *ids in _CHNA_ENTRY.iter_unpack(entries):
        if row > channels:
            raise AdmError(f"its chna chunk names channel {row} of {channels}")
        uid, channel, pack = (each.decode("ascii", "replace").strip("\0 ").upper() for each in ids)
        if row:  # 0 marks a spare entry
            table[uid] = row, channel[:11] if channel.startswith("AC_") else channel, pack
    return table


def normalisation(assignment: ChannelAssignment) -> str:
    """A channel's own normalisation, or else its pack's."""
    of_pack = "" if assignment.pack is None else text(assignment.pack.find("normalization"))
    return assignment.channel.normalisation or of_pack or "SN3D"


def losses(assignment: ChannelAssignment) -> Iterator[str]:
    yield from assignment.channel.lost
    if assignment.pack is not None:
        pack = assignment.pack
        yield from (what for tag, what in LOST_UNLESS_ZERO.items() if number(pack.find(tag)))


def _all_refs(elements: Iterable[Element], kind: str) -> set[str]:
    return {key for element in elements for key in refs(element, kind)}
