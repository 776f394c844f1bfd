"""The optimised decoder. benchmarks/decoders.py tries every shared venue at four orders."""

import numpy as np
import pytest

from cupola import Decoding
from cupola.files.layouts.layout_file import load_layout
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.decoders.design import design_decoder
from cupola.spatial.decoders.measures import measure, speaker_gains, summarise, summarise_layout
from cupola.spatial.decoders.objective import Objective
from support.signals import ambix_gains, random_angles
from support.speakers import DOME, FIVE, layout_of, ring

ANGLES = random_angles(6000)
SPHERE = to_vectors(*ANGLES)
UPPER = np.vstack([SPHERE[ANGLES[1] > 0], to_vectors(np.arange(0, 360, 4), 0)])
UNEVEN = np.add(DOME[:-1], np.random.default_rng(1).uniform(-7, 7, (24, 2)))


def matrix_for(layout, order, method="optimised"):
    return design_decoder(layout, order, Decoding(method=method)).matrix


def assert_beats_allrad(layout, order):
    heights = to_angles(layout.directions())[1]
    span = to_vectors(ANGLES[0], np.clip(ANGLES[1], heights.min(), heights.max()))
    matrices = matrix_for(layout, order), matrix_for(layout, order, "allrad")
    for region in SPHERE, UPPER, span:
        new, old = (summarise(measure(layout, matrix, region)) for matrix in matrices)
        assert new.mean_error_deg < old.mean_error_deg
        assert new.loudness_range_db < old.loudness_range_db
    gains = speaker_gains(matrices[0], SPHERE)
    assert np.abs(10 * np.log10(np.square(gains).sum(axis=0))).max() < 1
    assert np.square(np.minimum(gains, 0)).sum(axis=0).mean() < 0.03


def test_the_gradient_equals_finite_differences():
    random, angles = np.random.default_rng(0), random_angles(50)
    terms = random.uniform(0.2, 1, (7, 50))
    speakers = to_vectors(*random_angles(7, seed=1))
    objective = Objective(speakers, to_vectors(*angles), ambix_gains(2, *angles), *terms)
    matrix = random.normal(0, 0.3, (7, 9))
    steps = 1e-6 * np.eye(matrix.size).reshape(-1, 7, 9)
    slopes = [(objective(matrix + step)[0] - objective(matrix - step)[0]) / 2e-6 for step in steps]
    np.testing.assert_allclose(objective(matrix)[1].ravel(), slopes, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("order", [1, 3, 7])
@pytest.mark.parametrize("places", [DOME, UNEVEN, FIVE], ids=["dome", "uneven", "5.0"])
def test_it_beats_allrad_however_the_region_is_drawn(places, order):
    assert_beats_allrad(layout_of(places), order)


def test_it_is_the_same_every_time_and_has_the_layouts_symmetry():
    layout = layout_of(DOME)
    matrix, speakers = matrix_for(layout, 5), layout.directions()
    np.testing.assert_array_equal(matrix, matrix_for(layout, 5))
    for axes in np.diag([1, -1, 1]), np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]]):
        twins = np.argmax(speakers @ axes @ speakers.T, axis=1)
        moved = speaker_gains(matrix, SPHERE @ axes)[twins]
        np.testing.assert_allclose(moved, speaker_gains(matrix, SPHERE), atol=1e-9)


def test_on_5_0_the_front_is_truest():
    layout = layout_of(FIVE)
    front = to_vectors(np.arange(-30, 31), 0)
    new, old = (
        summarise(measure(layout, matrix_for(layout, 3, method), front))
        for method in ("optimised", "allrad")
    )
    assert new.mean_error_deg < min(1, old.mean_error_deg / 2)
    assert new.mean_re > old.mean_re


def test_on_an_octagon_it_finds_the_longest_energy_vector():
    layout = layout_of(ring(8))
    longest = np.cos(np.pi / 8)
    assert summarise_layout(layout, matrix_for(layout, 3)).mean_re == pytest.approx(
        longest, abs=0.01
    )


def test_on_the_iem_cube_it_halves_the_faults_of_iems_own_matrix(data):
    layout = load_layout(str(data / "layouts" / "iem" / "IEM_CUBE.json"))
    new, old = (
        summarise(measure(layout, matrix_for(layout, 7, method), UPPER))
        for method in ("optimised", "imported")
    )
    assert (old.mean_error_deg, old.loudness_range_db) == pytest.approx((2.6, 1.85), abs=0.1)
    assert new.mean_error_deg < old.mean_error_deg / 2
    assert new.loudness_range_db < old.loudness_range_db / 2
    assert new.mean_re == pytest.approx(old.mean_re, abs=0.02)


def test_it_beats_allrad_on_real_venues(data):
    paths = sorted((data / "layouts" / "iem").glob("*.json"))
    for index, path in enumerate(paths):
        assert_beats_allrad(load_layout(str(path)), (1, 3, 5, 7)[index % 4])
