import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola import Session, Track
from cupola.files.sessions.session_file import checked
from cupola.session.mixing import groups


def named(*names):
    return Session(tracks=tuple(Track(name=name) for name in names))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("BGVOX_BOP", "BGVOX_BUILD"), "BGVOX"),
        (("01 Rack tom 1", "02 Rack tom 2"), "Rack tom"),
        (("Bass", "Bassoon"), "Group 1"),
        (("", "7"), "Group 1"),
    ],
)
def test_a_group_is_named_after_what_its_tracks_share(names, expected):
    assert groups.new_group_name(named(*names), [0, 1]) == expected


@given(st.lists(st.tuples(st.sets(st.integers(0, 3), min_size=1), st.booleans()), max_size=8))
def test_grouping_makes_a_new_group_and_leaves_none_empty(steps):
    session = named("Tom 1", "Tom 2", "Tom 3", "Kick")
    for indices, joins in steps:
        name = groups.new_group_name(session, indices) if joins else None
        session = checked(groups.grouped(session, indices, name))
        assert not joins or set(groups.members(session, name)) == indices
        assert all(groups.members(session, group.name) for group in session.groups)


@pytest.mark.parametrize(
    ("name", "group", "short"),
    [
        ("BGVOX_ALT_OUTRO", "BGVOX", "ALT_OUTRO"),
        ("Lead-vox 2", "Lead Vox", "2"),
        ("Drums", "Drums", "Drums"),
        ("Drumstick", "Drums", "Drumstick"),
        ("a+ b", "(a+", "a+ b"),
        ("_Kick", None, "_Kick"),
    ],
)
def test_a_name_loses_its_groups_in_front(name, group, short):
    assert groups.short_name(Track(name=name, group=group)) == short
