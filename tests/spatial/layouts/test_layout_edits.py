import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.errors import CupolaError
from cupola.spatial.layouts import layout_edits as edits
from cupola.spatial.layouts.layout import Layout, Matrix, Speaker
from cupola.spatial.layouts.speaker_arrays import Ring, even_dome, rings

ROWS = ((1.0, 1.0, 0.0, 0.0), (1.0, -1.0, 0.0, 0.0))
ROOM = Layout(
    members=(Speaker(3, 30, 10), Speaker(7, -60), Speaker(4, role="subwoofer")),
    matrix=Matrix(channels=(3, 7), rows=ROWS),
    estimated=True,
)


def outputs(layout):
    return [speaker.channel for speaker in layout.members]


def test_rings():
    speakers = rings(Ring(4, 0, 45, 2), Ring(1, 90), clockwise=True)
    assert [speaker.azimuth for speaker in speakers] == [45, -45, -135, 135, 0]
    assert (speakers[0], speakers[4]) == (Speaker(1, 45, 0, 2), Speaker(5, 0, 90))
    for layers in ([], [Ring(0)], [Ring(200), Ring(57)]):
        with pytest.raises(CupolaError):
            rings(*layers)


@given(st.integers(12, 256), st.just(-90) | st.integers(-45, 60))
def test_a_dome_has_its_count_and_even_gaps(count, lowest):
    layout = Layout(members=rings(*even_dome(count, lowest)))
    cosines = layout.directions() @ layout.directions().T
    gaps = np.arccos(np.sort(cosines)[:, -2])
    assert outputs(layout) == list(range(1, count + 1))
    assert layout.members[0].elevation == lowest
    assert gaps.max() < 2 * gaps.min()


def test_added_speakers_get_free_outputs():
    new = [Speaker(1), Speaker(3), Speaker(), Speaker(5, role="imaginary")]
    assert outputs(edits.added(ROOM, new)) == [3, 7, 4, 1, 8, 9, 0]


def test_the_matrix_follows_its_speakers_to_other_outputs():
    swapped = edits.changed(ROOM, 0, channel=4, gain_db=np.float32(-3))
    assert (outputs(swapped), swapped.matrix.channels) == ([4, 7, 3], (4, 7))
    assert edits.renumbered(ROOM).matrix == Matrix(channels=(1, 2), rows=ROWS)
    assert outputs(edits.renumbered(ROOM, [2, 1], first=2)) == [3, 4, 2]
    assert edits.removed(ROOM, {2}).matrix == ROOM.matrix


def test_a_matrix_that_no_longer_fits_is_dropped():
    for layout in (
        edits.changed(ROOM, 0, azimuth=31),
        edits.changed(ROOM, 0, role="imaginary"),
        edits.changed(ROOM, 2, role="main"),
        edits.removed(ROOM, {0}),
        edits.added(ROOM, [Speaker()]),
        edits.mirrored(ROOM, "left_right"),
    ):
        assert (layout.matrix, layout.estimated) == (None, False)


@pytest.mark.parametrize(("mirror", "axis"), [("front_back", 0), ("left_right", 1), ("up_down", 2)])
def test_mirrors(mirror, axis):
    flipped = ROOM.directions() * np.where(np.arange(3) == axis, -1, 1)
    np.testing.assert_allclose(edits.mirrored(ROOM, mirror).directions(), flipped, atol=1e-12)
    whole = edits.with_images(ROOM, mirror)
    assert abs(whole.directions()[:, axis].sum()) < 1e-12
    assert edits.with_images(whole, mirror) == whole


def test_an_edit_that_could_not_be_played_is_refused():
    with pytest.raises(CupolaError, match="no speaker"):
        edits.removed(ROOM, {0, 1})
    with pytest.raises(CupolaError, match="257"):
        edits.renumbered(ROOM, first=255)
    with pytest.raises(CupolaError, match="distance"):
        edits.changed(ROOM, 0, distance=float("nan"))
