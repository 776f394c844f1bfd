"""What shapes a track's image, beyond its place: directivity, panning by frequency, and beds."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from cupola.arrays import Floats
from cupola.dsp.levels import to_gain
from cupola.schema import Value
from cupola.session.values import Arc, Azimuth, Elevation, Hertz, Share
from cupola.spatial.ambisonics import transforms
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.layouts.layout import Layout
from cupola.spatial.panners import spectral
from cupola.spatial.sources.directivity import Pattern

MAX_ENVELOPE = 100

Facing = Literal["listener", "free", "path"]
Pan = Annotated[float, Meta(ge=-1, le=1)]
Mirror = Literal["left_right", "front_back", "up_down"]


class PatternBand(Value, frozen=True, kw_only=True):
    """The pattern at one frequency. An `amount` under 1 blends it with an omni."""

    hz: Hertz
    pattern: Pattern = "omni"
    amount: Share = 1.0


class Directivity(Value, frozen=True, kw_only=True):
    """How a source radiates, and which way it is turned.

    `sharpness` belongs to the template, `elements` and `length` (in metres) to the array, and
    `bands` to the bands. `yaw` (to the source's left) and `pitch` (up) are measured from facing
    the listener, from facing the back of the room when it is "free", or from the way it travels.
    """

    model: Literal["template", "array", "bands"] = "template"
    sharpness: Annotated[float, Meta(ge=1, le=10)] = 3.0
    elements: Annotated[int, Meta(ge=2, le=16)] = 4
    length: Annotated[float, Meta(ge=0.01, le=4)] = 0.5
    bands: Annotated[tuple[PatternBand, ...], Meta(min_length=1, max_length=16)] = (
        PatternBand(hz=200),
        PatternBand(hz=1500, pattern="cardioid"),
        PatternBand(hz=8000, pattern="beam"),
    )
    amount: Share = 1.0
    rear_db: Annotated[float, Meta(ge=-60, le=0)] = 0.0
    facing: Facing = "listener"
    yaw: Azimuth = 0.0
    pitch: Elevation = 0.0
    bypass: bool = False


class SpectralPan(Value, frozen=True, kw_only=True):
    """Pans each frequency to the left or right of the source, within `width` degrees in all.

    `curve` has points of (hertz, pan), with 1 at the left and -1 at the right. `lobes` and `phase`
    (in degrees) belong to the sinusoid. What is below `bass_hz` stays in place. With an
    `envelope` of (hertz, pan, pan), the sinusoid swings between those two pans.

    A stereo clip swings as a "pair", or keeps its channels where they are and shifts the "balance"
    between them, which holds its loudness on two speakers.
    """

    model: Literal["sinusoid", "curve"] = "sinusoid"
    width: Arc = 60.0
    depth: Share = 1.0
    lobes: Annotated[float, Meta(ge=0.5, le=16)] = 6.0
    phase: Annotated[float, Meta(ge=-720, le=720)] = 0.0
    curve: tuple[tuple[Hertz, Pan], ...] = ()
    bass_hz: Annotated[float, Meta(ge=20, le=2000)] = 200.0
    envelope: Annotated[tuple[tuple[Hertz, Pan, Pan], ...], Meta(max_length=MAX_ENVELOPE)] = ()
    stereo: Literal["pair", "balance"] = "pair"
    bypass: bool = False


class Zone(Value, frozen=True, kw_only=True):
    """A gain for what a bed plays from within `width` degrees about a direction in the room."""

    azimuth: Azimuth = 0.0
    elevation: Elevation = 0.0
    width: Annotated[float, Meta(ge=10, le=360)] = 90.0
    gain_db: Annotated[float, Meta(ge=-60, le=12)] = 0.0


class Bed(Value, frozen=True, kw_only=True):
    """How clips of over two channels play. They are mirrored, rolled, and turned to the position.

    `format` says what the channels are. It is "auto", a name such as "ambix", "fuma" or "7.1.2", or
    a layout with a speaker for each.
    """

    format: str | Layout = "auto"
    mirror: tuple[Mirror, ...] = ()
    roll: Annotated[float, Meta(ge=-180, le=180)] = 0.0
    zones: Annotated[tuple[Zone, ...], Meta(max_length=8)] = ()


def pans(pan: SpectralPan, hertz: Floats, phase: float | None = None) -> Floats:
    """The pan of each frequency, from 1 at the left to -1. A `phase` replaces the model's own."""
    return outline(pan, hertz, phase) * spectral.bass_envelope(hertz, pan.bass_hz) * pan.depth


def outline(pan: SpectralPan, hertz: Floats, phase: float | None = None) -> Floats:
    """The pans, before the depth and the bass."""
    if pan.model == "curve":
        shape = spectral.drawn_curve(hertz, pan.curve)
    else:
        shape = spectral.erb_sinusoid(hertz, pan.lobes, pan.phase if phase is None else phase)
        if pan.envelope:
            right, left = envelope_edges(pan, hertz)
            shape = right + (left - right) * (shape + 1) / 2
    return shape


def envelope_edges(pan: SpectralPan, hertz: Floats) -> Floats:
    """The right and the left edge (2, hertz) of the sinusoid, before its depth and the bass."""
    points = pan.envelope or ((1000.0, -1.0, 1.0),)
    return np.array([spectral.drawn_curve(hertz, [(p[0], p[n]) for p in points]) for n in (1, 2)])


def own_axes(bed: Bed) -> Floats:
    """The axes by which mirroring and rolling take a direction to `direction @ axes`."""
    signs = [-1 if axis in bed.mirror else 1 for axis in ("front_back", "left_right", "up_down")]
    return np.diag(signs) @ transforms.roll_axes(bed.roll)


def zone_gains(zones: tuple[Zone, ...], directions: Floats) -> Floats:
    """The gain for each unit vector (..., 3)."""
    gains = np.ones(directions.shape[:-1])
    for zone in zones:
        inside = transforms.cap(directions, to_vectors(zone.azimuth, zone.elevation), zone.width)
        gains *= 1 + (to_gain(zone.gain_db) - 1) * inside
    return gains
