"""What every reader of layouts gives back, what it may ask, and the checks that they share."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike

from cupola.arrays import Floats
from cupola.dsp.levels import to_decibels
from cupola.errors import FileError
from cupola.files.text.reading import explain
from cupola.schema import Value
from cupola.spatial.coordinates import to_angles
from cupola.spatial.layouts.layout import MAX_OUTPUTS, Layout, Rows, Speaker

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
MAX_MEMBERS = 2 * MAX_OUTPUTS
NEAREST_M = 0.01


class Answers(Value, frozen=True, kw_only=True):
    """What a table of speakers does not say about itself. An answer overrules the file.

    `columns` is such as "output,azimuth,elevation", and `axes` such as "right,front,up": where x,
    y and z point. `units` is a key of `METRES`, or a number of metres. `ear_height` is in metres.
    """

    columns: str | None = None
    units: str | None = None
    angles: Literal["degrees", "radians"] | None = None
    azimuth: Literal["anticlockwise", "clockwise"] | None = None
    axes: str | None = None
    ear_height: float | None = None


@dataclass(frozen=True)
class Question:
    """A doubt about a table, which `Answers` settles under `key`. `guess` is one of `choices`."""

    key: Literal["columns", "units", "angles", "azimuth", "axes"]
    text: str
    choices: tuple[str, ...]
    guess: str

    def option(self, choice: str) -> str:
        """How the command line gives this answer."""
        return f"--{choice}" if self.key == "azimuth" else f"--{self.key} {choice}"


@dataclass(frozen=True)
class LoadedLayout:
    """A layout, and sentences on what was assumed or left out in reading it."""

    layout: Layout
    notes: tuple[str, ...] = ()


class AmbiguousLayoutError(FileError):
    """A file that can be read in more than one way. Reading it with `guess` asks nothing more."""

    def __init__(self, path: Path, questions: tuple[Question, ...], given: Answers) -> None:
        super().__init__(path, " ".join(map(_asked, questions)))
        self.args = path, questions, given
        self.questions = questions
        self.guess = replace(given, **{question.key: question.guess for question in questions})


def _asked(question: Question) -> str:
    others = [question.option(choice) for choice in question.choices if choice != question.guess]
    rest = f", or {' or '.join(others)}" if others else ""
    return f"{question.text} Give {question.option(question.guess)} (the best guess){rest}."


def metres_per_unit(path: Path, units: str) -> float:
    try:
        metres = METRES.get(units.lower()) or float(units)
    except ValueError:
        metres = 0
    if not 0 < metres <= 1000:
        raise FileError(path, f'units "{units}": expected {", ".join(METRES)}, or so many metres')
    return metres


def polar(position: ArrayLike) -> tuple[float, float, float]:
    """Azimuth, elevation and distance of a point, without the last digits' noise."""
    point = np.round(np.asarray(position, float), 6) + 0.0  # or overhead, noise sets the azimuth
    azimuth, elevation = (round(float(angle), 4) + 0.0 for angle in to_angles(point))
    return azimuth, elevation, round(float(np.linalg.norm(point)), 6)


def speaker_at(channel: int, position: ArrayLike) -> Speaker:
    azimuth, elevation, metres = polar(position)
    return Speaker(channel, azimuth, elevation, max(round(metres, 4), NEAREST_M))


def with_gain(speaker: Speaker, factor: float) -> Speaker:
    return replace(speaker, gain_db=round(to_decibels(abs(factor)), 4), inverted=factor < 0)


def without_centred(speakers: list[Speaker], notes: list[str]) -> tuple[Speaker, ...]:
    """Make speakers at the very centre direct outs, which panning and alignment leave be."""
    farthest = max((speaker.distance for speaker in speakers), default=1.0)
    placed = []
    for speaker in speakers:
        if speaker.distance <= NEAREST_M:
            speaker = replace(speaker, distance=farthest)
            if speaker.role == "main":
                speaker = replace(speaker, role="direct")
                notes.append(
                    f"Output {speaker.channel} is at the very centre, so nothing is panned to it."
                )
        placed.append(speaker)
    return tuple(placed)


def parsed_number(path: Path, where: str, text: str) -> float:
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e6:
        raise FileError(path, f'{where}: "{text[:40]}" is not a usable number')
    return value


def as_rows(matrix: Floats) -> Rows:
    return tuple(map(tuple, matrix.tolist()))


def output_number(path: Path, where: str, value: float) -> int:
    if not (1 <= value <= MAX_OUTPUTS and float(value).is_integer()):
        raise FileError(path, f"{where} {value:g} is not an output from 1 to {MAX_OUTPUTS}")
    return int(value)


def checked_speaker(path: Path, where: str, speaker: Speaker) -> Speaker:
    try:
        return msgspec.convert(msgspec.to_builtins(speaker), Speaker)
    except msgspec.ValidationError as error:
        raise FileError(path, f"{where}: {explain(error, Speaker)}") from error


def checked_count(path: Path, count: int) -> None:
    if count > MAX_MEMBERS:
        raise FileError(
            path, f"has {count} speakers; at most {MAX_OUTPUTS} real and {MAX_MEMBERS} in all fit"
        )


def checked_layout(path: Path, layout: Layout) -> Layout:
    checked_count(path, len(layout.members))
    if fault := layout.fault():
        raise FileError(path, fault)
    try:
        return msgspec.json.decode(msgspec.json.encode(layout), type=Layout)
    except msgspec.ValidationError as error:
        raise FileError(path, explain(error, Layout)) from error
    except UnicodeError as error:
        raise FileError(path, "holds a name that is not valid Unicode") from error
