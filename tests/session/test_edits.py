from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from cupola import Clip, Session, Track
from cupola.session import edits
from cupola.session.mixing.groups import audible

FILE = Path("voice.wav").absolute()
CLIP = Clip(file=FILE, start=5)
SESSION = Session(tracks=(Track(clips=(CLIP,)), Track(clips=(Clip(file=FILE, start=2),)), Track()))


def test_names_and_colours_stay_with_their_tracks():
    session = edits.add_tracks(Session(), SESSION.tracks)
    assert [track.name for track in session.tracks] == ["voice", "voice", "Track 3"]
    assert len({track.colour for track in session.tracks}) == 3
    assert edits.remove_tracks(session, {0}).tracks == session.tracks[1:]


def test_mute_wins_over_solo():
    session = edits.set_tracks(edits.set_tracks(SESSION, {0, 1}, solo=True), {1}, mute=True)
    assert audible(session) == [True, False, False]


@given(st.lists(st.integers(0, 5), min_size=1, unique=True), st.integers(-1, 7))
def test_moved_tracks_gather_and_keep_their_order(indices, before):
    session = edits.add_tracks(Session(), [Track()] * 6)
    moved, places = edits.move_tracks(session, indices, before)
    assert [moved.tracks[i] for i in places] == [session.tracks[i] for i in indices]
    assert max(places) - min(places) == len(indices) - 1
    others = [track for i, track in enumerate(moved.tracks) if i not in places]
    assert tuple(others) == edits.remove_tracks(session, indices).tracks


def test_a_duplicate_lies_below_its_track_under_a_new_name():
    session, copies = edits.duplicate_tracks(edits.labelled(SESSION), {0, 1})
    assert [t.name for t in session.tracks] == ["voice", "voice 2", "voice", "voice 3", "Track 3"]
    assert copies == [1, 3]
    assert session.tracks[1].clips == (CLIP,)
