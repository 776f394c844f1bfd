"""Tiny ONNX models in the layouts of YOLO's exports. Each finds the box round all that is red."""

import numpy as np
from onnx import TensorProto, helper, numpy_helper

SIDE = 96
_TO_CENTRE = [[0.5, 0, -1, 0], [0, 0.5, 0, -1], [0.5, 0, 1, 0], [0, 0.5, 0, 1]]


def saved(path, nodes, constants, shape=(1, 3, SIDE, SIDE), outputs=("out",), **metadata):
    """Nodes are (operator, inputs, output, attributes). The model's input is "images"."""
    graph = helper.make_graph(
        [helper.make_node(op, ins.split(), [out], **more) for op, ins, out, more in nodes],
        "detector",
        [helper.make_tensor_value_info("images", TensorProto.FLOAT, shape)],
        [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs],
        [
            value if isinstance(value, TensorProto) else numpy_helper.from_array(value, name)
            for name, value in constants.items()
        ],
    )
    domains = {"": 13} | {more["domain"]: 1 for *_, more in nodes if "domain" in more}
    model = helper.make_model(
        graph, ir_version=8, opset_imports=[helper.make_opsetid(*each) for each in domains.items()]
    )
    helper.set_model_props(model, metadata)
    path.write_bytes(model.SerializeToString())
    return path


def red_finder(path, layout="v8", index=32, classes=80, rows=200, shape=None, **metadata):
    """Its first two rows hold the box, of the class at `index`, and the others nothing."""
    one_hot, corners = 0.9 * np.eye(classes)[index], np.eye(4)
    before, box, after, scored = {
        "v8": (0, _TO_CENTRE, one_hot * 0, one_hot),
        "v8 masks": (0, _TO_CENTRE, [*one_hot * 0, *[-3] * 32], [*one_hot, *[0] * 32]),
        "v8 pose": (0, _TO_CENTRE, [*one_hot * 0, *[40] * 51], [*one_hot, *[0] * 51]),
        "v5": (0, _TO_CENTRE, [0, *one_hot], [0.95, *one_hot * 0]),
        "shares": (0, np.divide(_TO_CENTRE, SIDE), one_hot * 0, one_hot),
        "end to end": (0, corners, [0, index], [0.9, 0]),
        "v7": (1, corners, [index, 0], [0, 0.9]),
    }[layout]
    steps = np.arange(SIDE, dtype=np.float32)
    constants = {
        "redness": np.reshape([1, -1, -1], (1, 3, 1, 1)),
        "least": 0.4,
        "rising": steps + 1,
        "falling": SIDE - steps,
        "signs": [-1, -1, 1, 1],
        "origin": [SIDE, SIDE, 0, 0],
        "box": np.pad(box, ((0, 0), (before, len(after)))),
        "scored": np.pad(scored, (before + 4, 0)),
        "fixed": np.pad(after, (before + 4, 0)),
        "used": (np.arange(rows) < 2).reshape((-1, 1) if layout == "v7" else (1, -1, 1)),
        "prototypes": np.zeros((1, 32, 4, 4)),
    }
    nodes = [
        ("Conv", "images redness", "red", {}),
        ("Greater", "red least", "is_red", {}),
        ("Cast", "is_red", "mask", {"to": TensorProto.FLOAT}),
        ("ReduceMax", "mask", "x", {"axes": [0, 2], "keepdims": 0}),
        ("ReduceMax", "mask", "y", {"axes": [0, 3], "keepdims": 0}),
        ("ReduceMax", "x", "any", {"keepdims": 0}),
    ]
    sides = [f"{axis} {way}" for way in ("falling", "rising") for axis in "xy"]
    for number, side in enumerate(sides):
        nodes += [("Mul", side, f"m{number}", {})]
        nodes += [("ReduceMax", f"m{number}", f"s{number}", {"axes": [1], "keepdims": 0})]
    nodes += [
        ("Concat", "s0 s1 s2 s3", "reach", {"axis": 0}),
        ("Mul", "reach signs", "signed", {}),
        ("Add", "signed origin", "corners", {}),
        ("MatMul", "corners box", "placed", {}),
        ("Mul", "scored any", "score", {}),
        ("Sum", "placed score fixed", "row", {}),
        ("Mul", "row used", "table", {}),
        ("Transpose", "table", "out", {"perm": [0, 2, 1]})
        if layout.startswith("v8")
        else ("Identity", "table", "out", {}),
        ("Identity", "prototypes", "masks", {}),
    ]
    constants = {name: np.asarray(value, np.float32) for name, value in constants.items()}
    outputs = ("out", "masks") if layout == "v8 masks" else ("out",)
    return saved(path, nodes, constants, shape or (1, 3, SIDE, SIDE), outputs, **metadata)
