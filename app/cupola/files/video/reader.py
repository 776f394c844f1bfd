"""The frames of a video, upright and of one eye. Times are seconds from its first frame."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import av
import numpy as np
from av.container import InputContainer
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from cupola.errors import FileError
from cupola.files.containers.ffmpeg import open_container
from cupola.files.video.info import VideoInfo
from cupola.files.video.probe import clock_time, decoded, packets, picture_stream, probe, unreadable
from cupola.spatial.video.framing import FLAT, Framing

Pixels = NDArray[np.uint8]
Colours = Literal["rgb24", "bgr24", "bgra", "gray"]
Size = tuple[int, int]

ROUNDING_S = 6e-4  # Matroska stamps frames in whole milliseconds
_JITTER_S = 0.5
_LOOSELY_STAMPED = "avi", "mpeg"
_DECODE_ON_S = 0.5  # this near, to decode on is never much slower than to seek


@dataclass(frozen=True)
class Frame:
    """Pixels (height, width, colours), or (height, width) if grey, shown from `time` to `until`."""

    time: float
    until: float
    pixels: Pixels


def frame_at(
    path: Path,
    seconds: float,
    framing: Framing = FLAT,
    size: Size | None = None,
    colours: Colours = "rgb24",
) -> Frame:
    """The frame that is shown at a time: the first before the video, and the last after it."""
    with closing(VideoReader(path)) as reader:
        reader.go(seconds)
        return reader.frame(framing, size, colours)


class VideoReader:
    """An open video that stands at one frame. It is for one thread at a time.

    It decodes one frame ahead, as only the next frame tells how long this one is shown.
    With `threads` at 0, FFmpeg takes as many as there are cores.
    """

    def __init__(self, path: Path, info: VideoInfo | None = None, threads: int = 1) -> None:
        self.path = path
        self.info = info or probe(path)
        self.time = 0.0
        self._threads = threads
        self._scaler = VideoReformatter()
        self._frames: Iterator[av.VideoFrame] = iter(())
        self._next: tuple[float, av.VideoFrame] | None = None
        self._skip_until = self._skipped_until = -math.inf
        self._open()

    @property
    def until(self) -> float:
        return max(self.info.seconds, self.time) if self._next is None else self._next[0]

    def close(self) -> None:
        self._frames = iter(())
        self._container.close()

    def step(self) -> bool:
        """Go to the next frame. False if this is the last."""
        if self._next is None:
            return False
        self.time, self._picture = self._next
        self._next = self._following(self.time)
        return True

    def go(self, seconds: float, give_up: Callable[[], bool] = lambda: False) -> bool:
        """Go to the frame that is shown at a time. False if it gave up on the way there."""
        target = min(max(seconds, 0.0), self.info.seconds) + ROUNDING_S
        if target < self.time or self._is_worth_seeking(target):
            self._seek(target)
        if not self._walk(target, target - 1.5 / self.info.rate, give_up):
            return False
        if self.time < self._skipped_until:  # at a variable rate, it may have been left out
            self._seek(target)
            return self._walk(target, -math.inf, give_up)
        return True

    def key_time(self, seconds: float) -> float | None:
        """About when the last key frame up to a time is, if the file has an index."""
        entries, base = self._stream.index_entries, self._stream.time_base
        index = entries.search_timestamp(self._tick(seconds)) if len(entries) else -1
        if index < 0 or not base:
            return None
        return float(entries[index].timestamp * base) - self.info.origin

    def frame(
        self, framing: Framing = FLAT, size: Size | None = None, colours: Colours = "rgb24"
    ) -> Frame:
        """The left eye of the frame that it stands at, scaled to `size` (width, height)."""
        width, height = size or self.info.size(framing)
        columns, rows = framing.grid
        whole = width * columns, height * rows
        stored = whole[::-1] if self.info.rotation % 180 else whole
        try:
            scaled = self._scaler.reformat(self._picture, stored[0], stored[1], colours, threads=1)
        except av.FFmpegError as error:
            raise FileError(self.path, "has colours that cannot be shown; convert it") from error
        pixels = np.rot90(scaled.to_ndarray(), self.info.rotation // 90)
        upright = pixels[:, :: -1 if self.info.mirrored else 1]
        eye = upright[-height:, -width:] if framing.is_reversed else upright[:height, :width]
        return Frame(self.time, self.until, np.ascontiguousarray(eye, np.uint8))

    def _open(self) -> None:
        try:
            self._container: InputContainer = open_container(self.path)
        except av.FFmpegError as error:
            raise unreadable(self.path, error) from error
        try:
            self._stream = picture_stream(self.path, self._container)
            self._stream.codec_context.thread_type = "AUTO"
            self._stream.codec_context.thread_count = self._threads
            if not self._begin():
                raise FileError(self.path, "is damaged: none of its pictures can be decoded")
        except FileError:
            self._container.close()
            raise

    def _walk(self, target: float, skip_until: float, give_up: Callable[[], bool]) -> bool:
        """Step to `target`. Up to `skip_until`, only reference frames are decoded."""
        if self._container.format.name not in _LOOSELY_STAMPED:
            self._skip_until = skip_until
        try:
            while self._next is not None and self._next[0] <= target:
                if give_up():
                    return False
                self.step()
            return True
        finally:
            self._skip_until = -math.inf

    def _packets(self) -> Iterator["av.Packet[av.VideoStream] | None"]:
        for packet in packets(self._container, self._stream):
            time = math.inf
            if packet and packet.pts is not None and packet.time_base:
                time = float(packet.pts * packet.time_base) - self.info.origin
            if may_skip := time < self._skip_until:
                self._skipped_until = max(self._skipped_until, time)
            self._stream.codec_context.skip_frame = "NONREF" if may_skip else "DEFAULT"
            yield packet

    def _begin(self) -> bool:
        self._skip_until = self._skipped_until = -math.inf
        self._frames = decoded(self._stream, self._packets())
        self._next = self._following(None)
        return self.step()

    def _following(self, previous: float | None) -> tuple[float, av.VideoFrame] | None:
        picture = next(self._frames, None)
        if picture is None:
            return None
        stamp = clock_time(picture, self._stream)
        time = 0.0 if stamp is None else stamp - self.info.origin
        if previous is not None and time <= previous:
            # A stamp that wavers is caught up with. Others are missing, or of a joined recording.
            is_jitter = stamp is not None and previous - time < _JITTER_S
            time = previous + (ROUNDING_S / 10 if is_jitter else 1 / self.info.rate)
        return time, picture

    def _tick(self, seconds: float) -> int:
        return int((seconds + self.info.origin) / (self._stream.time_base or 1))

    def _is_worth_seeking(self, target: float) -> bool:
        if target < self.until + _DECODE_ON_S:
            return False
        key = self.key_time(target)
        # An index may reach only as far as the file has been read.
        return key is None or key > self.until or target > self.until + 20 * _DECODE_ON_S

    def _seek(self, target: float) -> None:
        # A container may land after the key frame that is needed, or refuse; then aim earlier.
        # Where not every frame is stamped, the first after a seek may have its neighbour's stamp.
        for lead in (0.0, 1.0, 4.0, 16.0, 64.0)[self._container.format.name == "mpeg" :]:
            with suppress(av.FFmpegError):
                self._container.seek(self._tick(max(target - lead, 0.0)), stream=self._stream)
                if self._begin() and self.time <= target:
                    return
            if lead >= target:
                break
        self.close()
        self._open()
