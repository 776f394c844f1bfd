"""Small frames for the timeline, made in the background."""

import threading
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from cupola.errors import FileError
from cupola.files.video.info import VideoInfo
from cupola.files.video.reader import Frame, Size, VideoReader
from cupola.progress import Progress
from cupola.spatial.video.framing import Framing
from cupola.ui.tasks.worker import Worker

_KEPT = 1000
_AFTER_KEY_S = 0.25  # an index has the time at which a frame is decoded, before it is shown


class Thumbnails(QObject):
    """Small frames of one file, by the video's own time. The file is open only to make some."""

    arrived = Signal()

    def __init__(self, file: Path, info: VideoInfo, framing: Framing, size: Size) -> None:
        super().__init__()
        self.source = file, info, framing, size
        self._made: dict[float, Frame] = {}
        self._wanted: list[tuple[float, float]] = []
        self._lock = threading.Lock()
        self._can_start = True
        self._worker = Worker(self, reports_all=True)
        self._worker.succeeded.connect(self._resume)

    def want(self, times: Sequence[float], slack_s: float = 0.0) -> None:
        """Make these and no others. A key frame, being cheap, will do up to `slack_s` earlier."""
        with self._lock:
            self._wanted = [(seconds, slack_s) for seconds in times if seconds not in self._made]
        self._resume(self._can_start)

    def nearest(self, seconds: float) -> Frame | None:
        with self._lock:
            key = min(self._made, key=lambda made: abs(made - seconds), default=None)
            return None if key is None else self._made[key]

    def close(self) -> None:
        self.want(())
        self._worker.close()

    def _resume(self, can_start: bool) -> None:
        """Start one job for all that are wanted, so that a scroll does not open the file anew."""
        self._can_start = can_start and not self._wanted
        if can_start and not self._can_start:
            self._worker.start(self._make_wanted)

    def _make_wanted(self, _progress: Progress) -> bool:
        """Decode the frames. False after a fault, which ends all tries; the picture says why."""
        file, info, framing, size = self.source
        with suppress(FileError), closing(VideoReader(file, info)) as reader:
            while request := self._next():
                seconds, slack_s = request
                key = reader.key_time(seconds)
                is_near = key is not None and seconds - slack_s <= key < seconds - _AFTER_KEY_S
                target = key + _AFTER_KEY_S if key is not None and is_near else seconds
                if reader.go(target, lambda: request not in self._wanted):
                    self._keep(seconds, reader.frame(framing, size, "bgra"))
            return True
        return False

    def _next(self) -> tuple[float, float] | None:
        with self._lock:
            self._wanted = [each for each in self._wanted if each[0] not in self._made]
            return self._wanted[0] if self._wanted else None

    def _keep(self, seconds: float, frame: Frame) -> None:
        with self._lock:
            self._made[seconds] = frame
            if len(self._made) > _KEPT:
                del self._made[next(iter(self._made))]
        self.arrived.emit()
