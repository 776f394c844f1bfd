"""An Ambisonic file of any convention, or a bed's clip, read as AmbiX."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.errors import CupolaError, FileError
from cupola.files.audio.reader import probe
from cupola.files.audio.take import Take
from cupola.files.channels.bed_formats import bed_title, formats_for
from cupola.files.channels.split_files import parts_of
from cupola.files.identification.channel_map import channel_count, clip_bed
from cupola.files.identification.identify import identify
from cupola.phrases import counted
from cupola.room.conventions import NAMES
from cupola.room.model import InputConvention
from cupola.session.clips.crossfades import clip_length
from cupola.session.model import Clip, Track
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.ambisonics.transforms import Convention, to_ambix
from cupola.spatial.layouts.layout import Layout


@dataclass(frozen=True, eq=False)
class FieldFile:
    """A recording, and the `matrix` (AmbiX channels, its channels) that makes it AmbiX.

    `warnings` say so if it was guessed to be anything but AmbiX.
    """

    take: Take
    matrix: Floats
    warnings: tuple[str, ...] = ()

    @property
    def order(self) -> int:
        return order_of(len(self.matrix)) or 0

    @property
    def is_present(self) -> Floats:
        """1 for each channel that the file has, and 0 for those that a mixed order leaves out."""
        return np.asarray(self.matrix.any(axis=1), float)

    def read(self, start: int, frames: int) -> Samples:
        """A block of AmbiX. The take must be open."""
        return self.matrix.astype(np.float32) @ self.take.read(start, frames)


def open_field(path: str | os.PathLike[str], convention: InputConvention | None) -> FieldFile:
    """A file in that `convention`, or else in what it declares or seems to be, or in AmbiX."""
    if convention not in (None, *NAMES):
        raise CupolaError(f'"{convention}" is not one of {", ".join(NAMES)}.')
    path = Path(path)
    take = Take(parts_of(path))
    warnings: tuple[str, ...] = ()
    if convention is None and len(take.files) > 1:
        convention = take.likely_convention()
        if convention not in (None, "sn3d"):
            warnings = (_guess_warning(path, NAMES[convention], "its signal"),)
    if convention is None and (bed := (found := identify(path)).bed) and bed.is_ambisonic:
        if found.is_guess and bed.name != "ambix":
            warnings = (_guess_warning(path, bed_title(bed, take.channels), found.basis),)
        return FieldFile(take, bed.to_ambix(take.channels), warnings)
    if convention is None and take.channels == 3:  # which can only be W, X and Y
        convention = "fuma"
    name: Convention = "ambix" if convention is None or convention == "sn3d" else convention
    if name not in formats_for(take.channels):
        expected = "3 to 9, 11 or 16" if name == "fuma" else "4, 9, 16… up to 121"
        raise FileError(
            path,
            f"has {counted(take.channels, 'channel')}, "
            f"but Ambisonics in {NAMES[convention or 'sn3d']} has {expected}",
        )
    return FieldFile(take, to_ambix(name, take.channels), warnings)


def _guess_warning(path: Path, title: str, basis: str) -> str:
    return f"{path.name} is guessed to be {title}, from {basis}. If not, state its convention."


def clip_field(clip: Clip, bed_format: str | Layout) -> FieldFile:
    """What the clip plays under a track's bed format, before the track turns it."""
    info = probe(clip.file, clip.stream)
    if not (bed := clip_bed(clip, info, bed_format)) or bed.speakers:
        raise FileError(clip.file, "is not Ambisonic, so it holds no directions")
    matrix = bed.to_ambix(channel_count(clip, info))
    if clip.channels:
        matrix = matrix @ np.eye(info.channels + 1)[list(clip.channels), 1:]
    return FieldFile(Take([clip.file], clip.stream), matrix)


def ambisonic_clips(track: Track, seconds: float | None) -> Iterator[Clip]:
    """The Ambisonic clips that play at that time, or with None all of them."""
    for clip in track.clips:
        try:
            take = clip_field(clip, track.bed.format).take
        except FileError:
            continue
        end = clip.start + clip_length(clip, take.frames / take.rate)
        if seconds is None or clip.start <= seconds <= end:
            yield clip
