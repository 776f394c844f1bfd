"""A place, or the head's angles, as a line for the status bar."""

from collections.abc import Iterable

from cupola.live.pose import Angles
from cupola.session.automation.curves import TURNING
from cupola.session.model import Parameter
from cupola.spatial.coordinates import wrapped
from cupola.ui.widgets.quantity import AZIMUTH, PARAMETERS


def head_readout(angles: Angles) -> str:
    named = zip(("Yaw", "Pitch", "Roll"), angles, strict=True)
    return "   ".join(f"{name} {AZIMUTH.text(angle)}" for name, angle in named)


def readout(values: Iterable[tuple[Parameter, float]]) -> str:
    return "   ".join(
        f"{PARAMETERS[p][0]} {PARAMETERS[p][1].text(wrapped(value) if p in TURNING else value)}"
        for p, value in values
    )
