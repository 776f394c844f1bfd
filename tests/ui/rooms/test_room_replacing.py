import threading

import numpy as np
import pytest
from msgspec.structs import replace

from cupola.files.rooms import room_import
from cupola.session.model import RoomBus
from support import rooms, signals
from support.gestures import click, double_click, drag, press, settle

LONG_MS = 120_000


def test_a_room_is_muted_and_replaced_and_its_flaws_are_told(
    mix, document, dialogs, tmp_path, qtbot, one_step, monkeypatch
):
    def drawn():
        qtbot.waitUntil(lambda: not editor.analysis.is_busy, timeout=LONG_MS)
        settle()

    def replace_with(wording):
        next(each for each in editor.bar.sources.actions() if wording in each.text()).trigger()

    response = rooms.decaying()
    response[1, signals.RATE // 4] = np.nan
    file = signals.write(tmp_path / "Nave.wav", response)
    document.load(replace(document.session, rooms=(RoomBus(name="Mine", gain_db=-4),)))
    press("Alt+O")
    editor = mix.rooms.editor.view
    drawn()
    with one_step():
        click(editor.bar.mute)
    assert document.session.rooms[0].mute

    with one_step():
        dialogs.will_answer(file)
        replace_with("Impulse Response")
        qtbot.waitUntil(lambda: document.session.rooms[0].file == file, timeout=LONG_MS)
        assert "It has invalid samples, the first at 0.250 s" in mix.notices.text("room")
    (bus,) = document.session.rooms
    assert (bus.name, bus.gain_db, bus.mute) == ("Mine", -4, True)
    click(editor.bar.mute)
    drawn()
    assert "invalid samples" in editor.note.text()

    (bus,) = document.session.rooms
    sphere, azimuth = editor.sphere, editor.analysis.reflections[0].azimuth
    drag(sphere, sphere.places()[0], sphere.point(np.array([0, -1, 0])))
    with one_step():
        double_click(sphere, sphere.places()[0])
    assert editor.analysis.reflections[0].azimuth == pytest.approx(azimuth)

    def unforeseen(*_):
        raise ZeroDivisionError

    with monkeypatch.context() as patch:
        patch.setattr(room_import, "open_room", unforeseen)
        patch.setattr(threading, "excepthook", (logged := []).append)
        dialogs.will_answer(file, "Ok")
        replace_with("Impulse Response")
        qtbot.waitUntil(lambda: bool(dialogs.messages and logged), timeout=LONG_MS)
    assert (mix.notices.text("room"), document.session.rooms) == (None, (bus,))
    with one_step():
        replace_with("Hall")
    assert document.session.rooms == (replace(bus, file=None, preset="hall"),)
