import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola import Automation, Track
from cupola.session.automation.curves import lane_value
from cupola.session.automation.write import AutomationPass, spliced
from cupola.spatial.coordinates import wrapped


@given(st.integers(0, 1000))
def test_a_take_is_thinned_and_stays_close(seed):
    times = 2 + np.arange(600) / 60
    rates = np.random.default_rng(seed).uniform(0.1, 1.5, 2)
    played = 250 * np.sin(rates[0] * (times - 2)) + 20 * np.sin(rates[1] * (times - 2))
    take = AutomationPass(Track(), "azimuth", 2.0)
    for seconds, angle in zip(times, played, strict=True):
        take.add(seconds, wrapped(angle))
    lane = take.ended(times[-1])
    assert len(lane) < 200
    assert [point[0] for point in lane] == sorted(point[0] for point in lane)
    assert [lane_value(lane, s) for s in times] == pytest.approx(played, abs=0.8)


def test_after_a_whole_turn_the_old_curve_goes_on_without_unwinding():
    old = ((0, 0), (10, 100))
    take = AutomationPass(Track(automation=Automation(azimuth=old)), "azimuth", 1.0)
    for step in range(1, 37):
        take.add(1 + step / 36, wrapped(10 + 10 * step))
    lane = take.ended(2.0)
    assert [lane_value(lane, s) for s in (0.5, 2, 5, 10)] == pytest.approx([5, 370, 410, 460])


def test_a_control_that_waits_is_level_until_it_moves():
    take = AutomationPass(Track(), "gain_db", 0.0)
    take.add(3.0, -12)
    assert [lane_value(take.ended(4.0), s) for s in (2.9, 3.5, 5)] == [0, -12, 0]


def test_a_splice_keeps_both_sides():
    lane = spliced(((0, 0), (10, 10)), ((4, -5), (6, -5)), "elevation")
    assert [lane_value(lane, s) for s in (3, 5, 7)] == pytest.approx([3, -5, 7])


def test_a_bent_curve_keeps_its_shape_on_both_sides_of_a_take():
    old = ((0, 0, 0.6), (10, -40))
    take = AutomationPass(Track(automation=Automation(gain_db=old)), "gain_db", 4.0)
    take.add(4.05, 3)
    kept = [lane_value(take.ended(5.0), s) - lane_value(old, s) for s in (2, 3.5, 6, 8)]
    assert kept == pytest.approx([0] * 4, abs=0.03)
