"""Frames for a playhead, decoded on a thread of their own. Only the latest wish counts."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cupola.errors import FileError
from cupola.files.video.reader import ROUNDING_S, Frame, Size, VideoInfo, VideoReader
from cupola.spatial.video.framing import Framing

_AHEAD = 4  # frames that are ready before they are due
_JUMP_S = 1.0  # a playhead that has moved further than this has not played there
_CAUTION = 1.25
_LONGEST_LEAD_S = 4.0
_SKETCH_PIXELS = 320
_SKETCH_SPACING_S = 0.2
_SKETCHES = 240  # about 50 MB
_PATIENCE_S = 0.06  # a frame that comes sooner than this needs no sketch before it


@dataclass(frozen=True)
class _Wish:
    seconds: float
    size: Size
    is_playing: bool


class FrameServer:
    """Shows one file. `on_news` is called from its thread, when there is more to `show`.

    A frame that is far from a key frame takes long to reach. Small sketches are kept of the frames
    that pass on the way, and stand in meanwhile: so the picture follows a scrub in both directions.
    """

    def __init__(
        self, file: Path, info: VideoInfo, framing: Framing, on_news: Callable[[], object]
    ) -> None:
        self.file, self.info, self.framing = file, info, framing
        self.problem: str | None = None
        self._on_news = on_news
        self._wish: _Wish | None = None
        self._ready: tuple[Frame, ...] = ()  # replaced whole, so that it is read with no lock
        self._sketches: dict[int, Frame] = {}
        self._shown: Frame | None = None
        self._met_at = time.monotonic()
        self._lead_s = self._worked_at_s = 0.0
        self._is_closed = False
        self._woken = threading.Event()
        self._thread = threading.Thread(target=self._run, name="picture", daemon=True)
        self._thread.start()

    def show(self, seconds: float, size: Size, is_playing: bool) -> Frame | None:
        """The best frame that there is for this time, in BGRA. It never waits for a better one."""
        now, before = time.monotonic(), self._wish
        if before is None or (self._shown and covers(self._shown, before.seconds)):
            self._met_at = now
        if (wish := _Wish(seconds, size, is_playing)) != before:
            self._wish = wish
            self._woken.set()
        frames = [frame for frame in self._ready if frame.time <= seconds + ROUNDING_S]
        frames += [self._shown] if self._shown else []
        nearest = min(frames, key=lambda frame: _miss(frame, seconds), default=None)
        if now - self._met_at > _PATIENCE_S:
            sketches = list(self._sketches.values())
            sketch = min(sketches, key=lambda frame: _miss(frame, seconds), default=None)
            margin_s = 2 * _SKETCH_SPACING_S if is_playing else 0.0
            if sketch and (
                not nearest or _miss(sketch, seconds) + margin_s < _miss(nearest, seconds)
            ):
                nearest = sketch
        self._shown = nearest
        return nearest

    def rest(self) -> None:
        """Decode nothing until the next `show`."""
        self._wish = None

    def close(self) -> None:
        self._is_closed, self._wish = True, None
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
                    if not ((wish := self._wish) and self._work(reader, wish)):
                        self._woken.wait()
        except FileError as error:
            self.problem = str(error)
            self._on_news()

    def _work(self, reader: VideoReader, wish: _Wish) -> bool:
        """Make one frame, if one is needed. False if there is no more to do for this wish."""
        seconds = min(wish.seconds, self.info.seconds - 2 * ROUNDING_S)
        ready = [frame for frame in self._ready if frame.until > seconds + ROUNDING_S]
        is_there = bool(ready) and covers(ready[0], seconds)
        if not (wish.is_playing and 0 <= seconds - self._worked_at_s < _JUMP_S + self._lead_s):
            self._lead_s = 0.0
            if not (is_there and (wish.is_playing or ready[0].pixels.shape[1::-1] == wish.size)):
                ready = []
        self._worked_at_s = seconds
        if ready and not wish.is_playing:
            return False
        if ready and (len(ready) > _AHEAD or ready[-1].until >= self.info.seconds - ROUNDING_S):
            return False
        # It aims at where the playhead will be by then. So a slow decoder leaves frames out.
        target = max(seconds + self._lead_s, ready[-1].until if ready else 0.0)
        if reader.go(target, partial(self._is_overtaken, reader, wish, target)):
            if ready and reader.time <= ready[-1].time:  # the file ends sooner than it says
                return False
            self._ready = (*ready, reader.frame(self.framing, wish.size, "bgra"))
            if not ready:
                self._on_news()
        if (latest := self._wish) and wish.is_playing:
            taken_s = latest.seconds - seconds if latest.seconds < target + _JUMP_S else 0.0
            self._lead_s = min(max(_CAUTION * taken_s, 0.0), _LONGEST_LEAD_S)
        return wish.is_playing

    def _is_overtaken(self, reader: VideoReader, wish: _Wish, target: float) -> bool:
        latest = self._wish
        if latest and latest.is_playing and wish.is_playing:
            return not wish.seconds <= latest.seconds < target + _JUMP_S
        self._sketch(reader)
        return latest != wish

    def _sketch(self, reader: VideoReader) -> None:
        if (key := int(reader.time / _SKETCH_SPACING_S)) not in self._sketches:
            size = self.info.size(self.framing, _SKETCH_PIXELS)
            self._sketches[key] = reader.frame(self.framing, size, "bgra")
            if len(self._sketches) > _SKETCHES:
                del self._sketches[next(iter(self._sketches))]
            self._on_news()


def covers(frame: Frame, seconds: float) -> bool:
    return frame.time <= seconds + ROUNDING_S < frame.until


def _miss(frame: Frame, seconds: float) -> float:
    return 0.0 if covers(frame, seconds) else abs(frame.time - seconds)
