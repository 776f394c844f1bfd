import json
import shutil
import struct
import subprocess
import sys

import av
import numpy as np
import pytest
from scipy import signal

import cupola
from cupola.files.audio.reader import AudioReader, probe
from cupola.session.parts.picture import Video
from support import signals
from support.camera_sounds import RATE, babble, write_camera

SOUND = babble(3) / 2
needs_ffprobe = pytest.mark.skipif(not shutil.which("ffprobe"), reason="FFmpeg is not installed")


@pytest.fixture
def film(tmp_path):
    """Two seconds with reordered frames, a key frame in each half, and a quarter turn."""
    options = {"g": "10", "bf": "2", "sc_threshold": "0"}
    return write_camera(
        tmp_path / "film.mp4",
        SOUND[:9000],
        seconds=2,
        codec="libx264",
        options=options,
        rotation=90,
    )


def mix(film, azimuth=50, elevation=20, /, **video):
    voice = signals.write(film.with_name("voice.wav"), SOUND[None])
    track = signals.track(voice, azimuth, elevation)
    return cupola.Session(order=3, tracks=(track,), video=Video(file=film, **video))


def pictures(path):
    with av.open(str(path)) as container:
        frames = container.decode(video=0)
        return [(round(f.time, 4), f.rotation, f.to_ndarray().tobytes()) for f in frames]


def sound(path):
    with AudioReader(path, RATE) as reader:
        return reader.read(0, probe(path).frames)


def lag(heard, played):
    return int(signal.correlate(heard, played).argmax()) - (len(played) - 1)


def ffprobe(path):
    command = ["ffprobe", "-v", "error", "-show_streams", "-of", "json", path]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["streams"]


@pytest.mark.parametrize(("name", "within"), [("out.mp4", 0.01), ("out.mov", 1e-5)])
@pytest.mark.parametrize("start", [0.25, -0.5])
def test_the_picture_is_copied_and_the_field_comes_back_in_time(film, name, within, start):
    report = cupola.export(mix(film, start=start), out := film.with_name(name))
    assert pictures(out) == pictures(film)
    field, expected = sound(out), np.pad(SOUND, RATE)[round((1 + start) * RATE) :][: 2 * RATE]
    assert (report.channels, report.frames) == field.shape == (4, 2 * RATE)
    assert lag(field[0], expected) == 0
    gains = field @ expected / (expected @ expected)
    assert gains == pytest.approx(signals.ambix_gains(1, 50, 20), abs=within)
    assert "cut off" in report.warnings[0]


def test_the_field_is_turned_to_the_pictures_front(film):
    cupola.export(mix(film, 120, 30, azimuth=120, elevation=0), out := film.with_name("out.mov"))
    played = SOUND[: 2 * RATE]
    gains = sound(out) @ played / (played @ played)
    assert gains == pytest.approx(signals.ambix_gains(1, 0, 30), abs=1e-4)


@pytest.mark.parametrize("virtual", [False, True])
def test_binaural_faces_the_picture_too(film, virtual):
    options = {"to": "binaural", "virtual_speakers": virtual, "layout": "quad"}
    cupola.export(mix(film, 135, 0, azimuth=90), out := film.with_name("out.mp4"), **options)
    cupola.export(mix(film, 45, 0), plain := film.with_name("plain.wav"), **options)
    ears, expected = sound(out), signals.read(plain)[:, : 2 * RATE]
    assert signals.power_db(ears - expected) < signals.power_db(expected) - 20


def test_a_tilted_camera_sees_ahead_what_it_points_at(film):
    cupola.export(mix(film, -70, 40, azimuth=-70, elevation=40), out := film.with_name("out.mov"))
    w, y, z, x = sound(out)
    assert np.abs([x - w, y, z]).max() < 1e-4


def test_a_range_begins_on_a_frame_between_key_frames(film):
    cupola.export(mix(film, start=0.1), out := film.with_name("out.mp4"), span=(1.45, 1.9))
    expected = [(round(time - 1.3, 4), *rest) for time, *rest in pictures(film)[13:18]]
    assert pictures(out)[:5] == expected
    assert lag(sound(out)[0], SOUND[round(1.4 * RATE) :][: RATE // 2]) == 0


def test_a_matroska_source_which_has_no_decoding_times(tmp_path):
    film = write_camera(tmp_path / "a.mkv", None, seconds=2, codec="libx264", options={"bf": "3"})
    cupola.export(mix(film), tmp_path / "out.mp4")
    assert pictures(tmp_path / "out.mp4") == pictures(film)


def test_it_is_normalised_like_any_export(film):
    report = cupola.export(mix(film), out := film.with_name("out.mp4"), loudness_lufs=-23)
    again = signals.track(signals.write(film.with_name("w.wav"), sound(out)[:1]))
    measured = cupola.export(cupola.Session(tracks=(again,)), film.with_name("m.wav"))
    assert (report.loudness_lufs, measured.loudness_lufs) == pytest.approx((-23, -23), abs=0.1)


def test_the_boxes_are_as_googles_rfcs_spell_them(film):
    cupola.export(mix(film, projection="top_bottom"), out := film.with_name("out.mp4"))
    content = out.read_bytes()
    sa3d = "00000024 53413344 00 00 00000001 00 00 00000004 00000000 00000001 00000002 00000003"
    assert bytes.fromhex(sa3d) in content
    assert b"\0\0\0\x0dst3d\0\0\0\0\1" in content
    proj = struct.pack(">I4sI4s16xI4s20x", 60, b"proj", 24, b"prhd", 28, b"equi")
    order = [content.rindex(part) for part in (b"avcC", b"st3d", b"sv3d", b"svhd", proj)]
    assert order == sorted(order)


@needs_ffprobe
@pytest.mark.parametrize("name", ["out.mp4", "out.mov"])
def test_ffprobe_reads_what_is_added_and_what_is_kept(film, name):
    cupola.export(mix(film, projection="top_bottom"), added := film.with_name(name))
    cupola.export(mix(added, projection="top_bottom"), kept := film.with_name("kept.mp4"))
    cupola.export(mix(added), unknown := film.with_name("taken for flat.mp4"))
    for out in (added, kept, unknown):
        picture, heard = ffprobe(out)
        facts = {key: value for each in picture["side_data_list"] for key, value in each.items()}
        assert (facts["projection"], facts["type"]) == ("equirectangular", "top and bottom")
        assert (facts["rotation"], heard["channel_layout"]) == (90, "ambisonic 1")
        assert float(picture["start_time"]) == float(heard["start_time"]) == 0
        assert len(pictures(out)) == 20  # the FFmpeg in PyAV is far newer
    command = ["ffmpeg", "-v", "error", "-i", added, "-f", "f32le", "-"]
    field = np.frombuffer(subprocess.run(command, check=True, capture_output=True).stdout, "<f4")
    assert lag(field[::4], SOUND[: 2 * RATE]) == 0


def test_flat_and_binaural_has_no_spatial_boxes(film):
    cupola.export(mix(film), out := film.with_name("out.mp4"), to="binaural")
    assert not any(box in out.read_bytes() for box in (b"SA3D", b"sv3d", b"st3d"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"to": "speakers"}, "ambix or binaural"),
        ({"order": 2}, "order 1"),
        ({"head_locked": True}, "head-locked"),
        ({"bits": 24}, "use .mov"),
        ({"sample_rate": 96_000}, "use .mov"),
        ({"span": (2.5, 2.8)}, "no picture in that range"),
    ],
)
def test_what_a_video_cannot_hold_is_refused(film, options, cause):
    with pytest.raises(cupola.CupolaError, match=cause):
        cupola.export(mix(film), film.with_name("out.mp4"), **options)


def test_a_session_with_no_video_says_so(film):
    with pytest.raises(cupola.CupolaError, match="the session has none"):
        cupola.export(cupola.Session(tracks=mix(film).tracks), film.with_name("out.mp4"))


def test_a_codec_that_mp4_cannot_hold_is_explained(tmp_path):
    film = write_camera(tmp_path / "a.webm", None, seconds=0.3, codec="libvpx")
    with pytest.raises(cupola.CupolaError, match=r"a\.webm: has a vp8 picture.*convert it"):
        cupola.export(mix(film), tmp_path / "out.mp4")


def test_the_source_is_never_overwritten(film):
    before = film.read_bytes()
    (link := film.with_name("link.mp4")).hardlink_to(film)
    for name in (film, link):
        with pytest.raises(cupola.CupolaError, match="is this session's video"):
            cupola.export(mix(film), name)
    assert film.read_bytes() == before


def test_a_cancel_leaves_the_old_file(film):
    def cancel(done):
        if done > 0.3:
            raise KeyboardInterrupt

    session, out = mix(film), film.with_name("out.mp4")
    out.write_bytes(b"old")
    before = set(film.parent.iterdir())
    with pytest.raises(KeyboardInterrupt):
        cupola.export(session, out, progress=cancel)
    assert (set(film.parent.iterdir()), out.read_bytes()) == (before, b"old")


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on a file's size")
@pytest.mark.parametrize("missing", [50_000, 1000, 10], ids=["samples", "index", "boxes"])
def test_a_full_disk_leaves_no_half_file(film, missing):
    import resource

    session, out = mix(film), film.with_name("out.mov")
    cupola.export(session, out)
    room, limits = out.stat().st_size - missing, resource.getrlimit(resource.RLIMIT_FSIZE)
    out.unlink()
    before = set(film.parent.iterdir())
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        with pytest.raises(cupola.CupolaError, match=r"out\.mov: file too large"):
            cupola.export(session, out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert set(film.parent.iterdir()) == before
