"""The window says what a file's channels were taken for, and one click changes it."""

from PySide6.QtWidgets import QToolButton

from support.channel_files import LFE, ambix, heard, tones, track_list, wav, with_pair
from support.gestures import choose, click, drop, settle


def remedy(window, text):
    (found,) = (
        b for b in window.notices.findChildren(QToolButton) if b.text() == text and b.isVisible()
    )
    return found


def add(window, *files):
    drop(window, *files)
    settle()
    return window.inspector.position.formats


def test_a_declared_bed_says_where_that_came_from(window, tmp_path):
    formats = add(window, wav(tmp_path / "a.wav", tones(6), 0x137))
    assert formats.choice.currentText() == "Auto: 6.0"
    assert formats.note.text() == "Read as 6.0, by its channel mask."
    assert window.notices.text("import") is None


def test_one_click_changes_a_guess_in_every_such_file(window, document, tmp_path, one_step):
    formats = add(window, *(wav(tmp_path / f"{name}.wav", tones(8)) for name in "ab"))
    assert "Channel 4 goes to the subwoofers" in window.notices.text("import")
    assert "Guessed to be 7.1, by its number of channels" in formats.note.text()
    with one_step():
        click(remedy(window, "Read All 2 as Octagon"))
    assert heard(document.session, tmp_path, 4)[0] == [0, 45, 90, 135]
    assert formats.note.text() == "Read as Octagon, as chosen."


def test_a_poly_file_can_be_made_one_bed(window, document, tmp_path, one_step):
    names = track_list(["MixL", "MixR", "Boom", "Lav1", "Lav2", "Lav3"])
    formats = add(window, wav(tmp_path / "take.wav", tones(6), iXML=names))
    assert len(document.session.tracks) == 5
    assert not formats.choice.isVisible()
    with one_step():
        click(remedy(window, "Read as 5.1"))
    assert [track.name for track in document.session.tracks] == ["take"]
    assert heard(document.session, tmp_path, 6)[0] == [30, -30, 0, LFE, 110, -110]


def test_separate_tracks_sound_as_their_bed_did(window, document, tmp_path, one_step):
    formats = add(window, wav(tmp_path / "a.wav", tones(8), 0x63F))
    before = heard(document.session, tmp_path, 8)[0]
    with one_step():
        choose(formats.choice, "Separate tracks")
    names = [track.name.removeprefix("a ") for track in document.session.tracks]
    assert names == ["L", "R", "C", "LFE", "Lrs", "Rrs", "Lss", "Rss"]
    assert heard(document.session, tmp_path, 8)[0] == before


def test_a_head_locked_pair_can_have_a_track_of_its_own(window, document, tmp_path):
    formats = add(window, wav(tmp_path / "a.wav", with_pair(ambix())))
    before = heard(document.session, tmp_path, 4)[0]
    choose(formats.choice, "Separate tracks")
    assert [track.panner for track in document.session.tracks] == ["ambisonic", "head_locked"]
    assert heard(document.session, tmp_path, 4)[0] == before


def test_a_layout_file_gives_a_bed_its_places(window, document, dialogs, tmp_path, one_step):
    formats = add(window, wav(tmp_path / "a.wav", tones(3)))
    venue = tmp_path / "Studio.csv"
    venue.write_text("azimuth,elevation\n10,0\n120,0\n-100,30\n")
    dialogs.will_answer(venue)
    with one_step():
        choose(formats.choice, "From a layout file")
    assert formats.choice.currentText() == "Studio"
    assert heard(document.session, tmp_path, 3)[0] == [10, 120, (-100, 30)]
    venue.write_text("azimuth,elevation\n10,0\n120,0\n")
    dialogs.will_answer(venue, "Ok")
    choose(formats.choice, "From a layout file")
    assert "has 2 speakers, and the bed 3 channels" in dialogs.messages[-1]
    assert formats.choice.currentText() == "Studio"
