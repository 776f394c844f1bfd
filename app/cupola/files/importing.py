"""Audio files and folders of them become tracks."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.audio import AUDIO_SUFFIXES, AudioInfo, probe
from cupola.files.beds import bed_format, formats_for
from cupola.files.chunks import chunk_size
from cupola.files.session_rules import fault
from cupola.files.split_files import is_part, natural_key
from cupola.files.takes import sign_of_fuma
from cupola.files.video_import import take_video
from cupola.files.video_info import VIDEO_SUFFIXES
from cupola.progress import Progress
from cupola.session.edits import add_tracks
from cupola.session.model import Clip, Group, Position, Session, Track
from cupola.session.placement import spread
from cupola.session.rooms import add_room, set_room
from cupola.spatial.harmonics import order_of

MAX_FILES = 2000
_TAKEN_FROM_FOLDERS = AUDIO_SUFFIXES | VIDEO_SUFFIXES - {".ts"}  # which is also a kind of source
_CHOOSE_FUMA = "If it is FuMa, choose that as its Format, under Panning."
_CROWDED = 4  # from this many tracks, stereo pairs start narrower so that they do not all overlap


@dataclass(frozen=True)
class Imported:
    """`notes` say what was not carried over. With `is_mixed`, a file brought its own balance."""

    session: Session
    notes: tuple[tuple[Path, str], ...] = ()
    is_mixed: bool = False

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(f"{file}: {note}" for file, note in self.notes)


def new_session(paths: Iterable[str | os.PathLike[str]]) -> Session:
    """A session with a track for each audio file, given by name or by its folder.

    An ADM file gives a track for each of its objects and beds, and a `.room` file gives a room.
    The first file with a moving picture becomes the session's video.
    """
    return import_files(Session(), find_audio(paths)).session


def find_audio(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """The files that are named, and the audio files in and below the folders, by name."""
    files: list[Path] = []
    for given in map(Path, paths):
        path = Path(os.path.normpath(given.absolute()))
        if path.is_dir():
            files += _audio_in(path)
        elif path.exists():
            files.append(path)
        else:
            raise FileError(given, "no such file or folder")
    return list(dict.fromkeys(files))


def import_files(
    session: Session,
    files: Sequence[Path],
    start: float = 0.0,
    progress: Progress | None = None,
    session_file: Path | None = None,
) -> Imported:
    """Add the files' tracks and rooms. An empty session takes the files' rate, and its beds' order.

    A broken file among good ones still gets its track, where the fault can be seen.
    Ambisonics that is split over several files is joined into one, beside `session_file`.
    """
    for file in filter(_is_room, files):
        session = _with_room(session, file)
    films = take_video(session, [file for file in files if not _is_room(file)], start)
    session, files = films.session, films.audio
    found = {file: inspect(file) for file in files}
    good = {file: info for file, info in found.items() if isinstance(info, AudioInfo)}
    if not good:
        for error in found.values():
            assert isinstance(error, FileError)
            raise error
        return Imported(session, tuple(films.notes))
    if not session.tracks:
        rate = Counter(info.rate for info in good.values()).most_common(1)[0][0]
        session = replace(session, sample_rate=rate) if 44_100 <= rate <= 192_000 else session
    batch = _Batch(session, start, progress)
    for file in files:
        if is_part(file) and batch.add_split(file, session_file):
            continue
        if file not in good or not (metadata_bytes(file) and batch.add_adm(file, good[file])):
            batch.add_audio(file, good[file].channels if file in good else 1)
    return Imported(films.lined_up(batch.finished()), (*films.notes, *batch.notes), batch.is_mixed)


def metadata_bytes(file: Path) -> int:
    return chunk_size(file, b"chna") + chunk_size(file, b"axml")


def inspect(file: Path, stream: int = 1) -> AudioInfo | FileError:
    """What a clip's file holds, or why it cannot play."""
    try:
        return probe(file, stream)
    except FileError as error:
        return error


@dataclass
class _Batch:
    """New tracks on their way into a session. Those that are `unplaced` have no place yet."""

    session: Session
    start: float
    progress: Progress | None
    tracks: list[Track] = field(default_factory=list)
    unplaced: list[int] = field(default_factory=list)
    notes: list[tuple[Path, str]] = field(default_factory=list)
    is_mixed: bool = False
    joined: set[Path] = field(default_factory=set)

    def add_split(self, file: Path, session_file: Path | None) -> bool:
        """False if the file is no part of a whole Ambisonic recording."""
        from cupola.files.joining import joined_bed, split_take  # few imports need it

        if file in self.joined:
            return True
        if not (take := split_take(file)):
            return False
        track, notes = joined_bed(take, session_file, self.start, self.progress)
        self.joined.update(take.files)
        self.tracks.append(track)
        self.notes += [(file, note) for note in notes]
        self._raise_order(order_of(take.channels) or 1)
        return True

    def add_audio(self, file: Path, channels: int) -> None:
        name, clip = _name_of(file), Clip(file=file, start=self.start)
        try:
            bed = bed_format(file, channels) if channels > 2 else None
        except FileError:
            note = f"its {channels} channels are no usual bed, so each has a track."
            if other := " or ".join(formats_for(channels)):
                note += f" If it is {other}, let one clip play all channels, in that bed format."
            self.notes.append((file, note))
            for number in range(1, channels + 1):
                self._add_source(f"{name} {number}", replace(clip, channels=(number,)))
            return
        if bed is None:
            self._add_source(name, clip)
        elif bed.speakers:
            # So that a bed for the very layout that is in use plays speaker for speaker.
            self.tracks.append(Track(name=name, panner="vbap", clips=(clip,)))
        else:
            self.tracks.append(Track(name=name, clips=(clip,)))
            self._raise_order(order_of(channels) or 1)
            if channels == 4 and bed.name == "ambix" and (sign := sign_of_fuma(file)):
                self.notes.append((file, f"it is read as AmbiX, but {sign}. {_CHOOSE_FUMA}"))

    def add_adm(self, file: Path, info: AudioInfo) -> bool:
        """False if the file has no ADM that can be used."""
        from cupola.files.adm.blocks import AdmError
        from cupola.files.adm.tracks import read_adm  # few sessions need an XML parser

        try:
            if (adm := read_adm(file, info, self.start, self.progress)) is None:
                return False
            whole = (*self.session.tracks, *self.tracks, *(t for _, f in adm.families for t in f))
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
            group = self._new_group(name or _name_of(file)) if len(family) > 1 else None
            self.tracks += [replace(track, group=group) for track in family]
        self.notes += [(file, note) for note in adm.notes]
        self.is_mixed = True
        return True

    def finished(self) -> Session:
        tracks, present = self.tracks, self.session.tracks
        width = 30.0 if len(tracks) + len(present) >= _CROWDED else Track().width
        places = spread([tracks[index].name for index in self.unplaced], present)
        if (video := self.session.video) and len(places) == 1:  # or it may be out of the picture
            places = [Position(azimuth=video.azimuth, elevation=video.elevation)]
        for index, place in zip(self.unplaced, places, strict=True):
            tracks[index] = replace(tracks[index], position=place, width=width)
        return add_tracks(self.session, tracks)

    def _add_source(self, name: str, clip: Clip) -> None:
        self.unplaced.append(len(self.tracks))
        self.tracks.append(Track(name=name, clips=(clip,)))

    def _raise_order(self, order: int) -> None:
        if not self.session.tracks:
            self.session = replace(self.session, order=max(self.session.order, order))

    def _new_group(self, wanted: str) -> str:
        taken = {group.name for group in self.session.groups}
        names = (f"{wanted} {number}" if number > 1 else wanted for number in count(1))
        group = Group(name=next(name for name in names if name not in taken), linked=False)
        self.session = replace(self.session, groups=(*self.session.groups, group))
        return group.name


def _is_room(file: Path) -> bool:
    return file.suffix.lower() == ".room"


def _with_room(session: Session, file: Path) -> Session:
    from cupola.files.room_import import open_room  # few imports need it

    method = open_room(file).method
    return set_room(add_room(session, file), len(session.rooms), method=method)


def _name_of(file: Path) -> str:
    return file.stem.encode(errors="replace").decode()


def _audio_in(folder: Path) -> list[Path]:
    files: list[Path] = []
    for parent, subfolders, names in os.walk(folder):
        # Hidden files include the "._" twins that macOS leaves on other systems' disks.
        subfolders[:] = [name for name in subfolders if not name.startswith((".", "__MACOSX"))]
        visible = (Path(parent, name) for name in names if not name.startswith("."))
        files += [file for file in visible if file.suffix.lower() in _TAKEN_FROM_FOLDERS]
        if len(files) > MAX_FILES:
            raise FileError(folder, f"holds over {MAX_FILES} audio files; choose fewer")
    if not files:
        raise FileError(folder, "holds no audio files")
    return sorted(files, key=natural_key)
