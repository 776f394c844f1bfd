"""The track for a beam that is taken from a bed."""

import math
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.dsp.levels import SILENT_DB
from cupola.session.automation.curves import Curves, curve, is_automated, with_lane, with_value
from cupola.session.beds.rotation import heard_at
from cupola.session.model import Automation, Clip, Position, Track
from cupola.session.parts.imaging import own_axes
from cupola.spatial.coordinates import local_axes, to_angles

_STEP_S = 0.1


def beam_span(clip: Clip) -> tuple[float, float | None]:
    """The seconds of a clip's file to render. A whole second is a whole frame at any rate."""
    return math.floor(clip.offset), None if clip.length is None else clip.offset + clip.length


def beam_track(bed: Track, clip: Clip, file: Path, direction: Floats, seconds: float) -> Track:
    """A track that plays `file`, the `beam_span` of a bed's clip, in step and at its level.

    It stands where the bed puts that `direction` of its own at that time, and moves with the bed.
    """
    azimuth, elevation = (round(angle, 2) + 0.0 for angle in heard_at(bed, direction, seconds))
    own = replace(clip, file=file, stream=1, channels=(), offset=clip.offset - beam_span(clip)[0])
    track = Track(
        name=f"{bed.name} beam".strip(),
        gain_db=bed.gain_db,
        position=Position(azimuth=azimuth, elevation=elevation),
        room=bed.room,
        room_db=bed.room_db if bed.room else SILENT_DB,  # a bed sends only if it names a room
        eq=bed.eq,
        clips=(own,),
        automation=Automation(
            gain_db=curve(bed, "gain_db") if is_automated(bed, "gain_db") else ()
        ),
    )
    if is_automated(bed, "elevation"):
        return _following(track, bed, direction)
    if is_automated(bed, "azimuth"):
        turning = with_lane(track, "azimuth", curve(bed, "azimuth"))
        return with_value(turning, "azimuth", azimuth, seconds)
    return track


def _following(track: Track, bed: Track, direction: Floats) -> Track:
    """The track moving with the bed. A tilt takes its sounds along curves, which are sampled."""
    moments = [point[0] for name in ("azimuth", "elevation") for point in curve(bed, name)]
    times = np.union1d(moments, np.round(np.arange(min(moments), max(moments), _STEP_S), 3))
    fronts = Curves([bed], ("azimuth", "elevation")).at(times)[..., 0]
    azimuths, elevations = to_angles(direction @ own_axes(bed.bed) @ local_axes(*fronts))
    round_, up = (
        tuple(zip(times.tolist(), np.round(angles, 2).tolist(), strict=True))
        for angles in (np.unwrap(azimuths, period=360), elevations)
    )
    return with_lane(with_lane(track, "azimuth", round_), "elevation", up)
