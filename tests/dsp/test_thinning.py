import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.dsp.thinning import corners


def within(tolerance):
    return lambda lines, values: np.abs(lines - values) / tolerance


def test_a_polyline_is_thinned_to_its_own_corners():
    times = np.arange(101.0)
    values = np.interp(times, [0, 20, 55, 100], [0, 7, -3, 1])
    assert corners(times, values, within(1e-6)).tolist() == [0, 20, 55, 100]


@pytest.mark.parametrize("is_huge", [False, True])
@given(seed=st.integers(0, 1000), count=st.integers(1, 3000), tolerance=st.floats(0.01, 5))
def test_the_lines_stay_within_the_tolerance(is_huge, seed, count, tolerance):
    rng = np.random.default_rng(seed)
    times, values = rng.uniform(0.01, 1, count).cumsum(), rng.normal(size=count).cumsum()
    kept = corners(times, values, within(tolerance), is_huge=is_huge)
    assert np.abs(np.interp(times, times[kept], values[kept]) - values).max() <= tolerance + 1e-9
