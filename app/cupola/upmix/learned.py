"""The learned method: the residual U-Net of `training`, run by onnxruntime."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from cupola.arrays import Samples
from cupola.bundle import RESOURCES
from cupola.errors import FileError
from cupola.extras import require
from cupola.spatial.ambisonics.dirac import DiracParameters
from cupola.upmix.cues import FLOOR, Cues, Steering
from cupola.upmix.pairs import Pair

MODEL = RESOURCES / "models" / "upmix.onnx"

PATCH_STEPS, PATCH_BINS = 32, 48
"""The model is trained on patches of this size."""
MAPS = 21


class LearnedMethod:
    """Runs the model on the cues of each block, for directions and diffuseness."""

    def __init__(self, steering: Steering, pair: Pair) -> None:
        self._steering, self._pair = steering, pair
        self._session = _load(MODEL)

    def __call__(self, cues: Cues) -> DiracParameters:
        maps = features(cues, self._steering, self._pair)
        _, steps, bins = maps.shape
        maps = np.pad(maps, [(0, 0), (0, -steps % PATCH_STEPS), (0, -bins % PATCH_BINS)], "edge")
        rows, columns = maps.shape[1] // PATCH_STEPS, maps.shape[2] // PATCH_BINS
        patches = maps.reshape(MAPS, rows, PATCH_STEPS, columns, PATCH_BINS)
        batches = (row.copy() for row in patches.transpose(1, 3, 0, 2, 4))
        answers = np.array([self._session.run(None, {"features": each})[0] for each in batches])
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


def features(cues: Cues, steering: Steering, pair: Pair) -> Samples:
    """The model's input (MAPS, steps, bins). Its weights hold only for these and for `cues`.

    The maps are the same at any level, and the first two are x and y of a first guess. Turner
    stacks a cross-correlation, whose axis is lag, with maps whose axis is frequency. Here it is
    read first, and each tile is told the directions that it points to, and how it fits them.
    """
    angles = np.radians(steering.azimuths)
    ahead, left = np.cos(angles), np.sin(angles)
    main = cues.scene.argmax(axis=1)[:, None]
    state = cues.state / (cues.energy + FLOOR)
    level = cues.recent_energy.mean(axis=1, keepdims=True)
    maps = [
        ahead[cues.azimuth],
        left[cues.azimuth],
        ahead[main],
        left[main],
        *state,
        *cues.steady_state,
        steering.fit(state, cues.azimuth),
        steering.fit(cues.steady_state, cues.azimuth),
        steering.fit(state, main),
        np.take_along_axis(cues.scene, cues.azimuth, axis=1),
        np.log10(cues.energy / (cues.recent_energy + FLOOR) + 0.01),
        np.log10(cues.energy / (level + FLOOR) + 1e-6) / 3,
        np.log10(steering.hz / 1000 + 0.03),
        pair.spacing_m / 0.2,
        2 * pair.omni,
        pair.splay / 45,
        (90 - pair.reach) / 30,
    ]
    stacked = np.empty((MAPS, *cues.energy.shape), np.float32)
    for row, values in zip(stacked, maps, strict=True):
        row[:] = values
    return stacked
