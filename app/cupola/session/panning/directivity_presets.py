"""Directivities to start from. They follow each source's general trend, and are not measured."""

from dataclasses import dataclass

from msgspec.structs import replace

from cupola.session.model import Track
from cupola.session.parts.imaging import Directivity, PatternBand
from cupola.spatial.sources.directivity import Pattern


@dataclass(frozen=True)
class Preset:
    """A directivity, with a `note` on its shape and on where the real thing's axis is."""

    shape: Directivity
    note: str


def _banded(note: str, *bands: tuple[float, Pattern, float]) -> Preset:
    made = tuple(PatternBand(hz=hz, pattern=p, amount=amount) for hz, p, amount in bands)
    return Preset(Directivity(model="bands", bands=made), note)


PRESETS = {
    "Voice": _banded(
        "The head shades the treble. The axis leaves the mouth.",
        (125, "cardioid", 0.2), (700, "cardioid", 0.45), (2000, "cardioid", 0.76),
        (4500, "cardioid", 0.88), (15_000, "beam", 0.95),
    ),
    "Trumpet": _banded(
        "Even up to 400 Hz, then a beam from the bell.",
        (400, "omni", 1), (900, "cardioid", 0.6), (1800, "beam", 0.78), (4000, "beam", 0.92),
        (10_000, "beam", 0.97),
    ),
    "Trombone": _banded(
        "A beam from the bell, lower than the trumpet's.",
        (250, "omni", 1), (550, "cardioid", 0.55), (1200, "beam", 0.78), (3000, "beam", 0.92),
        (8000, "beam", 0.97),
    ),
    "Violin": _banded(
        "Even up to 500 Hz, then brightest off the top plate.",
        (500, "omni", 1), (1100, "cardioid", 0.4), (2800, "cardioid", 0.65), (7000, "beam", 0.72),
    ),
    "Acoustic guitar": _banded(
        "Even in the bass, then brightest off the top plate.",
        (180, "omni", 1), (500, "cardioid", 0.35), (2000, "cardioid", 0.7),
        (8000, "cardioid", 0.85),
    ),
    "Grand piano": _banded(
        "The treble leaves by the open side of the lid.",
        (120, "omni", 1), (500, "cardioid", 0.35), (2000, "cardioid", 0.62), (7000, "beam", 0.72),
    ),
    "Guitar amplifier": _banded(
        "A closed cabinet, whose 12-inch cone beams the treble.",
        (100, "cardioid", 0.2), (450, "cardioid", 0.6), (1200, "cardioid", 0.85),
        (3500, "beam", 0.92), (8000, "beam", 0.97),
    ),
    "Open-backed cabinet": _banded(
        "The bass cancels at the sides, and the treble is a beam.",
        (100, "dipole", 0.9), (900, "dipole", 0.8), (3500, "beam", 0.92), (8000, "beam", 0.97),
    ),
    "Column loudspeaker": Preset(
        Directivity(model="array", elements=16, length=0.6, rear_db=-12),
        "Narrow in every plane, unlike a real one. Place it 3 m away or more.",
    ),
}  # fmt: skip


def with_preset(track: Track, name: str) -> Track:
    """The track with a preset's directivity, and its own orientation."""
    return replace(track, directivity=_turned_like(PRESETS[name].shape, track.directivity))


def preset_name(model: Directivity) -> str | None:
    """The preset that this is, however it is turned."""
    shape = replace(_turned_like(model, None), bypass=False)
    return next((name for name, preset in PRESETS.items() if preset.shape == shape), None)


def _turned_like(shape: Directivity, other: Directivity | None) -> Directivity:
    other = other or Directivity()
    return replace(shape, facing=other.facing, yaw=other.yaw, pitch=other.pitch)
