"""Long FIR filters with no latency, by non-uniform partitions (Gardner, 1995).

Each stage filters its own stretch of the taps by overlap-save, in partitions of its own size. A
stage begins so late in the taps that it has a whole period to work out its next output. In the
period's first blocks it multiplies a few frequencies each, and in the last it transforms a few
channels each. So every block costs about the same.

Signals and taps are both real, or both complex.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cupola.arrays import Indices, Spectra, read_only
from cupola.dsp import fourier
from cupola.dsp.levels import smooth_rise

_GROWTH = 1, 4, 32  # the partitions' sizes, in blocks
_LARGEST = 16_384
_FADE = 1024
_CACHED_BINS = 2**15  # so many products stay in the processor's cache
_AT_ONCE = 4  # transforms fill a vector register

_Signals = NDArray[Any]


class _Segment(NamedTuple):
    """A stage's `spectra` (outputs, partitions, bins), after `skipped` silent partitions."""

    skipped: int
    spectra: Spectra


@dataclass(frozen=True, eq=False)
class Partitions:
    """The spectra of filters of `length` taps, ready for a `Convolver`. The default is silence."""

    length: int = 0
    segments: tuple[_Segment, ...] = ()


SILENCE = Partitions()


def partition(taps: _Signals, block: int, one_input: bool) -> Partitions:
    """The partitions of `taps` (outputs, length), for blocks of this size."""
    outputs, length = taps.shape
    onset = int(np.argmax(taps.any(axis=0)))
    segments = []
    for size, start, count in _stages(block, length):
        skipped = min(max(onset - start, 0) // size, count)
        own = taps[..., start + skipped * size : start + count * size]
        count, bins = count - skipped, _bins(size, taps.dtype)
        spectra = np.empty((outputs, count, bins), np.complex64)
        if one_input:  # each frequency is then a small matrix, which should lie in one piece
            spectra = spectra.reshape(bins, outputs, count).transpose(1, 2, 0)
        for first in range(0, outputs, _AT_ONCE):
            some = own[first : first + _AT_ONCE]
            whole = np.pad(some, [(0, 0), (0, -own.shape[1] % size)])
            padded = np.zeros((len(some), count, 2 * size), taps.dtype)
            padded[..., :size] = whole.reshape(len(some), count, size)
            spectra[first : first + _AT_ONCE] = _forward(padded) * (2 * size) ** 0.5
        segments.append(_Segment(skipped, read_only(spectra)))
    return Partitions(length, tuple(segments))


def _bins(size: int, dtype: DTypeLike) -> int:
    return 2 * size if np.dtype(dtype).kind == "c" else size + 1


def _forward(signals: _Signals) -> Spectra:
    return (
        np.fft.fft(signals, norm="ortho") if np.iscomplexobj(signals) else fourier.forward(signals)
    )


def _inverse(spectra: Spectra, size: int) -> _Signals:
    is_complex = spectra.shape[-1] == size
    return np.fft.ifft(spectra, norm="ortho") if is_complex else fourier.inverse(spectra, size)


def _stages(block: int, length: int) -> list[tuple[int, int, int]]:
    """Each stage's size of partition, first tap, and count of partitions."""
    sizes = [block * n for n in _GROWTH if n == 1 or block * n <= _LARGEST]
    starts = [2 * (size - block) for size in sizes]
    return [
        (size, start, -((start - min(end, length)) // size))
        for size, (start, end) in zip(sizes, pairwise([*starts, length]), strict=True)
        if start < length
    ]


class Convolver:
    """Filters one of the inputs, which `wiring` (outputs,) picks, into each output.

    Any thread may assign to `target`, filters of up to `longest` taps. Each stage fades to them
    as its next period begins, and they take over all that has been put in so far.
    """

    def __init__(self, wiring: Indices, longest: int, block: int, dtype: DTypeLike) -> None:
        self.target = SILENCE
        self.is_idle = True
        self._stages = [
            _Stage(index, wiring, block, size, count, dtype)
            for index, (size, _, count) in enumerate(_stages(block, longest))
        ]
        self._block = block
        self._silent = 0  # frames since the last block with any input

    def add(self, inputs: _Signals, out: _Signals) -> None:
        """Add to `out` (outputs, block). Once it has rung out, silence costs nothing."""
        target = self.target
        if inputs.any():
            if self.is_idle:
                for stage in self._stages:
                    stage.reset(target)
            self._silent, self.is_idle = 0, False
        elif self.is_idle:
            return
        else:
            self._silent += self._block
        for stage in self._stages:
            stage.add(inputs, target, out)
        if self._silent > target.length:
            self.is_idle = self._silent > max(stage.length for stage in self._stages)


def _schedule(steps: int, outputs: int, bins: int) -> list[tuple[slice | None, slice | None]]:
    """For each block of a period, the bins that it multiplies and the outputs that it finishes."""
    if steps == 1:
        return [(slice(0, bins), slice(0, outputs))]
    groups = -(-outputs // _AT_ONCE)
    finishing = min(steps // 2, groups)
    # The first block has less to multiply, as it transforms the inputs.
    columns = np.linspace(-0.25 * bins / steps, bins, steps - finishing + 1).clip(0).astype(int)
    rows = np.linspace(0, groups, finishing + 1).astype(int) * _AT_ONCE
    return [
        *((slice(*edges), None) for edges in pairwise(columns.tolist())),
        *((None, slice(*edges)) for edges in pairwise(rows.tolist())),
    ]


class _Stage:
    """The partitions of one size."""

    def __init__(
        self, index: int, wiring: Indices, block: int, size: int, capacity: int, dtype: DTypeLike
    ) -> None:
        inputs, outputs, bins = int(wiring.max()) + 1, len(wiring), _bins(size, dtype)
        self._index, self._block, self._size, self._capacity = index, block, size, capacity
        self._wiring = wiring
        self._schedule = _schedule(size // block, outputs, bins)
        self._recent = np.zeros((inputs, 2 * size), dtype)
        # Newest first. Each spectrum is kept twice, so that the latest always lie in one run.
        self._history = np.zeros((inputs, 2 * capacity, bins), np.complex64)
        self._newest = 0
        self._sums = np.zeros((2, outputs, bins), np.complex64)
        self._playing, self._coming = np.zeros((2, outputs, size), dtype)
        fade = size * -(-_FADE // size)
        self._rises = smooth_rise(np.arange(fade) / fade).reshape(-1, size)
        self.reset(SILENCE)

    @property
    def length(self) -> int:
        """The length of the longest filters that may still be heard from this stage."""
        return max(self._length_before, self._leaving.length, self._present.length)

    def reset(self, filters: Partitions) -> None:
        self._present = self._leaving = filters
        self._fading = len(self._rises)
        self._step = self._filled = self._length_before = 0
        self._recent[:] = 0
        self._due: list[tuple[Spectra, Spectra]] = []
        self._is_playing = False

    def add(self, inputs: _Signals, target: Partitions, out: _Signals) -> None:
        block, steps = self._block, len(self._schedule)
        at = self._size + self._step * block
        self._recent[:, at : at + block] = inputs
        self._step = (self._step + 1) % steps
        if self._step == 0:
            self._begin_period(target)
        bins, rows = self._schedule[self._step]
        for (spectra, past), sums in zip(self._due, self._sums, strict=False) if bins else ():
            self._multiply(spectra[..., bins], past[..., bins], sums[:, bins])
        if rows and self._due:
            self._finish(rows)
        piece = (self._step + 1) % steps
        if piece == 0:
            self._playing, self._coming = self._coming, self._playing
            self._is_playing = bool(self._due)
        if self._is_playing:
            out += self._playing[:, piece * block : (piece + 1) * block]

    def _begin_period(self, target: Partitions) -> None:
        newest = self._newest = (self._newest - 1) % self._capacity
        self._history[:, newest :: self._capacity] = _forward(self._recent)[:, None]
        self._recent[:, : self._size] = self._recent[:, self._size :]
        self._filled = min(self._filled + 1, self._capacity)
        self._length_before = self._leaving.length
        self._fading += 1
        if self._fading >= len(self._rises):
            self._leaving, self._present = self._present, target
            self._fading = len(self._rises) if self._leaving is target else 0
        due = [self._operands(each) for each in dict.fromkeys((self._present, self._leaving))]
        self._due = due if any(past.size for _, past in due) else []

    def _operands(self, filters: Partitions) -> tuple[Spectra, Spectra]:
        """The partitions that have had any input yet, and those inputs."""
        nothing = self._history[:, :0]
        if self._index >= len(filters.segments):
            return nothing, nothing
        skipped, spectra = filters.segments[self._index]
        count = max(min(spectra.shape[1], self._filled - skipped), 0)
        first = self._newest + skipped
        return spectra[:, :count], self._history[:, first : first + count]

    def _multiply(self, spectra: Spectra, past: Spectra, sums: Spectra) -> None:
        if not past.size:
            sums[:] = 0
        elif len(past) == 1:
            columns = np.ascontiguousarray(past.T)
            sums[:] = (spectra.transpose(2, 0, 1) @ columns)[..., 0].T
        else:
            at_once = max(_CACHED_BINS // spectra[0].size, 1)
            for first in range(0, len(sums), at_once):
                rows = slice(first, first + at_once)
                products = past[self._wiring[rows]]
                products *= spectra[rows]
                products.sum(axis=1, out=sums[rows])

    def _finish(self, rows: slice) -> None:
        signals = _inverse(self._sums[: len(self._due), rows], 2 * self._size)
        result, *before = signals[..., self._size :]
        if before:
            result = before[0] + (result - before[0]) * self._rises[self._fading]
        self._coming[rows] = result
