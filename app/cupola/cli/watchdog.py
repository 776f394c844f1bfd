"""Running a command in a child process, to tell of its end if a limit on memory kills it.

A C library that finds no memory may crash, exit or try for ever, and Python never gets to say why.
"""

import mmap
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cupola.shortage import ShortageError, is_near_the_limit, no_memory

_PR_SET_PDEATHSIG = 1
_M_ARENA_MAX = -8
_UNFINISHED = 255
_LOOK_S = 2.0
_BUSY_TICKS = 10
_BUFFER_BYTES = 40 * 2**20  # more than OpenBLAS asks for at a time


class _Activity(NamedTuple):
    """A process's totals. `progress` is its page faults, and what it has read and written."""

    progress: tuple[int, bytes]
    user_ticks: int
    system_ticks: int
    is_waiting_for_a_thread: bool


def watched(command: Callable[[], int]) -> int:
    """The status of `command`, in both processes. Raises ShortageError if it never gave one."""
    if sys.platform != "linux":
        return command()
    passed_on = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT}
    status = mmap.mmap(-1, 1)  # shared by the two
    status[0] = _UNFINISHED
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it is ignored, no child is waited for
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {*passed_on, signal.SIGCHLD})
    if not (child := os.fork()):
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        _prepare_child()
        try:
            status[0] = command()
        except SystemExit as leaving:
            status[0] = leaving.code if isinstance(leaving.code, int) else 1
            raise
        except Exception:
            status[0] = 1
            raise
        return status[0]
    before = None
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        if heard := signal.sigtimedwait({*passed_on, signal.SIGCHLD}, _LOOK_S):
            if heard.si_signo in passed_on and heard.si_pid:  # a terminal tells the child itself
                os.kill(child, heard.si_signo)
            before = None
            continue
        now = _activity(child) if is_near_the_limit(_BUFFER_BYTES, child) else None
        if before and now and _is_stuck(before, now):
            os.kill(child, signal.SIGKILL)
        before = now
    if status[0] != _UNFINISHED:
        return status[0]
    if (killer := -os.waitstatus_to_exitcode(ended[1])) in passed_on:
        return 128 + killer
    with suppress(ImportError, MemoryError):
        from cupola.files.disk.temporary_files import clear_abandoned_temporaries

        clear_abandoned_temporaries()
    is_crash = killer > 0 and killer != signal.SIGKILL
    how = f"crashed ({signal.strsignal(killer)})" if is_crash else "could not go on"
    raise ShortageError(f"{no_memory()} A library {how}, most likely for that reason.")


def _activity(process: int) -> _Activity | None:
    with suppress(OSError):
        stat, moved, waiting = (
            Path(f"/proc/{process}/{name}").read_bytes() for name in ("stat", "io", "wchan")
        )
        faults, user, system = (int(stat.rpartition(b")")[2].split()[n]) for n in (7, 11, 12))
        return _Activity((faults, moved), user, system, b"futex" in waiting)
    return None


def _is_stuck(before: _Activity, now: _Activity) -> bool:
    """Whether a child is stuck, as when OpenBLAS asks for ever or a thread never starts."""
    user, system = now.user_ticks - before.user_ticks, now.system_ticks - before.system_ticks
    is_spinning = system > max(user, _BUSY_TICKS)
    is_waiting = now.is_waiting_for_a_thread and not user + system
    return now.progress == before.progress and (is_spinning or is_waiting)


def _prepare_child() -> None:
    """Make the child end with its parent, and share a heap, as glibc maps 64 MB a thread."""
    with suppress(ImportError, MemoryError, OSError, AttributeError):
        import ctypes

        libc = ctypes.CDLL(None)
        libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        libc.mallopt(_M_ARENA_MAX, 1)
