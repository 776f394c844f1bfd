"""Telling FuMa, SN3D and N3D apart, and how far a file strays from its own.

In SN3D each order has the energy of W, for one plane wave or for any number of unrelated ones.
Real files miss that by several decibels, so where the source then stands counts as well.
"""

import re
from typing import NamedTuple

import numpy as np

from cupola.arrays import Floats
from cupola.room.model import CONVENTIONS, InputConvention
from cupola.spatial.ambisonics.harmonics import harmonics, order_of
from cupola.spatial.ambisonics.transforms import FUMA_CHANNELS, to_ambix
from cupola.spatial.coordinates import normalised

NAMES = {"fuma": "FuMa", "sn3d": "ACN/SN3D", "n3d": "ACN/N3D"}

_WORDS = {"fuma": r"fuma|wxyz", "sn3d": r"ambix|sn3d", "n3d": r"(?<!s)n3d"}
_NAMED_ODDS = 30.0
_COMMONNESS = {"fuma": 1.0, "sn3d": 1.0, "n3d": 0.4}
_GREATEST_CORRECTION = 4.0


class Covariances(NamedTuple):
    """The covariances (channels, channels) of the direct sound and of the tail, as recorded."""

    direct: Floats
    tail: Floats


def possible(channels: int) -> list[InputConvention]:
    """The conventions that a file of a whole order can have. FuMa ends at the third."""
    return [name for name in CONVENTIONS if name != "fuma" or channels in FUMA_CHANNELS]


def to_sn3d(convention: InputConvention, channels: int) -> Floats:
    return to_ambix("ambix" if convention == "sn3d" else convention, channels)


def directional_gain(covariances: Covariances, matrix: Floats) -> float:
    """The first order's amplitude over W's after `matrix`, which is 1 if all is well."""
    powers = np.array([np.diag(matrix @ part @ matrix.T) for part in covariances])
    powers = powers[powers[:, 0] > 1e-6 * powers[0, 0]]  # there may be no tail to speak of
    ratios = np.sqrt(powers[:, 1:4].sum(axis=1) / powers[:, 0])
    ratios = np.clip(ratios, 1 / _GREATEST_CORRECTION, _GREATEST_CORRECTION)
    return float(np.exp(np.log(ratios).mean()))


def guess_convention(covariances: Covariances, file_name: str) -> InputConvention:
    def odds(convention: InputConvention) -> float:
        matrix = to_sn3d(convention, len(covariances.direct))
        error_db = 20 * np.log10(directional_gain(covariances, matrix))
        by_level = 0.6 * _gaussian(error_db, 0.5) + 0.4 * _gaussian(error_db, 3.5)
        if convention == "fuma":  # many leave W at full level
            by_level += 0.2 * _gaussian(error_db + 3, 0.5)
        is_named = re.search(_WORDS[convention], file_name, re.I)
        prior = _COMMONNESS[convention] * (_NAMED_ODDS if is_named else 1)
        return prior * by_level * _by_direction(matrix @ covariances.direct[0])

    return max(possible(len(covariances.direct)), key=odds)


def _by_direction(gains: Floats) -> float:
    """The density of a direct sound with these gains. Most stand ahead, and near the horizon."""
    direction = normalised(gains[[3, 1, 2]] / gains[0])
    ahead = np.exp((direction[0] - 1) / 0.06) / (2 * np.pi * 0.06)
    level = _gaussian(direction[2], 0.25) / (2 * np.pi)
    density = float(0.55 * ahead + 0.38 * level + 0.07 / (4 * np.pi))
    if (order_of(len(gains)) or 0) > 1:  # the second order has to point the same way
        agreement = normalised(gains[4:9] / gains[0]) @ harmonics(2, direction)[4:]
        density *= float(np.exp(8 * agreement))
    return density


def _gaussian(value: float, spread: float) -> float:
    return float(np.exp(-0.5 * (value / spread) ** 2) / (spread * np.sqrt(2 * np.pi)))
