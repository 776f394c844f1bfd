"""How much a kill loses, and what guarding, copying, saving and opening a large session cost."""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from msgspec.structs import replace

from cupola import Automation, Clip, Session, Track, open_session, save_session
from cupola.files.sessions.recovery import abandoned_autosaves
from cupola.files.sessions.session_file import autosave_chunks
from cupola.files.sessions.validation import fault_of_edit

KILLS = 8

# The real window, which notes the time in a marker ten times a second.
WINDOW = """
import sys, time
from msgspec.structs import replace
from PySide6.QtCore import QTimer
from cupola import Marker
from cupola.cli.main import main
from cupola.ui.commands.file_commands import FileCommands

def work(files, paths):
    files.open_path(paths[0])
    document = files._document
    def step():
        now = Marker(time=0, name=str(time.time()))
        document.edit("Drag", replace(document.session, markers=(now,)), files)
    files.timer = QTimer(interval=100, timeout=step)
    files.timer.start()
    step()
    print(flush=True)

FileCommands.receive = work
main(sys.argv[1:])
"""


def session_of(tracks, clips, points, folder):
    lane = tuple((index / 10, index % 3600 / 10) for index in range(points))
    return Session(
        tracks=tuple(
            Track(
                clips=tuple(Clip(file=folder / f"{row}.wav", start=n) for n in range(clips)),
                automation=Automation(azimuth=lane),
            )
            for row in range(tracks)
        )
    )


def milliseconds(work, *arguments):
    began = time.process_time()
    work(*arguments)
    return f"{1000 * (time.process_time() - began):.1f} ms"


def seconds_lost(path):
    with subprocess.Popen([sys.executable, "-c", WINDOW, path], stdout=subprocess.PIPE) as window:
        window.stdout.readline()
        time.sleep(random.uniform(2, 5))
        killed = time.time()
        window.kill()
    return killed - float(open_session(abandoned_autosaves()[0].file).markers[0].name)


def main(folder):
    os.environ |= {"CUPOLA_HOME": str(folder), "QT_QPA_PLATFORM": "offscreen"}
    path = folder / "large.cupola"
    for tracks, clips, points in ((20, 1, 100_000), (200, 10, 100)):
        session = session_of(tracks, clips, points, folder)
        first, *others = session.tracks
        longer = Automation(azimuth=(*first.automation.azimuth, (80_000, 0)))
        edited = replace(session, tracks=(replace(first, automation=longer), *others))
        print(f"{tracks} tracks, {tracks * clips} clips, {tracks * points} points")
        print("  checking an edit", milliseconds(fault_of_edit, session, edited))
        print("  autosave", milliseconds(list, autosave_chunks(session)))
        print("  save", milliseconds(save_session, session, path))
        print("  open", milliseconds(open_session, path), f"({path.stat().st_size / 1e6:.1f} MB)")
    print(f"Most lost in {KILLS} kills: {max(seconds_lost(path) for _ in range(KILLS)):.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
