"""How slow work says how far it has come."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Told the share that is done, from 0 to 1. An exception from it cancels the work."""


def unheeded(_done: float) -> None:
    """The progress of work that nobody watches."""


def part(progress: Progress, begin: float, end: float) -> Progress:
    """The progress of a step that takes the whole from one share to another."""
    return lambda done: progress(begin + done * (end - begin))
