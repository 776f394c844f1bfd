from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from cupola.session.edits import duplicate_tracks, labelled, set_tracks
from cupola.session.model import Automation, Clip, Position, Session
from cupola.session.track_matching import matched
from cupola.ui.automix.merging import merged
from cupola.ui.state.audition import Proposal
from support import signals
from support.gestures import click, press

BAND = labelled(Session(tracks=tuple(signals.track(Path(f"{n}.wav")) for n in "abcd")))
PLACED = set_tracks(BAND, range(4), position=Position(azimuth=40), gain_db=1.5)
EDITS = (
    {},
    {"name": "New"},
    {"colour": "#ffffff"},
    {"gain_db": -3.0},
    {"name": "", "colour": None},
)


def test_after_is_as_loud_as_before_and_keeping_leaves_the_master(mix, document, engine, one_step):
    original = document.session
    mix.studio.audition.begin(Proposal("Lift", lambda now: set_tracks(now, [0], gain_db=6.0), 2.5))
    heard = engine.state.session
    assert (heard.tracks[0].gain_db, heard.master.gain_db) == (6, -2.5)
    press("B")
    assert engine.state.session == original
    assert not document.is_modified
    click(mix.status_bar.monitor.audition)
    assert engine.state.session == heard
    with one_step():
        mix.studio.audition.keep()
    assert engine.state.session == set_tracks(original, [0], gain_db=6.0)


def test_only_its_own_end_or_another_session_ends_a_proposal(mix, document, engine):
    audition = mix.studio.audition
    first, second = (Proposal(name, lambda now: set_tracks(now, [2], mute=True)) for name in "12")
    audition.begin(first)
    audition.begin(second)
    audition.end(first)
    assert engine.state.session.tracks[2].mute
    document.load(Session())
    assert audition.proposal is None
    assert engine.state.session == Session()


@given(st.lists(st.tuples(st.integers(0, 3), st.sampled_from(EDITS)), unique_by=lambda e: e[0]))
def test_tracks_are_found_again_after_any_shuffle_and_edit(kept):
    tracks = [replace(BAND.tracks[index], **edit) for index, edit in kept]
    assert matched(BAND.tracks, tracks) == {old: new for new, (old, _) in enumerate(kept)}


def test_neither_a_copy_nor_a_namesake_is_taken_for_the_track():
    assert matched(BAND.tracks, duplicate_tracks(BAND, [0])[0].tracks) == {0: 0, 1: 2, 2: 3, 3: 4}
    assert matched(BAND.tracks, [replace(BAND.tracks[0], clips=(Clip(file=Path("z")),))]) == {}


@pytest.mark.parametrize(
    "edit", [{"position": Position(elevation=9)}, {"automation": Automation(azimuth=((0, 5),))}]
)
def test_a_track_that_the_user_has_placed_since_stays_theirs(edit):
    now = set_tracks(BAND, [1], **edit)
    session, own = merged(BAND, PLACED, now)
    assert own == [1]
    assert session.tracks == (PLACED.tracks[0], now.tracks[1], *PLACED.tracks[2:])


def test_a_trim_is_added_to_a_fader_ride_that_was_drawn_since():
    now = set_tracks(BAND, [0], automation=Automation(gain_db=((0, -6), (1, 0))), mute=True)
    track = merged(BAND, PLACED, now)[0].tracks[0]
    assert track.automation.gain_db == ((0, -4.5), (1, 1.5))
    assert track.mute
    assert track.position.azimuth == 40
