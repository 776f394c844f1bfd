"""VBAP and AllRAD, on the presets and on layouts that other tools fail on."""

from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.special import roots_legendre

from cupola.files.layouts.layout_file import load_layout
from cupola.spatial.coordinates import normalised, to_vectors
from cupola.spatial.decoders.allrad import design_allrad
from cupola.spatial.panners.vbap import Vbap
from support.signals import ambix_gains, power_db, random_angles

PRESETS = ("stereo", "quad", "5.1", "7.1.4", "octagon", "cube", "dome-24")
ODD = {
    "one speaker": [(0, 0)],
    "one overhead": [(0, 90)],
    "two opposite": [(90, 0), (-90, 0)],
    "two close": [(1, 0), (-1, 0)],
    "above and below": [(0, 90), (0, -90)],
    "all in one place": [(20, 10)] * 3,
    "a duplicate": [(45, 0), (-45, 0), (135, 0), (-135, 0), (45, 0)],
    "a frontal row": [(a, 0) for a in range(-60, 61, 20)],
    "a frontal wall": [(a, e) for a in (-30, 0, 30) for e in (-20, 0, 20)],
    "a raised ring": [(a, 40) for a in range(0, 360, 60)],
    "a vertical ring": [(a, e) for a in (0, 180) for e in (-60, 0, 60)],
    "a ring measured by hand": [(a, 0.3 * np.sin(a)) for a in range(0, 360, 45)],
    "a tetrahedron": [(45, 35.26), (-135, 35.26), (135, -35.26), (-45, -35.26)],
    "an irregular dome": [(10, -3), (70, 2), (150, 0), (-100, 8), (-40, 0), (30, 50), (-160, 35)],
}
ANGLES = random_angles(1500)
SPHERE = to_vectors(*ANGLES)
ENCODED = ambix_gains(10, *ANGLES)


def speakers_of(name):
    return to_vectors(*np.transpose(ODD[name])) if name in ODD else load_layout(name).directions()


def decoded(speakers, order):
    """Feeds (speakers, directions) for sources all over the sphere."""
    return design_allrad(Vbap(speakers), order) @ ENCODED[: (order + 1) ** 2]


def energy_vectors(speakers, feeds):
    return (feeds**2).T @ speakers / (feeds**2).sum(axis=0)[:, None]


def degrees_between(first, second):
    return np.degrees(np.arccos(np.clip((normalised(first) * second).sum(axis=-1), -1, 1)))


def assert_plays_everywhere(speakers):
    gains = Vbap(speakers).gains(np.vstack([SPHERE, speakers, -speakers, np.eye(3), -np.eye(3)]))
    assert gains.min() >= 0
    np.testing.assert_allclose(power_db(gains, axis=0), 0, atol=1e-6)


@pytest.mark.parametrize("name", [*PRESETS, *ODD])
def test_vbap_has_unit_power_everywhere(name):
    assert_plays_everywhere(speakers_of(name))


@given(st.lists(st.tuples(st.integers(-180, 180), st.integers(-90, 90)), min_size=1, max_size=12))
@example([(0, 0), (0.4, 0), (0.8, 0), (1.2, 0)])
@example([(0, 0), (120, 1e-4), (-120, 0), (60, -1e-4)])
def test_vbap_has_unit_power_on_any_layout(angles):
    assert_plays_everywhere(to_vectors(*np.transpose(angles)))


@pytest.mark.parametrize("name", [*PRESETS, *ODD])
def test_vbap_has_no_jumps(name):
    turns = np.linspace(0, 1, 40_000)
    spiral = to_vectors(360 * 5 * turns, 180 * turns - 90)  # in steps of under 0.05°
    assert np.abs(np.diff(Vbap(speakers_of(name)).gains(spiral))).max() < 0.05


@pytest.mark.parametrize("name", PRESETS)
def test_a_source_on_a_speaker_plays_from_it_alone(name):
    speakers = speakers_of(name)
    np.testing.assert_allclose(Vbap(speakers).gains(speakers), np.eye(len(speakers)), atol=1e-9)


@given(st.floats(-30, 30))
def test_a_stereo_pair_follows_the_tangent_law(azimuth):
    left, right = Vbap(speakers_of("stereo")).gains(to_vectors(azimuth, 0))
    expected = np.tan(np.radians(azimuth)) / np.tan(np.radians(30))
    assert (left - right) / (left + right) == pytest.approx(expected, abs=1e-9)


def test_the_velocity_vector_points_at_the_source():
    speakers = to_vectors(*random_angles(40, seed=1))
    assert degrees_between(Vbap(speakers).gains(SPHERE).T @ speakers, SPHERE).max() < 1e-4


def test_speakers_in_one_place_share_the_signal():
    gains = Vbap(speakers_of("a duplicate")).gains(to_vectors(45, 0))
    np.testing.assert_allclose(gains**2, [0.5, 0, 0, 0, 0.5], atol=1e-9)


@pytest.mark.parametrize("name", PRESETS)
def test_mirrored_sources_get_mirrored_feeds(name):
    speakers, mirror = speakers_of(name), [1, -1, 1]
    twins = np.argmax(speakers @ (speakers * mirror).T, axis=1)
    panner = Vbap(speakers)
    np.testing.assert_allclose(
        panner.gains(SPHERE * mirror)[twins], panner.gains(SPHERE), atol=1e-6
    )
    mirrored = design_allrad(panner, 3) @ ambix_gains(3, -ANGLES[0], ANGLES[1])
    np.testing.assert_allclose(mirrored[twins], decoded(speakers, 3), atol=1e-6)


@pytest.mark.parametrize("order", [1, 5, 10])
@pytest.mark.parametrize("name", [*PRESETS, *ODD])
def test_allrad_is_about_as_loud_everywhere(name, order):
    levels = power_db(decoded(speakers_of(name), order), axis=0)
    assert np.abs(levels).max() < 1.5


@pytest.mark.parametrize("order", [1, 3, 7])
def test_a_source_keeps_its_level_as_it_rises_over_a_flat_ring(order):
    encoded = ambix_gains(order, 10.0, np.arange(91.0))
    feeds = design_allrad(Vbap(speakers_of("octagon")), order) @ encoded
    assert np.ptp(power_db(feeds, axis=0)) < 1


@pytest.mark.parametrize("order", [1, 3, 5])
def test_allrad_on_a_dense_sphere_reaches_the_longest_possible_energy_vector(order):
    index = np.arange(200) + 0.5
    speakers = to_vectors(index * 137.50776, np.degrees(np.arcsin(index / 100 - 1)))
    vectors = energy_vectors(speakers, decoded(speakers, order))
    longest = roots_legendre(order + 1)[0].max()
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=1), longest, atol=0.015)
    assert degrees_between(vectors, SPHERE).max() < 2


def test_allrad_on_the_dome_points_at_the_source():
    speakers = speakers_of("dome-24")
    errors = degrees_between(energy_vectors(speakers, decoded(speakers, 5)), SPHERE)
    assert errors[ANGLES[1] > 10].max() < 8


def test_real_venues(data):
    venues = {}
    for path in (data / "layouts" / "spatgris").glob("*.xml"):
        places = [
            [float(p.get(k)) for k in "XYZ"] for p in ElementTree.parse(path).iter("POSITION")
        ]
        if places := [place for place in places if any(place)]:
            venues[path.name] = normalised(np.array(places))
    assert len(venues) > 10
    for name, speakers in venues.items():
        assert_plays_everywhere(speakers)
        assert np.abs(power_db(decoded(speakers, 5), axis=0)).max() < 1.5, name
