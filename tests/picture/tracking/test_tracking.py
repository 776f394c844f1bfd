"""Composites on known paths. benchmarks/tracking.py has the larger ones, and real people."""

import numpy as np
import pytest

from cupola.errors import CupolaError
from cupola.picture.tracking.run import detect_objects, find_moving, follow_box
from cupola.session.parts.picture import Video
from cupola.session.video.objects import boxes_at, span_of
from support.detectors import red_finder
from support.synthetic_video import pasted, sprite, texture, worst_error, write_film

FLAT, ROUND = (256, 144), (384, 192)
RED, BLUE = sprite((20, 36), (20, 20, 230), contrast=10), sprite((20, 36), (220, 90, 20), 1)
BALL = sprite((16, 16), (10, 10, 240), contrast=0, is_round=True)


def line(start, end, seconds=3, y=0.5):
    return lambda t: (start + (end - start) * t / seconds, y + 0 * t)


def over_the_seam(t):
    return 0.85 + 0.1 * t, 0.4 + 0.1 * np.sin(1.5 * t)


def film(folder, things, size=FLAT, seconds=3, after=lambda pixels, t: pixels):
    background, wraps = texture(size, 7, contrast=25), size == ROUND

    def draw(t):
        pixels = background
        for thing, route in things:
            pixels = pasted(pixels, thing, *route(t), wraps=wraps)
        return after(pixels, t)

    file = write_film(folder / "film.mp4", draw, seconds)
    return Video(file=file, projection="equirectangular" if wraps else "flat")


def region(thing, route, seconds, size=FLAT):
    return (*route(seconds)[:2], thing.shape[1] / size[0], len(thing) / size[1])


def check(video, found, *routes, seconds=3, within=2):
    assert len(found.objects) == len(routes)
    for route in routes:
        best = min(found.objects, key=lambda seen: worst_error(video, seen, route))
        assert worst_error(video, best, route) < within
        assert span_of(best) == pytest.approx((0, seconds), abs=0.15)


def with_pillar(pixels, t):
    pixels = pixels.copy()
    pixels[:, 108:148] = 60
    return pixels


@pytest.mark.parametrize("way", ["motion", "box", "detector"])
def test_a_thing_is_followed_over_the_seam(way, tmp_path):
    video = film(tmp_path, [(BALL, over_the_seam)], ROUND)
    if way == "box":
        found = follow_box(video, region(BALL, over_the_seam, 2, ROUND), 2)
    elif way == "motion":
        found = find_moving(video)
    else:
        found = detect_objects(video, red_finder(tmp_path / "m.onnx"))
    check(video, found, over_the_seam)
    assert not found.warnings


@pytest.mark.parametrize("other", [BLUE, RED], ids=["unlike", "twins"])
def test_two_who_cross_keep_their_identities(other, tmp_path):
    routes = line(0.15, 0.85), line(0.8, 0.2)
    video = film(tmp_path, [(RED, routes[0]), (other, routes[1])])
    check(video, find_moving(video), *routes)


def test_two_who_meet_and_turn_back_are_told_apart_by_their_colours(tmp_path):
    def turning(side):
        return lambda t: (0.5 + side * (0.01 + 0.2 * np.hypot(t - 1.5, 0.1)), 0.5 + 0 * t)

    video = film(tmp_path, [(RED, turning(1)), (BLUE, turning(-1))])
    check(video, find_moving(video), turning(1), turning(-1))


@pytest.mark.parametrize("way", ["motion", "box", "detector"])
def test_a_thing_is_the_same_after_a_pillar(way, tmp_path):
    video = film(tmp_path, [(RED, route := line(0.1, 0.9))], after=with_pillar)
    if way == "box":
        found = follow_box(video, region(RED, route, 0), 0)
    elif way == "motion":
        found = find_moving(video)
    else:
        found = detect_objects(video, red_finder(tmp_path / "m.onnx"))
    check(video, found, route)


def test_a_long_wait_leaves_no_ghost(tmp_path):
    def route(t):
        return 0.2 + 0.25 * np.maximum(t - 2.6, 0) ** 2, 0.5 + 0 * t

    video = film(tmp_path, [(RED, route)], seconds=4)
    check(video, find_moving(video), route, seconds=4)


def test_a_trembling_camera_and_a_change_of_exposure_are_no_objects(tmp_path):
    def shaken(pixels, t):
        return (np.roll(pixels, round(2 * np.sin(9 * t)), axis=1) * (1 - 0.1 * t)).astype(np.uint8)

    video = film(tmp_path, [(RED, route := line(0.2, 0.8))], after=shaken)
    check(video, find_moving(video), route)


def test_a_moving_camera_is_said(tmp_path):
    video = film(tmp_path, [], seconds=2, after=lambda p, t: np.roll(p, round(30 * t), axis=1))
    found = find_moving(video)
    assert not found.objects
    assert "The camera moves" in found.warnings[0]


@pytest.mark.parametrize("seconds", [1 / 15, 1])
def test_a_still_picture_has_nothing_that_moves(seconds, tmp_path):
    found = find_moving(film(tmp_path, [], seconds=seconds))
    assert not found.objects
    assert "Nothing moves" in found.warnings[0]


def test_a_box_grows_with_its_thing_while_the_camera_pans(tmp_path):
    background, route = texture(FLAT, 3), line(0.3, 0.6)

    def draw(t):
        return pasted(np.roll(background, round(-40 * t), axis=1), BLUE, *route(t), 2 ** (t / 3))

    video = Video(file=write_film(tmp_path / "film.mp4", draw, 3))
    check(video, found := follow_box(video, region(BLUE, route, 0), 0), route, within=1)
    first, last = boxes_at(found.objects[0], [0, 2.9])[:, 3]
    assert last / first == pytest.approx(2 ** (2.9 / 3), rel=0.1)


def test_a_box_is_lost_when_its_thing_vanishes(tmp_path):
    def route(t):
        return 0.3 + 0.1 * t, 0.5 if 0.5 < t < 2.05 else 5

    found = follow_box(film(tmp_path, [(BLUE, route)]), region(BLUE, route, 1), 1)
    assert span_of(found.objects[0]) == pytest.approx((8 / 15, 2), abs=0.01)
    assert [text.split(",")[0] for text in found.warnings] == [
        "It is lost after 2.0 s",
        "It is lost before 0.5 s",
    ]


def test_a_thing_that_leaves_is_held_at_the_edge(tmp_path):
    (seen,) = find_moving(film(tmp_path, [(RED, line(0.4, 1.6))])).objects
    assert boxes_at(seen, 3)[:2] == pytest.approx((1, 0.5), abs=0.02)


def test_an_empty_box_is_refused(tmp_path):
    video = film(tmp_path, [], seconds=0.2, after=with_pillar)
    with pytest.raises(CupolaError, match="nothing in the box"):
        follow_box(video, (0.5, 0.5, 0.05, 0.1), 0)
