import time
from contextlib import closing

import numpy as np
import pytest

from cupola.files.video.probe import probe
from cupola.live.pose import head_axes
from cupola.picture.frame_server import FrameServer, covers
from cupola.picture.viewport import Warp
from cupola.spatial.video.framing import FLAT
from cupola.spatial.video.lens import Lens
from support.counted_video import number_of, write

SIZE = 80, 48


def centres(width, height):
    across, down = (np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height
    return np.stack(np.meshgrid(across, down), axis=-1)


@pytest.mark.parametrize("head", [(0, 0, 0), (180, 0, 0), (-70, 85, 0), (30, -20, 45)])
def test_each_pixel_of_the_window_shows_its_own_direction(head):
    """The picture's colours are the coordinates of its directions."""
    lens, pane, axes = Lens(azimuth=40, elevation=10), Lens("flat", 100, 2), head_axes(*head)
    pixels = np.full((32, 64, 4), 255, np.uint8)
    pixels[..., :3] = np.round(127.5 + 127.5 * lens.directions(centres(64, 32)))
    seen = Warp(lens, (64, 32), pane, axes, (90, 45)).apply(pixels, 0)
    colours = seen.view(np.uint8).reshape(45, 90, 4)[..., :3]
    errors = np.abs(colours - 127.5 - 127.5 * pane.directions(centres(90, 45)) @ axes)
    assert np.percentile(errors, 99) < 3  # the nearest pixel would be 6 off
    assert errors.max() < 8


def test_a_flat_picture_hangs_in_front_and_nowhere_else():
    lens, pane = Lens("flat", 2 * np.degrees(np.arctan(0.5)), 1), Lens("flat", 90, 1)
    white = np.full((8, 8, 4), 255, np.uint8)
    ahead, behind = (
        Warp(lens, (8, 8), pane, head_axes(yaw, 0, 0), (40, 40)).apply(white, 0) for yaw in (0, 180)
    )
    assert np.count_nonzero(ahead) == np.count_nonzero(ahead[10:30, 10:30]) == 400
    assert not behind.any()


def shown(projector, seconds, is_playing=False):
    for _ in range(6000):
        frame = projector.show(seconds, SIZE, is_playing)
        if frame and covers(frame, seconds) and frame.pixels.shape[1::-1] == SIZE:
            return number_of(frame.pixels)
        if projector.problem:
            return None
        time.sleep(0.005)
    raise AssertionError("no frame came")


def test_the_latest_wish_wins_and_playing_goes_on_from_it(tmp_path):
    path = write(tmp_path / "a.mp4", 200, key_every=100)
    with closing(FrameServer(path, probe(path), FLAT, lambda: None)) as projector:
        for seconds in np.random.default_rng(0).uniform(0, 8, 200):
            projector.show(seconds, SIZE, False)
        assert shown(projector, 3.0) == 75
        numbers = [76, 77, 78, 85, 86, 199, 10, 11]
        assert [shown(projector, number / 25, True) for number in numbers] == numbers


def test_a_file_that_has_gone_is_reported(tmp_path):
    info = probe(path := write(tmp_path / "a.mp4", 2))
    path.unlink()
    with closing(FrameServer(path, info, FLAT, lambda: None)) as projector:
        assert shown(projector, 0) is None
        assert "a.mp4: no such file" in projector.problem


@pytest.mark.parametrize(
    ("coverage", "head", "blank"),
    [
        ((90, -90, 90, -90), (90, 0, 0), np.s_[:, :20]),
        ((180, -180, 0, -90), (180, 0, 0), np.s_[:20]),
    ],
)
def test_beyond_its_coverage_a_picture_is_blank(coverage, head, blank):
    warp = Warp(Lens(coverage=coverage), (8, 8), Lens("flat", 90, 1), head_axes(*head), (40, 40))
    expected = np.full((40, 40), 0xFFFFFFFF)
    expected[blank] = 0
    assert (warp.apply(np.full((8, 8, 4), 255, np.uint8), 0) == expected).all()
