"""The decoders, against the check values of Piller and Power and against closed forms."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola import Decoding, Speaker
from cupola.errors import CupolaError
from cupola.spatial.ambisonics.harmonics import harmonics
from cupola.spatial.ambisonics.weights import order_weights
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.decoders.decoding import METHODS
from cupola.spatial.decoders.design import design_decoder
from cupola.spatial.decoders.measures import measure, speaker_gains, summarise_layout
from cupola.spatial.decoders.methods import (
    DESCRIPTIONS,
    TEXTBOOK,
    ignored_options,
    suitable_methods,
)
from cupola.spatial.grids import map_grid
from cupola.spatial.layouts.layout import Matrix
from support.signals import ambix_gains, random_angles
from support.speakers import ANY_PLACES, DOME, FIVE, ICOSAHEDRON, STEREO, layout_of, ring

ANGLES = random_angles(300)
SPHERE, HORIZON = to_vectors(*ANGLES), to_vectors(np.arange(0, 360, 7), 0)
OCTAGON = layout_of(ring(8))
K = 0.5**0.5


def design(layout, order, method, /, **options):
    return design_decoder(layout, order, Decoding(method=method, **options))


def oct_cube(elevation):
    return layout_of([*ring(8), *ring(4, elevation, 45), *ring(4, -elevation, 45)])


@pytest.mark.parametrize(
    ("kind", "planar", "expected"),
    [
        ("basic", False, [1, 1, 1]),
        ("max_re", False, [0.577]),
        ("max_re", False, [0.775, 0.400]),
        ("max_re", False, [0.861, 0.612, 0.305]),
        ("in_phase", False, [0.333]),
        ("in_phase", False, [0.5, 0.1]),
        ("in_phase", False, [0.6, 0.2, 0.029]),
        ("max_re", True, [0.9239, 0.7071, 0.3827]),
        ("in_phase", True, [0.75, 0.3, 0.05]),
    ],
)
def test_weights_are_as_tabulated(kind, planar, expected):
    assert order_weights(kind, len(expected), planar) == pytest.approx([1, *expected], abs=5e-4)


def test_pillers_horizontal_encoding():
    assert not harmonics(3, HORIZON)[[2, 5, 7, 10, 12, 14]].any()
    front = harmonics(3, HORIZON[0])[[0, 3, 6, 8, 13, 15]]
    assert front == pytest.approx([1, 1, -0.5, 0.8660, -0.6124, 0.7906], abs=5e-5)


@pytest.mark.parametrize("method", TEXTBOOK)
@pytest.mark.parametrize(
    ("weights", "energy", "rv", "re", "width"),
    [("basic", 1.1141, 1, 0.8571, 38.75), ("max_re", 0.6366, 0.9239, 0.9239, 28.125)],
)
def test_pillers_octagon(method, weights, energy, rv, re, width):
    measures = measure(OCTAGON, design(OCTAGON, 3, method, weights=weights).matrix, HORIZON)
    # His decoder is not at unit power, but at a pressure of √(L / 2π).
    assert measures.energy / measures.pressure**2 * 8 / (2 * np.pi) == pytest.approx(
        energy, abs=1e-4
    )
    assert measures.energy == pytest.approx(1)
    assert measures.rv_length == pytest.approx(rv, abs=1e-4)
    assert measures.re_length == pytest.approx(re, abs=1e-4)
    assert measures.width_deg == pytest.approx(width, abs=5e-3)
    assert measures.error_deg.max() < 1e-4


@pytest.mark.parametrize(
    ("elevation", "order", "front", "least"),
    [
        (45, 1, 0.611, 0.495),
        (45, 2, 0.756, 0.694),
        (45, 3, 0.863, 0.622),
        (35, 1, 0.642, 0.382),
        (35, 2, 0.713, 0.485),
        (35, 3, 0.804, 0.280),
    ],
)
def test_powers_sixteen_speakers(elevation, order, front, least):
    layout = oct_cube(elevation)
    matrix = design(layout, order, "mode_matching").matrix
    assert np.linalg.matrix_rank(matrix) == min((order + 1) ** 2, 14)
    assert measure(layout, matrix, HORIZON[0]).re_length == pytest.approx(front, abs=5e-4)
    assert measure(layout, matrix, map_grid(5)).re_length.min() == pytest.approx(least, abs=3e-3)


def test_opposite_speakers_have_the_same_sum_in_every_pair():
    feeds = speaker_gains(design(OCTAGON, 1, "mode_matching", weights="basic").matrix, HORIZON)
    assert np.ptp(feeds[:4] + feeds[4:]) < 1e-9


@pytest.mark.parametrize("method", TEXTBOOK)
def test_on_a_t_design_the_textbook_decoders_are_perfect(method):
    layout = layout_of(ICOSAHEDRON)
    measures = measure(layout, design(layout, 2, method).matrix, SPHERE)
    assert measures.energy == pytest.approx(1)
    np.testing.assert_allclose(measures.energy_vector, 0.6**0.5 * SPHERE, atol=1e-6)


def test_on_an_uneven_layout_mode_matching_keeps_the_field_and_epad_the_energy():
    angles = random_angles(40, seed=3)
    layout = layout_of(np.transpose(angles))
    rebuilt = ambix_gains(3, *angles) @ design(layout, 3, "mode_matching", weights="basic").matrix
    np.testing.assert_allclose(rebuilt / rebuilt[0, 0], np.eye(16), atol=1e-9)
    assert measure(layout, design(layout, 3, "epad").matrix, SPHERE).energy == pytest.approx(1)


@pytest.mark.parametrize("method", ["sampling", "allrad"])
def test_in_phase_weights_put_no_speaker_in_anti_phase(method):
    for layout, directions in (layout_of(DOME), SPHERE), (OCTAGON, HORIZON):
        matrix = design(layout, 3, method, weights="in_phase").matrix
        assert speaker_gains(matrix, directions).min() > -1e-9


@pytest.mark.parametrize("order", [1, 2, 3, 5, 7])
@pytest.mark.parametrize("weights", ["max_re", "basic", "in_phase"])
@pytest.mark.parametrize("method", ["allrad", *TEXTBOOK])
def test_a_2d_decoder_keeps_the_energy_of_a_rising_source(method, weights, order):
    layout = layout_of(ring(16))
    matrix = design(layout, order, method, weights=weights, dimensions="2d").matrix
    assert np.abs(measure(layout, matrix, to_vectors(10, np.arange(91))).level_db).max() < 1.2


def test_allrad_in_2d_is_sharper_on_a_ring():
    flat, round_ = (design(OCTAGON, 3, "allrad", dimensions=d).matrix for d in ("2d", "auto"))
    assert summarise_layout(OCTAGON, flat).mean_re > 0.9 > summarise_layout(OCTAGON, round_).mean_re


@pytest.mark.parametrize("method", ["allrad", "optimised", *TEXTBOOK])
def test_3h2v_has_fifteen_channels(method):
    matrix = design(layout_of(DOME), 5, method, order=3, vertical_order=2).matrix
    assert matrix.shape == (25, 36)
    assert np.flatnonzero(matrix.any(axis=0)).tolist() == [*range(12), 13, 14, 15]


def test_two_bands_have_the_same_energy_and_the_low_one_a_full_velocity_vector():
    layout = layout_of(ICOSAHEDRON)
    both = design(layout, 2, "mode_matching", dual_band_hz=500)
    low, high = (measure(layout, matrix, SPHERE) for matrix in (both.low_matrix, both.matrix))
    assert both.crossover_hz == 500
    assert low.energy == pytest.approx(high.energy)
    np.testing.assert_allclose(low.velocity_vector, SPHERE, atol=1e-6)


@pytest.mark.parametrize("places", [[(0, 0)], STEREO, FIVE, ring(8), DOME])
def test_every_method_is_about_as_loud(places):
    layout = layout_of(places)
    for method in suitable_methods(layout):
        both = design(layout, 3, method, dual_band_hz=400)
        for matrix in (m for m in (both.matrix, both.low_matrix) if m is not None):
            assert abs(summarise_layout(layout, matrix).mean_level_db) < 1, method


def test_powers_downmixes():
    nine = to_vectors([30, -30, 0, 110, -110, 30, -30, 110, -110], [0] * 5 + [60] * 4)
    five = np.hstack([np.eye(5), K * np.eye(5)[:, [0, 1, 3, 4]]])
    stereo = five[:2] + K * five[2] + K * five[3:]
    for places, expected in (FIVE, five), (STEREO, stereo), ([(0, 0)], stereo.sum(0)[None]):
        folded = design(layout_of(places[::-1]), 3, "downmix")
        np.testing.assert_allclose(folded.panner.gains(nine), expected[::-1], atol=1e-9)
        full = design(layout_of([*FIVE, *((a, 60) for a in (30, -30, 110, -110))]), 3, "allrad")
        reference = expected[::-1] @ full.matrix
        gain = folded.matrix[0, 0] / reference[0, 0]
        np.testing.assert_allclose(folded.matrix, gain * reference, atol=1e-9)


def test_blumlein_is_x_plus_and_minus_y_and_mono_is_w():
    right, left = speaker_gains(design(layout_of(STEREO[::-1]), 3, "blumlein").matrix, SPHERE)
    x, y, _ = SPHERE.T
    np.testing.assert_allclose([left, right], [K * (x + y), K * (x - y)], atol=1e-12)
    assert design(layout_of([(0, 0)]), 1, "blumlein").matrix.tolist() == [[1, 0, 0, 0]]


def with_matrix(layout, rows, low_rows=(), channels=None, **values):
    channels = channels or tuple(range(1, len(rows) + 1))
    rows, low_rows = (tuple(map(tuple, band)) for band in (rows, low_rows))
    matrix = Matrix(channels=channels, rows=rows, low_rows=low_rows, crossover_hz=300)
    return replace(layout, matrix=matrix, **values)


def test_an_imported_matrix_is_routed_cut_padded_and_levelled():
    own = design(OCTAGON, 3, "allrad").matrix
    rows = np.vstack([own[::-1], np.ones(16)])  # the last is for a subwoofer
    layout = with_matrix(OCTAGON, rows, 2 * rows, (*range(8, 0, -1), 9))
    layout = replace(layout, members=(*layout.members, Speaker(9, role="subwoofer")))
    padded = design(layout, 5, "imported")
    np.testing.assert_array_equal(padded.matrix, np.pad(own, ((0, 0), (0, 20))))
    np.testing.assert_array_equal(padded.low_matrix, 2 * padded.matrix)
    assert padded.crossover_hz == 300
    cut = design(with_matrix(OCTAGON, own / 100), 1, "imported").matrix
    np.testing.assert_allclose(cut / cut[0, 0], own[:, :4] / own[0, 0])
    assert summarise_layout(OCTAGON, cut).mean_level_db == pytest.approx(0, abs=1e-6)


def test_auto_takes_the_files_matrix_only_when_the_places_are_estimates():
    rows = design(OCTAGON, 1, "epad").matrix
    for estimated, method in (True, "imported"), (False, "allrad"):
        layout = with_matrix(OCTAGON, rows, estimated=estimated)
        assert (design(layout, 1, "auto").matrix == design(layout, 1, method).matrix).all()


@pytest.mark.parametrize(
    ("layout", "method", "cause"),
    [
        (OCTAGON, "imported", "no decoder matrix"),
        (with_matrix(OCTAGON, np.zeros((8, 4))), "imported", "feeds none"),
        (layout_of(ring(5)), "downmix", "mono, stereo or 5.0"),
        (layout_of(FIVE), "blumlein", "stereo or mono"),
    ],
)
def test_an_unsuitable_method_says_why_and_what_to_choose(layout, method, cause):
    assert method not in suitable_methods(layout)
    with pytest.raises(CupolaError, match=f"{cause}.*Choose one of auto, allrad"):
        design(layout, 3, method)


@pytest.mark.parametrize("places", [STEREO, [*ring(5), (0, 60), (100, -40)]])
def test_an_option_is_listed_as_ignored_exactly_when_it_changes_nothing(places):
    layout = with_matrix(layout_of(places), np.cos(np.arange(len(places) * 9)).reshape(-1, 9))
    assert set(DESCRIPTIONS) == set(METHODS)
    for method in suitable_methods(layout):
        plain = Decoding(method=method)
        before = design_decoder(layout, 2, plain)
        changes = {"weights": "in_phase", "order": 1, "vertical_order": 0, "dual_band_hz": 400}
        changes["dimensions"] = "3d" if method in TEXTBOOK else "2d"
        for option, value in changes.items():
            after = design_decoder(layout, 2, replace(plain, **{option: value}))
            is_same = np.array_equal(after.matrix, before.matrix) and after.low_matrix is None
            assert is_same == (option in ignored_options(layout, plain)), (method, option)


@settings(max_examples=30)
@given(ANY_PLACES, st.integers(1, 5), st.sampled_from([None, None, 0, 1]))
@example([(0, 90)], 1, None)
@example([(0, 90), (0, -90)], 2, 0)
@example([(20, 10)] * 3, 10, None)
@example([(90, 0), (-90, 0)], 3, None)
def test_no_direction_is_silent_or_non_finite_on_any_layout(places, order, vertical_order):
    layout = layout_of(places)
    directions = np.vstack([SPHERE, np.eye(3), -np.eye(3), -layout.directions()])
    for method in suitable_methods(layout):
        both = design(layout, order, method, vertical_order=vertical_order, dual_band_hz=400)
        for decoder in (d for d in (both.matrix, both.low_matrix, both.panner) if d is not None):
            measures = measure(layout, decoder, directions)
            assert all(np.isfinite(values).all() for values in vars(measures).values())
            assert measures.level_db.max() < 16
            if method in ("auto", "optimised"):
                assert measures.level_db.min() > -10
