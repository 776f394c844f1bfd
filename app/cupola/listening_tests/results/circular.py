"""Statistics of angles, for which 179° and −179° are neighbours."""

from dataclasses import dataclass

import numpy as np

from cupola.arrays import Floats


@dataclass(frozen=True)
class CircularMean:
    """Angles that cancel have no mean. A small `rayleigh_p` says that they are not guesses."""

    n: int
    mean_deg: float | None
    resultant_length: float
    rayleigh_p: float


def circular_mean(degrees: Floats) -> CircularMean:
    """Rayleigh's p is by the approximation in Zar's Biostatistical Analysis."""
    n, mean = len(degrees), np.exp(1j * np.radians(degrees)).mean()
    length = min(1.0, float(abs(mean)))
    p = np.exp(np.sqrt(1 + 4 * n + 4 * n**2 * (1 - length**2)) - (1 + 2 * n))
    return CircularMean(
        n, float(np.angle(mean, deg=True)) if length > 1e-9 else None, length, float(p)
    )
