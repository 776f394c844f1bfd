"""Moving the video on the timeline, with the clips that play its own sound."""

from msgspec.structs import replace

from cupola.session.model import Clip, Session, Track
from cupola.session.parts.picture import Video
from cupola.session.values import MAX_SECONDS


def move_video(session: Session, start: float, with_sound: bool = True) -> Session:
    """Move the video. What of its sound would start before zero is trimmed until it returns."""
    if (video := session.video) is None:
        return session
    start = min(max(start, -MAX_SECONDS), MAX_SECONDS)

    def moved(track: Track) -> Track:
        clips = tuple(_carried(c, video, start) if c.file == video.file else c for c in track.clips)
        return track if clips == track.clips else replace(track, clips=clips)

    tracks = tuple(map(moved, session.tracks)) if with_sound else session.tracks
    return replace(session, video=replace(video, start=start), tracks=tracks)


def _carried(clip: Clip, video: Video, start: float) -> Clip:
    hidden = min(clip.offset, max(-video.start, 0.0)) if clip.start == 0 else 0.0
    begins = clip.start - hidden + start - video.start
    trim = max(-begins, 0.0) - hidden
    return replace(
        clip,
        start=round(min(max(begins, 0.0), MAX_SECONDS), 9),
        offset=round(min(clip.offset + trim, MAX_SECONDS), 9),
        length=None if clip.length is None else round(max(clip.length - trim, 0.0), 9),
    )
