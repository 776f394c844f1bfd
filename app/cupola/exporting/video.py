"""What is special in planning a target that goes into the session's video."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.files.audio.writer import Encoding
from cupola.files.video.probe import probe
from cupola.files.video.reader import VideoReader
from cupola.files.video.tagging import picture_boxes, tag_notes
from cupola.files.video.writer import Footage, can_hold
from cupola.session.delivery import VIDEO_KINDS, VIDEO_RATE, Delivery
from cupola.session.model import Session

_UNNOTICED_S = 0.1
_NOT_IN_VIDEO = {
    "stems": "stems; make them a target of their own",
    "mono_files": "mono files",
    "head_locked": "head-locked stereo, as few players read it",
}


def for_video(delivery: Delivery, path: Path) -> Delivery:
    """The target with a video's defaults, or CupolaError if a video cannot hold it."""
    if delivery.to not in VIDEO_KINDS:
        raise FileError(path, f"is a video, whose sound is ambix or binaural, not {delivery.to}")
    for field, what in _NOT_IN_VIDEO.items():
        if getattr(delivery, field):
            raise CupolaError(f"A video has no {what}.")
    if delivery.to == "ambix" and delivery.order not in (None, 1):
        raise CupolaError("A video's AmbiX is of order 1, which is what players read.")
    rate = delivery.sample_rate or VIDEO_RATE
    if path.suffix.lower() == ".mov":
        if delivery.bits == 32:
            raise FileError(path, "cannot hold float samples; choose 16 or 24 bits")
    elif delivery.bits:
        raise FileError(path, "has compressed sound, with no number of bits; use .mov for PCM")
    elif rate != VIDEO_RATE:
        raise FileError(path, f"has its sound at {VIDEO_RATE} Hz; use .mov for another rate")
    return replace(delivery, format=path.suffix[1:].lower(), sample_rate=rate)


def planned_footage(
    session: Session, delivery: Delivery, path: Path, seconds: tuple[float, float | None]
) -> tuple[Footage, range, Encoding]:
    """The picture within a range, and the frames of the timeline that go with it.

    The whole takes in any picture that lies before the timeline.
    """
    if not (video := session.video):
        raise FileError(path, "is to be a video, but the session has none; add one, or use .wav")
    info, rate, container = probe(video.file), session.sample_rate, path.suffix[1:].lower()
    if not can_hold(container, video.file):
        other = "mov" if container == "mp4" else "mp4"
        remedy = (
            f"export to .{other}"
            if can_hold(other, video.file)
            else "convert it to an MP4 of H.264"
        )
        cause = f"{container.upper()} cannot hold it without encoding it again"
        raise FileError(video.file, f"has a {info.codec} picture, and {cause}; {remedy}")
    start = 0.0 if seconds == (0, None) else max(seconds[0] - video.start, 0.0)
    end = info.seconds if seconds[1] is None else min(seconds[1] - video.start, info.seconds)
    if end <= start or round((video.start + end) * rate) <= 0:
        times = f"{video.start:.3f} to {video.start + info.seconds:.3f} s"
        raise CupolaError(f"There is no picture in that range: the video runs from {times}.")
    if start:
        with closing(VideoReader(video.file, info)) as reader:
            reader.go(start)
            start = reader.time
    first, last = (round((video.start + time) * rate) for time in (start, end))
    order = 1 if delivery.to == "ambix" else None
    boxes = picture_boxes(video, info.tags)
    footage = Footage(video.file, info, boxes, start, end, max(-first, 0), order)
    bits = 32 if container == "mp4" else delivery.bits or 24
    encoding = Encoding(container, 4 if order else 2, rate, last - first, bits)
    return footage, range(max(first, 0), last), encoding


def video_notes(session: Session, delivery: Delivery, beyond_s: float) -> Iterator[str]:
    """The warnings about a video target. Clips play on for `beyond_s` after the picture."""
    assert session.video
    if beyond_s > _UNNOTICED_S:
        yield f"The mix goes on for {beyond_s:.1f} s after the picture, and is cut off with it."
    is_turned = session.video.azimuth or session.video.elevation
    if (
        is_turned
        and delivery.to == "ambix"
        and any(t.panner == "head_locked" for t in session.tracks)
    ):
        yield "Head-locked tracks are at the room's front, which is not the picture's."
    yield from tag_notes(session.video, probe(session.video.file).tags)
