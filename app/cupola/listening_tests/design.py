"""What a listening test is. These frozen values are also the schema of its file.

A *stimulus* is what is played, a *system* is how, and a *condition* is one of each.
"""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from msgspec import Meta

from cupola.schema import Value
from cupola.session.values import Elevation, Seconds
from cupola.spatial.decoders.decoding import Decoding
from cupola.spatial.layouts.layout import Layout

Kind = Literal["ab", "abx", "rating", "description", "localisation", "matching"]
Scale = Literal["envelopment", "foreground", "background", "presence", "realism", "size"]
Anchor = Literal["low", "high"]
Name = Annotated[str, Meta(min_length=1, max_length=100)]
Bearing = Annotated[float, Meta(ge=-360, le=360)]

KINDS: dict[Kind, str] = {
    "ab": "Blind A/B",
    "abx": "ABX",
    "rating": "Rating",
    "description": "Free descriptions",
    "localisation": "Localisation",
    "matching": "Matching game",
}
MAX_SYSTEMS = 12
MAX_STIMULI = 100
MAX_EXCERPT_S = 120.0
CLOSE_DEG = 30  # an error up to this is a match, in the game


class Wording(NamedTuple):
    """How a scale is put to the listener. Scores run from 0 at `low` to 100 at `high`."""

    title: str
    low: str
    high: str
    meaning: str


SCALES: dict[Scale, Wording] = {
    "envelopment": Wording(
        "Envelopment", "Not enveloping", "Very enveloping", "How far the sound wraps around you."
    ),
    "foreground": Wording(
        "Foreground distribution", "Biased", "Uniform", "How evenly the sources lie around you."
    ),
    "background": Wording(
        "Background distribution",
        "Biased",
        "Uniform",
        "How evenly the reverberation lies around you.",
    ),
    "presence": Wording("Presence", "Detached", "Immersed", "How much you feel inside the scene."),
    "realism": Wording("Realism", "Unrealistic", "Realistic", "How like a real event it sounds."),
    "size": Wording("Size", "Small", "Large", "How large the scene seems."),
}
ATTRIBUTES: tuple[Scale, ...] = ("foreground", "background", "presence", "realism", "size")


class Direction(Value, frozen=True, kw_only=True):
    """A direction, in degrees to the left of the front and above the horizon."""

    azimuth: Bearing = 0.0
    elevation: Elevation = 0.0


class Stimulus(Value, frozen=True, kw_only=True):
    """A stretch of a session, in seconds. With no `end`, it lasts for up to 30 s.

    To be localised, its tracks are moved to the `target`, and with no session it is three bursts
    of pink noise. In the matching game it is a location, whose session has a 360° video.
    """

    name: Name
    session: Path | None = None
    start: Seconds = 0.0
    end: Seconds | None = None
    target: Direction | None = None


class System(Value, frozen=True, kw_only=True):
    """A monitor set-up. With no `layout` or no `decoding`, it has that of the session.

    `versions` are the sessions that it plays instead of a stimulus's own, by the stimulus's name.
    An `anchor` is rated blind like the rest, and is also the example in training.
    """

    name: Name
    layout: str | Layout | None = None
    decoding: Decoding | None = None
    versions: dict[str, Path] = {}  # noqa: RUF012, as msgspec copies it
    anchor: Anchor | None = None


class Design(Value, frozen=True, kw_only=True):
    """A whole test. Every condition is brought to `loudness_lufs`.

    Each listener's order follows from the `seed` and their name. With `training`, a practice
    page that does not count comes first. `scales` are those of a rating, and `question` is what
    an A/B test asks.
    """

    kind: Kind
    name: Annotated[str, Meta(max_length=100)] = ""
    instructions: Annotated[str, Meta(max_length=2000)] = ""
    question: Annotated[str, Meta(max_length=200)] = "Which do you prefer?"
    scales: Annotated[tuple[Scale, ...], Meta(min_length=1)] = ("envelopment",)
    repeats: Annotated[int, Meta(ge=1, le=100)] = 1
    training: bool = True
    seed: Annotated[int, Meta(ge=0, le=2**31)] = 1
    loudness_lufs: Annotated[float, Meta(ge=-60, le=-10)] = -26.0
    stimuli: Annotated[tuple[Stimulus, ...], Meta(max_length=MAX_STIMULI)] = ()
    systems: Annotated[tuple[System, ...], Meta(max_length=MAX_SYSTEMS)] = ()
