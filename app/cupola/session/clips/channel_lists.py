"""A clip's channels as they are typed: "3", "1-6", "4, 3"."""

import re
from itertools import groupby


def channels_text(channels: tuple[int, ...]) -> str:
    """A list of channels as text, with runs of three or more shortened."""
    runs = groupby(enumerate(channels), lambda entry: entry[1] - entry[0])
    numbers = ([str(number) for _, number in run] for _, run in runs)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in numbers)


def parse_channels(text: str, available: int) -> tuple[int, ...] | None:
    """The channels in a text, or None unless it lists some that there are.

    Nothing, or "all", gives no channels, which stands for all of them.
    """
    if text.strip().lower().partition(" ")[0] in ("", "all"):
        return ()
    channels: list[int] = []
    for word in re.split(r"[,;+\s]+", re.sub(r"\s*[-–]\s*", "-", text.strip(",; "))):
        if not (match := re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", word)):
            return None
        first, last = int(match[1]), int(match[2] or match[1])
        step = 1 if last >= first else -1
        channels += range(first, last + step, step)
    return tuple(channels) if max(channels) <= available else None
