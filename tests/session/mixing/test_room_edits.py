from pathlib import Path
from typing import get_args

import pytest

from cupola import CupolaError, Session, Track
from cupola.files.sessions.validation import fault, fault_of_edit
from cupola.room.model import PRESETS, UNSHAPED
from cupola.session.edits import set_tracks
from cupola.session.mixing.rooms import (
    add_room,
    edit_reflection,
    make_first,
    remove_room,
    room_of,
    set_room,
    set_source,
    shape_room,
)
from cupola.session.model import RoomBus, RoomPreset

TWO = set_tracks(
    add_room(add_room(Session(tracks=(Track(), Track())), "hall"), "hall"), [1], room="Hall 2"
)


def names(session):
    return [bus.name for bus in session.rooms]


def test_a_session_can_name_every_preset():
    assert get_args(RoomPreset) == PRESETS


def test_tracks_follow_their_room():
    renamed = set_room(TWO, 1, name="Stage")
    assert [room_of(renamed, track) for track in renamed.tracks] == [0, 1]
    assert set_room(TWO, 1, name="Hall") is TWO
    assert names(make_first(TWO, 1)) == ["Hall 2", "Hall"]
    for index in (0, 1):
        fewer = remove_room(TWO, index)
        assert [room_of(fewer, track) for track in fewer.tracks] == [0, 0]
        assert not fault(fewer)


def test_a_name_follows_the_source_unless_it_was_given():
    assert names(set_source(TWO, 1, Path("/a/Nave.room"))) == ["Hall", "Nave"]
    assert names(set_source(set_room(TWO, 1, name="Stage"), 1, "church")) == ["Hall", "Stage"]


def test_edits_to_reflections_go_when_they_are_undone_or_the_room_is_another():
    edited = edit_reflection(TWO, 0, 3, gain_db=-6)
    assert edit_reflection(edited, 0, 3, gain_db=0).rooms[0].shaping == UNSHAPED
    assert set_source(edited, 0, "studio").rooms[0].shaping == UNSHAPED


def test_the_rules():
    assert not fault_of_edit(TWO, add_room(TWO, Path("/a/Nave.room")))
    assert "decay" in fault_of_edit(TWO, shape_room(TWO, 0, decay=9))
    assert 'no "Cave"' in fault(set_tracks(TWO, [0], room="Cave"))
    assert "already" in fault(Session(rooms=(RoomBus(), RoomBus())))
    full = Session(rooms=tuple(RoomBus(name=str(number)) for number in range(8)))
    with pytest.raises(CupolaError, match="up to 8"):
        add_room(full, "hall")
