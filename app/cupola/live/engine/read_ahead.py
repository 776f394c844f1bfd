"""Reading ahead of the playhead, on a thread of its own, so that audio never waits for a disk."""

import threading
from dataclasses import dataclass

import numpy as np

from cupola.arrays import Indices, Samples
from cupola.dsp.levels import smooth_rise
from cupola.render.mixer import BLOCK
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles

_CHUNK = 16 * BLOCK
_CHUNKS_AHEAD = 10
_MARGIN = _CHUNK  # what must be in hand to go on: enough to fade out in, should the disk stall
LONGEST_FADE = _MARGIN // 2  # the margin holds a crossfade, and then the fade out
_PREROLL = 8 * BLOCK  # in which filters and compressors settle before a snapshot is heard
_SEAM = 256
_PEEK = 16
SHORTEST_LOOP = 4 * _SEAM


@dataclass(frozen=True)
class PlayRange:
    """What plays: from `start`, then round and round `loop`. `elapsed` counts frames played."""

    start: int
    loop: tuple[int, int] | None = None

    def frames(self, elapsed: Indices) -> Indices:
        """The timeline's frame after each of these counts."""
        straight = self.start + elapsed
        if self.loop is None or self.start >= self.loop[1]:
            return straight
        first, last = self.loop
        return np.where(straight < last, straight, first + (straight - last) % (last - first))

    def frame(self, elapsed: int) -> int:
        return int(self.frames(np.array([elapsed]))[0])

    def read(self, clips: ClipReader, elapsed: int, frames: int) -> Samples:
        """The dry signal. After each jump back, what would have come next is crossfaded out.

        A clip that begins with the loop is not faded in, so one that loops by itself has no seam.
        """
        pieces = []
        end = elapsed + frames
        while elapsed < end:
            frame = self.frame(elapsed)
            first, last = self.loop if self.loop and frame < self.loop[1] else (0, frame + frames)
            piece = clips.read(frame, min(end - elapsed, last - frame))
            into_seam = frame - first
            if frame != self.start + elapsed and into_seam < _SEAM:
                count = min(_SEAM - into_seam, piece.shape[1])
                rise = smooth_rise((into_seam + np.arange(count)) / _SEAM)
                is_cut_into = clips.read(first - _PEEK, _PEEK).any(axis=1)
                piece[is_cut_into, :count] *= rise
                piece[:, :count] += clips.read(last + into_seam, count) * (1 - rise)
            pieces.append(piece)
            elapsed += piece.shape[1]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)


class ReadAheadBuffer:
    """The dry signal of a play range. The disk thread fills it, and the audio thread reads it.

    `anchor` is the player's count of played frames at the range's beginning. A buffer that
    continues another is made with one; a jump gets one when it starts to play.
    """

    def __init__(
        self,
        clips: ClipReader,
        play_range: PlayRange,
        serial: int,
        anchor: int | None,
        lookahead: int,
    ) -> None:
        self.play_range = play_range
        self.serial = serial
        self.anchor = anchor
        self.continues = anchor is not None
        self._clips = clips
        self._behind = max(_PREROLL, lookahead)
        self._lead = self._behind + lookahead
        self._chunks: dict[int, Samples] = {}  # the first begins `_behind` the play range
        self._needed = 0

    def elapsed(self, played: int) -> int:
        return 0 if self.anchor is None else played - self.anchor

    def is_ready(self, played: int) -> bool:
        """Whether it can play from here. Asking also tells the disk thread where to read."""
        elapsed = self.elapsed(played)
        self._needed = elapsed // _CHUNK
        last = (elapsed + self._lead + _MARGIN) // _CHUNK
        return all(index in self._chunks for index in range(self._needed, last + 1))

    def block(self, played: int) -> Samples:
        """The block that is `lookahead` frames ahead of the one to be heard."""
        chunk, within = divmod(self.elapsed(played) + self._lead, _CHUNK)
        return self._chunks[chunk][:, within : within + BLOCK]

    def preroll(self, played: int) -> Samples:
        """The frames before `block`, in which the strips settle."""
        first, within = divmod(self.elapsed(played), _CHUNK)
        last = (self.elapsed(played) + self._lead) // _CHUNK
        joined = np.concatenate([self._chunks[index] for index in range(first, last + 1)], axis=1)
        return joined[:, within : within + self._lead]

    def fill(self) -> bool:
        """Read one more chunk, if one is missing."""
        needed = self._needed
        for old in [index for index in self._chunks if index < needed]:
            del self._chunks[old]
        for index in range(needed, needed + _CHUNKS_AHEAD):
            if index not in self._chunks:
                elapsed = index * _CHUNK - self._behind
                self._chunks[index] = self.play_range.read(self._clips, elapsed, _CHUNK)
                return True
        return False


class DiskThread(threading.Thread):
    """Keeps the buffers filled. No other thread touches an open file."""

    def __init__(self) -> None:
        super().__init__(name="disk", daemon=True)
        self._buffers: tuple[ReadAheadBuffer, ...] = ()
        self._prelisten: tuple[ReadAheadBuffer, ...] = ()
        self._retired: list[OpenFiles] = []
        self._wake = threading.Event()
        self._finishing = False

    def finish(self) -> None:
        self._finishing = True
        self._wake.set()
        self.join()

    def serve(self, *buffers: ReadAheadBuffer | None) -> None:
        self._buffers = tuple(buffer for buffer in dict.fromkeys(buffers) if buffer)
        self._wake.set()

    def serve_prelisten(self, buffer: ReadAheadBuffer | None) -> None:
        """Also fill this buffer, which has nothing to do with the transport."""
        self._prelisten = (buffer,) if buffer else ()
        self._wake.set()

    def retire(self, files: OpenFiles) -> None:
        self._retired.append(files)
        self._wake.set()

    def run(self) -> None:
        while True:
            self._wake.clear()
            finishing = self._finishing
            while self._retired:
                self._retired.pop().close()
            if finishing:
                return
            buffers = self._buffers + self._prelisten
            if not sum(buffer.fill() for buffer in buffers):
                self._wake.wait(0.03 if buffers else None)
