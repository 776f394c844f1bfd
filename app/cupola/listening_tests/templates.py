"""Tests to start from."""

from typing import NamedTuple

from cupola.listening_tests.design import ATTRIBUTES, Design, Direction, Stimulus, System
from cupola.spatial.decoders.decoding import Decoding


class Template(NamedTuple):
    """A test to start from. A `design` with no stimuli is given a session as its first."""

    design: Design
    summary: str


_DOWNMIX = Decoding(method="downmix")
_ORDERS = tuple(System(name=f"Order {n}", decoding=Decoding(order=n)) for n in (1, 2, 3))
_SYSTEMS = (
    System(name="Mono", layout="mono", decoding=_DOWNMIX, anchor="low"),
    System(name="Stereo", layout="stereo", decoding=_DOWNMIX),
    System(name="5.0", layout="5.0", decoding=_DOWNMIX, anchor="high"),
    System(name="Dome, first order", decoding=Decoding(order=1)),
    System(name="Dome"),
)
# Power's five that real speakers also played, and one behind and one below, for the reversals.
_TARGETS = (20, 35), (70, 35), (90, 35), (-60, 0), (-30, 35), (-150, 20), (20, -35)

TWO_VERSIONS = Template(
    Design(
        kind="abx",
        name="Two versions of a mix",
        repeats=12,
        systems=(System(name="First version"), System(name="Second version")),
    ),
    "ABX: can the change be heard at all?",
)
TEMPLATES = (
    Template(
        Design(
            kind="ab",
            name="Two decoders",
            repeats=8,
            systems=(
                System(name="AllRAD", decoding=Decoding(method="allrad")),
                System(name="Mode matching", decoding=Decoding(method="mode_matching")),
            ),
        ),
        "Blind A/B: which is preferred, on the same speakers?",
    ),
    TWO_VERSIONS,
    Template(
        Design(kind="rating", name="Envelopment", repeats=2, systems=_SYSTEMS),
        "Systems from mono to the dome are rated side by side, with anchors.",
    ),
    Template(
        Design(kind="rating", name="Five attributes", scales=ATTRIBUTES, systems=_SYSTEMS),
        "The same, for foreground, background, presence, realism and size.",
    ),
    Template(
        Design(kind="description", name="Free descriptions", training=False, systems=_SYSTEMS),
        "Listeners describe each system in their own words.",
    ),
    Template(
        Design(
            kind="localisation",
            name="Localisation",
            stimuli=tuple(
                Stimulus(name=f"Target {n}", target=Direction(azimuth=across, elevation=up))
                for n, (across, up) in enumerate(_TARGETS, 1)
            ),
            systems=_ORDERS,
        ),
        "Listeners point at bursts of noise, played at three orders.",
    ),
    Template(
        Design(kind="matching", name="Matching game", systems=(System(name="Dome"),)),
        "Listeners turn a sound field until it fits its 360° video.",
    ),
)
