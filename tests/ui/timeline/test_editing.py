import pytest
from PySide6.QtWidgets import QApplication

from cupola import Clip, Session, Track
from cupola.session.edits import set_tracks
from cupola.session.mixing.groups import grouped, set_group
from cupola.session.model import Automation
from cupola.ui import theme
from cupola.ui.timeline import canvas
from cupola.ui.timeline.clip_view import handles
from support.gestures import (
    ALT,
    CTRL,
    RIGHT,
    SHIFT,
    click,
    colour_at,
    double_click,
    drag,
    press,
    settle,
    type_into,
    type_text,
)  # fmt: skip


def at(window, seconds, track=0):
    view = window.timeline.viewport
    return view.x(seconds), view.y(track) + 16


def starts(document, track=0):
    return [clip.start for clip in document.session.tracks[track].clips]


def handle(window, grip):
    document, timeline = window.studio.document, window.timeline
    box = timeline.clips.box(document.selected_clips[-1])
    return handles(timeline.viewport, document.clip, box)[grip]


@pytest.fixture
def cut(mix):
    """The Bass is split at 1 s and at 2 s, and the middle is selected."""
    for seconds in (1, 2):
        click(mix.timeline.clips, at(mix, seconds))
        press("S")
    click(mix.timeline.clips, at(mix, 1.5))
    return mix


def test_split_cut_paste_duplicate_and_nudge(cut, document, one_step):
    assert [starts(document, track) for track in (0, 1)] == [[0, 1, 2], [0]]
    with one_step():
        press("Ctrl+X")
    press("End")
    with one_step():
        press("Ctrl+V")
    with one_step():
        press("Ctrl+D")
    press(".", "Ctrl+,")
    assert starts(document) == pytest.approx([0, 2, 4, 5.09])
    assert (document.clip.offset, document.clip.length) == (1, 1)
    press("Esc", "Home", "Right", "S")
    assert [len(track.clips) for track in document.session.tracks] == [5, 2, 2]


def test_ctrl_drag_copies_and_alt_drag_slips(cut, document, one_step):
    with one_step():
        drag(cut.timeline.clips, at(cut, 1.5), at(cut, 1.5, 1), keys=CTRL)
    assert [starts(document, track) for track in (0, 1)] == [[0, 1, 2], [0, 1]]
    with one_step():
        drag(cut.timeline.clips, at(cut, 1.5), at(cut, 1.8), keys=ALT)
    assert (document.clip.start, document.clip.offset) == pytest.approx((1, 0.7), abs=0.01)


def test_a_drag_into_a_neighbour_crossfades_and_back_is_seamless(cut, document):
    before = document.session
    drag(cut.timeline.clips, at(cut, 1.5), at(cut, 1.8))
    _, middle, last = document.track.clips
    assert middle.fade_out == last.fade_in == pytest.approx(0.3)
    drag(cut.timeline.clips, at(cut, 1.7), at(cut, 1.41))
    assert document.session == before


def test_fade_and_gain_handles(cut, document, one_step):
    clips = cut.timeline.clips
    with one_step():
        drag(clips, handle(cut, "fade_in"), by=(cut.timeline.viewport.scale / 4, 0))
    with one_step():
        drag(clips, handle(cut, "gain"), by=(0, 30))
    assert (document.clip.fade_in, document.clip.gain_db) == pytest.approx((0.25, -6), abs=0.01)
    type_into(cut.inspector.clip.gain.entry, "-3")
    assert document.clip.gain_db == -3
    for grip in ("gain", "fade_in"):
        double_click(clips, handle(cut, grip))
    assert {(c.fade_in, c.fade_out, c.gain_db) for c in document.track.clips} == {(0, 0, 0)}


def test_selecting_by_range_rectangle_and_key(cut, document):
    clips = cut.timeline.clips
    click(clips, at(cut, 3), SHIFT)
    assert sorted(document.selected_clips) == [(0, 1), (0, 2)]
    drag(clips, at(cut, 4.05, 1), at(cut, 2.5))
    assert sorted(document.selected_clips) == [(0, 2), (1, 0)]
    press("Ctrl+A")
    assert len(document.selected_clips) == 5
    click(clips, at(cut, 3), button=RIGHT)
    menu = QApplication.activePopupWidget()
    assert "Split at Playhead" in [action.text() for action in menu.actions()]
    menu.close()


def test_undo_in_the_middle_of_a_drag_ends_it(cut, document):
    drag(cut.timeline.clips, at(cut, 3), at(cut, 3.5, 2), each_step=lambda: press("Ctrl+Z"))
    assert not document.is_modified


def test_snapping_to_beats_and_its_bypass(mix, document):
    type_into(mix.inspector.session.tempo["bpm"], "90")
    click(mix.timeline.bars)
    drag(mix.timeline.clips, at(mix, 1), at(mix, 1.7))
    drag(mix.timeline.clips, at(mix, 1, 1), at(mix, 1.7, 1), keys=SHIFT)
    press("Alt+S")
    drag(mix.timeline.clips, at(mix, 1, 2), at(mix, 1.7, 2))
    assert starts(document) == pytest.approx([2 / 3])
    assert starts(document, 1) + starts(document, 2) == pytest.approx([0.7, 0.7], abs=0.01)
    assert not mix.timeline.snap.isChecked()


def test_markers(mix, document, one_step):
    ruler, transport = mix.timeline.ruler, mix.studio.transport
    transport.seek(1.234)
    press("M", "End", "Shift+M")
    type_text("Last s")
    press("Return")
    with one_step():
        drag(ruler, ruler.flags()[1], by=(-mix.timeline.viewport.scale, 0))
    assert [(m.time, m.name) for m in document.session.markers] == [(1.234, "1"), (3, "Last s")]
    press("[", "[")
    assert transport.position_s == pytest.approx(1.234)
    double_click(ruler, ruler.flags()[1])
    assert transport.position_s == 3
    drag(mix.timeline.clips, at(mix, 1), at(mix, 2.22))
    assert starts(document) == [1.234]
    with one_step():
        click(ruler, ruler.flags()[0], ALT)


def test_tracks_are_reordered_resized_and_duplicated(mix, document, one_step):
    headers, view = mix.timeline.headers, mix.timeline.viewport
    with one_step():
        drag(headers, headers.part(0, "name"), (50, view.y(2) + 25))
    press("Ctrl+Shift+Up", "Ctrl+D")
    assert [track.name for track in document.session.tracks] == ["Pad", "Bass", "Bass 2", "Voice"]
    with one_step():
        drag(headers, (50, view.y(1) - 2), by=(0, 40))
    assert (document.session.tracks[0].height, view.y(1)) == (70, 70)
    double_click(headers, (50, view.y(1) - 2))
    assert view.y(1) == 30


def test_a_muted_group_greys_its_clips(mix, document, qtbot):
    document.edit("", set_group(grouped(document.session, [1], "Keys"), "Keys", mute=True))
    qtbot.waitUntil(lambda: colour_at(mix.timeline.clips, at(mix, 2.13, 1)) == theme.FAINT)


def test_only_what_is_in_view_is_painted(window, document, stems, monkeypatch):
    own = tuple(Clip(file=stems / "Bass.wav", start=5.0 * n) for n in range(10))
    document.load(Session(tracks=(Track(clips=own),) * 200))
    painted = []
    monkeypatch.setattr(canvas, "paint_clip", lambda *arguments: painted.append(arguments[4]))
    window.timeline.viewport.zoom(5, 0)
    settle()
    assert 0 < len(set(map(id, painted))) <= 3
    assert len(painted) < 100


def test_points_follow_clips_unless_that_is_switched_off(mix, document, one_step):
    automation = Automation(gain_db=((1, 0), (2, -12)))
    document.edit("", set_tracks(document.session, [0], automation=automation))
    clips = mix.timeline.clips
    with one_step():
        drag(clips, clips.box((0, 0)), by=(mix.timeline.viewport.scale / 2, 0))
    assert document.track.automation.gain_db[0][0] == pytest.approx(document.clip.start + 1)
    type_into(mix.inspector.clip.entries["start"], "1:00")
    assert mix.inspector.clip.entries["start"].text() == "1:00.000"
    assert document.track.automation.gain_db == ((61, 0), (62, -12))
    click(mix.timeline.follow)
    press(".")
    assert document.clip.start > 60
    assert document.track.automation.gain_db == ((61, 0), (62, -12))


def test_the_selection_stays_on_its_track_through_undo(mix, document):
    for key in ("Ctrl+Shift+Down", "Ctrl+Shift+Down", "Ctrl+Z", "Ctrl+Z", "Ctrl+Shift+Z"):
        press(key)
        assert document.track.name == "Bass"
