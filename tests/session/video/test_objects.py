from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from cupola.errors import FileError
from cupola.files.sessions.saving import save_session
from cupola.files.sessions.session_file import open_session
from cupola.session.automation.curves import value_at
from cupola.session.edits import PALETTE
from cupola.session.model import Automation, Session, Track
from cupola.session.parts.picture import SeenObject, Video
from cupola.session.video.object_paths import follower, following, usual_distance, with_followers
from cupola.session.video.objects import add_objects, boxes_at, join_objects, object_at, objects_of

FLAT = Video(file=Path("/film.mp4"), field_of_view=90)
ROUND = Video(file=Path("/film.mp4"), projection="equirectangular")


def seen(*boxes, **values):
    return SeenObject(boxes=tuple((*box, 0.5, 0.1, 0.2)[:5] for box in boxes), **values)


def test_a_flat_path_follows_the_tangent_with_few_points_and_is_held():
    track = follower(replace(FLAT, start=10), seen((1, 0), (9, 1)))
    for seconds in np.linspace(0, 25, 101):
        x = np.clip((seconds - 11) / 8, 0, 1)
        wanted = -np.degrees(np.arctan(2 * x - 1))
        assert value_at(track, "azimuth", seconds) == pytest.approx(wanted, abs=0.51)
    assert len(track.automation.azimuth) < 10


def test_the_azimuth_runs_on_over_the_seam():
    track = follower(ROUND, seen((0, 0.75), (8, 2.25)))
    assert track.automation.azimuth == ((0, -90), (8, -630))


def test_what_is_before_the_timeline_is_left_out():
    track = follower(replace(ROUND, start=-2), seen((0, 0.5), (4, 0.25)))
    assert track.automation.azimuth == ((0, 45), (2, 90))
    assert follower(replace(ROUND, start=-9), seen((0, 0.5), (4, 0.25))).position.azimuth == 90


def test_twice_the_size_is_half_the_distance():
    growing = seen((0, 0.5, 0.5, 0.1, 0.1), (4, 0.5, 0.5, 0.2, 0.2))
    track = follower(FLAT, growing, distance=4)
    distances = [value_at(track, "distance", seconds) for seconds in (0, 2, 4)]
    assert distances == pytest.approx([6, 4, 3], rel=0.01)


def test_a_persons_distance_is_estimated():
    person = seen((0, 0.5, 0.5, 0.58 / 10, 1.72 / 10), label="person", aspect=1)
    assert usual_distance(FLAT, person) == pytest.approx(5, rel=0.02)


def test_a_tracks_own_distance_is_kept():
    lanes = Automation(distance=((0, 1), (9, 5)), azimuth=((0, 9),), bypassed=("azimuth",))
    track = following(Track(automation=lanes), ROUND, seen((1, 0.5), (2, 0.25)))
    assert track.automation == Automation(distance=lanes.distance, azimuth=((1, 0), (2, 90)))


def test_one_track_follows_objects_in_turn():
    objects = [(seen((6, 0.75), (8, 0.5)), None), (seen((1, 0.5), (2, 0.25)), None)]
    (track,) = with_followers(Session(video=ROUND, tracks=(Track(),)), objects, [0]).tracks
    assert [value_at(track, "azimuth", t) for t in (0, 2, 5, 6, 9)] == [0, 90, 90, -90, 0]


def test_joining_bridges_the_seam_and_the_later_object_mends_the_earlier():
    parts = seen((0, 0.8), (4, 1.0)), seen((5, 0.05), (6, 0.1)), seen((1, 0.7), (2, 0.7))
    (whole,) = objects_of(join_objects(add_objects(Session(video=ROUND), parts), [2, 0, 1]))
    assert whole.name == "Object 1"
    assert boxes_at(whole, [0.5, 1.5, 3, 4.5, 6])[:, 0] == pytest.approx(
        [0.825, 0.7, 0.95, 1.025, 1.1]
    )


def test_an_object_is_hit_on_both_sides_of_the_seam():
    video = replace(ROUND, objects=(seen((0, 1.0), (1, 1.0)),))
    assert [object_at(video, (x, 0.5), 0.5) for x in (0.03, 0.97, 0.5)] == [0, 0, None]
    assert object_at(video, (0.03, 0.5), 2) is None


def test_objects_are_saved_and_checked(tmp_path):
    video = replace(ROUND, file=tmp_path / "film.mp4")
    session = add_objects(Session(video=video), [seen((1.5, 0.2), (2.5, 0.3), label="dog")])
    save_session(session, path := tmp_path / "a.cupola")
    assert objects_of(open_session(path)) == objects_of(session)
    path.write_text(path.read_text().replace("2.5", "0.5"))
    with pytest.raises(FileError, match=r"video.objects\[0\].boxes: times must rise"):
        open_session(path)


def test_an_object_does_not_take_the_colour_of_a_track():
    session = Session(tracks=(Track(colour=PALETTE[0]), Track(colour=PALETTE[2])), video=FLAT)
    found = objects_of(add_objects(session, [seen((0, 0.5))] * 2))
    assert [each.colour for each in found] == [PALETTE[1], PALETTE[3]]
