"""Edits of a layout. Speakers are named by their index in `members`.

Each raises CupolaError if the result could not be played. A matrix stays for as long as the main
speakers keep their directions, and follows them to other outputs.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import count
from typing import Any, Literal

import msgspec
import numpy as np
from msgspec.structs import replace

from cupola.errors import CupolaError
from cupola.spatial.coordinates import to_vectors, wrapped
from cupola.spatial.layouts.layout import Layout, Speaker

Mirror = Literal["left_right", "front_back", "up_down"]

_SAME_PLACE = 0.01  # radians, and so about half a degree


def added(layout: Layout, speakers: Iterable[Speaker]) -> Layout:
    """Add speakers. Each keeps its output if that is free, or else gets one after the last."""
    members = list(layout.members)
    for speaker in speakers:
        members.append(_wired(speaker, members))
    return _edited(layout, dict(enumerate(members)))


def removed(layout: Layout, indices: Collection[int]) -> Layout:
    """Remove speakers. The others keep their outputs."""
    return _edited(layout, {i: s for i, s in enumerate(layout.members) if i not in indices})


def changed(layout: Layout, index: int, **fields: Any) -> Layout:
    """Change a speaker's fields. One that is given another's output swaps with it."""
    members = dict(enumerate(layout.members))
    old, new = members[index], replace(members[index], **fields)
    if old.channel and new.channel:
        for other, speaker in members.items():
            if speaker.channel == new.channel:
                members[other] = replace(speaker, channel=old.channel)
    members[index] = _wired(new, [s for other, s in members.items() if other != index])
    return _edited(layout, members)


def mirrored(layout: Layout, mirror: Mirror, indices: Collection[int] | None = None) -> Layout:
    """Move these speakers, or all, to their mirror images."""
    members = dict(enumerate(layout.members))
    for index in members if indices is None else indices:
        members[index] = _image(members[index], mirror)
    return _edited(layout, members)


def with_images(layout: Layout, mirror: Mirror, indices: Collection[int] | None = None) -> Layout:
    """Add the mirror images of these speakers, or of all, where there is no such speaker yet."""
    chosen = [s for i, s in enumerate(layout.members) if indices is None or i in indices]
    images = [replace(_image(speaker, mirror), name="") for speaker in chosen]
    return added(layout, [image for image in images if not _is_taken(layout, image)])


def renumbered(layout: Layout, indices: Sequence[int] | None = None, first: int = 1) -> Layout:
    """Give these speakers, or all, outputs in that order from `first`, round those of the rest."""
    members = dict(enumerate(layout.members))
    chosen = list(members if indices is None else indices)
    taken = {speaker.channel for index, speaker in members.items() if index not in chosen}
    free = (channel for channel in count(first) if channel not in taken)
    for index in chosen:
        if members[index].role != "imaginary":
            members[index] = replace(members[index], channel=next(free))
    return _edited(layout, members)


def _wired(speaker: Speaker, others: Iterable[Speaker]) -> Speaker:
    if speaker.role == "imaginary":
        return replace(speaker, channel=0)
    taken = {0, *(other.channel for other in others)}
    return replace(speaker, channel=max(taken) + 1) if speaker.channel in taken else speaker


def _image(speaker: Speaker, mirror: Mirror) -> Speaker:
    if mirror == "up_down":
        return replace(speaker, elevation=0.0 - speaker.elevation)
    azimuth = (180 if mirror == "front_back" else 0) - speaker.azimuth
    return replace(speaker, azimuth=round(wrapped(azimuth), 9))


def _is_taken(layout: Layout, speaker: Speaker) -> bool:
    apart = layout.directions(speaker.role) - to_vectors(speaker.azimuth, speaker.elevation)
    return bool((np.linalg.norm(apart, axis=-1) < _SAME_PLACE).any())


def _edited(layout: Layout, members: dict[int, Speaker]) -> Layout:
    """The checked layout with these `members`, which are keyed by the index that they had."""

    def aims(speakers: Iterable[tuple[int, Speaker]]) -> dict[int, tuple[float, float]]:
        return {i: (s.azimuth, s.elevation) for i, s in speakers if s.role == "main"}

    matrix = layout.matrix
    if matrix and aims(enumerate(layout.members)) == aims(members.items()):
        moves = {layout.members[i].channel: members[i].channel for i in aims(members.items())}
        matrix = replace(matrix, channels=tuple(moves.get(c, c) for c in matrix.channels))
    else:
        matrix = None
    estimated = layout.estimated and matrix is not None
    result = replace(layout, members=tuple(members.values()), matrix=matrix, estimated=estimated)
    if fault := result.fault():
        raise CupolaError(f"The layout cannot be changed so: {fault}.")
    try:
        return msgspec.convert(msgspec.to_builtins(result, enc_hook=float), Layout)
    except msgspec.ValidationError as error:
        raise CupolaError(f"The layout cannot be changed so: {error}.") from error
