"""The tracks that a file's channels are best put on, and changing between those and one bed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from cupola.files.audio.reader import probe
from cupola.files.channels.bed_formats import bed_layout
from cupola.files.channels.labels import BINAURAL, HEAD_LOCKED, UNUSED, bed_of, labelled_speakers
from cupola.files.channels.speaker_labels import LAYOUTS, are_a_pair, is_place
from cupola.files.disk.file_names import valid_unicode
from cupola.files.identification.channel_map import clip_bed
from cupola.files.identification.identify import ChannelIdentity, identify
from cupola.session.model import Automation, Clip, Position, Session, Track
from cupola.session.panning.placement import first_positions
from cupola.session.parts.imaging import Bed
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.layouts.layout import Layout, Speaker

SEPARATE = "tracks"
"""In the place of a format: a track for each channel."""

_FEWEST_SPEAKERS = 5  # fewer names in a row, such as L, R and S, may well be microphones
_MOST_IN_A_BED = 36


@dataclass(frozen=True)
class NewTrack:
    """A track to add. One that `is_placed` keeps its position; others are spread round."""

    track: Track
    is_placed: bool = True


def tracks_for(clip: Clip, name: str, identity: ChannelIdentity, channels: int) -> list[NewTrack]:
    """The tracks that play a whole file as it was meant."""
    whole, bed = Track(name=name, clips=(clip,)), identity.bed
    if identity.are_separate or _are_two_microphones(identity.labels):
        return list(_named_tracks(whole, identity.labels or ("",) * channels))
    if bed is None:
        return _mono_or_stereo(whole, identity.labels)
    spare = [number for number, label in enumerate(identity.labels, 1) if not label]
    extras = (NewTrack(_one_channel(whole, n), is_placed=False) for n in spare)
    return [NewTrack(_panned_for(whole, bed)), *extras]


def on_speaker(track: Track, speaker: Speaker) -> Track:
    """A mono track where that speaker is. An LFE becomes a 5.1 bed that is otherwise silent."""
    if speaker.role != "subwoofer":
        place = Position(azimuth=speaker.azimuth, elevation=max(-90, min(speaker.elevation, 90)))
        return replace(track, panner="vbap", position=place)
    clips = (replace(c, channels=(0, 0, 0, *(c.channels or (1,)), 0, 0)) for c in track.clips)
    return replace(track, panner="vbap", bed=Bed(format="5.1"), clips=tuple(clips))


def split_track(session: Session, index: int) -> Session:
    """Put a track for each of its channels in the place of a track.

    Clips that play another number of channels stay behind. Raises FileError if none can play.
    """
    track = session.tracks[index]
    counts = [len(c.channels) or probe(c.file, c.stream).channels for c in track.clips]
    count = max(counts)
    widest = tuple(clip for clip, n in zip(track.clips, counts, strict=True) if n == count)
    others = tuple(clip for clip in track.clips if clip not in widest)
    new = _track_per_channel(replace(track, clips=widest), count)
    rest = session.tracks[:index] + session.tracks[index + 1 :]
    kept = (replace(track, clips=others),) if others else ()
    made = tuple(replace(each, colour=track.colour) for each in placed(new, rest))
    return replace(session, tracks=(*rest[:index], *kept, *made, *rest[index:]))


def read_as(session: Session, file: Path, stream: int, bed_format: str | Layout) -> Session:
    """Make the tracks of the file's latest import one that plays all of it, in `bed_format`.

    As `SEPARATE`, that track is then split. Raises FileError if the format does not fit.
    """
    if not (own := _latest_import(session.tracks, file, stream)):
        return session
    whole = session.tracks[own.start]
    if whole.clips[0].channels:
        clips = tuple(replace(clip, channels=()) for clip in whole.clips)
        whole = Track(name=track_name_for(file), colour=whole.colour, clips=clips)
    if bed_format != SEPARATE and (
        bed := clip_bed(whole.clips[0], probe(file, stream), bed_format)
    ):
        whole = _panned_for(replace(whole, bed=replace(whole.bed, format=bed_format)), bed)
    tracks = (*session.tracks[: own.start], whole, *session.tracks[own.stop :])
    session = replace(session, tracks=tracks)
    return split_track(session, own.start) if bed_format == SEPARATE else session


def placed(new: Sequence[NewTrack], present: Sequence[Track]) -> list[Track]:
    places = iter(first_positions([each.track.name for each in new if not each.is_placed], present))
    return [e.track if e.is_placed else replace(e.track, position=next(places)) for e in new]


def track_name_for(file: Path) -> str:
    return valid_unicode(file.stem)


def _track_per_channel(track: Track, count: int) -> list[NewTrack]:
    """Split a track of `count` channels. A head-locked pair only leaves its sound field."""
    plain = replace(track, bed=Bed(), automation=Automation(gain_db=track.automation.gain_db))
    clip, is_auto = track.clips[0], track.bed.format == "auto"
    info, identity = probe(clip.file, clip.stream), identify(clip.file, clip.stream)
    bed = clip_bed(clip, info, track.bed.format) if identity.bed or not is_auto else None
    if bed and bed.head_locked:
        field = _with_channels(track, track.name, *range(1, count - 1))
        field = replace(field, bed=replace(track.bed, format=bed.name))
        pair = _with_channels(plain, f"{track.name} head-locked", count - 1, count)
        return [NewTrack(field), NewTrack(replace(pair, panner="head_locked"))]
    if bed and bed.speakers and not (identity.is_guess and is_auto):
        usual = dict(enumerate(LAYOUTS.get(bed.name, "").split(), 1))
        return [
            NewTrack(on_speaker(_one_channel(plain, n, s.name or usual.get(s.channel, "")), s))
            for n, s in enumerate(bed.speakers, 1)
            if s
        ]
    labels = identity.labels if identity.labels and not clip.channels else ("",) * count
    return [NewTrack(_one_channel(plain, *each), is_placed=False) for each in enumerate(labels, 1)]


def _latest_import(tracks: Sequence[Track], file: Path, stream: int) -> range:
    """The last run of tracks that play nothing else, back to the one with its first channel."""
    own: list[int] = []
    for index, track in reversed(list(enumerate(tracks))):
        if {(clip.file, clip.stream) for clip in track.clips} == {(file, stream)}:
            own.append(index)
            if 1 in (track.clips[0].channels or [1]):
                break
        elif own:
            break
    return range(own[-1], own[0] + 1) if own else range(0)


def _panned_for(track: Track, bed: BedFormat) -> Track:
    """Choose the panner. By amplitude, a bed for the layout in use plays speaker for speaker."""
    return replace(track, panner="vbap" if bed.speakers else "ambisonic")


def _with_channels(track: Track, name: str, *numbers: int) -> Track:
    """The track with only these of the channels that its clips play, counted from 1."""

    def narrowed(clip: Clip) -> Clip:
        return replace(
            clip, channels=tuple(clip.channels[n - 1] if clip.channels else n for n in numbers)
        )

    return replace(track, name=name, clips=tuple(map(narrowed, track.clips)))


def _one_channel(track: Track, number: int, label: str = "") -> Track:
    return _with_channels(track, f"{track.name} {label or number}", number)


def _mono_or_stereo(track: Track, labels: tuple[str, ...]) -> list[NewTrack]:
    if labels in (BINAURAL, HEAD_LOCKED):
        return [NewTrack(replace(track, panner="head_locked"))]
    speakers = labelled_speakers(labels) if any(map(is_place, labels)) else None
    if not speakers:
        return [NewTrack(track, is_placed=False)]
    left, right = speakers[0], speakers[-1]
    if left and right and are_a_pair(labels[0], labels[-1]):
        middle = Position(elevation=left.elevation)
        return [NewTrack(replace(track, panner="vbap", position=middle, width=2 * left.azimuth))]
    if len(speakers) == 1:
        return [NewTrack(on_speaker(track, speaker)) for speaker in speakers if speaker]
    return [
        NewTrack(on_speaker(_one_channel(track, number), speaker))
        for number, speaker in enumerate(speakers, 1)
        if speaker
    ]


def _are_two_microphones(labels: tuple[str, ...]) -> bool:
    """Whether they are such as Boom and Lav. Letters, numbers and sides name a stereo pair."""
    words = {re.sub(r"[\W\d_]", "", label).lower() for label in labels}
    if len(labels) != 2 or len(words) < 2 or min(map(len, words)) < 3:
        return False
    return not (words == {"mid", "side"} or are_a_pair(*labels) or are_a_pair(*labels[::-1]))


def _named_tracks(whole: Track, labels: tuple[str, ...]) -> Iterator[NewTrack]:
    """A track for each name. Neighbours stay together where they make a bed or a pair."""
    at = 0
    while at < len(labels):
        size, bed = _longest_bed(labels[at : at + _MOST_IN_A_BED])
        name = labels[at] or f"{whole.name} {at + 1}"
        if bed:
            track = _with_channels(whole, whole.name, *range(at + 1, at + size + 1))
            bed_format = bed_layout(bed) if bed.speakers else "auto"
            yield NewTrack(_panned_for(replace(track, bed=Bed(format=bed_format)), bed))
        elif at + 1 < len(labels) and are_a_pair(name, labels[at + 1]):
            size, shared = 2, re.sub(r"(?i)[\W_]*(l|left)$|^(l|left)[\W_]+", "", name)
            title = shared if len(shared) > 1 else f"{whole.name} {name}/{labels[at + 1]}"
            yield NewTrack(_with_channels(whole, title, at + 1, at + 2), is_placed=False)
        elif name != UNUSED:
            yield NewTrack(_with_channels(whole, name, at + 1), is_placed=False)
        at += size


def _longest_bed(labels: tuple[str, ...]) -> tuple[int, BedFormat | None]:
    named = labels[: (*labels, "").index("")]
    for size in range(len(named), 3, -1):
        bed = bed_of(named[:size])
        if bed and (bed.name or size >= _FEWEST_SPEAKERS):
            return size, bed
    return 1, None
