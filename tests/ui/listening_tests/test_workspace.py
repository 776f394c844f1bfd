import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtWidgets import QApplication, QMenu, QWidget

import cupola
from cupola.listening_tests.answers import answers_folder, read_answers
from cupola.listening_tests.design import Direction, Stimulus, System
from cupola.listening_tests.design_file import open_design, save_design
from cupola.listening_tests.results.analysis import results_of
from cupola.listening_tests.results.anova import repeated_measures
from cupola.listening_tests.templates import TEMPLATES
from cupola.session.parts.picture import Video
from cupola.spatial.coordinates import to_vectors, wrapped
from cupola.ui.shell.loudness_meter import LoudnessMeter
from support import synthetic_video
from support.gestures import choose, click, drag, press, settle, type_into, type_text
from support.listening_tests import (
    SYSTEMS,
    get_up,
    open_test,
    rate_page,
    session_file,
    sit_down,
    speakers_playing,
)

SPEAKERS = {"Zmono": 1, "Zstereo": 2, "Zquad": 4}


def from_template(window, dialogs, name, path):
    press("Ctrl+3")
    dialogs.will_answer(path)
    click(window.listen.view.gallery.buttons[name])
    return window.listen.view.build.view


def prefer_a():
    press("A", "B", "Left", "Return")


def test_two_decoders_are_compared_from_a_template_and_the_mix_is_left_alone(
    mix, dialogs, engine, qtbot, tmp_path
):
    assert mix.listen.made is None
    mix.studio.transport.seek(1.5)
    mix.studio.head.set(yaw=20)
    session, before = mix.studio.document.session, engine.state
    path = tmp_path / "tests" / "decoders.cupola-test"
    build = from_template(mix, dialogs, "Two decoders", path)
    click(build.form.seed)
    press("Tab", "Tab", "Tab")
    assert build.stimuli.cells[0]["Name"].hasFocus()
    press("Shift+Tab", "Shift+Tab", "Return")
    assert not open_design(path).training
    press("Return")
    type_into(build.stimuli.cells[0]["To"], "0.6")
    type_into(build.form.repeats, "1")
    choose(build.systems.cells[1]["Decoder"], "Sampling")
    press("Del", "Ctrl+Z")
    assert open_design(path).systems[1].decoding.method == "mode_matching"
    listener = sit_down(mix, qtbot, "One", simulated=False)
    assert "Practice" in listener.place.text()
    press("Return", "Left", "Return")
    assert listener.hint.text() == "Listen to A and B."
    prefer_a()
    assert listener.place.text() == "Page 1 of 1"
    prefer_a()
    press("Return", "Space", "Esc")
    assert not mix.isVisible()
    get_up(mix, qtbot, listener)
    (sheet,) = read_answers(path)
    assert [answer.training for answer in sheet.answers] == [True, False]
    assert sheet.counted[0].chosen == sheet.counted[0].a
    assert not sheet.simulated
    assert mix.studio.document.session is session
    after = engine.state
    assert (after.session, after.monitor) == (before.session, before.monitor)
    assert (after.transport.position_s, after.transport.looping) == (1.5, False)
    assert not after.transport.playing
    assert mix.studio.head.yaw == 20


def test_two_versions_are_the_saved_mix_and_the_edited_one(mix, dialogs, tmp_path):
    document = mix.studio.document
    dialogs.will_answer(tmp_path / "mix.cupola")
    press("Ctrl+S", "F6")
    path = tmp_path / "versions.cupola-test"
    build = from_template(mix, dialogs, "Two versions of a mix", path)
    design = open_design(path)
    assert not cupola.open_session(design.systems[0].versions["mix"]).tracks[0].mute
    assert cupola.open_session(design.stimuli[0].session) == document.session
    type_into(build.stimuli.cells[0]["Name"], "Chorus")
    click(chooser := build.versions.cells[0]["Second version"])
    menu = chooser.findChild(QMenu)
    click(menu, menu.actionGeometry(menu.actions()[0]))
    assert [list(each.versions) for each in open_design(path).systems] == [["Chorus"]] * 2


def test_every_template_makes_a_test_that_fits_the_window(mix, dialogs, tmp_path):
    for index, template in enumerate(TEMPLATES):
        mix.menus.actions["new test"].trigger()
        build = from_template(mix, dialogs, template.design.name, tmp_path / f"{index}.cupola-test")
        assert build.run.isEnabled()
        assert mix.minimumSizeHint().width() <= 1366
        assert not build.findChild(QWidget, "qt_scrollarea_hcontainer").isVisible()


@pytest.mark.parametrize("planted", [0, 10])
def test_simulated_listeners_give_back_what_was_planted(window, engine, qtbot, tmp_path, planted):
    """So many points for each doubling of the speakers, under noise of 4 and a bias of 8."""
    path, random = open_test(window, tmp_path, "rating", repeats=2), np.random.default_rng(3)
    for number in range(6):
        bias, listener = random.normal(40, 8), sit_down(window, qtbot, f"S{number}")
        while listener.question:
            rate_page(
                listener, engine, lambda n, b=bias: random.normal(b + planted * np.log2(n), 4)
            )
        get_up(window, qtbot, listener)
    sheets = read_answers(path)
    assert all(sheet.simulated for sheet in sheets)
    assert "simulated" in repr(results_of(path)[1]).lower()
    scores = np.array([[[a.scores[s] for s in SPEAKERS] for a in each.counted] for each in sheets])
    means = scores.mean(axis=1)
    effect = repeated_measures(means[..., None])["system"]
    assert effect.p < 0.001 if planted else effect.p > 0.05
    assert np.diff(means.mean(axis=0)) == pytest.approx([planted] * 2, abs=4)
    assert len({tuple(a.scores) for each in sheets for a in each.answers}) > 3


def test_abx_gives_nothing_away_and_resumes_in_the_same_order(
    window, open_window, engine, qtbot, tmp_path
):
    def identify():
        heard = []
        for letter in "ABX":
            press(letter)
            heard.append(speakers_playing(engine))
        press("Left" if heard[2] == heard[0] else "Right", "Return")

    path = open_test(window, tmp_path, "abx", repeats=2, name="Zname")
    listener = sit_down(window, qtbot, "Same Person")
    order = listener.attempt.trials
    identify()
    assert [each for each in QApplication.topLevelWidgets() if each.isVisible()] == [listener]
    for widget in [listener, *listener.findChildren(QWidget)]:
        shown = widget.toolTip(), widget.windowTitle(), widget.accessibleName()
        assert "Z" not in "".join(shown) + str(widget.property("text"))
    press("Ctrl+1", "Ctrl+H", "Ctrl+Q", "F1", "Esc", "Esc", "Return")
    assert not window.isVisible()
    assert engine.state.monitor.target == "binaural"
    identify()
    assert len(read_answers(path)[0].answers) == 2  # before anything is closed
    get_up(window, qtbot, listener)
    with read_answers(path)[0].path.open("ab") as file:
        file.write(b'{"type": "abx", "tri')

    again = open_window()
    again.files.receive([path])
    listener = sit_down(again, qtbot, "same  person")
    assert listener.place.text() == "Page 3 of 6"
    while listener.question:
        identify()
    (sheet,) = read_answers(path)
    assert [(a.a, a.b, a.x) for a in sheet.answers] == [trial.systems for trial in order]
    assert all(answer.chosen == answer.x for answer in sheet.answers)


def test_after_a_restart_the_test_and_its_listener_are_a_click_away(
    window, open_window, qtbot, tmp_path
):
    path = open_test(window, tmp_path, "ab")
    listener = sit_down(window, qtbot, "One")
    prefer_a()
    get_up(window, qtbot, listener)
    assert window.listen.view.run.view.listener.selectedText() == "One"
    window.studio.preferences.save()

    pages = (again := open_window()).listen.view
    again.workspaces.present(again.listen)
    settle()
    assert [each.text() for each in pages.gallery.recent if each.isVisible()] == [path.stem]
    click(pages.gallery.recent[0])
    run = pages.run.view
    assert run.listener.hasFocus()
    click(run.listeners.viewport(), run.listeners.visualItemRect(run.listeners.item(0)).center())
    press("Return")
    qtbot.waitUntil(run.listener_window.isActiveWindow)
    press("Return")
    assert run.listener_window.place.text() == "Page 2 of 3"


def test_the_builder_says_what_would_stop_the_test(mix, dialogs, qtbot, tmp_path):
    def state():
        qtbot.waitUntil(lambda: not build.check.is_busy, timeout=60_000)
        return build.state.text()

    build = from_template(mix, dialogs, "Two decoders", tmp_path / "a.cupola-test")
    assert "8 pages" in state()
    cells = build.systems.cells[0]
    choose(cells["Decoder"], "Blumlein")
    assert "needs a stereo or mono layout" in state()
    assert not cells["Order"].isEnabled()
    choose(cells["Decoder"], "Optimised")
    assert (cells["Weights"].currentText(), cells["Order"].currentText()) == ("", "Full")
    choose(build.form.kind, "Matching game")
    assert "has no 360° video" in state()


def test_a_test_with_answers_is_not_changed_under_them(window, dialogs, qtbot, tmp_path):
    path = open_test(window, tmp_path, "ab")
    pages = window.listen.view
    type_into(pages.build.view.form.seed, "5")
    listener = sit_down(window, qtbot, "One")
    prefer_a()
    get_up(window, qtbot, listener)
    press("Ctrl+Z")
    assert open_design(path).seed == 5
    assert not pages.build.view.form.isEnabled()

    session_file(tmp_path / "scene.cupola", azimuth=-10)
    dialogs.will_answer("No")
    assert not sit_down(window, qtbot, "Two")
    assert "has changed since" in dialogs.messages[-1]

    save_design(replace(open_design(path), repeats=2), path)
    window.files.receive([path])
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    dialogs.will_answer("Ok", "Yes")
    assert not sit_down(window, qtbot, "Two")
    assert "changed since it was answered" in dialogs.messages[-1]
    click(pages.tabs.tabBar(), pages.tabs.tabBar().tabRect(0))
    click(pages.build.view.set_aside)
    assert pages.build.view.form.isEnabled()
    assert len(read_answers(tmp_path / "test (earlier 1).cupola-test")) == 1


def test_the_results_tell_of_dropouts_that_were_heard(window, qtbot, tmp_path):
    def drop_out():
        window.studio.transport.meters.dropouts += 1
        listener.player.tick()

    path = open_test(window, tmp_path, "ab")
    listener = sit_down(window, qtbot, "One")
    press("A")
    drop_out()
    prefer_a()
    drop_out()  # in the silence before the next page is played
    prefer_a()
    assert [answer.dropouts for answer in read_answers(path)[0].answers] == [1, 0]
    assert "dropouts on 1 page, for One" in results_of(path)[1].findings.notes[0]


def test_the_loudness_meter_does_not_take_a_test_for_the_mix(window, qtbot, tmp_path):
    open_test(window, tmp_path, "ab")
    listener, meter = sit_down(window, qtbot, "One"), window.findChild(LoudnessMeter)
    meter.log.integrated_lufs = -26.0
    get_up(window, qtbot, listener)
    assert meter.readings["I"] is None


def test_an_answer_that_cannot_be_saved_keeps_its_page(window, qtbot, tmp_path):
    path = open_test(window, tmp_path, "ab")
    listener = sit_down(window, qtbot, "One")
    answers_folder(path).write_text("in the way")
    prefer_a()
    assert "could not be saved" in listener.trouble.text()
    answers_folder(path).unlink()
    press("Return")
    assert listener.place.text() == "Page 2 of 3"


def test_training_asks_for_a_definition_and_plays_the_anchors(window, engine, qtbot, tmp_path):
    path = open_test(window, tmp_path, "rating", training=True)
    listener = sit_down(window, qtbot, "One")
    assert listener.keys.text() == "Enter: confirm"
    type_text("all about me")
    press("Return")
    assert "rate" in listener.keys.text()
    for example, speakers in zip(listener.question.play_buttons[3:], (1, 4), strict=True):
        click(example)
        assert speakers_playing(engine) == speakers
    press("A", "Up", "Right", "Shift+Down", "Right", "Down", "Down", "Return")
    (answer,) = read_answers(path)[0].answers
    assert (answer.definition, list(answer.scores.values())) == ("all about me", [55, 49, 40])
    assert len(listener.question.play_buttons) == 3


def test_descriptions_belong_to_what_was_playing(window, engine, qtbot, tmp_path):
    path = open_test(window, tmp_path, "description")
    sit_down(window, qtbot, "One")
    for key in ("Tab", "Return", "Return"):
        type_text(f"a {speakers_playing(engine)}")
        press(key)
    assert read_answers(path)[0].answers[0].texts == {s: f"a {n}" for s, n in SPEAKERS.items()}


def test_pointing_by_mouse_and_by_keys(window, engine, qtbot, tmp_path):
    target = Direction(azimuth=70, elevation=35)
    stimuli = (Stimulus(name="Noise", end=1.0, target=target),)
    path = open_test(window, tmp_path, "localisation", SYSTEMS[2:], stimuli=stimuli, repeats=3)
    listener = sit_down(window, qtbot, "One")
    engine.advance(1.1)
    listener.player.tick()
    assert not engine.state.transport.playing
    for index in range(2):
        view = listener.question.views[index]
        click(view, (view.width() - 3, 3))
        assert not listener.next.isEnabled()
        click(view, view.point(to_vectors(120, -20)))
        press("Return")
    press("Left", "Left", "Shift+Up", "Return")
    answers = read_answers(path)[0].answers
    heard = [(each.heard.azimuth, each.heard.elevation) for each in answers]
    assert np.array(heard) == pytest.approx(np.array([(120, -20), (120, -20), (10, 1)]), abs=2)
    assert answers[0].target == target


@pytest.mark.parametrize("target", ["binaural", "speakers"])
def test_the_matching_game(window, engine, qtbot, tmp_path, target):
    def turned():
        return engine.state.session.tracks[0].position.azimuth

    synthetic_video.write_film(
        film := tmp_path / "place.mp4", lambda _: synthetic_video.texture((128, 64), 0), 0.6
    )
    file = session_file(tmp_path / "a.cupola", video=Video(file=film, projection="equirectangular"))
    stimuli = tuple(Stimulus(name=name, session=file) for name in ("Roof", "Market"))
    window.studio.preferences.set_monitor(target=target)
    path = open_test(window, tmp_path, "matching", (System(name="Dome"),), stimuli=stimuli)
    listener = sit_down(window, qtbot, "One")
    click(listener.interlude.buttons["Market"])
    view, offset = listener.question.panorama, turned()
    press("Return", "Left", "Left")
    assert not read_answers(path)
    looked = (10, offset) if target == "binaural" else (0, wrapped(offset - 10))
    assert (window.studio.head.yaw, turned()) == pytest.approx(looked)
    press("Right", "Right")
    ball = min(view.balls(), key=lambda at: abs(at.x() - view.width() / 2))
    drag(view, ball, view.viewport.point(to_vectors(20, -12)))
    assert wrapped(turned() - offset) == pytest.approx(20, abs=0.5)
    press("D", "Return", "D")
    (answer,) = read_answers(path)[0].answers
    assert (answer.stimulus, answer.offset) == ("Market", pytest.approx(offset))
    assert answer.error == pytest.approx(turned())
    assert wrapped(answer.error - offset) == pytest.approx(15, abs=0.5)
    assert f"{abs(round(answer.error))}°" in listener.question.title.text()
    assert (listener.question.title.property("role") == "signal") == (abs(answer.error) <= 30)
    press("Return")
    settle()
    assert listener.question.trial.stimulus == "Roof"


def test_a_layout_that_the_dome_lacks_is_refused_with_the_reason(window, dialogs, qtbot, tmp_path):
    window.studio.document.load(cupola.Session(layout="quad"))
    window.studio.preferences.set_monitor(target="speakers")
    open_test(window, tmp_path, "rating")
    dialogs.will_answer("Ok")
    assert not sit_down(window, qtbot, "One")
    assert "“Zmono” cannot be played here. Quad has no speaker within 10°" in dialogs.messages[0]
