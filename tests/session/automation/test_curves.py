import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola import Automation, Position, Track
from cupola.session.automation.curves import Curves, value_at, with_value, without_lane

times = st.integers(0, 86_400_000).map(lambda ms: ms / 1000)
lanes = st.dictionaries(times, st.floats(-720, 720), max_size=5).map(lambda d: sorted(d.items()))
TURNING = Track(automation=Automation(azimuth=((1, 0), (3, 720)), elevation=((0, 0), (1, 80))))


@given(st.lists(lanes, max_size=5), st.lists(st.floats(-10, 90_000), min_size=1, max_size=5))
def test_many_lanes_at_once_read_as_each_would_alone(lanes, seconds):
    place = Position(azimuth=12, distance=3)
    tracks = [Track(position=place, automation=Automation(azimuth=tuple(p))) for p in lanes]
    seconds = np.array([*seconds, *(time for points in lanes for time, _ in points)])
    azimuths, distances = Curves(tracks, ("azimuth", "distance")).at(seconds)
    assert (distances == 3).all()
    for points, values in zip(lanes, azimuths.T, strict=True):
        expected = np.interp(seconds, *np.transpose(points or [(0, 12)]))
        np.testing.assert_allclose(values, expected, atol=1e-3)


def test_a_lane_is_linear_held_outside_and_not_wrapped():
    assert [value_at(TURNING, "azimuth", s) for s in (0, 1, 2.5, 9)] == [0, 0, 540, 720]


def test_a_plain_value_is_set_within_its_limits():
    assert with_value(Track(), "elevation", 120).position.elevation == 90
    assert with_value(Track(), "gain_db", -6).gain_db == -6


def test_an_automated_value_shifts_its_lane_the_short_way_round():
    assert with_value(TURNING, "azimuth", 10, 2).automation.azimuth == ((1, 10), (3, 730))
    assert with_value(TURNING, "elevation", 20, 0).automation.elevation == ((0, 20), (1, 90))


def test_removing_a_lane_leaves_the_value_where_it_was():
    track = without_lane(TURNING, "elevation", 0.5)
    assert not track.automation.elevation
    assert track.position.elevation == pytest.approx(40)
