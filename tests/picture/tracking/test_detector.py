import numpy as np
import pytest
from onnx import TensorProto, helper, numpy_helper

from cupola.errors import FileError
from cupola.files.video.detector_file import COCO, parse_labels
from cupola.files.video.reader import frame_at
from cupola.picture.tracking.detector import Detector
from cupola.picture.tracking.detector_outputs import UnknownHeadError, proposals
from support.detectors import SIDE, red_finder, saved


def found(model):
    picture = np.full((120, 192, 3), 90, np.uint8)
    picture[20:60, 100:160] = (0, 0, 255)
    picture[80:110, 10:40] = (255, 0, 0)  # it would be taken if the colours were swapped
    (only,) = Detector(model).detect(picture)
    np.testing.assert_allclose(only.box, (130, 40, 60, 40), atol=1)
    return only.label


@pytest.mark.parametrize("layout", ["v5", "v8", "v8 masks", "shares", "end to end", "v7"])
@pytest.mark.parametrize("rows", [3, 200])
def test_each_layout_gives_the_box_with_cocos_label(layout, rows, tmp_path):
    assert found(red_finder(tmp_path / "m.onnx", layout, rows=rows)) == "sports ball"


@pytest.mark.parametrize("layout", ["v5", "v8", "v8 pose", "end to end"])
@pytest.mark.parametrize("names", [["drone"], ["kite", "baker's van"]])
def test_labels_come_from_the_metadata(layout, names, tmp_path):
    listed = str(dict(enumerate(names)))
    model = red_finder(tmp_path / "m.onnx", layout, len(names) - 1, len(names), names=listed)
    assert found(model) == names[-1]


@pytest.mark.parametrize("name", ["m.txt", "m.names", "labels.txt", "classes.txt"])
def test_labels_come_from_a_file_beside_it(name, tmp_path):
    (tmp_path / "all-labels.txt").write_text("of\nanother\nmodel\nentirely")
    (tmp_path / name).write_bytes("kite\r\nMöwe \r\nboat\r\n\r\n".encode("utf-16"))
    assert found(red_finder(tmp_path / "m.onnx", index=1, classes=3)) == "Möwe"


@pytest.mark.parametrize("layout", ["v5", "v8"])
def test_classes_with_no_names_are_numbered(layout, tmp_path):
    assert found(red_finder(tmp_path / "m.onnx", layout, index=0, classes=1)) == "class 0"


def test_a_size_that_is_left_open_is_read_from_the_metadata(tmp_path):
    model = red_finder(tmp_path / "m.onnx", shape=("n", 3, "h", "w"), imgsz=f"[{SIDE}, {SIDE}]")
    assert found(model) == "sports ball"


@pytest.mark.parametrize(
    "text", ['["a b", "c"]', '{"0": "a b", "1": "c"}', "0 a b\n1 c", "# mine\na b\n\nc\n"]
)
def test_lists_of_labels(text):
    assert parse_labels(text) == ("a b", "c")


def test_a_count_with_boxes_scores_and_classes_apart():
    outputs = [[[1]], [[[10, 20, 30, 40], [1, 2, 3, 4]]], [[0.8, 0.7]], [[2, 0]]]
    found = proposals([np.array(each, float) for each in outputs], (640, 640), [], 0.25)
    assert (found.corners.tolist(), found.classes.tolist()) == ([[10, 20, 30, 40]], [2])


def test_offsets_within_cells_are_not_taken_for_boxes():
    table = np.random.default_rng(0).uniform([-1] * 4 + [0] * 81, 1, (1, 84, 85))
    with pytest.raises(UnknownHeadError):
        proposals([table], (64, 64), [], 0.25)


def test_nanodet_finds_the_person(data):
    assert tuple((data / "models/coco-labels.txt").read_text().splitlines()) == COCO
    frame = frame_at(data / "video/one-by-one-person-detection.mp4", 30, colours="bgr24")
    best = Detector(data / "models/nanodet.onnx").detect(frame.pixels)[0]
    dark = np.argwhere(frame.pixels[:, 300:600].max(axis=2) < 30) + np.array([0, 300])
    assert best.label == "person"
    np.testing.assert_allclose(best.box[:2], dark.mean(axis=0)[::-1], atol=30)


def _outside(name):
    tensor = numpy_helper.from_array(np.zeros((1, 84, 2), np.float32), name)
    tensor.ClearField("raw_data")
    tensor.data_location = TensorProto.EXTERNAL
    tensor.external_data.add(key="location", value="weights.bin")
    return tensor


def _branch():
    output = helper.make_tensor_value_info("w", TensorProto.FLOAT, None)
    return helper.make_graph(
        [helper.make_node("Constant", [], ["w"], value=_outside("w"))], "b", [], [output]
    )


@pytest.mark.parametrize(
    ("nodes", "constants", "shape", "cause"),
    [
        ([("Identity", "w", "out", {})], {"w": _outside("w")}, None, "in other files"),
        (
            [("If", "yes", "out", {"then_branch": _branch(), "else_branch": _branch()})],
            {"yes": np.array(True)},
            None,
            "in other files",
        ),
        ([("Mine", "images", "out", {"domain": "my.ops"})], {}, None, "custom operator"),
        ([("Relu", "absent", "out", {})], {}, None, "cannot be loaded as an ONNX model: .*absent"),
        (
            [("Reshape", "images sides", "out", {})],
            {"sides": np.array([1, 84, 7])},
            (1, 3, "height", "width"),
            "cannot be run: .*Reshape",
        ),
        ([("Relu", "images", "out", {})], {}, (1, 513), "it takes 1 × 513"),
        ([("Relu", "images", "out", {})], {}, (1, 3, 9000, 9000), "export it at 640"),
        ([("Relu", "images", "out", {})], {}, None, "it gives 1 × 3 × 96 × 96"),
        ([("Flatten", "images", "out", {})], {}, None, "not the boxes and scores"),
    ],
)
def test_a_model_of_no_use_says_why(nodes, constants, shape, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "weights.bin").write_bytes(bytes(4 * 84 * 2))
    model = saved(tmp_path / "m.onnx", nodes, constants, shape or (1, 3, SIDE, SIDE))
    with pytest.raises(FileError, match=f"m.onnx: .*{cause}"):
        Detector(model)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda content: b"", "is empty"),
        (lambda content: content[: len(content) // 2], "cut short"),
        (lambda content: b"<!DOCTYPE html>\n<html>", "not an ONNX model"),
        (lambda content: b"PK\3\4" + content, "PyTorch checkpoint"),
        (lambda content: b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    ],
)
def test_a_file_that_is_no_model_says_why(spoil, cause, tmp_path):
    model = red_finder(tmp_path / "m.onnx")
    model.write_bytes(spoil(model.read_bytes()))
    with pytest.raises(FileError, match=f"m.onnx: .*{cause}"):
        Detector(model)
