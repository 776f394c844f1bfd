"""Patches of a scene: what the model reads, and what it should answer."""

import numpy as np

from cupola.arrays import Floats, Samples
from cupola.spatial.ambisonics import dirac
from cupola.upmix.cues import CueFinder
from cupola.upmix.learned import PATCH_BINS as BINS
from cupola.upmix.learned import PATCH_STEPS as STEPS
from cupola.upmix.learned import features
from cupola.upmix.tiles import RunningAverage, across_bins, power
from cupola.upmix.training.scenes import Scene
from cupola.upmix.training.sounds import RATE


def patches(scene: Scene, count: int, rng: np.random.Generator) -> Samples:
    """Patches (count, MAPS + 5, STEPS, BINS): features, then x, y, z, diffuseness and a weight.

    The direction is that of the sources alone, as a reflection should not pull a source aside.
    Patches are drawn where the energy is, and weighted by it.
    """
    finder = CueFinder(scene.pair, RATE)
    inputs = features(finder.process(scene.stereo), finder.steering, scene.pair)
    _, steps, bins = inputs.shape
    field, direct = scene.field[..., :bins], scene.direct[..., :bins]
    directions = dirac.analyse(direct, _briefly).directions
    diffuseness = dirac.analyse(
        field, lambda values: RunningAverage(0.075)(across_bins(values, 2))
    )[1]
    # The root of the energy, or a few bass notes would be all that counts.
    weights = np.sqrt(power(scene.stereo[..., :bins]).sum(axis=0))
    maps = [inputs, np.moveaxis(directions, -1, 0), diffuseness[None], weights[None]]

    chances = weights.ravel().astype(float) + 1e-30
    centres = rng.choice(weights.size, count, p=chances / chances.sum())
    cut = []
    for step, bin_ in zip(*np.unravel_index(centres, weights.shape), strict=True):
        first = np.clip(step - rng.integers(STEPS), 0, steps - STEPS)
        lowest = np.clip(bin_ - rng.integers(BINS), 0, bins - BINS)
        patch = np.concatenate([m[:, first : first + STEPS, lowest : lowest + BINS] for m in maps])
        patch[-1] /= patch[-1].mean() + 1e-30
        cut.append(patch)
    return np.array(cut, np.float32)


def _briefly(values: Floats) -> Floats:
    """The moment itself, but a sound that has ended leaves its direction to its reverberation."""
    return values + 0.2 * RunningAverage(0.15)(across_bins(values))
