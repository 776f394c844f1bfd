"""Layouts and decoders in the JSON format of the IEM Plug-in Suite.

The plug-ins pass over keys that they do not know, so ours stand beside theirs.
"""

import json
from collections.abc import Iterator
from math import comb, copysign
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np
from msgspec import Meta, Struct
from msgspec.structs import replace

from cupola.arrays import Floats
from cupola.dsp.levels import to_decibels, to_gain
from cupola.errors import FileError
from cupola.files.layouts.reading import (
    MAX_MEMBERS,
    NEAREST_M,
    LoadedLayout,
    as_rows,
    checked_layout,
    checked_speaker,
    output_number,
)
from cupola.files.text.reading import convert, parse_json
from cupola.phrases import numbered
from cupola.spatial.ambisonics.harmonics import channel_orders, order_of
from cupola.spatial.decoders.speaker_estimation import estimated_speakers
from cupola.spatial.layouts.layout import (
    MAX_OUTPUTS,
    Crossover,
    Layout,
    Matrix,
    Role,
    Rows,
    Speaker,
)

_PLUG_IN_ORDER = 7
_PLUG_IN_OUTPUTS = 64


class _Part(Struct, rename="pascal", omit_defaults=True, kw_only=True):
    """An object of the file, whose keys are in Pascal case."""


class _Loudspeaker(_Part, kw_only=True):
    """One speaker's entry."""

    azimuth: Annotated[float, Meta(ge=-720, le=720)]
    elevation: Annotated[float, Meta(ge=-180, le=180)]
    radius: Annotated[float, Meta(ge=0, le=1000)] | None = None
    is_imaginary: bool | int | None = None
    channel: float | None = None
    gain: Annotated[float, Meta(ge=-100, le=100)] | None = None
    # Ours. `row` is where one that is listed apart stands among all the speakers.
    name: str | int | None = None
    delay_ms: float | None = None
    high_pass_hz: float | None = None
    mute: bool = False
    solo: bool = False
    row: Annotated[int, Meta(ge=1, le=MAX_MEMBERS)] | None = None


_List = Annotated[tuple[_Loudspeaker, ...], Meta(max_length=MAX_MEMBERS)]


class _Loudspeakers(_Part, kw_only=True):
    """The "LoudspeakerLayout" or "GenericLayout" section."""

    name: str | int | None = None
    loudspeakers: _List = ()
    elements: _List = ()
    # Ours. Among the loudspeakers, the plug-ins would pan to them.
    subwoofers: _List = ()
    direct_outs: _List = ()


class _Decoder(_Part, kw_only=True):
    """The "Decoder" section."""

    name: str | int | None = None
    description: str | None = None
    expected_input_normalization: str
    weights: str | None = None
    weights_already_applied: bool | int | None = None
    subwoofer_channel: float | None = None
    routing: tuple[float, ...] | None = None
    matrix: Rows
    # Ours.
    untrimmed_matrix: Rows | None = None
    low_matrix: Rows = ()
    crossover_hz: Crossover | None = None


class _Ours(_Part, kw_only=True):
    """The "Cupola" section."""

    family: str = ""
    align: bool = False
    bass_hz: Crossover | None = None
    estimated: bool = False


class _File(_Part, kw_only=True):
    """The whole file."""

    name: str | int | None = None
    description: str | None = None
    cupola: _Ours | None = None
    loudspeaker_layout: _Loudspeakers | None = None
    generic_layout: _Loudspeakers | None = None
    decoder: _Decoder | None = None


def read_iem(path: Path, text: str) -> LoadedLayout:
    return _reading(path, _parsed(path, text))


def read_preset(path: Path, text: str) -> tuple[str, str, Layout]:
    """A preset's family, its description and its layout."""
    file = _parsed(path, text)
    family = file.cupola.family if file.cupola else ""
    return family, file.description or "", _reading(path, file).layout


def _reading(path: Path, file: _File) -> LoadedLayout:
    section, notes = file.loudspeaker_layout or file.generic_layout, list[str]()
    if section:
        layout = Layout(path.stem, _members(path, section))
    elif file.decoder:
        speakers = estimated_speakers(path, *_unweighted(path, file.decoder), notes)
        layout = Layout(path.stem, speakers, estimated=True)
    else:
        raise FileError(path, 'is JSON with neither a "LoudspeakerLayout" nor a "Decoder"')
    if file.decoder:
        layout = _with_matrix(path, layout, file.decoder, notes)
        layout = _with_subwoofer(path, layout, file.decoder, notes)
    if ours := file.cupola:  # other programs put their own name there, not the venue's
        layout = replace(layout, name=str(file.name or ""), align=ours.align, bass_hz=ours.bass_hz)
        layout = replace(layout, estimated=ours.estimated or layout.estimated)
    return LoadedLayout(checked_layout(path, layout), tuple(notes))


def _parsed(path: Path, text: str) -> _File:
    # Not strictly: scripts put numbers in quotes, and the plug-ins take some of those.
    return convert(path, parse_json(path, text), _File, strict=False)


def _members(path: Path, section: _Loudspeakers) -> tuple[Speaker, ...]:
    lists: tuple[tuple[str, Role, _List], ...] = (
        ("Loudspeakers", "main", section.loudspeakers or section.elements),
        ("Subwoofers", "subwoofer", section.subwoofers),
        ("DirectOuts", "direct", section.direct_outs),
    )
    members: list[Speaker] = []
    placed: list[tuple[int, Speaker]] = []
    count = 0
    for key, role, entries in lists:
        for index, entry in enumerate(entries):
            count += not entry.is_imaginary
            speaker = _speaker(path, f"{key}[{index}]", entry, role, count)
            if entry.row:
                placed.append((entry.row, speaker))
            else:
                members.append(speaker)
    for row, speaker in sorted(placed, key=lambda pair: pair[0]):
        members.insert(row - 1, speaker)
    return tuple(members)


def _speaker(path: Path, where: str, entry: _Loudspeaker, role: Role, count: int) -> Speaker:
    gain = 1.0 if entry.gain is None else entry.gain
    channel = count if entry.channel is None else entry.channel
    speaker = Speaker(
        0 if entry.is_imaginary else output_number(path, f"{where}: Channel", channel),
        entry.azimuth,
        entry.elevation,
        max(entry.radius or 1.0, NEAREST_M),
        str(entry.name or ""),
        "imaginary" if entry.is_imaginary else role,
        round(to_decibels(abs(gain)), 9),
        entry.delay_ms or 0.0,
        entry.high_pass_hz,
        copysign(1, gain) < 0,
        entry.mute,
        entry.solo,
    )
    return checked_speaker(path, where, speaker)


def _unweighted(path: Path, decoder: _Decoder) -> tuple[list[int], Floats]:
    """The outputs, and their rows for AmbiX."""
    rows = decoder.untrimmed_matrix or decoder.matrix
    widths = {len(row) for row in rows}
    order = order_of(min(widths)) if len(widths) == 1 else None
    if order is None or order < 0:
        raise FileError(path, "Decoder.Matrix: its rows must all have 4, or 9, or 16… values")
    routing = decoder.routing or range(1, len(rows) + 1)
    if len(routing) != len(rows):
        raise FileError(path, f"Decoder.Routing: has {len(routing)} outputs for {len(rows)} rows")
    channels = [output_number(path, "Decoder.Routing:", value) for value in routing]
    if len(set(channels)) < len(channels):
        raise FileError(path, "Decoder.Routing: an output is given to two rows")
    power = {"sn3d": 0.0, "n3d": 0.5}.get(decoder.expected_input_normalization.strip().lower())
    if power is None:
        raise FileError(path, "Decoder.ExpectedInputNormalization: expected n3d or sn3d")
    return channels, np.array(rows) * (2.0 * channel_orders(order) + 1) ** power


def _weights(path: Path, decoder: _Decoder, order: int) -> Floats:
    """What SimpleDecoder multiplies each order by, measured on version 1.14."""
    match (decoder.weights or "none").strip().lower():
        case "none":
            weights = np.ones(order + 1)
        case "maxre":
            angle = np.radians(137.9 / (order + 1.51))
            weights = np.polynomial.legendre.legvander(np.cos(angle), order)[0].astype(float)
        case "inphase":
            weights = np.array([comb(2 * order + 1, order - n) for n in range(order + 1)], float)
            weights /= weights[0]
        case _:
            raise FileError(path, "Decoder.Weights: expected maxrE, inPhase or none")
    level = float(weights.mean() ** -0.25)
    return level * (np.ones(order + 1) if decoder.weights_already_applied else weights)


def _with_matrix(path: Path, layout: Layout, decoder: _Decoder, notes: list[str]) -> Layout:
    channels, rows = _unweighted(path, decoder)
    order = order_of(rows.shape[1]) or 0
    mains = {speaker.channel for speaker in layout.speakers}
    kept = [index for index, channel in enumerate(channels) if channel in mains]
    strays = [c for c, row in zip(channels, rows, strict=True) if c not in mains and row[1:].any()]
    if strays or not kept:
        notes.append(
            f"Its decoder is left out: it feeds {numbered('output', strays or channels)}, "
            "where the layout has no speaker."
        )
        return layout
    if decoder.low_matrix and len(decoder.low_matrix) != len(rows):
        raise FileError(path, "Decoder.LowMatrix: expected as many rows as Matrix has")
    matrix = Matrix(
        channels=tuple(channels[index] for index in kept),
        rows=as_rows(rows[kept] * _weights(path, decoder, order)[channel_orders(order)]),
        low_rows=tuple(decoder.low_matrix[index] for index in kept if decoder.low_matrix),
        crossover_hz=decoder.crossover_hz or 400.0,
    )
    return replace(layout, matrix=matrix)


def _with_subwoofer(path: Path, layout: Layout, decoder: _Decoder, notes: list[str]) -> Layout:
    if decoder.subwoofer_channel is None or decoder.subwoofer_channel <= 0:
        return layout
    channel = output_number(path, "Decoder.SubwooferChannel:", decoder.subwoofer_channel)
    if taken := layout.on_output(channel):
        if taken.role != "subwoofer":
            notes.append(f"SubwooferChannel {channel} is left out: a speaker has that output.")
        return layout
    notes.append(f"The subwoofer on output {channel} has no place in the file; it is put in front.")
    metres = max((speaker.distance for speaker in layout.wired), default=1.0)
    subwoofer = Speaker(channel, 0.0, -30.0, metres, role="subwoofer")
    return replace(layout, members=(*layout.members, subwoofer))


def iem_text(layout: Layout, description: str = "", family: str = "") -> str:
    """The layout as JSON, with its matrix as the decoder."""
    apart = {role: list[_Loudspeaker]() for role in ("main", "subwoofer", "direct")}
    spare = layout.outputs  # the plug-ins want a channel on imaginary speakers too
    for row, speaker in enumerate(layout.members, 1):
        is_imaginary = speaker.role == "imaginary"
        spare += is_imaginary
        entry = _Loudspeaker(
            azimuth=speaker.azimuth,
            elevation=speaker.elevation,
            radius=speaker.distance,
            is_imaginary=is_imaginary,
            channel=spare if is_imaginary else speaker.channel,
            gain=min(float(to_gain(speaker.gain_db)), 100.0) * (-1 if speaker.inverted else 1),
            name=speaker.name or None,
            delay_ms=speaker.delay_ms or None,
            high_pass_hz=speaker.high_pass_hz,
            mute=speaker.mute,
            solo=speaker.solo,
            row=row if speaker.role in ("subwoofer", "direct") else None,
        )
        apart["main" if is_imaginary else speaker.role].append(entry)
    file = _File(
        name=layout.name,
        description=description or "Written by Cupola.",
        cupola=_Ours(
            family=family, align=layout.align, bass_hz=layout.bass_hz, estimated=layout.estimated
        ),
        loudspeaker_layout=_Loudspeakers(
            name=layout.name,
            loudspeakers=tuple(apart["main"]),
            subwoofers=tuple(apart["subwoofer"]),
            direct_outs=tuple(apart["direct"]),
        ),
        decoder=_decoder(layout, layout.matrix) if layout.matrix else None,
    )
    return _laid_out(msgspec.to_builtins(file)) + "\n"


def _decoder(layout: Layout, matrix: Matrix) -> _Decoder:
    """The decoder, with the trims in its rows, as SimpleDecoder reads no speaker's `Gain`."""
    levels = np.ones(MAX_OUTPUTS + 1)
    levels[1 : layout.outputs + 1] = layout.trims()[0] * layout.alignment()[0]
    trimmed = as_rows(np.array(matrix.rows) * levels[list(matrix.channels), None])
    is_managed = layout.bass_hz and layout.subwoofers
    return _Decoder(
        name=layout.name,
        description="Written by Cupola. The weights and the speakers' levels are in the matrix.",
        expected_input_normalization="sn3d",
        weights="none",  # with any other, the plug-in would also change the level
        weights_already_applied=False,
        subwoofer_channel=layout.subwoofers[0].channel if is_managed else None,
        routing=matrix.channels,
        matrix=trimmed,
        untrimmed_matrix=None if trimmed == matrix.rows else matrix.rows,
        low_matrix=matrix.low_rows,
        crossover_hz=matrix.crossover_hz if matrix.low_rows else None,
    )


def plug_in_limits(layout: Layout) -> Iterator[str]:
    """What the file holds, but SimpleDecoder will not play."""
    if not (matrix := layout.matrix):
        return
    if (order_of(len(matrix.rows[0])) or 0) > _PLUG_IN_ORDER:
        yield f"IEM's plug-ins stop at order {_PLUG_IN_ORDER}."
    if max(matrix.channels) > _PLUG_IN_OUTPUTS:
        yield f"IEM's plug-ins stop at output {_PLUG_IN_OUTPUTS}."
    if matrix.low_rows:
        yield "IEM's SimpleDecoder has one band, and will play the upper one."
    if layout.trims()[1].any() or layout.alignment()[1].any():
        yield "IEM's SimpleDecoder will apply the speakers' levels, but not their delays."
    if layout.bass_hz or any(speaker.high_pass_hz for speaker in layout.speakers):
        yield "IEM's SimpleDecoder reads no crossover from a file: set its filters by hand."


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a line for each speaker and each row."""
    is_object = isinstance(value, dict)
    items = value.values() if is_object else value if isinstance(value, list | tuple) else ()
    if not any(isinstance(item, dict | list | tuple) for item in items):
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    keys = [f'"{key}": ' if is_object else "" for key in value]
    lines = [inner + key + _laid_out(item, inner) for key, item in zip(keys, items, strict=True)]
    opening, closing = "{}" if is_object else "[]"
    return opening + "\n" + ",\n".join(lines) + "\n" + indent + closing
