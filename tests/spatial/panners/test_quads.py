import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.files.layouts.layout_file import load_layout
from cupola.spatial.coordinates import normalised, to_vectors
from cupola.spatial.panners.vbap import Vbap

SPEAKERS = load_layout("5.1.4").directions()
PANNER = Vbap(SPEAKERS)


@given(st.floats(0, 1), st.floats(0, 1), st.sampled_from([[3, 4, 8, 7], [0, 3, 7, 5]]))
def test_four_speakers_in_a_plane_pan_bilinearly(x, y, corners):
    expected = np.zeros(len(SPEAKERS))
    expected[corners] = (1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y
    gains = PANNER.gains(normalised(expected @ SPEAKERS))
    assert gains == pytest.approx(normalised(expected), abs=1e-6)


def test_the_zenith_is_the_whole_ceiling_alike():
    assert PANNER.gains(to_vectors(0, 90)) == pytest.approx([0] * 5 + [0.5] * 4, abs=1e-9)
