"""The clips that are to be aligned, and what they can be aligned with."""

from pathlib import Path
from typing import TYPE_CHECKING

from cupola.session.clips.clip_edits import clip_at, clip_keys
from cupola.session.edits import ClipKey
from cupola.ui.state.document import Document

if TYPE_CHECKING:
    from cupola.picture.sync.alignment import Camera
    from cupola.ui.state.studio import Studio

_MOST_CAMERAS = 64


def selected_clips(document: Document) -> tuple[ClipKey, ...]:
    """Or else all clips of the selected tracks. The last is the one that is matched."""
    tracks = document.selected_tracks
    return document.selected_clips or tuple(clip_keys(document.session, tracks))


def cameras(studio: "Studio", keys: tuple[ClipKey, ...]) -> list["Camera"]:
    """The video first, and then the first clip of each stream of another file."""
    from cupola.picture.sync.alignment import Camera, file_zero

    session, video, info = studio.document.session, studio.picture.video, studio.picture.info
    found: dict[tuple[Path, int], Camera] = {}
    if video and info:
        found[video.file, 1] = Camera(video.file, video.start, info.sound_start or 0.0)
    for key in clip_keys(session, range(len(session.tracks))):
        clip = clip_at(session, key)
        camera = Camera(clip.file, file_zero(clip), key=key, stream=clip.stream)
        found.setdefault((clip.file, clip.stream), camera)
    own = {clip_at(session, key).file for key in keys}
    return [camera for camera in found.values() if camera.file not in own][:_MOST_CAMERAS]
