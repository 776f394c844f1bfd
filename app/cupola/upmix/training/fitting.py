"""Training by the clock, with checkpoints, and the export to ONNX."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from io import BytesIO
from math import cos, pi
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from cupola.arrays import Samples
from cupola.upmix.learned import MAPS, PATCH_BINS, PATCH_STEPS
from cupola.upmix.training.examples import patches
from cupola.upmix.training.network import SIZES, UNet, errors
from cupola.upmix.training.scenes import Fold, random_scene

_PATCHES_PER_SCENE = 8
_POOL = 16_000
_CHECKS = 12


@dataclass(frozen=True)
class TrainingPlan:
    """The settings of a training, which ends after `minutes` or `steps`, whichever is first."""

    size: str = "narrow"
    minutes: float = 45.0
    steps: int = 10**9
    batch: int = 12
    learning_rate: float = 3e-3
    validation_scenes: int = 48
    bfloat16: bool = False


def train(
    plan: TrainingPlan,
    sounds: Sequence[Samples],
    validation_sounds: Sequence[Samples],
    folder: Path,
    say: Callable[[str], None],
) -> Path:
    """Train, resuming from `folder`, and return the checkpoint that did best in validation."""
    began = time.monotonic()
    torch.manual_seed(0)
    model = UNet(SIZES[plan.size]).to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.01, fused=True)
    folder.mkdir(parents=True, exist_ok=True)
    last, best = folder / "last.pt", folder / "best.pt"
    step, done, least = 0, 0.0, float("inf")
    if last.exists():
        saved = torch.load(last, weights_only=True)
        model.load_state_dict(saved["model"])
        optimiser.load_state_dict(saved["optimiser"])
        step, done, least = saved["step"], saved["done"], saved["least"]
    began -= done * 60 * plan.minutes

    rng = Fold.VALIDATION.generator(0)
    held_out = [
        patches(random_scene(Fold.VALIDATION, validation_sounds, rng), 4, rng)
        for _ in range(plan.validation_scenes)
    ]
    validation = torch.from_numpy(np.concatenate(held_out))
    pool = _Pool(sounds, Fold.TRAINING.generator(step))
    norms: list[float] = []
    while done < 1:
        for group in optimiser.param_groups:
            warmth = min((step + 1) / 50, 1)
            group["lr"] = plan.learning_rate * warmth * (0.51 + 0.49 * cos(pi * done))
        batch = pool.draw(plan.batch)
        with torch.autocast("cpu", enabled=plan.bfloat16):
            answer = model(batch[:, :MAPS].contiguous(memory_format=torch.channels_last))
        direction, diffuseness = errors(answer, batch[:, MAPS:])
        optimiser.zero_grad()
        torch.autograd.backward(direction + diffuseness)
        # AutoClip (Seetharaman and others, 2020), as in the thesis.
        limit = float(np.percentile(norms[-1000:], 10)) if norms else 1.0
        norms.append(float(torch.nn.utils.clip_grad_norm_(model.parameters(), limit)))
        optimiser.step()

        step, before = step + 1, done
        done = min(max((time.monotonic() - began) / (60 * plan.minutes), step / plan.steps), 1)
        if int(done * _CHECKS) > int(before * _CHECKS):
            chord, miss = _validate(model, validation)
            state = {"size": plan.size, "model": model.state_dict()}
            if chord + miss < least:
                least = chord + miss
                _save(state, best)
            progress = {"step": step, "done": done, "least": least}
            _save(state | progress | {"optimiser": optimiser.state_dict()}, last)
            say(f"{done:4.0%}  step {step}  direction {chord:.4f}  diffuseness {miss:.4f}")
    return best


def to_onnx(checkpoint: Path) -> bytes:
    saved = torch.load(checkpoint, weights_only=True)
    model = UNet(SIZES[saved["size"]])
    model.load_state_dict(saved["model"])
    free, file = {0: "batch", 2: "steps", 3: "bins"}, BytesIO()
    with warnings.catch_warnings():
        # The newer exporter needs another package, and writes source paths into the file.
        warnings.simplefilter("ignore", DeprecationWarning)
        torch.onnx.export(
            model.eval(),
            (torch.zeros(1, MAPS, PATCH_STEPS, PATCH_BINS),),
            file,
            input_names=["features"],
            output_names=["field"],
            dynamic_axes={"features": free, "field": free},
            opset_version=17,
            dynamo=False,
        )
    return file.getvalue()


class _Pool:
    """A pool of patches. A scene costs more than a step, so each is drawn several times."""

    def __init__(self, sounds: Sequence[Samples], rng: np.random.Generator) -> None:
        self._sounds, self._rng = sounds, rng
        self._patches: list[Tensor] = []
        self._draws = 0

    def draw(self, count: int) -> Tensor:
        if self._draws % 3 == 0 or len(self._patches) < 400:
            scene = random_scene(Fold.TRAINING, self._sounds, self._rng)
            self._patches += torch.from_numpy(patches(scene, _PATCHES_PER_SCENE, self._rng)).half()
            del self._patches[:-_POOL]
        self._draws += 1
        chosen = self._rng.integers(len(self._patches), size=count)
        return torch.stack([self._patches[index] for index in chosen]).float()


def _validate(model: UNet, validation: Tensor) -> tuple[float, float]:
    model.eval()
    with torch.no_grad():
        answer = torch.cat([model(some) for some in validation[:, :MAPS].split(16)])
    model.train()
    direction, diffuseness = errors(answer, validation[:, MAPS:])
    return float(direction), float(diffuseness)


def _save(state: object, path: Path) -> None:
    temporary = path.with_suffix(".part")
    torch.save(state, temporary)
    temporary.replace(path)
