"""What becomes of a rendered signal: it is measured, turned up or down, and written."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import to_decibels
from cupola.dsp.loudness import StepMeter, gain_to_reach
from cupola.dsp.true_peak import TruePeak
from cupola.errors import CupolaError, FileError
from cupola.exporting.plan import ExportPlan, OutputFile
from cupola.files.audio.writer import AudioWriter
from cupola.render.offline import Rendered

_LONGEST = 16_384
_CACHED_SAMPLES = 2**17
_WHOLE = 32  # the meters take multiples of this


def chunk_frames(channels: int) -> int:
    """A chunk's length: long, to spread the cost of each call, but within the cache."""
    return min(_LONGEST, max(_CACHED_SAMPLES // channels // 2048, 1) * 2048)


class Sink(Protocol):
    """Where the blocks of a render go, for one target."""

    def add(self, rendered: Rendered) -> None: ...
    def finish(self) -> None: ...


@dataclass(frozen=True)
class Spool:
    """Float audio that is kept on disk for a second pass. Errors name `owner`.

    It is open only during a call, as every target of every stem may read one at once.
    """

    file: Path
    owner: Path
    channels: int

    def append(self, block: Samples) -> None:
        try:
            with self.file.open("ab") as stream:
                stream.write(np.ascontiguousarray(block.T).data)
        except OSError as error:
            raise FileError(self.owner, error) from error

    def read(self, start: int, frames: int) -> Samples:
        try:
            with self.file.open("rb") as stream:
                stream.seek(4 * self.channels * start)
                content = stream.read(4 * self.channels * frames)
        except OSError as error:
            raise FileError(self.owner, error) from error
        return np.frombuffer(content, np.float32).reshape(-1, self.channels).T


@dataclass(eq=False)
class ExportResult:
    """What is found out about a target. Its `steps` and `true_peak` are from before the `gain`.

    `gain_spool` keeps the gains of the master's dynamics, for the stems.
    `spool` keeps a master until it is known by how much to turn it up.
    """

    plan: ExportPlan
    temporaries: dict[Path, Path]
    gain_spool: Spool | None
    spool: Spool | None
    steps: Floats = field(default_factory=lambda: np.zeros(0))
    true_peak: float = 0.0
    gain_db: float = 0.0
    peaks: dict[str | None, float] = field(default_factory=dict)
    problems: dict[str, None] = field(default_factory=dict)
    flaws: dict[str, None] = field(default_factory=dict)

    @property
    def gain(self) -> float:
        return float(10 ** (self.gain_db / 20))

    def normalise(self) -> None:
        """Choose the gain. With both a loudness and a peak, the peak is a ceiling."""
        loudness, peak = self.plan.delivery.loudness_lufs, self.plan.delivery.true_peak_db
        gains_db = [] if loudness is None else [gain_to_reach(self.steps, loudness)]
        if peak is not None and self.true_peak:
            gains_db.append(peak - to_decibels(self.true_peak))
        self.gain_db = min(gains_db, default=0.0)


class FileWriters:
    """Writes the master, or the `stem` of that name. `stack` closes what it opens."""

    def __init__(self, result: ExportResult, stem: str | None, stack: ExitStack) -> None:
        plan = result.plan
        self._result, self._stem, self._peak = result, stem, 0.0
        self._gain = np.float32(result.gain)
        self._writers = [
            (_writer(file, result.temporaries[file.path], stack), file.rows)
            for file in (plan.stems[stem] if stem else plan.master)
        ]

    def write(self, block: Samples) -> None:
        if self._gain != 1:
            block = block * self._gain
        peak = max(float(block.max()), -float(block.min()))
        if not np.isfinite(peak):
            raise CupolaError("The mix is too loud for any file to hold. Turn its gains down.")
        self._peak = max(self._peak, peak)
        self._result.peaks[self._stem] = self._peak
        for write, rows in self._writers:
            write(block[rows])


def _writer(file: OutputFile, temporary: Path, stack: ExitStack) -> Callable[[Samples], None]:
    if not file.footage:
        return stack.enter_context(AudioWriter(file.path, temporary, file.encoding)).write
    from cupola.files.video.writer import VideoWriter  # PyAV is slow to load

    return stack.enter_context(VideoWriter(file.path, temporary, file.encoding, file.footage)).write


class _Chunks:
    """Gathers blocks of any length into chunks of a length that the meters take."""

    def __init__(self, channels: int) -> None:
        self._size = chunk_frames(channels)
        self._blocks: list[Samples] = []

    def add(self, block: Samples) -> Sequence[Samples]:
        self._blocks += [block] if block.size else []
        frames = sum(each.shape[1] for each in self._blocks)
        return self._first(frames // _WHOLE * _WHOLE) if frames >= self._size else ()

    def rest(self) -> Sequence[Samples]:
        return [np.hstack(self._blocks)] if self._blocks else ()

    def _first(self, frames: int) -> Sequence[Samples]:
        joined = np.hstack(self._blocks) if len(self._blocks) > 1 else self._blocks[0]
        self._blocks = [joined[:, frames:]] if frames < joined.shape[1] else []
        return [joined[:, :frames]]


class MasterSink:
    """Measures and writes the master. It is measured even if only stems are written."""

    def __init__(self, result: ExportResult, stack: ExitStack) -> None:
        plan = result.plan
        rate, weights = plan.session.sample_rate, plan.output.loudness_weights
        self._result = result
        self._chunks = _Chunks(plan.output.channels)
        self._counted = np.flatnonzero(weights)
        self._loudness = StepMeter(weights[self._counted], rate)
        self._true_peak = TruePeak(plan.output.channels, rate)
        self._steps: list[float] = []
        self._gain_spool, self._spool = result.gain_spool, result.spool
        self._files = FileWriters(result, None, stack) if plan.master and not self._spool else None

    def add(self, rendered: Rendered) -> None:
        if self._gain_spool and rendered.gains is not None:
            self._gain_spool.append(rendered.gains)
        for chunk in self._chunks.add(rendered.block):
            self._consume(chunk)

    def finish(self) -> None:
        for chunk in self._chunks.rest():
            self._consume(chunk)
        self._true_peak.finish()
        self._result.steps, self._result.true_peak = np.array(self._steps), self._true_peak.peak
        self._result.normalise()

    def _consume(self, chunk: Samples) -> None:
        self._steps += self._loudness.process(chunk[self._counted])
        self._true_peak.process(chunk)
        if self._spool:
            self._spool.append(chunk)
        elif self._files:
            self._files.write(chunk)


class StemSink:
    """Writes a stem, with the gains that the master's dynamics gave the whole mix."""

    def __init__(self, result: ExportResult, name: str, stack: ExitStack) -> None:
        self._gain_spool, self._written = result.gain_spool, 0
        self._files = FileWriters(result, name, stack)

    def add(self, rendered: Rendered) -> None:
        if frames := (block := rendered.block).shape[1]:
            if self._gain_spool:
                block = block * self._gain_spool.read(self._written, frames)
            self._files.write(block)
            self._written += frames

    def finish(self) -> None:
        """Do nothing, as a stem keeps nothing back."""
