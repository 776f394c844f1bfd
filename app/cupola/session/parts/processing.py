"""What shapes a track's tone and dynamics, and the master's."""

from typing import Annotated

from msgspec import Meta

from cupola.dsp.equaliser import Section, Shape, design_section
from cupola.schema import Value
from cupola.session.values import Decibels, Hertz

MAX_EQ_BANDS = 8
_BUTTERWORTH_QS = (0.541196, 1.306563)


class EqBand(Value, frozen=True, kw_only=True):
    """One filter. `gain_db` means nothing to a high-pass or a low-pass."""

    shape: Shape = "bell"
    hz: Hertz = 1000.0
    gain_db: Annotated[float, Meta(ge=-24, le=24)] = 0.0
    q: Annotated[float, Meta(ge=0.1, le=20)] = 0.71
    bypass: bool = False


class Equaliser(Value, frozen=True, kw_only=True):
    """A high-pass of 24 dB per octave, then the bands."""

    high_pass_hz: Hertz | None = None
    bands: Annotated[tuple[EqBand, ...], Meta(max_length=MAX_EQ_BANDS)] = ()
    bypass: bool = False


class Compressor(Value, frozen=True, kw_only=True):
    """A peak compressor, which gives all channels one gain."""

    threshold_db: Annotated[float, Meta(ge=-80, le=12)] = -18.0
    ratio: Annotated[float, Meta(ge=1, le=100)] = 3.0
    knee_db: Annotated[float, Meta(ge=0, le=24)] = 6.0
    attack_ms: Annotated[float, Meta(ge=0.5, le=500)] = 10.0
    release_ms: Annotated[float, Meta(ge=5, le=5000)] = 150.0
    makeup_db: Annotated[float, Meta(ge=-24, le=24)] = 0.0
    bypass: bool = False


class Master(Value, frozen=True, kw_only=True):
    """A fader, a compressor, and a limiter at `ceiling_db`, in that order."""

    gain_db: Decibels = 0.0
    compressor: Compressor | None = None
    ceiling_db: Annotated[float, Meta(ge=-40, le=0)] | None = None


def working(compressor: Compressor | None) -> Compressor | None:
    return None if compressor is None or compressor.bypass else compressor


def is_flat(eq: Equaliser) -> bool:
    return eq.bypass or (eq.high_pass_hz is None and all(map(_is_idle, eq.bands)))


def sections(eq: Equaliser, rate: int) -> tuple[Section, ...]:
    """An equaliser's filters: two for the high-pass and one per band, flat where one is off."""
    cutoff_hz = eq.high_pass_hz or 20.0
    high_pass = (
        EqBand(shape="high_pass", hz=cutoff_hz, q=q, bypass=eq.high_pass_hz is None)
        for q in _BUTTERWORTH_QS
    )
    return tuple(
        design_section("bell", band.hz, 0.0, band.q, rate)
        if eq.bypass or band.bypass
        else design_section(band.shape, band.hz, band.gain_db, band.q, rate)
        for band in (*high_pass, *eq.bands)
    )


def _is_idle(band: EqBand) -> bool:
    return band.bypass or (not band.gain_db and not band.shape.endswith("pass"))
