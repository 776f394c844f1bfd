"""Edits to clips. Those of a whole session keep its crossfades and cut edges in order."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from msgspec.structs import replace

from cupola.session.automation.curves import limited
from cupola.session.clips.crossfades import Edges, clip_length, edges_of, refitted
from cupola.session.edits import ClipKey, add_tracks, with_tracks
from cupola.session.identity_cache import identity_cache
from cupola.session.model import Clip, Session, Track
from cupola.session.values import MAX_SECONDS

ClipChange = Callable[[Clip], Clip]
FileSeconds = Callable[[Clip], float]
"""Tells how long a clip's file is, which a session does not know."""
Fade = Literal["fade_in", "fade_out"]
Placed = tuple[Session, list[ClipKey]]
"""A session, and where in it the clips now are."""

SHORTEST_CLIP_S = 0.01


class CopiedClip(NamedTuple):
    """A clip that was copied. Its old `edges` tell which fades belong to where it came from."""

    track: int
    clip: Clip
    edges: Edges


def clip_at(session: Session, key: ClipKey) -> Clip:
    return session.tracks[key[0]].clips[key[1]]


def clip_keys(session: Session, tracks: Iterable[int]) -> list[ClipKey]:
    return [(track, index) for track in tracks for index in range(len(session.tracks[track].clips))]


def add_clips(session: Session, clips: Iterable[tuple[int, Clip]]) -> Placed:
    """Put each clip, just as it is, on the track with that index."""
    tracks, keys = list(session.tracks), []
    for index, clip in clips:
        keys.append((index, len(tracks[index].clips)))
        tracks[index] = replace(tracks[index], clips=(*tracks[index].clips, clip))
    return replace(session, tracks=tuple(tracks)), keys


def change_clips(
    session: Session, keys: Collection[ClipKey], change: ClipChange, file_s: FileSeconds
) -> Session:
    return _rearranged(session, {key: change(clip_at(session, key)) for key in keys}, [], file_s)[0]


def remove_clips(session: Session, keys: Collection[ClipKey], file_s: FileSeconds) -> Session:
    return _rearranged(session, dict.fromkeys(keys), [], file_s)[0]


def move_clips(
    session: Session, keys: Sequence[ClipKey], seconds: float, tracks: int, file_s: FileSeconds
) -> Placed:
    """Shift clips together, later and down, as far as there is room."""
    seconds, tracks = _room(
        session, [(key[0], clip_at(session, key)) for key in keys], seconds, tracks
    )
    if tracks:
        shifted = _shifted(session, copy_clips(session, keys, file_s), seconds, tracks)
        return _rearranged(session, dict.fromkeys(keys), shifted, file_s)
    if not seconds:
        return session, list(keys)
    # Where all of a track's clips move, they meet as they did, and keep their fades.
    counts = Counter(track for track, _ in set(keys))
    whole = {i: session.tracks[i] for i, n in counts.items() if n == len(session.tracks[i].clips)}

    def later(clip: Clip) -> Clip:
        return moved(clip, clip.start + seconds)

    session = change_clips(session, [key for key in keys if key[0] not in whole], later, file_s)
    rigid = {i: replace(track, clips=tuple(map(later, track.clips))) for i, track in whole.items()}
    return with_tracks(session, rigid), list(keys)


def copy_clips(session: Session, keys: Sequence[ClipKey], file_s: FileSeconds) -> list[CopiedClip]:
    edges = {track: _edges(session.tracks[track].clips, file_s) for track in dict(keys)}
    return [CopiedClip(track, clip_at(session, (track, i)), edges[track][i]) for track, i in keys]


def paste_clips(
    session: Session, copies: Sequence[CopiedClip], start: float, track: int, file_s: FileSeconds
) -> Placed:
    """Paste with the earliest clip at `start` and the highest on `track`, adding tracks."""
    rows = [copy.track for copy in copies]
    if (lacking := track + max(rows) - min(rows) + 1 - len(session.tracks)) > 0:
        session = add_tracks(session, [Track()] * lacking)
    seconds = start - min(copy.clip.start for copy in copies)
    return _rearranged(session, {}, _shifted(session, copies, seconds, track - min(rows)), file_s)


def duplicate_clips(
    session: Session,
    keys: Sequence[ClipKey],
    seconds: float | None,
    tracks: int,
    file_s: FileSeconds,
) -> Placed:
    """Add copies, so much later and down. With no `seconds`, they follow the originals."""
    copies = copy_clips(session, keys, file_s)
    if seconds is None:
        end = max(copy.clip.start + copy.edges.length for copy in copies)
        seconds = end - min(copy.clip.start for copy in copies)
    return _rearranged(session, {}, _shifted(session, copies, seconds, tracks), file_s)


def split_clips(
    session: Session, keys: Iterable[ClipKey], seconds: float, file_s: FileSeconds
) -> Placed:
    """Cut those that lie across a moment. The keys that come back are of the later halves.

    The halves sound as the whole did, except that a fade is shortened to a cut inside it.
    """
    earlier: dict[int, list[Clip]] = {}
    later = []
    for track, index in keys:
        clip = clip_at(session, (track, index))
        head = seconds - clip.start
        tail = clip_length(clip, file_s(clip)) - head
        if min(head, tail) < SHORTEST_CLIP_S or clip.offset + head > MAX_SECONDS:
            continue
        clips = earlier.setdefault(track, list(session.tracks[track].clips))
        clips[index] = replace(clip, length=head, fade_in=min(clip.fade_in, head), fade_out=0.0)
        rest = replace(
            clip, start=seconds, offset=clip.offset + head, fade_in=0.0,
            length=None if clip.length is None else tail, fade_out=min(clip.fade_out, tail),
        )  # fmt: skip
        later.append((track, rest))
    tracks = {i: replace(session.tracks[i], clips=tuple(clips)) for i, clips in earlier.items()}
    return add_clips(with_tracks(session, tracks), later)


def moved(clip: Clip, start: float) -> Clip:
    return replace(clip, start=min(max(round(start, 10), 0.0), MAX_SECONDS))


def trimmed_start(clip: Clip, start: float, file_s: float) -> Clip:
    """Move the left edge to `start`, and leave the audio where it is on the timeline."""
    length = clip_length(clip, file_s)
    shift = min(min(start, MAX_SECONDS) - clip.start, length - SHORTEST_CLIP_S)
    shift = max(shift, -clip.offset, -clip.start)
    return replace(
        clip,
        start=clip.start + shift,
        offset=clip.offset + shift,
        length=None if clip.length is None else length - shift,
    )


def trimmed_end(clip: Clip, end: float, file_s: float) -> Clip:
    length = max(end - clip.start, SHORTEST_CLIP_S)
    return replace(clip, length=length if length < file_s - clip.offset else None)


def slipped(clip: Clip, offset: float, file_s: float) -> Clip:
    """Play another stretch of the file between the same edges, as far as the file reaches.

    A clip that is its whole file has nowhere to slip to, so it gets shorter instead.
    """
    length = clip_length(clip, file_s)
    if length >= file_s:
        return replace(clip, offset=max(min(offset, file_s - SHORTEST_CLIP_S), 0.0), length=None)
    offset = max(min(offset, file_s - length), 0.0)
    return clip if offset == clip.offset else replace(clip, offset=offset, length=length)


def faded(clip: Clip, fade: Fade, seconds: float, file_s: float) -> Clip:
    """The clip with a fade of that length, which reaches at most as far as the other fade."""
    room = clip_length(clip, file_s) - (clip.fade_out if fade == "fade_in" else clip.fade_in)
    return replace(clip, **{fade: max(min(seconds, room), 0.0)})


def amplified(clip: Clip, gain_db: float) -> Clip:
    return replace(clip, gain_db=limited("gain_db", round(gain_db, 2)))


def _edges(clips: tuple[Clip, ...], file_s: FileSeconds) -> list[Edges]:
    """The edges of a track's clips, cached, as each step of a drag starts from the same clips."""
    known, files_s = _known_edges(clips), tuple(map(file_s, clips))
    if files_s not in known:
        known[files_s] = edges_of(clips, files_s)
    return known[files_s]


@identity_cache
def _known_edges(_clips: tuple[Clip, ...]) -> dict[tuple[float, ...], list[Edges]]:
    """The cache of edges, by the lengths of the clips' files, which may change on the disk."""
    return {}


def _room(
    session: Session, clips: Sequence[tuple[int, Clip]], seconds: float, tracks: int
) -> tuple[float, int]:
    """How much of a shift, later and down, there is room for."""
    rows = [track for track, _ in clips]
    seconds = max(seconds, -min(clip.start for _, clip in clips))
    return seconds, min(max(tracks, -min(rows)), len(session.tracks) - 1 - max(rows))


def _shifted(
    session: Session, copies: Sequence[CopiedClip], seconds: float, tracks: int
) -> list[CopiedClip]:
    seconds, tracks = _room(session, [copy[:2] for copy in copies], seconds, tracks)
    return [
        CopiedClip(track + tracks, moved(clip, clip.start + seconds) if seconds else clip, edges)
        for track, clip, edges in copies
    ]


def _rearranged(
    session: Session,
    changed: Mapping[ClipKey, Clip | None],
    added: Sequence[CopiedClip],
    file_s: FileSeconds,
) -> Placed:
    """Change, remove (None) and add clips, and then refit the fades of the tracks concerned."""
    rows: dict[int, list[tuple[Clip, Edges]]] = {}
    for track in {track for track, _ in changed} | {copy.track for copy in added}:
        clips = session.tracks[track].clips
        kept = (changed.get((track, index), clip) for index, clip in enumerate(clips))
        rows[track] = [(c, was) for c, was in zip(kept, _edges(clips, file_s), strict=True) if c]
    keys = []
    for track, clip, was in added:
        keys.append((track, len(rows[track])))
        rows[track].append((clip, was))
    tracks = {
        track: replace(session.tracks[track], clips=_refitted(row, file_s))
        for track, row in rows.items()
    }
    return with_tracks(session, tracks), keys


def _refitted(row: Sequence[tuple[Clip, Edges]], file_s: FileSeconds) -> tuple[Clip, ...]:
    """A track's clips, each given with the edges that it had."""
    clips, were = tuple(clip for clip, _ in row), [edges for _, edges in row]
    files_s = [file_s(clip) for clip in clips]
    for _ in range(2):  # halves are seen to meet only once their crossfade has gone
        edges = edges_of(clips, files_s)
        if edges == were:
            break
        clips, were = tuple(map(refitted, clips, were, edges)), edges
    return clips
