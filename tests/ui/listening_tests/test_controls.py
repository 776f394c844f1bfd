import numpy as np
import pytest
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QMenu

from cupola.listening_tests.answers import read_answers
from cupola.listening_tests.design import Direction, Stimulus, System
from cupola.listening_tests.design_file import open_design
from cupola.session.video.picture import Video
from support import synthetic_video
from support.gestures import choose, click, colour_at, press, settle, type_into, type_text
from support.listening_tests import get_up, open_test, session_file, sit_down


def tick(box):
    click(box, (8, box.height() / 2))


def pick(chooser, wording):
    click(chooser)
    menu = chooser.findChild(QMenu)
    click(menu, menu.actionGeometry(next(a for a in menu.actions() if wording in a.text())))


def test_a_test_is_built_up_and_taken_apart(window, dialogs, tmp_path):
    path = open_test(window, tmp_path, "rating", (System(name="Dome"),))
    build = window.listen.view.build.view
    stimuli, systems, (first, second, *_) = build.stimuli, build.systems, build.form.scales
    for scale in (second, first, second):  # the last one stays
        tick(build.form.scales[scale])
    assert open_design(path).scales == (second,)
    assert build.form.scales[second].isChecked()

    other = session_file(tmp_path / "Chorus.cupola", loop=(0.1, 0.5))
    (broken := tmp_path / "broken.cupola").write_text("{")
    dialogs.will_answer(broken, "Ok", other, other)
    pick(stimuli.add, "File")
    pick(stimuli.add, "File")
    assert open_design(path).stimuli[1:] == (
        Stimulus(name="Chorus", session=other, start=0.1, end=0.5),
    )
    click(systems.add)
    pick(build.versions.cells[1]["System"], "File")
    (table := tmp_path / "four.csv").write_text("az,el\n45,0\n-45,0\n135,0\n-135,0\n")
    dialogs.will_answer(broken, "Ok", table)
    for wording, layout in (("A file", None), ("A file", str(table)), ("Quad", "quad")):
        choose(systems.cells[1]["Layout"], wording)
        assert open_design(path).systems[1].layout == layout
    assert systems.cells[1]["Layout"].currentText().startswith("Quad")
    whole = open_design(path)
    assert whole.systems[1].versions == {"Chorus": other}

    click(stimuli.cells[1][""])
    assert open_design(path).systems[1].versions == {}
    click(systems.cells[0][""])
    assert [each.name for each in open_design(path).systems] == ["System"]
    click(systems.cells[0][""])
    click(stimuli.cells[0][""])
    bare = open_design(path)
    assert (bare.stimuli, bare.systems, build.run.isEnabled()) == ((), (), False)
    press(*["Ctrl+Z"] * 4)
    assert open_design(path) == whole
    press(*["Ctrl+Shift+Z"] * 4)
    assert open_design(path) == bare

    choose(build.form.kind, "Localisation")
    click(stimuli.add_noise)
    type_into(stimuli.cells[0]["Azimuth"], "250")
    type_into(stimuli.cells[0]["Elevation"], "30")
    target = open_design(path).stimuli[0].target
    assert (target.azimuth % 360, target.elevation) == (250, 30)


def test_the_booth_plays_rewinds_and_is_not_closed_in_one_go(
    window, engine, dialogs, qtbot, tmp_path
):
    def state():
        return engine.state.transport.playing, booth.player.position_s

    stimuli = (Stimulus(name="Noise", end=1.0, target=Direction()),)
    systems = (System(name="Quad", layout="quad"),)
    path = open_test(window, tmp_path, "localisation", systems, stimuli=stimuli, repeats=2)
    settle()
    pages = window.listen.view
    click(pages.build.view.run)
    run = pages.run.view
    assert run.listener.hasFocus()
    booth = sit_down(window, qtbot, "One")
    engine.advance(0.4)
    assert state() == (True, pytest.approx(0.4, abs=0.05))
    press("Home")
    assert state() == (True, 0)
    press("Space")
    assert (state(), booth.play.text()) == ((False, 0), "Play")
    click(booth.play)
    assert state() == (True, 0)
    press("Space", "Home")
    assert state() == (True, 0)
    press("Left", "Return")
    QApplication.sendEvent(booth.windowHandle(), QCloseEvent())  # as Alt+F4 does
    settle()
    assert (booth.isVisible(), state()[0], window.isVisible()) == (True, False, False)
    QApplication.sendEvent(booth.windowHandle(), QCloseEvent())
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
    booth = sit_down(window, qtbot, "One")
    view = booth.question.panorama
    shows(True, False)
    engine.advance(0.45)
    shows(False, True)
    window.studio.head.set(yaw=-90)
    shows(True, True)
    get_up(window, qtbot, booth)
