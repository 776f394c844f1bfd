import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola import Session, Track
from cupola.files.sessions.session_file import checked
from cupola.session.beds import bed_edits
from cupola.session.panning import spectral_pan_edits
from cupola.session.parts.imaging import Bed, SpectralPan, envelope_edges, pans
from cupola.spatial.panners.spectral import drawn_curve, erb_sinusoid

HERTZ = np.geomspace(20, 20_000, 500)
AUDIBLE = st.floats(20, 20_000)
POINTS = st.tuples(st.floats(0, 1e5), st.floats(-3, 3))
PANS = st.floats(-1, 1)
THIRDS = st.integers(0, 19).map(lambda band: round(250 * 2 ** (band / 3)))
SINUSOIDS = st.builds(
    SpectralPan, lobes=st.floats(0.5, 16), phase=st.floats(-720, 720), depth=st.floats(0, 1)
)


def assert_valid(**values):
    session = Session(tracks=(Track(**values),))
    assert checked(session) == session


@given(SINUSOIDS)
def test_a_sinusoid_and_its_curve_are_within_a_degree(pan):
    curve = spectral_pan_edits.sinusoid_as_curve(pan)
    assert_valid(spectral_pan=curve)
    assert 30 * np.abs(pans(curve, HERTZ) - pans(pan, HERTZ)).max() < 1
    assert len(curve.curve) <= 10 * pan.lobes + 6


@given(SINUSOIDS, AUDIBLE, AUDIBLE)
def test_sliding_carries_the_wave_along(pan, from_hz, to_hz):
    slid = replace(pan, phase=pan.phase + spectral_pan_edits.phase_slide(pan, from_hz, to_hz))
    assert_valid(spectral_pan=spectral_pan_edits.stretched_sinusoid(pan, from_hz, to_hz))
    was = erb_sinusoid(from_hz, pan.lobes, pan.phase)
    assert erb_sinusoid(to_hz, slid.lobes, slid.phase) == pytest.approx(was, abs=0.002)


@given(st.lists(st.lists(POINTS, min_size=1, max_size=12), max_size=4), POINTS)
def test_a_curve_stays_valid_and_in_order(strokes, point):
    pan = SpectralPan(model="curve")
    for stroke in strokes:
        pan = spectral_pan_edits.with_stroke(pan, stroke)
    pan, index = spectral_pan_edits.with_curve_point(pan, point)
    assert_valid(spectral_pan=pan)
    assert (np.diff([hertz for hertz, _ in pan.curve]) > 0).all()
    assert pan.curve[index] not in spectral_pan_edits.without_curve_point(pan, index).curve


def test_a_stroke_replaces_its_stretch_and_what_it_doubles_back_over():
    pan = SpectralPan(model="curve", curve=((50, 0.5), (1000, 0.5), (9000, 0.5)))
    stroke = [(400, 1), (800, 1), (1600, 1), (3200, 1), (3200, -1), (1600, -1)]
    curve = spectral_pan_edits.with_stroke(pan, stroke).curve
    assert list(drawn_curve(np.array([50, 600, 2000, 9000]), curve)) == [0.5, 1, -1, 0.5]


@given(SINUSOIDS, st.lists(st.tuples(THIRDS, PANS, PANS), max_size=20, unique_by=lambda p: p[0]))
def test_a_sinusoid_in_an_envelope_and_its_curve_are_within_a_degree(pan, envelope):
    pan = replace(pan, envelope=tuple(envelope))
    curve = spectral_pan_edits.sinusoid_as_curve(pan)
    assert_valid(spectral_pan=curve)
    assert 30 * np.abs(pans(curve, HERTZ) - pans(pan, HERTZ)).max() < 1


@given(st.lists(st.lists(POINTS, min_size=1, max_size=12), max_size=4), POINTS, POINTS)
def test_an_envelope_stays_valid_and_its_edges_never_cross(strokes, point, moved):
    pan = SpectralPan()
    for stroke in strokes:
        pan = spectral_pan_edits.with_edge_stroke(pan, stroke)
    pan, index = spectral_pan_edits.with_point_moved(
        *spectral_pan_edits.with_curve_point(pan, point), moved
    )
    assert_valid(spectral_pan=pan)
    assert (np.diff([hertz for hertz, _, _ in pan.envelope]) > 0).all()
    assert all(right <= left for _, right, left in pan.envelope)
    assert spectral_pan_edits.curve_points(pan)[index][1] == pytest.approx(
        np.clip(moved[1], -1, 1), abs=1e-3
    )


def test_a_stroke_draws_the_nearer_edge_and_a_scribble_still_fits():
    pan = SpectralPan(envelope=((100, -1, 1), (1000, -0.2, 1), (10_000, -1, 1)))
    drawn = spectral_pan_edits.with_edge_stroke(pan, [(500, 0.6), (2000, 0.6)])
    edges = envelope_edges(drawn, np.array([100, 1000, 10_000]))
    assert edges == pytest.approx(np.array([[-1, -0.2, -1], [1, 0.6, 1]]))
    scribble = [(hertz, 1 - index % 2) for index, hertz in enumerate(HERTZ)]
    assert_valid(spectral_pan=spectral_pan_edits.with_edge_stroke(pan, scribble))


def test_each_model_keeps_the_settings_of_the_other():
    track = Track(spectral_pan=SpectralPan(lobes=3, curve=((500, 1),)))
    there = spectral_pan_edits.with_spectral_model(track, "curve")
    assert spectral_pan_edits.with_spectral_model(there, "sinusoid") == track
    assert spectral_pan_edits.with_spectral_model(there, None) == Track()


@given(st.lists(st.tuples(*[st.floats(-1000, 1000)] * 4), min_size=1, max_size=10))
def test_zones_stay_valid(zones):
    bed = Bed()
    for azimuth, elevation, width, gain_db in zones:
        bed = bed_edits.with_zone(bed, azimuth, elevation)
        bed = bed_edits.with_zone_values(bed, 0, width=width, gain_db=gain_db)
    assert_valid(bed=bed)
    assert len(bed.zones) == min(len(zones), 8)
    assert bed_edits.without_zone(bed, 0).zones == bed.zones[1:]


def test_a_mirror_is_listed_once():
    bed = bed_edits.with_mirror(Bed(mirror=("up_down",)), "up_down", True)
    assert bed.mirror == ("up_down",)
    assert bed_edits.with_mirror(bed, "up_down", False) == Bed()
