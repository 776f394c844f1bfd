import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola import Session
from cupola.session import markers
from cupola.session.model import Tempo
from cupola.session.snapping import SnapGrid, bar_and_beat, bar_grid, clock_grid, snapped_shift


@given(st.floats(10, 999), st.integers(1, 32), st.floats(0, 5), st.floats(0.017, 14_000))
def test_a_bar_grid_has_room_for_its_labels_and_keeps_to_the_bars(bpm, beats, start, room_s):
    tempo = Tempo(bpm=bpm, beats_per_bar=beats, start=start)
    grid, bar_s = bar_grid(tempo, room_s), beats * 60 / bpm
    assert grid.label_s >= room_s * 0.999999
    line = grid.nearest(start + 64 * max(bar_s, grid.step_s))
    assert bar_and_beat(tempo, line)[1] == 1


def test_a_clock_grid_labels_round_times():
    assert [s for s, is_labelled in clock_grid(3).lines(7, 21) if is_labelled] == [5, 10, 15, 20]


@pytest.mark.parametrize(
    ("shift", "expected"),
    [(2.1, 1.7), (3.15, 3.2), (5.25, 5.2), (0.05, 0)],
    ids=["start to the grid", "end to an anchor", "start to an anchor", "back where it was"],
)
def test_anchors_in_reach_come_before_the_grid(shift, expected):
    assert snapped_shift([1.3, 3.3], shift, SnapGrid(1, 4), [6.5], 0.1) == pytest.approx(expected)


def test_markers_stay_in_order_and_take_a_free_number():
    session = Session()
    for seconds in (5, 2, 5, 9):
        session = markers.add_marker(session, seconds)
    session = markers.add_marker(markers.remove_marker(session, 0), 7)
    session = markers.change_marker(session, 0, time=8)
    assert [(m.time, m.name) for m in session.markers] == [(7, "2"), (8, "1"), (9, "3")]
    assert (markers.marker_before(session, 8), markers.marker_after(session, 8)) == (7, 9)
    assert (markers.marker_before(session, 7), markers.marker_after(session, 9)) == (0, None)
