import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QColor, QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip

from cupola.ui import theme
from support.gestures import (
    CTRL,
    SHIFT,
    audio_file,
    click,
    colour_at,
    double_click,
    drag,
    drop,
    pick_from_menu,
    press,
    type_text,
    wheel,
)  # fmt: skip


def near(seconds):
    return pytest.approx(seconds, abs=0.02)


def at(window, seconds, row=0):
    view = window.timeline.viewport
    return view.x(seconds), view.y(row) + 12


def test_waveforms_arrive_in_the_colour_of_the_track(mix, document, qtbot):
    colour = QColor(document.track.colour)
    qtbot.waitUntil(lambda: colour_at(mix.timeline.clips, at(mix, 2.1)) == colour)
    assert colour_at(mix.scene, mix.scene.places()[0]) == colour
    assert colour_at(mix.timeline.headers, (2, 10)) == colour


def test_a_clip_moves_in_time_and_to_another_track(mix, document, one_step):
    with one_step():
        drag(mix.timeline.clips, at(mix, 1), at(mix, 2), at(mix, 2.5, row=2))
    assert [len(track.clips) for track in document.session.tracks] == [0, 1, 2]
    assert (document.clip.file.name, document.clip.start) == ("Bass.wav", near(1.5))


def test_undo_brings_the_selection_back_with_the_clip(mix, document):
    drag(mix.timeline.clips, at(mix, 1), at(mix, 1, row=2))
    press("Ctrl+Z")
    assert document.selected_clips == ((0, 0),)
    press("Del", "Ctrl+Z")
    assert document.selected_clips == ((0, 0),)


def test_selected_clips_move_together_and_not_before_zero(mix, document, one_step):
    clips = mix.timeline.clips
    click(clips, at(mix, 1))
    click(clips, at(mix, 1, row=1), CTRL)
    with one_step():
        drag(clips, at(mix, 1), at(mix, 2))
    assert [track.clips[0].start for track in document.session.tracks] == near([1, 1, 0])
    drag(clips, at(mix, 3), at(mix, 0.5))
    assert [track.clips[0].start for track in document.session.tracks] == [0, 0, 0]


def test_edges_trim_and_stop_at_the_end_of_the_file(mix, document, one_step):
    clips = mix.timeline.clips
    with one_step():
        drag(clips, at(mix, 0.01), at(mix, 1.01))
    with one_step():
        drag(clips, at(mix, 3.99), at(mix, 2.99))
    assert (document.clip.start, document.clip.offset, document.clip.length) == near((1, 1, 2))
    drag(clips, at(mix, 2.985), at(mix, 5))
    assert mix.studio.media.end(document.clip) == near(4)


def test_delete_takes_the_clip_before_the_track(mix, document, one_step):
    click(mix.timeline.clips, at(mix, 1, row=2))
    with one_step():
        press("Del")
    assert [len(track.clips) for track in document.session.tracks] == [1, 1, 0]
    click(mix.timeline.headers, mix.timeline.headers.part(2, "name"))
    with one_step():
        press("Del")
    assert len(document.session.tracks) == 2


def test_the_ruler_seeks_and_sets_the_loop(mix, document, engine, one_step):
    ruler = mix.timeline.ruler
    click(ruler, at(mix, 3))
    assert engine.state.transport.position_s == near(3)
    with one_step():
        drag(ruler, at(mix, 2), at(mix, 1))
    with one_step():
        drag(ruler, at(mix, 2), at(mix, 2.5))
    assert engine.state.session.loop == near((1, 2.5))
    assert engine.state.transport.looping
    assert colour_at(ruler, (at(mix, 1.7)[0], 2)) != theme.PANEL
    with one_step():
        double_click(ruler, at(mix, 1.5))
    assert document.session.loop is None
    assert colour_at(ruler, (at(mix, 1.7)[0], 2)) == theme.PANEL


def test_zoom_holds_the_time_under_the_pointer(mix):
    view, clips, point = mix.timeline.viewport, mix.timeline.clips, at(mix, 3)
    whole = view.scale
    wheel(clips, 5, point, CTRL)
    assert view.scale > 2 * whole
    assert view.seconds(point[0]) == near(3)
    wheel(clips, -2, point, SHIFT)
    assert view.seconds(point[0]) > 3.1
    press("F")
    assert (view.left_s, view.scale) == (0, pytest.approx(whole))


def test_the_view_follows_the_playhead(mix, engine):
    press("+", "+", "+", "Space")
    for _ in range(8):
        engine.advance(0.4)
    x = mix.timeline.viewport.x(mix.studio.transport.position_s)
    assert mix.timeline.viewport.left_s > 0
    assert colour_at(mix.timeline.clips, (round(x), 120)) == theme.TEXT


def test_many_tracks_scroll_and_the_selected_one_comes_into_view(window, document, tmp_path):
    drop(window, *(audio_file(tmp_path / f"{n}.wav", 0.1) for n in range(20)))
    wheel(window.timeline.clips, -30)
    assert window.timeline.viewport.visible_rows()[-1].track == 19
    press("Alt+Down")
    assert document.selected_tracks == (1,)
    assert window.timeline.viewport.visible_rows()[0].track == 1


@pytest.mark.parametrize(("switch", "lit"), [("mute", theme.ERROR), ("solo", theme.WARNING)])
def test_mute_and_solo(mix, engine, one_step, switch, lit):
    headers = mix.timeline.headers
    with one_step():
        click(headers, headers.part(1, switch))
    assert [getattr(t, switch) for t in engine.state.session.tracks] == [False, True, False]
    assert colour_at(headers, headers.part(1, switch).adjusted(0, 0, -15, 0)) == lit


def test_gain_is_dragged_typed_and_reset(mix, document, one_step):
    headers = mix.timeline.headers
    with one_step():
        drag(headers, headers.part(1, "fader"), by=(-20, 0))
    assert document.track.gain_db == -6
    with one_step():
        double_click(headers, headers.part(1, "gain"))
        type_text("-12.5")
        press("Return")
    assert document.track.gain_db == -12.5
    with one_step():
        double_click(headers, headers.part(1, "fader"))
    assert document.track.gain_db == 0


def test_name_and_colour(mix, document, dialogs, one_step):
    headers = mix.timeline.headers
    with one_step():
        double_click(headers, headers.part(2, "name"))
        type_text("Lead 1")
        press("Return")
    dialogs.will_answer(QColor("#123456"))
    with one_step():
        double_click(headers, headers.part(2, "colour"))
    assert (document.track.name, document.track.colour) == ("Lead 1", "#123456")


def test_an_open_name_field_goes_with_its_track(mix, document):
    press("Ctrl+T", "F2", "Ctrl+Z")
    type_text("x")
    press("Return")
    assert not document.is_modified


def test_a_header_shows_its_level(mix, engine):
    headers = mix.timeline.headers
    engine.meters.tracks[1] = 0.1
    meters = [colour_at(headers, (30, mix.timeline.viewport.y(row) + 23)) for row in (1, 2)]
    assert meters == [theme.SIGNAL, theme.GROUND]


def test_selection_is_shared(mix, document):
    headers = mix.timeline.headers
    click(mix.scene, mix.scene.places()[2])
    assert mix.inspector.channel.name.text() == "Voice"
    assert colour_at(headers, (10, mix.timeline.viewport.y(2) + 10)) == theme.SELECTED
    click(headers, headers.part(0, "name"), SHIFT)
    assert sorted(document.selected_tracks) == [0, 1, 2]


def test_markers(mix, document, one_step):
    ruler, transport = mix.timeline.ruler, mix.studio.transport
    for seconds in (1, 2, 3):
        transport.seek(seconds)
        press("M")
    press("Home", "]", "]")
    with one_step():
        press("Alt+M")
    assert [marker.time for marker in document.session.markers] == [1, 3]
    press("]", "]")
    assert transport.position_s == 4
    pick_from_menu(ruler, ruler.flags()[0], "Name and Time…")
    type_text("Verse")
    press("Return")
    at = ruler.flags()[0].center().toPoint()
    QApplication.sendEvent(ruler, QHelpEvent(QEvent.Type.ToolTip, at, ruler.mapToGlobal(at)))
    assert "Verse" in QToolTip.text()
    assert "0:01.000" in QToolTip.text()
    QToolTip.hideText()
    with one_step():
        pick_from_menu(ruler, ruler.flags()[1], "Delete Marker")
    assert [marker.name for marker in document.session.markers] == ["Verse"]


def test_the_wheel_over_the_ruler_and_the_headers(mix):
    timeline, view = mix.timeline, mix.timeline.viewport
    scale, height, x = view.scale, view.row_height, round(view.x(2))
    wheel(timeline.ruler, 2, (x, 20))
    assert view.scale == pytest.approx(scale * 1.25**2)
    assert view.x(2) == pytest.approx(x, abs=1)
    wheel(timeline.headers, 9, keys=CTRL | SHIFT)
    assert view.row_height > 2 * height
    wheel(timeline.headers, -1)
    assert view.top > 0
