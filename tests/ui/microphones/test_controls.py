import pytest

import cupola
from cupola.errors import FileError
from cupola.ui.microphones import beam_dialog
from support.array_scenes import clap, placed
from support.gestures import choose, click, drop, press, type_into
from support.signals import noise, track, write

LONG_MS = 60_000


def test_the_arrays_fields_set_the_microphone(window, dialogs, tmp_path, qtbot):
    window.menus.actions["import array"].trigger()
    dialog = window.recordings.import_dialog
    form, fields = dialog.form, dialog.form.fields
    qtbot.waitUntil(dialog.isActiveWindow)
    drop(dialog, *(write(tmp_path / f"{n}.wav", noise(0.01, seed=n)) for n in range(5)))
    click(dialog.remove_button)
    choose(form.preset, "A-format")
    type_into(fields["radius"].entry, "2 cm")
    type_into(fields["rotation"].entry, "90")
    type_into(fields["capsule_order"], "FLU,FRD")
    assert not dialog.import_button.isEnabled()
    type_into(fields["capsule_order"], "FRD,FLU,BLD,BRU")
    choose(fields["pattern"], "Subcardioid")
    click(fields["equalise"], (8, fields["equalise"].height() / 2))
    own = form.microphone
    assert (own.radius, own.equalise, dialog.import_button.isEnabled()) == (0.02, False, True)
    assert own.pattern > 0.5
    front_right_down_turned_left = (3**-0.5, 3**-0.5, -(3**-0.5))
    assert dialog.picture.capsules[0] == pytest.approx(front_right_down_turned_left, abs=1e-6)

    (table := tmp_path / "t.csv").write_text("az,el\n90,0\n-30,-20\n-150,-20\n0,90\n")
    choose(form.preset, "Rigid sphere")
    dialogs.will_answer(table)
    click(fields["capsules"])
    assert fields["capsules"].text() == "t.csv"
    assert dialog.picture.capsules[3] == pytest.approx((0, 0, 1), abs=1e-6)


def test_a_located_peak_becomes_a_beam_whose_fault_is_told(window, tmp_path, qtbot, monkeypatch):
    def full(_field, path, *_):
        raise FileError(path, "cannot be written: the disk is full")

    field = placed(clap(1), 0.1, 3, 50, 10, 0.5) + placed(clap(2) * 0.7, 0.1, 3, -100, 0, 0.5)
    bed = track(write(tmp_path / "Hall.wav", field), azimuth=20)
    window.studio.document.load(cupola.Session(tracks=(bed,)))
    press("Shift+L")
    locating, audition = window.recordings.locate_dialog, window.studio.audition
    qtbot.waitUntil(
        lambda: locating.isActiveWindow() and bool(locating.localisation), timeout=LONG_MS
    )
    click(locating.peaks.viewport(), locating.peaks.visualItemRect(locating.peaks.topLevelItem(1)))
    click(locating.beam_button)
    beaming = window.recordings.beam_dialog
    qtbot.waitUntil(lambda: bool(audition.proposal and beaming.localisation), timeout=LONG_MS)
    assert audition.heard.tracks[1].position.azimuth == pytest.approx(-80, abs=0.5)

    monkeypatch.setattr(beam_dialog, "write_beam", full)
    click(beaming.map)
    qtbot.waitUntil(lambda: "the disk is full" in beaming.remarks.text(), timeout=LONG_MS)
    assert audition.proposal is None  # or the old beam would be taken for the new
