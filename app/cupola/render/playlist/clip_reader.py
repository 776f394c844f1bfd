"""Reads an arrangement from disk, a stretch at a time."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.levels import fade
from cupola.errors import FileError
from cupola.files.audio.reader import AudioReader, probe, seeks_exactly
from cupola.files.disk.descriptors import DescriptorGuard
from cupola.files.identification.channel_map import ChannelSubset
from cupola.render.playlist.arrangement import Arrangement, Part, Region
from cupola.render.playlist.doppler import delayed
from cupola.shortage import shortage_behind

_IDLE_READS = 32  # a file that so many reads have not needed is closed
_DESCRIPTOR_GUARD = DescriptorGuard()


class _Key(NamedTuple):
    """Names a reader. `channels` is None if others pick from it, and `track` if all share it."""

    file: Path
    stream: int
    track: int | None
    channels: tuple[int, ...] | None


class OpenFiles:
    """The readers in use. They outlive an arrangement, so that an edit reopens nothing.

    Each track has its own reader of a file, so it reads alike alone and in the mix. Those
    that pick channels draw on one reader of the whole file, if its samples never depend on a seek.
    """

    def __init__(self, rate: int) -> None:
        self.problems: dict[Path, str] = {}
        self._flaws: dict[Path, str] = {}
        self._rate = rate
        self._readers: dict[_Key, tuple[AudioReader, int]] = {}
        self._reads = 0

    @property
    def flaws(self) -> list[str]:
        """Warnings about what has been read of the files that still play."""
        found = {key.file: flaw for key, (own, _) in self._readers.items() if (flaw := own.flaw)}
        return [f"{file} {flaw}." for file, flaw in (found | self._flaws).items()]

    def read(self, part: Part, region: Region, start: int, frames: int) -> Samples | None:
        """A region's samples (channels, frames), or None if its file has broken: see `problems`.

        A lack of memory or of descriptors is no fault of the file's, and raises ShortageError.
        """
        file = region.file
        if file in self.problems:
            return None
        try:
            key = _Key(file, region.stream, part.track, region.channels)
            with _DESCRIPTOR_GUARD:
                reader = self._reader(key, self._open)
                if reader.info.channels != part.channels:
                    raise FileError(file, "was replaced while it was being read")
                return reader.read(start, frames)
        except FileError as error:
            if shortage := shortage_behind(error):
                raise shortage from error
            self.problems = {**self.problems, file: str(error)}  # another thread may be reading it
            return None

    def close_idle(self) -> None:
        self._reads += 1
        for key, (_, used) in list(self._readers.items()):
            if used < self._reads - _IDLE_READS:
                self._close(key)

    def close(self) -> None:
        for key in list(self._readers):
            self._close(key)

    def _close(self, key: _Key) -> None:
        reader, _ = self._readers.pop(key)
        if reader.flaw:
            self._flaws.setdefault(key.file, reader.flaw)
        reader.close()

    def _reader(self, key: _Key, opener: Callable[[_Key], AudioReader]) -> AudioReader:
        reader = self._readers[key][0] if key in self._readers else opener(key)
        self._readers[key] = reader, self._reads
        return reader

    def _open(self, key: _Key) -> AudioReader:
        if not key.channels:
            return AudioReader(key.file, self._rate, stream=key.stream)
        owner = None if seeks_exactly(key.file, key.stream) else key.track
        shared = key._replace(track=owner, channels=None)
        whole = partial(self._reader, shared, _at_own_rate)
        return AudioReader(key.file, self._rate, ChannelSubset(whole, key.channels), key.stream)


def _at_own_rate(key: _Key) -> AudioReader:
    return AudioReader(key.file, probe(key.file, key.stream).rate, stream=key.stream)


class ClipReader:
    """Reads every part's dry signal, with the clips' gains and fades, and any Doppler delay."""

    def __init__(self, arrangement: Arrangement, files: OpenFiles) -> None:
        self._rows, self._rate = arrangement.rows, arrangement.rate
        self._files = files
        self._doppler_parts = [part for part in arrangement.parts if part.doppler_distance]
        plain = (part for part in arrangement.parts if not part.doppler_distance)
        self._regions = [(part, region) for part in plain for region in part.regions]
        self._starts = np.array([region.start for _, region in self._regions])
        self._ends = np.array([region.end for _, region in self._regions])

    def read(self, start: int, frames: int) -> Samples:
        """A block (rows, frames) from timeline frame `start` on."""
        block = np.zeros((self._rows, frames), np.float32)
        for index in np.flatnonzero((self._starts < start + frames) & (self._ends > start)):
            part, region = self._regions[index]
            self._add(part, region, start, block[part.rows])
        for part in self._doppler_parts:
            read = partial(self._read_part, part)
            block[part.rows] = delayed(read, part.doppler_distance, start, frames, self._rate)
        self._files.close_idle()
        return block

    def _read_part(self, part: Part, start: int, frames: int) -> Samples:
        block = np.zeros((part.channels, frames), np.float32)
        for region in part.regions:
            self._add(part, region, start, block)
        return block

    def _add(self, part: Part, region: Region, start: int, block: Samples) -> None:
        first, last = max(start, region.start), min(start + block.shape[1], region.end)
        if first >= last:
            return
        in_file = first - region.start + region.offset
        samples = self._files.read(part, region, in_file, last - first)
        if samples is not None:
            block[:, first - start : last - start] += _shaped(samples, region, first)


def _shaped(samples: Samples, region: Region, first: int) -> Samples:
    last = first + samples.shape[1]
    if first < region.start + region.fade_in:
        since = np.arange(first, last) - region.start + 0.5
        samples = samples * fade(since / region.fade_in, region.shapes[0])
    if last > region.end - region.fade_out:
        until = region.end - np.arange(first, last) - 0.5
        samples = samples * fade(until / region.fade_out, region.shapes[1])
    return samples if region.gain == 1 else samples * np.float32(region.gain)
