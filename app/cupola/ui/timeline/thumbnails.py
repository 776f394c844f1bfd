"""Small frames for the timeline, made in the background."""

import threading
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cupola.errors import FileError
from cupola.files.video.reader import Frame, Size, VideoInfo, VideoReader
from cupola.spatial.video.framing import Framing

_KEPT = 1000
_AFTER_KEY_S = 0.25  # an index has the time at which a frame is decoded, before it is shown


class Thumbnails(QObject):
    """Of one file, by the video's own time. Its thread runs only while some are wanted."""

    arrived = Signal()

    def __init__(self, file: Path, info: VideoInfo, framing: Framing, size: Size) -> None:
        super().__init__()
        self.source = file, info, framing, size
        self._made: dict[float, Frame] = {}
        self._wanted: list[tuple[float, float]] = []
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._is_running = False

    def want(self, times: Sequence[float], slack_s: float = 0.0) -> None:
        """These and no others. A key frame, being cheap, will do up to `slack_s` earlier."""
        with self._lock:
            self._wanted = [(seconds, slack_s) for seconds in times if seconds not in self._made]
            if self._wanted and not self._is_running:
                self._is_running = True
                self._thread = threading.Thread(target=self._run, name="thumbnails", daemon=True)
                self._thread.start()

    def nearest(self, seconds: float) -> Frame | None:
        with self._lock:
            key = min(self._made, key=lambda made: abs(made - seconds), default=None)
            return None if key is None else self._made[key]

    def close(self) -> None:
        self.want(())
        if self._thread:
            self._thread.join()

    def _run(self) -> None:
        file, info, framing, size = self.source
        # After a fault it stays "running", and tries no more. The picture's view says why.
        with suppress(FileError), closing(VideoReader(file, info)) as reader:
            while job := self._next():
                seconds, slack_s = job
                key = reader.key_time(seconds)
                is_near = key is not None and seconds - slack_s <= key < seconds - _AFTER_KEY_S
                target = key + _AFTER_KEY_S if key is not None and is_near else seconds
                if reader.go(target, lambda: job not in self._wanted):
                    self._keep(seconds, reader.frame(framing, size, "bgra"))

    def _next(self) -> tuple[float, float] | None:
        with self._lock:
            self._wanted = [job for job in self._wanted if job[0] not in self._made]
            self._is_running = bool(self._wanted)
            return self._wanted[0] if self._wanted else None

    def _keep(self, seconds: float, frame: Frame) -> None:
        with self._lock:
            self._made[seconds] = frame
            if len(self._made) > _KEPT:
                del self._made[next(iter(self._made))]
        self.arrived.emit()
