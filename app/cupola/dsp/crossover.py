"""Filters that split a signal into two bands which stay in phase."""

from cupola.dsp.equaliser import Section, design_section

Cascade = tuple[Section, ...]


def dual_band_pair(hz: float, rate: int) -> tuple[Cascade, Cascade]:
    """The low-pass 1 / (1 + s)², and the all-pass that is left when the high band joins it."""
    low = design_section("low_pass", hz, 0, 0.5, rate)
    return (low,), (low._replace(direct=-1.0, band=2.0, low=2.0),)


def linkwitz_riley_pair(hz: float, rate: int) -> tuple[Cascade, Cascade]:
    """The Linkwitz-Riley low-pass and high-pass of 24 dB per octave."""
    low, high = (design_section(s, hz, 0, 0.5**0.5, rate) for s in ("low_pass", "high_pass"))
    return (low, low), (high, high)
