"""The provisions for macOS, with the platform's name changed."""

from pathlib import Path
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QObject
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from cupola.ui.shell import desktop


@pytest.fixture
def mac(monkeypatch):
    monkeypatch.setattr(desktop, "sys", SimpleNamespace(platform="darwin"))


def test_files_opened_together_in_the_finder_arrive_together(mac, qtbot):
    application, received = QObject(), []
    desktop.join_desktop(application, received.append)
    for name in ("/stems/bass.wav", "/stems/drums.wav"):
        QApplication.sendEvent(application, QFileOpenEvent(name))
    qtbot.waitUntil(lambda: bool(received))
    assert received == [[Path("/stems/bass.wav"), Path("/stems/drums.wav")]]


def test_no_command_has_a_key_that_macos_keeps(mac, window):
    actions = window.menus.actions.values()
    keys = {key.toString() for action in actions for key in action.shortcuts()}
    assert not keys & {"Ctrl+H", "Ctrl+Alt+H", "Ctrl+M", "Ctrl+Space", "Ctrl+Tab", "Ctrl+`"}
    assert {"Meta+H", "Meta+M", "Meta+Space", "Ctrl+S"} <= keys


def test_gestures_name_the_keys_of_a_mac(mac):
    assert desktop.as_on_keyboard("Alt-drag or Ctrl-Shift-drag") == "Option-drag or Cmd-Shift-drag"
