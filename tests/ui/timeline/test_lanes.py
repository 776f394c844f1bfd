from functools import partial

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from cupola.session.automation.curves import value_at, with_lane
from cupola.session.edits import change_tracks, set_tracks
from cupola.session.model import Automation
from cupola.session.parts.imaging import Directivity
from cupola.ui.timeline.lane_view import value_text
from support.gestures import ALT, CTRL, click, double_click, drag, pick_from_menu, press, type_text

RAMP = ((1.0, -20.0), (2.0, 0.0), (3.0, 0.0))


def shown(window):
    return [(row.track, row.parameter) for row in window.timeline.viewport.rows if row.parameter]


def first_lane(window):
    return next(row for row in window.timeline.viewport.rows if row.parameter)


def shape(window):
    return window.timeline.clips.lane_in(first_lane(window)).shape


def at(window, seconds, value):
    return window.timeline.viewport.x(seconds), float(shape(window).y(np.array(value)))


def automate(document, parameter, points):
    change = partial(with_lane, parameter=parameter, points=points)
    document.edit("", change_tracks(document.session, [0], change))
    press("A")


@pytest.fixture
def ramp(mix, document):
    automate(document, "gain_db", RAMP)
    return mix


def test_lanes_open_by_button_key_and_menu_and_stay_with_their_track(mix, qtbot):
    headers = mix.timeline.headers
    click(headers, headers.part(0, "lanes"))
    click(headers, headers.part_of(mix.timeline.viewport.rows[2], "more"))
    menu = QApplication.activePopupWidget()
    assert "Yaw" not in [action.text() for action in menu.actions()]
    menu.actions()[0].trigger()
    menu.close()
    with qtbot.waitActive(mix):
        mix.activateWindow()
    press("Ctrl+Shift+Down")
    assert shown(mix) == [(1, "gain_db"), (1, "azimuth")]
    press("V", "P")
    assert shown(mix) == [(1, "azimuth"), (1, "elevation"), (1, "distance")]
    press("Del")
    assert shown(mix) == []


def test_only_parameters_that_do_something_have_lanes(mix, document):
    session = set_tracks(document.session, [1, 2], directivity=Directivity())
    document.edit("", set_tracks(session, [2], panner="direct"))
    bass, pad, voice = (set(mix.timeline.lanes.offered(index)) for index in range(3))
    assert pad - bass == {"width", "yaw", "pitch", "sharpness", "amount"}
    assert voice == {"gain_db", "lfe_db"}


def test_points_are_added_moved_typed_and_deleted(mix, document, engine, one_step):
    clips = mix.timeline.clips
    press("A")
    click(clips, at(mix, 1, 0))
    with one_step():
        drag(clips, at(mix, 2, 0), at(mix, 2.5, -10))
    assert document.track.automation.gain_db == ((1, 0), (2.5, pytest.approx(-10, abs=1.5)))
    double_click(clips, tuple(shape(mix).points[1]))
    type_text("-7 dB")
    press("Tab")
    type_text("3.25")
    press("Return")
    assert engine.state.session.tracks[0].automation.gain_db == ((1, 0), (3.25, -7))
    with one_step():
        click(clips, at(mix, 1, 0), ALT)
    press("Ctrl+A", "Del", "Del")
    assert (document.track.automation.gain_db, document.track.gain_db) == ((), -7)
    assert len(document.session.tracks) == 3


def test_selected_points_move_and_are_copied_together(ramp, document, one_step):
    clips = ramp.timeline.clips
    drag(clips, at(ramp, 3.5, -48), at(ramp, 1.9, 12))
    with one_step():
        drag(clips, at(ramp, 2, 0), at(ramp, 2.5, 0))
    assert document.track.automation.gain_db == ((1, -20), (2.5, 0), (3.5, 0))
    click(clips, at(ramp, 1, -20), CTRL)
    press("Ctrl+C", "Alt+Down", "Ctrl+V")
    assert document.session.tracks[1].automation.gain_db[:3] == ((0, -20), (1.5, 0), (2.5, 0))


def test_a_segment_is_bent_and_straightened(ramp, document, one_step):
    with one_step():
        drag(ramp.timeline.clips, shape(ramp).bends[0], by=(0, 30))
    assert document.track.automation.gain_db[0] == (1, -20, 0.5)
    double_click(ramp.timeline.clips, shape(ramp).bends[0])
    assert document.track.automation.gain_db == RAMP


def test_freehand_is_thinned(ramp, document, one_step):
    stroke = (at(ramp, *point) for point in ((1.5, 4), (2.5, -15), (3.5, -6)))
    with one_step():
        drag(ramp.timeline.clips, *stroke, keys=CTRL)
    gains = [value_at(document.track, "gain_db", seconds) for seconds in (1.25, 2.5, 3.5, 3.9)]
    assert gains == pytest.approx([-15, -15, -6, 0], abs=1)
    assert len(document.track.automation.gain_db) < 20


def test_the_header_bypasses_types_and_clears(ramp, document, one_step):
    headers, row = ramp.timeline.headers, first_lane(ramp)
    with one_step():
        click(headers, headers.part_of(row, "bypass"))
    assert document.track.automation.bypassed == ("gain_db",)
    click(headers, headers.part_of(row, "bypass"))
    double_click(headers, headers.part_of(row, "value"))
    type_text("-4")
    press("Return")
    assert document.track.automation.gain_db == ((0, -4), *RAMP)
    with one_step():
        click(headers, headers.part_of(row, "clear"))
    assert (document.track.automation.gain_db, document.track.gain_db) == ((), -4)


def test_an_angle_keeps_its_turns(mix, document):
    automate(document, "azimuth", ((0.5, 0.0), (2.0, 3690.0)))
    assert tuple(shape(mix).points[1]) == pytest.approx(at(mix, 2, 90))
    double_click(mix.timeline.clips, at(mix, 3, -30))
    assert document.track.automation.azimuth[-1] == pytest.approx((3, 3570), abs=5)
    drag(mix.timeline.clips, at(mix, 2, 90), by=(0, -shape(mix).span / 2))
    assert document.track.automation.azimuth[1] == pytest.approx((2, 3870), abs=8)
    assert value_text("azimuth", 3690) == "90.0° +10 turns"


def test_a_lane_shows_as_it_is_recorded(mix, engine):
    headers, counts = mix.timeline.headers, []

    def play_on():
        engine.advance(0.3)
        counts.append(len(shape(mix).points))

    press("Alt+T", "Space")
    drag(headers, headers.part(0, "fader"), by=(-40, 0), each_step=play_on)
    assert shown(mix) == [(0, "gain_db")]
    assert counts[0] < counts[-1]


def test_the_commands_for_a_lane(mix, document, one_step):
    ramp = Automation(gain_db=((1.0, -20.0), (2.0, 0.0)))
    document.edit("", set_tracks(document.session, [0], automation=ramp))
    press("A")
    view, clips = mix.timeline.viewport, mix.timeline.clips
    lane = clips.lane_in(next(row for row in view.rows if row.parameter))
    point = view.x(1), float(lane.shape.y(np.array(-20.0)))
    pick_from_menu(clips, point, "Type Points…")
    type_text("-6")
    press("Return")
    assert document.track.automation.gain_db == ((1, -6), (2, 0))
    point = view.x(2), float(lane.shape.y(np.array(0.0)))
    with one_step():
        pick_from_menu(clips, point, "Bypass Lane")
    assert list(document.track.automation.bypassed) == ["gain_db"]
    with one_step():
        pick_from_menu(clips, point, "Clear Lane")
    assert not document.track.automation.gain_db
