import json

import numpy as np
import pytest
from pythonosc.osc_message import OscMessage

from cupola import extras
from cupola.cli.main import main
from cupola.files.sessions.saving import save_session
from cupola.files.sessions.session_file import open_session
from cupola.session.automation.curves import value_at
from cupola.session.model import Session, Track
from cupola.session.parts.picture import SeenObject, Video
from support.detectors import red_finder
from support.osc import own_socket, port_of
from support.synthetic_video import pasted, sprite, texture, write_film


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    """2:1, so it is taken for 360°. A ball goes from azimuth 90° to the right at 36° a second."""
    backdrop, ball = texture((256, 128), 1), sprite((14, 14), (0, 0, 250), 0, 0, True)
    path = tmp_path_factory.mktemp("track") / "film.mp4"
    return write_film(path, lambda t: pasted(backdrop, ball, 0.25 + 0.1 * t, 0.5), 2)


def tracked(capsys, *arguments):
    assert main(["track", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("way", ["motion", "box", "model"])
def test_paths_are_seconds_azimuth_and_elevation(way, film, capsys, tmp_path):
    options = {
        "motion": [],
        "box": ["--box", 82.6, 57, 14, 14, "--at", 1],
        "model": ["--model", red_finder(tmp_path / "m.onnx")],
    }
    (found,) = tracked(capsys, film, *options[way])["objects"]
    seconds, azimuth, elevation = np.array(found["path"]).T
    assert found["label"] == ("sports ball" if way == "model" else "object")
    assert (seconds[0], seconds[-1]) == (0, 1.933)
    assert np.hypot(azimuth - (90 - 36 * seconds), elevation).max() < 2


@pytest.mark.parametrize("way", ["motion", "box", "model"])
@pytest.mark.parametrize("is_named", [True, False])
def test_a_side_by_side_part_of_the_sphere_is_tracked_in_its_left_eye(
    way, is_named, capsys, tmp_path
):
    backdrop, ball = texture((128, 128), 1), sprite((14, 14), (0, 0, 250), 0, 0, True)

    def draw(t):
        return np.hstack([pasted(backdrop, ball, 0.25 + 0.2 * t, 0.4), backdrop])

    film = write_film(tmp_path / ("a_180_sbs.mp4" if is_named else "a.mp4"), draw, 2)
    options = {
        "motion": [],
        "box": ["--box", 50.6, 44.2, 14, 14, "--at", 1],
        "model": ["--model", red_finder(tmp_path / "m.onnx")],
    }[way]
    left, right, top, bottom = (90, -90, 90, -90) if is_named else (150, 30, 70, -50)
    if not is_named:
        options += ["--packing", "left_right", "--coverage", left, right, top, bottom]
    result = tracked(capsys, film, *options)
    assert any("a guess" in warning for warning in result["warnings"]) == is_named
    (found,) = result["objects"]
    seconds, azimuth, elevation = np.array(found["path"]).T
    assert azimuth == pytest.approx(left + (right - left) * (0.25 + 0.2 * seconds), abs=2)
    assert elevation == pytest.approx(top + (bottom - top) * 0.4, abs=2)


def test_a_field_of_view_makes_it_flat(film, capsys):
    result = tracked(capsys, film, "--fov", 90)
    assert result["projection"] == "flat"
    assert result["objects"][0]["path"][0][1] == pytest.approx(np.degrees(np.arctan(0.5)), abs=0.5)


def test_a_session_is_made_and_then_added_to(film, capsys, tmp_path):
    tracked(capsys, film, "-o", path := tmp_path / "a.cupola")
    tracked(capsys, film, "-o", path)
    session = open_session(path)
    assert [track.name for track in session.tracks] == ["Object 1", "Object 2"]
    assert len(session.video.objects) == 2
    assert value_at(session.tracks[0], "azimuth", 1) == pytest.approx(54, abs=1)


@pytest.fixture
def session(tmp_path):
    """Its objects stand at 90° to the left and 45° up, and go from the front to the right."""
    objects = (
        SeenObject(name="Bird", boxes=((0, 0.25, 0.25, 0.1, 0.1),)),
        SeenObject(name="Car", boxes=((0, 0.5, 0.5, 0.1, 0.1), (0.05, 0.75, 0.5, 0.1, 0.1))),
    )
    video = Video(file=tmp_path / "film.mp4", projection="equirectangular", objects=objects)
    save_session(Session(video=video, tracks=(Track(name="Engine"),)), tmp_path / "a.cupola")
    return tmp_path / "a.cupola"


def test_a_track_follows_an_object_of_the_session(session, capsys):
    tracked(capsys, session, "--only", "Car", "--on", "Engine", "--distance", "-o", session)
    (track,) = open_session(session).tracks
    assert (value_at(track, "azimuth", 5), value_at(track, "distance", 5)) == (-90, 2)


@pytest.mark.parametrize(
    ("convention", "first", "last"),
    [
        ("adm", ["/adm/obj/1/aed", 90, 45, 1], ["/adm/obj/2/aed", -90, 0, 1]),
        (
            "spatgris",
            ["/spat/serv", "deg", 1, -90, 45, 1, 0, 0],
            ["/spat/serv", "deg", 2, 90, 0, 1, 0, 0],
        ),
        ("multi-encoder", ["/MultiEncoder/azimuth0", 90], ["/MultiEncoder/azimuth1", -90]),
        ("stereo-encoder", ["/StereoEncoder/azimuth", 90], ["/StereoEncoder/elevation", 45]),
    ],
)
def test_paths_are_sent_by_osc(convention, first, last, session, capsys):
    with own_socket() as receiver:
        tracked(capsys, session, "--osc", port_of(receiver), "--osc-as", convention)
        heard = []
        while last not in heard:
            message = OscMessage(receiver.recv(1024))
            heard.append([message.address, *message.params])
    assert heard[0] == first


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--fov", "nan"], "--fov is from 5 to 170"),
        (["--box", "300", "200", "9", "9"], "within its 256 × 128 pixels"),
        (["--box", "9", "9", "2", "2"], "too small"),
        (["--box", "9", "9", "9", "9", "--at", "7"], "no frame at 7 s"),
        (["--osc", "99999"], "not a port"),
        (["--model", "absent.onnx"], "absent.onnx"),
        (["-o", "paths.json"], "ends in .cupola"),
    ],
)
def test_bad_options_say_why(options, cause, film, capsys):
    assert main(["track", str(film), *options]) == 2
    assert cause in capsys.readouterr().err


def test_another_videos_session_is_left_alone(film, session, capsys):
    before = session.read_bytes()
    assert main(["track", str(film), "-o", str(session)]) == 2
    assert "has another video" in capsys.readouterr().err
    assert session.read_bytes() == before


def test_a_missing_extra_gives_the_line_that_installs_it(film, capsys, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    assert main(["track", str(film)]) == 2
    assert "pip install opencv-python-headless" in capsys.readouterr().err
