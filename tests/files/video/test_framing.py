import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cupola import CupolaError, Session, new_session, open_session, save_session
from cupola.files.importing.importer import import_files
from cupola.files.video.framing import framing_from
from cupola.files.video.probe import probe
from cupola.files.video.reader import frame_at
from cupola.files.video.tags import VideoTags, matroska_tags, mp4_tags
from cupola.session.parts.picture import framing_of
from cupola.spatial.video.framing import HEMISPHERE, PACKINGS, SPHERE, Framing
from support.counted_video import write
from support.tagged_video import LEFT_EYE, bounds, eyes, matroska, mp4, st3d, sv3d, v1, vexu

HALF = bounds(left=0.25, right=0.25)
PART = bounds(top=0.25, bottom=0.125, left=0.5, right=0.125)
VR180 = Framing("left_right", HEMISPHERE)
CROP = {
    "FullPanoWidthPixels": 4000, "CroppedAreaImageWidthPixels": 1000, "CroppedAreaLeftPixels": 1000,
    "FullPanoHeightPixels": 2000, "CroppedAreaImageHeightPixels": 1000, "CroppedAreaTopPixels": 250,
}  # fmt: skip


def imported(path):
    result = import_files(Session(), [path])
    return framing_of(result.session.video), " ".join(result.warnings)


@pytest.mark.parametrize(
    ("boxes", "xml", "framing"),
    [
        (st3d(2) + sv3d(body=HALF), None, VR180),
        (st3d(4) + sv3d(), None, Framing("right_left", SPHERE)),
        (st3d(0) + sv3d(body=PART), None, Framing("mono", (0, -135, 45, -67.5))),
        (st3d(2), None, Framing("left_right")),
        (b"", v1(StereoMode="left-right"), Framing("left_right", SPHERE)),
        (b"", v1(**CROP), Framing("mono", (90, 0, 67.5, -22.5))),
        (st3d(2) + sv3d(body=HALF), v1(StereoMode="top-bottom"), VR180),
        (vexu(b"hequ", b"side"), None, VR180),
        (vexu(b"equi", b"over", eyes=11), None, Framing("bottom_top", SPHERE)),
        (vexu(b"rect", b"side", eyes=11), None, Framing("right_left")),
    ],
    ids=lambda value: str(value) if isinstance(value, Framing) else "",
)  # fmt: skip
def test_an_mp4_is_framed_as_it_declares(tmp_path, boxes, xml, framing):
    assert imported(mp4(tmp_path / "a.mp4", boxes, xml)) == (framing, "")


@pytest.mark.parametrize(
    ("mode", "kind", "private", "framing"),
    [
        (1, 1, HALF, VR180),
        (11, 1, None, Framing("right_left", SPHERE)),
        (3, 1, None, Framing("top_bottom", SPHERE)),
        (2, 1, HALF, Framing("bottom_top", HEMISPHERE)),
        (1, None, None, Framing("left_right")),
    ],
)
def test_matroska_is_framed_as_it_declares(tmp_path, mode, kind, private, framing):
    assert imported(matroska(tmp_path / "a.mkv", mode, kind, private)) == (framing, "")


def test_matroska_may_have_the_first_rfcs_xml(tmp_path):
    def tag(stream):
        stream.metadata["spherical-video"] = v1(StereoMode="top-bottom")

    assert imported(write(tmp_path / "a.mkv", 2, prepare=tag)) == (
        Framing("top_bottom", SPHERE),
        "",
    )


def test_h264_may_state_its_own_packing(tmp_path):
    def pack(stream):
        stream.codec_context.options = {"x264-params": "frame-packing=3"}

    path = write(tmp_path / "a.ts", 25, paint=eyes("left_right"), prepare=pack)
    assert imported(path) == (Framing("left_right"), "")


def test_tags_outrank_the_name_and_a_guess_says_so(tmp_path):
    assert imported(mp4(tmp_path / "a_360_TB.mp4", st3d(2) + sv3d(body=HALF))) == (VR180, "")
    framing, note = imported(mp4(tmp_path / "b_180_sbs.mp4"))
    assert framing == VR180
    assert "180°, side by side, a guess from its name" in note
    assert "360°, mono, a guess from its shape" in imported(mp4(tmp_path / "c.mp4"))[1]


@pytest.mark.parametrize(
    ("name", "aspect", "packing", "coverage"),
    [
        ("a_180_sbs", 16 / 9, "left_right", HEMISPHERE), ("VR180", 2, "left_right", HEMISPHERE),
        ("a_180x180_3dh", 2, "left_right", HEMISPHERE), ("a VR180", 1, "mono", HEMISPHERE),
        ("a_180_TB", 0.5, "top_bottom", HEMISPHERE), ("a_180_RL", 2, "right_left", HEMISPHERE),
        ("a_LR", 2, "left_right", HEMISPHERE), ("a_LR", 4, "left_right", SPHERE),
        ("a_360_LR", 2, "left_right", SPHERE), ("a_TB", 1, "top_bottom", SPHERE),
        ("a_3dh", 32 / 9, "left_right", None), ("a.3D.HSBS", 16 / 9, "left_right", None),
        ("a_TB", 16 / 9, "top_bottom", None), ("a_360_bt709", 2, "mono", SPHERE),
        ("take_180", 16 / 9, "mono", None), ("a_180p", 16 / 9, "mono", None),
        ("IMG_0180", 1, "mono", None), ("ici_ou_la", 16 / 9, "mono", None),
        ("a_320x180", 16 / 9, "mono", None), ("from the 2tb disk", 16 / 9, "mono", None),
    ],
)  # fmt: skip
def test_the_usual_words_in_names(name, aspect, packing, coverage):
    framing, notes = framing_from(VideoTags(), name, aspect)
    assert framing == Framing(packing, coverage)
    assert bool(notes) == (framing != Framing())


def test_what_cannot_be_shown_gets_a_note(tmp_path):
    cube, mesh = sv3d(b"cbmp", bytes(12)), st3d(3) + sv3d(b"mshp", bytes(30))
    assert "a cube map, which Cupola cannot show" in imported(mp4(tmp_path / "a.mp4", cube))[1]
    assert "a mesh, which Cupola cannot show" in imported(mp4(tmp_path / "b.mp4", mesh))[1]
    assert "a mesh" in imported(matroska(tmp_path / "c.mkv", 1, 3, bytes(30)))[1]
    assert "an anaglyph" in imported(matroska(tmp_path / "d.mkv", 10))[1]


@pytest.mark.parametrize("packing", PACKINGS)
def test_the_left_eye_is_shown(tmp_path, packing):
    path = write(tmp_path / "a.mp4", 1, paint=eyes(packing))
    pixels = frame_at(path, 0, Framing(packing, HEMISPHERE)).pixels
    assert pixels.shape == (64, 64, 3)
    assert np.abs(pixels[24:60, 4:60] - np.array(LEFT_EYE)).max() < 12
    assert np.argwhere(pixels[..., 1] > 150).mean(axis=0) == pytest.approx((15.5, 15.5), abs=0.3)


@pytest.mark.parametrize(
    ("packing", "eye"),
    [
        ("left_right", (160, 90)), ("left_right", (80, 90)),
        ("top_bottom", (160, 90)), ("top_bottom", (320, 90)),
    ],
)  # fmt: skip
def test_a_flat_eye_has_its_shape_at_full_or_half_size(tmp_path, packing, eye):
    width, height = probe(write(tmp_path / "a.mp4", 1, paint=eyes(packing, eye))).size(
        Framing(packing)
    )
    assert width / height == pytest.approx(16 / 9)


def test_the_framing_is_saved_and_its_edges_are_checked(tmp_path):
    session = new_session([mp4(tmp_path / "a.mp4", st3d(2) + sv3d(body=HALF))])
    save_session(session, path := tmp_path / "a.cupola")
    assert open_session(path) == session
    document = json.loads(path.read_text())
    assert document["video"]["coverage"] == [90, -90, 90, -90]
    document["video"]["coverage"] = [-90, 90, 90, -90]
    path.write_text(json.dumps(document))
    with pytest.raises(CupolaError, match=r"video\.coverage: the left edge"):
        open_session(path)


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tagged")
    boxes = st3d(2) + sv3d(body=HALF) + vexu(b"hequ", b"side")
    files = mp4(folder / "a.mp4", boxes, v1(**CROP)), matroska(folder / "a.mkv", 1, 1, HALF)
    return [file.read_bytes() for file in files]


@given(st.lists(st.tuples(st.integers(0, 1500), st.integers(0, 255)), max_size=8))
def test_damaged_tags_are_never_an_error(contents, changes):
    box_file, element_file = map(bytearray, contents)
    for place, byte in changes:
        box_file[-1 - place] = element_file[place % 300] = byte
    mp4_tags(io.BytesIO(box_file), 1, (128, 64))
    matroska_tags(io.BytesIO(element_file))
