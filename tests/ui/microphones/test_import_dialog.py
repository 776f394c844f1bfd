import numpy as np
import pytest

from support import array_scenes as scenes
from support.array_scenes import unit
from support.gestures import choose, click, drop, press, type_into
from support.signals import noise, read, write


@pytest.fixture
def importing(window, qtbot):
    window.menus.actions["import array"].trigger()
    qtbot.waitUntil(window.recordings.import_dialog.isActiveWindow)
    return window.recordings.import_dialog


def back_to(window, qtbot):
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)


def test_mono_files_are_reordered_and_become_a_bed(
    window, importing, document, dialogs, one_step, qtbot, tmp_path
):
    assert not importing.import_button.isEnabled()
    response = scenes.in_the_open(scenes.CORNERS[[1, 0, 2, 3]], 0.012, 0.5)
    capsules = scenes.recorded(response, unit(60, 20), scenes.click())
    files = [write(tmp_path / f"Wood {n + 8}.wav", row[None]) for n, row in enumerate(capsules)]
    dialogs.will_answer(sorted(files))
    click(importing.choose_button)
    assert importing.files.files == files
    click(importing.down_button)
    choose(importing.form.preset, "Zoom")
    assert importing.summary.text() == "Order 1, 4 channels. Directions hold up to 2.3 kHz."
    with one_step():
        click(importing.import_button)
        back_to(window, qtbot)
    (made,) = document.session.tracks
    assert made.name == "Wood"
    assert scenes.intensity_errors(read(made.clips[0].file), unit(60, 20), 100, 2300).max() < 5


def test_a_recording_is_imported_by_keys_alone(
    window, importing, document, dialogs, qtbot, tmp_path
):
    dialogs.will_answer([write(tmp_path / f"{n}.wav", noise(0.01, seed=n)) for n in range(5)])
    press("Return", "Delete")
    assert [file.stem for file in importing.files.files] == ["1", "2", "3", "4"]
    press("Return")
    back_to(window, qtbot)
    assert len(document.session.tracks) == 1


def test_the_dialog_says_what_does_not_fit(importing, tmp_path):
    drop(importing, write(tmp_path / "take.wav", noise(0.01, 8)))
    assert importing.form.preset.value == "ring"
    choose(importing.form.preset, "Sennheiser")
    assert "the recording has 8" in importing.remarks.text()
    assert not importing.import_button.isEnabled()
    type_into(importing.channels, "5-8")
    assert importing.import_button.isEnabled()
    (tmp_path / "t.csv").write_text("45,35\n-45,-35\n135,-35\n-135,35\n")
    drop(importing, tmp_path / "t.csv")
    assert importing.picture.capsules[0, 1] > 0
    choose(importing.form.questions["azimuth"], "clockwise")
    assert importing.picture.capsules[0, 1] < 0


def test_dropped_parts_are_one_bed(window, document, qtbot, tmp_path):
    field = np.outer(np.eye(16)[0], noise(0.5))
    parts = (
        write(tmp_path / "a_01-08ch.wav", field[:8]),
        write(tmp_path / "a_09-16ch.wav", field[8:]),
    )
    drop(window.scene, *parts)
    qtbot.waitUntil(lambda: len(document.session.tracks) == 1, timeout=30_000)
    assert read(document.session.tracks[0].clips[0].file).shape == field.shape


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
