"""Edits to markers, which they keep in order of time."""

from collections.abc import Iterable
from itertools import count

from msgspec.structs import replace

from cupola.session.model import Marker, Session

_SAME_S = 1e-3


def marker_at(session: Session, seconds: float) -> int | None:
    near = (i for i, marker in enumerate(session.markers) if abs(marker.time - seconds) < _SAME_S)
    return next(near, None)


def add_marker(session: Session, seconds: float) -> Session:
    """Add a marker named by the lowest free number. A moment has one marker at most."""
    if marker_at(session, seconds) is not None:
        return session
    names = {marker.name for marker in session.markers}
    name = next(name for name in map(str, count(1)) if name not in names)
    return _with_markers(session, (*session.markers, Marker(time=seconds, name=name)))


def change_marker(session: Session, index: int, **values: object) -> Session:
    markers = (replace(m, **values) if i == index else m for i, m in enumerate(session.markers))
    return _with_markers(session, markers)


def remove_marker(session: Session, index: int) -> Session:
    return _with_markers(session, (m for i, m in enumerate(session.markers) if i != index))


def marker_before(session: Session, seconds: float) -> float:
    """The time of the previous marker, or else the start."""
    return max((m.time for m in session.markers if m.time < seconds - _SAME_S), default=0.0)


def marker_after(session: Session, seconds: float) -> float | None:
    return min((m.time for m in session.markers if m.time > seconds + _SAME_S), default=None)


def _with_markers(session: Session, markers: Iterable[Marker]) -> Session:
    return replace(session, markers=tuple(sorted(markers, key=lambda marker: marker.time)))
