"""An object detector in ONNX, and the names of its classes."""

import re
from collections.abc import Iterator
from pathlib import Path

from cupola.errors import FileError
from cupola.files.text.reading import decoded, read_bytes
from cupola.phrases import printable

MAX_MODEL_BYTES = 1024 * 2**20
COCO = tuple(
    name.replace("_", " ")
    for name in """
    person bicycle car motorcycle airplane bus train truck boat traffic_light fire_hydrant
    stop_sign parking_meter bench bird cat dog horse sheep cow elephant bear zebra giraffe backpack
    umbrella handbag tie suitcase frisbee skis snowboard sports_ball kite baseball_bat
    baseball_glove skateboard surfboard tennis_racket bottle wine_glass cup fork knife spoon bowl
    banana apple sandwich orange broccoli carrot hot_dog pizza donut cake chair couch potted_plant
    bed dining_table toilet tv laptop mouse remote keyboard cell_phone microwave oven toaster sink
    refrigerator book clock vase scissors teddy_bear hair_drier toothbrush
    """.split()  # noqa: SIM905
)

_LONGEST_LABEL = 100
_QUOTED = re.compile(r"""(["'])((?:(?!\1)[^\\]|\\.)*+)\1(\s*:)?""")
# Every way from a model to a tensor in onnx.proto: by message, its fields and their messages.
_NESTED = {
    "model": {7: "graph", 25: "function"},
    "function": {7: "node", 11: "attribute"},
    "graph": {1: "node", 5: "tensor", 15: "sparse"},
    "node": {5: "attribute"},
    "attribute": {5: "tensor", 6: "graph", 10: "tensor", 11: "graph", 22: "sparse", 23: "sparse"},
    "sparse": {1: "tensor", 2: "tensor"},
}
_GRAPH, _EXTERNAL_DATA, _OPERATOR = 7, 13, 4
_NOT_ONNX = "is not an ONNX model, or is cut short"


def read_model(path: Path) -> bytes:
    """A model's bytes, if they are all of it. onnxruntime would open whatever files they name."""
    content = read_bytes(path, MAX_MODEL_BYTES)
    if content.startswith(b"PK\3\4"):
        raise FileError(path, "is an archive or a PyTorch checkpoint; export the model to ONNX")
    if content.startswith(b"version https://git-lfs"):
        raise FileError(path, "is only a Git LFS pointer; download the model itself")
    try:
        if _GRAPH not in (number for number, _ in _fields(memoryview(content))):
            raise FileError(path, _NOT_ONNX)
        pending = [("model", memoryview(content))]
        while pending:
            kind, message = pending.pop()
            for number, value in _fields(message):
                if (kind, number) == ("tensor", _EXTERNAL_DATA):
                    raise FileError(path, "keeps its weights in other files; export it as one")
                if (kind, number) == ("node", _OPERATOR) and bytes(value) == b"EPContext":
                    raise FileError(path, "is compiled for other hardware; export plain ONNX")
                if inner := _NESTED.get(kind, {}).get(number):
                    pending.append((inner, value))
    except (IndexError, KeyError) as error:
        raise FileError(path, _NOT_ONNX) from error
    return content


def labels_beside(model: Path) -> Iterator[tuple[tuple[str, ...], bool]]:
    """The lists of names in its folder, each with whether the file is named after the model."""
    own = [model.with_suffix(suffix) for suffix in (".names", ".labels", ".txt")]
    patterns = ("*label*.txt", "*classes*.txt", "*.names")
    others = [file for pattern in patterns for file in sorted(model.parent.glob(pattern))]
    for file in dict.fromkeys(own + others):
        try:
            if file != model and file.is_file():
                yield parse_labels(decoded(file, read_bytes(file, 2**20))), file in own
        except FileError:
            if file in own:
                raise


def parse_labels(text: str) -> tuple[str, ...]:
    """The class names: one on each line, or a list or dictionary as Python or JSON prints it."""
    if text.lstrip()[:1] in ("[", "{"):
        names = [re.sub(r"\\(.)", r"\1", name) for _, name, key in _QUOTED.findall(text) if not key]
    else:
        names = [line for line in map(str.strip, text.splitlines()) if line and line[0] != "#"]
        numbered = [re.fullmatch(r"\d+[\s:,]+(.+)", name) for name in names]
        if all(numbered):
            names = [match[1] for match in numbered if match]
    tidy = (" ".join(printable(name).split()) for name in names)
    return tuple(name[:_LONGEST_LABEL] for name in tidy)


def _fields(message: memoryview) -> Iterator[tuple[int, memoryview]]:
    """The number and the bytes of each field of a protobuf message that is not a plain number."""
    at = 0
    while at < len(message):
        key, at = _varint(message, at)
        if key & 7 == 0:
            at = _varint(message, at)[1]
        elif key & 7 == 2:
            size, at = _varint(message, at)
            if at + size > len(message):
                raise IndexError(at + size)
            yield (key & 0xFFFFFFFF) >> 3, message[at : at + size]  # a key has 32 bits
            at += size
        else:
            at += {1: 8, 5: 4}[key & 7]


def _varint(message: memoryview, at: int) -> tuple[int, int]:
    value = 0
    for place in range(10):
        value |= (message[at + place] & 0x7F) << 7 * place
        if message[at + place] < 0x80:
            return value, at + place + 1
    raise IndexError(at)
