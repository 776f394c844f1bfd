"""One engine process, as seen from its parent. No call here waits for the engine."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from cupola.files.disk.folders import log_folder
from cupola.live.messages import EngineState, Status, pack
from cupola.live.meters import Meters

_IN_MEMORY = Path("/dev/shm")  # a mapped file on a disk can stall the thread that writes to it
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_HAND_OVER_S = 0.002
_LARGEST_LOG = 2**20
_METERS_PREFIX = "cupola-meters-"
if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NO_WINDOW | subprocess.HIGH_PRIORITY_CLASS
else:
    _CREATION_FLAGS = 0


def log_file() -> Path:
    return log_folder() / "engine.log"


class Connection:
    """Starts an engine process and talks to it. `status` is None until it has started."""

    def __init__(self, state: EngineState) -> None:
        self.status: Status | None = None
        self._unsent: EngineState | None = state
        self._closing = False
        self._changed, self._sent = threading.Condition(), threading.Event()
        try:
            self._meters_file, self.meters = _share_meters(_IN_MEMORY)
        except OSError:  # only Linux has that folder, and in a container it is soon full
            self._meters_file, self.meters = _share_meters(Path(tempfile.gettempdir()))
        self._process = _launch(self._meters_file)
        loops = self._send, self._receive
        self._threads = [threading.Thread(target=loop, daemon=True) for loop in loops]
        for thread in self._threads:
            thread.start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, state: EngineState) -> None:
        """Queue a state, and give the sending thread a moment before a repaint can hold it up."""
        self._sent.clear()
        with self._changed:
            self._unsent = state
            self._changed.notify()
        if self.status:
            self._sent.wait(_HAND_OVER_S)

    def close(self, timeout_s: float = 2.5) -> None:
        """Let the engine fade out and end, or else kill it."""
        with self._changed:
            self._closing = True
            self._changed.notify()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout_s if self.status else 0)
        self._process.kill()
        self._process.wait()
        for thread in self._threads:
            thread.join()
        self._unlink_meters()

    def _send(self) -> None:
        assert self._process.stdin
        sent = EngineState()
        with suppress(OSError), self._process.stdin as requests:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._unsent or self._closing)
                    state, self._unsent = self._unsent, None
                if self._closing or state is None:
                    return
                pickle.dump(pack(state, sent), requests)
                sent = state
                requests.flush()
                self._sent.set()

    def _receive(self) -> None:
        assert self._process.stdout
        with suppress(EOFError, pickle.UnpicklingError), self._process.stdout as replies:
            while True:
                self.status = pickle.load(replies)
                self._unlink_meters()  # both have it mapped, and a crash now leaves nothing behind

    def _unlink_meters(self) -> None:
        with suppress(OSError):
            self._meters_file.unlink()


def _share_meters(folder: Path) -> tuple[Path, Meters]:
    if sys.platform == "win32":
        # Windows deletes no file in use: earlier engines left theirs, and live ones are safe.
        for earlier in folder.glob(f"{_METERS_PREFIX}*"):
            with suppress(OSError):
                earlier.unlink()
    descriptor, name = tempfile.mkstemp(prefix=_METERS_PREFIX, dir=folder)
    path = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(bytes(Meters.SIZE))  # a hole that cannot be filled later would be a crash
            file.flush()
            return path, Meters(path)
    except OSError:
        path.unlink()
        raise


def _launch(meters_file: Path) -> subprocess.Popen[bytes]:
    try:
        log_folder().mkdir(parents=True, exist_ok=True)
        is_long = log_file().exists() and log_file().stat().st_size > _LARGEST_LOG
        log = log_file().open("wb" if is_long else "ab")
    except OSError:
        log = Path(os.devnull).open("wb")  # noqa: SIM115
    with log:
        return subprocess.Popen(
            # -P keeps the working folder, which holds the user's files, off the import path.
            # The frozen program takes the same arguments: see packaging/frozen/launch.py.
            [sys.executable, "-P", "-m", "cupola.live.engine.process", str(meters_file)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env={**os.environ, **_ONE_THREAD},
            creationflags=_CREATION_FLAGS,
        )
