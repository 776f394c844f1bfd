import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola import Automation, Directivity, Position, Session, Track
from cupola.files.sessions.session_file import checked
from cupola.render.sources.radiation import radiated
from cupola.session.automation.curves import with_value
from cupola.session.panning import directivity_edits as edits
from cupola.session.panning.directivity_presets import PRESETS, preset_name, with_preset
from cupola.session.panning.orientation import Orientations

FACINGS = st.sampled_from(["listener", "free", "path"])
ROUND, UP = st.floats(-180, 180), st.floats(-90, 90)
TRACKS = st.builds(
    Track,
    position=st.builds(Position, azimuth=ROUND, elevation=UP),
    directivity=st.builds(Directivity, facing=FACINGS, yaw=ROUND, pitch=UP),
)
ORBIT = Automation(azimuth=((0, 0), (4, 360)))


def axis(track, seconds=0.0):
    return Orientations([track]).axes(np.array([seconds]))[0, 0]


@given(TRACKS, FACINGS)
def test_a_still_source_keeps_its_axis_when_its_facing_changes(track, facing):
    changed = edits.with_facing(track, facing)
    assert changed.directivity.facing == facing
    assert axis(changed) == pytest.approx(axis(track), abs=2e-3)
    checked(Session(tracks=(changed,)))


def test_a_moving_source_is_freed_where_it_is_and_follows_its_path_straight():
    track = Track(directivity=Directivity(yaw=30), automation=ORBIT)
    freed = edits.with_facing(track, "free", 1.0)
    assert axis(freed, 3.0) == pytest.approx(axis(track, 1.0))
    assert axis(edits.with_facing(freed, "path", 1.0), 1.0) == pytest.approx([-1, 0, 0], abs=0.01)


def test_changing_the_facing_leaves_recorded_turns_alone():
    turns = Automation(yaw=((0, 0), (1, 90)))
    track = Track(position=Position(azimuth=50), directivity=Directivity(), automation=turns)
    assert edits.with_facing(track, "free").automation == turns
    assert edits.with_facing(Track(), "free") == Track()


@given(TRACKS)
def test_aiming_points_at_the_listener(track):
    yaw, pitch = edits.aim_at_listener(track, 0.0)
    aimed = with_value(with_value(track, "yaw", yaw), "pitch", pitch)
    assert Orientations([aimed]).cosines(np.zeros(1)).item() > 0.9999


HERTZ = st.sampled_from([200, 20_000]) | st.floats(1, 30_000)


@given(st.lists(st.tuples(st.sampled_from("aaarmn"), st.integers(0, 99), HERTZ), max_size=60))
def test_any_edits_leave_bands_valid_in_order_and_apart(steps):
    bands = Directivity().bands
    for action, number, hertz in steps:
        index = number % len(bands)
        if action == "a":
            bands = edits.add_band(bands, hertz if number % 2 else edits.room_for_band(bands))
        elif action == "r":
            bands = edits.remove_band(bands, index)
        elif action == "m":
            bands = edits.move_band(bands, index, hertz)
        else:
            bands = edits.narrow_band(bands, index, number / 50 - 0.5)
    assert (np.diff([band.hz for band in bands]) > 0).all()
    checked(Session(tracks=(Track(directivity=Directivity(bands=bands)),)))


def test_there_are_never_too_many_bands():
    bands = Directivity().bands
    for _ in range(20):
        bands = edits.add_band(bands, edits.room_for_band(bands))
    assert len(bands) == edits.MOST_BANDS
    checked(Session(tracks=(Track(directivity=Directivity(bands=bands)),)))


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_keeps_the_orientation_and_is_duller_off_its_axis(name):
    track = with_preset(Track(directivity=Directivity(facing="free", yaw=40, bypass=True)), name)
    model = checked(Session(tracks=(track,))).tracks[0].directivity
    assert (preset_name(model), model.facing, model.yaw, model.bypass) == (name, "free", 40, False)
    ahead, aside = radiated(model, np.array([1, 0.5]), np.array([100.0, 8000]), 50.0)
    assert ahead == pytest.approx(1, abs=0.01)
    assert aside[1] < 0.85 * aside[0]
