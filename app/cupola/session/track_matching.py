"""Finds tracks again in a later version of a session, as they carry no identity."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from cupola.session.model import Track

_LIKENESSES: tuple[Callable[[Track], Hashable], ...] = (
    id,
    lambda track: (track.name, track.colour, track.clips),
    lambda track: (track.name, track.colour, frozenset(clip.file for clip in track.clips)),
    lambda track: (track.name, track.colour, *(clip.file for clip in track.clips[:1])),
    lambda track: (track.name, track.clips),
    lambda track: (track.colour, track.clips),
    lambda track: track.clips,
)


def matched(old: Sequence[Track], new: Sequence[Track]) -> dict[int, int]:
    """The new index of each old track that is still there, though moved, renamed or edited.

    The closest likenesses are paired first, and tracks that are just as alike keep their order.
    """
    found: dict[int, int] = {}
    for likeness in _LIKENESSES:
        taken, free = set(found.values()), defaultdict[Hashable, list[int]](list)
        for index, track in enumerate(new):
            if index not in taken:
                free[likeness(track)].append(index)
        for index, track in enumerate(old):
            if index not in found and (alike := free[likeness(track)]):
                found[index] = alike.pop(0)
    return found
