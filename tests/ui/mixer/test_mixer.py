import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QToolButton

from cupola import Session, Track
from cupola.files.sessions.session_file import checked
from cupola.session.automation.curves import value_at
from cupola.session.mixing.groups import audible
from cupola.ui import theme
from cupola.ui.mixer import console
from support.gestures import (
    CTRL,
    audio_file,
    choose,
    click,
    colour_at,
    double_click,
    drag,
    drop,
    pick,
    press,
    settle,
    type_into,
    type_text,
    wheel,
)


@pytest.fixture
def strips(mix, document):
    press("Ctrl+M")
    yield mix.mixer.strips
    checked(document.session)


@pytest.fixture
def band(strips, document):
    """The columns are then a group of Bass and Voice, Bass, Pad and Voice."""
    click(strips, strips.part(2, "name"), keys=CTRL)
    press("Ctrl+G")
    assert [track.group for track in document.session.tracks] == ["Group 1", None, "Group 1"]


def type_gain(strips, column, text):
    click(strips, strips.part(column, "gain"))
    type_text(text)
    press("Return")


def test_a_fader_is_dragged_typed_and_reset(strips, document, one_step):
    with one_step():
        drag(strips, strips.part(1, "fader"), by=(0, 30))
    assert document.selected_tracks == (1,)
    assert -20 < document.track.gain_db < -3
    type_gain(strips, 1, "-4,5 dB")
    type_gain(strips, 1, "loud")
    assert [track.gain_db for track in document.session.tracks] == [0, -4.5, 0]
    double_click(strips, strips.part(1, "fader"))
    assert document.track.gain_db == 0


def test_a_fader_records_in_touch(mix, strips, document, engine):
    choose(mix.top_bar.mode, "Touch")
    press("Space")
    drag(strips, strips.part(0, "fader"), by=(0, 40), each_step=lambda: engine.advance(0.2))
    engine.advance(0.3)
    assert value_at(document.track, "gain_db", 0.6) < -3


def test_the_rename_key_works_in_the_mixer(strips, document):
    press("F2")
    assert QApplication.focusWidget().parent() is strips
    type_text("Low end")
    press("Return")
    assert document.track.name == "Low end"


def test_what_is_typed_never_lands_on_another_track(strips, document):
    click(strips, strips.part(2, "gain"))
    type_text("-9")
    document.load(Session(tracks=(Track(),)))
    press("Return")
    assert not document.is_modified


def test_a_thumbnail_opens_its_tracks_editor(mix, strips):
    click(strips, strips.part(1, "thumbnail"))
    assert mix.strip.isVisible()
    assert mix.strip.name.text() == "Pad"


def test_meters_show_their_own_track_and_its_group(strips, band, engine):
    engine.meters.tracks[2] = 0.2
    engine.advance()
    lit = [colour_at(strips, strips.part(column, "meter")) == theme.SIGNAL for column in range(4)]
    assert lit == [True, False, False, True]


def test_a_group_fades_mutes_and_solos_its_tracks(mix, strips, band, document, one_step):
    with one_step():
        drag(strips, strips.part(0, "fader"), by=(0, 30))
    assert document.session.groups[0].gain_db < 0 == document.track.gain_db
    click(strips, strips.part(0, "solo"))
    assert audible(document.session) == [True, False, True]
    assert mix.status_bar.silence.text() == "Solo: 2 of 3 tracks, with group “Group 1”"
    click(strips, strips.part(0, "mute"))
    assert mix.status_bar.silence.text() == "Every soloed track is muted, or its group is."
    click(strips, strips.part(0, "solo"))
    assert mix.status_bar.silence.text() == "Muted: group “Group 1”"
    type_gain(strips, 0, "-inf")
    assert "Fader down: group" in mix.status_bar.silence.text()


def test_a_group_is_renamed_unlinked_joined_and_dissolved(mix, strips, band, document):
    double_click(strips, strips.part(0, "name"))
    type_text("R&B <b>")
    press("Return")
    click(strips, strips.part(0, "thumbnail"))
    assert [(g.name, g.linked) for g in document.session.groups] == [("R&B <b>", False)]
    click(strips, strips.part(2, "name"))
    mix.menus.actions["add to group"].trigger()
    pick("R&&B <b>")
    click(strips, strips.part(0, "name"))
    assert sorted(document.selected_tracks) == [0, 1, 2]
    click(strips, strips.part(3, "name"))
    press("Ctrl+Shift+G")
    assert [bool(track.group) for track in document.session.tracks] == [True, True, False]
    at = QPoint(20, 100)
    menu = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, strips.mapToGlobal(at))
    QApplication.sendEvent(strips, menu)
    pick("Ungroup")
    assert not document.session.groups


def test_the_master_has_a_fader_a_compressor_and_a_limiter(mix, strips, document, engine):
    master, dynamics = mix.mixer.master, mix.mixer.dynamics
    type_gain(master, 0, "-inf")
    assert mix.status_bar.silence.text() == "The master fader is all the way down."
    click(master, master.part(0, "thumbnail"))
    type_into(dynamics.compressor.fields["ratio"].entry, "2:1")
    type_into(dynamics.ceiling.entry, "-3")
    assert (document.session.master.compressor.ratio, document.session.master.ceiling_db) == (2, -3)
    for ceiling_db in (None, -3):
        click(dynamics.limiter_on, (8, dynamics.limiter_on.height() / 2))
        assert engine.state.session.master.ceiling_db == ceiling_db
    engine.meters.master_db[:] = 4, 1.5
    press("Space")
    assert (dynamics.compressor.meter.decibels, dynamics.limiting.decibels) == (4, 1.5)


def test_of_many_tracks_a_screenful_is_drawn_and_follows_the_selection(
    mix, strips, document, monkeypatch
):
    drawn, picture = [], console.picture
    monkeypatch.setattr(console, "picture", lambda *key: drawn.append(key[0].name) or picture(*key))
    document.load(Session(tracks=(Track(),) * 200))
    settle()
    assert 0 < len(set(drawn)) < 25
    document.select([150])
    assert strips.rect().contains(strips.part(150, "name").toRect())
    mix.mixer.dynamics.show()
    settle()
    assert strips.rect().contains(strips.part(150, "name").toRect())
    offset = strips.offset
    wheel(strips, -2)
    assert strips.offset > offset


def test_the_panels_fit_a_small_window(mix, strips):
    press("Alt+E", "Ctrl+M")
    for panel in (mix.mixer, mix.strip):
        assert panel.minimumSizeHint().width() < 820
        assert panel.minimumSizeHint().height() < 230
    mix.mixer.dynamics.show()
    settle()
    assert mix.mixer.minimumSizeHint().width() < 820
    assert mix.mixer.minimumSizeHint().height() < 230


def test_four_new_stems_get_headroom_in_the_same_step(window, document, stems, one_step):
    audio_file(stems / "Drums.wav")
    with one_step():
        drop(window, stems)
        assert "−9.0 dB" in window.notices.text("headroom")
    assert document.session.master.gain_db == -9
    press("Ctrl+Z")
    drop(window, stems)
    click(next(b for b in window.notices.findChildren(QToolButton) if b.text() == "Set to 0 dB"))
    drop(window, stems)
    assert document.session.master.gain_db == 0
    assert window.notices.text("headroom") is None


def test_peaks_are_held_until_a_click_or_the_next_play(strips, engine, mix):
    def held():
        engine.meters.tracks[1] = engine.meters.mix[0] = 1.5
        engine.meters.fall(10)
        engine.advance()
        return strips.channels[1].levels().held

    top = strips.part(1, "meter").topLeft() + QPointF(3, 1)
    assert held() == mix.mixer.master.channels[0].levels().held == 1.5
    assert colour_at(strips, top) == theme.ERROR
    click(strips, strips.part(0, "held"))
    assert colour_at(strips, top) == theme.GROUND
    for key in ("Ctrl+Shift+Down", "Space"):
        held()
        press(key)
        assert not engine.meters.held.any()


def test_ctrl_click_solos_alone_and_a_key_clears_all(strips, band, document):
    click(strips, strips.part(0, "solo"))
    click(strips, strips.part(2, "solo"), keys=CTRL)
    assert audible(document.session) == [False, True, False]
    click(strips, strips.part(0, "solo"), keys=CTRL)
    assert audible(document.session) == [True, False, True]
    click(strips, strips.part(1, "mute"))
    press("Shift+F7")
    assert audible(document.session) == [False, True, False]
    press("Shift+F6")
    assert all(audible(document.session))
