import threading

import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt
from pythonosc.osc_message import OscMessage

from cupola.picture.tracking import run
from cupola.session.automation.curves import value_at
from cupola.session.parts.picture import SeenObject, Video
from cupola.session.video.objects import add_objects, objects_of
from support.detectors import red_finder
from support.gestures import click, double_click, drag, hover, press, settle, type_into, type_text
from support.osc import own_socket, port_of
from support.synthetic_video import pasted, sprite, texture, write_film

LONG_MS = 60_000
CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    """A ball goes from azimuth 90° to the right at 36° a second."""
    backdrop, ball = texture((256, 128), 1), sprite((14, 14), (0, 0, 250), 0, 0, True)
    path = tmp_path_factory.mktemp("tracking") / "film.mp4"
    return write_film(path, lambda t: pasted(backdrop, ball, 0.25 + 0.1 * t, 0.5), 1.2)


@pytest.fixture
def panel(mix, document, film):
    document.load(replace(document.session, video=Video(file=film, projection="equirectangular")))
    mix.studio.picture.set_options(sources=False)
    press("Alt+J")
    return mix.tracking.page.view


@pytest.fixture
def screen(panel, window):
    return window.picture.dock.page.view.picture


@pytest.fixture
def pair(panel, document):
    boxes = ((0, 0.25, 0.5, 0.1, 0.2), (1, 0.5, 0.5, 0.1, 0.2)), ((0, 0.8, 0.5, 0.1, 0.2),)
    document.load(add_objects(document.session, [SeenObject(boxes=each) for each in boxes]))
    settle()


def pixel(screen, x, y):
    frame = screen.projection.frame
    return frame.left() + x * frame.width(), frame.top() + y * frame.height()


def names(document):
    return [seen.name for seen in objects_of(document.session)]


def finish(window, qtbot):
    qtbot.waitUntil(lambda: not window.tracking.model.is_searching, timeout=LONG_MS)


def test_a_drawn_box_moves_the_selected_track(window, document, panel, screen, qtbot, one_step):
    with one_step():
        press("Shift+F")
        drag(screen, pixel(screen, 0.22, 0.44), pixel(screen, 0.28, 0.56))
        finish(window, qtbot)
    assert names(document) == ["Object 1"]
    with one_step():
        double_click(screen, pixel(screen, 0.25, 0.5))
    assert value_at(document.session.tracks[0], "azimuth", 1) == pytest.approx(54, abs=2)


def aim(screen, x, y):
    """Walks the crosshair to a place in the picture."""
    at, keys = screen.crosshair.at, []
    for gone, ways in zip(
        np.subtract(pixel(screen, x, y), (at.x(), at.y())), ("Left Right", "Up Down"), strict=True
    ):
        left = round(abs(gone))
        for held, step in (("Shift+", 40), ("", 8), ("Ctrl+", 1)):
            count, left = divmod(left, step)
            keys += [held + ways.split()[int(gone > 0)]] * count
    press(*keys)


def test_a_box_is_drawn_and_followed_by_keys_alone(window, document, panel, screen, qtbot):
    press("Shift+F", "Left")
    assert panel.buttons["box"].isChecked()
    aim(screen, 0.22, 0.44)
    press("Return")
    aim(screen, 0.28, 0.56)
    hover(screen, (5, 5))
    press("Return")
    finish(window, qtbot)
    assert window.studio.transport.position_s == 0
    assert not panel.buttons["box"].isChecked()
    window.menus.actions["follow object"].trigger()
    assert value_at(document.session.tracks[0], "azimuth", 1) == pytest.approx(54, abs=2)
    press("Right")
    assert window.studio.transport.position_s > 0


def test_escape_drops_a_box_that_is_half_drawn(window, screen):
    press("Shift+F", "Up", "Return", "Shift+Up", "Shift+Left", "Escape", "Return")
    assert (window.tracking.model.is_searching, screen.crosshair.at, screen.is_held) == (
        False,
        None,
        False,
    )


def test_the_crosshair_zooms_and_pushes_the_view(window, screen):
    whole = screen.projection.frame.width()
    press("Shift+F", "+", "+")
    frame = screen.projection.frame
    assert frame.width() > 2 * whole
    press(*["Shift+Right"] * (screen.width() // 80 + 2))
    assert screen.projection.frame.left() < frame.left() - 39
    press("Shift+W", "Shift+Right")
    assert window.studio.head.angles[0] < -1


@pytest.mark.usefixtures("pair")
def test_the_first_arrow_selects_the_first_object(window, panel):
    press("Alt+J", "Alt+J", "Down")
    assert window.tracking.model.selected == (0,)
    press("Down")
    assert window.tracking.model.selected == (1,)


def test_searches_add_only_what_is_new(window, document, panel, dialogs, qtbot, tmp_path):
    (bad := tmp_path / "bad.onnx").write_text("<html>")
    dialogs.will_answer(bad, red_finder(tmp_path / "m.onnx"))
    for name, news in (
        ("detect", "is not an ONNX model"),
        ("model", "1 new object."),
        ("detect", "No new objects."),
        ("moving", "1 new object."),
    ):
        click(panel.buttons[name])
        finish(window, qtbot)
        assert news in panel.status.text()
    assert names(document) == ["Sports ball 1", "Object 1"]


@pytest.mark.parametrize("way", ["cancel", "remove video"])
def test_a_search_is_given_up(way, window, document, panel, qtbot, monkeypatch):
    held, search = threading.Event(), run.find_moving
    monkeypatch.setattr(run, "find_moving", lambda *given: held.wait(60) and search(*given))
    click(panel.buttons["moving"])
    settle()
    assert panel.bar.isVisible()
    assert not panel.buttons["detect"].isEnabled()
    click(panel.buttons[way]) if way == "cancel" else window.menus.actions[way].trigger()
    held.set()
    finish(window, qtbot)
    assert (names(document), panel.status.text()) == ([], "The search was cancelled.")


@pytest.mark.usefixtures("pair")
def test_objects_are_picked_renamed_joined_and_deleted(window, document, panel, screen, one_step):
    click(screen, pixel(screen, 0.25, 0.5))
    assert window.library.inserter.target.name == "Object 1"
    with one_step():
        click(panel.buttons["rename"])
        type_text("<b>Dog")
        press("Return")
    click(screen, pixel(screen, 0.8, 0.5), keys=CTRL)
    assert len(panel.list.selectedItems()) == 2
    with one_step():
        click(panel.buttons["new"])
    assert [track.name for track in document.session.tracks[3:]] == ["<b>Dog", "Object 2"]
    with one_step():
        click(panel.buttons["join"])
    assert names(document) == ["<b>Dog"]
    click(panel.list.viewport(), (30, 8))
    press("Delete", "Delete")
    assert (names(document), len(document.session.tracks)) == ([], 5)


@pytest.mark.usefixtures("pair")
def test_a_typed_distance_is_used(document, panel, screen):
    click(screen, pixel(screen, 0.25, 0.5))
    click(panel.with_distance, (8, 8))
    type_into(panel.distance, "7")
    click(panel.buttons["selected"])
    assert value_at(document.session.tracks[0], "distance", 0.5) == 7


@pytest.mark.usefixtures("pair")
def test_paths_are_sent_while_playing(panel, engine):
    with own_socket() as receiver:
        click(panel.osc.heading)
        settle()
        type_into(panel.target, str(port_of(receiver)))
        assert panel.target.text() == str(port_of(receiver))
        click(panel.sending, (8, 8))
        press("Ctrl+Space")
        engine.advance(0.5)
        while (message := OscMessage(receiver.recv(1024))).params[0] in (90, -108):
            pass
        click(panel.sending, (8, 8))
    assert message.address == "/adm/obj/1/aed"
    assert message.params == pytest.approx([45, 0, 1], abs=2)
