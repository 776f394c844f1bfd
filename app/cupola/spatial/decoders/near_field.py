"""Near-field compensation (Daniel, 2003): a speaker that is close boosts higher orders' bass."""

from math import factorial

import numpy as np

from cupola.dsp.equaliser import Section, design_section
from cupola.spatial.sources.distance import SPEED_OF_SOUND


def compensation(order: int, metres: float, rate: int) -> tuple[Section, ...]:
    """The filter for the channels of one order: a high-pass with the poles of a Bessel filter."""
    terms = [factorial(order + k) / factorial(order - k) / factorial(k) for k in range(order + 1)]
    sections = []
    for pole in np.roots(terms) * SPEED_OF_SOUND / (2 * metres):
        hz = abs(pole) / (2 * np.pi)
        if abs(pole.imag) < 1e-6 * abs(pole):  # s / (s + 1), as s (s + 1) / (s + 1)²
            sections.append(design_section("high_pass", hz, 0, 0.5, rate)._replace(band=-1.0))
        elif pole.imag > 0:
            sections.append(design_section("high_pass", hz, 0, abs(pole) / -2 / pole.real, rate))
    return tuple(sections)
