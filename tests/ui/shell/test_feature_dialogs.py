"""What the dialogs and panels for rooms, automix, upmix and recordings have in common."""

from collections import Counter

import pytest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QScrollArea

import cupola
from cupola.session.mixing.rooms import add_room
from cupola.ui.widgets.controls import Choice
from support import signals
from support.gestures import choose, press, settle

DIALOGS = {
    "automix": ("Ctrl+U", 0, lambda window: window.automix.dialog),
    "upmix": ("U", 0, lambda window: window.upmix.dialog),
    "locate": ("Shift+L", 1, lambda window: window.recordings.locate_dialog),
    "beam": ("Shift+B", 1, lambda window: window.recordings.beam_dialog),
}


@pytest.fixture
def opened(window, document, qtbot, tmp_path):
    """Opens a dialog on a stereo track at the left, or on a bed."""
    pair = signals.write(tmp_path / "Pair.wav", signals.noise(0.5, 2))
    bed = signals.write(tmp_path / "Bed.wav", signals.noise(0.5, 4))
    document.load(cupola.Session(order=1, tracks=(signals.track(pair, 90), signals.track(bed))))

    def open_one(name):
        key, track, find = DIALOGS[name]
        with qtbot.waitActive(window):
            window.activateWindow()
        document.select([track])
        press(key)
        qtbot.waitUntil(find(window).isActiveWindow)
        return find(window)

    return open_one


def unexplained(view):
    """The controls that have no tooltip, not even from what holds them."""

    def has_tip(part):
        if part is view or isinstance(part, QScrollArea):
            return False
        return bool(part.toolTip()) or has_tip(part.parentWidget())

    return [
        (type(part).__name__, part.accessibleName(), part.property("text"))
        for kind in (QAbstractButton, QComboBox, QLineEdit)
        for part in view.findChildren(kind)
        if part.isVisible() and part.property("role") != "heading" and not has_tip(part)
    ]


def test_no_two_commands_share_a_key(window):
    keys = Counter(k.toString() for a in window.menus.actions.values() for k in a.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []


@pytest.mark.parametrize("name", DIALOGS)
def test_a_dialog_explains_itself_and_leaves_the_windows_keys_working(window, engine, opened, name):
    dialog = opened(name)
    press("Space", "Ctrl+Shift+H")
    assert engine.state.transport.playing
    assert engine.state.monitor.virtual_speakers
    assert unexplained(dialog) == []


def test_the_panels_and_the_import_explain_themselves(window, document, opened):
    document.edit("Add room", add_room(document.session, "studio"))
    for key, panel in (("Alt+O", window.rooms.editor), ("Alt+K", window.automix.masking)):
        press(key)
        assert unexplained(panel) == []
    window.recordings.import_array()
    settle()
    assert unexplained(window.recordings.import_dialog) == []
    window.recordings.import_dialog.reject()


@pytest.mark.parametrize("name", ["upmix", "beam"])
def test_enter_keeps_a_result_as_space_is_the_transports(document, opened, qtbot, name):
    dialog = opened(name)
    qtbot.waitUntil(dialog.keep_button.isEnabled, timeout=60_000)
    dialog.keep_button.setFocus()
    press("Return")
    qtbot.waitUntil(lambda: len(document.session.tracks) == 3, timeout=60_000)


def test_enter_ticks_a_box(engine, opened):
    dialog = opened("locate")
    dialog.tilt.setFocus()
    press("Return")
    assert dialog.tilt.isChecked()
    assert not engine.state.transport.playing


def test_automix_offers_to_place_tracks_that_are_spread_until_another_way_is_chosen(opened):
    dialog = opened("automix")
    assert dialog.settings.method == "directivity"
    choose(dialog.form.method, "Best")
    dialog.reject()
    assert opened("automix").settings.method == "spectral"


def test_a_choice_that_is_too_narrow_still_shows_how_a_name_ends(themed, qtbot):
    pictures = []
    for take in "17":
        qtbot.addWidget(choice := Choice([(0, f"St_Andrews_church_bformat_take_{take}")]))
        choice.resize(130, 26)
        pictures.append(choice.grab().toImage())
    assert pictures[0] != pictures[1]
