"""Layouts as tables: CSV, TSV, or cells that were copied from a spreadsheet."""

from collections.abc import Iterator, Sequence
from itertools import count, takewhile
from pathlib import Path

from cupola.dsp.levels import to_decibels
from cupola.errors import FileError
from cupola.files.layouts.reading import (
    NEAREST_M,
    AmbiguousLayoutError,
    Answers,
    LoadedLayout,
    checked_layout,
    checked_speaker,
    output_number,
)
from cupola.files.layouts.table.coordinates import Place, read_places
from cupola.files.layouts.table.rows import SpeakerTable
from cupola.files.text.cells import Row, number_in
from cupola.phrases import numbered
from cupola.spatial.layouts.layout import Layout, Matrix, Speaker

_HEADINGS = (
    "Output", "Name", "Azimuth (deg anticlockwise)", "Elevation (deg up)", "Distance (m)", "Role",
    "Gain (dB)", "Delay (ms)", "High-pass (Hz)", "Inverted", "Mute", "Solo",
    "Layout", "Align", "Bass (Hz)", "Estimated",
)  # fmt: skip


def read_csv(path: Path, text: str, answers: Answers) -> LoadedLayout:
    table = SpeakerTable(path, text, answers)
    try:
        places = read_places(table, answers)
    except FileError:
        if not table.questions:  # or else the fault may lie in a guess
            raise
    if table.questions:
        raise AmbiguousLayoutError(path, tuple(table.questions), answers)
    channels = _channels(table)
    farthest = max((place[2] or 0 for place in places if place), default=0) or 1.0
    members = tuple(
        _speaker(table, row, channel, place or (0.0, -30.0, None), farthest)
        for row, channel, place in zip(table.rows, channels, places, strict=True)
    )
    if named := [
        c for row, c in zip(table.rows, channels, strict=True) if table.is_named_subwoofer(row)
    ]:
        table.notes.append(f"By their names, these are subwoofers: {numbered('output', named)}.")
    layout = Layout(
        _name(table),
        members,
        align=table.flag(_row_with(table, "align"), "align"),
        bass_hz=table.value(_row_with(table, "bass"), "bass") or None,
        matrix=_matrix(table, channels),
        estimated=table.flag(_row_with(table, "estimated"), "estimated"),
    )
    return LoadedLayout(checked_layout(path, layout), tuple(table.notes))


def _row_with(table: SpeakerTable, field: str) -> Row:
    """The row with a field of the whole layout. We write it first, but rows may get sorted."""
    return next((row for row in table.rows if table.text(row, field)), table.rows[0])


def _name(table: SpeakerTable) -> str:
    if table.has("layout"):
        return table.text(_row_with(table, "layout"), "layout")
    return table.path.stem


def _channels(table: SpeakerTable) -> list[int]:
    """Each row's output, or 0 if imaginary. With no column for them, outputs follow the rows."""
    wired = [row for row in table.rows if table.role(row) != "imaginary"]
    is_numbered = 2 * sum(bool(number_in(table.text(row, "number"))) for row in wired) > len(wired)
    field = "output" if table.has("output") else "number" if is_numbered else None
    numbers = [table.value(row, field) if field else n for n, row in enumerate(wired, 1)]
    if shift := int(0 in numbers):
        table.notes.append("Its outputs count from 0, so 1 is added to each.")
    lines: dict[int, int] = {}
    for row, number in zip(wired, numbers, strict=True):
        if number is None:
            raise table.error(row, "the speaker has no output")
        channel = output_number(table.path, f"line {row.line}:", number + shift)
        if lines.setdefault(channel, row.line) != row.line:
            raise table.error(row, f"output {number:g} is on line {lines[channel]} too")
    channels = {line: channel for channel, line in lines.items()}
    return [channels.get(row.line, 0) for row in table.rows]


def _speaker(table: SpeakerTable, row: Row, channel: int, place: Place, farthest: float) -> Speaker:
    azimuth, elevation, metres = place
    if metres is not None and metres < 0:
        raise table.error(row, "the distance is negative")
    gain_db, is_negative = _gain(table, row)
    speaker = Speaker(
        channel,
        azimuth,
        elevation,
        max(metres or farthest, NEAREST_M),
        table.name(row),
        table.role(row),
        gain_db,
        _delay_ms(table, row),
        table.value(row, "high_pass") or None,
        table.flag(row, "inverted") != is_negative,
        table.flag(row, "mute"),
        table.flag(row, "solo"),
    )
    return checked_speaker(table.path, f"line {row.line}", speaker)


def _gain(table: SpeakerTable, row: Row) -> tuple[float, bool]:
    """The gain in decibels, and whether it inverts."""
    if not (gain := table.number(row, "gain")):
        return 0.0, False
    unit = gain.unit
    if not unit:
        # IEM's tables have factors, most of them 1. Trims in decibels are mostly 0 or below.
        mains = [table.value(r, "gain") for r in table.rows if table.role(r) == "main"]
        are_factors = all(0 < value <= 2 for value in mains if value is not None)
        unit = "linear" if are_factors else "db"
        _note_once(
            table,
            f"Its gains have no unit, and are taken as {'factors' if are_factors else 'decibels'}.",
        )
    if unit == "linear":
        return round(to_decibels(abs(gain.value)), 9), gain.value < 0
    return gain.value, False


def _delay_ms(table: SpeakerTable, row: Row) -> float:
    if not (delay := table.number(row, "delay")) or not delay.value:
        return 0.0
    if delay.unit not in (None, "ms", "s"):
        _note_once(table, f"Its delays are in {delay.unit}, not in ms, and are left out.")
        return 0.0
    if not delay.unit:
        _note_once(table, "Its delays have no unit, and are taken as milliseconds.")
    return delay.value * (1000 if delay.unit == "s" else 1)


def _note_once(table: SpeakerTable, note: str) -> None:
    if note not in table.notes:
        table.notes.append(note)


def _matrix(table: SpeakerTable, channels: list[int]) -> Matrix | None:
    fed = [
        (c, row) for c, row in zip(channels, table.rows, strict=True) if table.text(row, "acn 0")
    ]
    if not fed:
        return None

    def band(prefix: str) -> tuple[tuple[float, ...], ...]:
        fields = list(takewhile(table.has, (f"{prefix} {n}" for n in count())))
        return tuple(tuple(table.value(row, f) or 0.0 for f in fields) for _, row in fed if fields)

    return Matrix(
        channels=tuple(channel for channel, _ in fed),
        rows=band("acn"),
        low_rows=band("low acn"),
        crossover_hz=table.value(_row_with(table, "crossover"), "crossover") or 400.0,
    )


def layout_rows(layout: Layout) -> Iterator[Sequence[object]]:
    """One plain table: a row of headings, then a row for each speaker."""
    headings: list[str] = list(_HEADINGS)
    whole: list[object] = [layout.name, _yes(layout.align), layout.bass_hz]
    whole.append(_yes(layout.estimated))
    coefficients: dict[int, tuple[float, ...]] = {}
    if matrix := layout.matrix:
        width = range(len(matrix.rows[0]))
        headings += ["Crossover (Hz)", *(f"ACN {n}" for n in width)]
        headings += [f"Low ACN {n}" for n in width if matrix.low_rows]
        whole.append(matrix.crossover_hz)
        for index, channel in enumerate(matrix.channels):
            coefficients[channel] = matrix.rows[index] + sum(matrix.low_rows[index : index + 1], ())
    yield headings
    for s in layout.members:
        cells = [s.channel or None, s.name, s.azimuth, s.elevation, s.distance, s.role]
        cells += [s.gain_db, s.delay_ms, s.high_pass_hz, *map(_yes, (s.inverted, s.mute, s.solo))]
        row = [*cells, *whole, *coefficients.get(s.channel, ())]
        yield row + [None] * (len(headings) - len(row))
        whole = [None] * len(whole)


def _yes(is_so: bool) -> str:
    return "yes" if is_so else ""
