"""Routing, calibration and the pink-noise walk."""

import pytest
from msgspec.structs import replace

from cupola.session.model import Session
from support.gestures import SHIFT, cell, choose, click, drag, press, type_into, type_into_cell


@pytest.fixture
def panel(mix):
    choose(mix.top_bar.layout_choice, "5.1")
    press("Alt+3")
    return mix.routing


def test_the_patch(mix, panel, engine):
    table = panel.table
    type_into(panel.offset, "28")
    assert engine.state.monitor.patches == {"5.1": {n: n + 28 for n in range(1, 7)}}
    assert panel.warning.text() == "The device has 32 channels, and none for outputs 5 and 6."
    click(panel.reset_button)
    assert engine.state.monitor.patches == {}
    click(table.viewport(), cell(table, 0, "Device channel"))
    type_into_cell(table, 1, "Device channel", "6", keys=SHIFT)
    type_into_cell(table, 2, "Device channel", "0")
    assert engine.state.monitor.patches == {"5.1": {1: 6, 2: 7, 3: 0}}
    assert panel.warning.text() == (
        "Summed on a shared channel: outputs 1 and 6. Not connected: output 3."
    )
    type_into(mix.layout_editor.name, "Hall")
    assert engine.state.monitor.patches[engine.state.session.layout.name] == {1: 6, 2: 7, 3: 0}
    choose(panel.device, "Laptop")
    click(panel.rescan_button)
    assert (engine.state.monitor.device, engine.starts) == ("Laptop (Test)", 2)


def test_alignment_and_bass_management(mix, panel, engine, document, one_step):
    type_into_cell(mix.layout_editor.table, 0, "Distance", "2")
    with one_step():
        click(panel.align, (8, panel.align.height() / 2))
    model = panel.table.speakers
    assert [model.index(1, column).data() for column in (4, 5)] == ["2.92 ms", "−6.0 dB"]
    with one_step():
        type_into(panel.crossover, "100")
    assert (engine.state.session.layout.align, engine.state.session.layout.bass_hz) == (True, 100)
    choose(mix.top_bar.layout_choice, "Quad")
    assert "no subwoofer" in panel.bass_state.text()

    document.load(replace(document.session, layout="/nowhere/hall.json"))
    assert "hall.json" in mix.layout_editor.remark.text()
    press("Alt+W", "Ctrl+A", "Ctrl+C", "Ctrl+D", "F6")
    assert engine.state.noise is None


def test_the_walk(mix, panel, engine, document, one_step):
    noise, controls, table = mix.studio.pink_noise, panel.noise, mix.layout_editor.table
    type_into(controls.dwell, "60")
    type_into_cell(table, 0, "Output", "9")
    press("Esc")
    click(controls.start_button)
    assert engine.state.noise == (2, -40)
    assert "on headphones" in controls.state.text()
    noise.timer.timeout.emit()
    assert (engine.state.noise, noise.timer.isActive()) == ((3, -40), True)
    assert controls.speaker.text().startswith("Output 3")
    with one_step():
        drag(controls.trim.slider, by=(-20, 0))
    assert mix.studio.speakers.layout.on_output(3).gain_db < 0
    assert not noise.timer.isActive()
    press("Alt+Left", "Alt+Left")
    type_into(controls.level.entry, "0")
    assert engine.state.noise == (9, -14)
    click(mix.top_bar.speakers)
    assert engine.state.noise == (9, -40)

    def escape_from_a_field():
        click(controls.level.entry)
        press("Esc")

    for end in (
        escape_from_a_field,
        lambda: press("Space"),
        lambda: press("Ctrl+1"),
        lambda: document.load(Session()),
    ):
        type_into(controls.level.entry, "-20")
        assert engine.state.noise[1] == -20
        end()
        assert engine.state.noise is None
        press("Alt+W")
        assert (engine.state.noise[1], engine.state.transport.playing) == (-40, False)
        assert panel.isVisible()
