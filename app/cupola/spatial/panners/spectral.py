"""Panning by frequency (Tom, 2019, chapter 4). A pan runs from -1 at the right to 1 at the left."""

from collections.abc import Sequence

import numpy as np

from cupola.arrays import Floats
from cupola.dsp.levels import smooth_rise

MID_HZ = (500.0, 2000.0)
"""Where masking matters most."""

_TOP_HZ = 20_000.0
_BASS_RISE = 2.5  # the envelope is complete at this multiple of where it begins


def erb_number(hertz: Floats | float) -> Floats:
    """The place of each frequency on the ERB-number scale (Glasberg and Moore, 1990)."""
    return 21.4 * np.log10(1 + 0.00437 * hertz)


def erb_angle(hertz: Floats | float, lobes: float) -> Floats:
    """How many radians the sinusoid has run through by each frequency."""
    return np.pi * lobes * erb_number(hertz) / erb_number(_TOP_HZ)


def erb_sinusoid(hertz: Floats, lobes: float, phase_degrees: float) -> Floats:
    """The pan (hertz,) that swings from side to side `lobes` times, evenly over the ERB scale."""
    pans: Floats = np.sin(erb_angle(hertz, lobes) + np.radians(phase_degrees))
    return pans


def drawn_curve(hertz: Floats, points: Sequence[tuple[float, float]]) -> Floats:
    """Linear over octaves between points of (hertz, pan), and held outside."""
    if not points:
        return np.zeros(len(hertz))
    places, pans = np.array(sorted(points)).T
    return np.asarray(np.interp(np.log(np.maximum(hertz, 1)), np.log(places), pans))


def bass_envelope(hertz: Floats, bass_hz: float) -> Floats:
    """The share (hertz,) of the pan, from 0 below `bass_hz` to 1 well above it."""
    return smooth_rise(np.log(np.maximum(hertz, 1) / bass_hz) / np.log(_BASS_RISE))


def balance_gains(pans: Floats) -> Floats:
    """The gains (2, ...) of a left and a right channel. Their squares sum to 2."""
    angles = np.pi / 4 * (1 - pans)
    gains: Floats = np.sqrt(2) * np.array([np.cos(angles), np.sin(angles)])
    return gains


def split_by_angle(offsets_deg: Floats, step: float) -> tuple[Floats, Floats]:
    """Share out frequencies among directions that are at most `step` degrees apart.

    From an offset per frequency come the directions' offsets, and their gains (directions, ...,
    frequencies), which sum to 1. One direction is straight on, for the bass.
    """
    left, right = (
        np.linspace(0, extreme, int(np.ceil(abs(extreme) / step - 1e-6)) + 1)
        for extreme in (offsets_deg.max(initial=0), offsets_deg.min(initial=0))
    )
    angles = np.concatenate([right[:0:-1], left])
    return angles, np.array([np.interp(offsets_deg, angles, own) for own in np.eye(len(angles))])
