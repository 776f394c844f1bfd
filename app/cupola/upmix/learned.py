"""The learned method: the residual U-Net of `training`, run by onnxruntime."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from cupola.bundle import RESOURCES
from cupola.errors import FileError
from cupola.extras import require
from cupola.spatial.ambisonics.dirac import DiracParameters
from cupola.upmix.cues import Cues, Steering
from cupola.upmix.features import MAPS, features
from cupola.upmix.pairs import Pair

MODEL = RESOURCES / "models" / "upmix.onnx"

PATCH_STEPS, PATCH_BINS = 32, 48
"""The model is trained on patches of this size."""


class LearnedMethod:
    """Takes the cues of a signal, block after block."""

    def __init__(self, steering: Steering, pair: Pair) -> None:
        self._steering, self._pair = steering, pair
        self._session = _load(MODEL)

    def __call__(self, cues: Cues) -> DiracParameters:
        maps = features(cues, self._steering, self._pair)
        _, steps, bins = maps.shape
        maps = np.pad(maps, [(0, 0), (0, -steps % PATCH_STEPS), (0, -bins % PATCH_BINS)], "edge")
        rows, columns = maps.shape[1] // PATCH_STEPS, maps.shape[2] // PATCH_BINS
        patches = maps.reshape(MAPS, rows, PATCH_STEPS, columns, PATCH_BINS).transpose(
            1, 3, 0, 2, 4
        )
        answers = np.array(
            [self._session.run(None, {"features": row.copy()})[0] for row in patches]
        )
        field = answers.transpose(0, 3, 1, 4, 2).reshape(*maps.shape[1:], 4)[:steps, :bins]
        return DiracParameters(field[..., :3], field[..., 3])


@lru_cache(maxsize=1)
def _load(model: Path) -> Any:
    require("The learned upmix", "onnxruntime")
    import onnxruntime

    try:
        weights = model.read_bytes()
    except OSError as error:
        raise FileError(model, error) from error
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # more would spin beside the audio thread
    return onnxruntime.InferenceSession(weights, options, providers=["CPUExecutionProvider"])
