"""Takes the manual's pictures, in docs/images, from the real window with the demo playing.

Run it after changing the window. With no screen, put `xvfb-run -s "-screen 0 1366x768x24"` first.
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from cupola.ui.application import open_window
from cupola.ui.window import MainWindow

FOLDER = Path(__file__).parents[1] / "docs" / "images"
SIZE = 1366, 768
SETTLING_S, PATIENCE_S = 4.0, 120.0


def wait(is_ready: Callable[[], object], at_least_s: float = 0.0) -> None:
    began = time.monotonic()
    while time.monotonic() - began < at_least_s or not is_ready():
        if time.monotonic() - began > PATIENCE_S:
            raise TimeoutError("the window never settled")
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()


def take(window: MainWindow, name: str, is_ready: Callable[[], object] = lambda: True) -> None:
    wait(is_ready, SETTLING_S)
    window.grab().save(str(FOLDER / f"{name}.png"))


def tour(window: MainWindow) -> None:
    transport = window.studio.transport
    window.files.open_demo()
    wait(lambda: transport.status and transport.end_s)
    transport.set_looping(True)
    transport.seek(transport.end_s / 3)
    transport.toggle()
    window.menus.actions["dock"].trigger()
    take(window, "window")
    window.panels.present(window.rooms.editor)
    take(window, "room")
    window.panels.present(window.automix.masking)
    take(window, "masking", lambda: not window.automix.masking.view.is_busy)
    window.workspaces.present(window.layout_editor)
    take(window, "speakers")
    window.workspaces.present(window.listen)
    take(window, "listen")


def show_a_guess(window: MainWindow, folder: Path) -> None:
    """Eight channels that say nothing of themselves, in an empty session."""
    ring = folder / "Rain.wav"
    swells = np.sin(np.linspace(0, 12, 20 * 48_000)[:, None] + np.arange(8)) ** 4
    soundfile.write(
        ring, np.random.default_rng(0).uniform(-0.5, 0.5, swells.shape) * swells, 48_000
    )
    window.files.receive([ring])
    take(window, "channels")


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["CUPOLA_HOME"] = home  # so that no one's own settings are shown, or changed
        window = open_window(QApplication(["cupola"]))
        window.showNormal()
        window.resize(*SIZE)
        try:
            show_a_guess(window, Path(home))
            window.files.may_discard = lambda: True
            tour(window)
        finally:
            window.close()


if __name__ == "__main__":
    main()
