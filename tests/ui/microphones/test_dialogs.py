import numpy as np
import pytest
from msgspec.structs import replace

import cupola
from support import array_scenes as scenes
from support.array_scenes import clap, placed, unit
from support.gestures import choose, click, drop, press, settle, type_into
from support.signals import error_db, noise, read, track, write


@pytest.fixture
def importing(window, qtbot):
    window.menus.actions["import array"].trigger()
    qtbot.waitUntil(window.recordings.import_dialog.isActiveWindow)
    return window.recordings.import_dialog


@pytest.fixture
def bed(window, document, tmp_path):
    """Turned 20° left. A clap from 50° in its file, and one 2 dB weaker from -100°, at 2.6 s."""
    one, other = clap(1), clap(2)
    other *= 0.8 * one.std() / other.std()
    field = placed(one, 0.6, 3, 50, 10, 1) + placed(other, 0.6, 3, -100, 0, 1)
    own = track(write(tmp_path / "Hall.wav", field), azimuth=20)
    own = replace(own, clips=(replace(own.clips[0], start=2),))
    document.load(cupola.Session(tracks=(own,)), tmp_path / "mix.cupola")
    window.studio.transport.seek(2.5)
    settle()
    return one


def opened(window, qtbot, keys, name):
    press(keys)
    dialog = getattr(window.recordings, name)
    qtbot.waitUntil(lambda: dialog.isActiveWindow() and not dialog.finder.is_busy, timeout=30_000)
    return dialog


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


def test_a_peak_is_chosen_and_turned_to_a_direction(window, bed, document, one_step, qtbot):
    dialog = opened(window, qtbot, "Shift+L", "locate_dialog")
    assert dialog.heading.text() == "Hall at 0:02.600"
    assert [dialog.peaks.topLevelItem(n).text(1) for n in (0, 1)] == ["70.0°", "−80.0°"]
    assert "within 3 dB" in dialog.remarks.text()
    click(dialog.map, dialog.map.point(unit(-80, 0)))
    type_into(dialog.azimuth, "30")
    with one_step():
        click(dialog.turn_button)
    assert document.session.tracks[0].position.azimuth == pytest.approx(130, abs=0.1)
    assert dialog.peaks.currentItem().text(1) == "30.0°"


def test_silence_and_a_lost_bed_are_explained(window, bed, document, qtbot):
    window.studio.transport.seek(2.0)
    dialog = opened(window, qtbot, "Shift+L", "locate_dialog")
    assert dialog.remarks.text().startswith("Hall.wav is silent at")
    assert not dialog.turn_button.isEnabled()
    document.edit("Delete", cupola.Session())
    assert dialog.remarks.text().startswith("Select a track")
    assert not window.menus.actions["locate"].isEnabled()


def test_a_beam_is_heard_before_it_is_kept(window, bed, document, one_step, qtbot, tmp_path):
    dialog, audition = opened(window, qtbot, "Shift+B", "beam_dialog"), window.studio.audition
    qtbot.waitUntil(lambda: audition.proposal is not None, timeout=30_000)
    heard = audition.heard.tracks[1]
    assert heard.solo
    assert heard.position.azimuth == pytest.approx(70, abs=0.1)
    assert len(document.session.tracks) == 1
    with one_step():
        click(dialog.keep_button)
        back_to(window, qtbot)
    beam = document.session.tracks[1]
    assert (beam.name, beam.solo, beam.clips[0].start) == ("Hall beam", False, 2)
    assert beam.clips[0].file == tmp_path / "Made audio" / "Hall beam.wav"
    assert error_db(read(beam.clips[0].file)[0, 28_800:][: len(bed)], bed) < -20
    assert not heard.clips[0].file.exists()


def test_a_beam_is_aimed_by_a_click_and_leaves_nothing_if_discarded(window, bed, qtbot, tmp_path):
    dialog, audition = opened(window, qtbot, "Shift+B", "beam_dialog"), window.studio.audition

    def is_aimed():
        tracks = audition.heard.tracks
        return len(tracks) == 2 and abs(tracks[1].position.azimuth + 80) < 2

    click(dialog.map, dialog.map.point(unit(-80, 0)))
    qtbot.waitUntil(is_aimed, timeout=30_000)
    press("Esc")
    assert audition.proposal is None
    assert not (tmp_path / "Made audio").exists()
