import shutil

import numpy as np
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QApplication, QMenu, QToolButton

from cupola.files.rooms.room_file import read_room
from cupola.room.model import UNSHAPED
from cupola.session.model import RoomBus, Session
from cupola.session.values import MAX_ROOMS
from cupola.ui.commands.relink_dialog import RelinkDialog
from support import rooms, signals
from support.gestures import (
    RIGHT,
    audio_file,
    choose,
    click,
    double_click,
    drag,
    drop,
    press,
    settle,
    type_into,
    type_text,
    wheel,
)

PATIENCE_MS = 120_000


@pytest.fixture(scope="module")
def response(tmp_path_factory):
    """RT60 0.5 s. Seen from its source, the first reflection is at 8 ms, −6 dB and 70°."""
    path = tmp_path_factory.mktemp("responses") / "Nave.wav"
    return signals.write(path, rooms.decaying(), signals.RATE)


@pytest.fixture
def until(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


@pytest.fixture
def drawn(window, until):
    """Waits for the editor to catch up, and gives it."""

    def wait():
        until(lambda: not window.rooms.editor.view.analysis.is_busy)
        settle()
        return window.rooms.editor.view

    return wait


@pytest.fixture
def in_room(mix, document, response):
    document.load(replace(document.session, rooms=(RoomBus(name="Nave", file=response),)))
    settle()
    return mix


@pytest.fixture
def editor(in_room, drawn):
    press("Alt+O")
    return drawn()


def names(document):
    return [bus.name for bus in document.session.rooms]


def run(window, command):
    assert window.menus.actions[command].isEnabled()
    window.menus.actions[command].trigger()
    settle()


def test_a_dropped_response_is_offered_and_takes_the_mix(
    mix, document, dialogs, engine, response, until, drawn
):
    document.load(replace(document.session, rooms=(RoomBus(name="Old"),)))
    dialogs.will_answer("Yes")
    drop(mix.scene, response)
    until(lambda: names(document) == ["Nave", "Old"])
    assert "looks like an impulse response" in dialogs.messages[0]
    assert len(document.session.tracks) == 3
    assert engine.state.session.rooms[0].file == response
    assert "ACN/SN3D, which is a guess" in mix.notices.text("room")
    editor = drawn()
    assert editor.isVisible()
    assert editor.bar.convention.currentText() == "SN3D (guess)"
    assert editor.note.text().startswith("3 tracks send here.")
    press("Ctrl+Z")
    assert names(document) == ["Old"]
    assert mix.notices.text("room") is None


def test_a_response_can_still_be_a_track_and_a_bed_is_not_asked_about(
    mix, document, dialogs, response, tmp_path
):
    dialogs.will_answer("Cancel", "No")
    drop(mix.scene, response)
    assert len(document.session.tracks) == 3
    drop(mix.scene, response)
    drop(mix.scene, audio_file(tmp_path / "Rain.wav", 1, 4))
    assert [track.name for track in document.session.tracks[3:]] == ["Nave", "Rain"]
    assert not document.session.rooms


def test_files_that_are_no_response_are_explained(mix, document, dialogs, tmp_path, until):
    press("Alt+O")
    dialogs.will_answer("Ok")
    drop(mix.rooms.editor, audio_file(tmp_path / "Song.wav", 1, 2))
    until(lambda: dialogs.messages)
    dialogs.will_answer(audio_file(tmp_path / "Rain.wav", 1, 4), "Ok")
    click(mix.rooms.editor.view.browse)
    until(lambda: len(dialogs.messages) == 2)
    (tmp_path / "Bad.room").write_text("no room")
    dialogs.will_answer("Ok")
    drop(mix.scene, tmp_path / "Bad.room")
    for message, cause in zip(
        dialogs.messages,
        ("Song.wav: has 2 channels", "Rain.wav: is not an impulse response", "Bad.room: is not"),
        strict=True,
    ):
        assert cause in message
    assert document.history.undo_label is None
    assert mix.notices.text("room") is None


def test_an_analysis_does_not_land_in_another_session(window, document, response):
    window.files.rooms.add(response)
    document.load(Session())
    window.files.rooms.close()
    settle()
    assert not document.session.rooms


def test_rooms_are_added_renamed_chosen_and_removed(editor, window, document, dialogs, one_step):
    with one_step():
        run(window, "add studio")
    choose(editor.bar.rooms, "Studio")
    for name in ("Nave", "<b>Booth"):
        run(window, "rename room")
        type_text(name)
        press("Return")
    assert "already called" in window.notices.text("refused")
    run(window, "send to room")
    run(window, "main room")
    assert names(document) == ["<b>Booth", "Nave"]
    assert editor.bar.rooms.currentText() == "<b>Booth (main)"
    assert document.track.room == "<b>Booth"
    with one_step():
        run(window, "remove room")
    assert (names(document), document.track.room) == (["Nave"], None)
    press("Alt+1")
    full = tuple(replace(document.session.rooms[0], name=str(n)) for n in range(MAX_ROOMS))
    document.load(replace(document.session, rooms=full))
    dialogs.will_answer("Ok")
    run(window, "add hall")
    assert "Remove one first" in dialogs.messages[0]


def test_the_figures_follow_the_sliders(editor, engine, drawn, one_step):
    def rt60s():
        return [float(cell.text().split()[0]) for cell in drawn().figures.cells["rt60_s"]]

    assert rt60s() == pytest.approx([0.5, 0.5], rel=0.1)
    for typed in ("0.5", "2x"):  # the first is superseded
        type_into(editor.shaping.fields["decay"].entry, typed)
    assert engine.state.session.rooms[0].shaping.decay == 2
    assert rt60s() == pytest.approx([0.5, 1.0], rel=0.1)
    with one_step():
        drag(editor.shaping.fields["gain_db"].slider, by=(-20, 0))
    assert engine.state.session.rooms[0].gain_db < 0
    curves = editor.chart.grab().toImage()
    choose(editor.bar.chart, "C50")
    assert editor.chart.grab().toImage() != curves


def test_the_rebuilt_decay_falls_as_far_as_the_measured(editor):
    plot_data = editor.analysis.plot_data
    late = np.searchsorted(plot_data.decay_times_s, 0.6)
    assert (plot_data.rebuilt_decay_db[:, late] < -55).all()


def test_a_reflection_is_dragged_typed_muted_and_reset(editor, document, one_step):
    analysis, fields, waveform = editor.analysis, editor.reflection, editor.waveform
    click(waveform, start := waveform.places()[0])
    assert fields.time.text() == "8.0 ms"
    assert analysis.reflections[0].azimuth == pytest.approx(70, abs=3)
    assert document.history.undo_label is None
    with one_step():
        drag(waveform, start, by=(9, 12))
    assert (waveform.places()[0] - start - QPointF(9, 12)).manhattanLength() < 1
    with one_step():
        drag(editor.sphere, editor.sphere.places()[0], editor.sphere.point(np.array([0, -1, 0])))
    assert analysis.reflections[0].azimuth == pytest.approx(-90, abs=4)
    for entry, typed in (
        (fields.time, "20 ms"), (fields.level, "-3"),
        (fields.azimuth, "200"), (fields.elevation, "45"),
    ):  # fmt: skip
        type_into(entry, typed)
    own = analysis.reflections[0]
    found = 1000 * own.time_s, own.level_db, own.azimuth, own.elevation
    assert found == pytest.approx((20, -3, -160, 45), abs=0.01)
    click(waveform, waveform.places()[0])
    press("Del")
    assert document.session.rooms[0].shaping.reflections[0].mute
    assert len(document.session.tracks) == 3
    press("Left")
    assert fields.time.text() == "15.0 ms"
    double_click(waveform, waveform.places()[0])
    assert document.session.rooms[0].shaping == UNSHAPED
    wheel(waveform, 2)
    assert waveform.places()[0].x() > start.x()


def test_methods_are_compared_while_it_plays(editor, window, document, engine, drawn):
    press("Space", "N", "N", "Shift+N")
    assert engine.state.transport.playing
    assert engine.state.session.rooms[0].method == "sirr"
    assert [m for m, each in editor.bar.methods.items() if each.isChecked()] == ["sirr"]
    click(editor.bar.methods["rsao"])
    assert drawn().analysis.room.method == "rsao"
    press("Ctrl+Z")
    assert document.history.undo_label is None


def test_the_guess_is_overruled(editor, drawn):
    choose(editor.bar.convention, "FuMa")
    assert drawn().analysis.room.origin.convention == "fuma"
    assert "guess" not in editor.note.text()


def test_a_saved_room_keeps_its_method(editor, window, document, dialogs, drawn, tmp_path):
    click(editor.bar.methods["rsao"])
    dialogs.will_answer(tmp_path / "Kept")
    run(window, "save room")
    assert read_room(tmp_path / "Kept.room").method == "rsao"
    drop(editor, tmp_path / "Kept.room")
    assert names(document) == ["Kept", "Nave"]
    assert [m for m, each in drawn().bar.methods.items() if each.isEnabled()] == ["rsao"]
    assert not window.menus.actions["next method"].isEnabled()


def test_a_missing_file_is_explained_and_relinked(
    mix, document, dialogs, drawn, response, tmp_path
):
    lost = tmp_path / "gone" / "Nave.wav"
    document.load(replace(document.session, rooms=(RoomBus(file=lost),)))
    press("Alt+O")
    editor = drawn()
    assert editor.problem.isVisible()
    assert "Nave.wav" in editor.problem.text()
    click(editor.relink)
    dialogs.will_answer(shutil.copy(response, tmp_path))
    click(mix.findChild(RelinkDialog).choose)
    assert drawn().waveform.isVisible()
    assert document.session.rooms[0].file == tmp_path / "Nave.wav"


def test_the_editor_fits_its_tab(editor, window):
    assert editor.minimumSizeHint().width() <= 1000
    assert editor.minimumSizeHint().height() <= 270
    assert window.width() == 1366
    for each in editor.bar.findChildren(QToolButton):
        assert each.width() >= each.sizeHint().width()


def test_sends_appear_only_with_a_room(mix, document):
    assert not mix.inspector.room.isVisible()
    assert "room_db" not in mix.timeline.lanes.offered(0)
    assert not mix.menus.actions["send lane"].isEnabled()


def test_the_inspector_sends_and_records(in_room, document, engine, one_step):
    section = in_room.inspector.room
    with one_step():
        choose(section.room, "Nave")
    type_into(section.send.entry, "-6")
    assert (document.track.room, document.track.room_db) == ("Nave", -6)
    run(in_room, "send lane")
    assert in_room.timeline.lanes.shown(0) == ["room_db"]
    press("Alt+T", "Space")
    drag(section.send.slider, by=(-20, 0), each_step=lambda: engine.advance(0.1))
    press("Space")
    assert document.track.automation.room_db


def test_a_head_locked_track_is_dry_until_it_is_given_a_room(in_room):
    section = in_room.inspector.room
    choose(in_room.inspector.position.panner, "Head-locked")
    assert (section.room.currentText(), section.send.isVisible()) == ("None", False)
    choose(section.room, "Nave")
    assert section.send.isVisible()


def test_the_mixer_has_sends_and_returns(in_room, document, one_step):
    press("Ctrl+M")
    strips = in_room.mixer.strips
    with one_step():
        drag(strips, strips.part(1, "send"), by=(0, 30))
    assert [track.room_db < 0 for track in document.session.tracks] == [False, True, False]
    double_click(strips, strips.part(1, "send"))
    assert document.session.tracks[1].room_db == 0
    with one_step():
        drag(strips, strips.part(3, "fader"), by=(0, 20))
    click(strips, strips.part(3, "mute"))
    assert document.session.rooms[0].gain_db < 0
    assert document.session.rooms[0].mute
    click(strips, strips.part(2, "send"), button=RIGHT)
    menu = QApplication.activePopupWidget()
    menu.findChild(QMenu).actions()[1].trigger()
    menu.close()
    assert document.session.tracks[2].room == "Nave"
    click(strips, strips.part(3, "thumbnail"))
    assert in_room.rooms.editor.isVisible()


def test_playing_goes_on_while_the_room_rings(in_room, engine):
    transport = in_room.studio.transport
    press("Space")
    engine.meters.mix[0] = 0.01
    engine.advance(transport.end_s + 2)
    assert transport.playing
    engine.meters.mix[0] = 1e-5
    engine.advance(0.1)
    assert not transport.playing


def test_stems_are_exported_wet_or_with_the_room_apart(in_room):
    press("Ctrl+E")
    form, edits = in_room.export_dialog.form, []
    form.edited.connect(edits.append)
    assert not form.rooms.isVisible()
    click(form.stems)
    choose(form.rooms, "Apart")
    assert edits[-1].rooms_apart
    click(form.stems)
    assert not edits[-1].rooms_apart
