"""Caches what was worked out from a part of a session, for as long as edits share that part."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")
_MOST = 2048


def identity_cache(work: Callable[[_Part], _Result]) -> Callable[[_Part], _Result]:
    """A cache keyed by identity, for lanes and clips that would take too long to hash."""
    known: dict[int, tuple[_Part, _Result]] = {}  # holding the part keeps its id from being reused

    @wraps(work)
    def cached(part: _Part) -> _Result:
        if (found := known.get(id(part))) is None:
            if len(known) >= _MOST:
                known.clear()
            found = known[id(part)] = part, work(part)
        return found[1]

    return cached
