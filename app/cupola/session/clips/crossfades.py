"""The fades that clips get from where they lie: crossfades, and short ones on cut edges.

Nothing marks a fade as automatic. It counts as such for as long as it is what its edge asks for.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from cupola.dsp.levels import FadeShape
from cupola.session.model import Clip

CUT_FADE_S = 0.005
SAME_S = 1e-6
"""Times that are closer than this are one moment."""


class Edge(NamedTuple):
    """The fade that an edge asks for. It has a `crossing` shape if it lies over another clip."""

    seconds: float
    crossing: FadeShape | None = None


_CUT, _WHOLE = Edge(CUT_FADE_S), Edge(0.0)


class Edges(NamedTuple):
    """Both ends of a clip, and the time between them."""

    head: Edge
    tail: Edge
    length: float


def clip_length(clip: Clip, file_s: float) -> float:
    """How long a clip lasts, given how long its file is."""
    return max(0.0, file_s - clip.offset) if clip.length is None else clip.length


def edges_of(clips: Sequence[Clip], files_s: Sequence[float]) -> list[Edges]:
    """The edges of one track's clips, given the lengths of their files."""
    lengths = [clip_length(clip, file_s) for clip, file_s in zip(clips, files_s, strict=True)]
    ends = [clip.start + length for clip, length in zip(clips, lengths, strict=True)]
    heads = [_cut(clip.offset) for clip in clips]
    tails = [_cut(s - c.offset - n) for c, s, n in zip(clips, files_s, lengths, strict=True)]
    for a, b in _touching(clips, ends):
        first, second, overlap = clips[a], clips[b], ends[a] - clips[b].start
        in_step = _are_in_step(first, second)
        if overlap > SAME_S:
            crossing = Edge(round(overlap, 9), "linear" if in_step else "power")
            tails[a], heads[b] = _longer(tails[a], crossing), _longer(heads[b], crossing)
        elif in_step and first.gain_db == second.gain_db:  # the halves of a split, still seamless
            if second.fade_in <= CUT_FADE_S and not tails[a].crossing:
                tails[a] = _WHOLE
            if first.fade_out <= CUT_FADE_S and not heads[b].crossing:
                heads[b] = _WHOLE
    return list(map(Edges, heads, tails, lengths))


def refitted(clip: Clip, was: Edges, now: Edges) -> Clip:
    """Follow a change of surroundings. A fade set by hand gives way only to a crossfade."""
    if was == now:
        return clip
    shapes, fades = [clip.fade_in_shape, clip.fade_out_shape], [clip.fade_in, clip.fade_out]
    for end, (old, new) in enumerate(((was.head, now.head), (was.tail, now.tail))):
        is_same = abs(old.seconds - new.seconds) < SAME_S and old.crossing == new.crossing
        is_automatic = abs(fades[end] - old.seconds) < SAME_S or fades[end] <= CUT_FADE_S
        if not is_same and (is_automatic or new.crossing):
            fades[end] = new.seconds
            if old.crossing or new.crossing:
                shapes[end] = new.crossing or "power"
    if now.length < was.length:
        fades = [min(fade, now.length) for fade in fades]
    return replace(
        clip, fade_in=fades[0], fade_out=fades[1], fade_in_shape=shapes[0], fade_out_shape=shapes[1]
    )


def _touching(clips: Sequence[Clip], ends: Sequence[float]) -> Iterator[tuple[int, int]]:
    """Pairs in which the second takes over from the first. A clip within another does not."""
    sounding: list[int] = []
    for b in sorted(range(len(clips)), key=lambda index: clips[index].start):
        start = clips[b].start
        sounding = [a for a in sounding if ends[a] > start - SAME_S]
        for a in sounding:
            if clips[a].start < start - SAME_S and ends[a] < ends[b] - SAME_S:
                yield a, b
        sounding.append(b)


def audio_of(clip: Clip) -> tuple[Path, int, tuple[int, ...]]:
    """What a clip plays a stretch of: its file, its stream and its channels."""
    return clip.file, clip.stream, clip.channels


def _are_in_step(first: Clip, second: Clip) -> bool:
    lag = (first.start - first.offset) - (second.start - second.offset)
    return abs(lag) < SAME_S and audio_of(first) == audio_of(second)


def _cut(unplayed_s: float) -> Edge:
    """The edge at a cut, which needs a fade if it is inside its file, or it would click."""
    return _CUT if unplayed_s > SAME_S else _WHOLE


def _longer(edge: Edge, crossing: Edge) -> Edge:
    return edge if edge.crossing and edge.seconds > crossing.seconds else crossing
