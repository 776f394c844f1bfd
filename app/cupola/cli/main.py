"""The `cupola` command."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial

from cupola.shortage import explanation, memory_limit

BAD_INPUT = 2
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    # Cupola's matrices are small: BLAS threads would only spin beside the audio thread.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # as in a Windows program that has no console
            setattr(sys, stream, io.StringIO())
    if arguments is None and memory_limit():
        return _explained(_run_watched)
    return _explained(partial(_run, sys.argv[1:] if arguments is None else arguments))


def _run(arguments: Sequence[str]) -> int:
    from cupola.cli.arguments import parse  # here, as even this may find no memory

    options = parse(arguments)
    options.run(options)
    return 0


def _run_watched() -> int:
    from cupola.cli.watchdog import watched

    return watched(partial(main, sys.argv[1:]))


def _explained(command: Callable[[], int]) -> int:
    try:
        return command()
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if not (message := str(explanation(error) or "")):
            raise
    print(f"cupola: {message}", file=sys.stderr)  # by now the failed work has given its memory back
    return BAD_INPUT
