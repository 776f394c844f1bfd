"""Reads each track once, after its equaliser and compressor, into a summary of bounded size."""

from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

from cupola.arrays import Floats, Indices, Samples, Spectra
from cupola.automix import mpeg
from cupola.automix.bands import Bands, bands_at
from cupola.files.disk.stamp import stamp_of
from cupola.progress import Progress
from cupola.render.inserts.strips import StripDesign
from cupola.render.offline import strip_windows
from cupola.render.pipeline import Advance
from cupola.render.playlist.arrangement import Arrangement, Part, arrange, row_index
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from cupola.session.mixing.groups import audible
from cupola.session.model import Session, Track

_MOST_FRAMES = 2048
_MOMENTS = 96
_STEPS_AT_ONCE = 128
_SILENT = 1e-6
_MEAN_SQUARE = 1 / 3  # of a signal, over the sum of its squared lines


@dataclass(frozen=True)
class AnalysisFrames:
    """A session's length, cut into frames that each pool some steps of the STFT."""

    rate: int
    length: int

    @property
    def bands(self) -> Bands:
        return bands_at(self.rate)

    @property
    def hop(self) -> int:
        return self.bands.size // 2

    @property
    def pooled(self) -> int:
        return max(-(-self.length // (self.hop * _MOST_FRAMES)), 2)

    @property
    def frame_s(self) -> float:
        return self.pooled * self.hop / self.rate

    @property
    def seconds(self) -> Floats:
        """The middle of each frame."""
        return (np.arange(self.length // (self.pooled * self.hop) + 1) + 0.5) * self.frame_s

    @property
    def moments(self) -> Indices:
        """Where the excerpts for the check begin. The golden ratio keeps them off the beat."""
        order = np.arange(_MOMENTS)
        along = (order + order * (5**0.5 - 1) / 2 % 1) / _MOMENTS
        starts: Indices = (along * self.length / self.hop).astype(np.intp) * self.hop
        return starts


@dataclass(frozen=True, eq=False)
class TrackSpectra:
    """The summary of one track's sound.

    `powers` is (frames, bands). `excerpts` are MPEG's lines, (rows, moments, bins). `covariance`
    (channels, channels, bins) is the mean over all time, for the loudest of its `parts`, which is
    `main`. A bed counts as one channel.
    """

    parts: tuple[Part, ...]
    main: Part
    powers: Floats
    covariance: Floats
    excerpts: Spectra


@dataclass(frozen=True, eq=False)
class MixSpectra:
    """The summaries of the audible `tracks` by their index, and the `problems` of files."""

    time_grid: AnalysisFrames
    tracks: dict[int, TrackSpectra]
    problems: tuple[str, ...]


class _CacheEntry(NamedTuple):
    """A track's summary, or None if it is silent, and the problems of its files."""

    spectra: TrackSpectra | None
    problems: tuple[str, ...]


class SpectraReader:
    """Summarises a session's tracks, and reads again only those whose sound has changed."""

    def __init__(self) -> None:
        self._cache: dict[object, _CacheEntry] = {}

    def read(self, session: Session, progress: Progress) -> MixSpectra:
        rate = session.sample_rate
        whole = arrange(replace(session, tracks=tuple(map(_dry, session.tracks))), rate)
        time_grid, problems = AnalysisFrames(rate, whole.frames), dict.fromkeys(whole.problems)
        keys = {index: _key(session, index, whole) for index in {p.track for p in whole.parts}}
        known = self._cache = {key: self._cache[key] for key in keys.values() if key in self._cache}
        heard = audible(session)
        keys = {index: key for index, key in sorted(keys.items()) if heard[index]}
        unread = {key: session.tracks[index] for index, key in keys.items() if key not in known}
        done = 0.0

        def advance(share: float) -> None:
            nonlocal done
            done += share / len(unread)
            progress(min(done, 1.0))

        # On one thread: decoders take the interpreter lock for each packet, so two are slower.
        with threadpool_limits(1):
            for key, track in unread.items():
                with closing(OpenFiles(rate)) as files:
                    summary = _analyse_track(_dry(track), time_grid, files, advance)
                    known[key] = _CacheEntry(summary, (*files.problems.values(), *files.flaws))
        for key in keys.values():
            problems.update(dict.fromkeys(known[key].problems))
        found = {index: spectra for index, key in keys.items() if (spectra := known[key].spectra)}
        return MixSpectra(time_grid, found, tuple(problems))


def _dry(track: Track) -> Track:
    return Track(clips=track.clips, eq=track.eq, compressor=track.compressor, bed=track.bed)


def _key(session: Session, index: int, whole: Arrangement) -> object:
    files = {region.file for part in whole.parts if part.track == index for region in part.regions}
    return _dry(session.tracks[index]), whole.rate, whole.frames, frozenset(map(stamp_of, files))


def _analyse_track(
    track: Track, time_grid: AnalysisFrames, files: OpenFiles, advance: Advance
) -> TrackSpectra | None:
    """The summary of a track, or None if it is silent."""
    session, bands, hop = Session(tracks=(track,)), time_grid.bands, time_grid.hop
    arrangement = arrange(session, time_grid.rate)
    parts, moments = arrangement.parts, time_grid.moments
    starts = range(0, arrangement.frames, hop * _STEPS_AT_ONCE)
    powers = np.zeros((len(time_grid.seconds), len(bands.hertz)), np.float32)
    excerpts = np.zeros((arrangement.rows, len(moments), len(bands.bins)), np.complex64)
    sums = [np.zeros((n, n, len(bands.bins))) for n in (1 if p.bed else p.channels for p in parts)]
    clips, design = ClipReader(arrangement, files), StripDesign(session, arrangement)
    # The strips' window reaches a hop beyond its block on both sides.
    for start, window in zip(starts, strip_windows(clips, design, starts), strict=True):
        advance(1 / len(starts))
        if max(window.max(), -window.min()) < _SILENT:
            continue
        for index in np.flatnonzero((moments >= start) & (moments < start + starts.step)):
            excerpts[:, index] = mpeg.lines(window[:, moments[index] - start :][:, : bands.size])
        steps = start // hop + np.arange(_STEPS_AT_ONCE)
        frames = np.minimum(steps // time_grid.pooled, len(powers) - 1)
        for part, total in zip(parts, sums, strict=True):
            signals = _channels(part, window[:, :-hop])
            tiles = mpeg.lines(sliding_window_view(signals, bands.size, axis=1)[:, ::hop])
            squares = np.square(tiles.real) + np.square(tiles.imag)
            np.add.at(powers, frames, squares.sum(axis=0) @ bands.members)
            total[range(len(tiles)), range(len(tiles))] += squares.sum(axis=1)
            if len(tiles) == 2:
                total[[0, 1], [1, 0]] += (tiles[0] * tiles[1].conj()).real.sum(axis=0)
    powers *= _MEAN_SQUARE / time_grid.pooled
    if not (powers > bands.quiet).any():
        return None
    loudest = int(np.argmax([np.trace(total).sum() for total in sums]))
    covariance = sums[loudest] * (_MEAN_SQUARE / (time_grid.pooled * len(powers)))
    return TrackSpectra(parts, parts[loudest], powers, covariance, excerpts)


def _channels(part: Part, block: Samples) -> Samples:
    rows = block[row_index(part.omni_rows)]
    return rows.sum(axis=0, keepdims=True) if part.bed else rows
