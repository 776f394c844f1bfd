import numpy as np
import pytest
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication

from cupola.listening_tests.answers import read_answers
from cupola.listening_tests.design import Direction, Stimulus, System
from cupola.listening_tests.design_file import open_design
from cupola.session.parts.picture import Video
from support import synthetic_video
from support.gestures import click, colour_at, press, settle, type_text
from support.listening_tests import get_up, open_test, session_file, sit_down


def test_the_window_plays_rewinds_and_is_not_closed_in_one_go(
    window, engine, dialogs, qtbot, tmp_path
):
    def state():
        return engine.state.transport.playing, listener.player.position_s

    stimuli = (Stimulus(name="Noise", end=1.0, target=Direction()),)
    systems = (System(name="Quad", layout="quad"),)
    path = open_test(window, tmp_path, "localisation", systems, stimuli=stimuli, repeats=2)
    settle()
    pages = window.listen.view
    click(pages.build.view.run)
    run = pages.run.view
    assert run.listener.hasFocus()
    listener = sit_down(window, qtbot, "One")
    engine.advance(0.4)
    assert state() == (True, pytest.approx(0.4, abs=0.05))
    press("Home")
    assert state() == (True, 0)
    press("Space")
    assert (state(), listener.play.text()) == ((False, 0), "Play")
    click(listener.play)
    assert state() == (True, 0)
    press("Space", "Home")
    assert state() == (True, 0)
    press("Left", "Return")
    QApplication.sendEvent(listener.windowHandle(), QCloseEvent())  # as Alt+F4 does
    settle()
    assert (listener.isVisible(), state()[0], window.isVisible()) == (True, False, False)
    QApplication.sendEvent(listener.windowHandle(), QCloseEvent())
    qtbot.waitUntil(window.isActiveWindow)

    type_text("Two")
    for _ in range(12):
        if not run.listeners.hasFocus():
            press("Tab")
    assert (run.listeners.hasFocus(), run.listener.text()) == (True, "Two")
    for _ in range(2):
        click(run.listeners.viewport(), run.listeners.visualItemRect(run.listeners.item(0)))
        assert (run.listener.text(), run.start.text()) == ("One", "Resume")
        run.listener.clear()

    click(pages.tabs.tabBar(), pages.tabs.tabBar().tabRect(0))
    dialogs.will_answer(path, "Ok", copy := tmp_path / "more" / "copy.cupola-test")
    click(pages.build.view.copy)
    click(pages.build.view.copy)
    assert (pages.model.path, open_design(copy)) == (copy, open_design(path))
    assert (pages.build.view.form.isEnabled(), len(read_answers(path))) == (True, 1)


def test_the_games_picture_plays_and_turns(window, engine, qtbot, tmp_path):
    def frame(seconds):
        """Lit at the left until 0.3 s, and then at the right."""
        pixels = np.zeros((32, 64, 3), np.uint8)
        pixels[:, :32] = 255
        return pixels if seconds < 0.3 else 255 - pixels

    def shows(*wanted):
        places = [(share * view.width(), 20) for share in (0.2, 0.8)]
        qtbot.waitUntil(
            lambda: tuple(colour_at(view, at).value() > 128 for at in places) == wanted,
            timeout=60_000,
        )

    film = synthetic_video.write_film(tmp_path / "place.mp4", frame, 0.6)
    file = session_file(tmp_path / "a.cupola", video=Video(file=film, projection="equirectangular"))
    stimuli = (Stimulus(name="Roof", session=file),)
    open_test(window, tmp_path, "matching", (System(name="Dome"),), stimuli=stimuli)
    listener = sit_down(window, qtbot, "One")
    view = listener.question.panorama
    shows(True, False)
    engine.advance(0.45)
    shows(False, True)
    window.studio.head.set(yaw=-90)
    shows(True, True)
    get_up(window, qtbot, listener)
