"""Saving while the window goes on."""

import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from cupola import open_session
from cupola.files.sessions.recovery import abandoned_autosaves
from cupola.files.sessions.saving import remove_originals
from cupola.ui.commands import saving
from support.gestures import press, settle
from support.signals import noise, write


@pytest.fixture
def held_save(monkeypatch):
    """The disk takes nothing until this is set, or until the window waits for it."""
    released, save, finish = threading.Event(), saving.save_with_backup, saving.Saving.finish

    def wait(own):
        if own.is_busy:
            released.set()
        return finish(own)

    monkeypatch.setattr(saving, "save_with_backup", lambda *both: (released.wait(), save(*both)))
    monkeypatch.setattr(saving.Saving, "finish", wait)
    yield released
    released.set()


@pytest.fixture
def song(held_save, mix, dialogs, tmp_path):
    """Where a save is on its way to, with the first track muted."""
    dialogs.will_answer(tmp_path / "folder" / "song.cupola")
    press("F6", "Ctrl+S")
    return tmp_path / "folder" / "song.cupola"


def test_what_is_edited_during_a_save_stays_unsaved(song, held_save, mix, document, qtbot):
    assert mix.isWindowModified()
    press("F7")
    QApplication.sendEvent(mix, QEvent(QEvent.Type.WindowActivate))
    held_save.set()
    qtbot.waitUntil(lambda: document.path == song, timeout=60_000)
    saved = open_session(song).tracks[0]
    assert (saved.mute, saved.solo, mix.isWindowModified()) == (True, False, True)
    assert mix.notices.text("overtaken") is None
    press("Ctrl+Z")
    assert not mix.isWindowModified()


@pytest.mark.parametrize("key", ["Ctrl+Q", "Ctrl+N"])
def test_leaving_waits_for_the_save(song, mix, document, key):
    press(key)
    assert open_session(song).tracks[0].mute
    assert not mix.isVisible() or (document.path, document.session.tracks) == (None, ())
    assert not abandoned_autosaves()


def test_a_second_save_follows_the_first(song, mix, qtbot):
    press("F7", "Ctrl+S")
    qtbot.waitUntil(lambda: not mix.isWindowModified(), timeout=60_000)
    assert open_session(song).tracks[0].solo


def test_a_save_that_fails_is_reported(song, held_save, mix, dialogs, qtbot):
    song.parent.touch()
    dialogs.will_answer("Ok")
    held_save.set()
    qtbot.waitUntil(lambda: any("not saved" in text for text in dialogs.messages), timeout=60_000)
    assert mix.isWindowModified()


def test_a_save_that_fails_keeps_the_window_open(song, mix, dialogs):
    song.parent.touch()
    dialogs.will_answer("Ok")
    press("Ctrl+Q")
    assert "not saved" in dialogs.messages[-1]
    assert mix.isVisible()


def test_a_save_that_fails_at_a_logout_leaves_the_work_to_recover(song, mix):
    song.parent.touch()
    mix.files.leave_unasked()
    mix.close()
    (copy,) = abandoned_autosaves()
    assert open_session(copy.file).tracks[0].mute
    assert not copy.origin.is_discarded


def test_made_audio_moves_in_with_the_first_save(mix, document, dialogs, engine, tmp_path):
    for name in ("x_01-08ch.wav", "x_09-16ch.wav"):
        write(tmp_path / name, noise(0.05, 8))
    dialogs.will_answer([tmp_path / "x_01-08ch.wav"])
    press("Ctrl+I")
    mix.activateWindow()
    settle()
    original = document.session.tracks[-1].clips[0].file
    dialogs.will_answer(tmp_path / "song" / "song.cupola")
    press("F6", "Ctrl+S")
    moved = tmp_path / "song" / "Made audio" / "x.wav"
    assert open_session(document.path).tracks[-1].clips[0].file == moved
    assert not mix.isWindowModified()
    press("Ctrl+Z")
    for session in (document.session, engine.state.session):
        assert session.tracks[-1].clips[0].file == moved
    press("Ctrl+Z", "Ctrl+Shift+Z", "Ctrl+Shift+Z")
    assert not mix.isWindowModified()
    mix.close()
    remove_originals()
    assert (original.exists(), moved.exists()) == (False, True)


def test_work_is_saved_with_no_memory_for_a_thread(mix, dialogs, tmp_path, monkeypatch):
    def fail(*_):
        raise RuntimeError("can't start new thread")

    dialogs.will_answer(tmp_path / "song.cupola")
    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", fail)
        press("Ctrl+S")
    assert len(open_session(tmp_path / "song.cupola").tracks) == 3
