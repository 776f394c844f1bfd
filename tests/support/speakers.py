"""Layouts for tests, from plain angles."""

from hypothesis import strategies as st

from cupola import Layout, Speaker


def ring(count, elevation=0, first=0):
    return [(first + 360 * index / count, elevation) for index in range(count)]


def layout_of(places, **values):
    """From (azimuth, elevation) or (azimuth, elevation, metres), on outputs 1 and up."""
    speakers = (Speaker(n, *map(float, place)) for n, place in enumerate(places, 1))
    return Layout(members=tuple(speakers), **values)


STEREO = [(30, 0), (-30, 0)]
FIVE = [*STEREO, (0, 0), (110, 0), (-110, 0)]
DOME = [*ring(12), *ring(8, 30), *ring(4, 60, 45), (0, 90)]
ICOSAHEDRON = [(0, 90), (0, -90), *ring(5, 26.565051), *ring(5, -26.565051, 36)]

_AZIMUTHS, _ELEVATIONS = st.integers(-180, 180), st.integers(-90, 90)
ANY_PLACES = st.one_of(
    st.lists(st.tuples(_AZIMUTHS, _ELEVATIONS), min_size=1, max_size=12),
    st.lists(st.tuples(_AZIMUTHS, st.just(0)), min_size=1, max_size=8),
    st.lists(st.tuples(st.sampled_from([0, 180]), _ELEVATIONS), min_size=1, max_size=6),
    st.lists(st.tuples(st.integers(-60, 60), st.integers(-20, 30)), min_size=2, max_size=9),
    st.lists(st.sampled_from([(30, 0), (-30, 0), (30.2, 0), (0, 90)]), min_size=2, max_size=5),
    st.builds(ring, st.integers(2, 12), st.integers(-80, 80)),
)
"""Anywhere, on the horizon, in the median plane, frontal, coincident, and rings at any height."""
