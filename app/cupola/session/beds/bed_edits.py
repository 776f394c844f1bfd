"""Edits to a bed's mirrors and zones."""

from typing import get_args

from msgspec.structs import replace

from cupola.session.parts.imaging import Bed, Mirror, Zone
from cupola.spatial.coordinates import wrapped

MOST_ZONES = 8
ZONE_LIMITS = {"elevation": (-90.0, 90.0), "width": (10.0, 360.0), "gain_db": (-60.0, 12.0)}
NEW_ZONE_DB = -6.0  # enough to hear that it is there, and never louder


def with_mirror(bed: Bed, axis: Mirror, mirrored: bool) -> Bed:
    axes = (a for a in get_args(Mirror) if (mirrored if a == axis else a in bed.mirror))
    return replace(bed, mirror=tuple(axes))


def with_zone(bed: Bed, azimuth: float, elevation: float) -> Bed:
    """The bed with one more zone, if there is room for it."""
    if len(bed.zones) >= MOST_ZONES:
        return bed
    added = replace(bed, zones=(*bed.zones, Zone(gain_db=NEW_ZONE_DB)))
    return with_zone_values(added, len(bed.zones), azimuth=azimuth, elevation=elevation)


def with_zone_values(bed: Bed, index: int, **values: float) -> Bed:
    """The bed with these values in a zone, each brought within its limits."""
    within = {name: round(_limited(name, value), 1) for name, value in values.items()}
    zones = (replace(zone, **within) if i == index else zone for i, zone in enumerate(bed.zones))
    return replace(bed, zones=tuple(zones))


def without_zone(bed: Bed, index: int) -> Bed:
    return replace(bed, zones=bed.zones[:index] + bed.zones[index + 1 :])


def _limited(name: str, value: float) -> float:
    if name == "azimuth":
        return wrapped(value)
    low, high = ZONE_LIMITS[name]
    return min(max(value, low), high)
