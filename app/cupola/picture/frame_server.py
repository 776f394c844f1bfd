"""Frames for a playhead, decoded on a thread of their own. Only the latest request counts."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cupola.errors import FileError
from cupola.files.video.info import VideoInfo
from cupola.files.video.reader import ROUNDING_S, Frame, Size, VideoReader
from cupola.spatial.video.framing import Framing

_FRAMES_AHEAD = 4  # frames that are ready before they are due
_JUMP_S = 1.0  # a playhead that has moved further than this has not played there
_LEAD_MARGIN = 1.25
_LONGEST_LEAD_S = 4.0
_THUMBNAIL_PIXELS = 320
_THUMBNAIL_SPACING_S = 0.2
_MOST_THUMBNAILS = 240  # about 50 MB
_PATIENCE_S = 0.06  # a frame that comes sooner than this needs no thumbnail before it


@dataclass(frozen=True)
class _Request:
    """The frame that was last asked for."""

    seconds: float
    size: Size
    is_playing: bool


class FrameServer:
    """Serves the frames of one file. Its thread calls `on_frame` when there is more to `show`.

    A frame that is far from a key frame takes long to reach. Small thumbnails are kept of the
    frames that pass on the way, and stand in meanwhile: so the picture follows a scrub in both
    directions.
    """

    def __init__(
        self, file: Path, info: VideoInfo, framing: Framing, on_frame: Callable[[], object]
    ) -> None:
        self.file, self.info, self.framing = file, info, framing
        self.problem: str | None = None
        self._on_frame = on_frame
        self._request: _Request | None = None
        self._ready: tuple[Frame, ...] = ()  # replaced whole, so that it is read with no lock
        self._thumbnails: dict[int, Frame] = {}
        self._shown: Frame | None = None
        self._met_at = time.monotonic()
        self._lead_s = self._worked_at_s = 0.0
        self._is_closed = False
        self._woken = threading.Event()
        self._thread = threading.Thread(target=self._run, name="picture", daemon=True)
        self._thread.start()

    def show(self, seconds: float, size: Size, is_playing: bool) -> Frame | None:
        """The best frame that there is for this time, in BGRA. It never waits for a better one."""
        now, before = time.monotonic(), self._request
        if before is None or (self._shown and covers(self._shown, before.seconds)):
            self._met_at = now
        if (request := _Request(seconds, size, is_playing)) != before:
            self._request = request
            self._woken.set()
        away_s = partial(_distance_s, seconds=seconds)
        frames = [frame for frame in self._ready if frame.time <= seconds + ROUNDING_S]
        frames += [self._shown] if self._shown else []
        nearest = min(frames, key=away_s, default=None)
        if now - self._met_at > _PATIENCE_S:
            thumbnails = list(self._thumbnails.values())
            thumbnail = min(thumbnails, key=away_s, default=None)
            margin_s = 2 * _THUMBNAIL_SPACING_S if is_playing else 0.0
            if thumbnail and (not nearest or away_s(thumbnail) + margin_s < away_s(nearest)):
                nearest = thumbnail
        self._shown = nearest
        return nearest

    def rest(self) -> None:
        """Decode nothing until the next `show`."""
        self._request = None

    def close(self) -> None:
        self._is_closed, self._request = True, None
        self._woken.set()
        self._thread.join()

    def _run(self) -> None:
        threads = min(max((os.cpu_count() or 1) - 1, 1), 4)  # a core is left for the audio
        try:
            with closing(VideoReader(self.file, self.info, threads)) as reader:
                while True:
                    self._woken.clear()
                    if self._is_closed:
                        return
                    if not ((request := self._request) and self._decode_next(reader, request)):
                        self._woken.wait()
        except FileError as error:
            self.problem = str(error)
            self._on_frame()

    def _decode_next(self, reader: VideoReader, request: _Request) -> bool:
        """Make one frame, if one is needed. False if there is no more to do for this request."""
        seconds = min(request.seconds, self.info.seconds - 2 * ROUNDING_S)
        ready = [frame for frame in self._ready if frame.until > seconds + ROUNDING_S]
        is_there = bool(ready) and covers(ready[0], seconds)
        if not (request.is_playing and 0 <= seconds - self._worked_at_s < _JUMP_S + self._lead_s):
            self._lead_s = 0.0
            if not (
                is_there and (request.is_playing or ready[0].pixels.shape[1::-1] == request.size)
            ):
                ready = []
        self._worked_at_s = seconds
        if ready and not request.is_playing:
            return False
        has_last = bool(ready) and ready[-1].until >= self.info.seconds - ROUNDING_S
        if len(ready) > _FRAMES_AHEAD or has_last:
            return False
        # It aims at where the playhead will be by then. So a slow decoder leaves frames out.
        target = max(seconds + self._lead_s, ready[-1].until if ready else 0.0)
        if reader.go(target, partial(self._is_overtaken, reader, request, target)):
            if ready and reader.time <= ready[-1].time:  # the file ends sooner than it says
                return False
            self._ready = (*ready, reader.frame(self.framing, request.size, "bgra"))
            if not ready:
                self._on_frame()
        if (latest := self._request) and request.is_playing:
            taken_s = latest.seconds - seconds if latest.seconds < target + _JUMP_S else 0.0
            self._lead_s = min(max(_LEAD_MARGIN * taken_s, 0.0), _LONGEST_LEAD_S)
        return request.is_playing

    def _is_overtaken(self, reader: VideoReader, request: _Request, target: float) -> bool:
        latest = self._request
        if latest and latest.is_playing and request.is_playing:
            return not request.seconds <= latest.seconds < target + _JUMP_S
        self._keep_thumbnail(reader)
        return latest != request

    def _keep_thumbnail(self, reader: VideoReader) -> None:
        if (key := int(reader.time / _THUMBNAIL_SPACING_S)) not in self._thumbnails:
            size = self.info.size(self.framing, _THUMBNAIL_PIXELS)
            self._thumbnails[key] = reader.frame(self.framing, size, "bgra")
            if len(self._thumbnails) > _MOST_THUMBNAILS:
                del self._thumbnails[next(iter(self._thumbnails))]
            self._on_frame()


def covers(frame: Frame, seconds: float) -> bool:
    return frame.time <= seconds + ROUNDING_S < frame.until


def _distance_s(frame: Frame, seconds: float) -> float:
    return 0.0 if covers(frame, seconds) else abs(frame.time - seconds)
