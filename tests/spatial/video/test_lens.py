import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.spatial.coordinates import to_vectors
from cupola.spatial.video.lens import Lens

ACROSS = np.linspace(0.01, 0.99, 9)
HORIZON = np.stack([ACROSS, np.full(9, 0.5)], axis=-1)


def test_a_flat_picture_follows_the_tangent_law():
    azimuth, elevation = Lens("flat", 70).angles(HORIZON)
    expected = -np.degrees(np.arctan((2 * ACROSS - 1) * np.tan(np.radians(35))))
    assert azimuth == pytest.approx(expected)
    assert elevation == pytest.approx(0)
    assert Lens("flat", 90, aspect=2).angles((0.5, 0))[1] == pytest.approx(26.565, abs=1e-3)


@pytest.mark.parametrize("projection", ["equirectangular", "top_bottom"])
def test_a_360_picture_is_linear_in_angle(projection):
    assert Lens(projection).angles(HORIZON)[0] == pytest.approx(180 * (1 - 2 * ACROSS))
    assert Lens(projection).angles((1.25, 0.25)) == pytest.approx((90, 45))


def test_nothing_behind_a_flat_camera_has_a_place():
    assert np.isnan(Lens("flat").places(to_vectors([180, 100], 0))).all()
    assert Lens("flat").places(to_vectors(50, 0))[0] < 0


@given(
    st.sampled_from(["flat", "equirectangular"]),
    st.floats(5, 170),
    st.floats(-720, 720),
    st.floats(-90, 90),
)
def test_places_come_back_and_the_centre_is_where_it_faces(projection, field, azimuth, elevation):
    lens = Lens(projection, field, 1.5, azimuth, elevation)
    places = np.random.default_rng(0).uniform(0.01, 0.99, (3, 4, 2))
    assert lens.places(lens.directions(places)) == pytest.approx(places)
    assert lens.directions((0.5, 0.5)) == pytest.approx(to_vectors(azimuth, elevation))


def test_a_bounded_picture_is_linear_between_its_edges():
    lens = Lens(coverage=(170, 10, 30, -60))
    azimuth, elevation = lens.angles([(0, 0), (0.25, 0.5), (1, 1)])
    assert (*azimuth, *elevation) == pytest.approx((170, 130, 10, 30, -15, -60))
    assert not lens.wraps
    # Past the back of the room is still just beyond the left edge.
    assert lens.places(to_vectors(-170, 0)) == pytest.approx((-20 / 160, 1 / 3))
