import pytest

from cupola import Track
from cupola.session.panning.placement import first_positions


def test_anchors_keep_to_the_front_and_cymbals_go_up():
    crash, kick, _, voice = first_positions(["CRASH_2", "01 Kick", "Guitar", "Lead Vox"])
    assert kick.azimuth == 0
    assert abs(voice.azimuth) <= 30
    assert crash.elevation >= 30


@pytest.mark.parametrize("count", [2, 8, 40])
def test_tracks_are_apart_and_on_both_sides(count):
    places = first_positions(["Synth"] * count)
    assert len(set(places)) == count
    assert abs(sum((0 < p.azimuth < 180) - (-180 < p.azimuth < 0) for p in places)) <= 2


def test_a_new_track_avoids_those_that_are_there():
    places = first_positions(["Synth"] * 5)
    assert first_positions(["Synth"], [Track(position=place) for place in places])[0] not in places
