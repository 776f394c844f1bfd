import json
import os

import numpy as np
import pytest
from PySide6.QtWidgets import QToolButton

from cupola.bundle import DEFAULT_HRTF
from cupola.files.settings import load_settings
from support import signals
from support.engine_rig import device
from support.gestures import audio_file, choose, click, press, settle
from support.paths import FAKE_DEVICE
from support.sofa_files import GRID, head


def remedy(window, text):
    settle()
    buttons = window.notices.findChildren(QToolButton)
    click(next(each for each in buttons if each.text() == text and each.isVisible()))


def test_headphone_settings(mix, engine, dialogs, tmp_path):
    click(mix.top_bar.speakers)
    press("Ctrl+Shift+H")
    assert engine.state.monitor.hears_virtual_speakers
    assert mix.status_bar.monitor.virtual.isVisible()
    press("Ctrl+P")
    dialog = mix.audio_dialog
    click(dialog.virtual, (8, 8))
    assert not mix.status_bar.monitor.virtual.isVisible()
    choose(dialog.ears[0], "31")
    choose(dialog.ears[1], "31")
    assert engine.state.monitor.headphone_channels == (2, 31)

    assert "710 directions, at elevations from −40° to 90°" in dialog.hrtf_line.text()
    (cut := tmp_path / "cut.sofa").write_bytes(DEFAULT_HRTF.read_bytes()[:5000])
    dialogs.will_answer(cut, "Ok", DEFAULT_HRTF)
    choose(dialog.hrtf, "SOFA file")
    assert "cut.sofa: is not a SOFA file, or is damaged" in dialogs.messages[-1]
    assert (engine.state.monitor.hrtf, dialog.hrtf.value) == (None, None)
    choose(dialog.hrtf, "SOFA file")
    assert engine.state.monitor.hrtf == str(DEFAULT_HRTF)

    dull = signals.write(tmp_path / "dull.wav", np.array([[0.6, 0.3, 0, 0]], np.float32))
    dialogs.will_answer(audio_file(tmp_path / "song.wav"), "Ok", dull)
    choose(dialog.eq, "Impulse response")
    assert "not an impulse response" in dialogs.messages[-1]
    choose(dialog.eq, "Impulse response")
    assert dialog.curve.gains_db[0, -1] == pytest.approx(-7.7, abs=0.3)
    choose(dialog.eq_kind, "A measurement")
    assert engine.state.monitor.headphone_eq_inverse
    assert dialog.curve.gains_db[0, -1] > 3
    dull.unlink()
    choose(dialog.eq_kind, "A correction")
    assert "dull.wav: no such file" in dialog.eq_line.text()


def test_a_mirrored_hrtf_is_told_of_when_it_is_chosen(mix, tmp_path):
    mix.files.receive([head(tmp_path / "old.sofa", GRID * [1, -1, 1])])
    assert mix.notices.text("hrtf").startswith("old.sofa: It is mirrored")
    press("Ctrl+P")
    assert mix.audio_dialog.hrtf_warning.isVisible()
    choose(mix.audio_dialog.hrtf, "MIT KEMAR")
    assert mix.notices.text("hrtf") is None
    assert not mix.audio_dialog.hrtf_warning.isVisible()


def test_devices_come_and_go_under_the_real_engine(open_window, qtbot, tmp_path, monkeypatch):
    def plug(*connected):
        (draft := tmp_path / "draft").write_text(json.dumps(connected))
        draft.replace(tmp_path / "devices.json")

    def wait_for(words):
        def is_said():
            assert words in (window.notices.text("device") or window.status_bar.device.text())

        qtbot.waitUntil(is_said, timeout=60_000)

    laptop, interface = device("Laptop", 2), device("Interface", 8)
    plug(laptop, interface)
    monkeypatch.setenv("FAKE_DEVICES", str(tmp_path / "devices.json"))
    monkeypatch.setenv("PYTHONPATH", str(FAKE_DEVICE), prepend=os.pathsep)
    window = open_window()
    wait_for("Laptop (ALSA)  ·")
    click(window.top_bar.speakers)
    wait_for("needs 24 outputs")
    remedy(window, "Use Headphones")
    wait_for("Laptop (ALSA)  ·")
    window.studio.preferences.set_monitor(headphone_channels=(7, 8))
    wait_for("needs 8 outputs")
    remedy(window, "Use Outputs 1 and 2")
    window.studio.preferences.set_monitor(hrtf=str(tmp_path / "gone.sofa"))
    wait_for("gone.sofa")
    remedy(window, "Use the Built-in HRTF")
    press("Ctrl+P")
    choose(window.audio_dialog.device, "Interface")
    wait_for("Interface (ALSA)  ·")
    plug(laptop)
    wait_for("has stopped")
    plug(device("Webcam", 2), device("Monitor", 2), interface)
    remedy(window, "Rescan")
    wait_for("Interface (ALSA)  ·")
    window.close()
    assert load_settings().monitor.device == "Interface (ALSA)"
