"""The window's longest stall while it surveys and automixes a song that is playing.

Stalls are measured as in window_speed.py. It needs a screen.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from cupola.automix.settings import METHODS
from cupola.ui.shell import application
from window_speed import SONG, Hand, activate, wait_for


def measure(window, hand, name, action):
    began, view, automix = time.perf_counter(), window.automix.masking, window.automix
    with hand.doing(name):
        hand.do(action)
        while view.made.is_busy or (automix.dialog and automix.dialog.preview.work.is_busy):
            hand.rest(0.05)
    clock, processor = (1000 * seconds for seconds in hand.worst[name])
    print(f"| {name} | {time.perf_counter() - began:.1f} | {clock:.0f} | {processor:.0f} |")


def table(window):
    studio, hand = window.studio, Hand()
    print("| Step | Takes, s | Longest stall, ms | Of the processor, ms |\n|---|---|---|---|")
    studio.transport.toggle()
    measure(
        window, hand, "first survey", lambda: window.tabs["editors"].present(window.automix.masking)
    )
    measure(window, hand, "fader", lambda: studio.parameters.set("gain_db", -3.0))
    measure(window, hand, "pair", lambda: studio.document.select([0, 1]))
    studio.document.select()
    measure(window, hand, "open the dialog", window.automix.present)
    dialog = window.automix.dialog
    for method in METHODS:
        dialog.form.method.chosen.emit(method)
        measure(window, hand, method, dialog.run_button.click)
    for side in ("before", "after"):
        measure(window, hand, side, studio.audition.toggle)
    measure(window, hand, "keep", dialog.keep_button.click)
    print(f"Dropouts: {studio.transport.meters.dropouts:.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--song", type=Path, default=SONG, help="a folder of stems, or a session")
    song = parser.parse_args().song
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CUPOLA_HOME"] = folder
        window = application.open_window(QApplication(["cupola"]))
        window.files.may_discard = lambda: True
        try:
            activate(window)
            window.files.receive([song])
            wait_for(lambda: window.studio.transport.status and window.studio.transport.end_s)
            table(window)
        finally:
            window.close()


if __name__ == "__main__":
    main()
