import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from cupola.spatial.coordinates import normalised, offset_vectors, to_angles, to_vectors, wrapped

azimuths = st.floats(-720, 720)


def test_x_is_front_y_is_left_and_z_is_up():
    np.testing.assert_allclose(to_vectors([0, 90, 0], [0, 0, 90]), np.eye(3), atol=1e-15)


@given(azimuths, st.floats(-90, 90), st.floats(-180, 180))
def test_an_offset_is_a_turn_about_the_tilted_vertical(azimuth, elevation, offset):
    turn = Rotation.from_euler("ZYZ", [azimuth, -elevation, offset], degrees=True)
    np.testing.assert_allclose(
        offset_vectors(azimuth, elevation, offset), turn.apply([1, 0, 0]), atol=1e-12
    )


@given(azimuths, st.floats(-89, 89), st.floats(0.01, 100))
def test_angles_come_back_from_a_vector_of_any_length(azimuth, elevation, length):
    round_, up = to_angles(length * to_vectors(azimuth, elevation))
    assert (wrapped(round_ - azimuth), up) == pytest.approx((0, elevation), abs=1e-9)


def test_wrapping():
    assert [wrapped(a) for a in (0, 180, -180, 190, -190, 720)] == [0, 180, 180, -170, 170, 0]


def test_zero_has_no_direction():
    assert normalised(np.array([[0.0, 0, 0], [0, 3, 4]])).tolist() == [[0, 0, 0], [0, 0.6, 0.8]]
