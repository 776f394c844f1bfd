"""Making a `.room` file, and saying how well it rebuilds its measurement."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import msgspec

from cupola.errors import CupolaError, FileError
from cupola.files.audio.channel_tags import ambix_tags
from cupola.files.audio.writer import AudioWriter, encoding_for
from cupola.files.disk.atomic import replacing
from cupola.files.disk.overwriting import protect_inputs
from cupola.files.rooms.room_file import read_room, room_bytes
from cupola.files.rooms.room_import import open_room, response_files, room_plot_data
from cupola.room.model import OCTAVES_HZ, InputConvention, Measures, Method, Room
from cupola.room.synthesis import as_recorded
from cupola.session.values import MAX_ORDER
from cupola.spatial.ambisonics.harmonics import order_of
from cupola.spatial.coordinates import wrapped


@dataclass(frozen=True)
class RoomReport:
    """What `cupola room --json` prints. Directions are those of the measured file."""

    file: Path
    size_bytes: int
    impulse: Path | None
    method: Method
    input: InputConvention
    sample_rate: int
    w_gain_db: float
    direct: dict[str, float]
    reflections: list[dict[str, float]]
    mixing_time_s: float
    measured: dict[str, Any]
    rebuilt: dict[str, Any]
    warnings: list[str]


def analyse_room(
    source: str | os.PathLike[str],
    path: str | os.PathLike[str],
    *,
    convention: InputConvention | None = None,
    method: Method = "combined",
    impulse: str | os.PathLike[str] | None = None,
    order: int | None = None,
) -> RoomReport:
    """Save the room of an Ambisonic impulse response, or of a preset, as a `.room` file.

    `impulse` is given the AmbiX response that is rebuilt from that file. Its `order` is 1 unless
    it is given, or for convolution the measurement's. A failure leaves neither file.
    """
    output, rebuilt = Path(path), None if impulse is None else Path(impulse)
    if order is not None and order not in range(1, MAX_ORDER + 1):
        raise CupolaError(f"The order must be from 1 to {MAX_ORDER}, not {order}.")
    _check_targets(Path(source), output, rebuilt)
    room = open_room(source, convention, method)
    with replacing(output) as draft:
        size = draft.write_bytes(room_bytes(room))
        room = read_room(draft)
        if rebuilt:
            field = as_recorded(room, int(order or order_of(len(room.signals)) or 1))
            tags = ambix_tags(len(field))
            encoding = encoding_for(rebuilt, len(field), room.rate, field.shape[1], tags=tags)
            with replacing(rebuilt) as audio, AudioWriter(rebuilt, audio, encoding) as writer:
                writer.write(field)
    warnings = list(room.notes)
    if room.method != method:
        warnings.append(f"It is a room already, and keeps its method, {room.method}.")
    if order and not rebuilt:
        warnings.append("The order makes no difference unless an impulse response is written.")
    return RoomReport(
        file=output,
        size_bytes=size,
        impulse=rebuilt,
        method=room.method,
        input=room.origin.convention,
        sample_rate=room.rate,
        w_gain_db=room.origin.w_gain_db,
        direct=_arrivals(room)[0] | {"time_s": room.origin.onset / room.rate},
        reflections=_arrivals(room)[1:],
        mixing_time_s=room.mixing_time_s,
        measured=_figures(room.measured),
        rebuilt=_figures(room_plot_data(room).rebuilt),
        warnings=warnings,
    )


def _check_targets(source: Path, output: Path, impulse: Path | None) -> None:
    protect_inputs([output, impulse], response_files(source), "the response that is being read")
    if impulse and os.path.realpath(impulse) == os.path.realpath(output):
        raise FileError(impulse, "cannot be both the room and its impulse response")
    if impulse and impulse.suffix.lower() == ".amb":
        raise FileError(impulse, "would be taken for FuMa, but the response is AmbiX; use .wav")


def _arrivals(room: Room) -> list[dict[str, float]]:
    return [
        {
            "time_s": arrival.time_s,
            "level_db": round(arrival.level_db - room.direct.level_db, 2),
            "azimuth": round(wrapped(arrival.azimuth + room.origin.azimuth), 1),
            "elevation": arrival.elevation,
        }
        for arrival in (room.direct, *room.reflections)
    ]


def _figures(measures: Measures) -> dict[str, Any]:
    octaves = {"hz": OCTAVES_HZ} | msgspec.structs.asdict(measures)
    return measures.means() | {"octaves": octaves}
