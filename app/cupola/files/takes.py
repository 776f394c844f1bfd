"""A recording whose channels lie in one file or in several, read as one stream."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.dsp.levels import to_decibels
from cupola.errors import CupolaError, FileError
from cupola.files.audio import AudioReader, probe
from cupola.files.audio_writer import AudioWriter, encoding_for
from cupola.files.batch import Batch
from cupola.files.split_files import natural_key, whole_name
from cupola.progress import Progress
from cupola.room.model import InputConvention

_CORNERS = "FLU", "DFR", "BDL", "BRU"  # the letters of each, sorted
_GLIMPSES, _GLIMPSE_FRAMES = 12, 8192
_SECOND_AXIS, _SILENT_AXIS = 0.03, 0.003  # shares of the energy of the next stronger axis
_N3D_RATIO = 2.0  # the first order has the energy of W in SN3D, and three times that in N3D


def capsule_order(files: Iterable[Path]) -> list[Path]:
    """By name, with 2 before 10. Four that are named for A-format's corners go in its order."""
    files = sorted(files, key=natural_key)
    words = [{"".join(sorted(w)) for w in re.findall("[A-Z]+", f.stem.upper())} for f in files]
    corners = [[file for file, own in zip(files, words, strict=True) if c in own] for c in _CORNERS]
    named = [found[0] for found in corners if len(found) == 1]
    return named if len(set(named)) == len(files) == 4 else files


def sign_of_fuma(file: Path) -> str:
    """What suggests that four channels are W, X, Y, Z, if anything does.

    A recording with no height has a silent Z. In AmbiX that channel is X, which is silent only if
    nothing at all is in front or behind. One source at the side is so, but fills a single axis.
    """
    if "fuma" in file.name.lower():
        return "its name says FuMa"
    try:
        covariance = Take([file]).covariance()
    except FileError:  # its clip shows that
        return ""
    if not np.isfinite(covariance).all():
        return ""
    lesser, greater = np.linalg.eigvalsh(covariance[1:3, 1:3])
    is_flat = lesser > max(_SECOND_AXIS * greater, covariance[3, 3] / _SILENT_AXIS)
    return "its fourth channel is silent, as in FuMa with no height" * bool(is_flat)


class Take:
    """The files' channels one after another, at the rate of most and as long as the longest.

    Files are open only inside a `with`.
    """

    def __init__(self, files: Sequence[Path]) -> None:
        if not files:
            raise CupolaError("There is no recording: give one file, or a file for each capsule.")
        self.files, self.infos = tuple(files), [probe(file) for file in files]
        self.rate = Counter(info.rate for info in self.infos).most_common(1)[0][0]
        self.channels = sum(info.channels for info in self.infos)
        self.frames = max(info.frames_at(self.rate) for info in self.infos)
        self._readers: list[AudioReader] = []
        self._open = ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as opening:
            self._readers = [opening.enter_context(AudioReader(f, self.rate)) for f in self.files]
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
        name = shared or self.files[0].absolute().parent.name or "Recording"
        return name.encode(errors="replace").decode()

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
        return np.vstack([reader.read(start, frames) for reader in self._readers])

    def likely_convention(self) -> InputConvention:
        """Of Ambisonics: by its name, or else by the level of the first order, here and there."""
        name = self.files[0].name.lower()
        if name.endswith(".amb") or "fuma" in name:
            return "fuma"
        if re.search("ambix|sn3d", name) or self.channels < 4:
            return "sn3d"
        energies = np.diag(self.covariance())
        return "n3d" if "n3d" in name or energies[1:].sum() > _N3D_RATIO * energies[0] else "sn3d"

    def covariance(self) -> Floats:
        """(4, 4) of the first four channels, from glimpses here and there."""
        starts = np.unique(np.linspace(0, max(self.frames - _GLIMPSE_FRAMES, 0), _GLIMPSES))
        with Take(self.files) as own:
            glimpses = np.hstack([own.read(int(start), _GLIMPSE_FRAMES)[:4] for start in starts])
        return np.asarray(glimpses.astype(float) @ glimpses.T)

    def write(
        self,
        path: Path,
        shape: tuple[int, int],
        blocks: Iterable[Samples],
        progress: Progress | None,
    ) -> tuple[float, list[str]]:
        """Write blocks of `shape` in all, whole or not at all. Gives the peak and warnings."""
        channels, frames = shape
        with Batch([path]) as batch:
            if path.exists() and any(path.samefile(file) for file in self.files):
                raise FileError(path, "is the recording itself; choose another name")
            encoding = encoding_for(path, channels, self.rate, frames)
            if encoding.is_b_format:
                raise FileError(path, "would be read as FuMa; use .wav or .caf")
            batch.check_room({path: encoding.size})
            peak, done = 0.0, 0
            with AudioWriter(path, batch.draft(path), encoding) as writer:
                for block in blocks:
                    writer.write(block)
                    peak, done = max(peak, np.abs(block).max(initial=0)), done + block.shape[1]
                    if progress:
                        progress(done / frames)
            batch.publish()
        peak_db = to_decibels(float(peak))
        result = "The float file holds it undistorted" if encoding.bits == 32 else "It is clipped"
        return peak_db, [f"The peak is {peak_db:+.1f} dBFS. {result}."] if peak > 1 else []
