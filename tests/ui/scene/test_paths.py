from itertools import combinations

import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QLineF
from PySide6.QtWidgets import QDialogButtonBox

from cupola.session.automation.curves import PLACE, Curves, value_at
from cupola.session.automation.trajectories import to_points
from cupola.session.automation.waypoints import waypoint_times
from cupola.session.edits import set_tracks
from cupola.session.model import Automation, Position
from cupola.spatial.coordinates import to_vectors
from support.gestures import (
    CTRL,
    RIGHT,
    SHIFT,
    choose,
    click,
    double_click,
    drag,
    pick,
    press,
    type_into,
    wheel,
)

ARC = Automation(azimuth=((0, 20), (1, 60), (2, 130), (3, 200)))


def pixel(scene, *point):
    return tuple(scene.camera.project(np.array(point, float))[0].tolist())


def route(track, *times):
    return to_points(Curves([track], PLACE).at(np.array(times, float))[:, :, 0].T)


def on_path(scene, seconds):
    return scene.frame().path.pixel(seconds)


@pytest.fixture
def scene(mix):
    return mix.scene


@pytest.fixture
def travelling(scene, document):
    document.edit("", set_tracks(document.session, [0], automation=ARC))
    press("2")


@pytest.fixture
def generate(mix, qtbot):
    def generate(name):
        mix.menus.actions[name].trigger()
        qtbot.waitUntil(mix.scene.paths.dialog.isActiveWindow)
        return mix.scene.paths.dialog

    return generate


def close(dialog, name, qtbot):
    click(dialog.buttons.button(QDialogButtonBox.StandardButton[name]))
    window = dialog.parentWidget().window()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)


@pytest.mark.parametrize(
    ("view", "start", "end"),
    [
        ("1", (0.9, 1.5, 0), (-0.6, -1, 0)),
        ("2", (1, 0, 0), (-1, 0, 0)),  # through the head
        ("3", (1, 2, 0), (1, -2, 1)),
        ("4", (2, 0, 1), (-2, 0, 1)),  # over the zenith
    ],
)
def test_a_stroke_lies_in_a_plane_through_the_source(scene, document, one_step, view, start, end):
    scene.paths.pen.duration.edited.emit(4.0, None)
    press(view, "D")
    with one_step():
        drag(scene, pixel(scene, *start), pixel(scene, *end))
    wanted = np.linspace(start, end, 9)
    assert route(document.track, *np.linspace(0, 4, 9)) == pytest.approx(wanted, abs=0.06)
    assert len(waypoint_times(document.track)) < 16
    assert not scene.buttons.draw.isChecked()


def test_a_stroke_on_the_sphere_fills_the_loop_range(scene, document):
    document.edit("", replace(document.session, loop=(1, 3)))
    press("2")
    click(scene.buttons.draw)
    choose(scene.paths.pen.shape, "On the sphere")
    drag(scene, pixel(scene, 0, 1.1, 0), pixel(scene, 0, -1.1, 0))
    wanted = np.array([(0, 1, 0), (0, 0.707, 0.707), (0, 0, 1), (0, -1, 0)])
    assert route(document.track, 1, 1.5, 2, 3) == pytest.approx(wanted, abs=0.05)
    assert not document.track.automation.distance


def test_a_stroke_lasts_a_typed_time_from_the_playhead(mix, scene, document):
    mix.studio.transport.seek(1.5)
    press("D")
    type_into(scene.paths.pen.duration, "500 ms")
    drag(scene, (400, 200), (600, 220))
    assert waypoint_times(document.track)[[0, -1]].tolist() == [1.5, 2]


def test_a_click_draws_nothing_and_escape_gives_up_a_stroke(scene, document):
    press("D")
    click(scene, (400, 200))
    assert scene.paths.is_drawing
    drag(scene, (400, 200), (600, 220), each_step=lambda: scene.paths.is_drawing and press("Esc"))
    assert not document.is_modified
    assert document.selected_tracks == (0,)


@pytest.mark.parametrize(
    ("keys", "parameter"), [(SHIFT, "elevation"), (CTRL, "distance")], ids=["shift", "ctrl"]
)
@pytest.mark.usefixtures("travelling")
def test_a_point_is_dragged_with_the_keys_of_a_source(scene, document, one_step, keys, parameter):
    before = document.track
    with one_step():
        drag(scene, on_path(scene, 1), by=(-30, -40), keys=keys)
    for each in PLACE:
        changed = [value_at(document.track, each, s) != value_at(before, each, s) for s in range(4)]
        assert changed == [False, each == parameter, False, False]


@pytest.mark.usefixtures("travelling")
def test_a_point_follows_the_pointer_and_the_wheel(scene, document, one_step):
    drag(scene, on_path(scene, 2), pixel(scene, -0.5, 0.5, 0))
    assert route(document.track, 2)[0] == pytest.approx([-0.5, 0.5, 0.707], abs=0.03)
    with one_step():
        wheel(scene, 1, on_path(scene, 2))
        wheel(scene, 1, on_path(scene, 2))
    assert [value_at(document.track, "distance", s) for s in (1, 2)] == [1, 1.124]


@pytest.mark.usefixtures("travelling")
def test_points_are_added_on_the_path_and_deleted(scene, document, one_step):
    with one_step():
        double_click(scene, on_path(scene, 2.5))
    assert waypoint_times(document.track) == pytest.approx([0, 1, 2, 2.5, 3], abs=0.02)
    with one_step():
        drag(scene, on_path(scene, 1.8), by=(30, 0))
    assert len(waypoint_times(document.track)) == 6
    with one_step():
        double_click(scene, on_path(scene, 3))
    assert waypoint_times(document.track)[-1] < 2.6


@pytest.mark.usefixtures("travelling")
def test_a_point_is_typed_and_then_del_deletes_it_and_not_the_track(scene, document):
    click(scene, on_path(scene, 2))
    type_into(scene.path_editor.entries["azimuth"], "150")
    type_into(scene.path_editor.time, "2.5")
    assert document.track.automation.azimuth == ((0, 20), (1, 60), (2.5, 150), (3, 200))
    press("Del")
    assert document.track.automation.azimuth == ((0, 20), (1, 60), (3, 200))
    assert not scene.path_editor.isVisible()


def test_a_dense_path_shows_few_points_and_bends_smoothly(scene, document):
    dense = Automation(azimuth=tuple((n / 100, 20 + n) for n in range(700)))
    document.edit("", set_tracks(document.session, [0], automation=dense))
    press("2")
    shown = scene.frame().path.waypoints
    assert min(QLineF(*pair).length() for pair in combinations(shown.values(), 2)) > 12
    point = min(shown, key=lambda each: abs(each.seconds - 1.5))
    drag(scene, shown[point], by=(0, -40), keys=SHIFT)
    between = (point.before + point.seconds) / 2
    heights = [value_at(document.track, "elevation", s) for s in (*point, between)]
    assert heights == pytest.approx([0, 20, 20, 0, 10])


@pytest.mark.usefixtures("travelling")
def test_clearing_leaves_the_source_where_it_is(mix, document):
    mix.studio.transport.seek(1.0)
    mix.menus.actions["clear path"].trigger()
    assert (document.track.automation, document.track.position) == (
        Automation(), Position(azimuth=60),
    )  # fmt: skip
    assert not mix.menus.actions["clear path"].isEnabled()


def test_a_generator_is_heard_and_drawn_at_once_and_is_one_step(
    scene, document, engine, generate, one_step, qtbot
):
    document.select([1, 0])
    with one_step():
        dialog = generate("orbit")
        type_into(dialog.numbers["turns"].entry, "2")
        type_into(dialog.end, "4")
        click(dialog.play_button)
        assert engine.state.transport.playing
        heard = engine.state.session.tracks
        assert [value_at(track, "azimuth", 1) for track in heard] == [180, 360, -70]
        assert scene.frame().path
        close(dialog, "Ok", qtbot)


def test_cancel_leaves_no_trace(document, engine, generate, qtbot):
    before = document.session
    dialog = generate("fly-by")
    assert document.track.doppler
    click(dialog.switches["doppler"], (6, 8))
    assert not document.track.doppler
    click(dialog.kind_buttons["Wander"])
    wandering = document.track
    type_into(dialog.numbers["seed"].entry, "7")
    assert document.track != wandering
    close(dialog, "Cancel", qtbot)
    assert engine.state.session == document.session == before
    assert document.history.undo_label is None


def test_another_edit_keeps_the_preview_and_closes_the_dialog(mix, document, generate):
    document.select([2])
    dialog = generate("spiral")
    mix.edits.delete_tracks()
    assert not dialog.isVisible()
    document.undo()
    assert document.history.undo_label == "Spiral"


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


def test_the_scene_s_own_menu_runs_the_path_commands(mix, document):
    paths = mix.scene.paths
    draw, orbit, *_, clear = paths.menu.actions()
    draw.trigger()
    assert paths.is_drawing
    orbit.trigger()
    paths.dialog.accept()
    assert document.track.automation.azimuth
    clear.trigger()
    assert not document.track.automation.azimuth
