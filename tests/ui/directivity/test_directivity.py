from functools import partial

import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPointF
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from cupola import Automation, Directivity, PatternBand, Session
from cupola.files.sessions.session_file import checked
from cupola.session.automation.curves import value_at
from cupola.ui.directivity.response import HERTZ
from support import signals
from support.gestures import (
    audio_file,
    choose,
    click,
    colour_at,
    double_click,
    drag,
    press,
    type_into,
)

CARDIOID = Directivity(model="bands", bands=(PatternBand(hz=1000, pattern="cardioid"),))


@pytest.fixture
def editor(mix, document):
    press("Alt+D")
    yield mix.directivity
    checked(document.session)


@pytest.fixture
def give(editor, document):
    def give(model, **values):
        document.edit_selected("", lambda track: replace(track, directivity=model, **values))
        QApplication.processEvents()

    return give


def bands(document):
    return [(band.hz, band.pattern, band.amount) for band in document.track.directivity.bands]


def test_models_presets_and_typed_values(editor, document, one_step):
    shape = editor.shape
    assert not editor.polar.isVisible()
    with one_step():
        click(editor.starters["array"])
    type_into(shape.elements.entry, "7")
    type_into(shape.length.entry, "80 cm")
    type_into(shape.rear.entry, "-12 dB")
    type_into(shape.amount.entry, "50%")
    type_into(editor.pitch.entry, "20")
    assert document.track.directivity == Directivity(
        model="array", elements=7, length=0.8, rear_db=-12, amount=0.5, pitch=20
    )
    assert not shape.sharpness.isVisible()
    with one_step():
        choose(shape.preset, "Trumpet")
    assert (shape.model.currentText(), document.track.directivity.pitch) == ("Bands", 20)
    assert "approximation" in shape.note.text()
    type_into(shape.band_amount.entry, "0.5")
    assert shape.preset.currentIndex() == -1
    press("Alt+Shift+D")
    assert shape.bypass.isChecked()
    assert editor.response.levels_db == pytest.approx(0)
    choose(shape.model, "Off")
    assert document.track.directivity is None


def test_dragging_in_either_picture_turns_the_source(editor, give, document, one_step):
    give(CARDIOID)
    for plot in (editor.polar, editor.field):
        at = plot.source_point()
        with one_step():
            drag(plot, at + QPointF(0, 50), at + QPointF(50, 0))
        assert document.track.directivity.yaw == pytest.approx(90, abs=2)
        assert editor.response.levels_db == pytest.approx(-6, abs=0.4)
        double_click(plot, at)
        assert document.track.directivity.yaw == 0


@pytest.mark.parametrize(
    ("model", "hertz", "degrees"),
    [("template", "8k", 25), ("array", "1k", 45), ("bands", "200", 130)],
)
def test_the_lobe_follows_its_handle(editor, give, document, one_step, model, hertz, degrees):
    give(before := Directivity(model=model, yaw=30))
    type_into(editor.frequency.entry, hertz)
    polar = editor.polar
    target = polar.point(degrees, -5)
    with one_step():
        drag(polar, polar.lobe_handles()[0], target)
    assert (polar.curve_point(degrees) - target).manhattanLength() < 4
    assert document.track.directivity.yaw == 30
    if model != "bands":
        double_click(polar, polar.lobe_handles()[1])
        assert document.track.directivity == before


def test_the_plots_show_what_is_rendered(editor, give, document, tmp_path):
    give(model := Directivity(sharpness=5, yaw=60))
    rendered = 20 * np.log10(np.abs(signals.response(tmp_path, HERTZ, directivity=model)[0]))
    assert np.abs(editor.response.levels_db - rendered)[rendered > -30].max() < 0.2
    before = document.session
    drag(editor.response, editor.response.point(300, -20), editor.response.point(2000, -20))
    assert editor.polar.hertz == editor.field.hertz == pytest.approx(2000, rel=0.03)
    assert document.session is before


def test_the_field_is_bright_along_the_axis_and_dark_behind(editor, give):
    give(replace(CARDIOID, yaw=90))
    field = editor.field
    ahead, behind = (colour_at(field, field.point(np.array([1, y]))) for y in (-0.7, 0.7))
    assert (ahead, behind) == (field.shade(20 * np.log10(1 / 0.7)), field.shade(-99))


def test_bands_are_added_moved_narrowed_and_removed(editor, give, document, one_step):
    give(Directivity(model="bands"))
    plot, shape = editor.response, editor.shape
    with one_step():
        drag(plot, plot.handle(plot.bands[0]), plot.point(4000, -5))
    assert bands(document)[1] == (pytest.approx(4000, rel=0.03), "omni", 1)
    with one_step():
        drag(plot, plot.handle(plot.bands[1]), plot.point(4000, -15))
    assert bands(document)[1][1:] == ("cardioid", pytest.approx(0.5, abs=0.02))
    type_into(shape.band_hz, "300")
    choose(shape.pattern, "Dipole")
    assert bands(document)[0][:2] == (300, "dipole")
    double_click(plot, plot.point(60, -5))
    assert bands(document)[0][:2] == (pytest.approx(60, rel=0.03), "dipole")
    with one_step():
        press("Del")
    assert (len(document.session.tracks), len(plot.bands)) == (3, 3)
    click(shape.add_band)
    assert len(plot.bands) == 4
    for _ in range(4):
        click(shape.remove_band)
    assert len(plot.bands) == 1


def test_a_band_s_menu_sets_its_pattern(editor, give, document):
    give(Directivity(model="bands"))
    plot = editor.response
    at = plot.handle(plot.bands[1]).toPoint()
    asking = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, plot.mapToGlobal(at))
    QApplication.sendEvent(plot, asking)
    dipole = next(action for action in plot.menu.actions() if action.text() == "Dipole")
    click(plot.menu, plot.menu.actionGeometry(dipole))
    assert bands(document)[1] == (1500, "dipole", 1)


def test_facing_keeps_the_axis_and_says_when_there_is_no_path(editor, give, document, one_step):
    document.select([2])
    give(Directivity(yaw=25))
    axis = editor.polar.pose.axis
    choose(editor.facing, "Free")
    assert editor.polar.pose.axis == pytest.approx(axis, abs=2e-3)
    with one_step():
        click(editor.aim)
    assert editor.polar.pose.listener_angle == pytest.approx(0, abs=0.2)
    choose(editor.facing, "Path")
    assert "no path" in editor.shape.note.text()


def test_it_follows_automation_and_records_a_turn(mix, editor, give, document, engine, one_step):
    give(Directivity(), automation=Automation(sharpness=((0, 2), (2, 10))))
    press("Alt+T", "Space")
    engine.advance(0.5)
    assert editor.polar.pose.model.sharpness == pytest.approx(4)
    at = editor.polar.source_point()
    with one_step():
        drag(
            editor.polar,
            at + QPointF(0, 30),
            at + QPointF(30, 0),
            each_step=partial(engine.advance, 0.2),
        )
        engine.advance(0.3)
    yaws = [value_at(document.track, "yaw", seconds) for seconds in (0.3, 1.2, 3)]
    assert yaws == pytest.approx([0, 90, 0], abs=3)


def test_tracks_with_no_place_say_why_they_have_none(editor, give, document, tmp_path):
    for panner, word in (("head_locked", "head-locked"), ("direct", "direct")):
        give(Directivity(), panner=panner)
        assert editor.empty.isVisible()
        assert word in editor.empty.text()
    document.load(Session(tracks=(signals.track(audio_file(tmp_path / "bed.wav", 0.1, 4)),)))
    assert "bed" in editor.empty.text()


def test_it_fits_and_draws_at_the_extremes(editor, give, document):
    for model in ("template", "array", "bands"):
        for elevation, distance in ((90, 0), (0, 1000)):
            place = replace(document.track.position, elevation=elevation, distance=distance)
            give(Directivity(model=model, length=4, pitch=90, rear_db=-60), position=place)
            editor.grab()
    size = editor.minimumSizeHint()
    assert size.width() < 820
    assert size.height() < 230
