"""An ADM file as tracks, and a list of what they cannot hold."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np
from msgspec.structs import replace

from cupola.dsp.levels import to_decibels
from cupola.files.adm import common
from cupola.files.adm.blocks import AdmError
from cupola.files.adm.common import SpeakerPosition
from cupola.files.adm.document import MAX_BLOCKS, AdmDocument, parse
from cupola.files.adm.geometry import focus_at
from cupola.files.adm.movement import MAX_POINTS, movement
from cupola.files.adm.selection import (
    ChannelAssignment,
    SelectedObject,
    Selection,
    losses,
    normalisation,
    read_chna,
)
from cupola.files.adm.speaker_beds import bed_for
from cupola.files.audio.decoders.interface import AudioInfo
from cupola.files.containers.chunks import read_chunks
from cupola.files.layouts.layout_file import is_preset
from cupola.progress import Progress
from cupola.session.automation.curves import with_lane, with_value
from cupola.session.model import Clip, Position, Track
from cupola.session.parts.imaging import Bed
from cupola.session.values import MAX_GAIN_DB, MAX_ORDER, MAX_SECONDS
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.spatial.ambisonics.transforms import to_ambix
from cupola.spatial.coordinates import wrapped
from cupola.spatial.sources.distance import NEAR

MAX_CLIPS = 20_000
_PAIR = SpeakerPosition(30), SpeakerPosition(-30)
_CONVENTIONS = {"SN3D": "ambix", "N3D": "n3d", "FuMa": "fuma"}

_Assignments = list[ChannelAssignment]


class MixSettings(msgspec.Struct, frozen=True):
    """How an exported session played, as kept in a chunk of our own."""

    order: Annotated[int, msgspec.Meta(ge=1, le=MAX_ORDER)] | None = None
    layout: str | None = None
    ambisonic: frozenset[str] = frozenset()


@dataclass(frozen=True)
class AdmTracks:
    """An ADM file's tracks, in named families: one object with those nested in it."""

    families: list[tuple[str, list[Track]]]
    order: int
    mixed: MixSettings
    notes: list[str]


def read_adm(
    file: Path, info: AudioInfo, at: float = 0.0, progress: Progress | None = None
) -> AdmTracks | None:
    """The tracks of a file that begins `at` so many seconds, or None if it has no ADM.

    Raises AdmError if its ADM is unusable.
    """
    chunks = read_chunks(file, (b"chna", b"axml", common.OWN_CHUNK))
    axml = chunks.get(b"axml", b"")
    # Without chna, axml is most often a label's codes and credits.
    if not any(chunks.get(b"chna", b"")) and b"audioFormatExtended" not in axml:
        return None
    chna = read_chna(chunks.get(b"chna", b""), info.channels)
    selection = Selection(parse(axml, progress) if axml.strip(b"\0") else AdmDocument(), chna)
    selection.choose()
    builder = _Builder(file, info.seconds, at, _mixed(chunks.get(common.OWN_CHUNK, b"")))
    families: dict[tuple[str, str], list[Track]] = {}
    for chosen in selection.objects.values():
        families.setdefault(chosen.family, []).extend(builder.tracks(chosen))
    if not any(families.values()):
        raise AdmError("it describes no audio")
    notes = [*selection.notes, *map(_loss, sorted(builder.lost.items()))]
    used = {each.number for chosen in selection.objects.values() for each in chosen.assignments}
    if unused := [str(number) for number in range(1, info.channels + 1) if number not in used]:
        notes.append(f"channels that no object plays are left out: {common.some(unused)}.")
    named = [(name, tracks) for (_, name), tracks in families.items() if tracks]
    return AdmTracks(named, builder.order, builder.mixed, notes)


class _Builder:
    """Makes tracks of an ADM file's objects, and notes what is `lost`."""

    def __init__(self, file: Path, seconds: float, at: float, mixed: MixSettings) -> None:
        self.lost: dict[str, list[str]] = {}
        self.order, self.mixed = 1, mixed
        self._file, self._at = file, at
        self._seconds, self._end = seconds, min(seconds, MAX_SECONDS - at)
        self._spent = Counter[str]()

    def tracks(self, chosen: SelectedObject) -> Iterator[Track]:
        makers = {"Objects": self._objects, "DirectSpeakers": self._speakers, "HOA": self._field}
        for assignments in _sets(chosen.assignments):
            kind = assignments[0].channel.kind
            for what in {*chosen.lost, *(what for each in assignments for what in losses(each))}:
                self._lose(what, chosen)
            yield from makers.get(kind, self._plain)(chosen, assignments)

    def _objects(self, chosen: SelectedObject, assignments: _Assignments) -> Iterator[Track]:
        is_locked = chosen.head_locked or all(each.channel.head_locked for each in assignments)
        tracks = [self._object(chosen, each, len(assignments) > 1) for each in assignments]
        if is_locked and (pinned := _head_locked(tracks, chosen.name)):
            yield pinned
            return
        if is_locked or any(assignment.channel.head_locked for assignment in assignments):
            self._lose("head-locking", chosen)
        yield from tracks

    def _object(
        self, chosen: SelectedObject, assignment: ChannelAssignment, is_one_of_several: bool
    ) -> Track:
        self._spend("blocks", len(assignment.channel.blocks), MAX_BLOCKS)
        start, end = (min(time, self._end) + self._at for time in (chosen.start, chosen.end))
        blocks, settings = assignment.channel.blocks, assignment.channel.settings
        in_room = len(settings) == len(blocks)
        moving = movement(blocks, settings if in_room else (), start, max(start, end), chosen.gain)
        self._spend("points of movement", moving.points, 2 * MAX_POINTS)
        for what in moving.lost:
            self._lose(what, chosen)
        stretches = [(first - self._at, last - self._at) for first, last in moving.stretches]
        track = replace(
            self._track(
                chosen, [assignment.number], part=assignment if is_one_of_several else None
            ),
            clips=self._clips([assignment.number], stretches),
        )
        if in_room:
            track = replace(track, panner="allocentric", cartesian_blocks=moving.cartesian_blocks)
        if assignment.channel.position.is_lfe:
            self._lose("an object's low-pass", chosen)
        for parameter, lane in moving.lanes.items():
            track = with_value(track, parameter, lane[0][1])
            track = with_lane(track, parameter, lane) if len(lane) > 1 else track
        return track

    def _speakers(self, chosen: SelectedObject, assignments: _Assignments) -> Iterator[Track]:
        positions = [each.channel.position for each in assignments]
        gain = assignments[0].channel.gain
        is_locked = chosen.head_locked or any(each.channel.head_locked for each in assignments)
        is_even = all(assignment.channel.gain == gain for assignment in assignments)
        in_room = any(position.cube for position in positions)
        front = common.in_cube(_PAIR) if in_room else _PAIR
        if is_even and Counter(positions) == Counter(front):
            pair = self._track(chosen, _numbers(assignments, front), gain)
            pair = replace(pair, panner="allocentric") if in_room else pair
            yield replace(pair, panner="head_locked") if is_locked else pair
            return
        if is_locked:
            self._lose("head-locking", chosen)
        if is_even and (found := bed_for(positions)):
            track = self._track(chosen, _numbers(assignments, found[1]), gain)
            track = replace(track, bed=Bed(format=found[0]))
            yield replace(track, panner="allocentric") if in_room else track
            return
        for assignment, position in zip(assignments, positions, strict=True):
            # Only a bed has an LFE channel, so a lone one is a 5.1 bed with the rest silent.
            numbers = [0, 0, 0, assignment.number, 0, 0] if position.is_lfe else [assignment.number]
            part = assignment if len(assignments) > 1 else None
            track = replace(
                self._track(chosen, numbers, assignment.channel.gain, part),
                position=Position(azimuth=wrapped(position.azimuth), elevation=position.elevation),
                bed=Bed(format="5.1") if position.is_lfe else Bed(),
            )
            yield _in_room(track, max(map(abs, position.cube))) if position.cube else track

    def _field(self, chosen: SelectedObject, assignments: _Assignments) -> Iterator[Track]:
        said = {normalisation(assignment) for assignment in assignments}
        if len(said) > 1 or not (convention := _CONVENTIONS.get(min(said))):
            raise AdmError(f"the normalisation of “{chosen.name}” is mixed or unknown")
        by_harmonic = {each.channel.harmonic or 0: each.number for each in assignments}
        highest = 3 if convention == "fuma" else MAX_ORDER
        order = max(int(max(by_harmonic) ** 0.5), 1)
        if order > highest:
            self._lose(f"Ambisonic orders over {highest}", chosen)
        order = min(order, highest)
        if len({assignment.channel.gain for assignment in assignments}) > 1:
            self._lose("unequal gains within a sound field", chosen)
        if chosen.head_locked or any(assignment.channel.head_locked for assignment in assignments):
            self._lose("head-locking", chosen)
        self.order = max(self.order, order)
        matrix = to_ambix("fuma" if convention == "fuma" else "ambix", channel_count(order))
        numbers = [by_harmonic.get(harmonic, 0) for harmonic in matrix.argmax(axis=0).tolist()]
        track = self._track(chosen, numbers, assignments[0].channel.gain)
        yield replace(track, panner="ambisonic", bed=Bed(format=convention))

    def _plain(self, chosen: SelectedObject, assignments: _Assignments) -> Iterator[Track]:
        """Tracks with no panning: binaural goes to the ears, and a matrix is not applied."""
        if assignments[0].channel.kind == "Binaural" and len(assignments) == 2:
            ears = sorted(assignments, key=lambda each: "right" in each.channel.name.lower())
            track = self._track(chosen, [ear.number for ear in ears], ears[0].channel.gain)
            yield replace(track, panner="head_locked")
            return
        self._lose(f"{assignments[0].channel.kind} channels (their tracks are muted)", chosen)
        for assignment in assignments:
            yield replace(self._track(chosen, [assignment.number], part=assignment), mute=True)

    def _track(
        self,
        chosen: SelectedObject,
        numbers: list[int],
        gain: float = 1.0,
        part: ChannelAssignment | None = None,
    ) -> Track:
        name = chosen.name or self._file.stem.encode(errors="replace").decode()
        if part:
            own = part.channel.name or str(part.number)
            name = own if own.startswith(name) and own != name else f"{name} {own}"
        if gain < 0:
            self._lose("inverted polarity", chosen)
        return Track(
            name=name,
            gain_db=min(round(to_decibels(abs(gain) * chosen.gain), 5), MAX_GAIN_DB),
            mute=chosen.mute,
            panner="ambisonic" if chosen.key in self.mixed.ambisonic else "vbap",
            clips=self._clips(numbers, [(chosen.start, chosen.end)]),
        )

    def _clips(
        self, numbers: list[int], stretches: Sequence[tuple[float, float]]
    ) -> tuple[Clip, ...]:
        self._spend("clips", len(stretches), MAX_CLIPS)
        return tuple(
            Clip(
                file=self._file,
                channels=tuple(numbers),
                start=round(self._at + start, 9),
                offset=round(start, 9),
                length=round(end - start, 9) if end < self._seconds - 1e-5 else None,
            )
            for start, end in stretches
            if start < min(end, self._end)
        )

    def _lose(self, what: str, chosen: SelectedObject) -> None:
        self.lost.setdefault(what, []).append(f"“{chosen.name or chosen.key or self._file.stem}”")

    def _spend(self, what: str, count: int, limit: int) -> None:
        """Count work against a limit, as objects can share blocks and a small file ask for much."""
        self._spent[what] += count
        if self._spent[what] > limit:
            raise AdmError(f"its objects have over {limit:,} {what} in all")


def _sets(assignments: Sequence[ChannelAssignment]) -> list[_Assignments]:
    """An object's packs. One ends where a harmonic or a channel comes again."""
    sets: list[_Assignments] = []
    latest: dict[str, tuple[list[ChannelAssignment], set[object]]] = {}
    for assignment in assignments:
        channel = assignment.channel
        role = channel.harmonic if channel.kind == "HOA" else (channel.name, channel.position)
        members, roles = latest.get(channel.kind, ([], {role}))
        if not members or (role in roles and channel.kind != "Objects"):
            members, roles = latest[channel.kind] = [], set()
            sets.append(members)
        members.append(assignment)
        roles.add(role)
    return sets


def _numbers(assignments: _Assignments, positions: Sequence[SpeakerPosition]) -> list[int]:
    """The file's channel for each of the speakers, or 0 where it has none."""
    waiting = {
        position: iter([a.number for a in assignments if a.channel.position == position])
        for position in positions
    }
    return [next(waiting[position], 0) for position in positions]


def _in_room(track: Track, away: float) -> Track:
    """The track at an ADM distance. Within the walls it is turned down to keep its level."""
    if away < 1:
        track = with_value(track, "distance", float(focus_at(np.array(away))) * NEAR)
        track = replace(track, gain_db=track.gain_db + to_decibels(NEAR))
    return replace(track, panner="allocentric")


def _head_locked(tracks: list[Track], name: str) -> Track | None:
    """These tracks as head-locked ones: a mono track in front, or a pair at ±30°."""
    first = tracks[0]
    wanted = [0] if len(tracks) == 1 else [30, -30]
    if [track.position for track in tracks] != [Position(azimuth=each) for each in wanted]:
        return None
    lanes = first.automation
    if lanes.azimuth or lanes.elevation or lanes.distance or lanes.spread or first.spread:
        return None
    alike = {
        (t.gain_db, t.automation, tuple(replace(clip, channels=()) for clip in t.clips))
        for t in tracks
    }
    if len(alike) > 1 or not first.clips:
        return None
    channels = tuple(track.clips[0].channels[0] for track in tracks)
    clips = tuple(replace(clip, channels=channels) for clip in first.clips)
    return replace(first, name=name, panner="head_locked", position=Position(), clips=clips)


def _mixed(chunk: bytes) -> MixSettings:
    try:
        mixed = msgspec.json.decode(chunk, type=MixSettings)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return MixSettings()
    return mixed if is_preset(mixed.layout or "") else replace(mixed, layout=None)


def _loss(entry: tuple[str, list[str]]) -> str:
    what, names = entry
    return f"not carried over: {what}, of {common.some(names)}."
