"""What the Upmix dialog keeps, against the stereo that it replaces, and how soon it is heard.

Run it with stereo files. Twenty seconds of each, from 1:00 if it is long enough, are kept through
the real dialog at order 5, and the session is exported before and after.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtWidgets import QApplication

import cupola
from cupola.files.audio.reader import probe
from cupola.ui.shell.window import MainWindow


def until(condition):
    began = time.monotonic()
    while not condition():
        QApplication.processEvents()
        time.sleep(0.005)
    return time.monotonic() - began


def measured(session, folder):
    """W, and the loudness on headphones and on the speakers."""
    reports = [
        cupola.export(session, folder / f"{to}.wav", to=to)
        for to in ("ambix", "binaural", "speakers")
    ]
    pressure = soundfile.read(reports[0].files[0], dtype="float32")[0][:, 0]
    return pressure, np.array([report.loudness_lufs for report in reports[1:]])


def compare(window, file, folder):
    document, audition = window.studio.document, window.studio.audition
    offset = 60.0003 if probe(file).seconds > 80 else 0.0
    clip = cupola.Clip(file=file, start=0.3, offset=offset, length=20.0, fade_in=0.1)
    document.load(cupola.Session(tracks=(cupola.Track(clips=(clip,)),)), folder / "mix.cupola")
    window.studio.transport.seek(5.0)
    window.upmix.present()
    dialog, before = window.upmix.dialog, document.session
    until(lambda: audition.proposal and not dialog.preview.work.is_busy)
    old = {piece.file for piece in audition.session.tracks[0].clips}
    cpu = time.process_time()
    dialog.selection.set("wrap", 0.3 if dialog.selection.settings.wrap != 0.3 else 0.31)
    wall = until(lambda: {piece.file for piece in audition.session.tracks[0].clips} - old)
    cpu = time.process_time() - cpu
    dialog.keep_button.click()
    until(lambda: not dialog.final_render.is_busy)
    (was, old_lufs), (now, new_lufs) = (measured(s, folder) for s in (before, document.session))
    size = 2 * len(was)
    cross = np.fft.rfft(now, size) * np.fft.rfft(was, size).conj()
    lag = (int(np.fft.irfft(cross).argmax()) + size // 2) % size - size // 2
    ears, speakers = new_lufs - old_lufs
    print(
        f"{file.name:24} lag {lag}, headphones {ears:+.2f} LU, speakers {speakers:+.2f} LU; "
        f"a change took {wall:.2f} s, and {cpu:.2f} s of CPU"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(CUPOLA_HOME=home, QT_QPA_PLATFORM="offscreen")
        application, main = QApplication([]), MainWindow()
        for name in sys.argv[1:]:
            compare(main, Path(name).absolute(), Path(home))
        main.files.may_discard = lambda: True
        main.close()
