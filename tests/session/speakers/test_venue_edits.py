import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola.errors import CupolaError
from cupola.files.layouts.layout_file import load_layout
from cupola.files.sessions.session_file import checked
from cupola.session.model import Session
from cupola.session.speakers.venue_edits import adjusted, on_outputs, with_layout, with_role
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.layouts.layout import Matrix
from cupola.spatial.layouts.layout_edits import changed

PLAIN = load_layout("5.1")
LAYOUT = replace(PLAIN, matrix=Matrix(channels=(1, 2), rows=((1, 1, 0, 0), (1, -1, 0, 0))))
INDICES = st.lists(st.integers(0, 5), unique=True, min_size=1)


@settings(derandomize=True, max_examples=60)
@given(INDICES, st.sampled_from(["azimuth", "elevation", "gain_db"]), st.sampled_from([0.0, 30.0]))
def test_many_at_once_is_as_one_after_another(indices, field, value):
    expected = LAYOUT
    for index in indices:
        expected = changed(expected, index, **{field: value})
    assert adjusted(LAYOUT, {index: {field: value} for index in indices}) == expected


@settings(derandomize=True, max_examples=60)
@given(INDICES, st.integers(1, 256), st.sampled_from(["main", "subwoofer", "imaginary"]))
def test_an_edit_is_refused_or_leaves_a_session_that_plays(indices, first, role):
    try:
        layout = on_outputs(with_role(LAYOUT, indices, role), indices, first)
    except CupolaError:
        return
    checked(with_layout(Session(), layout))
    others = [index for index in range(6) if index not in indices]
    assert all(layout.members[index] == LAYOUT.members[index] for index in others)


def test_a_taken_output_is_refused():
    with pytest.raises(CupolaError, match="Output 2 is taken"):
        on_outputs(LAYOUT, [0], 2)


def test_a_method_gives_way_only_when_it_cannot_serve():
    session = Session(decoding=Decoding(method="imported"))
    assert with_layout(session, LAYOUT).decoding.method == "imported"
    assert with_layout(session, PLAIN).decoding.method == "auto"
