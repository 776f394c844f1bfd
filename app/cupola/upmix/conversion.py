"""A stereo file to an AmbiX file, block by block."""

import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cupola.arrays import keep_freed_memory
from cupola.dsp.levels import to_decibels
from cupola.errors import FileError
from cupola.files.audio.channel_tags import ambix_tags
from cupola.files.audio.writer import AudioWriter, encoding_for
from cupola.files.disk.batch import Batch
from cupola.files.disk.overwriting import protect_inputs
from cupola.files.text.reading import validated
from cupola.progress import Progress
from cupola.render.pipeline import prefetched
from cupola.spatial.ambisonics.harmonics import channel_count
from cupola.upmix.analysis import Analyser, block_at
from cupola.upmix.pair_detection import guess_pair
from cupola.upmix.pairs import PAIRS
from cupola.upmix.settings import Method, PairName, Upmixing
from cupola.upmix.stereo_file import Span, StereoFile
from cupola.upmix.synthesis import Synthesiser


@dataclass(frozen=True, kw_only=True)
class UpmixReport:
    """What was written, and the `pair` that was given or guessed."""

    file: Path
    method: Method
    pair: PairName
    channels: int
    sample_rate: int
    frames: int
    peak_db: float
    warnings: tuple[str, ...]


def upmix_stereo(
    source: str | os.PathLike[str],
    path: str | os.PathLike[str],
    settings: Upmixing | None = None,
    *,
    span: Span = None,
    progress: Progress | None = None,
) -> UpmixReport:
    """Write `source` to `path` as AmbiX, at the same rate and in step with it.

    The file appears only once it is complete.
    """
    source, path = Path(source), Path(path)
    settings = validated(settings or Upmixing(), Upmixing)
    keep_freed_memory()
    with StereoFile(source, span) as file, Batch([path]) as batch:
        protect_inputs([path], [source], "the stereo file itself")
        channels = channel_count(settings.order)
        encoding = encoding_for(path, channels, file.rate, file.frames, tags=ambix_tags(channels))
        if encoding.is_b_format:
            raise FileError(path, "would be read as FuMa, and an upmix is AmbiX; use .wav or .caf")
        batch.check_space({path: encoding.size})
        pair = settings.pair or guess_pair(file)
        analyser = Analyser(settings.method, PAIRS[pair], file.rate)
        synthesiser = Synthesiser(settings, PAIRS[pair], file.rate)
        size, latency = block_at(file.rate), synthesiser.latency
        peak, mid, side = 0.0, 0.0, 0.0
        starts = range(0, file.frames + latency, size)
        blocks = (file.read(start, size) for start in starts)
        analysed = prefetched((stereo, analyser.process(stereo)) for stereo in blocks)
        with AudioWriter(path, batch.temporary_file(path), encoding) as writer, closing(analysed):
            for start, ((left, right), analysis) in zip(starts, analysed, strict=True):
                block = synthesiser.process(analysis)
                block = block[:, max(latency - start, 0) : file.frames + latency - start]
                writer.write(block)
                peak = max(peak, float(np.abs(block).max()))
                mid += float(np.square(left + right).sum())
                side += float(np.square(left - right).sum())
                if progress:
                    progress(min((start + size) / (file.frames + latency), 1.0))
        batch.publish()
        flaws = [f"{source.name} {file.flaw}."] if file.flaw else []
    return UpmixReport(
        file=path,
        method=settings.method,
        pair=pair,
        channels=encoding.channels,
        sample_rate=file.rate,
        frames=file.frames,
        peak_db=to_decibels(peak),
        warnings=(*_oddities(source, mid, side), *flaws, *_overload(peak, encoding.bits)),
    )


def _oddities(source: Path, mid: float, side: float) -> Iterator[str]:
    if not mid + side:
        yield f"{source.name} is silent."
    elif side < 1e-6 * mid:
        yield f"{source.name} is mono, so all of it is in front."
    elif mid < 0.1 * side:
        yield f"The channels of {source.name} are out of phase. Is one of them inverted?"


def _overload(peak: float, bits: int) -> Iterator[str]:
    if peak > 1:
        result = "The float file holds it undistorted" if bits == 32 else "The file is clipped"
        yield f"The peak is {to_decibels(peak):+.1f} dBFS, as W carries both channels. {result}."
