"""The Mixer, with no mouse."""

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from cupola import Session, Track
from cupola.dsp.levels import SILENT_DB
from cupola.session.edits import set_tracks
from cupola.session.mixing.groups import grouped
from cupola.session.mixing.rooms import add_room
from cupola.session.parts.processing import EqBand, Equaliser
from cupola.ui import theme
from support.gestures import RIGHT, click, colour_at, double_click, pick, press, type_text


@pytest.fixture
def strips(mix, document):
    """Bass, which has the keyboard, a group of Pad and Voice, those two, and a room."""
    document.load(grouped(add_room(document.session, "studio"), [1, 2], "Band"))
    press("Ctrl+M", "Tab")
    return mix.mixer.strips


def enter(text):
    press("Return")
    type_text(text)
    press("Return")


def gains(document):
    return [track.gain_db for track in document.session.tracks]


def is_outlined(console, column, control):
    box = console.outline(column, control)
    return colour_at(console, (box.center().x(), box.top())) == theme.ACCENT


def test_a_track(mix, strips, document, engine, one_step):
    assert is_outlined(strips, 0, "fader")
    with one_step():
        press("PgDown")
    press("-", "-", "+")
    assert gains(document) == [-3.5, 0, 0]
    enter("-60")
    press("-")
    assert document.track.gain_db == SILENT_DB
    press("=")
    assert document.track.gain_db == -60
    press("Del", "Up", "Del", "Return", "Right", "Right", "Ctrl+Return", "Up", "Return")
    assert gains(document) == [0, 0, 0]
    assert [(t.mute, t.solo) for t in document.session.tracks] == [(0, 0), (1, 1), (0, 0)]
    assert is_outlined(strips, 2, "mute")
    assert not is_outlined(strips, 0, "fader")
    press("Up")
    enter("-10")
    press("PgUp", "Space")
    assert document.session.tracks[1].room_db == -7
    assert engine.state.transport.playing
    assert engine.state.transport.position_s == 0
    press("Up", "Up", "Return")
    press("Tab")
    assert mix.strip.isAncestorOf(mix.focusWidget())


def test_a_held_key_moves_the_selection_in_one_step(strips, document, one_step):
    press("PgDown", "Ctrl+A")
    with one_step():
        for is_repeat in (False, True, True):
            held = Qt.KeyboardModifier.NoModifier
            event = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Minus, held, "-", is_repeat)
            QApplication.sendEvent(strips, event)
    assert gains(document) == [-4.5, -1.5, -1.5]


def test_a_group_a_room_and_the_master(mix, strips, document):
    press("Right", "PgDown", "F7", "F2")
    type_text("Keys")
    press("Return", "Up", "Up", "Up", "Return")
    (group,) = document.session.groups
    assert (group.name, group.gain_db, group.solo, group.linked) == ("Keys", -3, True, False)
    press("Down", "Down", "Right", "Right", "Right", "-", "F7", "F6", "Down")  # a room has no solo
    enter("Booth")
    (room,) = document.session.rooms
    assert (room.name, room.gain_db, room.mute) == ("Booth", -0.5, True)
    press("Right", "Right", "F6", "F2")
    enter("-2")
    assert document.session.master.gain_db == -2
    assert is_outlined(mix.mixer.master, 0, "fader")
    assert not any(track.mute or track.solo for track in document.session.tracks)
    press("Up", "Return", "Tab", "Return")
    assert document.session.master.compressor is not None
    press("Shift+Tab", "Left", "Return")
    assert mix.rooms.editor.isVisible()


def test_the_outline_stays_in_view_and_a_click_gives_the_arrows_back(mix, strips, document):
    document.load(Session(tracks=tuple(Track(name=f"Track {n}") for n in range(40))))
    press("Tab", "Left", "Alt+Up")
    assert document.selected_tracks == (38,)
    assert strips.rect().contains(strips.keys.box.toRect())
    assert is_outlined(strips, 38, "fader")
    click(strips, strips.part(36, "name"))
    press("Right")
    assert mix.studio.transport.position_s > 0
    assert not is_outlined(strips, 36, "fader")
    press("Tab", "-")
    assert document.session.tracks[36].gain_db == -0.5


def test_its_key_goes_to_a_mixer_in_a_window_of_its_own(mix, strips, document, qtbot):
    click(mix.tabs["editors"].detach_button)
    mix.activateWindow()
    qtbot.waitUntil(lambda: QApplication.activeWindow() is mix)
    press("Ctrl+M", "Tab", "-")
    assert gains(document) == [-0.5, 0, 0]


def test_a_send_is_typed_a_room_is_renamed_and_a_curve_is_drawn(strips, document, one_step):
    with one_step():
        click(strips, strips.part(2, "send"), button=RIGHT)
        pick("Type the Send")
        type_text("-12")
        press("Return")
    assert document.session.tracks[1].room_db == -12
    with one_step():
        double_click(strips, strips.part(4, "name"))
        type_text("Booth")
        press("Return")
    assert document.session.rooms[0].name == "Booth"
    shelf = Equaliser(bands=(EqBand(shape="high_shelf", hz=300, gain_db=7.5),))
    document.edit("", set_tracks(document.session, [0], eq=shelf))
    box = strips.part(0, "thumbnail")
    x, half_way_up = box.right() - 8, box.center().y() - box.height() / 4
    assert colour_at(strips, (x, half_way_up)) != theme.GROUND
    assert colour_at(strips, (x, box.center().y())) == theme.GROUND
