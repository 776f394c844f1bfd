"""Telling a lack of memory or of file descriptors from a fault in a file or in the program."""

import errno
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cupola.errors import CupolaError

if sys.platform == "linux":
    import resource

# What the loader, threads and C++ libraries say in the place of a MemoryError.
_NO_MEMORY = re.compile(
    r"can't start new thread|can't allocate|failed to map segment|cannot map zero-fill"
    r"|cannot allocate memory(?! in static TLS)|out of memory|bad_alloc|failed to allocate"
    r"|malloc failed|memory allocation failed|paging file is too small",
    re.IGNORECASE,
)
_NEAR_BYTES = 16 * 2**20


class ShortageError(CupolaError):
    """The system has run out of something. No file is at fault."""


def explanation(error: Exception) -> CupolaError | None:
    """What to tell the user. None for an error that nobody foresaw."""
    return shortage_behind(error) or (error if isinstance(error, CupolaError) else None)


def shortage_behind(error: BaseException | None) -> ShortageError | None:
    """The shortage that caused `error`, or any error that led to it."""
    for each in _chain(error):
        number = each.errno if isinstance(each, OSError) else None
        if isinstance(each, ShortageError):
            return each
        if number in (errno.EMFILE, errno.ENFILE):
            return ShortageError(
                "The system allows no more open files. Close other programs, or raise the limit "
                "with `ulimit -n`."
            )
        if number == errno.ENOMEM or isinstance(each, MemoryError) or _tells_of_memory(each):
            return no_memory()
    return None


def no_memory() -> ShortageError:
    if limit := memory_limit():
        return ShortageError(
            f"There is not enough memory: Cupola is limited to {limit / 2**20:,.0f} MB. "
            "Raise the limit (`ulimit -v` or `-d`), or use fewer tracks or a lower order."
        )
    return ShortageError(
        "There is not enough memory. Close other programs, or use fewer tracks or a lower order."
    )


def memory_limit() -> int | None:
    """The bytes that this process may map, if there is a limit. Only Linux enforces one."""
    return min(_limits().values(), default=None)


def is_near_the_limit(margin_bytes: int, process: int | str = "self") -> bool:
    """Whether this process, or a child with its limits, has less memory than that to spare."""
    for field, limit in _limits().items():
        with suppress(OSError):
            status = Path(f"/proc/{process}/status").read_bytes()
            used = re.search(field + rb":\s*(\d+)", status)
            if used and int(used[1]) * 1024 > limit - margin_bytes:
                return True
    return False


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _tells_of_memory(error: BaseException) -> bool:
    """A library that finds no memory may raise anything, so at the limit any surprise counts."""
    if isinstance(error, CupolaError) or not isinstance(error, Exception):
        return False
    if isinstance(error, OSError) and error.errno:
        return False
    return bool(_NO_MEMORY.search(str(error))) or is_near_the_limit(_NEAR_BYTES)


def _limits() -> dict[bytes, int]:
    """In bytes, by the field of /proc/self/status that each one bounds."""
    if sys.platform != "linux":
        return {}
    kinds = {b"VmSize": resource.RLIMIT_AS, b"VmData": resource.RLIMIT_DATA}
    limits = {field: resource.getrlimit(kind)[0] for field, kind in kinds.items()}
    return {field: limit for field, limit in limits.items() if limit != resource.RLIM_INFINITY}
