"""Times the window while it plays, with and without the visualisers.

The figures are the processor time of the window's thread, with the real engine beside it. It
needs a screen, and leaves the user's settings alone.
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from cupola.ui import theme
from cupola.ui.shell.window import MainWindow
from reference_scene import scene


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def load(window, seconds):
    """The share of a core. It is scaled to the full frame rate, in case the computer is busy."""
    frames, metered = [], window.studio.transport.metered
    wait(3)
    counting = metered.connect(lambda: frames.append(None))
    start = time.thread_time()
    wait(seconds)
    window.disconnect(counting)
    return (time.thread_time() - start) / (len(frames) * 0.033 or seconds)


def show_all(window, is_on):
    if is_on != (window.visualisers.count() == 1):
        window.visualisers.spread_out()
    window.studio.analyser.options.set(dock=is_on, glow=is_on, arrows=is_on)


def play(window, name, seconds):
    transport, media = window.studio.transport, window.studio.media
    files = [clip.file for each in window.studio.document.session.tracks for clip in each.clips]
    while None in [media.peaks(file) for file in files]:
        wait(0.5)
    transport.set_looping(True)
    transport.toggle()
    for is_on, state in ((False, "no visualiser"), (True, "all visualisers")):
        show_all(window, is_on)
        transport.seek(transport.end_s / 3)
        print(f"{f'{name}, {state}':52}{load(window, seconds):6.1%} of a core")
    transport.stop()
    wait(2)
    print(f"{f'{name}, all visualisers, stopped':52}{load(window, 2):6.1%} of a core")
    show_all(window, False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=6)
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        os.environ["CUPOLA_HOME"], folder = name, Path(name)
        theme.apply(QApplication([]))
        window = MainWindow()
        window.files.may_discard = lambda: True
        window.studio.preferences.set_monitor(level_db=-144.0)
        window.show()
        window.files.open_demo()
        wait(5)
        play(window, "Demo", seconds)
        window.studio.document.load(scene(folder, 20, 256))
        play(window, "64 moving sources at order 7", seconds)
        window.close()


if __name__ == "__main__":
    main()
