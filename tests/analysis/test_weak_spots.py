import pytest
from msgspec.structs import replace

from cupola import Session
from cupola.analysis.weak_spots import weak_spots
from cupola.session.model import Automation
from support.signals import noise, track, write
from support.speakers import DOME, FIVE, layout_of

DIVE = Automation(elevation=((0, 45), (2, -45), (4, 45)))


@pytest.fixture
def mono(tmp_path):
    return write(tmp_path / "a.wav", noise(4, rate=8000), 8000)


def spots(*tracks, places=DOME):
    return weak_spots(Session(layout=layout_of(places), tracks=tracks))


def test_a_dive_under_a_dome_is_timed(mono):
    (spot,) = spots(track(mono, 0, 30), track(mono, 90, name="Bird", automation=DIVE))
    assert (spot.track, spot.cause) == (1, "uncovered")
    assert (spot.start, spot.worst, spot.end) == pytest.approx((4 / 3, 2, 8 / 3), abs=0.04)
    assert spot.text.startswith("“Bird”, low on the left (90°, −4")


def test_a_turn_on_5_0_is_blurred_behind_at_each_pass(mono):
    turns = Automation(azimuth=((0, 0), (4, 720)))
    found = spots(track(mono, panner="vbap", automation=turns), places=FIVE)
    assert [(spot.start + spot.end) / 2 for spot in found] == pytest.approx([1, 3], abs=0.03)


def test_only_the_time_of_its_clips_counts(mono):
    low = track(mono, 0, -40)
    pieces = [replace(low.clips[0], start=start, length=1) for start in (1, 2, 7)]
    found = spots(replace(low, clips=tuple(pieces)))
    assert [(spot.start, spot.end) for spot in found] == [(1, 3), (7, 8)]


@pytest.mark.parametrize(
    "values",
    [{"mute": True}, {"gain_db": -90}, {"spread": 360}, {"panner": "head_locked"}, {"distance": 0}],
)
def test_what_is_silent_or_has_no_direction_is_left_out(mono, values):
    assert not spots(track(mono, 0, -60, **values))


def test_each_side_of_a_stereo_track_is_followed(tmp_path):
    stereo = write(tmp_path / "b.wav", noise(0.1, channels=2))
    (spot,) = spots(track(stereo, 120, width=120), places=FIVE)
    assert spot.cause == "blurred"
    assert spot.text.startswith("The left channel of")
