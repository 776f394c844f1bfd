"""The files that an audition plays from."""

from collections.abc import Iterable
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from threading import Lock

from PySide6.QtCore import QObject, QTimer

from cupola.errors import FileError
from cupola.files.disk.folders import cache_folder
from cupola.files.disk.temporary_files import temporary_path_in
from cupola.upmix.segments import remove_scratch


class Scratch(QObject):
    """A folder that is there only while it is needed. After a kill, the next Cupola removes it."""

    # The engine may be fading out of a file that it is no longer asked for, and would miss it.
    grace_ms = 1500

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._folder: Path | None = None
        self._held, self._numbers, self._lock = ExitStack(), count(), Lock()

    def path(self) -> Path:
        """A name that has never been used. Safe on any thread."""
        with self._lock:
            if self._folder is None:
                self._folder = self._held.enter_context(temporary_path_in(cache_folder()))
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise FileError(self._folder, error) from error
            return self._folder / f"upmix-{next(self._numbers)}.caf"

    def retire(self, files: Iterable[Path]) -> None:
        if listed := list(files):
            QTimer.singleShot(self.grace_ms, self, lambda: remove_scratch(listed))

    def clear(self) -> None:
        """Remove the folder. No work may be writing to it."""
        with self._lock:
            self._folder = None
            self._held.close()
