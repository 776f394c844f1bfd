"""VBAP against the EBU ADM Renderer and against its definition, and imaginary speakers."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from cupola.spatial.coordinates import normalised, to_vectors
from cupola.spatial.panners.vbap import Vbap
from support.signals import random_angles

# From EAR 2.1.0, by benchmarks/vbap_against_ear.py.
BS_2051 = {
    "4+5+0": [
        (30, 0), (-30, 0), (0, 0), (110, 0), (-110, 0), (30, 30), (-30, 30), (110, 30),
        (-110, 30),
    ],
    "3+7+0": [
        (0, 0), (30, 0), (-30, 0), (45, 30), (-45, 30), (90, 0), (-90, 0), (135, 0), (-135, 0),
        (180, 45),
    ],
    "9+10+3": [
        (60, 0), (-60, 0), (0, 0), (135, 0), (-135, 0), (30, 0), (-30, 0), (180, 0), (90, 0),
        (-90, 0), (45, 30), (-45, 30), (0, 30), (0, 90), (135, 30), (-135, 30), (90, 30),
        (-90, 30), (180, 30), (0, -30), (45, -30), (-45, -30),
    ],
}  # fmt: skip
EAR_GAINS = [
    ("4+5+0", 8.8, 14.9, {2: 0.793591, 5: 0.596406, 6: 0.120467}),
    ("4+5+0", -17.7, 0.8, {1: 0.807198, 2: 0.589017, 6: 0.038608}),
    ("4+5+0", 28.3, 8.8, {0: 0.907255, 2: 0.079157, 5: 0.413065}),
    ("3+7+0", 157.4, 29.5, {5: 0.028367, 7: 0.533893, 9: 0.845076}),
    ("3+7+0", -141.1, 29.8, {6: 0.440668, 8: 0.303227, 9: 0.844905}),
    ("3+7+0", 52.0, 13.7, {1: 0.536591, 3: 0.714485, 5: 0.448978}),
    ("3+7+0", -9.3, 6.4, {0: 0.961904, 2: 0.057717, 4: 0.267226}),
    ("3+7+0", 49.4, 44.0, {3: 0.967037, 4: 0.076587, 9: 0.242847}),
    ("3+7+0", -115.1, 61.3, {4: 0.596349, 6: 0.063183, 9: 0.800235}),
    ("9+10+3", 111.3, 61.5, {13: 0.808855, 14: 0.394254, 16: 0.436253}),
    ("9+10+3", -170.1, 47.2, {13: 0.432436, 15: 0.258302, 18: 0.863874}),
    ("9+10+3", 6.8, -9.4, {2: 0.776199, 5: 0.366781, 19: 0.512822}),
    ("9+10+3", 56.9, 23.1, {0: 0.408321, 10: 0.868439, 16: 0.281226}),
    ("9+10+3", 0.2, 24.9, {2: 0.200455, 5: 0.007367, 12: 0.979675}),
    ("9+10+3", -37.7, 35.4, {11: 0.973684, 12: 0.202315, 13: 0.104919}),
    ("9+10+3", -1.9, 3.4, {2: 0.987106, 6: 0.078005, 12: 0.139777}),
    ("9+10+3", -72.6, 20.4, {1: 0.554676, 11: 0.216923, 17: 0.803292}),
]


@pytest.mark.parametrize(("name", "azimuth", "elevation", "gains"), EAR_GAINS)
def test_gains_equal_ears(name, azimuth, elevation, gains):
    speakers = to_vectors(*np.transpose(BS_2051[name]))
    expected = [gains.get(index, 0) for index in range(len(speakers))]
    assert Vbap(speakers).gains(to_vectors(azimuth, elevation)) == pytest.approx(expected, abs=1e-6)


TARGET_PHRASES = st.tuples(st.integers(-11, 12), st.integers(-5, 5))


@given(st.lists(TARGET_PHRASES, min_size=3, max_size=20, unique=True))
@example([(2, 0), (-2, 0), (0, 2)])
@example([(2, 0), (-2, 0), (0, 0), (7, 0), (-7, 0), (6, 3), (-6, 3)])
def test_every_true_triangle_is_plain_vbap_whatever_holes_and_squares_are_beside_it(places):
    speakers = to_vectors(*np.transpose(places) * 15)
    panner, random = Vbap(speakers), np.random.default_rng(0)
    if np.linalg.matrix_rank(speakers, 1e-9) < 3:
        return
    hull = ConvexHull(np.vstack([speakers, [0, 0, 0]]))
    for corners, plane in zip(hull.simplices, hull.equations, strict=True):
        is_polygon = np.sum(np.abs(speakers @ plane[:3] + plane[3]) < 1e-5) > 3
        if -plane[3] > np.cos(np.radians(71.9)) and not is_polygon:
            expected = np.zeros((20, len(speakers)))
            expected[:, corners] = normalised(random.dirichlet([1, 1, 1], 20))
            gains = panner.gains(normalised(expected @ speakers))
            np.testing.assert_allclose(gains.T, expected, atol=1e-9)


def test_an_imaginary_speaker_shapes_the_mesh_and_its_neighbours_play_it():
    speakers = to_vectors([0, 120, -120, 0], [30, 30, 30, -90])
    above, source = to_vectors([0], [90]), to_vectors(0, 60)
    gains = Vbap(speakers, above).gains(source)
    expected = normalised(np.array([1, 0, 0, 0]) + np.array([1, 1, 1, 0]) / np.sqrt(3))
    assert gains == pytest.approx(expected)
    assert np.abs(gains - Vbap(speakers).gains(source)).max() > 0.02


@given(
    st.lists(TARGET_PHRASES, min_size=1, max_size=8),
    st.lists(TARGET_PHRASES, min_size=1, max_size=4),
)
@example([(0, 0)], [(0, 0), (0, 0)])
def test_no_imaginary_speaker_makes_a_direction_silent(real, imaginary):
    real, imaginary = (to_vectors(*np.transpose(places) * 15) for places in (real, imaginary))
    gains = Vbap(real, imaginary).gains(np.vstack([to_vectors(*random_angles(200)), imaginary]))
    np.testing.assert_allclose(np.square(gains).sum(axis=0), 1)
