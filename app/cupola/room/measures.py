"""The figures of ISO 3382-1, in octaves."""

import numpy as np
from numpy import fft

from cupola.arrays import Floats, Samples, Spectra
from cupola.dsp.fourier import fast_size
from cupola.dsp.iacc import iacc
from cupola.room.bands import to_db
from cupola.room.model import OCTAVES_HZ, Measures, lead_frames
from cupola.room.noise_floor import STEP_S, find_floor

_POLES = 4
_RING_S = 0.15
_CLARITY_S = 0.05
_LATERAL_S = (0.005, 0.08)
_T30_DB = (-5.0, -35.0)
_EDT_DB = (0.0, -10.0)
_LEAST_RANGE_DB = 15.0
_DIGITS = 4


def measure(field: Samples, rate: int, ears: Samples) -> Measures:
    """The figures of an AmbiX response that begins `LEAD_S` early, with its source ahead.

    `ears` (2, 4, taps) decodes first order to a head, for the IACC of the first 80 ms.
    """
    lead = lead_frames(rate)
    first, last = (lead + round(seconds * rate) for seconds in _LATERAL_S)
    pressure, early = field[0], field[:4, :last]
    size = 2 * fast_size((len(pressure) + round(_RING_S * rate)) // 2)
    short = 2 * fast_size((last + round(_RING_S * rate)) // 2)
    # Cut first and filtered afterwards, so that a filter's delay moves no energy across a limit.
    pieces = (pressure[: lead + round(_CLARITY_S * rate)], early[0], early[1, first:])
    spectrum = fft.rfft(pressure.astype(float), size)
    spectra = np.array([fft.rfft(piece.astype(float), short) for piece in pieces])
    heard = fft.irfft((fft.rfft(ears, short) * fft.rfft(early, short)).sum(axis=1))
    rows: list[list[float | None]] = []
    for hz, band_iacc in zip(OCTAVES_HZ, iacc(heard, rate, OCTAVES_HZ).bands, strict=True):
        if hz * 2**0.5 > rate / 2:
            rows.append([None] * 5)
            continue
        band = fft.irfft(spectrum * _octave(hz, size, rate))[: len(pressure)]
        clear, whole, lateral = fft.irfft(spectra * _octave(hz, short, rate))
        figures = *_decay_figures(band, clear, rate), lateral @ lateral / (whole @ whole + 1e-30)
        rows.append([_rounded(figure) for figure in (*figures, band_iacc)])
    return Measures(**dict(zip(Measures.__struct_fields__, zip(*rows, strict=True), strict=True)))


def _octave(hz: float, size: int, rate: int) -> Spectra:
    """A Butterworth band-pass, as the analogue filter is."""
    ratios = np.maximum(fft.rfftfreq(size, 1 / rate), 1e-3) / hz
    s = 1j * (ratios - 1 / ratios) * 2**0.5
    denominator = np.ones(len(s), complex)
    for pair in range(_POLES // 2):
        denominator *= s * (s + 2 * np.sin(np.pi * (2 * pair + 1) / (2 * _POLES))) + 1
    return np.reciprocal(denominator)


def _decay_figures(band: Floats, clear: Floats, rate: int) -> tuple[float, float, float]:
    """RT60, EDT and C50, with the noise cut off and the decay's line in its place."""
    lead = lead_frames(rate)
    energies = np.square(band)
    starts = lead + np.round(np.arange(0, (len(band) - lead) / rate, STEP_S) * rate).astype(int)
    floor = find_floor(np.add.reduceat(energies[: starts[-1]], starts[:-1]) / STEP_S)
    if floor is None:
        return np.nan, np.nan, np.nan
    end = min(lead + round(floor.time_s * rate), len(band))
    hidden = 10 ** (floor.level_db / 10) / (floor.slope_db_per_s * np.log(10) / 10)
    remaining = np.cumsum(energies[:end][::-1])[::-1] + hidden
    curve = to_db(remaining[lead:] / remaining[0])
    if curve[-1] > -_LEAST_RANGE_DB:
        return np.nan, np.nan, np.nan
    curve = np.concatenate([curve, np.arange(curve[-1], _T30_DB[1], -floor.slope_db_per_s / rate)])
    late = band[:end].copy()
    late[: len(clear)] -= clear[:end]
    clarity = to_db(clear @ clear) - to_db(late @ late + hidden)
    rt60_s, edt_s = (_frames_to_fall(curve, *part) / rate for part in (_T30_DB, _EDT_DB))
    return rt60_s, edt_s, float(clarity)


def _frames_to_fall(curve: Floats, top: float, bottom: float) -> float:
    """The frames in which the line through a part of the curve falls by 60 dB."""
    part = curve[(curve <= top) & (curve >= bottom)]
    frames = np.arange(len(part)) - (len(part) - 1) / 2
    return float(-60 * (frames @ frames) / (frames @ part)) if np.any(part != part[:1]) else np.nan


def _rounded(figure: float) -> float | None:
    return round(float(figure), _DIGITS) if abs(figure) < 1000 else None
