"""The user's detector, run by onnxruntime: a picture in, labelled boxes out."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import onnxruntime

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.files.video.detector_file import COCO, labels_beside, parse_labels, read_model
from cupola.files.video.reader import Pixels
from cupola.picture.tracking.detector_outputs import (
    Proposals,
    UnknownHeadError,
    is_nanodet,
    proposals,
)

MIN_SCORE = 0.25
"""The lowest score that counts at all."""

_TYPES = {"tensor(float)": np.float32, "tensor(float16)": np.float16, "tensor(uint8)": np.uint8}
_USUAL_SIDE, _LARGEST_SIDE, _LARGEST_BATCH = 640, 4096, 32
_UNKNOWN = "is not an object detector that Cupola knows"
_YOLO_GREY = 114
_NANODET_MEAN = np.array([103.53, 116.28, 123.675], np.float32)
_NANODET_SPREAD = np.array([57.375, 57.12, 58.395], np.float32)
_NMS_OVERLAP, _MOST_BOXES = 0.55, 100


@dataclass(frozen=True)
class LabelledBox:
    """A detector's find. `box` is the centre's x and y, the width and the height, in pixels."""

    box: Floats
    score: float
    label: str


class Detector:
    """An ONNX detector of objects in BGR pictures, which it sees at `size` (width, height)."""

    def __init__(self, path: Path, threads: int = 1) -> None:
        self._path = path
        self._session = _load(path, threads)
        metadata = self._session.get_modelmeta().custom_metadata_map
        self._read_input(metadata.get("imgsz", ""))
        named = [parse_labels(metadata.get(key, "")) for key in ("names", "labels", "classes")]
        lists = [(names, True) for names in named if names] or list(labels_beside(path))
        self._counts = [len(names) for names, _ in lists if names]
        self._is_nanodet = False
        blank = self._outputs(np.full((*self.size[::-1], 3), _YOLO_GREY, np.uint8))
        self._is_nanodet = is_nanodet(blank)
        self._labels = _chosen(lists, self._proposals(blank).class_count)

    def detect(self, pixels: Pixels) -> list[LabelledBox]:
        height, width = pixels.shape[:2]
        scale = min(self.size[0] / width, self.size[1] / height)
        fitted = max(round(width * scale), 1), max(round(height * scale), 1)
        spare = np.subtract(self.size, fitted)
        left, top = (0, 0) if self._is_nanodet else spare // 2
        canvas = np.full((*self.size[::-1], 3), 0 if self._is_nanodet else _YOLO_GREY, np.uint8)
        method = cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR
        canvas[top : top + fitted[1], left : left + fitted[0]] = cv2.resize(
            pixels, fitted, interpolation=method
        )
        found = self._proposals(self._outputs(canvas))
        corners = np.clip((found.corners - [left, top] * 2) / scale, 0, [width, height] * 2)
        sizes = corners[:, 2:] - corners[:, :2]
        scores = np.where(sizes.min(axis=1, initial=np.inf) >= 1, found.scores, 0)
        best = cv2.dnn.NMSBoxesBatched(
            np.hstack([corners[:, :2], sizes]).tolist(), scores.tolist(), found.classes.tolist(),
            MIN_SCORE, _NMS_OVERLAP,
        )  # fmt: skip
        boxes = np.hstack([corners[:, :2] + sizes / 2, sizes])
        return [
            LabelledBox(boxes[index], float(scores[index]), self._label(int(found.classes[index])))
            for index in best[:_MOST_BOXES]
        ]

    def _label(self, index: int) -> str:
        return (self._labels[index] if index < len(self._labels) else "") or f"class {index}"

    def _read_input(self, stated_size: str) -> None:
        inputs = self._session.get_inputs()
        shape = [side if isinstance(side, int) else 0 for side in inputs[0].shape] if inputs else []
        if len(inputs) != 1 or len(shape) != 4 or not (shape[1] in (0, 3) or shape[3] == 3):
            takes = " and ".join(_shape(each.shape) for each in inputs) or "nothing"
            cause = f"it takes {takes}, and not one colour picture such as 1 × 3 × 640 × 640"
            raise FileError(self._path, f"{_UNKNOWN}: {cause}")
        self._colours_last = shape[3] == 3 and shape[1] != 3
        height, width = shape[1:3] if self._colours_last else shape[2:]
        stated = [int(side) for side in re.findall(r"\d{2,4}", stated_size)] or [_USUAL_SIDE]
        self.size = (width or stated[-1], height or stated[0])
        self._name, self._batch = inputs[0].name, max(shape[0], 1)
        if inputs[0].type not in _TYPES:
            raise FileError(self._path, f"takes {inputs[0].type}; export it with float32 input")
        self._type = _TYPES[inputs[0].type]
        if not 8 <= min(self.size) <= max(self.size) <= _LARGEST_SIDE:
            raise FileError(self._path, f"takes pictures of {_shape(self.size)}; export it at 640")
        if self._batch > _LARGEST_BATCH:
            raise FileError(self._path, f"takes {self._batch} pictures at once; export it for one")

    def _outputs(self, canvas: Pixels) -> list[Floats]:
        if self._is_nanodet:
            values = (canvas - _NANODET_MEAN) / _NANODET_SPREAD
        else:
            values = canvas[..., ::-1] * np.float32(1 if self._type is np.uint8 else 1 / 255)
        values = values if self._colours_last else values.transpose(2, 0, 1)
        batch = np.stack([values] * self._batch)
        try:
            outputs = self._session.run(None, {self._name: np.ascontiguousarray(batch, self._type)})
            return [np.asarray(each, np.float32) for each in outputs]
        except Exception as error:  # onnxruntime's errors have no common base
            raise FileError(self._path, f"cannot be run: {_in_short(error)}") from error

    def _proposals(self, outputs: list[Floats]) -> Proposals:
        try:
            return proposals(outputs, self.size, self._counts, MIN_SCORE)
        except (UnknownHeadError, IndexError, ValueError) as error:
            gives = ", ".join(_shape(each.shape) for each in outputs[:6]) or "nothing"
            cause = f"it gives {gives}, which are not the boxes and scores of a YOLO or a NanoDet"
            raise FileError(self._path, f"{_UNKNOWN}: {cause}") from error


def _load(path: Path, threads: int) -> Any:
    content = read_model(path)
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = 4  # what matters comes as an exception
    options.add_session_config_entry("session.load_model_format", "ONNX")
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    try:
        return onnxruntime.InferenceSession(
            content, options, providers=["CPUExecutionProvider"], enable_fallback=False
        )
    except Exception as error:
        if "not a registered function/op" in str(error):
            cause = "needs a custom operator; export it with ONNX's standard ones only"
            raise FileError(path, cause) from error
        raise FileError(path, f"cannot be loaded as an ONNX model: {_in_short(error)}") from error


def _chosen(lists: list[tuple[tuple[str, ...], bool]], count: int | None) -> tuple[str, ...]:
    """The model's own names, or else a list from its folder that fits, or else COCO's."""
    fitting = (names for names, is_own in lists if count in (None, len(names)) and names)
    own = (names for names, is_own in lists if is_own and names)
    return next(fitting, COCO if count in (None, len(COCO)) else next(own, ()))


def _shape(sides: Any) -> str:
    return " × ".join(str(side) if isinstance(side, int) else "?" for side in sides) or "a number"


def _in_short(error: Exception) -> str:
    words = str(error).split(" : ")[-1].split()
    return "".join(filter(str.isprintable, " ".join(words)))[:200]
