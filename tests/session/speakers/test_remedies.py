from typing import get_args

from hypothesis import given
from hypothesis import strategies as st

from cupola.files.layouts.layout_file import load_layout
from cupola.files.sessions.session_file import checked
from cupola.session.model import Session
from cupola.session.speakers.remedies import remedy
from cupola.spatial.decoders.decoding import METHODS, Decoding
from cupola.spatial.metrics.advice import Topic

ORDERS = st.integers(1, 10)


@given(ORDERS, ORDERS, st.none() | st.integers(0, 10), st.sampled_from(METHODS))
def test_a_remedy_is_a_sound_edit_that_is_needed_only_once(order, useful, limit, method):
    session = Session(order=order, layout="stereo", decoding=Decoding(method=method, order=limit))
    for topic in get_args(Topic):
        if found := remedy(topic, session, load_layout("stereo"), useful):
            after = found.session
            assert checked(after) == after != session
            assert after.order >= order
            assert remedy(topic, after, load_layout(after.layout), useful) is None
            if topic == "order":
                assert (after.decoding.order or after.order) == useful
