import os
import signal
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QToolButton

from cupola.live.messages import Problem
from cupola.ui import theme
from support.gestures import choose, click, colour_at, drop, press, type_into, type_text

PATIENCE_MS = 60_000


def test_play_pause_and_stop(mix, engine):
    bar = mix.top_bar
    type_into(bar.time, "0:01")
    press("Space")
    engine.advance(1.5)
    click(bar.keys["pause"])
    assert (engine.state.transport.playing, bar.time.text()) == (False, "0:02.500")
    press("Ctrl+Space")
    engine.advance(1)
    press("Space")
    assert (engine.state.transport.playing, bar.time.text()) == (False, "0:02.500")
    press("End")
    assert bar.time.text() == "0:04.000"
    press("Space")
    assert (engine.state.transport.playing, bar.time.text()) == (True, "0:00.000")


def test_playing_stops_at_the_end(mix, engine):
    press("Space")
    engine.advance(5)
    assert not engine.state.transport.playing
    assert mix.top_bar.time.text() == "0:00.000"


def test_the_monitor_switch_is_no_edit_but_the_layout_is(mix, document, engine, one_step):
    bar = mix.top_bar
    click(bar.speakers)
    click(bar.speakers)
    type_into(bar.level.entry, "-20")
    assert (bar.speakers.isChecked(), bar.headphones.isChecked()) == (True, False)
    assert (engine.state.monitor.target, engine.state.monitor.level_db) == ("speakers", -20)
    assert not document.is_modified
    with one_step():
        choose(bar.layout_choice, "7.1.4")
    assert engine.state.session.layout == "7.1.4"


def test_the_master_meter_shows_each_output(mix, engine):
    engine.meters.outputs[0] = 0.1
    bars = [colour_at(mix.top_bar.meter, (10, y)) for y in (9, 19)]
    assert bars == [theme.SIGNAL, theme.GROUND]


def test_audio_settings_take_effect_at_once(window, engine):
    press("Ctrl+P")
    choose(window.audio_dialog.device, "Laptop")
    choose(window.audio_dialog.buffer, "80")
    assert (engine.state.monitor.device, engine.state.monitor.buffer_ms) == ("Laptop (Test)", 80)


def test_too_few_outputs_offer_headphones(mix, engine):
    click(mix.top_bar.speakers)
    problem = Problem("channels", "This needs 24 outputs, and Laptop has 2.")
    engine.status = replace(engine.status, device=None, problem=problem)
    engine.advance()
    assert "24 outputs" in mix.notices.text("device")
    click(next(b for b in mix.notices.findChildren(QToolButton) if b.text() == "Use Headphones"))
    assert engine.state.monitor.target == "binaural"


def test_silence_is_explained(mix):
    press("Ctrl+A", "F6")
    assert mix.status_bar.silence.text() == "Every track is muted."
    type_into(mix.top_bar.level.entry, "-inf")
    assert "monitor level" in mix.status_bar.silence.text()
    assert mix.status_bar.silence.isVisible()


def test_the_window_fits_a_small_screen(mix):
    click(mix.timeline.clips, mix.timeline.clips.box((1, 0)))
    mix.notices.post("test", "/a/long/path" * 30)
    least = mix.minimumSizeHint()
    assert least.width() <= 1366
    assert least.height() <= 700


def test_no_key_has_two_commands(window):
    actions = window.menus.actions.values()
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert [key for key in keys if keys.count(key) > 1] == []


def test_help_lists_the_keys(window):
    press("F1")
    listed = window.findChild(QTextBrowser)
    assert "Ctrl+E" in listed.toPlainText()
    click(listed.window().findChild(QLineEdit))
    type_text("redo")
    assert "Ctrl+Shift+Z or Ctrl+Y" in listed.toPlainText()
    assert "Ctrl+E" not in listed.toPlainText()


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_the_real_engine_plays_with_no_device_and_survives_a_crash(open_window, stems, qtbot):
    window = open_window()
    transport = window.studio.transport
    qtbot.waitUntil(lambda: window.notices.text("device") is not None, timeout=PATIENCE_MS)
    assert "silent" in window.notices.text("device")
    assert transport.status.device is None
    drop(window, stems)
    type_into(window.inspector.session.loop[1], "3")
    press("R", "Space")

    def is_heard():
        meters = transport.meters
        levels = meters.tracks[:3].min(), meters.speakers.max(), meters.outputs.max()
        return bool(transport.position_s > 0 and min(levels) > 0.01)

    qtbot.waitUntil(is_heard, timeout=PATIENCE_MS)
    os.kill(transport.playback.pid, signal.SIGKILL)
    qtbot.waitUntil(lambda: window.notices.text("engine") is not None, timeout=PATIENCE_MS)
    qtbot.waitUntil(is_heard, timeout=PATIENCE_MS)
