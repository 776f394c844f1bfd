"""Starts the window, and ends it when the system says so."""

import os
import signal
import socket
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSocketNotifier, Qt, QTimer
from PySide6.QtWidgets import QApplication

from cupola.errors import CupolaError
from cupola.ui import theme
from cupola.ui.editors.track_editor import TrackEditor
from cupola.ui.shell.desktop import join_desktop
from cupola.ui.shell.window import MainWindow
from cupola.ui.tasks.error_reporting import ErrorReporter, log_crashes
from cupola.ui.tasks.garbage_collection import limit_interpreter_pauses

_ENDINGS = ("SIGTERM", "SIGHUP", "SIGBREAK")
_SETTLED_MS = 100  # the window is up by then, and the hand has yet to reach it


def run(paths: Sequence[Path], demo: bool = False) -> None:
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        raise CupolaError("There is no screen for the window. `cupola --help` lists the commands.")
    log_crashes()
    application = QApplication(["cupola"])
    window = open_window(application)
    QTimer.singleShot(0, window.files.open_demo if demo else partial(window.files.receive, paths))
    with _handling_signals(window):
        application.exec()
        if window.isVisible():
            window.files.leave_unasked()
            window.close()


def open_window(application: QApplication) -> MainWindow:
    application.setApplicationName("Cupola")
    application.setDesktopFileName("cupola")
    theme.apply(application)
    window = MainWindow()
    ErrorReporter(window.notices).install()
    # At a logout, the system may end the program at any time after this.
    application.commitDataRequest.connect(
        lambda _: window.files.autosave.flush(), Qt.ConnectionType.DirectConnection
    )
    join_desktop(application, window.files.receive)
    window.show()
    limit_interpreter_pauses(window.studio.idle_queue)
    QTimer.singleShot(_SETTLED_MS, window, partial(_prepare, window))
    return window


def _prepare(window: MainWindow) -> None:
    """Build what is out of sight, a piece at a time, so that the first visit is quick."""
    # This imports pyqtgraph, which cannot be done in pieces, nor safely on another thread, as
    # Qt's classes are set up at their first use. So it comes first.
    window.studio.idle_queue.ask(lambda: window.decoder.view)
    for editor in window.findChildren(TrackEditor):
        window.studio.idle_queue.ask(editor.prepare)
    for hidden in (window.layout_editor, window.tabs["speakers"]):
        window.studio.idle_queue.ask(
            hidden.grab
        )  # which lays it out, and loads its fonts and icons


@contextmanager
def _handling_signals(window: MainWindow) -> Iterator[None]:
    """Close on a signal. Python sees one only when it runs, so a socket wakes the event loop."""
    writer, reader = socket.socketpair()

    def handle() -> None:
        if set(reader.recv(64)) == {signal.SIGINT}:
            window.close()
        else:
            window.files.autosave.flush()
            QApplication.exit()  # which also ends any dialog that is waiting for an answer

    with writer, reader:
        writer.setblocking(False)
        signal.set_wakeup_fd(writer.fileno())
        for name in ("SIGINT", *_ENDINGS):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, lambda *_: None)
        notifier = QSocketNotifier(reader.fileno(), QSocketNotifier.Type.Read)
        notifier.activated.connect(handle)
        try:
            yield
        finally:
            notifier.setEnabled(False)
            signal.set_wakeup_fd(-1)
