import numpy as np
import pytest

import cupola
from cupola.session.edits import remove_tracks, set_tracks
from cupola.ui import theme
from cupola.ui.automix.matrix import MaskingMatrix, MatrixRow
from support import signals
from support.gestures import choose, click, colour_at, hover, press, settle


@pytest.fixture
def view(window, tmp_path, qtbot):
    """A loud tone covers a soft one for the first of two seconds. A high one is at the left."""
    sounds = {
        "Soft": (signals.tone(1000, 2, amplitude=0.005), 0),
        "Loud": (signals.tone(1000, 1, amplitude=0.5), 0),
        "High": (signals.tone(8000, 2, amplitude=0.1), 30),
    }
    tracks = tuple(
        signals.track(signals.write(tmp_path / f"{name}.wav", sound), azimuth)
        for name, (sound, azimuth) in sounds.items()
    )
    window.studio.document.load(cupola.Session(order=1, tracks=tracks))
    press("Alt+K")
    return rested(window.automix.masking.view, qtbot)


def rested(view, qtbot):
    qtbot.waitUntil(lambda: not view.is_busy, timeout=60_000)
    settle()
    return view


def test_a_cell_selects_the_pair_and_the_map_says_who_hides_whom(view, window, document, qtbot):
    cells = view.matrix.viewport()
    hides, is_hidden = (colour_at(cells, view.matrix.cell(*at)) for at in ((0, 1), (1, 0)))
    assert hides.lightness() > is_hidden.lightness()
    click(cells, view.matrix.cell(0, 1))
    assert document.selected_tracks == (1, 0)
    rested(view, qtbot)
    hover(view.map, view.map.point(0.5, 1000))
    assert view.caption.text.endswith("99% hidden, by Loud")  # 40 dB under it
    click(view.map, view.map.point(1.5, 1000))
    assert view.caption.text.endswith(" 0% hidden")
    assert window.studio.transport.position_s == pytest.approx(1.5, abs=0.01)

    click(cells, (60, view.matrix.cell(0, 0).center().y()))
    assert document.selected_tracks == (0,)
    press("Down", "Right", "Right", "Right")
    assert document.selected_tracks == (2, 1)
    document.select([0])
    choose(view.map_kind, "Hidden by")
    shown = colour_at(rested(view, qtbot).map, view.map.point(0.5, 1000))
    assert shown.hue() == pytest.approx(theme.track_colour(document.session.tracks[1]).hue(), abs=4)


def test_the_stereo_image_has_each_sound_on_its_side(view, qtbot):
    choose(view.map_kind, "Stereo")
    rested(view, qtbot)
    hover(view.map, view.map.point(0.5, 8000))
    assert " left " in view.caption.text
    hover(view.map, view.map.point(0.5, 1000))
    assert " centre " in view.caption.text
    assert view.balance.isVisible()
    assert view.balance.balance[4] > 0.9


def test_it_follows_edits_only_while_it_is_seen(view, document, qtbot):
    first = view.model.map
    document.edit("Rename", set_tracks(document.session, [0], name="<i>Shy"))
    assert rested(view, qtbot).model.map is first
    assert view.matrix.rows[0].name == "<i>Shy"
    document.edit("Delete", remove_tracks(document.session, [1]))
    assert [(row.track, row.name) for row in view.matrix.rows] == [(0, "<i>Shy"), (1, "High")]
    assert rested(view, qtbot).matrix.rows[0].hidden < 0.1
    press("Alt+K")
    document.edit("Mute", set_tracks(document.session, [0, 1], mute=True))
    assert not view.is_busy
    press("Alt+K")
    assert rested(view, qtbot).empty.isVisible()
    assert "No track is heard" in view.empty.text()


def test_it_works_detached_and_explains_a_fault(view, window, tmp_path, qtbot):
    click(window.tabs["editors"].detach_button)
    window.studio.preferences.set_monitor(hrtf=str(tmp_path / "gone.sofa"))
    assert "gone.sofa" in rested(view, qtbot).empty.text()
    choose(view.heard_on, "In stereo")
    assert rested(view, qtbot).matrix.isVisible()


def test_two_hundred_tracks_scroll_to_the_selection(document, qtbot):
    document.load(cupola.Session(tracks=(cupola.Track(),) * 200))
    qtbot.addWidget(matrix := MaskingMatrix(document))
    matrix.show_values(
        [MatrixRow(n, str(n), theme.DIM, 0) for n in range(200)], np.zeros((200, 200))
    )
    matrix.resize(400, 270)
    matrix.show()
    document.select([150, 190])
    click(matrix.viewport(), matrix.cell(189, 149))
    assert document.selected_tracks == (149, 189)


def test_waveforms_wait_while_the_tracks_are_read(window, stems, qtbot):
    media, file, seen = window.studio.media, stems / "Bass.wav", []

    def meanwhile(_done):
        if not seen:
            media.peaks(file)
            qtbot.wait(200)
            seen.append(media.peaks(file))

    window.automix._reader.read(cupola.Session(tracks=(signals.track(file),)), meanwhile)
    assert seen == [None]
    qtbot.waitUntil(lambda: media.peaks(file) is not None, timeout=30_000)


def test_a_pair_is_shown_in_the_colour_of_the_one_on_top(view, document, qtbot):
    document.select([0, 1])
    choose(view.map_kind, "Hidden by")
    shown = colour_at(rested(view, qtbot).map, view.map.point(0.5, 1000))
    assert shown.hue() == pytest.approx(theme.track_colour(document.session.tracks[1]).hue(), abs=4)
    hover(view.map, view.map.point(0.5, 1000))
    assert view.caption.text.endswith("Loud hides 99% of Soft")
    hover(view.map, view.map.point(1.5, 1000))
    assert view.caption.text.endswith("they do not meet here")
