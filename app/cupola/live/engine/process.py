"""The engine process: `python -m cupola.live.engine.process METERS_FILE`.

It reads states from standard input, and writes its status to standard output. Both are pipes to the
parent that started it, and nothing else is ever unpickled. It ends when the parent closes its
input, or dies.
"""

import ctypes
import faulthandler
import gc
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from cupola.live.engine.control_thread import Engine
from cupola.live.messages import EngineState, unpack
from cupola.live.meters import Meters

_FADE_OUT_S = 2.0


def main() -> None:
    requests, replies = _take_pipes()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent gets it too, and fades us out
    threading.excepthook = _die
    # A crash in a driver is logged too. It gets a copy, as sounddevice mutes the original to scan.
    faulthandler.enable(os.dup(2))
    _ask_for_prompt_turns()
    inbox: queue.SimpleQueue[EngineState | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    with suppress(BrokenPipeError):
        _serve(inbox, replies, Meters(Path(sys.argv[1])))
    os._exit(0)  # PortAudio's own exit handler can hang on a device that has gone


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """The two pipes, moved out of the reach of libraries.

    Audio libraries print, and must not do so into the replies. On Windows, scipy's libraries look
    at standard input as they load, and hang for as long as another thread is reading it.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def _ask_for_prompt_turns() -> None:
    # The audio thread gives up the interpreter lock in most numpy calls, and needs it back soon.
    sys.setswitchinterval(0.0002)
    if sys.platform == "win32":
        ctypes.windll.winmm.timeBeginPeriod(1)  # or a wait for that lock lasts up to 16 ms
    else:
        with suppress(OSError):
            os.nice(-3)  # ahead of the window, but not so far as to starve a JACK server


def _serve(
    inbox: "queue.SimpleQueue[EngineState | None]", replies: BinaryIO, meters: Meters
) -> None:
    state = inbox.get()
    if state is None:
        return
    engine = Engine(state, meters)
    gc.freeze()  # so that a collection has little to walk
    reported = None
    while state is not None:
        engine.apply(state)
        if (status := engine.status) != reported:
            pickle.dump(reported := status, replies)
            replies.flush()
        with suppress(queue.Empty):
            state = inbox.get(timeout=0.2)
            while state is not None and not inbox.empty():
                state = inbox.get()
    engine.close()


def _listen(requests: BinaryIO, inbox: "queue.SimpleQueue[EngineState | None]") -> None:
    with suppress(EOFError, pickle.UnpicklingError):
        state = EngineState()
        while True:
            inbox.put(state := unpack(pickle.load(requests), state))
    inbox.put(None)
    threading.Event().wait(_FADE_OUT_S)
    os._exit(0)


def _die(failure: threading.ExceptHookArgs) -> None:
    """Exit, as half an engine is no use. The parent then starts a new one."""
    traceback.print_exception(failure.exc_value)
    os._exit(1)


if __name__ == "__main__":
    try:
        main()
    except Exception:
        traceback.print_exc()
        os._exit(1)
