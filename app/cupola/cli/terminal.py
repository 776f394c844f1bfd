"""Results go to standard output; progress and warnings go to standard error."""

import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from cupola.progress import Progress


def report(as_json: bool, result: object, summary: str) -> None:
    text = json.dumps(result, default=str) if as_json else summary
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:  # `head` has read all that it wants; Python would flush again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def warn(*messages: str) -> None:
    clear_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
    for message in messages:
        print(f"{clear_bar}cupola: warning: {message}", file=sys.stderr)


@contextmanager
def termination_as_interrupt() -> Iterator[None]:
    """Let `kill` and `timeout` unwind as Ctrl+C does, so that no half-written file is left."""
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """A callback that draws a bar, on a terminal only."""
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=1.0, leave=False, bar_format="{l_bar}{bar}| {remaining}") as bar:

        def advance(done: float) -> None:
            bar.update(done - bar.n)

        yield advance
