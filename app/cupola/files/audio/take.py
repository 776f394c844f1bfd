"""A recording whose channels lie in one file or in several, read as one stream."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np

from cupola.arrays import Samples
from cupola.dsp.levels import to_decibels
from cupola.errors import CupolaError, FileError
from cupola.files.audio.channel_tags import NO_TAGS, ChannelTags
from cupola.files.audio.reader import AudioReader, probe
from cupola.files.audio.writer import AudioWriter, encoding_for
from cupola.files.channels.bed_formats import CONVENTIONS
from cupola.files.channels.name_hints import named_format
from cupola.files.channels.split_files import natural_key, whole_name
from cupola.files.disk.batch import Batch
from cupola.files.disk.descriptors import DescriptorGuard
from cupola.files.disk.file_names import valid_unicode
from cupola.files.disk.overwriting import protect_inputs
from cupola.progress import Progress
from cupola.room.model import InputConvention
from cupola.spatial.ambisonics.energy_ratios import EXCERPT_FRAMES, EXCERPTS, EnergyRatios

_CORNERS = "FLU", "DFR", "BDL", "BRU"  # the letters of each, sorted


def capsule_order(files: Iterable[Path]) -> list[Path]:
    """Sort files by name, with 2 before 10, or as A-format if four are named for its corners."""
    files = sorted(files, key=natural_key)
    words = [{"".join(sorted(w)) for w in re.findall("[A-Z]+", f.stem.upper())} for f in files]
    corners = [[file for file, own in zip(files, words, strict=True) if c in own] for c in _CORNERS]
    named = [found[0] for found in corners if len(found) == 1]
    return named if len(set(named)) == len(files) == 4 else files


class Take:
    """The files' channels one after another, at the rate of most and as long as the longest.

    Files are open only inside a `with`.
    """

    def __init__(self, files: Sequence[Path], stream: int = 1) -> None:
        if not files:
            raise CupolaError("There is no recording: give one file, or a file for each capsule.")
        self.files, self.infos = tuple(files), [probe(file, stream) for file in files]
        self._stream = stream
        self.rate = Counter(info.rate for info in self.infos).most_common(1)[0][0]
        self.channels = sum(info.channels for info in self.infos)
        self.frames = max(info.frames_at(self.rate) for info in self.infos)
        self._readers: list[AudioReader] = []
        self._open = ExitStack()

    def __enter__(self) -> Self:
        with DescriptorGuard(), ExitStack() as opening:
            readers = (AudioReader(file, self.rate, stream=self._stream) for file in self.files)
            self._readers = [opening.enter_context(reader) for reader in readers]
            self._open = opening.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._open.close()

    @property
    def name(self) -> str:
        """What the files' names share, or else the name of their folder."""
        shared = whole_name(self.files[0])
        if len(names := {whole_name(file) for file in self.files}) > 1:
            shared = os.path.commonprefix(sorted(names))  # noqa: RUF071
            shared = re.sub(r"(?i)([\W_]+(ch|tr|track|mic|acn))?[\W_]*\d*$", "", shared)
        return valid_unicode(shared or self.files[0].absolute().parent.name or "Recording")

    @property
    def mismatches(self) -> list[str]:
        """How the files differ, and what is done about it."""
        notes = []
        for file, info in zip(self.files, self.infos, strict=True):
            if info.rate != self.rate:
                notes.append(f"{file.name} is at {info.rate} Hz, and is converted to {self.rate}.")
            if (lacking := self.frames - info.frames_at(self.rate)) > 1:
                notes.append(
                    f"{file.name} is {lacking / self.rate:.3g} s shorter than the longest file. "
                    "All start together, and it is filled up with silence."
                )
        return notes

    def read(self, start: int, frames: int) -> Samples:
        with DescriptorGuard():
            return np.vstack([reader.read(start, frames) for reader in self._readers])

    def likely_convention(self) -> InputConvention:
        """The convention of what is known to be Ambisonics, by its name or else its signal."""
        if self.channels < 4:
            return "fuma" if self.files[0].suffix.lower() == ".amb" else "sn3d"
        name = named_format(self.files[0], self.channels)
        if name not in CONVENTIONS:
            ratios = self.energy_ratios()
            is_fuma = self.channels == 4 and ratios.convention == "fuma"
            name = "fuma" if is_fuma else "n3d" if ratios.is_louder_than_sn3d else "ambix"
        return "fuma" if name == "fuma" else "n3d" if name == "n3d" else "sn3d"

    def energy_ratios(self, rows: Sequence[int] = range(4)) -> EnergyRatios:
        """The energy ratios of four of its channels, in excerpts from here and there."""
        count = min(EXCERPTS, -(-self.frames // EXCERPT_FRAMES))
        length = min(EXCERPT_FRAMES, self.frames)
        starts = np.linspace(0, self.frames - length, count).astype(int).tolist()
        with Take(self.files, self._stream) as own:
            excerpts = np.array([own.read(start, length)[list(rows)] for start in starts])
        return EnergyRatios.of(excerpts, self.rate)

    def write(
        self,
        path: Path,
        shape: tuple[int, int],
        blocks: Iterable[Samples],
        progress: Progress | None,
        tags: ChannelTags = NO_TAGS,
    ) -> tuple[float, list[str]]:
        """Write blocks of `shape` in all, whole or not at all. Gives the peak and warnings."""
        channels, frames = shape
        protect_inputs([path], self.files, "the recording itself")
        with Batch([path]) as batch:
            encoding = encoding_for(path, channels, self.rate, frames, tags=tags)
            if encoding.is_b_format:
                raise FileError(path, "would be read as FuMa; use .wav or .caf")
            batch.check_space({path: encoding.size})
            peak, done = 0.0, 0
            with AudioWriter(path, batch.temporary_file(path), encoding) as writer:
                for block in blocks:
                    writer.write(block)
                    peak, done = max(peak, np.abs(block).max(initial=0)), done + block.shape[1]
                    if progress:
                        progress(done / frames)
            batch.publish()
        peak_db = to_decibels(float(peak))
        result = "The float file holds it undistorted" if encoding.bits == 32 else "It is clipped"
        return peak_db, [f"The peak is {peak_db:+.1f} dBFS. {result}."] if peak > 1 else []
