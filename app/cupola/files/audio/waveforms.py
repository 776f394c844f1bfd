"""Waveform outlines: the extremes of a file at every zoom, computed once and kept on disk."""

import hashlib
import os
import struct
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cupola.arrays import Floats, Samples
from cupola.errors import FileError
from cupola.files.audio.reader import AudioInfo, AudioReader, cut_short, probe
from cupola.files.disk.atomic import write_atomically
from cupola.files.disk.folders import cache_folder
from cupola.files.disk.stamp import stamp_of

BIN_FRAMES = 64
CACHE_BYTES = 512 * 2**20

_BINS_MERGED = 4
_BLOCK_SAMPLES = 2**17
_MOST_BINS = 12_000_000  # over all channels: 48 MB, or an hour of 64 channels at 21 ms a bin
_CACHE_VERSION = 3
_CHECKSUM = struct.Struct("<I")

_Bins = NDArray[np.int16]
"""(bins, channels × 2): codes for each channel's negated minimum and its maximum.

A code is a float16 rearranged to sort as an integer, so that one quick integer maximum merges bins,
and a quiet file keeps as much detail as a loud one.
"""


class Peaks:
    """The outline of every channel of one audio stream. `flaw` is its reader's."""

    def __init__(self, info: AudioInfo, bins: _Bins, flaw: str | None = None) -> None:
        self.info, self.flaw = info, flaw
        self._bin_frames = _bin_frames(info)
        self._levels = [bins]
        while len(bins) > 1:
            coarse = bins[::_BINS_MERGED].copy()
            for offset in range(1, _BINS_MERGED):
                others = bins[offset::_BINS_MERGED]
                np.maximum(coarse[: len(others)], others, out=coarse[: len(others)])
            self._levels.append(bins := coarse)

    def envelope(
        self,
        start_s: float,
        seconds_per_column: float,
        columns: int,
        channels: Sequence[int] = (),
        merged: bool = False,
    ) -> Samples:
        """Each column's minimum and maximum (lanes, 2, columns), zero outside the file.

        There is a lane for each of the `channels` that a clip picks, or else for each of the
        file's. If `merged`, there is one lane, with the extremes of them all. A column takes in
        every bin that it touches, so a transient may show in a neighbour too, but is never lost.
        """
        picked = np.array(channels or range(1, self.info.channels + 1)) - 1
        is_heard = (picked >= 0) & (picked < self.info.channels)
        outline = np.zeros((1 if merged else len(picked), 2, columns), np.float32)
        width = seconds_per_column * self.info.rate
        edges = start_s * self.info.rate + width * np.arange(columns + 1)
        inside = np.flatnonzero((edges[1:] > 0) & (edges[:-1] < self.info.frames))
        if width > 0 and len(inside) and is_heard.any():
            left, right = inside[0], inside[-1] + 1
            codes = self._columns(edges[left : right + 1], width).T.reshape(-1, 2, right - left)
            codes = codes[picked[is_heard]]
            lanes = slice(None) if merged else is_heard
            outline[lanes, :, left:right] = _decode(codes.max(axis=0) if merged else codes)
            outline[:, 0, left:right] *= -1
        return outline

    def _columns(self, edges: Floats, width: float) -> _Bins:
        """A bin for each span between `edges`, which are `width` frames apart."""
        level, bin_frames = 0, self._bin_frames
        while bin_frames * _BINS_MERGED <= width and level + 1 < len(self._levels):
            level, bin_frames = level + 1, bin_frames * _BINS_MERGED
        bins = self._levels[level]
        edges = np.clip(edges / bin_frames, 0, len(bins))
        first = edges[:-1].astype(np.intp)
        last = np.maximum(np.ceil(edges[1:]).astype(np.intp) - 1, first)
        codes = bins.take(first, axis=0)
        for offset in range(1, (last - first).max() + 1):
            np.maximum(codes, bins.take(np.minimum(first + offset, last), axis=0), out=codes)
        return codes


def load_peaks(
    path: Path, cancelled: Callable[[], bool] = lambda: False, stream: int = 1
) -> Peaks | None:
    """A stream's peaks, from the cache or the file. None if cancelled; FileError if it is bad."""
    entry = _cache_entry(path, stream)
    info, shortfall = probe(path, stream), cut_short(path, stream)
    bins = _read_cache(entry, info)
    if bins is None:
        with AudioReader(path, info.rate, stream=stream) as reader:
            if reader.info != info:
                raise FileError(path, "was changed while it was being read")
            bins = _measure(reader, cancelled)
        if bins is None:
            return None
        if reader.flaw != shortfall:  # invalid samples are not cached, so are found each time
            return Peaks(info, bins, reader.flaw)
        _write_cache(entry, bins)
    return Peaks(info, bins, shortfall)


def _bin_frames(info: AudioInfo) -> int:
    """The frames in a bin: more if a file is long and wide, so that its outline stays small."""
    frames = BIN_FRAMES
    while info.channels > 2 and info.frames // frames * info.channels > _MOST_BINS:
        frames *= 2
    return frames


def _shape(info: AudioInfo) -> tuple[int, int]:
    return -(-info.frames // _bin_frames(info)), 2 * info.channels


def _measure(reader: AudioReader, cancelled: Callable[[], bool]) -> _Bins | None:
    info = reader.info
    size = _bin_frames(info)
    step = max(_BLOCK_SAMPLES // info.channels // size, 2048 // size, 1) * size
    bins = np.empty(_shape(info), np.int16)
    for start in range(0, info.frames, step):
        if cancelled():
            return None
        samples = reader.read(start, min(step, info.frames - start))
        starts = np.arange(0, samples.shape[1], size)
        extremes = np.empty((len(starts), 2 * info.channels), np.float32)
        extremes[:, 0::2] = -np.minimum.reduceat(samples, starts, axis=1).T
        extremes[:, 1::2] = np.maximum.reduceat(samples, starts, axis=1).T
        bins[start // size :][: len(starts)] = _encode(extremes)
    return bins


def _encode(values: Samples) -> _Bins:
    """The codes of values, rounded upwards so that the outline contains the signal."""
    halves = values.astype(np.float16)
    codes = _reorder(halves.view(np.int16))
    codes += halves < values
    return codes


def _decode(codes: _Bins) -> NDArray[np.float16]:
    return _reorder(codes).view(np.float16)


def _reorder(bits: _Bins) -> _Bins:
    """Turn negative floats round, or back again, as they sort backwards as integers."""
    return bits ^ ((bits >> 15) & np.int16(0x7FFF))


def _cache_entry(path: Path, stream: int) -> Path:
    stamp = stamp_of(path)
    key = ascii((_CACHE_VERSION, os.path.realpath(path), stream, *stamp))
    return cache_folder() / "peaks" / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.peaks"


def _read_cache(entry: Path, info: AudioInfo) -> _Bins | None:
    shape = _shape(info)
    try:
        if entry.stat().st_size != _CHECKSUM.size + 2 * shape[0] * shape[1]:
            return None
        content = memoryview(entry.read_bytes())
    except OSError:
        return None
    checksum, codes = content[: _CHECKSUM.size], content[_CHECKSUM.size :]
    if checksum != _CHECKSUM.pack(zlib.crc32(codes)):
        return None
    with suppress(OSError):
        os.utime(entry)  # the least recently used go first
    return np.frombuffer(codes, "<i2").reshape(shape)


def _write_cache(entry: Path, bins: _Bins) -> None:
    codes = bins.astype("<i2", copy=False).tobytes()
    with suppress(FileError, OSError):
        write_atomically(entry, _CHECKSUM.pack(zlib.crc32(codes)) + codes)
        _trim_cache(entry.parent)


def _trim_cache(folder: Path) -> None:
    entries = []
    for entry in folder.iterdir():
        with suppress(OSError):  # another thread or process may be trimming too
            status = entry.stat()
            entries.append((status.st_mtime_ns, status.st_size, entry))
    total = 0
    for _, size, entry in sorted(entries, reverse=True):
        total += size
        if total > CACHE_BYTES:
            entry.unlink(missing_ok=True)
