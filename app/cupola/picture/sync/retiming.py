"""A recording made again on the camera's clock."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr

from cupola.arrays import Samples
from cupola.files.audio.channel_tags import ChannelTags
from cupola.files.audio.take import Take
from cupola.files.audio.writer import encoding_for
from cupola.files.disk.overwriting import protect_inputs
from cupola.files.identification.identify import identify
from cupola.picture.sync.matching import SyncReport, sound_start
from cupola.progress import Progress

_BLOCK_SAMPLES = 2**18


def check_name(path: Path, *sources: Path) -> None:
    """Refuse a path that cannot be written, before the slow matching begins."""
    protect_inputs([path], sources, "one of the files that are matched")
    encoding_for(path, 1, 48_000, 1)


def write_aligned(
    recording: Path, path: Path, found: SyncReport, progress: Progress | None = None
) -> list[str]:
    """Write the recording from the camera's start on, on its clock, and return warnings."""
    start_s = found.offset_s - sound_start(recording)
    return write_retimed(recording, path, found.drift_ppm or 0.0, start_s, progress)


def write_retimed(
    recording: Path,
    path: Path,
    drift_ppm: float,
    start_s: float = 0.0,
    progress: Progress | None = None,
    stream: int = 1,
) -> list[str]:
    """Write a copy whose second t is `start_s + t * (1 + drift_ppm / 1e6)`. Returns warnings."""
    speed = 1 + drift_ppm * 1e-6
    with Take([recording], stream) as take:
        start = round(start_s * take.rate)
        frames = round((take.frames - start) / speed)
        blocks = _resampled(take, start, speed, frames)
        identity = identify(recording, stream)
        tags = ChannelTags(() if identity.is_guess else identity.labels)
        return take.write(path, (take.channels, frames), blocks, progress, tags)[1]


def _resampled(take: Take, start: int, speed: float, frames: int) -> Iterator[Samples]:
    """Blocks (channels, frames) at the new speed. With no drift, the samples stay as they are."""
    stream = soxr.ResampleStream(take.rate * speed, take.rate, take.channels, "float32", "HQ")
    step = _BLOCK_SAMPLES // take.channels
    while frames > 0:
        block = take.read(start, step)
        if speed != 1:
            block = stream.resample_chunk(np.ascontiguousarray(block.T)).T
        yield block[:, :frames]
        start, frames = start + step, frames - block.shape[1]
