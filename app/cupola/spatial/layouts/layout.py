"""A venue: where its loudspeakers are, and how they are wired and calibrated."""

from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, field

from cupola.arrays import Floats, Indices
from cupola.dsp.levels import to_gain
from cupola.schema import MAX_NAME, Value
from cupola.spatial.coordinates import to_vectors
from cupola.spatial.sources.distance import SPEED_OF_SOUND

MAX_OUTPUTS = 256

Role = Literal["main", "subwoofer", "direct", "imaginary"]
Crossover = Annotated[float, Meta(ge=20, le=5000)]
Rows = Annotated[
    tuple[
        Annotated[tuple[Annotated[float, Meta(ge=-1e6, le=1e6)], ...], Meta(max_length=121)], ...
    ],
    Meta(max_length=MAX_OUTPUTS),
]


class Speaker(Value, frozen=True):
    """A loudspeaker on output `channel`, counted from 1.

    A "main" one takes part in panning, and a "direct" one plays direct outs alone. An "imaginary"
    one has no output: it shapes the triangulation, and its neighbours play its share.
    """

    channel: Annotated[int, Meta(ge=0, le=MAX_OUTPUTS)] = 0
    azimuth: Annotated[float, Meta(ge=-720, le=720)] = 0.0
    elevation: Annotated[float, Meta(ge=-180, le=180)] = 0.0
    distance: Annotated[float, Meta(ge=0.01, le=1000)] = 1.0
    name: str = ""
    role: Role = "main"
    gain_db: Annotated[float, Meta(ge=-1000, le=40)] = 0.0
    delay_ms: Annotated[float, Meta(ge=0, le=500)] = 0.0
    high_pass_hz: Crossover | None = None
    inverted: bool = False
    mute: bool = False
    solo: bool = False


class Matrix(Value, frozen=True, kw_only=True):
    """A decoder that came with a layout: a row for each of `channels`, for AmbiX, weights included.

    With two bands, `low_rows` play below `crossover_hz`.
    """

    channels: tuple[int, ...]
    rows: Rows
    low_rows: Rows = ()
    crossover_hz: Crossover = 400.0


class Layout(Value, frozen=True, dict=True, cache_hash=True):
    """A venue's speakers, whose output numbers may leave gaps.

    `align` delays and turns down the nearer speakers. With `bass_hz`, what is below it goes to the
    subwoofers. `estimated` means that the file had only a matrix, which the places are read from.
    """

    name: str = ""
    members: Annotated[tuple[Speaker, ...], Meta(max_length=2 * MAX_OUTPUTS)] = field(
        default=(), name="speakers"
    )
    align: bool = False
    bass_hz: Crossover | None = None
    matrix: Matrix | None = None
    estimated: bool = False

    @cached_property
    def speakers(self) -> tuple[Speaker, ...]:
        """The speakers that take part in panning."""
        return self.with_role("main")

    @cached_property
    def subwoofers(self) -> tuple[Speaker, ...]:
        return self.with_role("subwoofer")

    @cached_property
    def wired(self) -> tuple[Speaker, ...]:
        """The speakers that have an output."""
        return tuple(speaker for speaker in self.members if speaker.role != "imaginary")

    @cached_property
    def outputs(self) -> int:
        return max(speaker.channel for speaker in self.wired)

    @cached_property
    def is_unscaled(self) -> bool:
        """Whether the distances look like those of a dome of radius 1, or of the cube round it."""
        metres = [speaker.distance for speaker in self.speakers]
        return min(metres) < 1.01 and max(metres) < 1.75

    def with_role(self, role: Role) -> tuple[Speaker, ...]:
        return tuple(speaker for speaker in self.members if speaker.role == role)

    def on_output(self, channel: int) -> Speaker | None:
        return next((speaker for speaker in self.wired if speaker.channel == channel), None)

    def directions(self, role: Role = "main") -> Floats:
        """The unit vectors (speakers, 3) of the speakers with this role."""
        some = self.with_role(role)
        return to_vectors([s.azimuth for s in some], [s.elevation for s in some])

    def rows(self, role: Role = "main") -> Indices:
        """The outputs of the speakers with this role, counted from 0."""
        return np.array([speaker.channel - 1 for speaker in self.with_role(role)], np.intp)

    def alignment(self) -> tuple[Floats, Floats]:
        """The gain and the delay in seconds, per output, that match all to the farthest.

        A subwoofer in a far corner does not count, or it would turn the whole dome down.
        """
        farthest = max(speaker.distance for speaker in self.speakers)
        metres = np.full(self.outputs, farthest)
        if self.align:
            metres[[s.channel - 1 for s in self.wired]] = [s.distance for s in self.wired]
            metres = metres.clip(max=farthest)
        return metres / farthest, (farthest - metres) / SPEED_OF_SOUND

    def trims(self) -> tuple[Floats, Floats]:
        """The gain and the delay in seconds, per output, that the user has set."""
        gains, delays = np.zeros((2, self.outputs))
        soloing = any(speaker.solo for speaker in self.wired)
        for speaker in self.wired:
            is_heard = not speaker.mute and (speaker.solo or not soloing)
            sign = -1 if speaker.inverted else 1
            gains[speaker.channel - 1] = to_gain(speaker.gain_db) * sign * is_heard
            delays[speaker.channel - 1] = speaker.delay_ms / 1000
        return gains, delays

    def fault(self) -> str | None:
        """Why it cannot be played, if it cannot."""
        if not self.speakers:
            return "it has no speaker that takes part in panning"
        if max(len(self.name), *(len(speaker.name) for speaker in self.members)) > MAX_NAME:
            return f"it has a name of over {MAX_NAME} characters"
        channels = [speaker.channel for speaker in self.wired]
        for channel in channels:
            if not 1 <= channel <= MAX_OUTPUTS:
                return f"channel {channel} is not an output from 1 to {MAX_OUTPUTS}"
            if channels.count(channel) > 1:
                return f"channel {channel} is given to two speakers; each needs its own"
        return _matrix_fault(self.matrix) if self.matrix else None


def _matrix_fault(matrix: Matrix) -> str | None:
    widths = {len(row) for row in (*matrix.rows, *matrix.low_rows)}
    if len(widths) != 1 or not min(widths) or min(widths) ** 0.5 % 1:
        return "the rows of its matrix must all have 4, or 9, or 16… values"
    if any(len(rows) != len(matrix.channels) for rows in (matrix.rows, matrix.low_rows) if rows):
        return "its matrix needs one row for each of its channels"
    return None
