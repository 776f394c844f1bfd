"""Edits of the session's layout, and of many of its speakers at once."""

from collections.abc import Mapping, Sequence
from typing import Any

from msgspec.structs import replace

from cupola.errors import CupolaError
from cupola.session.model import Session
from cupola.spatial.decoders.methods import why_unsuitable
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.layouts.layout_edits import changed, renumbered


def with_layout(session: Session, layout: Layout, preset: str | None = None) -> Session:
    """The session on a new layout. A decoding method that cannot serve it gives way."""
    decoding = session.decoding
    if why_unsuitable(layout, decoding.method):
        decoding = replace(decoding, method="auto")
    return replace(session, layout=preset or layout, decoding=decoding)


def adjusted(layout: Layout, changes: Mapping[int, Mapping[str, Any]]) -> Layout:
    """Set the same fields, other than role and output, of the speakers at these indices."""
    old = layout.members
    new = [replace(speaker, **changes.get(index, {})) for index, speaker in enumerate(old)]
    if not (altered := [index for index in changes if new[index] != old[index]]):
        return layout
    # Checking 256 times would stall a drag. One main speaker decides whether the matrix stays.
    last = max(altered, key=lambda index: old[index].role == "main")
    new[last] = old[last]
    return changed(replace(layout, members=tuple(new)), last, **changes[last])


def with_role(layout: Layout, indices: Sequence[int], role: str) -> Layout:
    for index in indices:
        if layout.members[index].role != role:
            layout = changed(layout, index, role=role)
    return layout


def on_outputs(layout: Layout, indices: Sequence[int], first: int) -> Layout:
    """Number these speakers upwards from `first`, which must not be another's."""
    holder = layout.on_output(first)
    if holder and layout.members.index(holder) not in indices:
        name = f"“{holder.name}”" if holder.name else "another speaker"
        raise CupolaError(f"Output {first} is taken by {name}. Give that one another first.")
    return renumbered(layout, indices, first)
