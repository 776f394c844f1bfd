"""Reports errors that nobody foresaw in a log and a notice, while the session stays open."""

import faulthandler
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices

from cupola.files.disk.folders import log_folder
from cupola.shortage import shortage_behind
from cupola.ui.widgets.notices import Notices

_LARGEST_LOG_BYTES = 2**20
_LONGEST_MESSAGE = 160
_QUIET_S = 10.0  # an error that comes back after this long is news again


def log_file() -> Path:
    return log_folder() / "window.log"


@dataclass
class _Repeats:
    """A run of the same error."""

    latest_s: float
    count: int = 0


class ErrorReporter(QObject):
    """Reports errors from any thread. One that repeats is shown once, and then only counted."""

    _happened = Signal(str)

    def __init__(self, notices: Notices) -> None:
        super().__init__(notices)
        self._notices = notices
        self._repeats: dict[object, _Repeats] = {}
        self._lock = threading.RLock()
        # Queued even on the window's thread, where the error may have come from a paint event.
        self._happened.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.report
        threading.excepthook = lambda e: self.report(e.exc_type, e.exc_value, e.exc_traceback)
        sys.unraisablehook = lambda e: self.report(e.exc_type, e.exc_value, e.exc_traceback)

    def report(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        places = [(frame.f_code, line) for frame, line in traceback.walk_tb(trace)]
        key, now = (kind, *places[-1:]), time.monotonic()
        with self._lock:
            repeats = self._repeats.get(key)
            if repeats is None or now - repeats.latest_s > _QUIET_S:
                repeats = self._repeats[key] = _Repeats(now)
            repeats.latest_s, repeats.count = now, repeats.count + 1
            if repeats.count == 1:
                _log("".join(traceback.format_exception(kind, error, trace)))
                summary = " ".join(traceback.format_exception_only(kind, error)[-1].split())
                what = (
                    shortage_behind(error)
                    or f"Something went wrong ({summary[:_LONGEST_MESSAGE]})."
                )
                with suppress(RuntimeError):  # the window has gone
                    self._happened.emit(str(what))
            elif str(repeats.count).rstrip("0") == "1":
                _log(f"That {kind.__name__} has now come {repeats.count} times.\n")

    def _show(self, what: str) -> None:
        self._notices.withdraw("unexpected")
        self._notices.post(
            "unexpected",
            f"{what} Your session is intact. The details are in {log_file()}.",
            [("Open the Log", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(log_file())))],
        )


def log_crashes() -> None:
    """Have the place of a crash in a library logged, as Python gets no chance to report it."""
    with suppress(OSError):
        log_folder().mkdir(parents=True, exist_ok=True)
        faulthandler.enable((log_folder() / "crash.log").open("ab"))


def _log(text: str) -> None:
    entry = f"{datetime.now():%Y-%m-%d %H:%M:%S} {threading.current_thread().name}\n{text}\n"
    with suppress(OSError):
        log_folder().mkdir(parents=True, exist_ok=True)
        if log_file().exists() and log_file().stat().st_size > _LARGEST_LOG_BYTES:
            log_file().replace(log_file().with_suffix(".old.log"))
        with log_file().open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(entry)
    with suppress(OSError, ValueError):  # the terminal may have closed
        print(entry, file=sys.stderr)
