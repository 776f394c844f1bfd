"""What is upmixed: stretches of stereo, and the clips that play them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil, floor
from pathlib import Path

from msgspec import structs

from cupola.arrays import Samples
from cupola.errors import FileError
from cupola.files.audio.reader import probe
from cupola.files.audio.writer import AudioWriter, encoding_for
from cupola.files.disk.stamp import Stamp, stamp_of
from cupola.files.identification.channel_map import channel_count, clip_bed
from cupola.render.playlist.arrangement import arrange
from cupola.render.playlist.clip_reader import ClipReader, OpenFiles
from cupola.session.clips.crossfades import audio_of, clip_length
from cupola.session.edits import ClipKey
from cupola.session.model import Clip, Session, Track
from cupola.session.values import MAX_GAIN_DB
from cupola.upmix.stereo_file import StereoFile

_HANDLE_S = 1


@dataclass(frozen=True)
class Segment:
    """Two channels of one version of a file, read at `rate`. Clips that overlap in it share one.

    It begins on a whole second, which is a whole frame at any rate.
    """

    file: Path
    channels: tuple[int, ...]
    stamp: Stamp
    rate: int
    first_s: int
    last_s: float
    stream: int = 1

    @property
    def clip(self) -> Clip:
        length = self.last_s - self.first_s
        whole = Clip(file=self.file, stream=self.stream, channels=self.channels)
        return structs.replace(whole, offset=self.first_s, length=length)

    def holds(self, other: "Segment") -> bool:
        is_within = self.first_s <= other.first_s and other.last_s <= self.last_s
        return is_within and self.has_same_source(other)

    def plays(self, clip: Clip) -> bool:
        is_within = self.first_s <= clip.offset < self.last_s
        return is_within and audio_of(clip) == (self.file, self.stream, self.channels)

    def has_same_source(self, other: "Segment") -> bool:
        return replace(other, first_s=self.first_s, last_s=self.last_s) == self

    def bed_for(self, clip: Clip, file: Path, trim_db: float) -> Clip:
        """The clip, as it plays from the upmix of this segment."""
        offset, gain_db = round(clip.offset - self.first_s, 9), trimmed(clip, trim_db)
        return structs.replace(
            clip, file=file, stream=1, channels=(), offset=offset, gain_db=gain_db
        )


def trimmed(clip: Clip, trim_db: float) -> float:
    return min(round(clip.gain_db + trim_db, 4), MAX_GAIN_DB)


def segment_of(clip: Clip, rate: int) -> Segment:
    """Just the segment that a clip plays. Raises FileError if that is not stereo."""
    info = probe(clip.file, clip.stream)
    if (channels := channel_count(clip, info)) == 1:
        raise FileError(clip.file, "plays in mono, so it has no image to upmix")
    if channels > 2:
        raise FileError(clip.file, f"plays {channels} channels, and only stereo is upmixed")
    clip_bed(clip, info, "auto")  # which refuses channels that the file lacks
    seconds = info.frames_at(rate) / rate
    end = min(clip.offset + clip_length(clip, info.seconds), seconds)
    if (end - clip.offset) * rate < 1:
        raise FileError(clip.file, "ends before the clip begins")
    first_s, last_s = floor(clip.offset), min(ceil(end), seconds)
    stamp = stamp_of(clip.file)
    return Segment(clip.file, clip.channels, stamp, rate, first_s, last_s, clip.stream)


def assign_segments(
    needs: Mapping[ClipKey, Segment], known: Iterable[Segment]
) -> dict[ClipKey, Segment]:
    """A segment for each clip: a `known` one that holds it, or a new one with room to grow."""
    segments = list(known)
    made: list[Segment] = []
    for need in sorted(needs.values(), key=lambda segment: segment.first_s):
        if any(segment.holds(need) for segment in segments):
            continue
        seconds = probe(need.file, need.stream).frames_at(need.rate) / need.rate
        first_s, last_s = max(need.first_s - _HANDLE_S, 0), min(need.last_s + _HANDLE_S, seconds)
        for near in [t for t in made if t.has_same_source(need) and t.last_s >= first_s]:
            made.remove(near)
            first_s, last_s = min(first_s, near.first_s), max(last_s, near.last_s)
        made.append(replace(need, first_s=first_s, last_s=last_s))
    segments = made + segments
    return {key: next(t for t in segments if t.holds(need)) for key, need in needs.items()}


class ClipStereo(StereoFile):
    """A stereo clip just as the mix reads it, from its own first frame."""

    def __init__(self, clip: Clip, rate: int) -> None:
        track = Track(clips=(structs.replace(clip, start=0.0),))
        arrangement = arrange(Session(tracks=(track,)), rate)
        if not arrangement.parts:
            segment_of(clip, rate)  # which says why
        self.rate, self.frames = rate, arrangement.frames
        self._path, self._files = clip.file, OpenFiles(rate)
        self._clips = ClipReader(arrangement, self._files)

    def __exit__(self, *exception: object) -> None:
        self._files.close()

    def read(self, start: int, frames: int) -> Samples:
        block = self._clips.read(start, frames)
        if problem := self._files.problems.get(self._path):
            raise FileError(self._path, problem.removeprefix(str(self._path)).lstrip(": "))
        if len(block) != 2:
            raise FileError(self._path, "was replaced while it was being read")
        return block


def write_scratch(path: Path, blocks: Iterable[Samples], channels: int, rate: int) -> Path:
    """Write blocks to a CAF file, which has no limit to its length, so none need be known."""
    with AudioWriter(path, path, encoding_for(path, channels, rate, 1)) as writer:
        for block in blocks:
            writer.write(block)
    return path


def remove_scratch(files: Iterable[Path]) -> None:
    """Delete scratch files, and pass over any that cannot be."""
    for file in files:
        with suppress(OSError):
            file.unlink()
