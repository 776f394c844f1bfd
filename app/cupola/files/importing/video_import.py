"""Importing a moving picture as the session's video, with its sound on tracks that line up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.audio.reader import AudioInfo, probe_streams
from cupola.files.video.info import VIDEO_SUFFIXES, NoPictureError, VideoInfo
from cupola.session.model import Clip, Position, Session, Track
from cupola.session.parts.picture import Video, with_framing


@dataclass
class VideoImport:
    """The `session` with its video, and the files that are left to be `audio`."""

    session: Session
    audio: list[Path] = field(default_factory=list)
    notes: list[tuple[Path, str]] = field(default_factory=list)
    info: VideoInfo | None = None
    """Of the video, if it is a new one."""

    def lined_up(self, after: Session, unplaced: Collection[int]) -> Session:
        """Start the video's own tracks, among those new in `after`, when their streams do.

        Those of them that are `unplaced`, counted from 0 among the new tracks, also go where the
        picture is.
        """
        video, info, known = after.video, self.info, len(self.session.tracks)
        if not (video and info):
            return after
        ahead = Position(azimuth=video.azimuth, elevation=video.elevation)

        def timed(clip: Clip) -> Clip:
            begins = round(video.start + (info.sound_starts[clip.stream - 1] or 0.0), 6)
            return replace(clip, start=max(begins, 0.0), offset=max(0.0, -begins))

        def lined(index: int, track: Track) -> Track:
            if {clip.file for clip in track.clips} != {video.file}:
                return track
            track = replace(track, clips=tuple(map(timed, track.clips)))
            if index in unplaced:
                return replace(track, position=ahead, width=Track().width)
            return track

        new = starmap(lined, enumerate(after.tracks[known:]))
        return replace(after, tracks=(*after.tracks[:known], *new))


def import_video(session: Session, files: Sequence[Path], start: float) -> VideoImport:
    """Make the first file with a picture the video. Of any other, only the sound is taken."""
    result, faults = VideoImport(session), []
    for file in files:
        try:
            info = _picture_in(file)
        except FileError as error:
            if _has_audio(file):
                result.audio.append(file)
                result.notes.append((file, f"{error.cause}. Only its sound was added."))
            else:
                faults.append(error)
                result.notes.append((file, f"{error.cause}. It was left out."))
            continue
        has_sound = info is None or (info.has_sound and _has_audio(file))
        if has_sound:
            result.audio.append(file)
        if info is None:
            continue
        outcome = "only its sound was added" if has_sound else "left out"
        if result.info or (session.video and session.video.file == file):
            why = "a session has one video" if result.info else "it is the session's video already"
            result.notes.append((file, f"{outcome}, as {why}."))
            continue
        if info.has_sound and not has_sound:
            result.notes.append((file, "only its picture was added, as its sound cannot be read."))
        if session.video:
            result.notes.append((file, f"it takes the place of {session.video.file.name}."))
        result.notes += [(file, note) for note in info.framing_notes]
        result.info = info
        result.session = replace(session, video=_video(file, info, start, session.video))
    if faults and not (result.audio or result.info):
        raise faults[0]
    return result


def _video(file: Path, info: VideoInfo, start: float, old: Video | None) -> Video:
    """The new video. It keeps the old one's place, being most likely a new cut or better copy."""
    video = with_framing(Video(file=file, start=start), info.framing)
    if old is None:
        return video
    facing = {"azimuth": old.azimuth, "elevation": old.elevation}
    return replace(video, start=start or old.start, field_of_view=old.field_of_view, **facing)


def _picture_in(file: Path) -> VideoInfo | None:
    if file.suffix.lower() not in VIDEO_SUFFIXES:
        return None
    from cupola.files.video.probe import probe  # PyAV is slow to load

    try:
        return probe(file)
    except NoPictureError:
        return None


def _has_audio(file: Path) -> bool:
    return any(isinstance(info, AudioInfo) for info in probe_streams(file))
