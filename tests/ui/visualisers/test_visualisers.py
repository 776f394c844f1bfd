import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QRectF

from cupola.files.layouts.layout_file import load_layout
from cupola.session.model import Session
from cupola.spatial.coordinates import to_vectors
from cupola.ui import theme
from cupola.ui.visualisers.meters import MeterGrid
from cupola.ui.visualisers.vectors import ROW
from support.gestures import (
    SHIFT,
    click,
    colour_at,
    double_click,
    drag,
    hover,
    press,
    settle,
    type_into,
)
from support.signals import RATE, ambix_gains, noise

SIGNAL = noise(4096 / RATE)


def play(engine, place=None, feeds=(0, 0), order=5):
    """Noise from a place and on the feeds, for as many frames as the analyser may skip."""
    field = ambix_gains(order, *place) if place else np.zeros((order + 1) ** 2)
    for block in np.split(np.append(field, feeds)[:, None] * SIGNAL, 16, axis=1):
        engine.meters.extend_bus(block, len(feeds))
    for _ in range(3):
        engine.advance(0.01)


def view(window, title):
    return window.visualisers.pages[title].made


def test_the_window_does_not_import_pyqtgraph():
    code = "import sys, cupola.ui.shell.window; sys.exit('pyqtgraph' in sys.modules)"
    assert not subprocess.run([sys.executable, "-c", code], check=False).returncode


def test_the_map_and_the_glow_follow_the_signal_while_they_are_in_sight(mix, document, engine):
    assert not engine.state.watching
    assert not any(page.made for page in mix.visualisers.pages.values())
    click(mix.scene.overlays.buttons["dock"])
    energy = view(mix, "Energy")
    assert engine.state.watching
    assert "Space" in energy.caption.text
    type_into(energy.smoothing.entry, "0 ms")
    type_into(energy.range.entry, "12")
    assert energy.map.colour_scale.low == -12
    press("Space")
    play(engine, (135, 45))
    assert energy.caption.text == "Loudest: −25 dBFS from azimuth 135°, elevation 45°"
    loud, quiet = (energy.map.point(to_vectors(azimuth, 47)) for azimuth in (140, -140))
    assert colour_at(energy.map, loud).red() > 200 > 50 > colour_at(energy.map, quiet).red()
    click(energy.map, energy.map.point(to_vectors(-70, 30)))
    assert document.selected_tracks == (2,)

    play(engine, (0, 0), order=3)  # the engine has yet to follow an edit
    assert "135°" in energy.caption.text
    mix.studio.preferences.set_monitor(target="speakers")
    play(engine, feeds=np.eye(24)[3])
    assert f"azimuth {load_layout('dome-24').on_output(4).azimuth:.0f}°" in energy.caption.text

    press("Alt+V")
    assert not engine.state.watching
    at = tuple(mix.scene.camera.project(1.2 * to_vectors(105, 15))[0].tolist())
    dark = colour_at(mix.scene, at)
    press("E")
    play(engine, (105, 15), np.zeros(24))
    assert colour_at(mix.scene, at).red() > dark.red() + 60
    press("Ctrl+2")
    assert not engine.state.watching


def test_vectors_are_listed_and_drawn(mix, document, engine):
    press("Alt+5", "Shift+E")
    table = view(mix, "Vectors").table
    document.edit("Layout", replace(document.session, layout="stereo"))
    document.edit_selected("Panner", lambda track: replace(track, panner="vbap"))
    assert [row.name for row in table.rows] == ["Mix", "Bass", "Pad", "Voice"]
    assert (table.rows[1].lengths, table.rows[1].error_deg) == ([0.87, 0.87], 0)
    assert table.rows[3].error_deg > 40
    click(table, (60, 3.5 * ROW))
    assert document.selected_tracks == (1,)
    mix.studio.preferences.set_monitor(target="speakers")
    press("Space")
    play(engine, feeds=(1, 0))
    assert table.rows[0].lengths == [1, 1]
    press("Alt+4")
    play(engine, feeds=(1, 0))
    energy = view(mix, "Energy").map
    assert "Bass  rE 0.87  rV 0.87" in energy.reading(energy.point(to_vectors(0, 0)))
    for session in (replace(document.session, layout="missing.json"), Session()):
        document.load(session)
        play(engine, feeds=())
        mix.grab()
        assert not mix.studio.analyser.sources()


def test_meters_hold_their_peaks_until_a_click(mix, engine):
    press("Alt+6", "Space")
    meters = view(mix, "Meters")
    assert not engine.state.watching
    for level in (1.5, 0.1):  # the first has gone by before the window looks
        engine.meters.speakers[:3] = 0.5, 0, level
        engine.meters.fall(0)
    for _ in range(2):  # the caption follows on every other frame
        engine.advance(0.01)
    assert meters.caption.text.startswith("Highest: +3.5 dBFS on 3  ·  1 over")
    first, second, third = meters.bars.boxes[:3]
    lamp = third.center().x(), third.top() - 3
    assert colour_at(meters.bars, lamp) == theme.ERROR
    assert colour_at(meters.bars, first) == theme.SIGNAL != colour_at(meters.bars, second)
    hover(meters.bars, first)
    assert meters.caption.text == "Speaker 1: highest peak −6.0 dBFS"
    click(meters.bars)
    engine.advance(0.01)
    assert colour_at(meters.bars, lamp) != theme.ERROR


@pytest.mark.parametrize("size", [(340, 200), (420, 310), (1300, 240)])
def test_any_number_of_meters_fits(size):
    for count in range(1, 257):
        rack = MeterGrid.fitting(count, *size)
        assert QRectF(0, 0, *size).contains(rack.bar(count - 1) | rack.bar(rack.columns - 1))
        assert rack.bar(0).width() >= 3
        assert rack.bar(0).height() >= 15


def test_all_are_open_at_once_and_the_next_window_remembers(mix, engine, open_window, qtbot):
    press("Space", "Alt+9")
    assert all(page.isVisible() for page in mix.visualisers.pages.values())
    goniometer, iacc = view(mix, "Goniometer"), view(mix, "IACC")

    def is_measured():
        play(engine, feeds=(1, -1))
        return iacc.latest is not None

    qtbot.waitUntil(is_measured, timeout=60_000)
    assert goniometer.caption.text == "Correlation −1.00  ·  Headphones"
    assert iacc.latest.bands == pytest.approx(1, abs=1e-3)
    assert iacc.caption.text.startswith("IACC 1.00")
    engine.meters.rest()
    mix.studio.transport.stop()
    assert goniometer.scope.correlation is None
    assert "Space" in iacc.caption.text
    assert iacc.history

    iacc.window().close()
    mix.visualisers.present(mix.visualisers.pages["IACC"])
    mix.close()
    again = open_window().visualisers
    assert [again.tabText(index) for index in range(again.count())] == ["Energy", "IACC"]
    assert [title for title, page in again.pages.items() if not page.isVisible()] == ["Energy"]


def test_the_head_is_dragged_and_recentred_and_clips_leave_the_scene_alone(mix, document, engine):
    head, centre = mix.studio.head, tuple(mix.scene.camera.centre.tolist())
    before, markers = document.session, mix.studio.markers.markers
    drag(mix.scene, centre, by=(-40, -20))
    drag(mix.scene, centre, by=(30, 0), keys=SHIFT)
    assert head.angles == pytest.approx((40, 10, 15))
    assert engine.meters.head.tolist() == list(head.angles)
    double_click(mix.scene, centre)
    assert not head.is_turned
    assert (document.session, document.selected_tracks) == (before, (0,))

    pad = before.tracks[1].clips
    document.edit_selected("Move", lambda t: replace(t, clips=(replace(t.clips[0], start=1),)))
    assert mix.studio.markers.markers is markers
    document.edit_selected("Paste", lambda track: replace(track, clips=pad))
    settle()
    assert mix.scene.frame().markers[0].arc is not None


def test_the_meters_name_a_speaker_only_while_it_is_pointed_at(mix):
    press("Alt+6")
    meters = mix.visualisers.pages["Meters"].made
    idle = meters.caption.text
    for elsewhere in (meters.caption, mix.scene):
        hover(meters.bars, meters.bars.boxes[2])
        assert meters.caption.text.startswith("Speaker 3")
        hover(elsewhere)
        assert meters.caption.text == idle
