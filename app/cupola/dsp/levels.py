"""Decibels, peaks and fades."""

import math
from typing import Literal

import numpy as np

from cupola.arrays import Floats, Samples

FadeShape = Literal["power", "linear"]

SILENT_DB = -144.0
"""At and below this, a gain is exactly zero."""


def to_gain(decibels: Floats | float) -> Floats:
    return np.exp(decibels * (math.log(10) / 20)) * (decibels > SILENT_DB)


def to_decibels(gain: float) -> float:
    return max(20 * math.log10(gain), SILENT_DB) if gain > 0 else SILENT_DB


def peaks(block: Samples) -> Samples:
    """The largest magnitude in each channel."""
    largest: Samples = np.abs(block).max(axis=-1, initial=0)
    return largest


def smooth_rise(progress: Floats) -> Samples:
    """A raised cosine from 0 to 1, held outside. It and its mirror image sum to 1."""
    return np.asarray(np.sin(np.pi / 2 * np.clip(progress, 0, 1)) ** 2, np.float32)


def fade(progress: Floats, shape: FadeShape) -> Samples:
    """A fade's gains. "power" crosses unrelated sounds evenly, and "linear" the same sound."""
    line = np.clip(progress, 0, 1)
    return np.asarray(np.sin(np.pi / 2 * line) if shape == "power" else line, np.float32)
