"""Measures, coverage and advice."""

import numpy as np
import pytest
from hypothesis import given
from msgspec.structs import replace

from cupola import Decoding, Speaker
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.decoders.design import design_decoder
from cupola.spatial.decoders.measures import arrival_spread_ms, measure, summarise_layout
from cupola.spatial.grids import even_rings, map_grid
from cupola.spatial.metrics.advice import advise, place_in_words
from cupola.spatial.panners.coverage import SpeakerCoverage
from cupola.spatial.panners.vbap import Vbap
from support.speakers import ANY_PLACES, DOME, FIVE, ICOSAHEDRON, STEREO, layout_of, ring

FRONT = to_vectors(0, 0)


def panned(layout, directions, seat=None):
    return measure(layout, Vbap(layout.directions()), directions, seat)


def coverage_of(places):
    return SpeakerCoverage(layout_of(places).directions())


def advice_for(layout, order=3, **options):
    decoding = Decoding(**options)
    found = advise(layout, order, design_decoder(layout, order, decoding), decoding)
    return {advice.topic: advice for advice in reversed(found)}


def test_a_phantom_centre_has_pillers_width():
    measures = panned(layout_of(STEREO), FRONT)
    assert (measures.energy, measures.pressure) == pytest.approx((1, 2**0.5))
    assert (measures.re_length, measures.rv_length) == pytest.approx([3**0.5 / 2] * 2)
    assert (measures.error_deg, measures.width_deg) == pytest.approx((0, 37.5), abs=1e-5)


def test_a_map_keeps_its_shape_and_silence_is_finite():
    measures = measure(layout_of(STEREO), np.zeros((2, 4)), map_grid(10), seat=(0.2, 0, 0))
    assert measures.level_db.shape == measures.width_deg.shape == (19, 37)
    assert (measures.level_db == -120).all()
    assert (measures.error_deg == 90).all()
    assert not measures.rv_length.any()


def test_the_even_grid_integrates():
    directions, areas = even_rings(5)
    assert areas @ directions**2 == pytest.approx([1 / 3] * 3, abs=1e-3)


def test_off_centre_a_phantom_falls_towards_the_nearer_speaker():
    layout = layout_of([(30, 0, 2), (-30, 0, 2)])
    measures = panned(layout, FRONT, seat=(0, 1, 0))
    # The left speaker is straight ahead at √3 m, and the right one 2 m aside, at √7 m.
    left, right = 4 / 3 / 2, 4 / 7 / 2
    assert measures.energy == pytest.approx(left + right)
    vector = (left * FRONT + right * np.array([3**0.5, -2, 0]) / 7**0.5) / (left + right)
    assert measures.energy_vector == pytest.approx(vector)
    assert measures.directions == pytest.approx(np.array([2, -1, 0]) / 5**0.5)


def test_alignment_makes_up_for_distance_at_the_centre():
    layout = layout_of([(30, 0, 1.3), (-30, 0, 1.7)])
    assert panned(layout, FRONT, (0, 0, 0)).error_deg > 8
    assert arrival_spread_ms(layout) == pytest.approx(1.17, abs=0.005)
    aligned = replace(layout, align=True)
    measures = panned(aligned, FRONT, (0, 0, 0))
    assert (measures.error_deg, measures.energy) == pytest.approx((0, 1), abs=1e-5)
    assert arrival_spread_ms(aligned) == pytest.approx(0)


@pytest.mark.parametrize(
    ("places", "source", "outside"),
    [
        (DOME, (77, 41), 0),
        (DOME, (10, -25), 25),
        (DOME, (0, -90), 90),
        ([*ring(8, -20), *ring(4, 40)], (0, -50), 30),
        (ring(8), (10, 0), 0),
        (ring(8), (10, 35), 35),
        (STEREO, (100, 0), 70),
        (ICOSAHEDRON, (33, -70), 0),
    ],
)
def test_how_far_a_source_is_beyond_the_speakers(places, source, outside):
    degrees = coverage_of(places).degrees_outside(to_vectors(*source))
    assert degrees == pytest.approx(outside, abs=1e-3)


@pytest.mark.parametrize(
    ("places", "share", "order"),
    [
        ([(30, 0), (-30, 0)], 0, 1),
        ([(30, 0), (-30, 0), (0, 0)], 0, 1),
        (FIVE, 0, 1),
        (ring(4), 0, 1),
        (ring(8), 0, 3),
        (ring(12), 0, 5),
        (ICOSAHEDRON, 1, 2),
        ([*ring(8), *ring(4, 45, 45), *ring(4, -45, 45)], 1, 3),
        (DOME, 0.5, 5),
    ],
)
def test_the_useful_order_follows_powers_least_numbers_of_speakers(places, share, order):
    coverage = coverage_of(places)
    assert (coverage.share, coverage.useful_order) == pytest.approx((share, order))


def test_a_good_dome_gets_no_warning():
    found = advice_for(layout_of(DOME), 5)
    assert not any(advice.is_warning for advice in found.values())
    assert "order 5" in found["order"].text


def test_holes_and_blur_are_placed():
    found = advice_for(layout_of(FIVE))
    assert "hole behind (180°, 0°), with no speaker within 70°" in found["hole"].text
    assert abs(found["blur"].place[0]) > 170
    assert "overhead" in advice_for(layout_of([*ring(12), *ring(8, 25)]))["hole"].text
    assert place_in_words(495, 40) == "high at the rear left (135°, 40°)"
    assert place_in_words(-90, -30) == "low on the right (−90°, −30°)"


def test_proportions_are_not_taken_for_metres():
    cube = [(45 * n, 0, 2**0.5 if n % 2 else 1) for n in range(8)]
    found = advice_for(layout_of(cube))
    assert "distance" not in found
    assert "1.4 times" in found["scale"].text
    assert not found["scale"].is_warning
    assert advice_for(layout_of(cube, align=True))["scale"].is_warning
    assert "7.2 ms" in advice_for(layout_of([(a, e, 6 * r) for a, e, r in cube]))["distance"].text


def test_faults_of_set_up_are_named():
    layout = layout_of([(0, 0, 2), (90, 0, 4), (180, 0, 2), (-90, 0, 2), (90, 0.1, 4)], bass_hz=80)
    layout = replace(layout, members=(*layout.members, Speaker(9, 45, 0, 2, mute=True)))
    found = advice_for(layout)
    assert "5.8 ms" in found["distance"].text
    assert "outputs 2 and 5" in found["coincident"].text
    assert found["muted"].channels == (9,)
    assert found["bass"].is_warning
    assert "distance" not in advice_for(replace(layout, align=True))
    assert "optimised" in advice_for(layout_of(FIVE), method="sampling")["loudness"].text


@given(ANY_PLACES)
def test_any_layout_has_a_summary_and_advice(places):
    layout = layout_of(places)
    design = design_decoder(layout, 2, Decoding())
    summary = summarise_layout(layout, design.matrix, seat=layout.directions()[0])
    assert np.isfinite(list(vars(summary).values())).all()
    assert SpeakerCoverage(layout.directions()).covers(layout.directions()).all()
    assert all("nan" not in advice.text for advice in advise(layout, 2, design))
