"""What a clip plays of its file: all of the channels, or those that it picks."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from cupola.arrays import Samples
from cupola.errors import FileError
from cupola.files.audio import AudioReader
from cupola.files.beds import bed_format
from cupola.files.decoding import AudioInfo
from cupola.session.model import Clip
from cupola.spatial.bed_format import BedFormat


def channel_count(clip: Clip, info: AudioInfo) -> int:
    return len(clip.channels) or info.channels


def clip_bed(clip: Clip, info: AudioInfo, wanted: str) -> BedFormat | None:
    """None for mono and stereo. Raises FileError if the clip fits neither its file nor `wanted`."""
    if (highest := max(clip.channels, default=0)) > info.channels:
        raise FileError(clip.file, f"has no channel {highest}; its last is {info.channels}")
    count = channel_count(clip, info)
    if count <= 2:
        return None
    bed = bed_format(clip.file, count, wanted)
    # Picked channels are in the order that they were picked in, whatever the file's own.
    ordered = tuple(sorted(bed.speakers, key=lambda s: s.channel if s else 0))
    return replace(bed, speakers=ordered) if clip.channels else bed


@dataclass(frozen=True)
class Picked:
    """Some `channels` of a file, as a source of their own.

    `whole` gives a reader of the file at its own rate, which many of these may share.
    """

    whole: Callable[[], AudioReader]
    channels: tuple[int, ...]

    @property
    def info(self) -> AudioInfo:
        return replace(self.whole().info, channels=len(self.channels))

    def open(self) -> "Picked":
        return self

    def decode(self, start: int, frames: int) -> Samples:
        reader = self.whole()
        if max(self.channels) > reader.info.channels:
            raise FileError(reader.path, "was replaced while it was being read")
        samples = reader.read_rows(start, frames, [number - 1 for number in self.channels])
        if 0 in self.channels:
            samples[[number == 0 for number in self.channels]] = 0
        return samples

    def close(self) -> None:
        """The shared reader is closed by its owner."""
