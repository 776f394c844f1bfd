"""The layout editor, and opening and saving venues."""

import pytest
from msgspec.structs import replace
from PySide6.QtWidgets import QApplication

from cupola.files.layouts.layout_file import load_layout, parse_layout
from cupola.files.sessions.session_file import checked
from cupola.session.edits import with_setting
from cupola.spatial.layouts.layout import Layout, Speaker
from cupola.ui.editors.speaker_wording import venue_name
from cupola.ui.speakers.generator import GeneratorDialog
from cupola.ui.speakers.opening import OpenLayoutDialog
from cupola.ui.speakers.picture import LayoutGeometry
from support.gestures import (
    CTRL,
    SHIFT,
    cell,
    choose,
    click,
    drag,
    drop,
    press,
    settle,
    type_into,
    type_into_cell,
)


@pytest.fixture
def editor(mix):
    choose(mix.top_bar.layout_choice, "Octagon in pairs")
    press("Ctrl+2")
    return mix.layout_editor


@pytest.fixture
def model(mix):
    return mix.studio.speakers


def values(model, field):
    return [getattr(speaker, field) for speaker in model.layout.members]


def shown(window, kind):
    settle()
    return next(dialog for dialog in window.findChildren(kind) if dialog.isVisible())


def back_in(window, qtbot):
    with qtbot.waitActive(window):
        window.activateWindow()


def test_typing_in_the_table(mix, editor, model, engine, one_step):
    table = editor.table
    with one_step():
        type_into_cell(table, 1, "Distance", "250 cm")
    assert engine.state.session.layout.members[1].distance == 2.5
    assert mix.top_bar.layout_choice.currentText() == "Octagon in pairs (edited)"
    type_into_cell(table, 1, "Name", "Stage <b>left")
    type_into_cell(table, 0, "Output", "2")
    assert editor.remark.text().startswith("Output 2 is taken by “Stage <b>left”")
    type_into_cell(table, 0, "Trim", "loud")
    assert "“loud” is not a value" in editor.remark.text()
    type_into_cell(table, 0, "Output", "256")
    assert values(model, "channel")[:2] == [256, 2]
    assert editor.view.camera.view == "3D"  # though its key was typed

    click(table.viewport(), cell(table, 2, "Trim"))
    with one_step():
        type_into_cell(table, 4, "Trim", "-3", keys=SHIFT)
    assert values(model, "gain_db") == [0, 0, -3, -3, -3, 0, 0, 0]
    QApplication.clipboard().setText("-1\n-2,5\n")
    press("Ctrl+V")
    assert values(model, "gain_db")[2:5] == [-1, -2.5, -3]
    with one_step():
        click(table.viewport(), cell(table, 3, "M"))
    click(table.viewport(), cell(table, 7, "S"))
    assert (
        mix.status_bar.silence.text()
        == "Speaker solo: output 8  ·  Speaker mute: outputs 3, 4 and 5"
    )
    click(editor.clear_button)
    assert not mix.status_bar.silence.text()

    click(table.viewport(), cell(table, 7, "Role"))
    press("F2")
    roles = table.indexWidget(table.currentIndex())
    roles.hidePopup()
    choose(roles, "Subwoofer")
    assert [speaker.channel for speaker in model.layout.subwoofers] == [8]
    checked(mix.studio.document.session)


def test_dragging_and_the_commands(mix, editor, model, engine, one_step):
    view, tracks = editor.view, mix.studio.document.session.tracks

    def at(index):
        return tuple(view.picture().pixels[index])

    before, heard = values(model, "azimuth"), set()
    click(view, at(2))
    click(view, at(3), keys=CTRL)
    assert [index.row() for index in editor.table.selectionModel().selectedRows()] == [2, 3]
    with one_step():
        drag(
            view, at(2), by=(0, -40), keys=SHIFT,
            each_step=lambda: heard.add(engine.state.session.layout),
        )  # fmt: skip
    assert len(heard) == 4
    assert values(model, "elevation")[1:5] == [0, 20, 20, 0]
    assert values(model, "azimuth") == before
    press("2")
    assert (view.camera.view, mix.scene.camera.view) == ("Top", "3D")

    with one_step():
        mix.menus.actions["add an imaginary speaker"].trigger()
    press("Ctrl+A", "Del")
    assert "no speaker that takes part" in editor.remark.text()
    click(view, at(0))
    press("Del", "Del")
    assert values(model, "channel") == [2, 3, 4, 5, 6, 7, 8, 0]
    assert mix.studio.document.session.tracks == tracks
    header = editor.table.horizontalHeader()
    click(header.viewport(), (header.sectionViewportPosition(3) + 20, 8))
    click(editor.renumber_button)
    by_azimuth = sorted(model.layout.wired, key=lambda speaker: speaker.azimuth)
    assert [speaker.channel for speaker in by_azimuth] == [1, 2, 3, 4, 5, 6, 7]


def test_a_file_is_previewed_with_its_questions_and_saved(mix, model, dialogs, qtbot, tmp_path):
    (tmp_path / "hall.csv").write_text("1,30,0,400\n2,-30,0,400\n3,120,20,300\n4,-120,20,300\n")
    drop(mix, tmp_path / "hall.csv")
    dialog = shown(mix, OpenLayoutDialog)
    assert dialog.choices["units"].currentText() == "Centimetres"
    choose(dialog.choices["azimuth"], "Clockwise")
    assert dialog.view.picture().geometry.layout.members[0].azimuth == -30
    assert not mix.studio.document.is_modified
    click(dialog.use_button)
    layout = mix.studio.document.session.layout
    assert (layout.name, layout.members[0].azimuth, layout.members[0].distance) == ("hall", -30, 4)

    for name, command in (("a.json", "iem json, with the decoder"), ("a.csv", "csv")):
        dialogs.will_answer(tmp_path / name)
        mix.menus.actions[f"save as {command}"].trigger()
        qtbot.waitUntil(lambda: bool(mix.notices.text("saved layout")), timeout=30_000)
        assert load_layout(tmp_path / name).members == layout.members
    assert len(load_layout(tmp_path / "a.json").matrix.rows) == 4

    back_in(mix, qtbot)
    mix.layout_editor.table.setFocus()
    press("Ctrl+C")
    model.adopt("stereo")
    press("Ctrl+V")
    click(shown(mix, OpenLayoutDialog).use_button)
    assert model.layout == layout


def test_the_generators(mix, editor, model, qtbot):
    mix.menus.actions["generate a dome"].trigger()
    dialog = shown(mix, GeneratorDialog)
    back_in(dialog, qtbot)
    type_into(dialog.count.entry, "256")
    click(dialog.adding, (8, dialog.adding.height() / 2))
    assert not dialog.use_button.isEnabled()
    click(dialog.adding, (8, dialog.adding.height() / 2))
    type_into(dialog.distance.entry, "4 m")
    click(dialog.use_button)
    assert (model.layout.name, set(values(model, "distance"))) == ("Dome of 256", {4})

    model.adopt("quad")
    mix.menus.actions["generate a ring"].trigger()
    dialog = shown(mix, GeneratorDialog)
    back_in(dialog, qtbot)
    type_into(dialog.entries[0]["speakers"], "3")
    type_into(dialog.entries[0]["elevation"], "45")
    click(dialog.adding, (8, dialog.adding.height() / 2))
    click(dialog.use_button)
    assert values(model, "elevation") == [0, 0, 0, 0, 45, 45, 45]
    assert model.selected == (4, 5, 6)


def test_tracks_that_are_out_of_sight_are_not_edited(mix, editor, model, document):
    mix.studio.transport.seek(1.0)
    editor.view.setFocus()
    before, actions = document.session, mix.menus.actions
    press("S", "M", "Ctrl+T", "Ctrl+Shift+Down", "Del")
    assert document.session == before
    assert not actions["delete"].isEnabled()
    model.select([0])
    assert actions["delete"].text() == "Delete Speakers"
    actions["delete"].trigger()
    assert (len(model.layout.members), document.session.tracks) == (7, before.tracks)
    press("Ctrl+1", "S")
    assert actions["delete"].text() == "Delete"
    assert len(document.session.tracks[0].clips) == 2


def test_a_decoder_that_gives_way_says_so(mix, editor, model, document):
    model.adopt("stereo")
    document.edit("Decode", with_setting(document.session, "decoding.method", "blumlein"))
    choose(mix.top_bar.layout_choice, "Octagon in pairs")
    assert "Blumlein decoder does not suit" in mix.notices.text("decoder")
    press("Ctrl+Z")
    assert mix.notices.text("decoder") is None
    mix.menus.actions["add a speaker"].trigger()
    assert "now Automatic" in editor.remark.text()


def test_alignment_is_to_the_farthest_main_speaker(mix, editor, model):
    model.adopt(parse_layout("name,az,r\nL,30,1\nR,-30,1.4\nSub,0,3").layout)
    press("Alt+3")
    assert "farthest, at 1.40 m" in mix.routing.alignment.text()
    assert "not metres" in mix.routing.alignment.text()


def test_the_lines_are_those_that_sound_is_panned_between():
    cube = [Speaker(azimuth=a, elevation=e) for e in (-35, 35) for a in (45, 135, -135, -45)]
    members = tuple(replace(each, channel=n) for n, each in enumerate(cube, 1))
    model = LayoutGeometry(Layout("Cube", members), None)
    assert len(model.edges) == 12 + 2 * 4  # a wall has no lines across it; ceiling and floor do
    assert model.automatic[:, :2] == pytest.approx(0 * model.automatic[:, :2])
    assert len(model.automatic) == 2
    assert model.caveat == ""
    assert LayoutGeometry(load_layout("dome-24"), None).caveat.startswith("Below the ring, VBAP")
    assert LayoutGeometry(load_layout("5.1"), None).caveat.startswith("Below and above the ring")


def test_no_speaker_of_a_dome_is_under_the_buttons(mix):
    press("Ctrl+2")
    view = mix.layout_editor.view
    for name, each in view.view_buttons.items():
        click(each)
        assert view.picture().pixels[:, 1].min() - 9 > each.geometry().bottom(), name


@pytest.mark.parametrize(
    ("name", "venue"),
    [
        ("Dome43_14-14-8-6-1_Subs4_ZKM_Kubus", "ZKM Kubus"),
        ("Dome20(8-8-4)Dir8Subs2 Beast", "Beast"),
        ("Cube39_8-8-15-8_Subs1_SARC", "SARC"),
        *((same, same) for same in ("Dome8(6-2)Subs1", "Dome 24", "Cube2x", "my_hall")),
    ],
)
def test_a_venue_is_named_without_its_counts(name, venue):
    assert venue_name(name) == venue
