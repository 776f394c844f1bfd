import gc
import os
from contextlib import contextmanager
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QColorDialog, QFileDialog, QMessageBox

from cupola.live import playback
from cupola.live.messages import Device, Status
from cupola.live.meters import Meters
from cupola.session.model import Session
from cupola.ui import theme
from cupola.ui.commands.saving import Saving
from cupola.ui.shell.window import MainWindow
from support import signals
from support.gestures import audio_file, press, settle

DEVICES = (Device("Dome", "Test", 32, 48_000, True), Device("Laptop", "Test", 2, 48_000, False))


class StandInEngine:
    """Takes the place of the engine process. Time passes only in `advance`.

    `state` is what the window last asked for. A test may set `status`, `is_alive` and `meters`.
    """

    pid = 0

    def __init__(self):
        self.status = Status(DEVICES, DEVICES[0], 48_000, 2, 0.02)
        self.starts = 0
        self._meters = Meters()

    def start(self, state):
        self.is_alive = True
        self.starts += 1
        self.send(state)
        return self

    @property
    def meters(self):
        self._meters.blocks += 1  # or the window would take it for hung
        return self._meters

    def send(self, state):
        self.state = state
        if self._meters.serial != state.transport.serial:
            self._meters.serial[...] = state.transport.serial
            self._meters.position_s[...] = state.transport.position_s

    def advance(self, seconds=0.0):
        """Play on, and give the windows their next frame."""
        self._meters.position_s += seconds * self.state.transport.playing
        for window in QApplication.topLevelWidgets():
            if isinstance(window, MainWindow) and window.isVisible():
                window.studio.transport.tick()
        settle()

    def close(self, timeout_s=0):
        self.is_alive = False


class Dialogs:
    """Answers modal dialogs in turn from `answers`: a button's name, a path or a colour.

    `messages` is what the message boxes said. A dialog that has no answer fails the test.
    """

    def __init__(self, monkeypatch):
        self.answers, self.messages = [], []
        monkeypatch.setattr(QMessageBox, "exec", lambda box: self._message(box))
        monkeypatch.setattr(QColorDialog, "getColor", lambda *_: self._next())
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(self._next()))
        monkeypatch.setattr(
            QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, self._next())), "")
        )
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *_, **__: (str(self._next()), ""))

    def will_answer(self, *answers):
        self.answers += answers

    def _next(self):
        assert self.answers, f"an unexpected dialog, after these messages: {self.messages}"
        return self.answers.pop(0)

    def _message(self, box):
        assert box.textFormat() == Qt.TextFormat.PlainText
        self.messages.append(box.text())
        answer = QMessageBox.StandardButton[self._next()]
        assert box.standardButtons() & answer
        return answer


@pytest.fixture(scope="session")
def themed(qapp):
    theme.apply(qapp)
    gc.freeze()  # or the collection after each test would search all the imported modules


@pytest.fixture
def dialogs(monkeypatch):
    script = Dialogs(monkeypatch)
    yield script
    assert not script.answers, "a dialog that was expected did not open"


@pytest.fixture
def engine(monkeypatch):
    stand_in = StandInEngine()
    monkeypatch.setattr(playback, "Connection", stand_in.start)
    return stand_in


@pytest.fixture
def open_window(themed, qtbot, dialogs, tmp_path, monkeypatch, request):
    """Opens windows, and closes them afterwards. Without `engine`, they start the real one.

    That finds no sound card, whatever the computer has.
    """
    stubs = tmp_path / "no-audio"
    stubs.mkdir()
    (stubs / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.setenv("PYTHONPATH", str(stubs), prepend=os.pathsep)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    opened, start = [], Saving.start
    if "held_save" not in request.fixturenames:  # a test may read the file straight after Ctrl+S
        monkeypatch.setattr(Saving, "start", lambda own, path: (start(own, path), own.finish()))

    def open_one():
        opened.append(window := MainWindow())
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 740)
        if len(opened) == 1 and "mix" in request.fixturenames:
            window.setUpdatesEnabled(False)  # it need not be painted empty first
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        window.studio.transport.tick()
        settle()
        return window

    yield open_one
    while opened:
        window = opened.pop()
        window.files.may_discard = lambda: True
        window.close()
        window.deleteLater()
        del window
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()  # here, as Qt objects must not be collected later by some other thread


@pytest.fixture
def window(engine, open_window):
    """An empty window on the stand-in engine."""
    return open_window()


@pytest.fixture
def document(window):
    return window.studio.document


@pytest.fixture
def stems(tmp_path):
    """A folder of three files, four seconds long."""
    for name, channels in (("Bass", 1), ("Pad", 2), ("Voice", 1)):
        audio_file(tmp_path / "stems" / f"{name}.wav", 4, channels)
    return tmp_path / "stems"


@pytest.fixture
def mix(window, stems):
    """The window, with no undo steps: Bass in front (selected), stereo Pad left, Voice right."""
    places = {"Bass": (0, 0), "Pad": (90, 0), "Voice": (-70, 30)}
    tracks = (signals.track(stems / f"{name}.wav", *place) for name, place in places.items())
    window.studio.document.load(Session(tracks=tuple(tracks)))
    window.setUpdatesEnabled(True)
    settle()
    return window


@pytest.fixture
def one_step(document):
    """`with one_step():` checks that what happens inside is undone, and redone, as one step."""

    @contextmanager
    def checked():
        before = document.session
        yield
        after = document.session
        assert after != before
        press("Ctrl+Z")
        assert document.session == before
        press("Ctrl+Shift+Z")
        assert document.session == after

    return checked
