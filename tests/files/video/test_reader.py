import random
from contextlib import closing
from fractions import Fraction

import av
import numpy as np
import pytest

from cupola import new_session
from cupola.errors import FileError
from cupola.files.video.info import NoPictureError
from cupola.files.video.probe import probe
from cupola.files.video.reader import ROUNDING_S, VideoReader, frame_at
from cupola.spatial.video.framing import SPHERE, Framing
from support import signals
from support.counted_video import BLUE, RED, number_of, picture, write


def frames(path, size=None, start=0.0, end=np.inf, spacing=0.0):
    """Step through a video, and give about one frame in each `spacing`."""
    with closing(VideoReader(path, threads=0)) as reader:
        if start >= reader.info.seconds:
            return
        reader.go(start)
        due = reader.time
        while reader.time < end:
            if reader.time >= due - ROUNDING_S:
                yield reader.frame(size=size)
                due = max(due + spacing, reader.time + spacing / 2)
            if not reader.step():
                return


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("a.mp4", "libx264"), ("a.mkv", "libx264"), ("a.ts", "libx264"), ("a.flv", "libx264"),
        ("a.avi", "mpeg4"), ("a.avi", "libx264"), ("a.mpg", "mpeg2video"), ("a.webm", "libvpx"),
    ],
)  # fmt: skip
def test_every_frame_is_found_in_any_order(tmp_path, name, codec):
    path = write(tmp_path / name, 75, codec=codec)
    info = probe(path)
    assert (info.width, info.height, info.has_sound) == (160, 96, False)
    assert (info.seconds, info.rate) == pytest.approx((3, 25), abs=0.041)
    assert [number_of(frame.pixels) for frame in frames(path)] == list(range(75))
    with closing(VideoReader(path)) as reader:
        for number in [*random.Random(0).sample(range(75), 25), 74, 0]:
            reader.go((number + number % 2 * 0.9) / 25)
            assert number_of(reader.frame().pixels) == number
            assert reader.time == pytest.approx(number / 25, abs=1e-3)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_a_variable_rate_keeps_each_frames_own_time(tmp_path, name):
    times = np.cumsum([0, *np.random.default_rng(0).choice([0.01, 0.033, 0.2, 1.5], 39)])
    path = write(tmp_path / name, times=times)
    assert [frame.time for frame in frames(path)] == pytest.approx(times, abs=1e-3)
    assert probe(path).seconds > times[-1]
    with closing(VideoReader(path)) as reader:
        for number in random.Random(0).sample(range(39), 39):
            reader.go(times[number + 1] - 0.003)
            frame = reader.frame()
            assert number_of(frame.pixels) == number
            assert frame.until == pytest.approx(times[number + 1], abs=1e-3)


def test_a_stretch_at_a_spacing_and_the_ends(tmp_path):
    path = write(tmp_path / "a.mp4")
    some = frames(path, size=(80, 40), start=0.4, end=1.2, spacing=0.2)
    assert [number_of(frame.pixels) for frame in some] == [10, 15, 20, 25]
    assert [number_of(frame_at(path, seconds).pixels) for seconds in (-5, 500)] == [0, 49]
    assert not list(frames(path, start=2))


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("degrees", [0, 90, 180, -90])
def test_a_turned_video_is_upright(tmp_path, degrees, mirrored):
    """FFmpeg turns it anticlockwise, and then flips it."""
    path = write(
        tmp_path / "a.mp4", 2, prepare=lambda s: s.set_display_rotation(degrees, hflip=mirrored)
    )
    expected = np.rot90(picture(0), degrees // 90)[:, :: -1 if mirrored else 1]
    assert probe(path).size() == expected.shape[1::-1]
    assert np.abs(frame_at(path, 0).pixels - expected.astype(int)).mean() < 4


def test_pixels_that_are_not_square_are_stretched(tmp_path):
    def squeeze(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(3, 2)

    info = probe(path := write(tmp_path / "a.mp4", 2, prepare=squeeze))
    assert (info.width, info.height, info.pixel_aspect) == (240, 96, 1.5)
    assert frame_at(path, 0).pixels.shape == (96, 240, 3)


def test_the_upper_eye_is_used(tmp_path):
    def eyes(_):
        return np.concatenate([np.full((48, 96, 3), each, np.uint8) for each in (RED, BLUE)])

    pixels = frame_at(
        write(tmp_path / "a.mp4", 2, paint=eyes), 0, Framing("top_bottom", SPHERE)
    ).pixels
    assert pixels.shape == (48, 96, 3)
    assert np.abs(pixels[:44] - np.array(RED)).max() < 12


@pytest.mark.parametrize(
    ("name", "size", "projection"),
    [
        ("talk", (160, 90), "flat"), ("talk_360p", (160, 90), "flat"),
        ("talk_640x360", (160, 90), "flat"), ("IMG_0360", (160, 90), "flat"),
        ("square", (96, 96), "flat"), ("dome", (160, 80), "equirectangular"),
        ("dome_360", (160, 90), "equirectangular"), ("dome 360", (96, 96), "top_bottom"),
        ("dome_360_TB", (160, 90), "top_bottom"),
    ],
)  # fmt: skip
def test_the_projection_is_guessed(tmp_path, name, size, projection):
    path = write(tmp_path / f"{name}.mp4", 1, paint=lambda n: picture(n, size))
    assert new_session([path]).video.projection == projection


def test_spherical_metadata_outweighs_the_name(tmp_path, data):
    (path := tmp_path / "a.mp4").write_bytes((data / "video/congo_360_top_bottom.mp4").read_bytes())
    assert new_session([path]).video.projection == "top_bottom"


def test_sound_and_cover_art_are_no_picture(tmp_path):
    with pytest.raises(NoPictureError, match=r"has no picture$"):
        probe(signals.write(tmp_path / "a.wav", signals.noise(0.1)))

    def as_cover(stream):
        stream.pix_fmt, stream.disposition = "yuvj420p", av.stream.Disposition.attached_pic

    sound = signals.noise(0.2)
    song = write(tmp_path / "a.mp4", 1, codec="mjpeg", prepare=as_cover, sound=sound)
    with pytest.raises(NoPictureError, match="only cover art"):
        probe(song)


def test_a_file_that_was_cut_short_is_as_long_as_what_is_left(tmp_path):
    whole = write(tmp_path / "a.mkv", 200).read_bytes()
    (path := tmp_path / "b.mkv").write_bytes(whole[: len(whole) // 2])
    numbers = [number_of(frame.pixels) for frame in frames(path)]
    assert 40 < len(numbers) < 120
    assert probe(path).seconds == pytest.approx(len(numbers) / 25, abs=0.2)


def test_a_playlist_is_not_followed(tmp_path):
    write(tmp_path / "real.mp4", 2)
    (path := tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile real.mp4\n")
    with pytest.raises(FileError, match="not a video"):
        probe(path)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts"])
def test_a_damaged_file_works_or_says_why_not(tmp_path, name):
    whole, chance = write(tmp_path / name, 30).read_bytes(), random.Random(1)
    for _ in range(25):
        content = bytearray(whole[: chance.choice([len(whole), chance.randrange(len(whole))])])
        for _ in range(chance.choice([0, 3, 40]) if content else 0):
            content[chance.randrange(len(content))] = chance.randrange(256)
        (path := tmp_path / f"bad {name}").write_bytes(content)
        try:
            times = [frame.time for frame in frames(path, size=(16, 8))]
            frame_at(path, 0.7, size=(16, 8))
        except FileError as error:
            times = [0] * (error.path == path)
        assert times
        assert times == sorted(times)
