import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola import Session, Track
from cupola.files.sessions.session_file import checked
from cupola.session.automation import lanes
from cupola.session.automation.curves import ALL_PARAMETERS, lane, value_at, with_lane
from cupola.session.parts.imaging import Directivity

RAMP = with_lane(Track(), "gain_db", ((1.0, -20.0, 0.6), (3.0, 0.0), (5.0, -6.0)))


def gains(track, times):
    return [value_at(track, "gain_db", seconds) for seconds in times]


def test_a_point_on_a_bent_segment_leaves_the_curve_as_it_was():
    track, index = lanes.add_point(RAMP, "gain_db", 2.3, *gains(RAMP, [2.3]))
    times = np.linspace(0, 6, 100)
    assert index == 1
    assert gains(track, times) == pytest.approx(gains(RAMP, times), abs=0.03)


def test_points_stop_at_their_neighbours_and_at_the_limits():
    track = lanes.move_points(RAMP, "gain_db", [0, 1], 9, 50)
    assert track.automation.gain_db == ((3, 30, 0.6), (5, 40), (5, -6))


def test_the_track_keeps_a_value_when_the_last_point_goes():
    assert lanes.remove_points(RAMP, "gain_db", range(3)) == Track(gain_db=-20)


def test_a_stroke_is_thinned_and_leaves_the_rest():
    times = np.linspace(3.5, 4.5, 500)
    track = lanes.draw_stroke(RAMP, "gain_db", times, -10 + 5 * np.sin(6 * times))
    assert len(track.automation.gain_db) < 25
    assert gains(track, times) == pytest.approx(-10 + 5 * np.sin(6 * times), abs=0.16)
    assert gains(track, [2, 3.4, 4.6]) == pytest.approx(gains(RAMP, [2, 3.4, 4.6]))


@given(st.sampled_from(ALL_PARAMETERS), st.data())
def test_any_edits_leave_a_valid_lane(parameter, data):
    track, times, values = Track(directivity=Directivity()), st.floats(0, 20), st.floats(-999, 999)
    for _ in range(6):
        track, index = lanes.add_point(track, parameter, data.draw(times), data.draw(values))
        points = lane(track, parameter)
        chosen = data.draw(st.sets(st.sampled_from(range(len(points)))))
        seconds, value = data.draw(times), data.draw(values)
        stroke = seconds + np.arange(3.0), value * np.arange(3.0)
        results = [
            lanes.move_points(track, parameter, chosen, seconds - 10, value),
            lanes.remove_points(track, parameter, chosen),
            lanes.bend_segment(track, parameter, index, value),
            lanes.paste_points(track, parameter, points[index:], seconds),
            lanes.draw_stroke(track, parameter, *stroke),
        ]
        checked(Session(tracks=tuple(results)))
        track = results[data.draw(st.integers(0, 4))]
