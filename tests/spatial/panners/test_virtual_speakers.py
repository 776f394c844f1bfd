"""Panning beyond the last ring, against the EBU ADM Renderer and against what it should keep."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cupola.files.layouts.layout_file import load_layout
from cupola.spatial.coordinates import to_angles, to_vectors
from cupola.spatial.panners.virtual_speakers import VirtualSpeakerVbap
from support.signals import random_angles

NONE = np.zeros((0, 3))
PRESETS = {"0+5+0": "5.0", "4+5+0": "5.1.4", "3+7+0": "3+7+0", "9+10+3": "22.2"}
# From EAR 2.1.0's point source panner.
EAR_GAINS = [
    ("4+5+0", 70, -25, {0: 0.70711, 3: 0.70711}),
    ("4+5+0", 170, -12, {3: 0.75094, 4: 0.66037}),
    ("4+5+0", -20, -65, {0: 0.31508, 1: 0.67432, 2: 0.49747, 3: 0.31508, 4: 0.31508}),
    (
        "3+7+0",
        100,
        -40,
        {0: 0.07832, 1: 0.07832, 2: 0.07832, 5: 0.92584, 6: 0.07832, 7: 0.3349, 8: 0.07832},
    ),
    ("9+10+3", 75, -20, {0: 0.53714, 8: 0.83606, 20: 0.11172}),
    ("9+10+3", -160, -28, {4: 0.62909, 7: 0.77733}),
    (
        "9+10+3",
        10,
        -50,
        {
            3: 0.15337,
            4: 0.15337,
            7: 0.15337,
            8: 0.15337,
            9: 0.15337,
            19: 0.85191,
            20: 0.36485,
            21: 0.15337,
        },
    ),
    ("0+5+0", 15, 25, {0: 0.70711, 2: 0.70711}),
    ("0+5+0", -100, 60, {0: 0.2516, 1: 0.35773, 2: 0.2516, 3: 0.2516, 4: 0.82591}),
]


def panner_of(name):
    return VirtualSpeakerVbap(load_layout(name).directions(), NONE)


@pytest.mark.parametrize(("system", "azimuth", "elevation", "gains"), EAR_GAINS)
def test_gains_equal_ears(system, azimuth, elevation, gains):
    found = panner_of(PRESETS[system]).gains(to_vectors(azimuth, elevation))
    assert found == pytest.approx([gains.get(index, 0) for index in range(len(found))], abs=1e-5)


@pytest.mark.parametrize("imaginary", [NONE, to_vectors([0], [-90])])
@pytest.mark.parametrize("level", [0, 15])
def test_a_source_stays_in_its_speaker_down_to_the_virtual_one(level, imaginary):
    speakers = to_vectors([0, 60, 120, 180, -120, -60, 0], [level] * 6 + [90])
    gains = VirtualSpeakerVbap(speakers, imaginary).gains(
        to_vectors([60] * 31, level - np.arange(31))
    )
    np.testing.assert_allclose(gains[1], 1, atol=1e-6)


@pytest.mark.parametrize("name", ["stereo", "3.0", "cube", "octahedron", "t-design-24"])
def test_a_front_and_a_whole_sphere_get_no_virtual_speakers(name):
    panner, directions = panner_of(name), to_vectors(*random_angles(200))
    np.testing.assert_array_equal(panner.gains(directions), panner.plain.gains(directions))


RING = st.tuples(st.integers(-12, 12), st.integers(-8, 8))
OTHERS = st.tuples(st.integers(-180, 179), st.integers(-90, 90))


@settings(max_examples=20)
@given(st.lists(RING, min_size=4, max_size=10), st.lists(OTHERS, max_size=6))
def test_on_a_crooked_dome_power_is_steady_and_the_upper_triangles_are_untouched(ring, others):
    places = [(360 * i / len(ring) + off, up) for i, (off, up) in enumerate(ring)] + others
    panner = VirtualSpeakerVbap(to_vectors(*np.transpose(places)), NONE)
    directions, mesh = to_vectors(*random_angles(300)), panner.plain.mesh
    gains = panner.gains(directions)
    np.testing.assert_allclose(np.square(gains).sum(axis=0), 1)
    corners = panner.plain.locate(directions)[0]
    heights = to_angles(mesh.vertices)[1][corners]
    upper = (corners < mesh.real).all(axis=1) & (heights.min(axis=1) > -10)
    upper &= (heights.max(axis=1) > 10.1) & mesh.solid[mesh.vertices[:, 2] > 0.17].all()
    np.testing.assert_allclose(gains[:, upper], panner.plain.gains(directions)[:, upper], atol=1e-9)
