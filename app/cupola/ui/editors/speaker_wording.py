"""How speakers and layouts are spoken of."""

import re
from collections.abc import Sequence

from cupola.phrases import counted, numbered
from cupola.spatial.layouts.layout import Layout, Role, Speaker
from cupola.ui.widgets.quantity import AZIMUTH, DISTANCE, ELEVATION

ROLES: dict[Role, str] = {
    "main": "Main",
    "subwoofer": "Subwoofer",
    "direct": "Direct only",
    "imaginary": "Imaginary",
}
_MOST_LISTED = 4
_COUNTS = re.compile(r"(?:Dome|Cube)\d(?:Subs|Dir|Poly|[\d_() -])*(?<=[_) ])(?=[^\W\d_])(?!Subs\d)")


def venue_name(name: str) -> str:
    """A layout's name without SpatGRIS's counts of speakers, which would fill the top bar."""
    counts = _COUNTS.match(name)
    return name[counts.end() :].replace("_", " ") if counts else name


def outputs(channels: Sequence[int]) -> str:
    """Outputs in words, such as "output 3", "outputs 3 and 4" or "12 outputs"."""
    if len(channels) > _MOST_LISTED:
        return counted(len(channels), "output")
    return numbered("output", sorted(channels))


def title(speaker: Speaker) -> str:
    which = f"Output {speaker.channel}" if speaker.channel else "Imaginary speaker"
    name = speaker.name or ("subwoofer" if speaker.role == "subwoofer" else "")
    return f"{which}: {name}" if name else which


def place(speaker: Speaker) -> str:
    return (
        f"Azimuth {AZIMUTH.text(speaker.azimuth)}, elevation {ELEVATION.text(speaker.elevation)}, "
        f"{DISTANCE.text(speaker.distance)}"
    )


def summary(layout: Layout) -> str:
    """A layout in words, such as "24 speakers, 2 subwoofers, on outputs up to 32"."""
    parts = [counted(len(layout.speakers), "speaker")]
    if layout.subwoofers:
        parts.append(counted(len(layout.subwoofers), "subwoofer"))
    for role in ("direct", "imaginary"):
        if some := layout.with_role(role):
            parts.append(f"{len(some)} {ROLES[role].lower()}")
    if layout.wired and layout.outputs > len(layout.wired):
        parts.append(f"on outputs up to {layout.outputs}")
    if layout.matrix:
        parts.append("with a decoder matrix")
    return ", ".join(parts)


def silenced(layout: Layout) -> list[str]:
    """A phrase for the speakers that are soloed, and one for those that are muted."""
    soloed = [speaker.channel for speaker in layout.wired if speaker.solo]
    muted = [speaker.channel for speaker in layout.wired if speaker.mute]
    phrases = (("Speaker solo", soloed), ("Speaker mute", muted))
    return [f"{what}: {outputs(channels)}" for what, channels in phrases if channels]
