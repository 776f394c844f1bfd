from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola import Clip, Session, Track
from cupola.files.sessions.session_file import checked
from cupola.session.automation.curves import value_at
from cupola.session.clips.clip_edits import duplicate_clips, move_clips
from cupola.session.clips.follow_clips import with_points_carried
from cupola.session.model import Automation

FILE = Path("voice.wav").absolute()


def file_s(_clip):
    return 10.0


def session_of(points, *starts):
    clips = tuple(Clip(file=FILE, start=start) for start in starts)
    return Session(tracks=(Track(clips=clips, automation=Automation(gain_db=points)), Track()))


def followed(session, place, seconds, down=0):
    placed = place(session, [(0, 0)], seconds, down, file_s)
    return checked(with_points_carried(session, [(0, 0)], placed, file_s))


def points_of(session):
    return session.tracks[0].automation.gain_db


def heard(session, start):
    return [value_at(session.tracks[0], "gain_db", start + s) for s in np.linspace(0.01, 9.99, 40)]


def test_a_stem_takes_its_points_there_and_back_and_gains_none():
    session = session_of(((2, 0), (4, -6, 0.5), (8, -20)), 0)
    moved = followed(session, move_clips, 1.5)
    assert points_of(moved) == ((3.5, 0), (5.5, -6, 0.5), (9.5, -20))
    assert points_of(followed(moved, move_clips, -1.5)) == points_of(session)


def test_points_stay_if_the_clip_has_none_or_leaves_the_track():
    session = session_of(((20, 0), (30, -60)), 0)
    assert points_of(followed(session, move_clips, 18)) == points_of(session)
    session = session_of(((2, 0), (3, -60)), 0)
    assert points_of(followed(session, move_clips, 1, down=1)) == points_of(session)


@given(
    st.dictionaries(st.integers(0, 60).map(float), st.integers(-40, 6).map(float), max_size=8),
    st.sampled_from([move_clips, duplicate_clips]),
    st.sampled_from([-10, 10, 30, 37.5]),
)
def test_every_clip_sounds_as_it_did(values, place, seconds):
    session = session_of(tuple(sorted({**values, 15.0: -3.0}.items())), 10, 30)
    after = followed(session, place, seconds)
    assert heard(after, 10 + seconds) == pytest.approx(heard(session, 10), abs=0.01)
    for start in (10, 30) if place is duplicate_clips else (30,):
        assert heard(after, start) == pytest.approx(heard(session, start), abs=0.01)
