"""A file with a moving picture becomes the session's video, and its sound a track that lines up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.audio import probe as probe_audio
from cupola.files.video_info import VIDEO_SUFFIXES, NoPictureError, VideoInfo
from cupola.session.model import Position, Session, Track
from cupola.session.picture import Video


@dataclass
class Sorted:
    """The `session` with its video, and the files that are left to be `audio`."""

    session: Session
    audio: list[Path] = field(default_factory=list)
    notes: list[tuple[Path, str]] = field(default_factory=list)
    info: VideoInfo | None = None
    """Of the video, if it is a new one."""

    def lined_up(self, after: Session) -> Session:
        """`after` has tracks for the audio. The video's own go where the picture is, and when."""
        video, known = after.video, len(self.session.tracks)
        if not (video and self.info and self.info.sound_start is not None):
            return after
        begins = round(video.start + self.info.sound_start, 6)
        ahead = Position(azimuth=video.azimuth, elevation=video.elevation)

        def placed(track: Track) -> Track:
            if [clip.file for clip in track.clips] != [video.file]:
                return track
            clip = replace(track.clips[0], start=max(begins, 0.0), offset=max(0.0, -begins))
            return replace(track, clips=(clip,), position=ahead, width=Track().width)

        return replace(after, tracks=(*after.tracks[:known], *map(placed, after.tracks[known:])))


def take_video(session: Session, files: Sequence[Path], start: float) -> Sorted:
    """The first file with a picture is taken. Of any other, only the sound is."""
    result, faults = Sorted(session), []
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
        result.info = info
        result.session = replace(session, video=_video(file, info, start, session.video))
    if faults and not (result.audio or result.info):
        raise faults[0]
    return result


def _video(file: Path, info: VideoInfo, start: float, old: Video | None) -> Video:
    """Most likely it is a new cut or a better copy of the old one, so it takes that one's seat."""
    video = Video(file=file, start=start, projection=info.projection)
    if old is None:
        return video
    facing = {"azimuth": old.azimuth, "elevation": old.elevation}
    return replace(video, start=start or old.start, field_of_view=old.field_of_view, **facing)


def _picture_in(file: Path) -> VideoInfo | None:
    if file.suffix.lower() not in VIDEO_SUFFIXES:
        return None
    from cupola.files.video_probe import probe  # PyAV is slow to load

    try:
        return probe(file)
    except NoPictureError:
        return None


def _has_audio(file: Path) -> bool:
    try:
        probe_audio(file)
    except FileError:
        return False
    return True
