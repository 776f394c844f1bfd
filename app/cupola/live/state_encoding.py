"""What is wanted, as it goes down the pipe: a track that has not changed is only its old index.

Dragging one source of two hundred would otherwise spend the engine's time on unpickling the rest.
"""

import dataclasses

from msgspec.structs import replace

from cupola.live.messages import EngineState
from cupola.session.model import Track

Packed = tuple[EngineState, list[Track | int]]


def pack(state: EngineState, before: EngineState) -> Packed:
    known = {id(track): index for index, track in enumerate(before.session.tracks)}
    return _with_tracks(state, ()), [known.get(id(t), t) for t in state.session.tracks]


def unpack(packed: Packed, before: EngineState) -> EngineState:
    state, tracks = packed
    known = before.session.tracks
    return _with_tracks(state, tuple(known[t] if isinstance(t, int) else t for t in tracks))


def _with_tracks(state: EngineState, tracks: tuple[Track, ...]) -> EngineState:
    return dataclasses.replace(state, session=replace(state.session, tracks=tracks))
