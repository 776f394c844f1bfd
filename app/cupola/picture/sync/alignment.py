"""Applies a match to the session, as an edit."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.files.audio.reader import probe
from cupola.files.channels.bed_formats import bed_layout, format_name
from cupola.files.identification.channel_map import clip_bed
from cupola.session.clips.clip_edits import FileSeconds, change_clips, clip_at, moved
from cupola.session.clips.crossfades import clip_length
from cupola.session.edits import ClipKey, with_setting, with_tracks
from cupola.session.mixing.groups import with_none_switched
from cupola.session.model import Clip, Session, Track
from cupola.session.video.video_edits import move_video

Retimed = Mapping[tuple[Path, int], Path]
"""For a file and one of its streams, the file that holds it on the camera's clock."""


@dataclass(frozen=True)
class Camera:
    """What a recording is matched to: the session's video, or else the clip at `key`.

    Its own time 0 is at `zero` on the timeline, and its sound begins `lead_s` after that.
    """

    file: Path
    zero: float
    lead_s: float = 0.0
    key: ClipKey | None = None
    stream: int = 1

    @property
    def name(self) -> str:
        which = f", stream {self.stream}" if self.stream > 1 else ""
        return self.file.name + (" (the video)" if self.key is None else which)


@dataclass(frozen=True)
class Alignment:
    """A match to apply: the camera starts `offset_s` into the file of the last clip at `keys`.

    The others keep their places beside that one. `speed` is its seconds in one of the camera's.
    """

    keys: tuple[ClipKey, ...]
    camera: Camera
    offset_s: float
    speed: float = 1.0
    moves_camera: bool = False


def file_zero(clip: Clip) -> float:
    """Where on the timeline its file would begin."""
    return clip.start - clip.offset


def offset_with_drift(session: Session, alignment: Alignment, file_s: FileSeconds) -> float:
    """The offset that is best if the drift stays: exact halfway through what both have."""
    clip, offset = clip_at(session, alignment.keys[-1]), alignment.offset_s
    first = max(clip.offset - offset, 0.0)
    camera_s = file_s(Clip(file=alignment.camera.file, stream=alignment.camera.stream))
    last = min(clip.offset + clip_length(clip, file_s(clip)) - offset, camera_s)
    return offset + (alignment.speed - 1) * (first + last) / 2


def aligned(
    session: Session, alignment: Alignment, file_s: FileSeconds, retimed: Retimed | None = None
) -> Session:
    """The session with the clips or the camera moved. Raises CupolaError if a clip is lost.

    `retimed` has the clips' files on the camera's clock.
    """
    offset = (
        alignment.offset_s / alignment.speed
        if retimed
        else offset_with_drift(session, alignment, file_s)
    )
    if retimed:
        for key in alignment.keys:
            session = _relinked(session, key, retimed, alignment.speed)
    camera = alignment.camera
    shift = camera.zero - offset - file_zero(clip_at(session, alignment.keys[-1]))
    if alignment.moves_camera and camera.key is None:
        return move_video(session, round(camera.zero - shift, 9))
    keys, shift = (
        ([camera.key], -shift) if alignment.moves_camera and camera.key else (alignment.keys, shift)
    )
    return change_clips(session, keys, lambda clip: _shifted(clip, shift, file_s(clip)), file_s)


def side_by_side(session: Session, alignment: Alignment, file_s: FileSeconds) -> Session:
    """The aligned session, with the recording and the camera's sound alone to be heard."""
    session = with_none_switched(aligned(session, alignment, file_s), "solo")
    camera = alignment.camera
    if camera.key:
        zero = file_zero(clip_at(session, camera.key))
    else:
        zero = (session.video.start if session.video else camera.zero) + camera.lead_s
    start, offset = max(zero, 0.0), max(-zero, 0.0)
    clip = Clip(file=camera.file, stream=camera.stream, channels=(1,), start=start, offset=offset)
    own = {i: replace(session.tracks[i], solo=True, mute=False) for i, _ in alignment.keys}
    heard = Track(name="Camera", panner="head_locked", solo=True, clips=(clip,))
    return replace(session, tracks=(*with_tracks(session, own).tracks, heard))


def _shifted(clip: Clip, shift: float, file_s: float) -> Clip:
    """The clip moved in time, with what would lie before the timeline trimmed off."""
    if (trim := -(clip.start + shift)) <= 0:
        return moved(clip, clip.start + shift)
    if trim >= clip_length(clip, file_s):
        raise CupolaError(f"{clip.file.name} would end before the timeline begins.")
    length = None if clip.length is None else clip.length - trim
    return replace(clip, start=0.0, offset=round(clip.offset + trim, 9), length=length)


def _relinked(session: Session, key: ClipKey, files: Retimed, speed: float) -> Session:
    """Point a clip at its retimed copy, and name the bed's format if the copy would lose it."""
    track, old = session.tracks[key[0]], clip_at(session, key)
    length = None if old.length is None else old.length / speed
    file = files[old.file, old.stream]
    clip = replace(old, file=file, stream=1, offset=old.offset / speed, length=length)
    clip = moved(clip, file_zero(old) + clip.offset)
    with suppress(FileError):  # it played as no bed
        was = clip_bed(old, probe(old.file, old.stream), track.bed.format)
        if was and was != clip_bed(clip, probe(clip.file), track.bed.format):
            if was.adaptor:
                raise CupolaError(f"A copy of {old.file.name} would lose its adaptor matrix.")
            own = bed_layout(was) if was.speakers else format_name(was)
            track = with_setting(track, "bed.format", own)
    clips = (*track.clips[: key[1]], clip, *track.clips[key[1] + 1 :])
    return with_tracks(session, {key[0]: replace(track, clips=clips)})
