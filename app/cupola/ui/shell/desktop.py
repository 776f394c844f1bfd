"""What macOS and Windows expect of a window that Linux does not."""

import ctypes
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent

# On a Mac, Qt's Ctrl is Command and its Meta is Control. The system keeps these with Command.
_RESERVED_ON_MAC = {"Ctrl+H": "Meta+H", "Ctrl+M": "Meta+M", "Ctrl+Space": "Meta+Space"}
_MAC_NAMES = {"Ctrl": "Cmd", "Alt": "Option"}


def free_key(key: str) -> str:
    """`key`, or what stands in for it where the system has taken it."""
    return _RESERVED_ON_MAC.get(key, key) if sys.platform == "darwin" else key


def as_on_keyboard(gesture: str) -> str:
    """Words such as "Ctrl-drag", with this keyboard's names for the modifiers."""
    if sys.platform == "darwin":
        for ours, theirs in _MAC_NAMES.items():
            gesture = gesture.replace(ours, theirs)
    return gesture


def join_desktop(application: QObject, receive: Callable[[Sequence[Path]], object]) -> None:
    """Set the taskbar's icon and `receive` the Finder's files. Call before the window shows."""
    if sys.platform == "darwin":  # only there, as the filter is called for every event
        application.installEventFilter(_FinderFiles(application, receive))
    elif sys.platform == "win32":  # or the taskbar shows Python's icon
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Cupola")


class _FinderFiles(QObject):
    """Gathers the Finder's events, one for each file, so that stems arrive together."""

    def __init__(self, parent: QObject, receive: Callable[[Sequence[Path]], object]) -> None:
        super().__init__(parent)
        self._receive = receive
        self._paths: list[Path] = []

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QFileOpenEvent) and event.file()):
            return False
        if not self._paths:
            QTimer.singleShot(0, self._hand_over)
        self._paths.append(Path(event.file()))
        return True

    def _hand_over(self) -> None:
        paths, self._paths = self._paths, []
        self._receive(paths)
