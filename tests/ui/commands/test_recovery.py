import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication, QToolButton

from cupola import Automation, Session, open_session, save_session
from cupola.files.disk.folders import recovery_folder
from cupola.files.sessions import validation
from cupola.files.sessions.recovery import Autosaver, abandoned_autosaves
from cupola.session.automation.curves import value_at
from cupola.session.edits import set_tracks
from cupola.ui.commands.recover_dialog import RecoverDialog
from cupola.ui.commands.relink_dialog import RelinkDialog
from cupola.ui.dialogs.progress import wait_for
from cupola.ui.tasks.error_reporting import ErrorReporter, log_file
from cupola.ui.tasks.worker import Worker
from support.gestures import click, drop, press, settle
from support.signals import track

# The real program. It edits without a pause, as in a drag, behind a question that nobody answers.
BUSY_WINDOW = """
import itertools, sys
from PySide6.QtCore import QTimer
from cupola import Marker, Session
from cupola.cli.main import main
from cupola.ui.commands.file_commands import FileCommands

def work(files, _paths):
    document, steps = files._document, itertools.count(1)
    def step():
        document.edit("Drag", Session(markers=(Marker(time=next(steps)),)), steps)
        print(document.session.markers[0].time, flush=True)
    timer = QTimer(interval=100, timeout=step)
    timer.start()
    step()
    files.may_discard()

FileCommands.receive = work
sys.exit(main([]))
"""


def remedy(window, text):
    buttons = window.notices.findChildren(QToolButton)
    click(next(each for each in buttons if each.text() == text and each.isVisible()))


def crash(window):
    window.files.leave_unasked()
    window.close()


def come_back(window):
    QApplication.sendEvent(window, QEvent(QEvent.Type.WindowActivate))
    settle()


@pytest.fixture
def saved(mix, dialogs, tmp_path):
    dialogs.will_answer(tmp_path / "song.cupola")
    press("Ctrl+S")
    return tmp_path / "song.cupola"


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGTERM"])
def test_the_real_window_is_ended_in_the_middle_of_a_drag(open_window, engine, ending):
    def kept():
        return [open_session(f).markers[0].time for f in recovery_folder().glob("*.cupola")]

    command = [sys.executable, "-c", BUSY_WINDOW]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
        try:
            wanted = 1 if ending == "SIGTERM" else 3  # so a later copy than the first
            while float(program.stdout.readline()) < 3 or max(kept(), default=0) < wanted:
                pass
            assert not abandoned_autosaves()
            program.send_signal(getattr(signal, ending))
            last = program.communicate(timeout=120)[0].split()[-1:]
        finally:
            program.kill()
    window = open_window()
    remedy(window, "Restore")
    (marker,) = window.studio.document.session.markers
    assert marker.time >= max([3, *map(float, last if ending == "SIGTERM" else [])])
    assert program.returncode == (0 if ending == "SIGTERM" else -9)


def test_recovered_work_is_unsaved_changes_to_its_file(mix, saved, open_window):
    press("F6")
    crash(mix)
    second = open_window()
    assert "“song”" in second.notices.text("recovered")
    remedy(second, "Restore")
    assert second.studio.document.track.mute
    assert second.isWindowModified()
    assert not open_session(saved).tracks[0].mute
    assert second.notices.text("recovered") is None
    press("Ctrl+S")
    assert open_session(saved).tracks[0].mute
    assert not list(recovery_folder().iterdir())


def test_what_is_declined_or_discarded_can_still_be_had(mix, open_window, dialogs):
    press("F6")
    dialogs.will_answer("Discard")
    press("Ctrl+N", "Ctrl+T")
    crash(mix)
    second = open_window()
    remedy(second, "Discard")
    assert second.notices.text("recovered") is None
    second.menus.actions["recover"].trigger()
    dialog = second.findChild(RecoverDialog)
    click(dialog.list.viewport(), dialog.list.visualItemRect(dialog.list.topLevelItem(1)))
    click(dialog.restore)
    assert len(second.studio.document.session.tracks) in (1, 3)
    assert len(abandoned_autosaves()) == 1


def test_a_take_is_kept_with_the_rest_of_the_curve_that_it_plays_over(mix, document, engine):
    lane = Automation(gain_db=((0, 0), (3, 0), (4, -30)))
    document.edit("Draw", set_tracks(document.session, [0], automation=lane))
    press("Alt+L", "Space")
    for gain_db in (-5, -6):
        engine.advance(0.3)
        mix.studio.parameters.set("gain_db", gain_db)
    engine.advance(0.9)
    mix.files.autosave.flush()
    kept = open_session(next(recovery_folder().glob("*.cupola"))).tracks[0]
    assert [value_at(kept, "gain_db", seconds) for seconds in (1.4, 3, 4)] == [-6, 0, -30]
    assert mix.studio.parameters.is_recording


def test_the_save_before_can_be_restored(mix, document, saved):
    press("F6", "Ctrl+S")
    mix.menus.actions["recover"].trigger()
    click(mix.findChild(RecoverDialog).restore)
    assert not document.track.mute
    assert (document.path, document.is_modified) == (saved, True)


def test_a_file_that_was_changed_elsewhere_is_not_replaced_unasked(mix, document, saved, dialogs):
    os.utime(saved, (0, 0))
    come_back(mix)
    assert mix.notices.text("overtaken") is None
    save_session(replace(document.session, order=2), saved)
    dialogs.will_answer("Cancel")
    press("Ctrl+S")
    come_back(mix)
    remedy(mix, "Open That Version")
    assert document.session.order == 2
    saved.unlink()
    come_back(mix)
    assert "deleted" in mix.notices.text("overtaken")
    assert mix.isWindowModified()


def test_an_edit_that_could_not_be_saved_is_refused(mix, document, monkeypatch):
    monkeypatch.setattr(validation, "MAX_TRACKS", 3)
    before = document.session
    press("Ctrl+T", "Ctrl+A", "Ctrl+D")
    assert "up to 3" in mix.notices.text("refused")
    assert len(document.session.tracks) == 3
    document.edit("Break", set_tracks(before, [1], gain_db=float("nan")))
    assert "tracks[1].gain_db" in mix.notices.text("refused")


def test_opening_looks_beside_the_session_and_says_so(window, document, stems):
    tracks = [{"clips": [{"file": r"C:\Song\BASS.wav"}]}]
    (stems / "song.cupola").write_text(json.dumps({"format": 1, "tracks": tracks}))
    drop(window, stems / "song.cupola")
    assert document.track.clips[0].file == stems / "Bass.wav"
    assert str(stems) in window.notices.text("relinked")
    remedy(window, "Undo")
    assert window.notices.text("relinked") is None
    assert "BASS.wav" in window.notices.text("files")


@pytest.mark.parametrize("way", ["choose", "search"])
def test_one_choice_relinks_all(window, document, dialogs, stems, way):
    document.load(Session(tracks=tuple(track(Path("/old", f.name)) for f in stems.iterdir())))
    settle()
    remedy(window, "Relink…")
    dialog = window.findChild(RelinkDialog)
    dialogs.will_answer(stems / dialog.list.currentItem().text(0) if way == "choose" else stems)
    click(getattr(dialog, way))
    assert dialog.summary.text() == "All have been found."
    assert {t.clips[0].file for t in document.session.tracks} == set(stems.iterdir())
    assert window.notices.text("files") is None


def test_collecting_makes_a_folder_of_its_own(mix, document, dialogs, stems, tmp_path):
    dialogs.will_answer(tmp_path)
    mix.menus.actions["collect"].trigger()
    shutil.rmtree(stems)
    settle()
    remedy(mix, "Open the Copy")
    assert document.path == tmp_path / "Untitled" / "Untitled.cupola"
    assert mix.notices.text("files") is None


def test_cancelling_waits_for_the_work_to_tidy_up(window):
    tidied = []

    def endless(progress):
        try:
            while True:
                progress(0.5)
                time.sleep(0.005)
        finally:
            tidied.append(True)

    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().close())
    assert wait_for(window, "Working", endless) is None
    assert tidied


def test_errors_on_any_thread_are_shown_and_logged_without_a_flood(mix, document, monkeypatch):
    def fail(kind):
        raise kind("<b>on purpose")

    for module, hook in ((sys, "excepthook"), (sys, "unraisablehook"), (threading, "excepthook")):
        monkeypatch.setattr(module, hook, getattr(module, hook))  # so that it is put back
    monkeypatch.setattr("cupola.ui.tasks.error_reporting._QUIET_S", 1e9)
    ErrorReporter(mix.notices).install()
    for _ in range(200):
        QTimer.singleShot(0, lambda: fail(KeyError))
    settle()
    assert "KeyError" in mix.notices.text("unexpected")
    (thread := threading.Thread(target=fail, args=(OSError,))).start()
    thread.join()
    settle()
    assert "OSError" in mix.notices.text("unexpected")
    (worker := Worker(mix)).start(lambda _: fail(ValueError))
    worker.wait()
    settle()
    assert "ValueError" in mix.notices.text("unexpected")
    assert log_file().read_text().count("Traceback") == 3
    assert "100 times" in log_file().read_text()
    press("F6")
    assert document.track.mute


def test_a_failing_autosave_is_told_and_a_copy_is_discarded(
    window, open_window, monkeypatch, qtbot
):
    def fail(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as full_disk:
        full_disk.setattr(Autosaver, "_write", fail)
        press("Ctrl+T")
        window.files.autosave.flush()
        qtbot.waitUntil(lambda: window.notices.text("autosave") is not None)
        assert "no space left on device" in window.notices.text("autosave")
    window.files.autosave.flush()
    qtbot.waitUntil(lambda: window.notices.text("autosave") is None)
    window.files.leave_unasked()
    window.close()
    second = open_window()
    second.menus.actions["recover"].trigger()
    dialog = second.findChild(RecoverDialog)
    click(dialog.discard)
    assert [copy.origin.is_discarded for copy in abandoned_autosaves()] == [True]
    assert (dialog.discard.isEnabled(), dialog.restore.isEnabled()) == (False, True)
    dialog.reject()
    assert second.notices.text("recovered") is None
