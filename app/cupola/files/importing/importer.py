"""Importing audio, video and room files into a session."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.files.audio.reader import AudioInfo, cut_short, probe, probe_streams
from cupola.files.channels.bed_formats import (
    bed_title,
    formats_for,
    is_known_format,
    layout_from_file,
    named_bed,
)
from cupola.files.channels.labels import labelled_speakers
from cupola.files.containers.chunks import chunk_size
from cupola.files.disk.file_names import numbered_names
from cupola.files.identification.identify import ChannelIdentity, identify
from cupola.files.importing.audio_search import Paths, search_audio
from cupola.files.importing.channel_tracks import (
    SEPARATE,
    NewTrack,
    on_speaker,
    placed,
    read_as,
    track_name_for,
    tracks_for,
)
from cupola.files.importing.joining import SplitTake, split_takes
from cupola.files.importing.video_import import import_video
from cupola.files.sessions.validation import fault
from cupola.phrases import listed
from cupola.progress import Progress
from cupola.session.edits import add_tracks
from cupola.session.mixing.rooms import add_room, set_room
from cupola.session.model import Clip, Group, Position, Session, Track
from cupola.session.parts.imaging import Bed
from cupola.spatial.ambisonics.bed_format import A_FORMAT
from cupola.spatial.ambisonics.harmonics import order_of

_CROWDED = 4  # from this many tracks, stereo pairs start narrower so that they do not all overlap
_PLAIN_MATRIX = (
    "it is A-format, and plays through a plain matrix. For true treble, convert it as an array "
    "recording."
)
_MID_SIDE = (
    "its tracks are named mid and side, and play as left and right. If they are not decoded yet, "
    "convert it as an array recording."
)


@dataclass(frozen=True)
class FormatGuess:
    """A stream whose channels were guessed at, the `note` that says so, and what else it may be."""

    file: Path
    stream: int
    channels: int
    note: tuple[Path, str]
    alternative: str


@dataclass(frozen=True)
class ImportResult:
    """The session after an import.

    `notes` say what was guessed or left out. With `is_mixed`, a file brought its own balance.
    """

    session: Session
    notes: tuple[tuple[Path, str], ...] = ()
    is_mixed: bool = False
    guesses: tuple[FormatGuess, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{file}: {note}" for file, note in self.notes)

    def noting(self, notes: Sequence[tuple[Path, str]]) -> "ImportResult":
        return dataclasses.replace(self, notes=(*self.notes, *notes))

    def read_as(self, bed_format: str) -> "ImportResult":
        """Read every file that fits in this format, which may be `SEPARATE` or a layout file."""
        clips = (clip for track in self.session.tracks for clip in track.clips)
        session, changed, misfit = self.session, set(), None
        for file, stream in dict.fromkeys((clip.file, clip.stream) for clip in clips):
            try:
                if (channels := probe(file, stream).channels) > 2 and not adm_bytes(file):
                    is_name = bed_format == SEPARATE or is_known_format(bed_format)
                    own = bed_format if is_name else layout_from_file(Path(bed_format), channels)
                    session = read_as(session, file, stream, own)
                    changed.add((file, stream))
            except FileError as error:
                misfit = misfit or error
        if not changed:
            raise misfit or CupolaError("No file has more than two channels, so none is a bed.")
        settled = [guess for guess in self.guesses if (guess.file, guess.stream) in changed]
        notes = tuple(note for note in self.notes if note not in (g.note for g in settled))
        guesses = tuple(guess for guess in self.guesses if guess not in settled)
        return ImportResult(session, notes, self.is_mixed, guesses)


def new_session(paths: Paths) -> Session:
    """A session with a track for each audio file, given by name or by its folder.

    An ADM file gives a track for each of its objects and beds, and a `.room` file gives a room.
    The first file with a moving picture becomes the session's video.
    """
    return import_files(Session(), search_audio(paths).files).session


def import_files(
    session: Session,
    files: Sequence[Path],
    start: float = 0.0,
    progress: Progress | None = None,
    session_file: Path | None = None,
) -> ImportResult:
    """Add the files' tracks and rooms. An empty session takes the files' rate, and its beds' order.

    A broken file among good ones still gets its track, where the fault can be seen.
    A recording that is split over several files is joined into one, beside `session_file`.
    """
    for file in filter(_is_room, files):
        session = _with_room(session, file)
    video = import_video(session, [file for file in files if not _is_room(file)], start)
    session, files = video.session, video.audio
    found = {file: probe_streams(file) for file in files}
    good = [info for streams in found.values() for info in streams if isinstance(info, AudioInfo)]
    if not good:
        if errors := [first for first, *_ in found.values() if isinstance(first, FileError)]:
            raise errors[0]
        return ImportResult(session, tuple(video.notes))
    if not session.tracks:
        rate = Counter(info.rate for info in good).most_common(1)[0][0]
        session = replace(session, sample_rate=rate) if 44_100 <= rate <= 192_000 else session
    importer = _Importer(session, start, progress, session_file)
    splits = split_takes(
        file for file, (first, *more) in found.items() if not more and isinstance(first, AudioInfo)
    )
    for file, streams in found.items():
        importer.add_file(file, streams, splits.get(file))
    after = video.lined_up(importer.finished(), importer.unplaced)
    notes = (*video.notes, *importer.notes)
    return ImportResult(after, notes, importer.is_mixed, tuple(importer.guesses))


def adm_bytes(file: Path) -> int:
    return chunk_size(file, b"chna") + chunk_size(file, b"axml")


@dataclass
class _Importer:
    """New tracks on their way into a session."""

    session: Session
    start: float
    progress: Progress | None
    session_file: Path | None
    tracks: list[NewTrack] = field(default_factory=list)
    notes: list[tuple[Path, str]] = field(default_factory=list)
    guesses: list[FormatGuess] = field(default_factory=list)
    is_mixed: bool = False
    joined: list[SplitTake] = field(default_factory=list)

    @property
    def unplaced(self) -> list[int]:
        return [index for index, new in enumerate(self.tracks) if not new.is_placed]

    def add_file(
        self, file: Path, streams: list[AudioInfo | FileError], split: SplitTake | FileError | None
    ) -> None:
        """Add a file as part of its `split` recording, as ADM, or else stream by stream."""
        info = streams[0] if isinstance(streams[0], AudioInfo) else None
        if info and (flaw := cut_short(file)):
            self.notes.append((file, f"the file {flaw}."))
        if isinstance(split, SplitTake):
            if split not in self.joined:
                self._add_split(split)
            return
        if split:
            self.notes.append((file, f"it {split.cause}."))
        if not (info and adm_bytes(file) and self._add_adm(file, info)):
            self._add_streams(file, streams)

    def finished(self) -> Session:
        present = self.session.tracks
        tracks = placed(self.tracks, present)
        unplaced = self.unplaced
        width = 30.0 if len(tracks) + len(present) >= _CROWDED else Track().width
        for index in unplaced:
            tracks[index] = replace(tracks[index], width=width)
            if (video := self.session.video) and len(unplaced) == 1:  # or it may be out of sight
                ahead = Position(azimuth=video.azimuth, elevation=video.elevation)
                tracks[index] = replace(tracks[index], position=ahead)
        return add_tracks(self.session, tracks)

    def _add_split(self, split: SplitTake) -> None:
        self.joined.append(split)
        path = split.join(self.session_file, self.progress)
        take, clip, identity = split.take, Clip(file=path, start=self.start), identify(path)
        first, channels = take.files[0], take.channels
        new = tracks_for(clip, split.name, identity, channels)
        others = listed((file.name for file in take.files[1:]), 4)
        note = f"it is joined with {others} into “{path.name}”, in {path.parent.name}"
        if not split.labels and "ambix" in formats_for(channels):
            name = take.likely_convention().replace("sn3d", "ambix")
            is_identified = name == "ambix" and identity.bed == named_bed(name)
            bed = Bed() if is_identified else Bed(format=name)
            new = [NewTrack(Track(name=split.name, bed=bed, clips=(clip,)))]
            note += f", and read as {bed_title(named_bed(name), channels)}."
            self._guess(first, clip, channels, note, "n3d" if name == "ambix" else "ambix")
        elif not split.labels:
            note += f", and {_explanation(identity, channels, len(new)).removeprefix('it is ')}"
            self._guess(first, clip, channels, note, identity.alternative)
        elif split.is_guess:
            kind = bed_title(identity.bed, channels) if identity.bed else "a stereo pair"
            self._guess(first, clip, channels, f"{note}, as {kind}, by their names.", SEPARATE)
        if identity.bed and identity.bed.name == A_FORMAT:
            self.notes.append((first, _PLAIN_MATRIX))
        self.notes += [(first, note) for note in take.mismatches]
        self._add(new, identity, channels)

    def _add_streams(self, file: Path, streams: Sequence[AudioInfo | FileError]) -> None:
        """Add each stream's tracks. Mono streams that are labelled as speakers go to those."""
        name, first = track_name_for(file), len(self.tracks)
        for number, info in enumerate(streams, 1):
            clip = Clip(file=file, start=self.start, stream=number)
            if isinstance(info, AudioInfo):
                self._add_stream(clip, f"{name} {number}" if len(streams) > 1 else name, info)
            elif len(streams) == 1:
                self.tracks.append(NewTrack(Track(name=name, clips=(clip,)), is_placed=False))
            else:
                self.notes.append(
                    (file, f"its audio stream {number} is left out: it {info.cause}.")
                )
        if len(streams) > 1:
            are_speakers = self._place_on_speakers(first) == len(streams)
            how = ", each at its speaker." if are_speakers else ". Mute any alternatives."
            self.notes.append((file, f"it has {len(streams)} audio streams, which all play{how}"))

    def _add_adm(self, file: Path, info: AudioInfo) -> bool:
        """Add a file's ADM tracks. False if it has no ADM that can be used."""
        from cupola.files.adm.blocks import AdmError
        from cupola.files.adm.tracks import read_adm  # few sessions need an XML parser

        try:
            if (adm := read_adm(file, info, self.start, self.progress)) is None:
                return False
            earlier = (*self.session.tracks, *(new.track for new in self.tracks))
            whole = (*earlier, *(track for _, family in adm.families for track in family))
            if excess := fault(replace(self.session, tracks=whole)):
                raise AdmError(excess)
        except (AdmError, FileError) as error:
            cause = error.cause if isinstance(error, FileError) else error
            self.notes.append((file, f"opened as plain audio, as its ADM is unusable: {cause}."))
            return False
        if not self.session.tracks and not self.tracks:
            order = adm.mixed.order or self.session.order
            layout = adm.mixed.layout or self.session.layout
            self.session = replace(self.session, order=order, layout=layout)
        self._raise_order(adm.order)
        for name, family in adm.families:
            group = self._new_group(name or track_name_for(file)) if len(family) > 1 else None
            self.tracks += [NewTrack(replace(track, group=group)) for track in family]
        self.notes += [(file, note) for note in adm.notes]
        self.is_mixed = True
        return True

    def _add_stream(self, clip: Clip, name: str, info: AudioInfo) -> None:
        identity = identify(clip.file, clip.stream)
        new = tracks_for(clip, name, identity, info.channels)
        self._add(new, identity, info.channels)
        which = f"in stream {clip.stream}, " if clip.stream > 1 else ""
        if identity.is_guess or identity.doubt or len(new) > 1:
            note = which + _explanation(identity, info.channels, len(new))
            whole = identity.bed.name if identity.bed and identity.are_separate else ""
            self._guess(clip.file, clip, info.channels, note, whole or identity.alternative)
        if identity.bed and identity.bed.name == A_FORMAT and not identity.are_separate:
            self.notes.append((clip.file, which + _PLAIN_MATRIX))
        if [label.lower() for label in identity.labels] == ["mid", "side"]:
            self.notes.append((clip.file, which + _MID_SIDE))

    def _add(self, new: Sequence[NewTrack], identity: ChannelIdentity, channels: int) -> None:
        self.tracks += new
        if identity.bed and identity.bed.is_ambisonic and not identity.are_separate:
            self._raise_order(order_of(len(identity.bed.to_ambix(channels))) or 1)

    def _guess(self, file: Path, clip: Clip, channels: int, note: str, alternative: str) -> None:
        self.notes.append((file, note))
        guess = FormatGuess(clip.file, clip.stream, channels, (file, note), alternative)
        self.guesses.append(guess)

    def _place_on_speakers(self, first: int) -> int:
        """Put the labelled mono tracks from `first` on at their speakers, and count them."""
        clips = {index: new.track.clips[0] for index, new in enumerate(self.tracks[first:], first)}
        found = {index: identify(clip.file, clip.stream).labels for index, clip in clips.items()}
        labels = {index: own[0] for index, own in found.items() if len(own) == 1}
        if len(labels) < 2 or not (speakers := labelled_speakers(list(labels.values()))):
            return 0
        for index, speaker in zip(labels, speakers, strict=True):
            if speaker:
                self.tracks[index] = NewTrack(on_speaker(self.tracks[index].track, speaker))
        return sum(map(bool, speakers))

    def _raise_order(self, order: int) -> None:
        if not self.session.tracks:
            self.session = replace(self.session, order=max(self.session.order, order))

    def _new_group(self, stem: str) -> str:
        taken = {group.name for group in self.session.groups}
        group = Group(
            name=next(name for name in numbered_names(stem) if name not in taken), linked=False
        )
        self.session = replace(self.session, groups=(*self.session.groups, group))
        return group.name


def _explanation(identity: ChannelIdentity, channels: int, tracks: int) -> str:
    """What was made of a file, and why."""
    if not (identity.bed or identity.labels):
        others = " or ".join(formats_for(channels))
        remedy = f" It could also be {others}." if others else ""
        return f"its {channels} channels are no usual bed, so each has a track.{remedy}"
    if identity.are_separate or not identity.bed:
        return f"it is split into {tracks} tracks, by {identity.basis}."
    note = f"it is read as {bed_title(identity.bed, channels)}, by {identity.basis}."
    if tracks > 1:
        note += " Channels that it does not describe have tracks of their own."
    return f"{note} {identity.doubt}".rstrip()


def _is_room(file: Path) -> bool:
    return file.suffix.lower() == ".room"


def _with_room(session: Session, file: Path) -> Session:
    from cupola.files.rooms.room_import import open_room  # few imports need it

    method = open_room(file).method
    return set_room(add_room(session, file), len(session.rooms), method=method)
