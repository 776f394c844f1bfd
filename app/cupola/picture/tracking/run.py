"""The three ways to find things in a video. What they need is imported when they are called."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from cupola.errors import CupolaError, FileError
from cupola.extras import require
from cupola.files.video.info import VideoInfo
from cupola.files.video.probe import probe
from cupola.files.video.reader import Frame, VideoReader
from cupola.progress import Progress
from cupola.session.parts.picture import MAX_OBJECTS, SeenObject, Video, framing_of
from cupola.spatial.video.framing import spans

if TYPE_CHECKING:
    from cupola.picture.tracking.detections import WorkingFrame
    from cupola.picture.tracking.linking import Tracklet

Region = tuple[float, float, float, float]
"""The centre's x and y, the width and the height, as shares of the picture from its top left."""

_MOTION_RATE, _FOLLOWING_RATE = 15.0, 30.0
_SHORTEST_SHOT_S = 1.5
_SEARCH_S = 3.0
_MOST_THREADS = 4
_REVERSED_FRAMES = 48


@dataclass(frozen=True)
class TrackingReport:
    """The objects that were found. `warnings` say where one was lost, or why there are none."""

    objects: tuple[SeenObject, ...]
    warnings: tuple[str, ...] = ()


def track_video(
    video: Video,
    *,
    model: str | os.PathLike[str] | None = None,
    box: Region | None = None,
    at: float = 0.0,
    progress: Progress | None = None,
) -> TrackingReport:
    """Track what a `model` knows, or what is in a `box` `at` a time, or else what moves."""
    video = replace(video, file=Path(video.file))
    if model is not None and box is not None:
        raise CupolaError("Give a model or a box, and not both.")
    if model is not None:
        return detect_objects(video, Path(model), progress, min(os.cpu_count() or 1, _MOST_THREADS))
    return find_moving(video, progress) if box is None else follow_box(video, box, at, progress)


def detect_objects(
    video: Video, model: Path, progress: Progress | None = None, threads: int = 1
) -> TrackingReport:
    """Track everything that a detector knows, with its label."""
    require("Tracking with a detector", "cv2", "onnxruntime")
    from cupola.picture.tracking.detector import Detector
    from cupola.picture.tracking.linking import Linker
    from cupola.picture.tracking.scanning import Scanner
    from cupola.picture.tracking.track_merging import merge_tracklets

    info = probe(video.file)
    scanner = Scanner(Detector(model, threads), info, framing_of(video))
    linker = Linker(scanner.canvas, outlines=False)
    with closing(_FrameReader(video, info, scanner.canvas, progress)) as reader:
        for frame in reader.frames(0, info.seconds, scanner.rate):
            linker.add(frame.time, scanner.detections(frame.time, frame.pixels))
            reader.report(frame.time / info.seconds)
    tracklets = merge_tracklets(
        scanner.canvas, linker.tracklets, linker.merged_boxes, outlines=False
    )
    warnings = [] if tracklets else [f"{model.name} found nothing that it knows."]
    return _report(scanner.canvas, tracklets, warnings)


def find_moving(video: Video, progress: Progress | None = None) -> TrackingReport:
    """Track whatever moves while the camera does not."""
    require("Tracking", "cv2")
    from cupola.picture.tracking.linking import Linker
    from cupola.picture.tracking.motion import MotionDetector
    from cupola.picture.tracking.shots import shots
    from cupola.picture.tracking.track_merging import merge_tracklets

    info = probe(video.file)
    canvas = _canvas(video, info, 640 if video.projection == "flat" else 960)
    sampling = min(max(24 / info.seconds, 2.0), _MOTION_RATE)
    tracklets, still, cuts = [], 0.0, []
    with (
        closing(_FrameReader(video, info, canvas, progress)) as shot_reader,
        closing(_FrameReader(video, info, canvas, progress)) as reader,
    ):
        for shot in shots(shot_reader.frames(0, info.seconds, sampling), canvas.wraps):
            length = shot.end - shot.start
            if length >= min(_SHORTEST_SHOT_S, info.seconds / 2):
                detector, linker = MotionDetector(canvas, shot), Linker(canvas, outlines=True)
                for frame in reader.frames(shot.start, shot.end, _MOTION_RATE):
                    linker.add(frame.time, detector.detections(frame.pixels))
                    shot_reader.report(frame.time / info.seconds)
                tracklets += merge_tracklets(
                    canvas, linker.tracklets, linker.merged_boxes, outlines=True
                )
                still += length + 1 / sampling
            shot_reader.report(shot.end / info.seconds)
            cuts += [shot.start] if shot.start > 0 else []
    tracklets = [tracklet for tracklet in tracklets if _travels(canvas, tracklet)]
    advice = "Draw a box round a thing to follow it, or use a detector."
    warnings = []
    if cuts and still < info.seconds - 1 / sampling:
        share = f"{1 - still / info.seconds:.0%} of the video"
        warnings = [f"The camera moves in {share}, where moving things cannot be found. {advice}"]
    elif cuts:
        warnings = [f"The camera moves or cuts at {cuts[0]:.1f} s, and paths end there. {advice}"]
    elif not tracklets:
        warnings = [f"Nothing moves far in this video. {advice}"]
    return _report(canvas, tracklets, warnings)


def follow_box(
    video: Video, region: Region, seconds: float, progress: Progress | None = None
) -> TrackingReport:
    """Track what is in the region at that time, forwards and backwards until it is lost."""
    require("Tracking", "cv2")
    from cupola.picture.tracking.box_tracker import BoxTracker
    from cupola.picture.tracking.smoothing import seen_object

    info = probe(video.file)
    if not 0 <= seconds <= info.seconds:
        raise FileError(video.file, f"has no frame at {seconds:g} s; it lasts {info.seconds:.2f} s")
    x, y, width, height = region
    is_across = 0 <= x <= 1 or (framing_of(video).wraps and np.isfinite(x))
    if not (is_across and 0 <= y <= 1 and 0 < width <= 1 and 0 < height <= 1):
        across, down = info.eye(framing_of(video))
        raise FileError(video.file, f"the box must be within its {across} × {down} pixels")
    canvas = _canvas(video, info, int(np.clip(40 / max(min(region[2:]), 1e-3), 640, 1920)))
    box = np.array(region) * np.tile(canvas.size, 2)
    if box[2:].min() < 4:
        raise CupolaError("The box is too small to follow. Make it at least 4 pixels each way.")
    warnings = []
    with closing(_FrameReader(video, info, canvas, progress)) as reader:
        first = next(reader.frames(seconds, seconds, _FOLLOWING_RATE))
        boxes = {first.time: box}
        for frames, way, done in (
            (reader.frames(first.time, info.seconds, _FOLLOWING_RATE), "after", 0.0),
            (reader.backwards(first.time, _FOLLOWING_RATE), "before", info.seconds - first.time),
        ):
            tracker = BoxTracker(canvas, first.time, first.pixels, box)
            if tracker.is_featureless:
                raise CupolaError("There is nothing in the box to follow. Draw it round a thing.")
            if tracker.is_camouflaged and way == "after":
                warnings.append("It looks much like what is round it, so check its path.")
            reached = first.time
            for frame in (frame for frame in frames if frame.time not in boxes):
                if (found := tracker.find(reached := frame.time, frame.pixels)) is not None:
                    boxes[frame.time] = found
                elif abs(frame.time - tracker.seen_at) > _SEARCH_S:
                    break
                reader.report((done + abs(frame.time - first.time)) / info.seconds)
            if abs(reached - tracker.seen_at) > 0.2:
                fate = "out of the picture" if tracker.is_leaving else "lost"
                warnings.append(f"It is {fate} {way} {tracker.seen_at:.1f} s, and is held there.")
    seen = seen_object(canvas, "object", list(boxes), list(boxes.values()))
    return TrackingReport((seen,), tuple(warnings))


class _FrameReader:
    """The frames of a video on a canvas. The caller may cancel at each, by `progress` raising."""

    def __init__(
        self, video: Video, info: VideoInfo, canvas: "WorkingFrame", progress: Progress | None
    ) -> None:
        self._reader = VideoReader(video.file, info)
        self._framing, self._size = framing_of(video), canvas.size
        self._progress, self._done = progress, 0.0

    def close(self) -> None:
        self._reader.close()

    def report(self, done: float) -> None:
        self._done = min(done, 1.0)

    def frames(self, start: float, end: float, rate: float) -> Iterator[Frame]:
        """About `rate` frames a second, and always those that are shown at `start` and `end`."""
        reader, due = self._reader, -np.inf
        reader.go(start)
        while True:
            is_last = reader.until > end + 1e-3 or reader.until >= reader.info.seconds - 1e-3
            if is_last or reader.time >= due - 0.25 / reader.info.rate:
                due = max(due + 1 / rate, reader.time + 0.75 / rate)
                if self._progress:
                    self._progress(self._done)
                yield reader.frame(self._framing, self._size, "bgr24")
            if is_last or not reader.step():
                return

    def backwards(self, start: float, rate: float) -> Iterator[Frame]:
        """Frames in reverse. A video decodes only forwards, so stretches are read and turned."""
        step = _REVERSED_FRAMES / min(rate, self._reader.info.rate)
        for end in np.arange(start, 0, -step).tolist():
            yield from reversed([f for f in self.frames(end - step, end, rate) if f.time < end])


def _canvas(video: Video, info: VideoInfo, longest: int) -> "WorkingFrame":
    from cupola.picture.tracking.detections import WorkingFrame

    framing = framing_of(video)
    width, height = info.size(framing, longest)
    span = framing.coverage and spans(framing.coverage)[0]
    return WorkingFrame(max(width, 16), max(height, 16), framing.wraps, span)


def _travels(canvas: "WorkingFrame", tracklet: "Tracklet") -> bool:
    """Whether both sides of the box move, unlike a flickering screen or a swaying branch."""
    boxes = np.array(tracklet.boxes)[np.equal(tracklet.weights, 1)]
    # A shaking camera keeps uncovering things at the picture's edge.
    least = canvas.width * (0.06 if canvas.edges_met(boxes).any(axis=1).all() else 0.015)
    low, high = boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, :2] + boxes[:, 2:] / 2
    ranges = [np.subtract(*np.percentile(side, [97, 3], axis=0)) for side in (low, high)]
    needed = np.maximum(0.25 * np.median(boxes[:, 2:], axis=0), least)
    return bool((np.minimum(*ranges) > needed).any())


def _report(
    canvas: "WorkingFrame", tracklets: list["Tracklet"], warnings: list[str]
) -> TrackingReport:
    from cupola.picture.tracking.smoothing import seen_object

    if len(tracklets) > MAX_OBJECTS:
        warnings = [*warnings, f"Only the {MAX_OBJECTS} that are seen longest are kept."]
        tracklets = sorted(tracklets, key=lambda tracklet: -len(tracklet.times))[:MAX_OBJECTS]
    tracklets = sorted(tracklets, key=lambda tracklet: (tracklet.times[0], -len(tracklet.times)))
    objects = (seen_object(canvas, t.label, t.times, t.boxes, t.weights) for t in tracklets)
    return TrackingReport(tuple(objects), tuple(warnings))
