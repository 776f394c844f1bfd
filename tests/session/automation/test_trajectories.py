import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola.files.sessions.session_file import checked
from cupola.session.automation import waypoints
from cupola.session.automation.curves import PLACE, Curves, lane, with_bypass
from cupola.session.automation.generators import FlyBy, Orbit, Spiral, Wander, generated
from cupola.session.automation.trajectories import (
    span_from,
    stroke_trajectory,
    to_points,
    with_trajectory,
    without_trajectory,
)
from cupola.session.model import Automation, Position, Session, Track
from cupola.spatial.sources.distance import SPEED_OF_SOUND
from support import signals

SPAN = 2.0, 10.0
TIMES = np.linspace(*SPAN, 1601)
PROGRESS = np.linspace(0, 1, len(TIMES))
BENT = Track(
    automation=Automation(
        azimuth=((0, 0, 0.7), (20, 200)), distance=((1, 1, -0.4), (6, 3), (15, 2))
    )
)


def places(track, times=TIMES):
    return Curves([track], PLACE).at(np.asarray(times, float))[:, :, 0].T


def made(generator, track=None, span=SPAN):
    return generated(Session(tracks=(track or Track(),)), [0], generator, span).tracks[0]


def miss(track, *xyz):
    """The worst, as a share of the distance."""
    wanted = np.column_stack(np.broadcast_arrays(*xyz))
    gaps = np.linalg.norm(to_points(places(track)) - wanted, axis=1)
    return (gaps / np.maximum(np.linalg.norm(wanted, axis=1), 0.5)).max()


def count(track):
    return len(waypoints.waypoint_times(track))


def test_a_level_orbit_is_exact_and_has_one_lane():
    track = made(Orbit(azimuth=90, distance=2, turns=2, clockwise=True))
    angle = np.pi / 2 - 4 * np.pi * PROGRESS
    assert miss(track, 2 * np.cos(angle), 2 * np.sin(angle), 0) < 1e-6
    assert (count(track), track.automation.distance, track.position.distance) == (9, (), 2)


@pytest.mark.parametrize("tilt", [30, 85, 90])
def test_a_tilted_orbit_is_a_circle_at_constant_speed(tilt):
    track, angle, lift = made(Orbit(tilt=tilt)), 2 * np.pi * PROGRESS, np.radians(tilt)
    ahead = np.cos(angle)
    assert miss(track, ahead * np.cos(lift), np.sin(angle), ahead * np.sin(lift)) < 0.03
    assert count(track) < 20


def test_a_spiral_goes_evenly_to_its_end():
    track = made(Spiral(distance=3, end_elevation=90, end_distance=1))
    wanted = np.column_stack([1080 * PROGRESS, 90 * PROGRESS, 3 - 2 * PROGRESS])
    assert places(track) == pytest.approx(wanted, abs=0.01)
    assert count(track) == 13


@pytest.mark.parametrize(
    ("elevation", "distance", "length"), [(0, 1, 8), (0, 2, 200), (90, 2, 20), (0, 0, 10)]
)
def test_a_fly_by_is_a_straight_line_at_constant_speed(elevation, distance, length):
    track = made(FlyBy(elevation=elevation, distance=distance, length=length))
    ahead, up = distance * np.cos(np.radians(elevation)), distance * np.sin(np.radians(elevation))
    assert miss(track, ahead, length * (0.5 - PROGRESS), up) < 0.005
    assert count(track) < 25
    assert track.doppler


def test_a_rendered_fly_by_has_the_direction_level_and_pitch_of_a_real_one(tmp_path):
    tone = signals.write(tmp_path / "tone.wav", signals.tone(1000, 4))
    track = made(FlyBy(distance=5, length=80), signals.track(tone, air=False), (0, 4))
    w, y, _, x = signals.exported(tmp_path, track, order=1)
    for seconds in (0.5, 1.5, 2.0, 2.5, 3.5):
        left = 40 - 20 * seconds
        distance = np.hypot(5, left)
        part = slice(round((seconds - 0.02) * signals.RATE), round((seconds + 0.02) * signals.RATE))
        spectrum = np.abs(np.fft.rfft(w[part] * np.hanning(len(w[part])), 4 * signals.RATE))
        heard = np.arctan2(w[part] @ y[part], w[part] @ x[part])
        assert np.degrees(heard) == pytest.approx(np.degrees(np.arctan2(left, 5)), abs=1)
        assert w[part].std() == pytest.approx(0.25 / 2**0.5 / distance, rel=0.02)
        closing = 20 * left / distance
        assert spectrum.argmax() / 4 == pytest.approx(1000 * (1 + closing / SPEED_OF_SOUND), abs=4)


def test_a_wander_is_seeded_keeps_its_bounds_and_comes_home():
    track = made(Wander(azimuth=30, elevation=10, pace=1))
    assert track == made(Wander(azimuth=30, elevation=10, pace=1))
    assert track != made(Wander(azimuth=30, elevation=10, pace=1, seed=2))
    route = places(track)
    assert (route >= (-30, 0, 0.7)).all()
    assert (route <= (90, 30, 1.3)).all()
    assert route[[0, -1]].tolist() == [[30, 10, 1]] * 2
    assert np.ptp(route[:, 0]) > 40
    assert count(track) < 40


@pytest.mark.parametrize("generator", [Orbit(), Spiral(), FlyBy(), Wander()])
def test_tracks_are_spread_evenly_in_phase(generator):
    session = generated(Session(tracks=(Track(),) * 4), [0, 1, 3], generator, SPAN)
    first, second, _, third = (places(track)[0, 0] for track in session.tracks)
    assert [(second - first) % 360, (third - first) % 360] == pytest.approx([120, 240], abs=0.01)
    assert session.tracks[2] == Track()


@pytest.mark.parametrize("height", [0, 0.004, 1])
def test_a_stroke_through_the_head_or_over_it_is_straight_and_steady(height):
    uneven = np.array([[x, 0, height] for x in (2, 1.9, 1.8, -0.5, -2)])
    track = with_trajectory(Track(), stroke_trajectory(uneven, SPAN))
    assert miss(track, 2 - 4 * PROGRESS, 0, height) < 0.025
    assert count(track) < 16


def test_a_still_track_waits_at_the_ends_even_when_it_is_done_again():
    track = made(Orbit(azimuth=50, turns=0.5), made(FlyBy(), Track(position=Position(azimuth=9))))
    assert places(track, [0, 99]).tolist() == [[50, 0, 1], [230, 0, 1]]


def test_the_rest_of_a_bent_lane_is_kept():
    outside = [0, 0.9, 1.7, 10.3, 12, 15, 18, 25]
    after = to_points(places(made(Orbit(turns=3), BENT), outside))
    assert after == pytest.approx(to_points(places(BENT, outside)), abs=0.02)


def test_a_bypassed_lane_is_neither_shown_nor_changed():
    track = with_bypass(BENT, "distance", True)
    assert waypoints.waypoint_times(track).tolist() == [0, 20]
    last = waypoints.waypoint_at(track, 20)
    for edited in (
        made(FlyBy(), track),
        waypoints.with_waypoint(track, 3),
        waypoints.moved_waypoint(track, last, {"azimuth": 5, "distance": 1}),
        waypoints.without_waypoint(track, last),
        without_trajectory(track, 3),
    ):
        assert edited != track
        assert lane(edited, "distance") == lane(track, "distance")
        assert edited.automation.bypassed == ("distance",)


def test_a_new_waypoint_leaves_a_bent_path_alone():
    added = waypoints.with_waypoint(BENT, 4)
    assert count(added) == count(BENT) + 1
    assert places(added) == pytest.approx(places(BENT), abs=0.05)


def test_a_moved_waypoint_changes_nothing_beyond_its_neighbours():
    shifts = {"azimuth": 40, "elevation": 25}
    moved = waypoints.moved_waypoint(BENT, waypoints.waypoint_at(BENT, 6), shifts)
    times = [0.5, 1, 15, 17, 6]
    wanted = np.array([(0, 0, 0)] * 4 + [(40, 25, 0)])
    assert places(moved, times) - places(BENT, times) == pytest.approx(wanted, abs=0.2)


def test_a_waypoint_cannot_be_timed_past_its_neighbour():
    retimed = waypoints.retimed_waypoint(BENT, waypoints.waypoint_at(BENT, 6), 99)
    assert waypoints.waypoint_times(retimed).tolist() == [0, 1, 14.999, 15, 20]
    assert places(retimed, [14.999]) == pytest.approx(places(BENT, [6]), abs=0.01)


def test_deleting_all_but_one_waypoint_leaves_the_track_there():
    track = Track(automation=Automation(azimuth=((0, 10), (4, 70))))
    left = waypoints.without_waypoint(track, waypoints.waypoint_at(track, 0))
    assert left == Track(position=Position(azimuth=70))


elevations, distances = st.floats(-90, 90), st.floats(0, 1000)
place = {"azimuth": st.floats(-3600, 3600), "elevation": elevations, "distance": distances}
turning = {**place, "turns": st.floats(0.05, 6), "clockwise": st.booleans()}
generators = st.one_of(
    st.builds(Orbit, **turning, tilt=elevations),
    st.builds(Spiral, **turning, end_elevation=elevations, end_distance=distances),
    st.builds(FlyBy, **place, length=st.floats(0.1, 1000)),
    st.builds(
        Wander, **place, outwards=distances, pace=st.floats(100, 600), seed=st.integers(0, 9)
    ),
)
seconds = st.floats(0, 30) | st.floats(0, 86_400)


@given(generators, seconds, st.floats(0, 600), st.sampled_from([Track(), BENT]), st.data())
def test_any_path_and_any_edit_of_it_is_a_valid_session(generator, start, length, track, data):
    track = made(generator, track, span_from(start, length))
    for _ in range(3):
        checked(Session(tracks=(track,)))
        if not (times := waypoints.waypoint_times(track).tolist()):
            return
        point = waypoints.waypoint_at(track, data.draw(st.sampled_from(times)))
        shifts = dict.fromkeys(PLACE, data.draw(st.floats(-2000, 2000)))
        edits = (
            waypoints.with_waypoint(track, data.draw(seconds)),
            waypoints.moved_waypoint(track, point, shifts),
            waypoints.retimed_waypoint(track, point, data.draw(seconds)),
            waypoints.without_waypoint(track, point),
        )
        checked(Session(tracks=edits))
        track = edits[data.draw(st.integers(0, 3))]
