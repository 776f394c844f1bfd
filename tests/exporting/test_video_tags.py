import json
import shutil
import struct
import subprocess

import av
import pytest
from msgspec.structs import replace

import cupola
from cupola.files.video.probe import probe
from cupola.session.parts.picture import framing_of, with_framing
from cupola.spatial.video.framing import HEMISPHERE, PACKINGS, SPHERE, Framing
from support import signals
from support.tagged_video import bounds, box, matroska, mp4, st3d, sv3d, v1, vexu

HALF = bounds(left=0.25, right=0.25)
MESH = bytes(8) + b"raw " + bytes(range(40))


def exported(source, name="out.mp4", video=None, **options):
    """The file, and the warnings that are not of the mix's length."""
    track = signals.track(signals.write(source.with_name("a.wav"), signals.noise(0.05)))
    session = cupola.Session(tracks=(track,), video=video or cupola.new_session([source]).video)
    report = cupola.export(session, out := source.with_name(name), **options)
    return out, " ".join(report.warnings)


@pytest.fixture(params=["V2", "V1", "vexu", "Matroska"])
def vr180(request, tmp_path):
    if request.param == "Matroska":
        return matroska(tmp_path / "a.mkv", 1, 1, HALF)
    if request.param == "V1":
        crop = {"FullPanoWidthPixels": 256, "CroppedAreaLeftPixels": 64}
        return mp4(tmp_path / "a.mp4", xml=v1(StereoMode="left-right", **crop))
    boxes = vexu(b"hequ", b"side") if request.param == "vexu" else st3d(2) + sv3d(body=HALF)
    return mp4(tmp_path / "a.mp4", boxes)


@pytest.mark.parametrize("name", ["out.mp4", "out.mov"])
def test_vr180_keeps_its_tags(vr180, name):
    out, warnings = exported(vr180, name)
    content = out.read_bytes()
    assert (content.count(st3d(2)), content.count(box(b"equi", HALF)), warnings) == (1, 1, "")
    apple = vexu(b"hequ", b"side")
    assert content.count(b"vexu") == content.count(apple) == vr180.read_bytes().count(apple)
    assert probe(out).framing == Framing("left_right", HEMISPHERE)
    if shutil.which("ffprobe"):
        command = ["ffprobe", "-v", "error", "-show_streams", "-of", "json", out]
        picture = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        facts = {k: v for each in picture["streams"][0]["side_data_list"] for k, v in each.items()}
        assert facts["type"] == "side by side"
        assert facts["projection"] in ("tiled equirectangular", "half equirectangular")


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("coverage", [None, SPHERE, (100, -20.5, 30, -60)])
def test_a_chosen_framing_is_written_and_the_change_is_told(tmp_path, packing, coverage):
    source = mp4(tmp_path / "a.mp4", st3d(2) + sv3d(body=HALF) + vexu(b"hequ", b"side"))
    framing = Framing(packing, coverage)
    video = with_framing(cupola.Video(file=source), framing, is_chosen=True)
    out, warnings = exported(source, video=video)
    tags = probe(out).tags
    assert Framing(tags.packing or "mono", tags.coverage) == framing
    assert "as the session says, but a.mp4 is tagged 180°" in warnings


def test_bounds_are_top_bottom_left_and_right(tmp_path):
    source = mp4(tmp_path / "a.mp4")
    video = cupola.Video(file=source, projection="equirectangular", coverage=(0, -135, 45, -67.5))
    content = exported(source, video=video)[0].read_bytes()
    assert struct.pack(">4s5I", b"equi", 0, 1 << 30, 1 << 29, 1 << 31, 1 << 29) in content


@pytest.mark.parametrize("projection", ["flat", "equirectangular"])
def test_a_format_1_session_is_shown_as_it_was_and_does_not_relabel(vr180, projection):
    document = {"format": 1, "tracks": [], "video": {"file": vr180.name, "projection": projection}}
    (path := vr180.with_name("old.cupola")).write_text(json.dumps(document))
    video = cupola.open_session(path).video
    assert framing_of(video) == Framing("mono", None if projection == "flat" else SPHERE)
    out, warnings = exported(vr180, video=video)
    assert probe(out).framing == Framing("left_right", HEMISPHERE)
    assert "keeps the tags" in warnings
    assert (
        "as the session says" in exported(vr180, video=replace(video, projection="top_bottom"))[1]
    )


@pytest.mark.parametrize(("number", "kind", "body"), [(2, b"cbmp", bytes(12)), (3, b"mshp", MESH)])
@pytest.mark.parametrize("container", ["mp4", "mkv"])
def test_a_cube_map_or_a_mesh_keeps_its_tags(tmp_path, container, number, kind, body):
    path = tmp_path / f"a.{container}"
    source = (
        mp4(path, st3d(2) + sv3d(kind, body))
        if container == "mp4"
        else matroska(path, 1, number, body)
    )
    out, warnings = exported(source)
    content = out.read_bytes()
    assert (box(kind, body) in content, st3d(2) in content, b"equi" in content) == (
        True,
        True,
        False,
    )
    assert "keeps its tags" in warnings


def test_what_is_not_carried_over_is_told(tmp_path):
    assert "pose" in exported(mp4(tmp_path / "a.mp4", sv3d(yaw=90)))[1]
    assert "that tag is lost" in exported(matroska(tmp_path / "b.mkv", 10))[1]


@pytest.mark.parametrize("name", ["out.mp4", "out.mov"])
@pytest.mark.parametrize(
    ("to", "comment"), [("binaural", "Binaural: play on headphones."), ("ambix", None)]
)
def test_binaural_sound_says_so(tmp_path, name, to, comment):
    with av.open(str(exported(mp4(tmp_path / "a.mp4"), name, to=to)[0])) as container:
        assert container.metadata.get("comment") == comment
