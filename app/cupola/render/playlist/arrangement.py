"""The session's clips, counted in frames and sorted onto the rows of one dry block."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from cupola.dsp.levels import FadeShape, to_gain
from cupola.errors import FileError
from cupola.files.audio.reader import AudioInfo, probe_or_error
from cupola.files.identification.channel_map import channel_count, clip_bed
from cupola.session.automation.curves import curve
from cupola.session.model import PLACING_PANNERS, Clip, Lane, Session, Track
from cupola.spatial.ambisonics.bed_format import BedFormat
from cupola.spatial.sources.distance import NEAR, SPEED_OF_SOUND

_MOST_ROWS = 8192


@dataclass(frozen=True)
class Region:
    """A clip in frames: the timeline from `start` to `end` plays the file from `offset` on."""

    file: Path
    start: int
    end: int
    offset: int
    gain: float
    fade_in: int
    fade_out: int
    shapes: tuple[FadeShape, FadeShape]
    channels: tuple[int, ...] = ()
    stream: int = 1


@dataclass(frozen=True)
class Part:
    """The clips of one track that have the same channels. Most tracks have one part.

    With Doppler, they are delayed by the travel time over `doppler_distance`.
    """

    track: int
    row: int
    channels: int
    regions: tuple[Region, ...] = ()
    bed: BedFormat | None = None
    doppler_distance: Lane = ()

    @property
    def rows(self) -> slice:
        return slice(self.row, self.row + self.channels)

    @property
    def omni_rows(self) -> list[int]:
        """The rows that add up to what an omnidirectional microphone would hear."""
        if not (self.bed and self.bed.is_ambisonic):
            return list(range(self.row, self.rows.stop))
        pressure = self.row + int(abs(self.bed.to_ambix(self.channels)[0]).argmax())
        return [pressure, *range(self.rows.stop - 2 * self.bed.head_locked, self.rows.stop)]

    def longest_delay(self, rate: int) -> int:
        if not self.doppler_distance:
            return 0
        farthest = max(NEAR, *(point[1] for point in self.doppler_distance))
        return math.ceil(farthest / SPEED_OF_SOUND * rate)


@dataclass(frozen=True)
class Arrangement:
    """All that has to be read from disk."""

    rate: int
    parts: tuple[Part, ...]
    problems: tuple[str, ...] = ()

    @property
    def rows(self) -> int:
        return sum(part.channels for part in self.parts)

    @property
    def frames(self) -> int:
        ends = (max(r.end for r in p.regions) + p.longest_delay(self.rate) for p in self.parts)
        return max(ends, default=0)

    @property
    def why_empty(self) -> str:
        return "; ".join(self.problems) or "the session has no clips"


def arrangement_key(session: Session) -> object:
    """A value that changes whenever the session's arrangement does."""
    return [(track.clips, track.bed.format, _doppler_distance(track)) for track in session.tracks]


def arrange(session: Session, rate: int) -> Arrangement:
    """The session's arrangement. Clips whose files cannot play are left out, as `problems`."""
    clips = (clip for track in session.tracks for clip in track.clips)
    files = dict.fromkeys((clip.file, clip.stream) for clip in clips)
    found = {file: probe_or_error(*file) for file in files}
    problems = [error for error in found.values() if isinstance(error, FileError)]
    regions: dict[tuple[int, int, BedFormat | None], list[Region]] = {}
    for index, track in enumerate(session.tracks):
        for clip in track.clips:
            if not isinstance(info := found[clip.file, clip.stream], AudioInfo):
                continue
            try:
                bed = clip_bed(clip, info, track.bed.format)
            except FileError as error:
                problems.append(error)
            else:
                key = index, channel_count(clip, info), bed
                regions.setdefault(key, []).append(_region(clip, info, rate))
    parts, row = [], 0
    for (index, channels, bed), own in regions.items():
        doppler_distance = () if bed else _doppler_distance(session.tracks[index])
        parts.append(Part(index, row, channels, tuple(own), bed, doppler_distance))
        row += channels
    if row > _MOST_ROWS:
        excess = f"the tracks have {row:,} channels in all, and the limit is {_MOST_ROWS:,}"
        return Arrangement(rate, (), (excess,))
    return Arrangement(rate, tuple(parts), tuple(dict.fromkeys(map(str, problems))))


def row_index(rows: Iterable[int]) -> slice | list[int]:
    """An index that picks these rows out of a block: as a view, if they lie together."""
    listed = list(rows)
    first = listed[0] if listed else 0
    together = listed == list(range(first, first + len(listed)))
    return slice(first, first + len(listed)) if together else listed


def _doppler_distance(track: Track) -> Lane:
    is_placed = track.panner in PLACING_PANNERS
    return curve(track, "distance") if track.doppler and is_placed else ()


def _region(clip: Clip, info: AudioInfo, rate: int) -> Region:
    # Each is rounded from a time that the two halves of a split clip share, so that they meet.
    start = _nearest(clip.start * rate)
    offset = start - _nearest((clip.start - clip.offset) * rate)
    if clip.length is None:
        end = start + max(info.frames_at(rate) - offset, 0)
    else:
        end = _nearest((clip.start + clip.length) * rate)
    fades = round(clip.fade_in * rate), round(clip.fade_out * rate)
    return Region(
        clip.file,
        start,
        end,
        offset,
        float(to_gain(clip.gain_db)),
        *fades,
        (clip.fade_in_shape, clip.fade_out_shape),
        clip.channels,
        clip.stream,
    )


def _nearest(frames: float) -> int:
    """The nearest frame, alike for two sums that differ in their last bit, even half way."""
    return round(round(frames, 4))
