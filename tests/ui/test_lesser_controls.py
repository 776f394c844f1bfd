"""Keys, right-clicks and resets that lie beside the main path through each panel."""

from importlib import metadata

import numpy as np
import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QDialog, QTextBrowser, QToolButton, QToolTip

from cupola.files.sessions.recovery import Autosaver, abandoned_autosaves
from cupola.session.edits import set_tracks
from cupola.session.mixing.processing import Compressor, Equaliser
from cupola.session.model import Automation
from cupola.spatial.coordinates import to_vectors
from cupola.ui.commands.recover_dialog import RecoverDialog
from cupola.ui.widgets.projections import FlatMap
from support.gestures import (
    CTRL,
    RIGHT,
    SHIFT,
    choose,
    click,
    double_click,
    pick,
    press,
    settle,
    type_into,
    type_text,
    wheel,
)


def from_menu(widget, at, text):
    click(widget, at, button=RIGHT)
    pick(text)


def test_the_equaliser_and_the_compressor(mix, document, one_step):
    press("Alt+E")
    editor, plot = mix.strip, mix.strip.plot
    double_click(plot, plot.point(1000, 6))
    for text in ("High shelf", "Bypass"):
        with one_step():
            from_menu(plot, plot.handles()[0], text)
    assert [(band.shape, band.bypass) for band in document.track.eq.bands] == [("high_shelf", True)]
    with one_step():
        click(editor.on, (8, editor.on.height() / 2))
    assert document.track.eq.bypass
    from_menu(plot, plot.handles()[0], "Remove")
    assert not document.track.eq.bands
    hard = Compressor(threshold_db=-40, ratio=10)
    document.edit("", set_tracks(document.session, [0], compressor=hard))
    curve = editor.compressor.curve
    with one_step():
        double_click(curve, curve.handles()["ratio"])
    assert document.track.compressor == Compressor(threshold_db=-40)
    double_click(curve, curve.handles()["threshold_db"])
    assert document.track.compressor == Compressor()
    with one_step():
        mix.menus.actions["reset strip"].trigger()
    assert (document.track.eq, document.track.compressor) == (Equaliser(), None)


def test_a_band_is_selected_without_the_mouse(mix, document):
    press("Alt+E")
    row = mix.strip.band
    assert not row.next.isEnabled()
    for control in (row.add, row.add, row.next):
        control.setFocus()
        press("Return")
    press("Tab", "Return")
    assert [band.bypass for band in document.track.eq.bands] == [True, False]


def test_a_clip_by_its_keys_and_in_the_inspector(mix, document, one_step):
    document.select(clips=[(0, 0)])
    type_into(mix.inspector.clip.entries["length"], "2")
    for key in ("Alt+,", "Alt+,", "Alt+.", "Ctrl+Down", "Ctrl+Down", "Ctrl+Up"):
        with one_step():
            press(key)
    assert (document.clip.start, document.clip.offset, document.clip.gain_db) == (0, 0.01, -1)
    with one_step():
        choose(mix.inspector.clip.shapes["fade_out_shape"], "Linear")
        mix.activateWindow()
        settle()
    assert (document.clip.fade_in_shape, document.clip.fade_out_shape) == ("power", "linear")
    with one_step():
        click(mix.inspector.channel.solo)
    press("Alt+Down")
    click(mix.inspector.channel.mute)
    click(mix.inspector.channel.solo, keys=CTRL)
    assert [(t.mute, t.solo) for t in document.session.tracks] == [(0, 0), (1, 1), (0, 0)]


def test_markers(mix, document, one_step):
    ruler, transport = mix.timeline.ruler, mix.studio.transport
    for seconds in (1, 2, 3):
        transport.seek(seconds)
        press("M")
    press("Home", "]", "]")
    with one_step():
        press("Alt+M")
    assert [marker.time for marker in document.session.markers] == [1, 3]
    press("]", "]")
    assert transport.position_s == 4
    from_menu(ruler, ruler.flags()[0], "Name and Time…")
    type_text("Verse")
    press("Return")
    at = ruler.flags()[0].center().toPoint()
    QApplication.sendEvent(ruler, QHelpEvent(QEvent.Type.ToolTip, at, ruler.mapToGlobal(at)))
    assert "Verse" in QToolTip.text()
    assert "0:01.000" in QToolTip.text()
    QToolTip.hideText()
    with one_step():
        from_menu(ruler, ruler.flags()[1], "Delete Marker")
    assert [marker.name for marker in document.session.markers] == ["Verse"]


def test_the_wheel_over_the_ruler_and_the_headers(mix):
    timeline, view = mix.timeline, mix.timeline.viewport
    scale, height, x = view.scale, view.row_height, round(view.x(2))
    wheel(timeline.ruler, 2, (x, 20))
    assert view.scale == pytest.approx(scale * 1.25**2)
    assert view.x(2) == pytest.approx(x, abs=1)
    wheel(timeline.headers, 9, keys=CTRL | SHIFT)
    assert view.row_height > 2 * height
    wheel(timeline.headers, -1)
    assert view.top > 0


def test_the_commands_for_a_lane(mix, document, one_step):
    ramp = Automation(gain_db=((1.0, -20.0), (2.0, 0.0)))
    document.edit("", set_tracks(document.session, [0], automation=ramp))
    press("A")
    view, clips = mix.timeline.viewport, mix.timeline.clips
    lane = clips.lane_in(next(row for row in view.rows if row.parameter))
    point = view.x(1), float(lane.shape.y(np.array(-20.0)))
    from_menu(clips, point, "Type Points…")
    type_text("-6")
    press("Return")
    assert document.track.automation.gain_db == ((1, -6), (2, 0))
    point = view.x(2), float(lane.shape.y(np.array(0.0)))
    with one_step():
        from_menu(clips, point, "Bypass Lane")
    assert list(document.track.automation.bypassed) == ["gain_db"]
    with one_step():
        from_menu(clips, point, "Clear Lane")
    assert not document.track.automation.gain_db


def test_width_and_spread_are_reset(mix, document, one_step):
    press("Alt+Down", "Alt+P")
    document.edit("", set_tracks(document.session, [1], width=100.0, spread=60.0))
    view = mix.panning.view
    click(mix.panning.projections[FlatMap])
    with one_step():
        double_click(view, view.point(to_vectors(40, 30)))
    assert (document.track.width, document.track.spread) == (100, 0)
    double_click(view, view.point(to_vectors(140, 0)))
    assert (document.track.width, document.track.position.azimuth) == (60, 90)


def test_a_path_from_the_scene_s_own_menu(mix, document, qtbot):
    scene, dialog = mix.scene, mix.scene.paths.dialog
    voice = scene.camera.project(to_vectors(-70, 30))[0].tolist()
    click(scene, tuple(voice), button=RIGHT)
    assert [a.text() for a in scene.paths.menu.actions() if not a.isEnabled()] == ["Clear the Path"]
    pick("Orbit…")
    click(dialog.all_button)
    dialog.accept()
    lane = document.session.tracks[2].automation.azimuth
    assert (lane[0][:2], lane[-1][:2]) == ((0, -70), (4, 290))


def test_browsing_for_an_export_sets_its_file_type(mix, dialogs, tmp_path):
    press("Ctrl+E")
    dialog = mix.export_dialog
    browse = next(each for each in dialog.findChildren(QToolButton) if each.text() == "Browse…")
    dialogs.will_answer(tmp_path / "take.caf", "")
    for _ in ("chosen", "cancelled"):
        click(browse)
        assert dialog.path.text() == str(tmp_path / "take.caf")
        assert dialog.form.format.value == "caf"


def test_about(window):
    window.menus.actions["about"].trigger()
    text = window.findChild(QDialog, "About Cupola").findChild(QTextBrowser).toPlainText()
    assert text.startswith(f"Cupola {metadata.version('cupola')}")
    assert "PySide6" in text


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
