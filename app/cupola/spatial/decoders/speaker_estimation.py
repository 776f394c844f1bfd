"""Where the speakers stand, for a file that holds only a decoder's matrix."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cupola.arrays import Floats
from cupola.errors import FileError
from cupola.spatial.ambisonics.harmonics import harmonics, order_of
from cupola.spatial.coordinates import to_vectors, wrapped
from cupola.spatial.layouts.layout import Speaker


def estimated_speakers(
    path: Path, channels: Sequence[int], rows: Floats, notes: list[str]
) -> tuple[Speaker, ...]:
    """The speakers of AmbiX decoder `rows`, each where a source is loudest in it."""
    notes.append(
        "It holds only a decoder, which is played as it is. The speakers' directions are "
        "estimated from it and may be some 10° out; their distances are unknown."
    )
    if not rows[:, 1:].any():
        raise FileError(path, "has only a decoder, and one that is the same in all directions")
    order = order_of(rows.shape[1]) or 0

    def gains(azimuths: Floats, elevations: Floats) -> Floats:
        return harmonics(order, to_vectors(azimuths, elevations))

    coarse = np.mgrid[-180:180:3.0, -90:91:3.0].reshape(2, -1)
    around = np.mgrid[-3:3.1:0.5, -3:3.1:0.5].reshape(2, -1)
    starts = coarse[:, (rows @ gains(*coarse)).argmax(axis=1)].T
    members = []
    for channel, row, start in zip(channels, rows, starts, strict=True):
        if row[1:].any():
            fine = (start[:, None] + around).clip([[-360], [-90]], [[360], [90]])
            azimuth, elevation = fine[:, (row @ gains(*fine)).argmax()].tolist()
            members.append(Speaker(channel, wrapped(azimuth) * (abs(elevation) < 90), elevation))
        elif row.any():
            members.append(Speaker(channel, 0.0, -30.0, role="subwoofer"))
            notes.append(f"Output {channel} has no direction, and is taken for a subwoofer.")
    return tuple(members)
