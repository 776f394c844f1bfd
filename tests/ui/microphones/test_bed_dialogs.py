import pytest
from msgspec.structs import replace

import cupola
from cupola.errors import FileError
from cupola.ui.microphones import beam_dialog
from support.array_scenes import clap, placed, unit
from support.gestures import click, press, settle, type_into
from support.signals import error_db, read, track, write

LONG_MS = 60_000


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
