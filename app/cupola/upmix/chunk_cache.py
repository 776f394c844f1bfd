"""A clip's upmix in short chunks, each a file, so that any moment of it can be had quickly."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from cupola.progress import Progress
from cupola.session.clips.crossfades import clip_length
from cupola.session.model import Clip
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.upmix.analysis import Analyser, block_at
from cupola.upmix.pairs import PAIRS
from cupola.upmix.segments import ClipStereo, Segment, trimmed, write_scratch
from cupola.upmix.settings import Upmixing
from cupola.upmix.synthesis import Synthesiser

_BLOCKS_PER_CHUNK = 2
_CROSSFADE_FRAMES = (
    512  # frames by which chunks cross, as neighbours may differ in settings or in preroll
)


class ChunkKey(NamedTuple):
    """All that a clip's chunks depend on. It can be moved and turned up without new ones."""

    clip: Clip
    segment: Segment

    @classmethod
    def of(cls, clip: Clip, segment: Segment) -> "ChunkKey":
        length = min(clip_length(clip, segment.last_s), segment.last_s - clip.offset)
        own = clip if clip.length is not None else replace(clip, length=length)
        return cls(replace(own, start=0.0, gain_db=0.0), segment)

    @property
    def chunk_frames(self) -> int:
        return _BLOCKS_PER_CHUNK * block_at(self.segment.rate)

    @property
    def frames(self) -> int:
        return round((self.clip.length or 0.0) * self.segment.rate)

    def place(self, index: int, file: Path, source: Clip, trim_db: float) -> Clip:
        """The clip that plays a chunk, in step with the `source` that the key was made of."""
        rate, first = self.segment.rate, index * self.chunk_frames
        is_last = first + self.chunk_frames >= self.frames
        return Clip(
            file=file,
            start=(round(round(source.start * rate, 4)) + first) / rate,
            length=(self.frames - first if is_last else self.chunk_frames + _CROSSFADE_FRAMES)
            / rate,
            gain_db=trimmed(source, trim_db),
            fade_in=_CROSSFADE_FRAMES / rate * (index > 0),
            fade_out=_CROSSFADE_FRAMES / rate * (not is_last),
            fade_in_shape="linear",
            fade_out_shape="linear",
        )


class ChunkRenderer:
    """Renders chunks, for one thread at a time. It carries on from one chunk into the next."""

    def __init__(self, key: ChunkKey, settings: Upmixing) -> None:
        self.settings = settings
        self._key = key
        self._stages: tuple[Analyser, Synthesiser] | None = None
        self._held = np.zeros((channel_count(settings.order), 0), np.float32)
        self._first = self._read = 0  # the clip's frame that is held first, and is to be read next

    def write(self, index: int, path: Path, progress: Progress) -> Path:
        rate, size = self._key.segment.rate, block_at(self._key.segment.rate)
        start, frames = index * self._key.chunk_frames, self._key.chunk_frames + _CROSSFADE_FRAMES
        if self._stages is None or not 0 <= start - self._first <= self._held.shape[1]:
            self._stages = self._begin(start)
        analyser, synthesiser = self._stages
        with ClipStereo(self._key.clip, rate) as stereo:
            while self._first + self._held.shape[1] < start + frames:
                progress(0.0)
                block = synthesiser.process(analyser.process(stereo.read(self._read, size)))
                self._held, self._read = np.hstack([self._held, block]), self._read + size
        chunk = self._held[:, start - self._first :]
        self._held = chunk[:, frames - _CROSSFADE_FRAMES :].copy()
        self._first = start + frames - _CROSSFADE_FRAMES
        return write_scratch(path, [chunk[:, :frames]], len(chunk), rate)

    def _begin(self, start: int) -> tuple[Analyser, Synthesiser]:
        """Start afresh before `start`, so that the analysis has most of a block to settle in."""
        rate, pair = self._key.segment.rate, PAIRS[self.settings.pair or "panned"]
        stages = Analyser(self.settings.method, pair, rate), Synthesiser(self.settings, pair, rate)
        latency = stages[1].latency
        self._read = start - max(block_at(rate) - latency - _CROSSFADE_FRAMES, 0)
        self._held, self._first = self._held[:, :0], self._read - latency
        return stages
