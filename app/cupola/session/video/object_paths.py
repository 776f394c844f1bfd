"""Turns a tracked object into directions in the room, and into a track's automation."""

from collections.abc import Collection, Sequence
from functools import partial

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.session.automation.curves import PLACE, with_bypass, with_lane, with_value
from cupola.session.automation.trajectories import fitted, to_places, with_trajectory
from cupola.session.edits import add_tracks, change_tracks
from cupola.session.model import PLACING_PANNERS, Session, Track
from cupola.session.parts.picture import SeenObject, Video, lens_of
from cupola.session.values import MAX_DISTANCE, MAX_SECONDS
from cupola.session.video.objects import boxes_at, span_of
from cupola.spatial.sources.distance import NEAR

PATH_RATE = 10
"""Samples a second, which is close enough for the curve that a lens makes of a straight line."""

_TOLERANCE = np.radians(0.5)
_UNKNOWN_DISTANCE = 2.0
# The root of width × height in metres, as such a thing is usually seen.
_USUAL_SIZES = {
    "person": 1.0, "bicycle": 1.2, "car": 2.2, "motorcycle": 1.4, "bus": 4.5, "truck": 4.0,
    "train": 7.0, "airplane": 18.0, "boat": 4.0, "bird": 0.2, "cat": 0.35, "dog": 0.6,
    "horse": 1.9, "sheep": 0.9, "cow": 1.7, "elephant": 3.3, "bear": 1.3, "zebra": 1.6,
    "giraffe": 3.5, "sports ball": 0.22, "bottle": 0.13, "tv": 0.75, "laptop": 0.3,
}  # fmt: skip


def places_at(video: Video, seen: SeenObject, seconds: Floats, distance: float | None) -> Floats:
    """Rows (n, 3) of unwrapped azimuth, elevation and distance, at rising times on the timeline.

    It is `distance` metres away at its median size, and nearer as it grows. With None, 1 m away.
    """
    boxes = boxes_at(seen, seconds - video.start)
    places = to_places(lens_of(video, seen.aspect).directions(boxes[:, :2]))
    places[:, 2] = 1.0
    if distance is not None:
        metres = distance * _median_size(video, seen) / _sizes(video, seen, boxes)
        places[:, 2] = np.clip(metres, min(NEAR, distance), MAX_DISTANCE)
    return places


def path_times(video: Video, seen: SeenObject) -> Floats:
    """Times on the timeline while an object is seen, with every corner of its path."""
    first, last = span_of(seen)
    even = np.arange(np.ceil(first * PATH_RATE), last * PATH_RATE) / PATH_RATE
    times = np.concatenate([even, [box[0] for box in seen.boxes]]) + video.start
    return np.unique(np.clip(times, 0, MAX_SECONDS).round(3))


def usual_distance(video: Video, seen: SeenObject) -> float:
    """How far away an object is at its median size, if it is as large as most of its kind."""
    if (metres := _USUAL_SIZES.get(seen.label.casefold())) is None:
        return _UNKNOWN_DISTANCE
    return round(min(max(metres / _median_size(video, seen), NEAR), MAX_DISTANCE), 2)


def following(track: Track, video: Video, seen: SeenObject, distance: float | None = None) -> Track:
    """The track, moving with the object. It waits where that appears, and stays where it leaves.

    Movement that it has at other times is kept. So is its own distance, unless `distance` gives
    the object's, as for `places_at`.
    """
    moving = PLACE[:2] if distance is None else PLACE
    times = path_times(video, seen)
    places = places_at(video, seen, times, distance)
    moved = track if track.panner in PLACING_PANNERS else replace(track, panner="ambisonic")
    for parameter, value in zip(moving, places[0].round(3).tolist(), strict=False):
        moved = with_bypass(moved, parameter, False)
        if len(times) == 1:
            moved = with_value(with_lane(moved, parameter, ()), parameter, value)
    if len(times) == 1:
        return moved
    if distance is None:  # `with_trajectory` leaves a bypassed lane alone
        moved = with_bypass(moved, "distance", True)
    moved = with_trajectory(moved, fitted(times, places, tolerance=_TOLERANCE))
    return with_bypass(
        moved, "distance", distance is None and "distance" in track.automation.bypassed
    )


def follower(video: Video, seen: SeenObject, distance: float | None = None) -> Track:
    """A new track of the object's name and colour, with no clips yet."""
    return following(Track(name=seen.name, colour=seen.colour), video, seen, distance)


def with_followers(
    session: Session, objects: Sequence[tuple[SeenObject, float | None]], tracks: Collection[int]
) -> Session:
    """Make these tracks follow the objects in turn. With none, each gets a new track.

    Each object comes with its `distance`, as for `places_at`.
    """
    if (video := session.video) is None:
        return session
    if not tracks:
        return add_tracks(session, (follower(video, *each) for each in objects))
    for seen, distance in sorted(objects, key=lambda each: span_of(each[0])):
        change = partial(following, video=video, seen=seen, distance=distance)
        session = change_tracks(session, tracks, change)
    return session


def _median_size(video: Video, seen: SeenObject) -> float:
    return float(np.median(_sizes(video, seen, boxes_at(seen, np.linspace(*span_of(seen), 101)))))


def _sizes(video: Video, seen: SeenObject, boxes: Floats) -> Floats:
    """The root of each box's width × height, in metres at a distance of 1 m."""
    lens, sides = lens_of(video, seen.aspect), []
    for axis in (0, 1):
        reach = np.zeros((len(boxes), 2))
        reach[:, axis] = boxes[:, 2 + axis] / 2
        one, other = (lens.directions(boxes[:, :2] + sign * reach) for sign in (1, -1))
        apart, along = (np.linalg.norm(each, axis=1) for each in (one - other, one + other))
        sides.append(2 * apart / np.maximum(along, 0.1))
    sizes: Floats = np.maximum(np.sqrt(sides[0] * sides[1]), 1e-6)
    return sizes
