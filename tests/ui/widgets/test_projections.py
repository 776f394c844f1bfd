import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.spatial.coordinates import angle_between, to_vectors
from cupola.ui.widgets.projections import FlatMap, Hemispheres, rim

PROJECTIONS = st.builds(
    lambda kind, width, height: kind(width, height),
    st.sampled_from([FlatMap, Hemispheres]),
    st.integers(200, 2000),
    st.integers(120, 1200),
)
DIRECTIONS = st.builds(to_vectors, st.floats(-180, 180), st.floats(-90, 90))


@given(PROJECTIONS, DIRECTIONS)
def test_a_direction_is_in_view_and_comes_back(projection, direction):
    x, y = pixel = projection.pixels(direction)
    assert 0 < x < projection.width
    assert 0 < y < projection.height
    assert angle_between(projection.directions(pixel), direction) < 1e-3


@pytest.mark.parametrize("kind", [FlatMap, Hemispheres])
def test_left_is_on_the_left(kind):
    for elevation in (20, -20):
        left, front, right = kind(400, 200).pixels(to_vectors([90, 0, -90], elevation))[:, 0]
        assert left < front < right


@given(PROJECTIONS, DIRECTIONS, st.floats(1, 359))
def test_a_rim_is_round_and_never_drawn_across_the_picture(projection, centre, width):
    edge = rim(centre, width)
    assert angle_between(edge, centre) == pytest.approx(width / 2)
    longest = 180 if isinstance(projection, FlatMap) else 6
    for run in projection.strokes(edge):
        assert np.abs(np.diff(run, axis=0)).max() <= longest * projection.scale + 1e-6


def test_a_drag_past_the_rim_stays_on_the_horizon():
    sphere = Hemispheres(400, 200)
    right = to_vectors(-90, 0)
    nearly_below = sphere.pixels(right) + np.array([25, 0])
    assert sphere.directions(nearly_below, coming_from=right) == pytest.approx(right)
